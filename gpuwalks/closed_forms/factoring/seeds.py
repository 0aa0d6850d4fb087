"""Local solutions that a factorization has to respect, found exactly.

Take the formal solutions x^e (f_0 + f_1 log x + ...) at a point, with e in one class modulo 1, and the highest power
of the logarithm that occurs in them. Its coefficients are solutions too: the seeds. They span the image of a map that
is a polynomial in the formal monodromy, after the projection that drops solutions with an exponential part. That map
takes the solutions of each right factor to themselves. Its transpose gives the seeds of the adjoint, in the class -e.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.local import LocalOperator
from gpuwalks.algebra.logarithms import Frobenius
from gpuwalks.algebra.operators import DifferentialOperator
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
    local = LocalOperator(operator.polynomials, point)
    if local.indicial is None:
        return
    factors = local.indicial.numer().factor()[1]
    for lowest, _ in factors:
        found = (_height(lowest, factor) for factor, count in factors for _ in range(count))
        heights = tuple(sorted(height for height in found if height is not None))
        if heights[0] == 0 and heights[-1] <= _MAX_GAP and (lowest.degree() == 1 or len(heights) == 1):
            yield ExponentClass(point, lowest, heights, local.shift)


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
    local = LocalOperator(operator.polynomials, same.point)
    frobenius = Frobenius(local, [lowest + height for height in heights], divides=True)
    generators = []
    for first in sorted(set(heights), reverse=True):
        by_height = dict(enumerate(frobenius.solution(first, deadline.check), first))
        generators.append([by_height.get(n, []) for n in range(heights[-1] + 1)])
    top = max(len(term) for terms in generators for term in terms)
    found: list[Seed] = []
    for terms in generators:
        seed = [term[-1] if len(term) == top else fmpq_poly() for term in terms]
        if any(term != 0 for term in seed) and not any(_proportional(seed, old, frobenius.modulus) for old in found):
            found.append(seed)
    return found
