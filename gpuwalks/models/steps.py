"""Step sets from any notation, checked against what can be counted."""

import logging
from collections.abc import Iterable
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import Weights
from gpuwalks.models.notation.characters import normalized
from gpuwalks.models.notation.limits import MAX_DIGITS, MAX_STEP_LENGTH, MAX_STEPS
from gpuwalks.models.notation.messages import reading
from gpuwalks.models.notation.objects import is_sympy, printed, step_tree
from gpuwalks.models.notation.polynomials import read_polynomial
from gpuwalks.models.notation.shapes import WeightedSteps, steps_of
from gpuwalks.models.notation.step_text import read_step_text, unit_steps
from gpuwalks.models.notation.tokens import Cursor
from gpuwalks.models.space import MAX_DIMENSION, Point, format_point

__all__ = ["StepSet", "log_notes", "read_steps", "step_set", "unit_steps"]


class StepSet(NamedTuple):
    """A model's `steps` and `weights`."""

    steps: tuple[Point, ...]
    weights: Weights = ()


def log_notes(notes: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("gpuwalks").warning("%s", note)


def read_steps(source: Any, notes: list[str]) -> StepSet:
    """The steps, sorted, of any form in docs/models.md.

    Where the source could mean other steps, `notes` gets a line that says how it is read. Raises InputError if it
    cannot be read, or is beyond a limit.

    >>> read_steps("x + 2 + 1/x", []).steps
    ((-1,), (0,), (0,), (1,))
    """
    with reading("the step set", source):
        weighted = _weighted_steps(source, notes)
    _check_steps([step for step, _ in weighted])
    return step_set(weighted)


def _weighted_steps(source: Any, notes: list[str]) -> WeightedSteps:
    if isinstance(source, str):
        return read_step_text(source, notes)
    if _is_sympy_polynomial(source):
        expression = source.as_expr() if getattr(source, "is_Poly", False) else source
        return list(read_polynomial(Cursor(normalized(printed(expression))), [], notes).items())
    return steps_of(step_tree(source, notes), notes)


def _is_sympy_polynomial(source: Any) -> bool:
    """Anything of SymPy's but its collections and matrices. It is read from its printed form."""
    return is_sympy(source) and not isinstance(source, Iterable) and not hasattr(source, "tolist")


def _check_steps(steps: list[Point]) -> None:
    dimensions = sorted({len(step) for step in steps})
    if len(dimensions) > 1:
        raise InputError(f"the steps mix dimensions {' and '.join(map(str, dimensions))}")
    if dimensions == [0]:
        raise InputError(f"the steps have 0 coordinates; dimensions 1 to {MAX_DIMENSION} are supported")
    if len(steps) > MAX_STEPS:
        raise InputError(f"there are {len(steps):,} steps; the limit is {MAX_STEPS:,}")
    if any(abs(value) > MAX_STEP_LENGTH for step in steps for value in step):
        raise InputError(f"a step is longer than the limit of {MAX_STEP_LENGTH:,}")


def step_set(weighted: WeightedSteps) -> StepSet:
    """A step of weight k is listed k times, where that makes no more steps than may be listed."""
    totals: dict[Point, Fraction] = {}
    denominator = 1
    for step, weight in sorted(weighted):
        if weight < 0:
            raise InputError(
                f"the step {format_point(step)} has the weight {excerpt(weight)}; weights must be positive"
            )
        denominator = lcm(denominator, weight.denominator)
        if denominator >= 10**MAX_DIGITS:
            raise InputError(f"the common denominator of the weights has more than the limit of {MAX_DIGITS} digits")
        if weight:
            totals[step] = totals.get(step, 0) + weight
    if not totals:
        raise InputError("the step set is empty")
    if any(weight.numerator >= 10**MAX_DIGITS for weight in totals.values()):
        raise InputError(f"the weights of one step add up to more than the limit of {MAX_DIGITS} digits")
    whole = {step: int(weight) for step, weight in totals.items() if weight.denominator == 1}
    if len(whole) == len(totals) and sum(whole.values()) <= MAX_STEPS:
        return StepSet(tuple(step for step, weight in whole.items() for _ in range(weight)))
    return StepSet(tuple(totals), tuple((totals | whole).items()))
