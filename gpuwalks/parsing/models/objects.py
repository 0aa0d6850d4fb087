"""Steps and points from Python's collections, NumPy's arrays and SymPy's matrices. Neither library is imported."""

import re
from collections.abc import ItemsView, Iterable, Set
from fractions import Fraction
from itertools import islice
from math import isfinite, prod
from numbers import Rational, Real
from typing import Any

from gpuwalks.models.model import MAX_STEPS, Weight
from gpuwalks.models.space import MAX_DIMENSION, Point
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.doubts import flat_doubt, matrix_notes
from gpuwalks.parsing.models.limits import TOO_MANY_STEPS, Unreadable, bounded
from gpuwalks.parsing.models.names import COMPASS


def is_expression(value: object) -> bool:
    """Anything of SymPy's but its numbers, collections and matrices."""
    return (
        bool(getattr(value, "free_symbols", None)) and not isinstance(value, Iterable) and not hasattr(value, "shape")
    )


def printed(value: Any) -> str:
    """Text, or SymPy's expression as text."""
    if not isinstance(value, str) and not is_expression(value):
        raise Unreadable(f"expected text or a SymPy expression, not {type(value).__name__}")
    try:
        if getattr(value, "rel_op", None):  # an equation prints as Eq(x, y)
            return f"{value.lhs} {value.rel_op} {value.rhs}"
        return str(value.as_expr() if getattr(value, "is_Poly", False) else value)
    except (ValueError, RecursionError):  # a number or a nesting that Python refuses to print
        raise Unreadable("it is too large") from None


def read_collection(source: Any, notes: list[str]) -> list[tuple[Point, Weight]]:
    """Of a collection of steps, a matrix with a step in each row, or a mapping from steps to weights."""
    if is_mapping(source):
        return [(step, _number(weight)) for key, weight in _members(source.items()) for step in _steps(key)]
    if isinstance(source, ItemsView):
        raise Unreadable("the items of a mapping look like steps in 2D: pass the mapping itself")
    if getattr(source, "is_Matrix", False) and source.rows == 1 < source.cols:
        raise Unreadable("one row may be a step or steps in 1D: pass a list of tuples")
    if not _is_collection(source := _as_lists(source)):
        raise Unreadable(f"expected text, a collection of steps or a polynomial, not {type(source).__name__}")
    members = [_as_lists(member) for member in _members(source)]
    steps = [step for member in members for step in _steps(member)]
    numbers = sum(isinstance(member, Real) for member in members)
    if 0 < numbers < len(members):
        raise Unreadable("it mixes bare numbers and steps: for weights, pass a dict such as {(1,0): 2}")
    if numbers and (doubt := flat_doubt([step[0] for step in steps])):
        notes.append(f"the {numbers} numbers are read as steps in 1D, and not as {doubt}")
    if all(isinstance(member, list) for member in members):
        notes += matrix_notes(steps)
    return [(step, 1) for step in steps]


def _steps(source: Any) -> list[Point]:
    if not isinstance(source, str):
        return [point_of(source)]
    if (text := normalized(source)).lower() in COMPASS:
        return [COMPASS[text.lower()]]
    from gpuwalks.parsing.models.lists import read_points

    return read_points(text, "write a step as (1,0) or NE")


def point_of(source: Any) -> Point:
    """Of a number, a row or a column."""
    source = _as_lists(source)
    if isinstance(source, Set) or is_mapping(source) or getattr(source, "is_FiniteSet", False):
        raise Unreadable(f"a {type(source).__name__} does not keep coordinates in order: use a tuple")
    members = _members(source) if _is_collection(source) else [source]
    if len(members) == 1 and isinstance(members[0], list):
        members = _members(members[0])
    return tuple(whole(member[0] if isinstance(member, list) and len(member) == 1 else member) for member in members)


def whole(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r" *[-+]?[0-9]{1,30} *", value):
        return int(value)
    if (number := _number(value)).denominator != 1:
        raise Unreadable(f"coordinates must be whole numbers, not {value}")
    return int(number)


def _number(value: Any) -> Fraction:
    """A float counts as the decimal that it prints as. True and False are refused."""
    if not isinstance(value, bool):
        if isinstance(value, Rational):
            return bounded(Fraction(int(value.numerator), int(value.denominator)))
        if isinstance(value, Real) and isfinite(value):
            return bounded(Fraction(repr(float(value))))
        if hasattr(value, "__index__") and not _is_collection(value):
            return bounded(Fraction(value.__index__()))
    kind = repr(value) if isinstance(value, float) else type(value).__name__
    raise Unreadable(f"weights must be numbers, and coordinates whole numbers, not {kind}")


def is_mapping(value: object) -> bool:
    """SymPy's Dict is no Mapping, and iterating it would drop the weights."""
    return hasattr(value, "items") and not hasattr(value, "shape") and not isinstance(value, type)


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray | memoryview)


def _members(source: Iterable[Any]) -> list[Any]:
    members = list(islice(source, MAX_STEPS + 1))  # it may never end
    if len(members) > MAX_STEPS:
        raise Unreadable(TOO_MANY_STEPS)
    return members


def _as_lists(source: Any) -> Any:
    """Iterating would flatten a SymPy matrix, and give the column names of a data frame."""
    shape = getattr(source, "shape", None)
    if not isinstance(shape, tuple) or isinstance(source, memoryview):
        return source
    if prod(shape) > MAX_STEPS * MAX_DIMENSION:
        raise Unreadable(TOO_MANY_STEPS)
    if hasattr(source, "to_numpy"):
        if len(shape) == 1 and list(getattr(source, "index", range(shape[0]))) != list(range(shape[0])):
            raise Unreadable("a series with labels may hold steps or weights: pass a list or a dict")
        source = source.to_numpy()
    return source.tolist() if hasattr(source, "tolist") else source
