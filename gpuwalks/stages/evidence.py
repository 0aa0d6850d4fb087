"""From guessed equations to a result: runs the sieves, and gathers the terms that the equations need."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import Any, cast

from gpuwalks.algebra.equation import exact_terms
from gpuwalks.algebra.numbers import Rational, height_bits, to_python
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.solution import Solution, free_indices
from gpuwalks.budget import NotFound
from gpuwalks.errors import InputError
from gpuwalks.guessing.outcomes import Equations, NoEquation
from gpuwalks.guessing.series import Series
from gpuwalks.result import SHOWN_TERMS
from gpuwalks.result_parts import CurvatureBeyondGaps, Evidence, SieveName
from gpuwalks.sieves.match import match_terms
from gpuwalks.sieves.p_curvature import p_curvature_sieve
from gpuwalks.sieves.sieve import Sieve
from gpuwalks.sieves.singularities import singularity_sieve
from gpuwalks.sieves.size import size_sieve, terms_weighed
from gpuwalks.stages.findings import Findings, Note
from gpuwalks.stages.nature import Nature

_MOST_UNROLLED = 10**5  # terms; a recurrence that needs more initial ones is given with those that are known
_MOST_UNROLLED_BITS = 2 * 10**7  # the same, for all of them together; the last doubling may give four times as many
_FEW_CONDITIONS = 5  # below this, a note calls the evidence thin


def sieve(
    operator: DifferentialOperator, terms: Iterable[Rational] | None = None, offset: int = 0
) -> dict[SieveName, Sieve]:
    """The four sieves on any operator. Without terms, size and match have `passed` None.

    >>> sieve(DifferentialOperator([[-1], [1]]))["singularities"].summary      # exp(t)
    'irregular at infinity'
    """
    if not isinstance(operator, DifferentialOperator) or not operator:
        raise InputError("the sieves take a DifferentialOperator that is not zero")
    exact, operator = [] if terms is None else exact_terms(terms), operator.normalized()
    untried = Sieve(None, "not run: no terms were given")
    return {
        "size": size_sieve(operator, exact[_leading_zeros(exact) :]) if exact else untried,
        "match": match_terms(operator, exact, offset) if exact else untried,
        "singularities": singularity_sieve(operator),
        "p_curvature": p_curvature_sieve(operator),
    }


def _in_python(terms: Iterable[Any]) -> tuple[Rational, ...]:
    return tuple(map(to_python, terms))


def without_equation(first_terms: list[Any], found: NoEquation, notes: Iterable[Note] = ()) -> Findings:
    return {
        "terms": _in_python(first_terms[:SHOWN_TERMS]),
        "searched_terms": found.searched,
        "excluded": found.excluded,
        "excluded_from": found.excluded_from,
        "equations": found.obstacle and NotFound(found.obstacle.value),
        "notes": [*([found.note] if found.note else []), *notes],
    }


def with_equations(series: Series, found: Equations, nature: Nature, match: Sieve, seconds: float) -> Findings:
    """`match` is the one sieve that depends on where the terms came from. `seconds` is for the p-curvature."""
    operator, offset = found.differential, series.offset
    free = free_indices(operator, offset)
    terms = series.exact(max((k + 1 - offset for k in free if k - offset < series.length), default=0))
    needed = max([*free, *found.recurrence.undetermined(offset)], default=offset) + 1 - offset
    solution = Solution(operator, found.recurrence, terms, offset)
    zeros = _leading_zeros(terms)
    curvature = _curvature_sieve(operator, nature, seconds)
    sieves: dict[SieveName, Sieve] = {
        "size": size_sieve(operator, _terms_within_reach(solution, terms, zeros + terms_weighed(operator))[zeros:]),
        "match": match,
        "singularities": singularity_sieve(operator),
        "p_curvature": curvature,
    }
    return {
        "verdict": nature.verdict,
        "verdict_basis": nature.basis,
        "terms": _in_python(terms[:SHOWN_TERMS]),
        "searched_terms": min(series.reach, series.length),
        "minimal": found.minimal or None,
        "differential": operator,
        "recurrence": found.recurrence,
        "algebraic": nature.algebraic,
        "initial_terms": _in_python(_terms_within_reach(solution, terms, needed)),
        "sieves": sieves,
        "notes": _notes(found, nature, curvature),
    }


def _curvature_sieve(operator: DifferentialOperator, nature: Nature, seconds: float) -> Sieve:
    """With the larger primes that the verdict rests on, where it does."""
    found = p_curvature_sieve(operator, seconds)
    if nature.curvature is None:
        return found
    further: Evidence = {
        "points_to_algebraic": nature.curvature.vanishes,
        "beyond_gaps": cast(CurvatureBeyondGaps, asdict(nature.curvature)),
    }
    return replace(found, evidence=found.evidence | further)


def _notes(found: Equations, nature: Nature, curvature: Sieve) -> list[Note]:
    notes = list(nature.notes)
    if curvature.passed is False and curvature.evidence["points_to_g_series"]:
        notes.append(Note("few bad primes"))
    if found.has_lower_recurrence:
        notes.append(Note("lower recurrence"))
    return notes + thin_evidence(found.conditions)


def thin_evidence(conditions: int | None) -> list[Note]:
    is_thin = conditions is not None and conditions < _FEW_CONDITIONS
    return [Note("thin evidence", conditions=conditions)] if is_thin else []


def _leading_zeros(terms: list[Any]) -> int:
    return next((k for k, term in enumerate(terms) if term != 0), 0)


def _terms_within_reach(solution: Solution, known: list[Any], count: int) -> list[Any]:
    """Only the known ones, where so many would be too large or the equations leave one open."""
    if count > _MOST_UNROLLED:
        return known[:count]
    terms = known
    try:
        while len(terms) < count and sum(map(height_bits, terms)) <= _MOST_UNROLLED_BITS:
            terms = solution.terms(min(count, 2 * len(terms) + 1))
    except InputError:
        return known
    return terms[:count] if len(terms) >= count else known
