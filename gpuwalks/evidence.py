"""From guessed equations to a verdict: runs the sieves, and says what their outcome means."""

from collections.abc import Callable, Iterable
from typing import Any

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.differential import DifferentialOperator
from gpuwalks.algebra.numbers import Rational, all_to_flint, to_python
from gpuwalks.algebra.solution import Solution, free_indices
from gpuwalks.errors import InputError
from gpuwalks.guessing.equations import Equations, NoEquation
from gpuwalks.guessing.minimal import MAX_ALGEBRAIC_TERMS
from gpuwalks.guessing.series import Series
from gpuwalks.result import ALGEBRAIC, NO_EQUATION, SHOWN_TERMS, TRANSCENDENTAL, Result
from gpuwalks.sieves.match import match_terms
from gpuwalks.sieves.p_curvature import p_curvature_sieve
from gpuwalks.sieves.sieve import Sieve
from gpuwalks.sieves.singularities import singularity_sieve
from gpuwalks.sieves.size import size_sieve, terms_weighed

_BRIEF_ALGEBRAIC_TERMS = 256


def sieve(operator: DifferentialOperator, terms: Iterable[Rational] | None = None, offset: int = 0) -> dict[str, Sieve]:
    """The four sieves on any operator. Without terms, size and match have `passed` None.

    >>> sieve(DifferentialOperator([[-1], [1]]))["singularities"].summary      # exp(t)
    'irregular at infinity'
    """
    if not isinstance(operator, DifferentialOperator) or not operator:
        raise InputError("the sieves take a DifferentialOperator that is not zero")
    exact, operator = [] if terms is None else all_to_flint(terms), operator.normalized()
    untried = Sieve(None, "not run: no terms were given")
    return {
        "size": size_sieve(operator, exact) if exact else untried,
        "match": match_terms(operator, exact, offset) if exact else untried,
        "singularities": singularity_sieve(operator),
        "p_curvature": p_curvature_sieve(operator),
    }


def _shown(terms: list[Any], count: int = SHOWN_TERMS) -> tuple[Rational, ...]:
    return tuple(map(to_python, terms[:count]))


def without_equation(series: Series, found: NoEquation) -> Result:
    terms = _shown(series.exact(SHOWN_TERMS))
    notes = (found.note,) if found.note else ()
    return Result(NO_EQUATION, terms, found.searched, series.offset, excluded=found.excluded, notes=notes)


def with_equations(series: Series, found: Equations, match: Callable[[AlgebraicEquation | None], Sieve]) -> Result:
    operator, offset = found.differential, series.offset
    singularities, curvature = singularity_sieve(operator), p_curvature_sieve(operator)
    vanishes = bool(singularities.passed and curvature.evidence["points_to_algebraic"])
    algebraic = None
    if singularities.passed and curvature.evidence["points_to_g_series"] is not False:
        likely = vanishes or curvature.passed is None
        algebraic = found.find_algebraic(MAX_ALGEBRAIC_TERMS if likely else _BRIEF_ALGEBRAIC_TERMS)

    free = free_indices(operator, offset)
    terms = series.exact(max(free, default=offset) + 1 - offset)
    open_terms = [*free, *found.recurrence.undetermined(offset)]
    solution = Solution(operator, found.recurrence, _shown(terms, len(terms[:2000])), offset)
    weighed = _terms_within_reach(solution, terms, terms_weighed(operator) + _leading_zeros(terms))
    initial = _terms_within_reach(solution, terms, max(open_terms, default=offset) + 1 - offset)
    sieves = {
        "size": size_sieve(operator, weighed[_leading_zeros(weighed) :]),
        "match": match(algebraic),
        "singularities": singularities,
        "p_curvature": curvature,
    }
    verdict, basis, notes = _verdict(algebraic is not None, vanishes, singularities, curvature)
    if curvature.passed is False and curvature.evidence["points_to_g_series"]:
        notes += ("The p-curvature fails for a few primes only, which the theory of G-series allows.",)
    return Result(
        verdict,
        _shown(terms),
        min(series.searched, series.length),
        offset,
        verdict_basis=basis,
        differential=operator,
        recurrence=found.recurrence,
        algebraic=algebraic,
        initial_terms=_shown(initial, len(initial)),
        sieves=sieves,
        notes=notes,
    )


def _leading_zeros(terms: list[Any]) -> int:
    return next((k for k, term in enumerate(terms) if term != 0), 0)


def _terms_within_reach(solution: Solution, known: list[Any], count: int) -> list[Any]:
    try:
        return known[:count] if count <= len(known) or count > 10**5 else solution.terms(count)
    except InputError:
        return known


def _verdict(
    polynomial: bool, vanishes: bool, singularities: Sieve, curvature: Sieve
) -> tuple[str, str, tuple[str, ...]]:
    if polynomial:
        return ALGEBRAIC, "polynomial", ()
    if vanishes:
        note = (
            "The verdict rests on the p-curvature alone, which vanishes for almost all primes (Grothendieck's "
            f"conjecture). The polynomial is too large to find from {MAX_ALGEBRAIC_TERMS:,} terms."
        )
        return ALGEBRAIC, "p-curvature", (note,)
    if singularities.passed and curvature.passed is None:
        note = "No polynomial was found and the p-curvature was not computed, so the series may yet be algebraic."
        return TRANSCENDENTAL, "no polynomial", (note,)
    if singularities.passed and curvature.evidence["points_to_g_series"]:
        return TRANSCENDENTAL, "p-curvature", ()
    note = (
        "The last two sieves test for a G-series: one that converges, with denominators of at most exponential growth. "
        "Failing one means that this series is no G-series, and so not algebraic. It casts doubt on the equation only "
        "if the series is known to be one, as every count of walks is."
    )
    return TRANSCENDENTAL, "no G-series", (note,)
