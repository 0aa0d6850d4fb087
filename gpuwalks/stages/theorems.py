"""Adds what theorems say to a result, and holds its guesses against them."""

from dataclasses import replace
from fractions import Fraction

from gpuwalks.algebra.precision import own_precision
from gpuwalks.asymptotics.digits import last_place
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.guessing.outcomes import Obstacle
from gpuwalks.result import ALGEBRAIC, BY_THEOREM, NO_EQUATION, TRANSCENDENTAL, Result
from gpuwalks.result_parts import Asymptotics, Growth, Missing
from gpuwalks.stages.growth import TRIANGLE_DIGITS, growth_of
from gpuwalks.theory.nature.decide import theory_of

_DOUBTFUL_NOTES = (  # how the notes on a verdict that does not follow from the equation begin, in any release
    "The series may be algebraic or not.",
    "That the series is",
    "The verdict rests on",
    "No polynomial was found and",
    "The last two sieves test for",
)


def with_theory(result: Result) -> Result:
    assert result.model
    with own_precision():
        return reconciled(replace(result, theory=theory_of(result.model)))


def with_growth(result: Result, budget: float, digits: int = TRIANGLE_DIGITS) -> Result:
    """`missing` says why there is none, or why it is incomplete."""
    assert result.model
    deadline, growth = Deadline(budget, "growth"), None
    shortfall: object
    try:
        deadline.check()
        with own_precision():
            growth, shortfall = growth_of(result.model, deadline, digits)
    except NotFound as reason:
        shortfall = reason
    missing: Missing = {name: reason for name, reason in result.missing.items() if name != "growth"}
    if shortfall:
        missing["growth"] = str(shortfall)
    return replace(result, growth=growth, missing=missing)


def reconciled(result: Result) -> Result:
    """A theorem overrules a guess, and a guess overrules what is only expected."""
    if result.verdict == NO_EQUATION:
        return result
    if conflict := _conflict(result):
        return without_equations(result, conflict)
    if result.growth and result.asymptotics and not agree(result.growth, result.asymptotics):
        reason = "the expected growth differs from that of the guessed equation"
        result = replace(result, growth=None, missing={**result.missing, "growth": reason})
    is_algebraic = result.theory and result.theory["series"] in ("rational", "algebraic")
    if is_algebraic and (result.verdict != ALGEBRAIC or result.verdict_basis == "p-curvature"):
        return _algebraic_by_theorem(result)
    return result


def _algebraic_by_theorem(result: Result) -> Result:
    notes = tuple(note for note in result.notes if not note.startswith(_DOUBTFUL_NOTES))
    note = "The series is algebraic by theorem, but its polynomial was not found."
    return replace(result, verdict=ALGEBRAIC, verdict_basis=BY_THEOREM, notes=(note, *notes))


def _conflict(result: Result) -> str | None:
    series = result.theory["series"] if result.theory else None
    if series == "not-d-finite":
        return "by theorem, the series is not D-finite"
    is_transcendental = result.verdict == TRANSCENDENTAL and result.verdict_basis != "p-curvature"
    if series in ("rational", "algebraic") and is_transcendental and result.minimal:
        return f"its series is transcendental, and by theorem this one is {series}"
    if series == "rational" and result.minimal and result.differential and result.differential.order > 1:
        return "its series is not rational, and by theorem this one is"
    growth, asymptotics = result.growth, result.asymptotics
    if growth and asymptotics and growth["status"] == "theorem" and not agree(growth, asymptotics):
        return f"its terms grow like {asymptotics['rho']}^n n^({asymptotics['alpha']}), and by theorem these do not"
    return None


def agree(growth: Growth, asymptotics: Asymptotics) -> bool:
    """On all digits that they both have."""
    decimals = growth["rho_decimal"], asymptotics["rho_decimal"]
    if abs(Fraction(decimals[0]) - Fraction(decimals[1])) > 2 * max(map(last_place, decimals)):
        return False
    alpha = growth["alpha_decimal"]
    if alpha is None:
        return True
    allowed = 0 if alpha == "0" else last_place(alpha)
    return asymptotics["beta"] == 0 and abs(Fraction(alpha) - Fraction(asymptotics["alpha"])) <= allowed


def without_equations(result: Result, cause: str) -> Result:
    """No shape counts as ruled out, since one did fit."""
    kept: Missing = {name: reason for name, reason in result.missing.items() if name == "growth"}
    return Result(
        NO_EQUATION,
        result.terms,
        result.searched_terms,
        model=result.model,
        group=result.group,
        effective_dimension=result.effective_dimension,
        theory=result.theory,
        growth=result.growth,
        missing={**kept, "equations": Obstacle.REJECTED.value},
        notes=(f"An equation fits the terms, but is dropped: {cause}. Search more terms.",),
    )
