"""Local solutions that a factorization has to respect, found exactly.

Take the formal solutions x^e (f_0 + f_1 log x + ...) at a point, with e in one class modulo 1, and the highest power
of the logarithm that occurs in them. Its coefficients are solutions too: the seeds. They span the image of a map that
is a polynomial in the formal monodromy, after the projection that drops solutions with an exponential part. That map
takes the solutions of each right factor to themselves. Its transpose gives the seeds of the adjoint, in the class -e.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.logarithms import LogTerm, cancelling_term
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import falling_factorials, split_off
from gpuwalks.budget import Deadline

_MAX_POINT_DEGREE = 24  # points of a higher degree are nearly always apparent, and arithmetic in their field is slow
_MAX_GAP = 300  # between the exponents of a class; so many terms are computed over the field of the point

Seed = list[fmpq_poly]  # its terms up to the last exponent of the class, as polynomials in the point


@dataclass(frozen=True)
class ExponentClass:
    """The exponents at a root of `point` that differ from a root of `lowest` by integers."""

    point: fmpz_poly
    lowest: fmpz_poly  # irreducible
    heights: tuple[int, ...]  # above the lowest, rising, each as often as its multiplicity
    shift: int  # the operator takes x^s to a multiple of x^(s + shift), and higher powers

    @property
    def adjoint_offset(self) -> int:
        """The adjoint has the exponent -s - shift - 1 for each s, so its lowest is this less the operator's lowest."""
        return -self.heights[-1] - self.shift - 1


def _local_table(rows: Sequence[fmpz_poly], point: fmpz_poly, shift: int, count: int) -> list[list[fmpq_poly]]:
    """The operator is the sum of table[j][i] x^(shift + j) x^i D^i, where x is the distance from the point."""
    modulus, table = fmpq_poly(point), [[fmpq_poly()] * len(rows) for _ in range(count)]
    for i, row in enumerate(rows):
        for k in range(shift + i + count):
            if k >= shift + i:
                table[k - shift - i][i] = fmpq_poly(row) % modulus
            row = row.derivative() // (k + 1)
    return table


def _indicial(first_row: Sequence[fmpq_poly]) -> fmpq_poly | None:
    """None unless it is over Q, up to a constant factor."""
    top, indicial = next(entry for entry in reversed(first_row) if entry != 0), fmpq_poly()
    for entry, product in zip(first_row, falling_factorials(len(first_row))):
        ratio = entry.leading_coefficient() / top.leading_coefficient()
        if entry != top * ratio:
            return None
        indicial += fmpq_poly(product) * ratio
    return indicial


def _height(lower: fmpz_poly, upper: fmpz_poly) -> int | None:
    """The integer that takes the roots of `lower` to those of `upper`, if there is one."""
    degree = lower.degree()
    if upper.degree() != degree:
        return None
    height = (fmpq(lower[degree - 1], lower[degree]) - fmpq(upper[degree - 1], upper[degree])) / degree
    if height.denominator != 1 or upper(fmpz_poly([height.numerator, 1])) != lower:
        return None
    return int(height.numerator)


def classes_at(operator: DifferentialOperator, point: fmpz_poly) -> Iterator[ExponentClass]:
    """Those whose seeds can be computed, at the roots of an irreducible polynomial. They may be irregular points.

    >>> bessel = DifferentialOperator([[0, 1], [1], [0, 1]])
    >>> list(classes_at(bessel, fmpz_poly([0, 1])))
    [ExponentClass(point=x, lowest=x, heights=(0, 0), shift=-1)]
    """
    if point.degree() > _MAX_POINT_DEGREE:
        return
    rows = operator.polynomials
    shift = min(split_off(row, point)[0] - i for i, row in enumerate(rows) if row != 0)
    if (indicial := _indicial(_local_table(rows, point, shift, 1)[0])) is None:
        return
    factors = indicial.numer().factor()[1]
    for lowest, _ in factors:
        found = (_height(lowest, factor) for factor, count in factors for _ in range(count))
        heights = tuple(sorted(height for height in found if height is not None))
        if heights[0] == 0 and heights[-1] <= _MAX_GAP and (lowest.degree() == 1 or len(heights) == 1):
            yield ExponentClass(point, lowest, heights, shift)


class _Frobenius:
    """The solutions of a class of rational exponents. On a term, xD acts as its power plus a shift S of the entries."""

    def __init__(self, rows: Sequence[fmpz_poly], same: ExponentClass, lowest: fmpq, heights: Sequence[int]) -> None:
        self.heights, self.modulus = heights, fmpq_poly(same.point)
        table = _local_table(rows, same.point, same.shift, heights[-1] + 1)
        inverse = next(entry for entry in reversed(table[0]) if entry != 0).xgcd(self.modulus)[1]
        self.table = [[entry * inverse % self.modulus for entry in row] for row in table]  # the first row is over Q
        falling = [fmpq_poly(product) for product in falling_factorials(len(rows))]
        # near[n][i] is x^i D^i on the term of height n, as a polynomial in S.
        self.near = [[product(fmpq_poly([lowest + n, 1])) for product in falling] for n in range(heights[-1] + 1)]

    def _weight(self, j: int, n: int, power: int) -> fmpq_poly:
        return sum((entry * near[power] for entry, near in zip(self.table[j], self.near[n])), fmpq_poly())

    def _next_term(self, terms: Sequence[LogTerm]) -> LogTerm:
        """Solves indicial(n + S) term = -owed. At an exponent S divides that, and the logarithm's power rises."""
        n = len(terms)
        owed = [fmpq_poly()] * max(map(len, terms))
        for m, term in enumerate(terms):
            for power in range(len(term)):
                weight = self._weight(n - m, m, power)
                for k, value in enumerate(term[power:]):
                    owed[k] = (owed[k] + weight * value) % self.modulus
        while owed and owed[-1] == 0:
            owed.pop()
        if not owed:
            return []
        free = self.heights.count(n)
        unit = fmpq_poly([self._weight(0, n, free + power)[0] for power in range(len(owed))])
        return [fmpq_poly()] * free + cancelling_term(unit, owed)

    def generator(self, first: int, deadline: Deadline) -> list[LogTerm]:
        """The solution that starts at that height with the most logarithms. Under S, these generate all."""
        terms: list[LogTerm] = [[] for _ in range(first)]
        terms.append([fmpq_poly()] * (self.heights.count(first) - 1) + [fmpq_poly([1])])
        while len(terms) <= self.heights[-1]:
            deadline.check()
            terms.append(self._next_term(terms))
        return terms


def _proportional(first: Seed, second: Seed, modulus: fmpq_poly) -> bool:
    pivot = next(n for n, term in enumerate(first) if term != 0)
    return all((a * second[pivot] - b * first[pivot]) % modulus == 0 for a, b in zip(first, second))


def seeds(operator: DifferentialOperator, same: ExponentClass, of_adjoint: bool, deadline: Deadline) -> list[Seed]:
    """Seeds that span all, no two of them proportional. So there is one exactly if the map has rank 1.

    >>> logarithm = DifferentialOperator([[1], [], [0, 1]])      # t F'' + F: one solution holds (t + ...) log t
    >>> [same] = classes_at(logarithm, fmpz_poly([0, 1]))
    >>> seeds(logarithm, same, False, Deadline())
    [[0, (-1)]]
    """
    if len(same.heights) == 1:
        return [[fmpq_poly([1])]]
    lowest, heights = fmpq(-same.lowest[0], same.lowest[1]), list(same.heights)
    if of_adjoint:
        operator, lowest = operator.adjoint(), same.adjoint_offset - lowest
        heights = [heights[-1] - height for height in reversed(heights)]
    frobenius = _Frobenius(operator.polynomials, same, lowest, heights)
    generators = [frobenius.generator(first, deadline) for first in sorted(set(heights), reverse=True)]
    top = max(len(term) for terms in generators for term in terms)
    found: list[Seed] = []
    for terms in generators:
        seed = [term[-1] if len(term) == top else fmpq_poly() for term in terms]
        if any(term != 0 for term in seed) and not any(_proportional(seed, old, frobenius.modulus) for old in found):
            found.append(seed)
    return found
