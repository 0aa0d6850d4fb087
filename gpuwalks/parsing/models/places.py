"""Regions, starts, ends, sets to avoid and lengths. Each `limit` is on the characters of one text."""

import re
from collections.abc import Iterable
from functools import lru_cache
from numbers import Integral
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models import point_sets
from gpuwalks.models.ends import normal_end, split_end
from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.point_sets import EVERYWHERE, NOWHERE, Comparison, PointSet, all_of, any_of, compared, factors
from gpuwalks.models.space import MAX_COORDINATE, Point, Wall, axis_names, orthant
from gpuwalks.parsing.models import limits
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.coordinates import at_point, axis_numbers, plain_tuples
from gpuwalks.parsing.models.limits import MAX_CONDITION_CHARACTERS, Unreadable, reading
from gpuwalks.parsing.models.objects import is_expression, is_mapping, point_of, printed, whole

_START, _END, _REGION, _AVOID = "the start", "the end", "the region", "the set to avoid"  # as messages name them
_ADVICE = {
    _START: "write whole numbers such as 1,0",
    _END: "write any, origin, x=0, x=y or x=0,y=2",
    _REGION: "write none, or inequalities such as x>=0, y<=2x+1",
    _AVOID: "write points such as (1,1) (2,3), or a condition such as y=0, x<=0",
}
_WORDS: dict[tuple[str, str], PointSet] = {
    (_END, "any"): EVERYWHERE,
    (_REGION, "none"): EVERYWHERE,
    (_AVOID, "none"): NOWHERE,
}
_IN_A_CONDITION = r"(?i)[=!~]|[)\]}] *\||(?<![a-z])(?:[xyz]|or|not|origin)(?![a-z])"


def read_start(source: Any, dimension: int) -> Point:
    """A point in any form that `read_end` takes for one."""
    coordinates, ties, finish = split_end(normal_end(_read(source, dimension, _START), dimension, _START), dimension)
    if ties or finish != EVERYWHERE:
        raise InputError(f"the start must be one point: {_ADVICE[_START]}")
    if None in coordinates:
        raise InputError(f"the start gives no value for {axis_names(dimension)[coordinates.index(None)]}")
    return tuple(value or 0 for value in coordinates)


def read_end(source: Any, dimension: int, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """An end, or a list of ends that all hold: ["x=0", "y=1"] are two, but ["0", "1"] is one point.

    >>> [str(read_end(end, 2)) for end in ("2y=6", "(1,0)", ["x=y", "y=1"])]
    ['y=3', 'x=1 and y=0', 'x=1 and y=1']
    """
    parts = _as_list(source)
    is_list = all(is_expression(part) or (isinstance(part, str) and re.search("[a-zA-Z]", part)) for part in parts)
    return common_end(parts if is_list else [source], dimension, limit)


def common_end(sources: Iterable[Any], dimension: int, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    points = all_of([_read(source, dimension, _END, limit) for source in sources])
    return normal_end(_within_limits(points, _END), dimension, _END)


def read_region(source: Any, dimension: int, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """A condition, or a list of conditions that all hold."""
    region = _within_limits(all_of([_read(part, dimension, _REGION, limit) for part in _as_list(source)]), _REGION)
    walls = sum(isinstance(part, Comparison) and part.relation == ">=" for part in factors(region))
    if walls > limits.MAX_WALLS:
        raise InputError(f"the region has {walls} inequalities that must all hold; the limit is {limits.MAX_WALLS}")
    return region


def read_avoid(source: Any, dimension: int, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """A condition, a point, or a list of either: all are avoided.

    >>> print(read_avoid(["y=0, x<=0", (2, 1)], 2))
    (x=2 and y=1) or (x<=0 and y=0)
    """
    parts = list(source) if isinstance(source, list | tuple | set | frozenset) else [source]
    if dimension > 1 and parts and all(isinstance(part, Integral) for part in parts):
        parts = [source]
    avoided = _within_limits(any_of([_read(part, dimension, _AVOID, limit) for part in parts]), _AVOID)
    if avoided == EVERYWHERE:
        raise InputError(f"{_AVOID} is the whole lattice")
    return avoided


def read_length(source: Any, dimension: int) -> tuple[Wall | None, int]:
    """A whole form, or None for the number of steps; and the value of that form which counts as 1.

    >>> read_length("(x+y)/2", 2), read_length("steps", 2)
    ((Wall(normal=(1, 1), offset=0), 2), (None, 1))
    """
    with reading("the length", source):
        text = normalized(printed(source), MAX_CONDITION_CHARACTERS)
        if text.lower() == "steps":
            return None, 1
        if text in (axes := axis_numbers(dimension)):
            return orthant(dimension)[axes[text]], 1
        from gpuwalks.parsing.models.conditions import read_form

        length, unit = read_form(text, dimension, "write a linear form such as x or x+y, and the number of terms as -n")
        if max(map(abs, (*length.normal, length.offset))) > MAX_COORDINATE:
            raise Unreadable("it needs a number of more than 18 digits")
    return length, unit


def _as_list(source: Any) -> list[Any]:
    return list(source) if isinstance(source, list | tuple | set | frozenset) and source else [source]


def _within_limits(points: PointSet, role: str) -> PointSet:
    if (count := sum(1 for _ in point_sets.comparisons(points))) > limits.MAX_COMPARISONS:
        raise InputError(f"{role} has {count:,} comparisons; the limit is {limits.MAX_COMPARISONS:,}")
    if point_sets.depth(points) > limits.MAX_DEPTH:
        raise InputError(f"{role} has 'and' and 'or' nested deeper than the limit of {limits.MAX_DEPTH}")
    return points


def _read(source: Any, dimension: int, role: str, limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    with reading(role, source):
        if isinstance(source, str) or is_expression(source) or role == _REGION:
            return _from_text(printed(source), dimension, role, limit)
        if is_mapping(source):
            equations = [f"{printed(axis)}={whole(value)}" for axis, value in source.items() if value is not None]
            return all_of([_from_text(equation, dimension, role, limit) for equation in equations])
        if isinstance(source, list | tuple) and any(value is None for value in source):
            return at_point([None if value is None else whole(value) for value in source], dimension)
        return at_point(point_of(source), dimension)


@lru_cache(maxsize=256)  # a survey asks again for each of its models
def _from_text(source: str, dimension: int, role: str, limit: int) -> PointSet:
    text = normalized(source, limit).strip(",; \n")
    if (role, text.lower()) in _WORDS:
        return _WORDS[role, text.lower()]
    if role != _REGION and not re.search(_IN_A_CONDITION, text):
        return _listed_points(text, dimension, role)
    if role in (_START, _END):
        text = re.sub(r"(?<=[0-9]) +(?=[xyz][0-9]? *=)", ",", text)  # x=1 y=2
    if (points := _plain_bounds(text, dimension, role)) is None:
        from gpuwalks.parsing.models.conditions import read_condition

        points = read_condition(text, dimension, _ADVICE[role], only_equations=role in (_START, _END))
    if role == _REGION and isinstance(points, Comparison) and points.relation == "=":  # far likelier an end
        raise Unreadable(f"{excerpt(text)} is an equation: {_ADVICE[role]}")
    if role == _AVOID and _is_empty(points):  # as in x=0, x=5
        raise Unreadable("no point satisfies it: a comma means 'and', so write 'or' between the sets to avoid")
    return points


def _plain_bounds(text: str, dimension: int, role: str) -> PointSet | None:
    """Of origin, x=0,y=2 and x>=0, y>=0, which is all that most stored models have."""
    if text == "origin":
        return at_point([0] * dimension, dimension)
    axes, parts = axis_numbers(dimension), []
    for part in text.split(","):
        bound = re.fullmatch(r" ?(\w+)(>=|=)(-?[0-9]{1,18})", part)
        if not bound or bound[1] not in axes or (bound[2] == ">=" and role in (_START, _END)):
            return None
        form = orthant(dimension)[axes[bound[1]]].raised(-int(bound[3]))
        parts.append(compared(form, "=" if bound[2] == "=" else ">="))
    return all_of(parts)


def _listed_points(text: str, dimension: int, role: str) -> PointSet:
    """One point, or the union of several tuples. To avoid in 1D, each number is a point."""
    on_a_line = dimension == 1 and role == _AVOID
    if on_a_line or not (points := plain_tuples(text) or plain_tuples(f"({text})")):
        from gpuwalks.parsing.models.lists import read_points

        points = read_points(text, _ADVICE[role], on_a_line=on_a_line)
    return any_of([at_point(point, dimension) for point in points or [()]])


def _is_empty(points: PointSet) -> bool:
    """Whether it has not even a point with fractions. An unknown is the positive or the negative part of an axis."""
    for walls in map(point_sets.walls_of, point_sets.convex_cover(points)):
        rows = [[*(-wall).normal, *wall.normal] for wall in walls]
        if solve_inequalities(rows, [wall.offset for wall in walls]) is not None:
            return False
    return True
