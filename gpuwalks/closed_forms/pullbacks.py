"""Candidates for 2F1(a, b; c; w(t)) that solve an operator of order 2, from what a gauge transformation preserves.

That is the set of true singular points, and at each the difference of the exponents modulo 1. Where 2F1 has logarithms
at 0 and 1, u = w / (1 - w) has its zeros and poles at logarithmic points only. So u is a constant times a product of
powers of known polynomials, and the constant must make the roots of 1 + u, where w is infinite, ramify as they should.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import gcd, prod

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.local import SingularPoint
from gpuwalks.algebra.logarithms import is_removable
from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X, irreducible_factors, primitive
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.belyi import modular_arguments
from gpuwalks.closed_forms.polynomial_formulas import fraction, written_length
from gpuwalks.formula import Formula, Hyper, number
from gpuwalks.result_parts import Hypergeometric

MAX_DEGREE = 12  # of w; with k logarithmic points there are about degree^k candidates

# The differences at infinity of the 2F1(a, 1 - a; 1; w) with a = 1/2, 1/4, 1/3 and 1/6, which are periods of elliptic
# curves. They are always tried, since w may ramify so that no singular point shows them.
_ELLIPTIC_DIFFERENCES = {Fraction(0), Fraction(1, 2), Fraction(1, 3), Fraction(2, 3)}

Place = tuple[int, ...] | None  # the coefficients of an irreducible polynomial, or infinity
Differences = dict[Place, Fraction]  # of the two exponents, folded; 0 at a logarithmic point
_ORIGIN: Place = (0, 1)
_INFINITY: Place = None


@dataclass(frozen=True)
class Pullback:
    """2F1(a, b; c; top / bottom)."""

    a: fmpq
    b: fmpq
    c: fmpq
    top: fmpz_poly
    bottom: fmpz_poly

    def to_dict(self) -> Hypergeometric:
        argument = fraction(self.top, self.bottom)
        return {"a": number(self.a), "b": number(self.b), "c": number(self.c), "argument": argument}

    def formula(self, shift: int) -> Formula:
        """With that added to each parameter."""
        a, b, c = (number(parameter + shift) for parameter in (self.a, self.b, self.c))
        return Hyper((a, b), (c,), fraction(self.top, self.bottom))


def pullbacks(operator: DifferentialOperator, deadline: Deadline) -> Iterator[Pullback]:
    """Those with w(0) = 0, the simplest first. They fit the singular points, but need not solve the operator.

    >>> squares = DifferentialOperator([[-4], [1, -32], [0, 1, -16]])      # of the sum of C(2n, n)^2 t^n
    >>> next(pullbacks(squares, Deadline()))
    Pullback(a=1/2, b=1/2, c=1, top=16*x, bottom=1)
    """
    true = [
        point for point in operator.singular_points() if not is_removable(operator.polynomials, point, deadline.check)
    ]
    if not all(point.rational for point in true) or not any(point.polynomial == _ORIGIN for point in true):
        return
    differences = {point.polynomial: _folded(_difference(point)) for point in true}
    others = [point.factor for point in true if point.polynomial not in (_ORIGIN, _INFINITY)]
    if differences[_ORIGIN] == 0:
        cusps = [factor for factor in others if differences[_place(factor)] == 0]
        for degree in range(1, MAX_DEGREE + 1):
            found: list[Pullback] = []
            for top, bottom in _units(cusps, degree):
                deadline.check()
                found += _from_unit(top, bottom, differences)
            yield from sorted(found, key=lambda w: (w.a != w.b, written_length(fraction(w.top, w.bottom))))
    yield from _three_points(others, {point.polynomial: _difference(point) for point in true})
    if differences[_ORIGIN] == 0:
        points = [(point.factor if point.polynomial else None, differences[point.polynomial]) for point in true]
        for top, bottom in modular_arguments(points, deadline):
            yield Pullback(fmpq(1, 12), fmpq(5, 12), fmpq(1), top, bottom)


def _difference(point: SingularPoint) -> Fraction:
    return Fraction(point.exponents[1] - point.exponents[0])


def _folded(difference: Fraction) -> Fraction:
    """Modulo 1 and up to its sign."""
    return min(difference % 1, -difference % 1)


def _place(factor: fmpz_poly) -> Place:
    return tuple(map(int, factor.coeffs()))


def _units(cusps: Sequence[fmpz_poly], degree: int) -> Iterator[tuple[fmpz_poly, fmpz_poly]]:
    """The products of powers of t and the cusps that have that degree and vanish at 0, as a top and a bottom."""
    for lead in range(1, degree + 1):
        yield from _completions(X**lead, fmpz_poly(1), cusps, degree)


def _completions(
    top: fmpz_poly, bottom: fmpz_poly, cusps: Sequence[fmpz_poly], degree: int
) -> Iterator[tuple[fmpz_poly, fmpz_poly]]:
    if not cusps:
        if max(top.degree(), bottom.degree()) == degree:
            yield top, bottom
        return
    cusp, *rest = cusps
    most_below = (degree - bottom.degree()) // cusp.degree()
    most_above = (degree - top.degree()) // cusp.degree()
    for power in range(-most_below, most_above + 1):
        yield from _completions(top * cusp ** max(power, 0), bottom * cusp ** max(-power, 0), rest, degree)


def _from_unit(top: fmpz_poly, bottom: fmpz_poly, differences: Differences) -> Iterator[Pullback]:
    """The 2F1(a, 1 - a; 1; w) for which u is a constant times top / bottom."""
    level = top.degree() == bottom.degree()  # else u has a zero or a pole at infinity
    if not level and differences.get(_INFINITY) != 0:
        return
    # The singular points that are no zero or pole of u are left to be poles of w.
    both = top * bottom
    left: Differences = {place: d for place, d in differences.items() if place and both % fmpq_poly(list(place)) != 0}
    if level and _INFINITY in differences:
        left[_INFINITY] = differences[_INFINITY]
    for scale in _scales(top, bottom, left):
        numerator, denominator = primitive([fmpq_poly(top) * scale, fmpq_poly(top) * scale + bottom])
        poles = {_place(factor): order for factor, order in denominator.factor()[1]}
        if gap := max(top.degree(), bottom.degree()) - denominator.degree():
            poles[_INFINITY] = gap
        for difference in _differences_at_infinity(poles, left):
            a = to_flint((1 - difference) / 2)
            yield Pullback(a, 1 - a, fmpq(1), numerator, denominator)


def _scales(top: fmpz_poly, bottom: fmpz_poly, left: Differences) -> list[fmpq]:
    """Constants that may make 1 + u vanish at the points that are left; if none is, give it a multiple root."""
    scales = set()
    if top.degree() == bottom.degree():  # for a root at infinity
        scales.add(-fmpq(bottom.leading_coefficient(), top.leading_coefficient()))
    finite = [fmpz_poly(list(place)) for place in left if place]
    for factor in finite[:1] or irreducible_factors(top.derivative() * bottom - top * bottom.derivative()):
        upper, lower = fmpq_poly(top) % factor, fmpq_poly(bottom) % factor
        if upper != 0 and lower.degree() == upper.degree():
            scales.add(-lower.leading_coefficient() / upper.leading_coefficient())
    return sorted(scales)


def _differences_at_infinity(poles: dict[Place, int], left: Differences) -> list[Fraction]:
    """Those of the 2F1 that explain the points that are left, if w has poles of these orders."""
    if not set(left) <= set(poles):
        return []
    candidates = set(_ELLIPTIC_DIFFERENCES)
    for place, difference in left.items():
        if poles[place] == 1 and difference:
            candidates |= {difference, 1 - difference}
    return [d for d in sorted(candidates) if all(_explains(d, poles[place], left.get(place)) for place in poles)]


def _explains(difference: Fraction, order: int, seen: Fraction | None) -> bool:
    """A pole of w multiplies the difference by its order, and neither makes nor removes a logarithm.

    `seen` is the operator's difference at the pole, or None if that is no true singular point.
    """
    return _folded(order * difference) == (seen or 0) and (difference == 0) == (seen == 0)


def _three_points(others: Sequence[fmpz_poly], unfolded: dict[Place, Fraction]) -> Iterator[Pullback]:
    """Any parameters, where w is a Möbius map of a power of t. `others` are the true points but 0 and infinity.

    2F1 has the differences c - 1 at 0, c - a - b at 1 and b - a at infinity. Each is known modulo 1, and at 0 and
    infinity only after it is multiplied by the power. Their sum matters modulo 2, so both parities are tried.
    """
    whole = prod(others, start=fmpz_poly(1))
    power = gcd(*(k for k, c in enumerate(whole.coeffs()) if c))
    # w is 1 at the roots of `one`, and infinite at those of `far`.
    if len(others) == 2 and whole.degree() == 2 and _INFINITY not in unfolded:
        one, far, power = others[0], others[1], 1
        far_options = [_folded(unfolded[_place(far)])]
    elif others and whole.degree() == power:
        one, far = whole, fmpz_poly(1)
        at_infinity = unfolded.get(_INFINITY, Fraction(1))
        far_options = sorted({_folded((at_infinity + k) / power) for k in range(power)})
    else:
        return
    top, bottom = primitive([far * one[0] - one * far[0], far * one[0]])
    at_one = _folded(unfolded[_place(others[0])])
    for shift, at_far, parity in product(range(power), far_options, (0, 1)):
        c = 1 + (unfolded[_ORIGIN] + shift) / power % 1
        total = c - at_one + parity  # a + b
        yield Pullback(to_flint((total - at_far) / 2), to_flint((total + at_far) / 2), to_flint(c), top, bottom)
