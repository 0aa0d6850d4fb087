"""The formulas for a series and its terms: from its curve, or from the factors of its operator."""

from dataclasses import replace

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotFound, OutOfTime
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


def with_formulas(result: Result, solution: Solution, attempts: Attempts) -> Result:
    result = _with_term_forms(result, solution, attempts.budget)
    if result.verdict == ALGEBRAIC:
        return _with_curve(result, solution, attempts)
    return _with_factors(result, solution, attempts)


def _with_term_forms(result: Result, solution: Solution, budget: float) -> Result:
    """Most sequences have none of these forms, so no reason for that is kept."""
    run = Attempts(budget).run
    equation, linear = result.algebraic, None
    if equation and equation.order == 1:
        linear = run("closed_form", lambda deadline: linear_recurrence(equation, solution, deadline))
    found = run("closed_form", lambda deadline: sections(solution, deadline))
    if found is None or (linear and found.step > 1):  # sums of cosines would only obscure a rational series
        return replace(result, linear_recurrence=linear, term_formula=None, pfq=None)
    return replace(
        result,
        linear_recurrence=linear,
        term_formula=run("closed_form", lambda deadline: term_formula(found, deadline)),
        pfq=run("closed_form", lambda deadline: as_pfq(found)),
    )


def _with_curve(result: Result, solution: Solution, attempts: Attempts) -> Result:
    equation = result.algebraic
    curve = None
    if equation:
        curve = attempts.run("curve", lambda deadline: describe_curve(equation, solution, deadline))
    else:
        attempts.give_up("curve", "the polynomial is not known")
    closed_form = attempts.run("closed_form", lambda deadline: _in_radicals(equation, solution, deadline))
    return replace(result, curve=curve, closed_form=closed_form)


def _in_radicals(equation: AlgebraicEquation | None, solution: Solution, deadline: Deadline) -> AnyFormula:
    """From the polynomial, or else from factors of order 1: a sum of a few roots can have a huge polynomial."""
    from gpuwalks.closed_forms.radicals import MAX_LAYER_DEGREE, in_radicals  # a budget of 0 need not wait for SymPy

    try:
        if equation is None:
            raise NotFound("the polynomial is not known")
        if (
            solution.differential.order == 1 and equation.order > MAX_LAYER_DEGREE
        ):  # powers read better than nested roots
            return assemble(solution, [solution.differential], None, deadline)
        return in_radicals(equation, solution, deadline)
    except OutOfTime:
        raise
    except NotFound:
        factors = factorize(solution.differential, deadline, any_order=False).factors
        deadline.check()
        if any(factor.order != 1 for factor in factors):
            raise
    return assemble(solution, factors, None, deadline)


def _with_factors(result: Result, solution: Solution, attempts: Attempts) -> Result:
    """A closed form needs factors of order 1, and at most one of order 2 that a 2F1 solves."""
    found = attempts.run("factors", lambda deadline: factorize(solution.differential, deadline))
    factors = found.factors if found else ()
    larger = [factor for factor in factors if factor.order > 1]

    gauge = None
    if not found:
        attempts.give_up("hypergeometric", "the factors are not known")
    elif [factor.order for factor in larger] != [2]:
        attempts.give_up("hypergeometric", "the factors are not one of order 2 and others of order 1")
    else:
        gauge = attempts.run("hypergeometric", lambda deadline: solve_order_two(larger[0], deadline))

    closed_form = None
    if factors and (gauge or not larger):
        closed_form = attempts.run("closed_form", lambda deadline: assemble(solution, factors, gauge, deadline))
    else:
        attempts.give_up("closed_form", "not every factor was solved")

    return replace(
        result,
        factors=factors or None,
        factors_irreducible=found.irreducible if found else None,
        hypergeometric=gauge.pullback.to_dict() if gauge else None,
        closed_form=closed_form,
    )
