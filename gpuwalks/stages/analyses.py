"""All that follows from an equation: its asymptotics and its formulas."""

from dataclasses import replace
from math import log2

from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.laws import asymptotic_laws
from gpuwalks.asymptotics.leading_term import doubtful_bits, solution_bits
from gpuwalks.asymptotics.periodic_poles import EXACT_METHOD
from gpuwalks.asymptotics.waves import Laws
from gpuwalks.models.horizon import horizon_in_steps
from gpuwalks.result import NO_EQUATION, Result, solution_of
from gpuwalks.result_parts import OWN_STAGES
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.solving import with_formulas
from gpuwalks.stages.theorems import reconciled


def analysed(result: Result, budget: float, expansion: int = 0) -> Result:
    """The result with its asymptotics, and with its curve or factors and their closed form."""
    if result.verdict == NO_EQUATION:
        return result
    attempts, solution = Attempts(budget), solution_of(result)
    doubt = doubtful_bits(_input_bits(result, solution)) if budget else 0
    laws = attempts.run(
        "asymptotics",
        lambda deadline: asymptotic_laws(solution, deadline, result.algebraic, bool(result.minimal), doubt, expansion),
    ) or Laws(None)
    if laws.form and not laws.asymptotics:
        attempts.missing["asymptotics"] = laws.reason
    solved = with_formulas(replace(result, notes=(*result.notes, *_shortfall(laws, expansion))), solution, attempts)
    attempts.missing |= {name: reason for name, reason in result.missing.items() if name in OWN_STAGES}
    return reconciled(
        replace(solved, asymptotics=laws.asymptotics, asymptotic_form=laws.form, missing=attempts.missing)
    )


def _shortfall(laws: Laws, wanted: int) -> list[str]:
    if laws.form:
        found = len(laws.form["terms"]) - 1
    else:
        found = len(laws.asymptotics.get("expansion", ())) if laws.asymptotics else wanted
    if found >= wanted:
        return []
    is_exact = laws.asymptotics and laws.asymptotics["method"] == EXACT_METHOD
    return [f"Later terms: {found} found, of {wanted} asked for. {'No more' if is_exact else 'More may'} exist."]


def _input_bits(result: Result, solution: Solution) -> float:
    """For walks, the size of a count at the horizon: no part of the model is rarer than a single such walk."""
    if result.model:
        return horizon_in_steps(result.model) * log2(
            max(result.model.denominator, sum(result.model.whole_weights.values()))
        )
    return solution_bits(solution)
