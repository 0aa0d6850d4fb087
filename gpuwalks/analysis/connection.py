"""Carries a power series solution from 0 to a singular point, in ball arithmetic."""

import cmath
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import log, log2
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, ctx

from gpuwalks.algebra.local import SingularPoint
from gpuwalks.algebra.numbers import Rational
from gpuwalks.algebra.polynomials import valuation
from gpuwalks.algebra.solution import Solution
from gpuwalks.analysis.budget import Deadline, NotFound
from gpuwalks.analysis.expansions import Chart, LogSeries, local_basis

Expansion = dict[tuple[Rational, int], acb]  # the coefficient of x^exponent log(x)^k / k!, where x = 1 - t / root

# The series at 0 is summed this far from the singular point, relative to its modulus. Going nearer takes more terms,
# but spares steps where another singular point is close.
_NEAREST, _FURTHEST = 1 / 48, 1 / 8
_CLOSEST = 1e-60
_ORDERS = 16  # of an expansion, past the largest exponent
_ANGLES = (0.3, -0.3, 0.4, -0.4, 0.5, -0.5, 0.65, -0.65)


@dataclass(frozen=True)
class Root:
    point: SingularPoint
    rough: acb

    def value(self) -> acb:
        """At the working precision."""
        return min((root for root, _ in self.point.factor.complex_roots()), key=lambda r: abs(r - self.rough).mid())


class Continuation:
    """The solution converges up to its own nearest singularity, whatever other singular points the operator has.

    So one sum of exact terms gets close to that singularity, and only a few short steps remain.
    """

    def __init__(
        self, solution: Solution, true_roots: Sequence[Root], all_roots: Sequence[Root], deadline: Deadline
    ) -> None:
        self.solution, self.rows, self.deadline = solution, solution.differential.polynomials, deadline
        self.true_roots, self.all_roots = true_roots, all_roots
        self.known_terms: list[Any] = []

    def terms(self, count: int) -> list[Any]:
        if len(self.known_terms) < count:
            self.known_terms = self.solution.terms(count, self.deadline.check)
        return self.known_terms[:count]

    def _direction(self, near: Sequence[complex], approach: float) -> complex:
        """The way to leave the root at x = 0 that keeps furthest from the other singular points, at `near`."""

        def clearance(direction: complex) -> float:
            start = approach * direction
            return min((min(_distance(x, 1, start), _distance(x, start, 0)) / min(abs(x), 1) for x in near), default=1)

        return max((cmath.rect(1, angle) for angle in _ANGLES), key=clearance)

    def _from_origin(self, point: acb, rate: float, bits: int) -> list[acb]:
        chart = Chart(self.rows, acb(0), acb(1), valuation(self.rows[-1]), point)
        path = chart.bound_path(self.deadline)
        for_accuracy = (bits + 40 + 4 * chart.order) * log(2) / rate
        length = int(max(float(path[0]) + 20, for_accuracy)) + len(self.solution.initial)
        turn = complex(point / abs(point))
        # Each multiplication by a complex ball turns a rectangle, and so widens it.
        with ctx.workprec(ctx.prec + int(length * log2(abs(turn.real) + abs(turn.imag)))):
            series = LogSeries(self.solution.offset, [acb_poly(self.terms(length))], length)
            return chart.derivatives(series, path)

    def expansion(self, root: Root, bits: int) -> Expansion:
        """The solution near a singular point that is no further out than its radius of convergence."""

        def local(roots: Sequence[Root]) -> list[complex]:
            return [complex(1 - other.rough / root.rough) for other in roots if other is not root]

        if min(map(abs, local(self.all_roots)), default=1) < _CLOSEST:
            raise NotFound("two singular points are too close together")
        obstacles = [1, *local(self.true_roots)]
        reach = min(map(abs, obstacles))
        approach = min(_FURTHEST, max(_NEAREST, reach / 3))
        x = approach * self._direction(local(self.all_roots), approach)
        with ctx.workprec(2 * bits + 4 * self.solution.differential.degree):
            point = (root.value() * (1 - acb(x))).mid()
            values = self._from_origin(point, -log(abs(1 - x)), bits)
            while abs(x) > reach / 2:
                room = min(abs(x - obstacle) for obstacle in [0, *obstacles])
                step = min(room / 2, abs(x) - reach / 2.5)
                x, centre = x * (1 - step / abs(x)), point
                point = (root.value() * (1 - acb(x))).mid()
                matrix = local_basis(self.rows, centre.mid, None, point, step / room, bits, self.deadline)[1]
                taylor = [[value * (-centre) ** n / arb.fac_ui(n)] for n, value in enumerate(values)]
                values = (matrix * acb_mat(taylor)).entries()
            basis, matrix = local_basis(self.rows, root.value, root.point, point, abs(x) / reach, bits, self.deadline)
            weights = matrix.solve(acb_mat([[value] for value in values]), nonstop=True).entries()
            expansion: Expansion = defaultdict(acb)
            for weight, series in zip(weights, basis):
                for n in range(min(series.length, int(root.point.exponents[-1] - series.exponent) + _ORDERS)):
                    for k, part in enumerate(series.parts):
                        expansion[series.exponent + n, k] += weight * part[n]
        return expansion


def _distance(point: complex, start: complex, end: complex) -> float:
    share = ((point - start) / (end - start)).real
    return abs(point - start - min(1, max(0, share)) * (end - start))
