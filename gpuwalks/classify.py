"""The pipeline: count, guess, sieve, analyse."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import islice

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.numbers import Rational, all_to_flint
from gpuwalks.analysis.budget import DEFAULT_BUDGET, check_budget
from gpuwalks.analysis.estimate import estimate_growth
from gpuwalks.analysis.parts import analyse
from gpuwalks.counting.devices import Device, pick_backend
from gpuwalks.counting.series import WalkSeries
from gpuwalks.errors import InputError, require_integer
from gpuwalks.evidence import with_equations, without_equation
from gpuwalks.guessing.equations import NoEquation, find_equations
from gpuwalks.guessing.search import Excluded
from gpuwalks.guessing.series import MAX_GIVEN, GivenSeries
from gpuwalks.models import parse
from gpuwalks.models.group import walk_group
from gpuwalks.models.model import Model
from gpuwalks.models.walls import effective_dimension
from gpuwalks.modular import primes
from gpuwalks.result import ALGEBRAIC, NO_EQUATION, Result, solution_of
from gpuwalks.sieves.match import match_fresh_count, match_held_back
from gpuwalks.sieves.sieve import Sieve


def pipeline(
    model: parse.Steps = "kreweras",
    terms: int | None = None,
    *,
    start: parse.Start = None,
    end: parse.End = None,
    region: str | None = None,
    device: Device = "auto",
    threads: int | None = None,
    budget: float = DEFAULT_BUDGET,
) -> Result:
    """Classifies a model from its first `terms` terms. Each analysis gets `budget` seconds; 0 skips them.

    >>> pipeline("kreweras", budget=0).algebraic
    <AlgebraicEquation of order 6 and degree 8>
    """
    check_budget(budget)
    walks = parse.model(model, start=start, end=end, region=region)
    return run_pipeline(WalkSeries(walks, terms, pick_backend(device, threads)), budget)


def run_pipeline(series: WalkSeries, budget: float) -> Result:
    result = classify_walks(series)
    if result.verdict == NO_EQUATION and budget:
        estimate = estimate_growth(series.exact(series.affordable))
        return replace(result, estimate=asdict(estimate) if estimate else None)
    return analysed(result, budget)


def classify_walks(series: WalkSeries) -> Result:
    found = find_equations(series)
    if isinstance(found, NoEquation):
        return of_model(without_equation(series, found), series.model)

    def match(algebraic: AlgebraicEquation | None) -> Sieve:
        prime = next(p for p in primes(29) if p not in found.used_primes())
        [fresh] = series.residues([prime], max(2 * found.guessed_from, series.searched))
        return match_fresh_count(found.differential, found.recurrence, algebraic, found.guessed_from, fresh, prime)

    result = with_equations(series, found, match)
    if result.sieves and not result.sieves["match"].passed:
        note = f"An equation was rejected: {result.sieves['match'].summary}. Search more terms."
        result = without_equation(series, NoEquation(Excluded(), series.searched, note))
    return of_model(result, series.model)


def of_model(result: Result, model: Model) -> Result:
    return replace(result, model=model, group=walk_group(model), effective_dimension=effective_dimension(model))


def guess(terms: Iterable[Rational], offset: int = 0, *, budget: float = DEFAULT_BUDGET) -> Result:
    """Classifies any sequence of integers or fractions, whose first term is a(offset).

    >>> print(guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862]).algebraic)
    t*F^2 - F + 1 = 0
    """
    check_budget(budget)
    if isinstance(terms, str | bytes | dict | set) or not isinstance(terms, Iterable):
        raise InputError("the terms must be a list of integers or fractions")
    offset = require_integer(offset, "the offset", -MAX_GIVEN, MAX_GIVEN)
    series = GivenSeries(all_to_flint(islice(terms, MAX_GIVEN + 1)), offset)
    found = find_equations(series)
    if isinstance(found, NoEquation):
        return without_equation(series, found)
    return analysed(with_equations(series, found, lambda _: match_held_back(found.guessed_from, series.length)), budget)


def analysed(result: Result, budget: float) -> Result:
    if result.verdict == NO_EQUATION:
        return result
    return replace(result, **analyse(solution_of(result), result.algebraic, result.verdict == ALGEBRAIC, budget))
