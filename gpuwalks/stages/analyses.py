"""All that follows from an equation: its asymptotics and its formulas."""

from dataclasses import replace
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
from gpuwalks.budget import Deadline
from gpuwalks.models.horizon import horizon_in_steps
from gpuwalks.result import NO_EQUATION, Result, solution_of
from gpuwalks.result_parts import OWN_STAGES
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.solving import with_formulas


def analysed(result: Result, budget: float, expansion: int = 0) -> Result:
    """The result with its asymptotics, and with its curve or factors and their closed form."""
    if result.verdict == NO_EQUATION:
        return result
    attempts, solution = Attempts(budget), solution_of(result)
    laws = attempts.run("asymptotics", lambda deadline: _laws(result, solution, expansion, deadline)) or Laws(None)
    if laws.form and not laws.asymptotics:
        attempts.missing["asymptotics"] = laws.reason
    solved = with_formulas(replace(result, notes=(*result.notes, *_shortfall(laws, expansion))), solution, attempts)
    attempts.missing |= {name: reason for name, reason in result.missing.items() if name in OWN_STAGES}
    return replace(solved, asymptotics=laws.asymptotics, asymptotic_form=laws.form, missing=attempts.missing)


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


def _shortfall(laws: Laws, wanted: int) -> list[str]:
    if (found := laws.later_terms) >= wanted or not (laws.asymptotics or laws.form):
        return []
    is_exact = laws.asymptotics and laws.asymptotics["method"] == EXACT_METHOD
    return [f"Later terms: {found} found, of {wanted} asked for. {'No more' if is_exact else 'More may'} exist."]


def _input_bits(result: Result, solution: Solution) -> float:
    """For walks, the size of a count at the horizon: no part of the model is rarer than a single such walk."""
    exponents = exponent_bits(solution.differential)
    if model := result.model:
        return max(exponents, horizon_in_steps(model) * log2(max(model.denominator, sum(model.whole_weights.values()))))
    return number_bits(solution) + exponents
