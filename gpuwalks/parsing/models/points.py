"""Starts, ends and what a walk avoids: points, lists of points, or conditions."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.ends import normal_end, split_end
from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.point_sets import EVERYWHERE, NOWHERE, PointSet, all_of, any_of, compared, convex_cover, walls_of
from gpuwalks.models.space import MAX_COORDINATE, Point, axis_names, orthant
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.conditions import Chain, Condition, Not, read_condition
from gpuwalks.parsing.models.expressions import RELATIONS
from gpuwalks.parsing.models.limits import MAX_CONDITION_CHARACTERS
from gpuwalks.parsing.models.linear import Form, axis_number
from gpuwalks.parsing.models.lists import UnknownWord, read_item
from gpuwalks.parsing.models.messages import Unreadable, reading
from gpuwalks.parsing.models.objects import entry_tree, is_sympy, printed
from gpuwalks.parsing.models.regions import AVOID, Meaning, as_equations, as_list, condition_text, within_limits
from gpuwalks.parsing.models.shapes import points_of
from gpuwalks.parsing.models.tokens import Cursor
from gpuwalks.parsing.models.trees import Group, Item, all_numbers, whole_numbers, without_column

_START, _END = "the start", "the end"  # the roles of a point, as messages name them
_ADVICE = {
    _START: "write whole numbers such as 1,0",
    _END: "write any, origin, x=0, x=y or x=0,y=2",
    AVOID: "write points such as (1,1) (2,3), or a condition such as y=0, x<=0",
}
_IN_A_CONDITION = {*RELATIONS, "or", "not", "x", "y", "z", "origin"}


def read_start(source: Any, dimension: int) -> Point:
    """A point in any form that `read_end` takes for one. Raises InputError if it leaves a coordinate free."""
    coordinates, ties, finish = split_end(normal_end(_read(source, dimension, _START), dimension, _START), dimension)
    if ties or finish != EVERYWHERE:
        raise InputError(f"the start must be one point: {_ADVICE[_START]}")
    if None in coordinates:
        raise InputError(f"the start gives no value for {axis_names(dimension)[coordinates.index(None)]}")
    return tuple(value for value in coordinates if value is not None)


def read_end(source: Any, dimension: int, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """An end, or a list of ends in words that all hold.

    >>> [str(read_end(end, 2)) for end in ("2y=6", "(1,0)", ["x=y", "y=1"])]
    ['y=3', 'x=1 and y=0', 'x=1 and y=1']
    """
    is_list = isinstance(source, list | tuple) and source and all(map(_is_worded, source))
    return common_end(source if is_list else [source], dimension, limit)


def common_end(sources: Iterable[Any], dimension: int, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """The points that are in all these ends. Raises InputError if their equations contradict each other."""
    points = all_of([_read(source, dimension, _END, limit) for source in sources])
    return normal_end(within_limits(points, _END), dimension, _END)


def read_avoid(source: Any, dimension: int, notes: list[str], limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """A condition, a point, or a list of either: all are avoided.

    >>> print(read_avoid(["y=0, x<=0", (2, 1)], 2, []))
    (x=2 and y=1) or (x<=0 and y=0)
    """
    if isinstance(source, list | tuple | set | frozenset) and not source:
        return NOWHERE
    parts = as_list(source)
    if isinstance(source, list | tuple) and dimension > 1 and all(hasattr(part, "__index__") for part in parts):
        parts = [source]
    sets = []
    for part in parts:
        if isinstance(part, str) or (is_sympy(part) and getattr(part, "free_symbols", None)):
            with reading(AVOID, part):
                sets.append(_avoided(condition_text(part, limit), dimension, notes))
        else:
            sets.append(_read(part, dimension, AVOID))
    avoided = within_limits(any_of(sets), AVOID)
    if avoided == EVERYWHERE:
        raise InputError(f"{AVOID} is the whole lattice")
    return avoided


def _avoided(text: str, dimension: int, notes: list[str]) -> PointSet:
    if text.lower() == "none":
        return NOWHERE
    cursor, meaning = Cursor(text.strip(", ")), Meaning(AVOID, dimension)
    if not _IN_A_CONDITION & {token.text for token in cursor.tokens}:
        return _listed_points(cursor, meaning)
    points = meaning.of(read_condition(text, notes))
    if _is_empty(points):  # as in x=0, x=5
        raise Unreadable("no point satisfies it: a comma means 'and', so write 'or' between the sets to avoid")
    return points


def _is_empty(points: PointSet) -> bool:
    """Whether it has not even a point with fractions. An unknown is the positive or the negative part of an axis."""
    for walls in map(walls_of, convex_cover(points)):
        rows = [[*(-wall).normal, *wall.normal] for wall in walls]
        if solve_inequalities(rows, [wall.offset for wall in walls]) is not None:
            return False
    return True


def _is_worded(source: Any) -> bool:
    """Tells ["x=0", "y=1"], which are two ends, from ["0", "1"], which is one point."""
    return isinstance(source, str) and re.search("[a-zA-Z]", source) is not None


def _read(source: Any, dimension: int, role: str, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    with reading(role, source):
        if isinstance(source, str):
            return _from_text(source, dimension, role, limit)
        if isinstance(source, Mapping):
            return _fixing(
                [(_axis(name, dimension), _coordinate(value)) for name, value in source.items()], dimension, role
            )
        if isinstance(source, list | tuple) and any(value is None for value in source):
            if len(source) != dimension:
                raise InputError(f"{role} has {len(source)} coordinates, but the steps have {dimension}")
            return _fixing(list(enumerate(map(_coordinate, source))), dimension, role)
        if is_sympy(source) and getattr(source, "rel_op", None):
            text = f"{printed(source.lhs)} {source.rel_op} {printed(source.rhs)}"
            return _from_text(text, dimension, role, limit)
        return Meaning(role, dimension).point(_numbers(entry_tree(source)))


@lru_cache(maxsize=64)  # a survey asks again for each of its models
def _from_text(source: str, dimension: int, role: str, limit: int) -> PointSet:
    text = normalized(source, limit)
    if text.lower() == "any":
        return EVERYWHERE
    cursor, meaning = Cursor(text.strip(", ")), _Equations(role, dimension)
    if _IN_A_CONDITION & {token.text for token in cursor.tokens}:
        return meaning.of(read_condition(text, [], spaces_separate=True))
    return _listed_points(cursor, meaning)


class _Equations(Meaning):
    """Refuses all but linear equations and their unions."""

    def of(self, condition: Condition) -> PointSet:
        if isinstance(condition, Not):
            raise Unreadable(f"it has 'not', which only a region may have; {_ADVICE[self.role]}")
        return super().of(condition)

    def chain(self, chain: Chain) -> PointSet:
        if set(chain.relations) != {"="}:
            shown = excerpt(chain.text)
            raise Unreadable(f"{shown} is an inequality, which only a region may have; {_ADVICE[self.role]}")
        return super().chain(chain)

    def equal(self, height: Form, shown: str) -> PointSet:
        if as_equations(height) is None:
            raise Unreadable(f"{shown} is no union of linear equations, as |x|=1 and |x|=|y| are")
        return super().equal(height, shown)


def _listed_points(cursor: Cursor, meaning: Meaning) -> PointSet:
    """One point, or the union of several tuples. To avoid in 1D, each number is a point."""
    try:
        tree = read_item(cursor)
    except UnknownWord:
        raise Unreadable(_ADVICE[meaning.role]) from None
    tree = _unwrapped(tree)
    items: Sequence[Item] = [tree]
    if isinstance(tree, Group) and tree.items and not tree.both_signs:
        are_tuples = all(isinstance(item, Group) and item.is_tuple for item in tree.items)
        if are_tuples or (meaning.dimension == 1 and meaning.role == AVOID):
            items = tree.items
    return any_of([meaning.point(point) for item in items for point in _signed_points(item)])


def _signed_points(tree: Item) -> list[Point]:
    """(±1,0) is two points."""
    numbers = tree.items if isinstance(tree, Group) else (tree,)
    if isinstance(tree, Group) and (tree.is_compass or not all_numbers(numbers)):
        return [tuple(_numbers(tree))]
    has_signs = getattr(tree, "both_signs", False) or any(getattr(number, "signs", "") for number in numbers)
    return points_of(tree) if has_signs else [tuple(_numbers(tree))]


def _axis(name: Any, dimension: int) -> int:
    return axis_number(normalized(printed(name)).lower().replace("_", ""), dimension)


def _coordinate(value: Any) -> int | None:
    return None if value is None else whole_numbers([entry_tree(value)])[0]


def _unwrapped(tree: Item) -> Item:
    while isinstance(tree, Group) and len(tree.items) == 1 and not tree.both_signs:
        tree = tree.items[0]
    return tree


def _numbers(tree: Item) -> list[int]:
    """The coordinates of a number, a row or a column, inside any number of brackets."""
    tree = _unwrapped(tree)
    if not isinstance(tree, Group):
        return whole_numbers([tree])
    if tree.is_compass or tree.both_signs:
        raise Unreadable("expected single whole numbers, such as 1,0")
    return whole_numbers(without_column(tree.items))


def _fixing(pairs: list[tuple[int, int | None]], dimension: int, role: str) -> PointSet:
    """The points where each of these axes has its value, unless that is None."""
    fixed = [(axis, value) for axis, value in pairs if value is not None]
    if any(abs(value) > MAX_COORDINATE for _, value in fixed):
        raise InputError(f"{role} has a coordinate of more than 18 digits")
    return all_of(compared(orthant(dimension)[axis].raised(-value), "=") for axis, value in fixed)
