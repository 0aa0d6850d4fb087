"""The pipeline: count, guess, sieve, prove, analyse."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice

from gpuwalks.algebra.numbers import Rational, all_to_flint
from gpuwalks.algebra.precision import own_precision
from gpuwalks.budget import DEFAULT_BUDGET, Deadline, NotFound, check_budget, seconds_for_evidence
from gpuwalks.counting.count import MAX_TERMS
from gpuwalks.counting.devices import Device, pick_backend
from gpuwalks.counting.exact import usable_primes
from gpuwalks.counting.series import WalkSeries
from gpuwalks.errors import MAX_GIVEN, InputError, require_integer
from gpuwalks.guessing.equations import find_equations, nothing_but_exclusions
from gpuwalks.guessing.outcomes import Equations, NoEquation, Obstacle
from gpuwalks.guessing.series import GivenSeries, check_modulus
from gpuwalks.models.arrival import arrival_note
from gpuwalks.models.contacts import contacts, later_term
from gpuwalks.models.effort import Undecided
from gpuwalks.models.model import Model
from gpuwalks.models.simplify import effective_dimension
from gpuwalks.parsing.models import build
from gpuwalks.reports.fields import with_printed_formulas
from gpuwalks.result import NO_EQUATION, SHOWN_TERMS, Result
from gpuwalks.result_parts import Estimate
from gpuwalks.sieves.match import first_failure, match_fresh_count, match_held_back
from gpuwalks.stages.analyses import analysed
from gpuwalks.stages.estimate import estimate_walks
from gpuwalks.stages.evidence import with_equations, without_equation
from gpuwalks.stages.given_estimate import estimate_given
from gpuwalks.stages.nature import decide_nature
from gpuwalks.stages.proof import with_proof
from gpuwalks.stages.residues import classify_residues, reduction_hint
from gpuwalks.stages.theorems import reconciled, with_growth, with_theory
from gpuwalks.theory.group import walk_group

_FRESH_PRIME_BITS = 29  # the guesser's primes have 31, so this one had no part in the guess
_CONTACTS_OUTLASTED = 2  # the fresh count goes on for so many times the length of the latest
_MOST_LATER_TERMS = 50


class _Rejected(NotFound):
    """An equation fails on a term that it was not guessed from."""


def pipeline(
    model: build.Steps = "kreweras",
    terms: int | None = None,
    *,
    start: build.Start = None,
    end: build.End = None,
    region: build.Region = None,
    avoid: build.Avoid = None,
    length: str | None = None,
    every: int | None = None,
    device: Device = "auto",
    threads: int | None = None,
    budget: float = DEFAULT_BUDGET,
    expansion: int = 0,
) -> Result:
    """Classifies a model from its first `terms` terms. Each analysis gets `budget` seconds; 0 skips them.

    `expansion` asks for so many further terms of the asymptotics.

    >>> pipeline("kreweras", budget=0).algebraic
    <AlgebraicEquation of order 6 and degree 8>
    """
    check_budget(budget)
    expansion = check_expansion(expansion)
    walks = build.model(model, start=start, end=end, region=region, avoid=avoid, length=length, every=every)
    return run_pipeline(WalkSeries(walks, terms, pick_backend(device, threads)), budget, expansion)


def check_expansion(expansion: int) -> int:
    return require_integer(expansion, "the expansion", 0, _MOST_LATER_TERMS)


def run_pipeline(series: WalkSeries, budget: float, expansion: int) -> Result:
    """An equation goes on to its proof and its analyses. Without one, the growth is compared with the terms."""
    result = settled(with_growth(classify_walks(series, budget), budget))
    result = settled(analysed(with_proof(result, budget), budget, expansion))
    estimator = partial(estimate_walks, series.model, series.exact, series.affordable, growth=result.growth)
    return _with_estimate(result, budget, estimator)


def settled(result: Result) -> Result:
    return reconciled(with_printed_formulas(result))


def _with_estimate(result: Result, budget: float, estimator: Callable[[Deadline], Estimate]) -> Result:
    if result.verdict != NO_EQUATION or not budget:
        return result
    try:
        with own_precision():
            estimate = estimator(Deadline(budget, "estimate"))
    except NotFound as reason:
        return replace(result, missing={**result.missing, "estimate": str(reason)})
    return replace(result, estimate=estimate)


def classify_walks(series: WalkSeries, budget: float = DEFAULT_BUDGET) -> Result:
    """The equations, their nature and the sieves; or what is ruled out."""
    found = find_equations(series, budget)
    if isinstance(found, Equations):
        try:
            return of_model(_confirmed(series, found, seconds_for_evidence(budget)), series.model)
        except NotFound as reason:
            obstacle = Obstacle.REJECTED if isinstance(reason, _Rejected) else Obstacle.WITHHELD
            found = nothing_but_exclusions(series, str(reason), obstacle)
    result = without_equation(series.exact(SHOWN_TERMS), 0, found)
    if series.length < series.horizon:
        needed = f"{series.horizon:,} {series.unit}"
        note = f"The search ended before the walks had felt the whole model, which takes some {needed}."
        result = replace(result, notes=(*result.notes, note))
    return of_model(result, series.model)


def _confirmed(series: WalkSeries, found: Equations, seconds: float) -> Result:
    """Counts afresh, well past the terms that were guessed from and every contact. NotFound withholds the equations."""
    if found.recurrence.order == 0:
        _require_last_term(series, max(found.recurrence.undetermined(0), default=-1))
    met = contacts(series.model)
    if met.open_place:
        raise NotFound(_withheld(series, f"no walk was found that meets {met.open_place}, nor a proof that none does"))
    count = max(2 * found.guessed_from, series.length)
    far = found.guessed_from + max(series.horizon, _CONTACTS_OUTLASTED * met.latest)
    if far > count:
        if far > MAX_TERMS or series.expected_seconds(far) > seconds:
            raise NotFound(_too_far(series, far))
        count = far
    prime = next(usable_primes(series.model, _FRESH_PRIME_BITS))
    try:
        [fresh] = series.residues([prime], count)
    except InputError:  # for want of memory
        raise NotFound(_too_far(series, count)) from None
    assert fresh is not None
    if (place := first_failure(found.differential, found.recurrence, fresh, prime)) is not None:
        raise _Rejected(f"An equation was rejected: it fails at a({place}), counted afresh. Search more terms.")
    nature = decide_nature(found, seconds, {prime: fresh})
    match = match_fresh_count(found.guessed_from, count, prime, series.horizon)
    return with_equations(series, found, nature, match, seconds)


def _require_last_term(series: WalkSeries, last: int) -> None:
    """Zeros are no evidence, so a polynomial needs a proof that no walk arrives later."""
    try:
        later = later_term(series.model, last + 1)
    except Undecided:
        raise NotFound(_withheld(series, f"it is not proved that the terms from a({last + 1}) on are all 0")) from None
    if later is not None:
        raise _Rejected(f"An equation was rejected: it fails at a({later}), where a walk arrives. Search more terms.")


def _too_far(series: WalkSeries, count: int) -> str:
    return _withheld(
        series,
        f"the walks take some {series.horizon:,} {series.unit} to feel the whole model, and the {count:,} terms that "
        "would test it are beyond the budget or the memory",
    )


def _withheld(series: WalkSeries, cause: str) -> str:
    return f"An equation fits all {series.length:,} terms, but is withheld: {cause}."


def of_model(result: Result, model: Model) -> Result:
    """With all that needs no budget. An equation that contradicts a theorem is dropped."""
    dimension = effective_dimension(model)
    if reason := arrival_note(model):
        result = replace(result, notes=(reason, *result.notes))
    return with_theory(replace(result, model=model, group=walk_group(model), effective_dimension=dimension))


def guess(
    terms: Iterable[Rational],
    offset: int = 0,
    *,
    budget: float = DEFAULT_BUDGET,
    expansion: int = 0,
    modulus: int | None = None,
) -> Result:
    """Classifies any sequence of integers or fractions, whose first term is a(offset).

    With a prime `modulus`, the terms and the equations are modulo that prime, and nothing is said of the nature.

    >>> print(guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862]).algebraic)
    t*F^2 - F + 1 = 0
    """
    check_budget(budget)
    expansion = check_expansion(expansion)
    if isinstance(terms, str | bytes | dict | set) or not isinstance(terms, Iterable):
        raise InputError("the terms must be a list of integers or fractions")
    offset = require_integer(offset, "the offset", -MAX_GIVEN, MAX_GIVEN)
    series = GivenSeries(all_to_flint(islice(terms, MAX_GIVEN + 1)), offset)
    if modulus is not None:
        return _with_hint(classify_residues(series.terms, offset, check_modulus(modulus), budget), series)
    found = find_equations(series, budget)
    if isinstance(found, NoEquation):
        result = _with_hint(without_equation(series.terms, offset, found), series)
        return _with_estimate(result, budget, partial(estimate_given, series.terms, offset))
    seconds, match = seconds_for_evidence(budget), match_held_back(found.guessed_from, series.length, found.conditions)
    result = with_equations(series, found, decide_nature(found, seconds, {}), match, seconds)
    return settled(analysed(result, budget, expansion))


def _with_hint(result: Result, series: GivenSeries) -> Result:
    hint = reduction_hint(series.terms, result.modulus) if result.verdict == NO_EQUATION else None
    return replace(result, notes=(*result.notes, hint)) if hint else result
