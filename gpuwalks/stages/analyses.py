"""All that follows from an equation: its asymptotics and its formulas."""

from fractions import Fraction
from math import log2

from flint import arb

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.digits import last_place
from gpuwalks.asymptotics.doubt import doubtful_bits, exponent_bits, is_guessed, number_bits
from gpuwalks.asymptotics.laws import asymptotic_laws
from gpuwalks.asymptotics.periodic_poles import EXACT_METHOD
from gpuwalks.asymptotics.waves import Laws
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.models.horizon import horizon_in_steps
from gpuwalks.result import Result, solution_of
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.findings import Findings, Note
from gpuwalks.stages.solving import formulas


def analysed(result: Result, budget: float, expansion: int = 0) -> Findings:
    """The asymptotics, and the curve or the factors with their closed form."""
    attempts, solution = Attempts(budget), solution_of(result)
    laws = attempts.run("asymptotics", lambda deadline: _laws(result, solution, expansion, deadline))
    found: Findings = {"asymptotics": laws, "asymptotic_form": None}
    if not isinstance(laws, NotFound):
        found = {
            "asymptotics": laws.asymptotics or NotFound(laws.reason),
            "asymptotic_form": laws.form,
            "notes": _shortfall(laws, expansion),
        }
    return found | formulas(result, solution, attempts)


def _laws(result: Result, solution: Solution, later: int, deadline: Deadline) -> Laws:
    doubt = doubtful_bits(_input_bits(result, solution))
    laws = asymptotic_laws(solution, deadline, result.algebraic, bool(result.minimal), doubt, later, _radius(result))
    for law in (laws.asymptotics, laws.form):
        if law:
            law["standing"] = "guessed" if is_guessed(law) else "follows"
    return laws


def _radius(result: Result) -> arb | None:
    """One within which the series converges: the rho from the steps bounds the number of walks, whatever alpha is."""
    if not result.growth:
        return None
    digits = result.growth["rho_decimal"]
    return 1 / arb(to_flint(Fraction(digits) + last_place(digits)))


def _shortfall(laws: Laws, wanted: int) -> list[Note]:
    if laws.later_terms >= wanted:
        return []
    is_exact = laws.asymptotics and laws.asymptotics["method"] == EXACT_METHOD
    return [Note("all later terms" if is_exact else "some later terms", found=laws.later_terms, wanted=wanted)]


def _input_bits(result: Result, solution: Solution) -> float:
    """For walks, the size of a count at the horizon: no part of the model is rarer than a single such walk."""
    exponents = exponent_bits(solution.differential)
    if model := result.model:
        return max(exponents, horizon_in_steps(model) * log2(max(model.denominator, sum(model.whole_weights.values()))))
    return number_bits(solution) + exponents
