"""The formulas for a series and its terms: from its curve, or from the factors of its operator."""

from collections.abc import Callable
from typing import Any

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotCovered, NotFound, OutOfTime
from gpuwalks.closed_forms.curves import describe_curve
from gpuwalks.closed_forms.factors import factorize
from gpuwalks.closed_forms.terms.constant_coefficients import linear_recurrence
from gpuwalks.closed_forms.terms.pfq import as_pfq
from gpuwalks.closed_forms.terms.sections import sections
from gpuwalks.closed_forms.terms.term_formula import term_formula
from gpuwalks.closed_forms.transcendental import assemble, solve_order_two
from gpuwalks.result import ALGEBRAIC, Result
from gpuwalks.result_parts import AnyFormula
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.findings import Findings, value_of


def formulas(result: Result, solution: Solution, attempts: Attempts) -> Findings:
    equation, found = result.algebraic, _term_forms(result, solution, attempts)
    if result.verdict != ALGEBRAIC:
        return found | _by_factors(solution, attempts)
    return found | {
        "curve": attempts.run("curve", lambda deadline: describe_curve(_known(equation), solution, deadline)),
        "closed_form": attempts.run("closed_form", lambda deadline: _in_radicals(equation, solution, deadline)),
    }


def _term_forms(result: Result, solution: Solution, attempts: Attempts) -> Findings:
    """Most sequences have none of these forms, so no cause for that is kept."""

    def tried(work: Callable[[Deadline], Any]) -> Any:
        return value_of(attempts.run("closed_form", work))

    equation, linear = result.algebraic, None
    if equation and equation.order == 1:
        linear = tried(lambda deadline: linear_recurrence(equation, solution, deadline))
    found = tried(lambda deadline: sections(solution, deadline))
    if found is None or (linear and found.step > 1):  # sums of cosines would only obscure a rational series
        return {"linear_recurrence": linear, "term_formula": None, "pfq": None}
    return {
        "linear_recurrence": linear,
        "term_formula": tried(lambda deadline: term_formula(found, deadline)),
        "pfq": tried(lambda deadline: as_pfq(found)),
    }


def _known(equation: AlgebraicEquation | None) -> AlgebraicEquation:
    if equation is None:
        raise NotFound("the polynomial is not known")
    return equation


def _in_radicals(equation: AlgebraicEquation | None, solution: Solution, deadline: Deadline) -> AnyFormula:
    """From the polynomial, or else from factors of order 1: a sum of a few roots can have a huge polynomial."""
    from gpuwalks.closed_forms.radicals import MAX_LAYER_DEGREE, in_radicals  # a budget of 0 need not wait for SymPy

    try:
        equation = _known(equation)
        if solution.differential.order == 1 and equation.order > MAX_LAYER_DEGREE:
            return assemble(solution, [solution.differential], None, deadline)  # powers read better than nested roots
        return in_radicals(equation, solution, deadline)
    except OutOfTime:
        raise
    except NotFound:
        factors = factorize(solution.differential, deadline, any_order=False).factors
        deadline.check()
        if any(factor.order != 1 for factor in factors):
            raise
    return assemble(solution, factors, None, deadline)


def _by_factors(solution: Solution, attempts: Attempts) -> Findings:
    """A closed form needs factors of order 1, and at most one of order 2 that a 2F1 solves."""
    found = attempts.run("factors", lambda deadline: factorize(solution.differential, deadline))
    factors = () if isinstance(found, NotFound) else found.factors
    larger = [factor for factor in factors if factor.order > 1]

    def solve(deadline: Deadline) -> Any:
        if not factors:
            raise NotFound("the factors are not known")
        if [factor.order for factor in larger] != [2]:
            raise NotCovered("the factors are not one of order 2 and others of order 1")
        return solve_order_two(larger[0], deadline)

    gauge = attempts.run("hypergeometric", solve)

    def combine(deadline: Deadline) -> AnyFormula:
        if not factors or (larger and isinstance(gauge, NotFound)):
            raise NotFound("not every factor was solved")
        return assemble(solution, factors, value_of(gauge), deadline)

    return {
        "factors": factors or found,
        "factors_irreducible": None if isinstance(found, NotFound) else found.irreducible,
        "hypergeometric": gauge if isinstance(gauge, NotFound) else gauge.pullback.to_dict(),
        "closed_form": attempts.run("closed_form", combine),
    }
