"""The one positive point at which a step polynomial has no slope, as an exact object.

Interval Newton steps enclose it to any precision. A polynomial that is not zero there cannot be too small (Liouville),
so enough digits decide its sign. That takes bounds on the point's degree and height, which Bézout's theorem and its
arithmetic form give (Krick, Pardo and Sombra, "Sharp estimates for the arithmetic Nullstellensatz").
"""

from collections.abc import Sequence
from math import ceil, gcd, log2, prod

import numpy as np
from flint import arb, arb_mat, ctx, fmpz_mpoly, fmpz_mpoly_ctx

from gpuwalks.budget import NotFound, PastLimit
from gpuwalks.theory.forms import Check, Form
from gpuwalks.theory.minimum import NO_MINIMUM
from gpuwalks.theory.perron import Floats

_FIRST_BITS = 128
_GUARD_BITS = 96  # for an ill-conditioned Hessian
_MOST_BITS = 400_000  # a sign then takes about a second
_MOST_GCD_TERMS = 10**6  # if it were dense; a gcd cannot be interrupted, and then takes a second
_MOST_ITERATIONS = 20  # from a float's digits, Newton's method needs two or three


class CriticalPoint:
    """Of the sum of weight x^move y^move ..., with a variable for each axis. `exponents` are about log(x^move ...).

    Its polynomials have one more variable, which elimination.py uses. For x + 2/x the point is the root of 2:

    >>> axis = Form((1, -1), start=0)
    >>> point = CriticalPoint([1, 2], [axis], np.array([0.35, -0.35]), lambda: None)
    >>> [x] = point.variables
    >>> point.sign(x**4 - 4), point.sign(10**50 * x**2 - 2 * 10**50 + 1), point.sign(point.moment(axis))
    (0, 1, 0)
    """

    def __init__(self, weights: Sequence[int], axes: Sequence[Form], exponents: Floats, check: Check) -> None:
        self.weights, self.check = weights, check
        self.moves = [[move // gcd(*axis.moves) for move in axis.moves] for axis in axes]
        self.ring = fmpz_mpoly_ctx.get(("x", len(axes) + 1))
        self.variables = self.ring.gens()[:-1]
        lowest = [min(moves) for moves in self.moves]
        self.scale = self.ring.term(1, [*(-low for low in lowest), 0])
        self._monomials = [
            (*(moves[k] - low for moves, low in zip(self.moves, lowest)), 0) for k in range(len(weights))
        ]
        self.equations = [_stripped(self.moment(axis)) for axis in axes]
        self.degree_bound = prod(int(equation.total_degree()) for equation in self.equations)
        logarithms = np.linalg.lstsq(np.array(self.moves, float).T, exponents, rcond=None)[0] if axes else []
        self._balls, self._bits = [arb(float(value)).exp() for value in logarithms], 0

    def moment(self, *forms: Form) -> fmpz_mpoly:
        """The sum over the steps of their tilted weights times their moves along these forms, times `scale`."""
        terms: dict[tuple[int, ...], int] = {}
        for k, (weight, monomial) in enumerate(zip(self.weights, self._monomials)):
            terms[monomial] = terms.get(monomial, 0) + weight * prod(form.moves[k] for form in forms)
        return self.ring.from_dict(terms)

    def coordinates(self, bits: int) -> list[arb]:
        """Balls of about that relative accuracy, or better. Raises NotFound if Newton's method fails."""
        if self.variables and bits > self._bits:
            if bits > 2 * _FIRST_BITS:
                self.coordinates(bits // 2 + 1)
            with ctx.workprec(bits + _GUARD_BITS):
                self._balls, self._bits = self._enclosed(bits), bits
        return self._balls

    def _enclosed(self, bits: int) -> list[arb]:
        """A box that its own Newton step maps into itself holds a zero."""
        centre = [ball.mid() for ball in self._balls]
        for _ in range(_MOST_ITERATIONS):
            self.check()
            box = [x * arb(1, arb(2) ** -bits) for x in centre]
            image = self._newton_step(centre, box)
            if all(outer.contains_interior(inner) for outer, inner in zip(box, image)):
                return image
            centre = [ball.mid() for ball in image]
        raise NotFound(NO_MINIMUM)

    def _newton_step(self, centre: Sequence[arb], box: Sequence[arb]) -> list[arb]:
        moves = arb_mat(self.moves)
        slopes = moves * arb_mat([[weight] for weight in self._tilted(centre)])
        in_box = self._tilted(box)
        jacobian = moves * arb_mat([[w * row[k] / x for row, x in zip(self.moves, box)] for k, w in enumerate(in_box)])
        return [x - step for x, step in zip(centre, jacobian.solve(slopes, nonstop=True).entries())]

    def _tilted(self, place: Sequence[arb]) -> list[arb]:
        steps = zip(*self.moves)
        return [weight * prod(x**move for x, move in zip(place, step)) for weight, step in zip(self.weights, steps)]

    def value(self, polynomial: fmpz_mpoly, bits: int, last: arb | None = None) -> arb:
        """With `last` for the further variable."""
        place = [*self.coordinates(bits), last]
        with ctx.workprec(bits + _GUARD_BITS):
            terms = (c * prod(x**e for x, e in zip(place, powers) if e) for powers, c in polynomial.terms())
            return sum(terms, arb(0))

    def sign(self, polynomial: fmpz_mpoly) -> int:
        """Raises PastLimit if that takes too many digits."""
        if polynomial.is_zero():
            return 0
        polynomial = _stripped(polynomial)
        bits, gap = _FIRST_BITS, self._gap_bits(polynomial)
        while (value := self.value(polynomial, bits)).contains(0):
            if bits == _FIRST_BITS and self._shares_a_factor(polynomial):
                return 0
            if abs(value) < arb(2) ** -gap:
                return 0
            if bits >= _MOST_BITS or (bits > _MOST_BITS // 16 and gap > _MOST_BITS):
                raise PastLimit("alpha depends on a number that is too costly to tell from zero")
            bits = min(4 * bits, _MOST_BITS, max(gap + _FIRST_BITS, bits * 9 // 8))
        return 1 if value > 0 else -1

    def _shares_a_factor(self, polynomial: fmpz_mpoly) -> bool:
        """One that must vanish, because the rest of an equation does not. With one variable, that finds each zero."""
        if prod(degree + 1 for degree in polynomial.degrees()) > _MOST_GCD_TERMS:
            return False
        rests = (equation / equation.gcd(polynomial) for equation in self.equations)
        return any(not self.value(rest, _FIRST_BITS).contains(0) for rest in rests)

    def _gap_bits(self, polynomial: fmpz_mpoly) -> int:
        """If its value is below 2^-bits, it is zero."""
        count = len(self.equations)
        largest = max((length_bits(equation) for equation in self.equations), default=0)
        height = self.degree_bound * count * (largest + 2 * log2(count + 1))  # of all conjugates together
        return ceil(self.degree_bound * length_bits(polynomial) + int(polynomial.total_degree()) * height) + 1


def length_bits(polynomial: fmpz_mpoly) -> int:
    return int(sum(map(abs, polynomial.coeffs())).bit_length())


def _stripped(polynomial: fmpz_mpoly) -> fmpz_mpoly:
    """Without the monomial that divides it, which is positive at the point."""
    return polynomial / polynomial.term_content()
