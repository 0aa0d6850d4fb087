"""The formal solutions exp(q(1/x)) x^e (1 + ...) at a point, regular or not, as far as Fuchs' relation needs them.

The Newton polygon gives the degrees of the q. Each of its edges gives leading terms, which are divided out of the
solutions until e is a root of an indicial polynomial (Tournier; van Hoeij, "Formal solutions and factorization of
differential operators with power series coefficients").
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from gpuwalks.algebra.algebraic import from_bivariate, to_bivariate
from gpuwalks.algebra.local import LocalOperator, SingularPoint, lower_edges
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X, valuation
from gpuwalks.algebra.precision import own_precision

_BITS = 256  # the bounds are rounded down to integers, so this only has to outlast cancellation

_Rows = list[Any]  # polynomials in x: the operator is the sum of rows[i] (xD)^i


class _RepeatedIrrational(Exception):
    """An edge has a repeated root outside Q. Going on would take exact arithmetic in a tower of number fields."""


@dataclass(frozen=True)
class FormalSolutions:
    least_exponents: list[Fraction]  # lower bounds on the real parts of the e, rising; a rational e stands for itself
    slopes: list[Fraction]  # the degrees of the q, falling


def formal_solutions(operator: DifferentialOperator, point: SingularPoint) -> FormalSolutions | None:
    """None at an irregular point that is not rational, or that has repeated irrational leading terms.

    >>> airy = DifferentialOperator([[0, -1], [], [1]])
    >>> formal_solutions(airy, airy.singular_points()[-1]).slopes
    [Fraction(3, 2), Fraction(3, 2)]
    """
    level = [Fraction(0)] * operator.order
    if point.rational:
        return FormalSolutions(list(map(Fraction, point.exponents)), level)
    if not point.regular and point.factor.degree() > 1:
        return None
    with own_precision(), ctx.workprec(_BITS + 2 * operator.bits):
        if point.indicial is not None:
            return FormalSolutions(sorted(_real_parts(fmpq_poly(list(point.indicial)))), level)
        local = LocalOperator(operator.polynomials, point.factor)
        if point.regular:
            return FormalSolutions([min(_real_parts(_indicial_norm(local)))] * operator.order, level)
        by_power = zip(*map(local.in_powers, local.table(local.length)))
        rows = [fmpq_poly([entry[0] for entry in column]) for column in by_power]
        try:
            exponents = sorted(_exponents(rows, None))
        except _RepeatedIrrational:
            return None
    slopes = [slope for slope, first, last in reversed(_edges(rows)) for _ in range(first, last)]
    return FormalSolutions(exponents, slopes + level[len(slopes) :])


def _rounded_down(value: arb) -> Fraction:
    if not value.is_finite():
        raise _RepeatedIrrational
    return Fraction(int(value.lower().floor().unique_fmpz()))


def _real_parts(polynomial: fmpq_poly) -> Iterator[Fraction]:
    for factor, count in polynomial.numer().factor()[1]:
        if factor.degree() == 1:
            yield from [Fraction(-int(factor[0]), int(factor[1]))] * count
        else:
            yield from [_rounded_down(root.real) for root, _ in factor.complex_roots()] * count


def _indicial_norm(local: LocalOperator) -> fmpq_poly:
    """A polynomial over Q whose roots are the exponents at all the conjugate points."""
    by_power = [entry.numer() for entry in local.in_powers(local.table(1)[0])]
    norm = to_bivariate(by_power).resultant(to_bivariate([local.factor]), "t")
    return fmpq_poly([row[0] for row in from_bivariate(norm)])


def _edges(rows: _Rows) -> list[tuple[Fraction, int, int]]:
    """The rising edges of the Newton polygon, each as its slope and the powers of xD at its ends.

    >>> _edges([fmpq_poly([1]), fmpq_poly(), fmpq_poly([0, 0, 0, 1])])      # 1 + x^3 (xD)^2
    [(Fraction(3, 2), 0, 2)]
    """
    heights = {i: valuation(row) for i, row in enumerate(rows) if row != 0}
    return [(slope, edge[0], edge[-1]) for slope, edge in lower_edges(heights) if slope > 0]


def _divided(rows: _Rows, factor: Any, pole: int) -> _Rows:
    """The operator with xD + factor / x^pole in place of xD, times x^(pole order) to keep it polynomial."""
    zero = rows[0] * 0
    power, total = [zero + 1], [zero] * len(rows)  # `power` is x^(i pole) times the i-th power of that sum
    for i, row in enumerate(rows):
        for k, part in enumerate(power):
            total[k] += (row * part).left_shift(pole * (len(rows) - 1 - i))
        power = [
            (same.derivative().left_shift(1) - same * (i * pole) + lower).left_shift(pole) + same * factor
            for same, lower in zip([*power, zero], [zero, *power])
        ]
    return total


def _exponents(rows: _Rows, steepest: int | None) -> Iterator[Fraction]:
    """For the solutions whose q has a degree below `steepest`."""
    lowest = min(valuation(row) for row in rows if row != 0)
    yield from _real_parts(fmpq_poly([row[lowest] for row in rows]))
    for slope, first, last in _edges(rows):
        if steepest is not None and slope >= steepest:
            return
        # In the variable x^(1 / root) the slope is whole.
        pole, root = slope.numerator, slope.denominator
        ramified = [row(X**root) / root**i for i, row in enumerate(rows)]
        height = valuation(ramified[first]) - pole * first
        edge = fmpq_poly([ramified[i][height + pole * i] for i in range(first, last + 1)])
        for factor, count in edge.numer().factor()[1]:
            if factor.degree() == 1:
                inner = _divided(ramified, -fmpq_poly(factor)[0] / factor[1], pole)
                yield from (exponent / root for exponent in _exponents(inner, pole))
            elif count == 1:
                yield from (_simple_exponent(ramified, c, pole, height) / root for c, _ in factor.complex_roots())
            else:
                raise _RepeatedIrrational


def _simple_exponent(rows: _Rows, leading: acb, pole: int, height: int) -> Fraction:
    """After a simple root of an edge, each further term solves a linear equation, so balls need no test for zero."""
    balls = _divided([acb_poly(row) for row in rows], leading, pole)
    height += pole * len(rows)  # the valuation of the row of xD
    while True:
        pole -= 1
        term = -balls[0][height - pole] / balls[1][height]
        if pole == 0:
            return _rounded_down(term.real)
        balls = _divided(balls, term, pole)
        height += pole * (len(rows) - 1)
