"""From a series to its equations, or to what is ruled out: for each prime, for each witness, one pass of steps."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

from gpuwalks.algebra.operators import Recurrence
from gpuwalks.budget import DEFAULT_BUDGET, Deadline, NotFound, OutOfTime, seconds_for_equations
from gpuwalks.guessing import trust
from gpuwalks.guessing.differential import find_operator, minimize
from gpuwalks.guessing.extended import ExtendedSeries, Unlucky
from gpuwalks.guessing.finite import finite_equations
from gpuwalks.guessing.outcomes import Equations, NoEquation, Obstacle
from gpuwalks.guessing.polynomial import PolynomialSearch
from gpuwalks.guessing.recurrence import find_recurrence
from gpuwalks.guessing.screening import FEW_TERMS, Screening
from gpuwalks.guessing.search import Break, Witness, scan
from gpuwalks.guessing.series import Series
from gpuwalks.guessing.support import Support
from gpuwalks.modular import Residues

_MOST_PRIMES = 4  # a second is needed only where the first divides something in the input
_MOST_WITNESSES = 16  # they come smallest first, and a true one is smaller than those that fit by chance
_TELLING_TERMS = 64  # two witnesses that go on alike for so long stand for the same series
_EXACT_TERMS = 18  # to check, past the leading zeros; a series gives more where it has them


class _Broken(Unlucky):
    """An equation fails on an exact term."""

    def __init__(self, found: Break) -> None:
        self.found = found


@dataclass
class _Failure:
    """Why no witness modulo one prime led to equations."""

    unlucky: bool = False  # another prime might do better
    broken: Break | None = None
    reason: str | None = None
    obstacle: Obstacle | None = None


def find_equations(series: Series, budget: float = DEFAULT_BUDGET) -> Equations | NoEquation:
    """Equations that hold on all terms of the series.

    >>> from flint import fmpz
    >>> from gpuwalks.guessing.series import GivenSeries
    >>> print(find_equations(GivenSeries([fmpz(3**n + 1) for n in range(20)])).recurrence)
    a(n+2) - 4*a(n+1) + 3*a(n) = 0
    """
    seconds, failure = seconds_for_equations(budget), _Failure()
    # Each clock starts when it is first needed, and runs on through all primes and witnesses.
    searching = cache(lambda: Deadline(2 * seconds))
    lifting = cache(lambda: Deadline(seconds, "lifting the equations"))
    for attempt in range(_MOST_PRIMES):
        prime, residues = series.screen(attempt)
        if finite := finite_equations(series, residues):
            return finite
        screening = Screening(series, residues, prime, searching())
        try:
            found = _try_witnesses(screening, lifting)
        except OutOfTime as reason:
            return screening.no_equation(f"Not every equation was tried on all terms: {reason}.", Obstacle.OUT_OF_TIME)
        if isinstance(found, Equations):
            return found
        broken_alike = found.broken is not None and found.broken == failure.broken  # so the term is to blame
        failure = found
        if broken_alike or failure.obstacle is Obstacle.NOT_LIFTED or not failure.unlucky:
            break
    note = failure.reason if failure.obstacle else screening.explain(failure.broken, failure.reason)
    return screening.no_equation(note, failure.obstacle)


def _try_witnesses(screening: Screening, lifting: Callable[[], Deadline]) -> Equations | _Failure:
    failure = _Failure()
    tried: set[tuple[bytes, int | None]] = set()
    for witness in islice(screening.search.witnesses(), _MOST_WITNESSES):
        try:
            trust.require_predicted_bits(screening, witness)
            conditions = trust.witness_conditions(screening, witness)
            sequel = witness.extend(screening.inner, len(screening.inner) + _TELLING_TERMS, screening.prime).tobytes()
            if (sequel, conditions) not in tried:
                tried.add((sequel, conditions))
                return _from_witness(screening, witness, conditions, lifting())
        except trust.Untested as reason:
            failure.reason = failure.reason or str(reason)
        except _Broken as error:
            failure.unlucky, failure.broken = True, error.found
        except Unlucky:
            failure.unlucky = True
        except NotFound as reason:
            failure.reason = f"An equation shows modulo a prime, but it was not found exactly: {reason}."
            failure.obstacle = Obstacle.NOT_LIFTED if isinstance(reason, OutOfTime) else Obstacle.TOO_LARGE
            break
    return failure


def _from_witness(screening: Screening, witness: Witness, conditions: int | None, deadline: Deadline) -> Equations:
    """The pass. Each step takes what those before it gave, and may refuse the witness by raising."""
    series, support = screening.series, screening.support
    extended = ExtendedSeries(series, support, witness, screening.residues, screening.prime)
    exact = series.exact(support.skipped + _EXACT_TERMS)

    multiple = find_operator(extended, deadline)
    extended.rely_on(multiple)
    operator, minimal = minimize(multiple, extended, deadline.seconds)
    differential = support.differential(operator)
    derived = differential.to_recurrence()
    _check_exactly(derived, series.offset - derived.order, exact, series.offset)

    recurrence, passed_over = find_recurrence(extended, operator, multiple, deadline)
    _check_exactly(recurrence, recurrence.valid_from, exact, series.offset)

    trust.require_early_start(screening, recurrence)
    conditions = trust.enough_conditions(screening, operator, conditions)
    polynomial = PolynomialSearch(extended, operator, exact[support.skipped :: support.stride])
    guessed_from = support.span(witness.terms)
    return Equations(differential, recurrence, guessed_from, minimal, polynomial, conditions, passed_over)


def _check_exactly(recurrence: Recurrence, first: int, terms: list[Any], offset: int) -> None:
    wrong = [n for n, residual in enumerate(recurrence.residuals(terms, offset, first), first) if residual != 0]
    if wrong:
        # One wrong term spoils the equations from where it is the newest to where it is the oldest.
        place, end = wrong[0] + recurrence.order, offset + len(terms)
        raise _Broken(Break.of(place, max(place, wrong[-1]), end - recurrence.order))


def nothing_but_exclusions(series: Series, note: str, obstacle: Obstacle = Obstacle.WITHHELD) -> NoEquation:
    """For a series whose equation has failed a later test."""
    prime, residues = series.screen(0)
    deadline = Deadline(2 * seconds_for_equations(DEFAULT_BUDGET))
    return Screening(series, residues, prime, deadline).no_equation(note, obstacle)


def rule_out(residues: Residues, prime: int) -> NoEquation | None:
    """A quick test for surveys, for which a small prime will do. None means that the sequence needs a closer look."""
    support = Support.of(residues, 0)
    inner = support.take(residues)
    if len(inner) < FEW_TERMS:
        return None
    fits, excluded = scan(inner, prime, Deadline())
    return None if fits else NoEquation(support.excluded(excluded), support.first, len(residues))
