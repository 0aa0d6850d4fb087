"""Runs each analysis of an equation within its budget. One that has no answer leaves its reason; the others stand."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import log2
from typing import TypeVar

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.precision import own_precision
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.leading_term import asymptotics, doubtful_bits, solution_bits
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.curves import describe_curve
from gpuwalks.closed_forms.factors import factorize
from gpuwalks.closed_forms.transcendental import assemble, solve_order_two
from gpuwalks.errors import InputError
from gpuwalks.models.horizon import horizon_in_steps
from gpuwalks.result import ALGEBRAIC, NO_EQUATION, Result, solution_of
from gpuwalks.result_parts import OWN_STAGES, Analysis, Missing
from gpuwalks.stages.theorems import reconciled

_Answer = TypeVar("_Answer")


@dataclass
class _Attempts:
    budget: float  # seconds, for each
    missing: Missing = field(default_factory=dict)

    def run(self, name: Analysis, work: Callable[[Deadline], _Answer]) -> _Answer | None:
        deadline = Deadline(self.budget, name.replace("_", " "))
        try:
            deadline.check()
            with own_precision():
                return work(deadline)
        except (NotFound, InputError) as reason:  # an InputError is a term that the equations leave open
            self.missing[name] = str(reason)
            return None

    def give_up(self, name: Analysis, reason: str) -> None:
        """Records `reason`, unless the budget would not have let the analysis begin."""

        def refuse(deadline: Deadline) -> None:
            raise NotFound(reason)

        self.run(name, refuse)


def analysed(result: Result, budget: float) -> Result:
    """The result with its asymptotics, and with its curve or factors and their closed form."""
    if result.verdict == NO_EQUATION:
        return result
    attempts, solution = _Attempts(budget), solution_of(result)
    doubt = doubtful_bits(_input_bits(result, solution)) if budget else 0
    growth = attempts.run(
        "asymptotics", lambda deadline: asymptotics(solution, deadline, result.algebraic, bool(result.minimal), doubt)
    )
    if result.verdict == ALGEBRAIC:
        solved = _with_curve(result, solution, attempts)
    else:
        solved = _with_factors(result, solution, attempts)
    attempts.missing |= {name: reason for name, reason in result.missing.items() if name in OWN_STAGES}
    return reconciled(replace(solved, asymptotics=growth, missing=attempts.missing))


def _input_bits(result: Result, solution: Solution) -> float:
    """For walks, the size of a count at the horizon: no part of the model is rarer than a single such walk."""
    if result.model:
        return horizon_in_steps(result.model) * log2(
            max(result.model.denominator, sum(result.model.whole_weights.values()))
        )
    return solution_bits(solution)


def _with_curve(result: Result, solution: Solution, attempts: _Attempts) -> Result:
    equation = result.algebraic
    if equation is None:
        attempts.give_up("curve", "the polynomial is not known")
        attempts.give_up("closed_form", "the polynomial is not known")
        return replace(result, curve=None, closed_form=None)
    return replace(
        result,
        curve=attempts.run("curve", lambda deadline: describe_curve(equation, solution, deadline)),
        closed_form=attempts.run("closed_form", lambda deadline: _in_radicals(equation, solution, deadline)),
    )


def _in_radicals(equation: AlgebraicEquation, solution: Solution, deadline: Deadline) -> str:
    from gpuwalks.closed_forms.radicals import in_radicals  # loads SymPy, which a budget of 0 need not wait for

    return in_radicals(equation, solution, deadline)


def _with_factors(result: Result, solution: Solution, attempts: _Attempts) -> Result:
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
