"""Builds a checked model from the options as users give them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import gcd
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import Model, Point, Wall, axis_names, format_point, orthant
from gpuwalks.models.steps import parse_steps, plain

Steps = Model | str | Iterable[Any]
Start = str | int | Sequence[int] | None
End = str | Sequence[int | None] | Mapping[str, int] | None

MAX_WALLS = 24

_NUMBER = r"[+-]?[0-9]{1,18}"
_TERM = re.compile(r"([+-]?)([0-9]{1,18})?(?:(?<=[0-9])\*(?=[a-z]))?([a-z]_?[0-9]*)?")


def model(steps: Steps = "kreweras", *, start: Start = None, end: End = None, region: str | None = None) -> Model:
    """A model from any form of step set. A `Model` keeps its own start, end and region unless they are given.

    >>> print(model("W,S,NE", end="y=0"))
    steps (-1,0) (0,-1) (1,1); start (0,0); end y=0; x>=0, y>=0
    """
    if isinstance(steps, Model):
        base = steps
    else:
        parsed = parse_steps(steps)
        size = len(parsed[0])
        base = Model(parsed, (0,) * size, (None,) * size, orthant(size))
    built = Model(
        base.steps,
        base.start if start is None else _parse_point(start, base.dimension, "the start"),
        base.end if end is None else parse_end(end, base.dimension),
        base.region if region is None else _parse_region(region, base.dimension),
    )
    for wall in built.region:
        if wall.height(built.start) < 0:
            raise InputError(f"the start {format_point(built.start)} is outside the region: it needs {wall}")
        determined = all(value is not None for value, factor in zip(built.end, wall.normal) if factor)
        if determined and wall.height(tuple(value or 0 for value in built.end)) < 0:
            raise InputError(f"the end {built.end_text} is outside the region: it needs {wall}")
    return built


def model_from_dict(data: Mapping[str, Any]) -> Model:
    return model(data["steps"], start=data["start"], end=data["end"], region=data["region"])


def _parse_point(source: Any, dimension: int, role: str) -> Point:
    text = plain(source if isinstance(source, str) else _join(source))
    if text.lower() == "origin":
        return (0,) * dimension
    parts = re.split(r"\s*[,;]\s*|\s+", text.strip("()[]{} ,"))
    if not all(re.fullmatch(_NUMBER, part) for part in parts):
        raise InputError(f"cannot read {role} {excerpt(source)}: write whole numbers such as 1,0")
    if len(parts) != dimension:
        raise InputError(f"{role} has {len(parts)} coordinates, but the steps have {dimension}")
    return tuple(map(int, parts))


def _join(values: Any) -> str:
    return ",".join(map(str, values)) if isinstance(values, Iterable) else str(values)


def _axis(name: str, dimension: int) -> int:
    names = {**{f"x{k + 1}": k for k in range(dimension)}, **dict(zip("xyz", range(dimension)))}
    if name.replace("_", "") not in names:
        raise InputError(f"there is no axis {excerpt(name)}; the axes are {', '.join(axis_names(dimension))}")
    return names[name.replace("_", "")]


def parse_end(source: End, dimension: int) -> tuple[int | None, ...]:
    if isinstance(source, Mapping):
        source = ",".join(f"{name}={value}" for name, value in source.items()) or "any"
    elif isinstance(source, list | tuple) and len(source) == dimension:
        return parse_end({f"x{k + 1}": value for k, value in enumerate(source) if value is not None}, dimension)
    text = plain(source if isinstance(source, str) else _join(source)).lower()
    end: list[int | None] = [None] * dimension
    if text == "any":
        return tuple(end)
    if text == "origin" or not re.search("[a-z]", text):
        return _parse_point(text, dimension, "the end")
    for part in re.split(r"[,;\s]+", re.sub(r"\s*=+\s*", "=", text).strip(",; ")):
        *names, value = part.split("=")
        if not names or not re.fullmatch(_NUMBER, value):
            raise InputError(f"cannot read the end {excerpt(source)}: write any, origin, x=0 or x=0,y=2")
        for name in names:
            if end[_axis(name, dimension)] not in (None, int(value)):
                raise InputError(f"the end gives {name} two different values")
            end[_axis(name, dimension)] = int(value)
    return tuple(end)


def _parse_region(source: str, dimension: int) -> tuple[Wall, ...]:
    text = plain(str(source)).lower().replace("≥", ">=").replace("≤", "<=")
    walls: list[Wall] = []
    for chain in re.split(r",|;|&+|\band\b", text.strip("{}[], ")):
        pieces = re.split(r"(>=|<=|>|<)", chain)
        if len(pieces) < 3:
            raise InputError(f"cannot read {excerpt(chain.strip())} in the region: write inequalities such as y<=2x+1")
        sides = [_linear_form(side, dimension) for side in pieces[::2]]
        for left, relation, right in zip(sides, pieces[1::2], sides[1:]):
            *normal, offset = (a - b if relation[0] == ">" else b - a for a, b in zip(left, right))
            divisor = gcd(*normal)
            if not divisor:
                raise InputError(f"{excerpt(chain.strip())} in the region does not depend on any axis")
            strict = "=" not in relation
            walls.append(Wall(tuple(value // divisor for value in normal), (offset - strict) // divisor))
    if len(walls) > MAX_WALLS:
        raise InputError(f"the region has {len(walls)} inequalities; the limit is {MAX_WALLS}")
    return tuple(sorted(set(walls), reverse=True))


def _linear_form(source: str, dimension: int) -> list[int]:
    """The factor of each axis, then the constant."""
    form = [0] * (dimension + 1)
    text = re.sub(r"(?<![0-9\s])\s+|\s+(?![0-9\s])", "", source)  # "1 2" stays unreadable
    for term in re.split(r"(?<=.)(?=[+-])", text):
        match = _TERM.fullmatch(term)
        if not match or not (match[2] or match[3]):
            raise InputError(f"{excerpt(source.strip())} in the region is not linear with whole coefficients")
        form[_axis(match[3], dimension) if match[3] else dimension] += int(match[1] + (match[2] or "1"))
    return form
