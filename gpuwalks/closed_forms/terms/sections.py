"""A sequence with a recurrence of two terms, split into one hypergeometric term for each residue of n."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly

from gpuwalks.algebra.operators import Recurrence
from gpuwalks.algebra.polynomials import index_roots
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotFound

_CHECKED_TERMS = 100  # of each residue
_MAX_STEP = 24
_MAX_EXCEPTIONS = 2000  # terms before the recurrence gives all others


@dataclass(frozen=True)
class Section:
    """b(m) = a(step m + residue) has b(start) = first, which is not 0, and then the ratio b(m + 1) / b(m) below.

    The ratio is scale times the product of `upper` over that of `lower`, which are monic, irreducible and distinct
    from each other. None of `lower` vanishes at an integer from `start` on.
    """

    residue: int
    start: int
    first: fmpq
    scale: fmpq
    upper: list[fmpq_poly]
    lower: list[fmpq_poly]


@dataclass(frozen=True)
class Sections:
    """Apart from finitely many of the known `terms`, the sequence is zero outside of its `parts`."""

    step: int
    parts: list[Section]
    terms: dict[int, Any]


def sections(solution: Solution, deadline: Deadline) -> Sections:
    """Raises NotFound unless the recurrence, or that of the differential equation, ties a(n + step) to a(n) alone."""
    recurrence = _with_two_terms(solution)
    step, offset = recurrence.order, solution.offset
    settled = max(offset, recurrence.valid_from, *(root + 1 for root in index_roots(recurrence.polynomials[-1])))
    if settled - offset > _MAX_EXCEPTIONS:
        raise NotFound("the recurrence leaves a far term open")
    count = settled - offset + step * _CHECKED_TERMS
    terms = dict(enumerate(solution.terms(count, deadline.check), offset))
    parts = [part for residue in range(step) if (part := _section(recurrence, residue, settled, terms))]
    if not parts:
        raise NotFound("the series is a polynomial")
    return Sections(step, parts, terms)


def _with_two_terms(solution: Solution) -> Recurrence:
    if _has_two_terms(solution.recurrence):
        return solution.recurrence
    if _has_two_terms(derived := solution.differential.to_recurrence()):
        return derived
    raise NotFound("the recurrence has more than two terms")


def _has_two_terms(recurrence: Recurrence) -> bool:
    used = [shift for shift, row in enumerate(recurrence.polynomials) if row != 0]
    return used == [0, recurrence.order] and recurrence.order <= _MAX_STEP


def _section(recurrence: Recurrence, residue: int, settled: int, terms: dict[int, Any]) -> Section | None:
    """From `settled` on the recurrence gives every term. The section starts as far before that as its ratio holds."""
    step, index = recurrence.order, fmpq_poly([residue, recurrence.order])
    top, bottom = -fmpq_poly(recurrence.polynomials[0])(index), fmpq_poly(recurrence.polynomials[-1])(index)
    common = top.gcd(bottom)
    top, bottom = top // common, bottom // common

    def term(m: int) -> Any:
        return terms.get(step * m + residue, 0)

    start = -((residue - settled) // step)
    while step * (start - 1) + residue in terms and bottom(start - 1) != 0:
        if term(start) * bottom(start - 1) != term(start - 1) * top(start - 1):
            break
        start -= 1
    if term(start) == 0:
        return None
    scale = top.leading_coefficient() / bottom.leading_coefficient()
    return Section(residue, start, fmpq(term(start)), scale, _monic_factors(top), _monic_factors(bottom))


def _monic_factors(polynomial: fmpq_poly) -> list[fmpq_poly]:
    factors = [base / base.leading_coefficient() for base, count in polynomial.factor()[1] for _ in range(count)]
    return sorted(factors, key=lambda factor: (factor.degree(), factor.coeffs()))
