"""A second opinion on factorizations: the algebra that the monodromy of each factor generates, in ball arithmetic.

Matrices of size r that keep a subspace span at most r^2 - r + 1 dimensions. So a higher dimension shows an operator
of order r irreducible, even over C(t), by a method that shares nothing with the search for factors. Balls make each
dimension a lower bound.
"""

import cmath
from collections.abc import Iterator, Sequence

from flint import acb, acb_mat, arb, ctx

from gpuwalks import DifferentialOperator
from gpuwalks.algebra.logarithms import is_removable
from gpuwalks.asymptotics.local_solutions import local_basis
from gpuwalks.budget import Deadline

BASE = 0.031 + 0.057j
RATIO = 1 / 3  # of a step to the distance from the nearest singular point that is not removable


class Continuation:
    def __init__(self, operator: DifferentialOperator, bits: int) -> None:
        self.operator, self.bits = operator, bits
        self.roots: list[complex] = []
        self.singular: list[complex] = []
        for point in operator.singular_points()[:-1]:
            roots = [complex(root) for root, _ in point.factor.complex_roots()]
            self.roots += roots
            if not is_removable(operator.polynomials, point):
                self.singular += roots

    def step(self, here: complex, there: complex) -> acb_mat:
        """What becomes of a solution's derivatives."""
        size, centre = self.operator.order, acb(here)
        scale = acb_mat(size, size)
        for n in range(size):
            scale[n, n] = (-centre) ** n / arb.fac_ui(n)
        overshoot = abs(there - here) / min(abs(here - root) for root in self.roots)
        rows = self.operator.polynomials
        return local_basis(rows, centre.mid, None, acb(there), RATIO, self.bits, Deadline(), overshoot)[1] * scale

    def along(self, path: list[complex]) -> acb_mat:
        total, here = acb_mat(self.operator.order, self.operator.order, 1), path[0]
        for corner in path[1:]:
            while here != corner:
                room = min(abs(here - point) for point in self.singular) * RATIO
                there = corner if abs(corner - here) <= room else here + (corner - here) * room / abs(corner - here)
                total, here = self.step(here, there) * total, there
        return total

    def loops(self) -> Iterator[acb_mat]:
        """The monodromy around each singular point, the nearest first."""
        for point in sorted(self.singular, key=lambda point: abs(point - BASE)):
            radius = min(abs(point - other) for other in [BASE, *self.singular] if other != point) / 2
            circle = [point + cmath.rect(radius, cmath.phase(BASE - point) + k * cmath.pi / 3) for k in range(6)]
            there = self.along([BASE, circle[0]])
            yield there.solve(self.along([*circle, circle[0]]) * there, nonstop=True)


def algebra_dimension(generators: list[acb_mat]) -> int:
    """How many words Gauss' elimination shows to be independent: no pivot's ball holds zero."""
    basis: list[tuple[int, list[acb]]] = []
    words = [acb_mat(generators[0].nrows(), generators[0].nrows(), 1)]
    for word in words:
        rest = word.entries()
        for pivot, unit in basis:
            rest = [acb(0) if k == pivot else a - rest[pivot] * b for k, (a, b) in enumerate(zip(rest, unit))]
        pivot = max(range(len(rest)), key=lambda k: rest[k].abs_lower())
        if rest[pivot].abs_lower() > 0:
            basis.append((pivot, [entry / rest[pivot] for entry in rest]))
            words += [generator * word for generator in generators]
    return len(basis)


def shows_irreducible(dimension: int, order: int) -> bool:
    return dimension > order**2 - order + 1


def monodromy_dimension(operator: DifferentialOperator, bits: int) -> int:
    generators, dimension = [], 1
    with ctx.workprec(2 * bits):
        for loop in Continuation(operator, bits).loops():
            generators.append(loop)
            dimension = max(dimension, algebra_dimension(generators))
            if shows_irreducible(dimension, operator.order):
                break
    return dimension


def untwisted(factors: Sequence[DifferentialOperator]) -> list[DifferentialOperator]:
    """The factors with their solutions times rational functions: the same monodromy, and far narrower balls."""
    quotients, divisor = [], DifferentialOperator([[1]])
    joined = divisor
    for factor in reversed(factors):
        joined = factor * joined
        quotients.append(joined.right_divide(divisor)[1].normalized())
        divisor = joined.normalized()
    return quotients[::-1]
