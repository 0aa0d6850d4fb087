"""What theorems say of a model, and how they are held against its guesses."""

from dataclasses import fields
from fractions import Fraction

from gpuwalks.algebra.precision import own_precision
from gpuwalks.asymptotics.digits import last_place
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.guessing.outcomes import Obstacle
from gpuwalks.models.arrival import arrival_note
from gpuwalks.models.simplify import effective_dimension
from gpuwalks.result import ALGEBRAIC, BY_THEOREM, NO_EQUATION, TRANSCENDENTAL, Result
from gpuwalks.result_parts import Asymptotics, Growth
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.findings import Findings, Incomplete, Note
from gpuwalks.stages.growth import growth_of
from gpuwalks.theory.group import walk_group
from gpuwalks.theory.nature.decide import theory_of

_OWING_NOTHING_TO_EQUATIONS = "terms searched_terms offset model group effective_dimension theory growth missing"


def theory_from_steps(result: Result) -> Findings:
    """All that needs no budget."""
    model = result.model
    assert model
    with own_precision():
        theory = theory_of(model)
    arrival = None if result.terms else arrival_note(model)  # a stored result has it already
    return {
        "theory": theory,
        "group": walk_group(model),
        "effective_dimension": effective_dimension(model),
        "notes": [arrival] if arrival else [],
    }


def growth_from_steps(result: Result, budget: float, digits: int) -> Findings:
    def find(deadline: Deadline) -> Growth | Incomplete:
        assert result.model
        growth, shortfall = growth_of(result.model, deadline, digits)
        return Incomplete(growth, shortfall) if shortfall else growth

    return {"growth": Attempts(budget).run("growth", find)}


def is_algebraic_by_theorem(result: Result) -> bool:
    return result.theory is not None and result.theory["series"] in ("rational", "algebraic")


def corrections(result: Result) -> Findings:
    """A theorem overrules a guess, and a guess overrules what is only expected."""
    if result.verdict == NO_EQUATION:
        return {}
    if conflict := _conflict(result):
        return dropped(conflict)
    found: Findings = {}
    if result.growth and result.asymptotics and not agree(result.growth, result.asymptotics):
        found["growth"] = NotFound("the expected growth differs from that of the guessed equation")
    if is_algebraic_by_theorem(result) and (result.verdict != ALGEBRAIC or result.verdict_basis == "p-curvature"):
        found |= {"verdict": ALGEBRAIC, "verdict_basis": BY_THEOREM, "notes": [Note("algebraic by theorem")]}
    return found


def _conflict(result: Result) -> Note | None:
    series = result.theory["series"] if result.theory else None
    if series == "not-d-finite":
        return Note("not D-finite")
    is_transcendental = result.verdict == TRANSCENDENTAL and result.verdict_basis != "p-curvature"
    if is_algebraic_by_theorem(result) and is_transcendental and result.minimal:
        return Note("not algebraic", nature=series)
    if series == "rational" and result.minimal and result.differential and result.differential.order > 1:
        return Note("not rational")
    growth, asymptotics = result.growth, result.asymptotics
    if growth and asymptotics and growth["status"] == "theorem" and not agree(growth, asymptotics):
        return Note("other growth", rho=asymptotics["rho"], alpha=asymptotics["alpha"])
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


def dropped(cause: Note | Exception) -> Findings:
    """Takes back all that rests on the equations. No shape counts as ruled out, since one did fit."""
    blanks = {field.name: None for field in fields(Result) if field.name not in _OWING_NOTHING_TO_EQUATIONS.split()}
    return blanks | {
        "verdict": NO_EQUATION,
        "equations": NotFound(Obstacle.REJECTED.value),
        "notes": [Note("dropped", cause=cause)],
    }
