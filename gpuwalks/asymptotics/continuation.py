"""Carries a power series solution from 0 to a singular point, in ball arithmetic.

Paths are laid out in x = 1 - t / root, where the singular point is at 0 and the origin at 1:

    root <-- Frobenius basis -- . <-- Taylor steps -- . <-------- the series itself -------- origin

The chain of local bases is the usual one (Mezzarobba, "Rigorous multiple-precision evaluation of D-finite functions in
SageMath"), but for its long first step. As in local_solutions.py, a margin that is too small only makes the balls wide.
"""

import cmath
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, log, log2, sqrt

from flint import acb, acb_mat, acb_poly, arb, ctx, fmpz_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.local import SingularPoint, taylor_coefficients
from gpuwalks.algebra.logarithms import is_apparent
from gpuwalks.algebra.numbers import Rational
from gpuwalks.algebra.polynomials import X, valuation
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.expansions import Chart
from gpuwalks.asymptotics.far_terms import FarTerms
from gpuwalks.asymptotics.frobenius import LogSeries
from gpuwalks.asymptotics.local_solutions import local_basis, taylor_step
from gpuwalks.budget import Deadline, NotFound, PastLimit

Expansion = dict[tuple[Rational, int], acb]  # the coefficient of x^exponent log(x)^k / k!, where x = 1 - t / root

# The series at 0 is summed this far from the singular point, relative to its modulus. Going nearer takes more terms,
# but spares steps where another singular point is close.
_NEAREST, _FURTHEST = 1 / 24, 1 / 8
_ANGLES = (0.3, -0.3, 0.4, -0.4, 0.5, -0.5, 0.65, -0.65)  # of a path at the root; at 0 it would meet the real points
_SLANT = 1.2  # about 1 / cos of those
_CLOSEST = 1e-250  # paths are chosen in floats
MAX_ROOTS = 500  # FLINT cannot be stopped while it isolates them
ORDERS = 16  # of an expansion, past the largest exponent

_NEWTON_SPARE_BITS = 64
_SPARE_BITS = 128
_SQUARED_ORDER_A_BIT = 12
_SPARE_BITS_A_DEGREE = 4  # of the operator, whose coefficients cancel when it is moved to another centre
# The series at 0 is summed this much further than is asked, as its terms exceed a geometric series by powers of n.
_ORIGIN_SPARE_BITS, _ORIGIN_SPARE_BITS_AN_ORDER = 40, 4


@dataclass(frozen=True)
class Root:
    """One root of the polynomial of a singular point. The ball `rough` holds it, and no other root of that."""

    point: SingularPoint
    rough: acb

    def value(self) -> acb:
        """At the working precision, by Newton's method on balls: each step holds the root if the last one did."""
        factor, value, wanted = self.point.factor, self.rough, ctx.prec
        with ctx.workprec(wanted + 2 * (factor.height_bits() + factor.degree()) + _NEWTON_SPARE_BITS):
            while (bits := value.rel_accuracy_bits()) < wanted:
                value = value.mid() - acb_poly(factor)(value.mid()) / acb_poly(factor.derivative())(value)
                if not value.rel_accuracy_bits() > bits:  # the ball is too wide for Newton, so isolate anew
                    return min((root for root, _ in factor.complex_roots()), key=lambda r: abs(r - self.rough).mid())
        return value

    def point_at(self, x: complex) -> acb:
        """An exact t next to root (1 - x)."""
        return (self.value() * (1 - acb(x))).mid()

    def places_of(self, roots: Sequence["Root"]) -> list[complex]:
        """The x of each other root."""
        return [complex(1 - other.rough / self.rough) for other in roots if other is not self]


@dataclass(frozen=True)
class _Stop:
    """A point on the path, and the solution's derivatives there."""

    x: complex
    t: acb
    derivatives: list[acb]


class Continuation:
    """The solution converges up to its own nearest singularity, whatever other singular points the operator has.

    So one sum of exact terms gets close to that singularity, and only a few short steps remain.

    `true_roots` are the points where some solution is singular, and limit the steps. `all_roots` has the apparent
    points too, which a path must still avoid, as the bound on a tail divides by the leading coefficient.
    """

    method = "numerical continuation in ball arithmetic"

    def __init__(
        self, solution: Solution, true_roots: Sequence[Root], all_roots: Sequence[Root], deadline: Deadline
    ) -> None:
        self.solution, self.deadline = solution, deadline
        self.rows = solution.differential.polynomials
        self.fuchsian = all(point.regular for point in solution.differential.singular_points())
        self.true_roots, self.all_roots = true_roots, all_roots
        self.terms = FarTerms(solution, deadline)
        self.orders = ORDERS

    def expansion(self, root: Root, bits: int) -> Expansion:
        """The solution near a singular point that is no further out than its radius of convergence.

        The point must have rational exponents. The balls have about `bits` bits; the caller must look how many.
        Raises NotFound if there is no clear path.
        """
        others = root.places_of(self.all_roots)
        if min(map(abs, others), default=1) < _CLOSEST:
            raise NotFound("two singular points are too close together")
        obstacles = [1, *root.places_of(self.true_roots)]
        reach = min(map(abs, obstacles))  # the basis at the root converges this far
        at_hand = self._origin_bits(bits) * log(2) / max(1, len(self.terms.known))  # as near as the known terms reach
        # Next to an irregular point the terms hold factorials, which are costly at 0 and slow to fall at the root.
        approach = max(min(_NEAREST, _SLANT * at_hand), min(_FURTHEST, reach / 3) if self.fuchsian else reach / 3)
        steps = ceil(max(0, log2(2 * approach / reach)))
        bits += steps * (len(self.rows) - 1) ** 2 // _SQUARED_ORDER_A_BIT  # what the steps will lose

        with ctx.workprec(bits + _SPARE_BITS + _SPARE_BITS_A_DEGREE * self.solution.differential.degree):
            stop = self._from_origin(root, approach * _clearest_direction(others, approach), bits)
            while abs(stop.x) > reach / 2:
                room = min(abs(stop.x - obstacle) for obstacle in [0, *obstacles])
                # The last step aims well inside reach / 2, so that rounding cannot ask for another.
                step = min(room / 2, abs(stop.x) - reach / 2.5)
                stop = self._taylor_step(root, stop, step, room, bits)
            ratio = abs(stop.x) / reach if self.fuchsian else sqrt(abs(stop.x) / reach)
            return self._in_basis_at(root, stop, ratio, bits)

    def _origin_bits(self, bits: int) -> int:
        return bits + _ORIGIN_SPARE_BITS + _ORIGIN_SPARE_BITS_AN_ORDER * (len(self.rows) - 1)

    def _from_origin(self, root: Root, x: complex, bits: int) -> _Stop:
        """Sums the series itself, whose terms fall like |1 - x|^n."""
        t = root.point_at(x)
        chart = Chart(self.rows, acb(0), acb(1), valuation(self.rows[-1]), t)
        path = chart.bound_path(self.deadline)
        for_accuracy = self._origin_bits(bits) * log(2) / -log(abs(1 - x))
        length = int(max(path.fewest_terms, for_accuracy)) + len(self.solution.initial)
        balls = []
        for term in self.terms.first(length):
            self.deadline.check()
            balls.append(+arb(term))
        series = LogSeries(self.solution.offset, [balls], length)
        return _Stop(x, t, chart.derivatives(series, path, self.deadline.check))

    def _taylor_step(self, root: Root, start: _Stop, step: float, room: float, bits: int) -> _Stop:
        """Goes `step` straight towards the root, from a point whose series converge within `room`."""
        x = start.x * (1 - step / abs(start.x))
        t = root.point_at(x)
        overshoot = step / min(abs(start.x - other) for other in [0, 1, *root.places_of(self.all_roots)])
        values = taylor_step(self.rows, start.t, start.derivatives, t, step / room, bits, self.deadline, overshoot)
        return _Stop(x, t, values)

    def _in_basis_at(self, root: Root, stop: _Stop, ratio: float, bits: int) -> Expansion:
        """The combination of the Frobenius basis that has the solution's derivatives at `stop`."""
        overshoot = abs(stop.x) / min(map(abs, [1, *root.places_of(self.all_roots)]))
        basis, matrix = local_basis(
            self.rows, root.value, root.point, stop.t, ratio, bits, self.deadline, overshoot, self.orders
        )
        weights = matrix.solve(acb_mat([[value] for value in stop.derivatives]), nonstop=True).entries()
        expansion: Expansion = defaultdict(acb)
        for weight, series in zip(weights, basis):
            for n in range(min(series.length, int(root.point.exponents[-1] - series.exponent) + self.orders)):
                self.deadline.check()
                for k, part in enumerate(series.parts):
                    expansion[series.exponent + n, k] += weight * part[n]
        return expansion


def _clearest_direction(others: Sequence[complex], approach: float) -> complex:
    """The way to leave the root for a stop at distance `approach`, so that the path keeps furthest from `others`."""

    def clearance(direction: complex) -> float:
        stop = approach * direction
        distances = (min(_distance(x, 1, stop), _distance(x, stop, 0)) / min(abs(x), 1) for x in others)
        return min(distances, default=1)

    return max((cmath.rect(1, angle) for angle in _ANGLES), key=clearance)


def _distance(point: complex, start: complex, end: complex) -> float:
    """From a point to a segment."""
    share = ((point - start) / (end - start)).real
    return abs(point - start - min(1, max(0, share)) * (end - start))


class PartialFractions(Continuation):
    """A rational function needs no continuation: it is expanded where its pole is."""

    method = "partial fractions in ball arithmetic"

    def __init__(
        self, solution: Solution, equation: AlgebraicEquation, poles: Sequence[Root], deadline: Deadline
    ) -> None:
        super().__init__(solution, poles, poles, deadline)
        self.equation = equation

    def expansion(self, root: Root, bits: int) -> Expansion:
        """The polar part of F = -top / bottom, by a division of series. The bottom starts at x^order."""
        self.deadline.check()
        order = -int(root.point.exponents[0])
        with ctx.workprec(2 * (bits + self.equation.bits + self.equation.degree)):
            pole = root.value()
            top, bottom = (self._taylor_at(row, pole, 2 * order) for row in self.equation.polynomials)
            quotient: list[acb] = []
            for n in range(order):
                self.deadline.check()
                rest = sum((bottom[order + n - k] * value for k, value in enumerate(quotient)), top[n])
                quotient.append(-rest / bottom[order])
        return {(n - order, 0): value for n, value in enumerate(quotient)}

    def _taylor_at(self, polynomial: fmpz_poly, centre: acb, count: int) -> list[acb]:
        """The first coefficients in x = 1 - t / centre."""
        found = []
        for k, row in enumerate(taylor_coefficients(polynomial, count)):
            self.deadline.check()
            found.append(acb_poly(row)(centre) * (-centre) ** k)
        return found


def continuation_of(solution: Solution, fraction: AlgebraicEquation | None, deadline: Deadline) -> Continuation:
    """`fraction` is the equation of degree 1 in F, where the series is rational.

    >>> from gpuwalks import DifferentialOperator
    >>> operator = DifferentialOperator([[-2], [1, -4]])      # 3 / sqrt(1 - 4t) is 3 x^(-1/2)
    >>> continuation = continuation_of(Solution(operator, operator.to_recurrence(), [3]), None, Deadline())
    >>> [root] = continuation.true_roots
    >>> from fractions import Fraction
    >>> float(continuation.expansion(root, 60)[Fraction(-1, 2), 0].real)
    3.0
    """
    operator = solution.differential
    points = [point for point in operator.singular_points()[:-1] if point.factor != X]
    true = [point for point in points if not is_apparent(operator.polynomials, point, deadline.check)]
    if fraction:
        return PartialFractions(solution, fraction, _isolated_roots(true, deadline), deadline)
    roots = _isolated_roots(points, deadline)
    return Continuation(solution, [root for root in roots if root.point in true], roots, deadline)


def _isolated_roots(points: Sequence[SingularPoint], deadline: Deadline) -> list[Root]:
    if any(point.factor.deflation()[0].degree() > MAX_ROOTS for point in points):
        raise PastLimit(f"the singular points have a degree over {MAX_ROOTS}")
    height = max((point.factor.height_bits() for point in points), default=0)
    roots = []
    with ctx.workprec(ctx.prec + 2 * height):  # enough to tell moduli apart
        for point in points:
            deadline.check()
            roots += [Root(point, value) for value, _ in point.factor.complex_roots()]
    return roots
