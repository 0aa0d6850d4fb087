"""Step sets from any notation, checked against what can be counted."""

import re
from math import lcm
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import MAX_STEPS, Weight, Weights, summed_weights
from gpuwalks.models.space import MAX_DIMENSION, Point, format_point, unit_steps
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.coordinates import plain_tuples
from gpuwalks.parsing.models.doubts import DIMENSION_BY_BITS
from gpuwalks.parsing.models.limits import MAX_DIGITS, MAX_STEP_LENGTH, TOO_LARGE, TOO_MANY_STEPS, Unreadable, reading
from gpuwalks.parsing.models.names import COMPASS, MODELS
from gpuwalks.parsing.models.objects import is_expression, printed, read_collection
from gpuwalks.parsing.models.pasted import bare_steps

_FORMS = (
    "write tuples such as (-1,0) (0,-1) (1,1), a polynomial such as xy + 1/x + 1/y, "
    "compass points such as W,S,NE, 8 or 26 bits, or a name such as kreweras or gessel"
)
# Not the U of U=(1,1), nor the t of a transpose.
_VARIABLE = r"(?i)(?<![a-z\\])(?:[xyzu]++|(?<![\^{])(?-i:t))(?![a-z]|[\d_{}]* *:?=)"


def read_steps(source: Any, notes: list[str]) -> Weights:
    """The steps, sorted, of any form in docs/models.md. `notes` gets a line where the source may have a slip.

    >>> read_steps("x + 2 + 1/x", [])
    (((-1,), 1), ((0,), 2), ((1,), 1))
    """
    with reading("the step set", source):
        if isinstance(source, str) or is_expression(source):
            weighted = _from_text(printed(source), notes, is_polynomial=is_expression(source))
        else:
            weighted = read_collection(source, notes)
    _check_steps([step for step, _ in weighted])
    return _checked_weights(weighted)


def _from_text(source: str, notes: list[str], is_polynomial: bool) -> list[tuple[Point, Weight]]:
    text, variables = (source, []) if source in MODELS else bare_steps(normalized(source))
    if is_polynomial or variables or re.search(_VARIABLE, text):
        from gpuwalks.parsing.models.polynomials import read_polynomial

        return read_polynomial(text, variables)
    if steps := _plain_steps(MODELS.get(re.sub(r"[\s_]+", "-", text.lower()), text)):
        return [(step, 1) for step in steps]
    from gpuwalks.parsing.models.lists import read_list

    return read_list(text, _FORMS, notes)


def _plain_steps(text: str) -> list[Point]:
    """Of compass points, bits or several tuples. Digits that all stand apart, as in 0 1 1, are no bits."""
    words = re.findall(r"""[^\s,;()\[\]{}"']+""", text.lower())
    if set(words) <= COMPASS.keys():  # however they are bracketed, these can mean one thing only
        return [COMPASS[word] for word in words]
    if not re.fullmatch(r"[01\s]+", text) or not re.search("[01]{2}", text):
        return steps if len(steps := plain_tuples(text)) > 1 else []
    bits = "".join(words)
    if len(bits) not in DIMENSION_BY_BITS or {len(word) for word in words} == {2}:
        raise Unreadable(
            "bits are one word of 8 or 26 digits; write a pair such as 01 as (0,1), and 1D steps with commas"
        )
    if "1" not in bits:
        raise InputError("the step set is empty")
    return [step for step, bit in zip(unit_steps(DIMENSION_BY_BITS[len(bits)]), bits) if bit == "1"]


def _check_steps(steps: list[Point]) -> None:
    dimensions = sorted(set(map(len, steps)))
    if len(dimensions) > 1:
        raise InputError(f"the steps mix dimensions {' and '.join(map(str, dimensions))}")
    if dimensions and not 1 <= dimensions[0] <= MAX_DIMENSION:
        raise InputError(
            f"the steps have {dimensions[0]} coordinates; dimensions 1 to {MAX_DIMENSION} are supported "
            "(a matrix has one step in each row)"
        )
    if len(steps) > MAX_STEPS:
        raise InputError(TOO_MANY_STEPS)
    if any(abs(value) > MAX_STEP_LENGTH for step in steps for value in step):
        raise InputError(f"a step is longer than the limit of {MAX_STEP_LENGTH:,}")


def _checked_weights(weighted: list[tuple[Point, Weight]]) -> Weights:
    denominator = 1
    for step, weight in sorted(weighted):
        if weight < 0:
            raise InputError(f"weights must be positive, but {format_point(step)} has the weight {excerpt(weight)}")
        denominator = lcm(denominator, weight.denominator)
        if denominator >= TOO_LARGE:
            raise InputError(f"the common denominator of the weights has more than the limit of {MAX_DIGITS} digits")
    totals = summed_weights(weighted)
    if not totals:
        raise InputError("the step set is empty")
    if any(weight.numerator >= TOO_LARGE for _, weight in totals):
        raise InputError(f"the weights of one step add up to more than the limit of {MAX_DIGITS} digits")
    return totals
