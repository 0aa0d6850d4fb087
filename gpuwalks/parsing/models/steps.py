"""Step sets from any notation, checked against what can be counted."""

import logging
from collections.abc import Iterable
from math import lcm
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import MAX_STEPS, Weights, summed_weights
from gpuwalks.models.space import MAX_DIMENSION, Point, format_point
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.limits import MAX_DIGITS, MAX_STEP_LENGTH
from gpuwalks.parsing.models.messages import reading
from gpuwalks.parsing.models.objects import is_sympy, printed, step_tree
from gpuwalks.parsing.models.polynomials import read_polynomial
from gpuwalks.parsing.models.shapes import WeightedSteps, steps_of
from gpuwalks.parsing.models.step_text import read_step_text
from gpuwalks.parsing.models.tokens import Cursor


def log_notes(notes: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("gpuwalks").warning("%s", note)


def read_steps(source: Any, notes: list[str]) -> Weights:
    """The steps, sorted, of any form in docs/models.md.

    Where the source could mean other steps, `notes` gets a line that says how it is read. Raises InputError if it
    cannot be read, or is beyond a limit.

    >>> read_steps("x + 2 + 1/x", [])
    (((-1,), 1), ((0,), 2), ((1,), 1))
    """
    with reading("the step set", source):
        weighted = _weighted_steps(source, notes)
    _check_steps([step for step, _ in weighted])
    return _checked_weights(weighted)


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


def _checked_weights(weighted: WeightedSteps) -> Weights:
    denominator = 1
    for step, weight in sorted(weighted):
        if weight < 0:
            raise InputError(
                f"the step {format_point(step)} has the weight {excerpt(weight)}; weights must be positive"
            )
        denominator = lcm(denominator, weight.denominator)
        if denominator >= 10**MAX_DIGITS:
            raise InputError(f"the common denominator of the weights has more than the limit of {MAX_DIGITS} digits")
    totals = summed_weights(weighted)
    if not totals:
        raise InputError("the step set is empty")
    if any(weight.numerator >= 10**MAX_DIGITS for _, weight in totals):
        raise InputError(f"the weights of one step add up to more than the limit of {MAX_DIGITS} digits")
    return totals
