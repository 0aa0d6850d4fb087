"""Python's collections, NumPy's arrays and SymPy's matrices as trees of numbers. Neither library is imported."""

from collections.abc import ItemsView, Iterable, Set
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from math import isfinite, prod
from numbers import Rational, Real
from typing import Any

from gpuwalks.errors import InputError
from gpuwalks.models.model import MAX_STEPS
from gpuwalks.models.space import MAX_DIMENSION
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.lists import read_item
from gpuwalks.parsing.models.messages import TOO_MANY_STEPS, Unreadable
from gpuwalks.parsing.models.numbers import bounded
from gpuwalks.parsing.models.tokens import Cursor
from gpuwalks.parsing.models.trees import Group, Item, Number, Weighted


def is_sympy(value: object) -> bool:
    return type(value).__module__.startswith("sympy.")


def printed(value: object) -> str:
    try:
        return str(value)
    except (ValueError, RecursionError):  # a number or a nesting that Python refuses to print
        raise Unreadable("it is too large") from None


def step_tree(source: Any, notes: list[str]) -> Group:
    """A collection of steps, a matrix with a step in each row, or a mapping from steps to weights."""
    if _is_mapping(source):
        pairs = _members(source.items())
        return Group(tuple(Weighted(entry_tree(step), _number(weight, "weights").value) for step, weight in pairs))
    if isinstance(source, ItemsView):
        raise Unreadable("the items of a mapping look like steps in 2D: pass the mapping itself")
    if getattr(source, "is_Matrix", False) and source.rows == 1 and source.cols > 1:
        notes.append("the entries of the one row are read as steps in 1D; for one step, write a list of one tuple")
    source = _as_lists(source)
    if not _is_collection(source):
        raise Unreadable(f"expected text, a collection of steps or a polynomial, not {type(source).__name__}")
    return Group(tuple(map(entry_tree, _members(source))))


def entry_tree(source: Any) -> Item:
    """One step or point."""
    source = _as_lists(source)
    if isinstance(source, Set) or _is_mapping(source) or getattr(source, "is_FiniteSet", False):
        raise Unreadable(f"a {type(source).__name__} does not keep coordinates in order: use a tuple")
    if not _is_collection(source):
        return _scalar(source)
    members = _members(source)
    if len(members) == 1 and isinstance(members[0], list):  # a row vector
        members = _members(members[0])
    # A column vector has its coordinates in lists of one.
    members = [member[0] if isinstance(member, list) and len(member) == 1 else member for member in members]
    return Group(tuple(map(_scalar, members)), is_tuple=not isinstance(source, list))


def _is_mapping(value: object) -> bool:
    """SymPy's Dict is no Mapping, and iterating it would drop the weights."""
    return hasattr(value, "items") and not hasattr(value, "shape") and not isinstance(value, type)


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray | memoryview)


def _members(source: Iterable[Any]) -> list[Any]:
    members = list(islice(source, MAX_STEPS + 1))  # it may never end
    if len(members) > MAX_STEPS:
        raise InputError(TOO_MANY_STEPS)
    return members


def _as_lists(source: Any) -> Any:
    """Iterating would flatten a SymPy matrix, and give the column names of a data frame."""
    shape = getattr(source, "shape", None)
    if not isinstance(shape, tuple) or isinstance(source, memoryview):
        return source
    if prod(shape) > MAX_STEPS * MAX_DIMENSION:
        raise InputError(TOO_MANY_STEPS)
    if hasattr(source, "to_numpy"):
        if len(shape) == 1 and _has_labels(source, shape[0]):
            raise Unreadable("a series with labels may hold steps or weights: pass a list or a dict")
        source = source.to_numpy()
    if getattr(source, "is_Matrix", False) and 1 in shape:  # SymPy's vectors are matrices
        return list(source)
    return source.tolist() if hasattr(source, "tolist") else source


def _has_labels(series: Any, length: int) -> bool:
    positions = range(length)
    return list(getattr(series, "index", positions)) != list(positions)


def _scalar(value: Any) -> Item:
    """A number, or text such as "NE" or "1,0"."""
    if not isinstance(value, str):
        return _number(value, "coordinates")
    item = read_item(Cursor(normalized(value)))
    return replace(item, is_tuple=True) if isinstance(item, Group) else item


def _number(value: Any, role: str) -> Number:
    """A float counts as the decimal that it prints as. True and False are refused."""
    if not isinstance(value, bool):
        if isinstance(value, Rational):
            return Number(bounded(Fraction(int(value.numerator), int(value.denominator))))
        if isinstance(value, Real) and isfinite(value):
            digits = repr(float(value))
            return Number(bounded(Fraction(digits)), "" if float(value).is_integer() else digits)
        if hasattr(value, "__index__") and not _is_collection(value):
            return Number(bounded(Fraction(value.__index__())))
    kind = repr(value) if isinstance(value, float) else type(value).__name__
    raise Unreadable(f"{role} must be whole numbers, not {kind}")
