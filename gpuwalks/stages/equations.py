"""Guesses the equations of a series, and tests them on terms that they were not guessed from."""

from dataclasses import replace

from gpuwalks.budget import seconds_for_evidence
from gpuwalks.counting.count import MAX_TERMS
from gpuwalks.counting.exact import usable_primes
from gpuwalks.counting.series import WalkSeries
from gpuwalks.errors import InputError
from gpuwalks.guessing.equations import find_equations, nothing_but_exclusions
from gpuwalks.guessing.outcomes import Equations, NoEquation, Obstacle
from gpuwalks.guessing.series import GivenSeries
from gpuwalks.models.contacts import contacts, last_term, later_term
from gpuwalks.models.effort import Undecided
from gpuwalks.modular import Residues
from gpuwalks.result import ALGEBRAIC, BY_THEOREM, SHOWN_TERMS, UNDECIDED, Result
from gpuwalks.sieves.match import first_failure, match_fresh_count, match_held_back
from gpuwalks.stages.evidence import with_equations, without_equation
from gpuwalks.stages.findings import Findings, Note
from gpuwalks.stages.nature import decide_nature
from gpuwalks.stages.residues import reduction_hint
from gpuwalks.stages.theorems import is_algebraic_by_theorem

_FRESH_PRIME_BITS = 29  # the guesser's primes have 31, so this one had no part in the guess
_CONTACTS_OUTLASTED = 2  # the fresh count goes on for so many times the length of the latest


class _Unconfirmed(Exception):
    """The equations failed on a later term, or could not be tested far enough."""

    def __init__(self, obstacle: Obstacle, note: Note) -> None:
        self.obstacle, self.note = obstacle, note


def given_equations(series: GivenSeries, budget: float) -> Findings:
    found = find_equations(series, budget)
    if isinstance(found, NoEquation):
        return without_equation(series.terms, found, reduction_hint(series.terms, None))
    seconds, match = seconds_for_evidence(budget), match_held_back(found.guessed_from, series.length, found.conditions)
    return with_equations(series, found, decide_nature(found, seconds, {}), match, seconds)


def walk_equations(result: Result, series: WalkSeries, budget: float) -> Findings:
    """`result` has what theorems say."""
    found, notes = find_equations(series, budget), []
    if isinstance(found, Equations):
        try:
            return _confirmed(result, series, found, seconds_for_evidence(budget))
        except _Unconfirmed as failure:
            found, notes = nothing_but_exclusions(series, "", failure.obstacle), [failure.note]
    if series.length < series.horizon:
        notes.append(Note("short search", horizon=series.horizon, unit=series.unit))
    return without_equation(series.exact(SHOWN_TERMS), found, notes)


def _confirmed(result: Result, series: WalkSeries, found: Equations, seconds: float) -> Findings:
    if found.recurrence.order == 0:
        _require_last_term(series, max(found.recurrence.undetermined(0), default=-1))
    prime, fresh = _fresh_count(series, found.guessed_from, seconds)
    if (place := first_failure(found.differential, found.recurrence, fresh, prime)) is not None:
        raise _Unconfirmed(Obstacle.REJECTED, Note("fails afresh", place=place))
    nature = decide_nature(found, seconds, {prime: fresh})
    if is_algebraic_by_theorem(result) and (nature.verdict == UNDECIDED or nature.basis == "p-curvature"):
        nature = replace(nature, verdict=ALGEBRAIC, basis=BY_THEOREM, notes=(Note("algebraic by theorem"),))
    match = match_fresh_count(found.guessed_from, len(fresh), prime, series.horizon)
    return with_equations(series, found, nature, match, seconds)


def _fresh_count(series: WalkSeries, guessed_from: int, seconds: float) -> tuple[int, Residues]:
    """A new prime, and the terms modulo it, well past those that were guessed from and past every contact."""
    met = contacts(series.model)
    if met.open_place:
        raise _withheld(series, Note("open contact", place=met.open_place))
    usual = max(2 * guessed_from, series.length)
    # Where the walks cannot go on for ever, the slowest ones can break an equation in the very last term.
    count = max(
        usual, guessed_from + max(series.horizon, _CONTACTS_OUTLASTED * met.latest, last_term(series.model) or 0)
    )
    too_far = _withheld(series, Note("too far to test", horizon=series.horizon, unit=series.unit, count=count))
    if count > usual and (count > MAX_TERMS or series.expected_seconds(count) > seconds):
        raise too_far
    prime = next(usable_primes(series.model, _FRESH_PRIME_BITS))
    try:
        [fresh] = series.residues([prime], count)
    except InputError:  # for want of memory
        raise too_far from None
    assert fresh is not None
    return prime, fresh


def _require_last_term(series: WalkSeries, last: int) -> None:
    """Zeros are no evidence, so a polynomial needs a proof that no walk arrives later."""
    try:
        later = later_term(series.model, last + 1)
    except Undecided:
        raise _withheld(series, Note("zeros not proved", place=last + 1)) from None
    if later is not None:
        raise _Unconfirmed(Obstacle.REJECTED, Note("late arrival", place=later))


def _withheld(series: WalkSeries, cause: Note) -> _Unconfirmed:
    return _Unconfirmed(Obstacle.WITHHELD, Note("withheld", terms=series.length, cause=cause))
