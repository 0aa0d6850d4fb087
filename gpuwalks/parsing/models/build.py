"""Builds a checked model from the options as users give them."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from gpuwalks.errors import InputError, excerpt, require_integer
from gpuwalks.models.ends import height_at_end
from gpuwalks.models.model import Model, Weights
from gpuwalks.models.point_sets import PointSet, all_of, compared, complement, contains, factors, within
from gpuwalks.models.space import format_point, orthant
from gpuwalks.parsing.models.limits import MAX_CHARACTERS, MAX_CONDITION_CHARACTERS, MAX_EVERY
from gpuwalks.parsing.models.places import common_end, read_avoid, read_end, read_length, read_region, read_start
from gpuwalks.parsing.models.steps import read_steps

Steps = Model | str | Iterable[Any]
Start = str | int | Sequence[int] | Mapping[str, int] | None
End = str | Sequence[int | None] | Sequence[str] | Mapping[str, int] | None
Region = str | Sequence[str] | None
Avoid = str | Sequence[Any] | None

_SHOWN_CONDITION = 80  # characters; a longer one is not suggested in a message


@dataclass(frozen=True)
class TypedOptions:
    """As a command line has them. All ends and regions hold, all sets are avoided, and all starts must agree."""

    start: Sequence[str] = ()
    end: Sequence[str] = ()
    region: Sequence[str] = ()
    avoid: Sequence[str] = ()
    length: str | None = None
    every: int | None = None


def model(
    steps: Steps = "kreweras",
    *,
    start: Start = None,
    end: End = None,
    region: Region = None,
    avoid: Avoid = None,
    length: str | None = None,
    every: int | None = None,
) -> Model:
    """A model from any form of step set. A `Model` keeps its own value of each option that is not given.

    Raises InputError for input with two readings. Where it has one but may have a slip, as a matrix with more columns
    than rows may, the logger "gpuwalks" gets a warning.

    >>> print(model("xy + 1/x + 1/y", end="y=0"))
    steps (-1,0) (0,-1) (1,1); start (0,0); end y=0; x>=0, y>=0
    >>> print(model("E,N,NE", end="x=y", avoid="y>x", length="x"))
    steps (0,1) (1,0) (1,1); start (0,0); end x-y=0; x>=0, y>=0; avoid x<=y-1; length x
    """
    notes: list[str] = []
    base = steps if isinstance(steps, Model) else _in_orthant(read_steps(steps, notes))
    options = {"start": start, "end": end, "region": region, "avoid": avoid, "length": length, "every": every}
    built = _checked(base, options)
    log_notes(notes)
    return built


def model_from_options(steps: str, typed: TypedOptions, notes: list[str]) -> Model:
    """`notes` gets what `model` would log."""
    base = _in_orthant(read_steps(steps, notes))
    points = sorted({read_start(start, base.dimension) for start in typed.start})
    if len(points) > 1:
        raise InputError(f"--start is given as both {format_point(points[0])} and {format_point(points[1])}; give one")
    end = common_end(typed.end, base.dimension)
    base = replace(base, start=(*points, base.start)[0], end=end)
    options = {"region": typed.region or None, "avoid": typed.avoid, "length": typed.length, "every": typed.every}
    return _checked(base, options)


def model_from_dict(data: Mapping[str, Any]) -> Model:
    """The inverse of `Model.to_dict`. What is stored is checked like any other input."""
    steps = data["steps"]
    if "weights" in data:
        try:
            steps = dict(zip(map(tuple, steps), map(_stored_weight, data["weights"]), strict=True))
        except (TypeError, ValueError, ZeroDivisionError):
            raise InputError("the stored model does not have a whole number or a fraction for each step") from None
    # Stored steps are rows, so there is nothing to note. A stored condition has its absolute values written out.
    return _checked(_in_orthant(read_steps(steps, [])), data, MAX_CHARACTERS)


def _stored_weight(text: str) -> Fraction:
    top, _, bottom = str(text).partition("/")
    return Fraction(int(top), int(bottom or 1))


def _in_orthant(weights: Weights) -> Model:
    dimension = len(weights[0][0])
    return Model(weights, (0,) * dimension, within(orthant(dimension)))


def log_notes(notes: Iterable[str]) -> None:
    for note in notes:
        logging.getLogger("gpuwalks").warning("%s", note)


def _checked(built: Model, options: Mapping[str, Any], limit: int = MAX_CONDITION_CHARACTERS) -> Model:
    given = {name: value for name, value in options.items() if value is not None}
    dimension = built.dimension
    if "start" in given:
        built = replace(built, start=read_start(given["start"], dimension))
    if "end" in given:
        built = replace(built, end=read_end(given["end"], dimension, limit))
    if "region" in given:
        built = replace(built, region=read_region(given["region"], dimension, limit))
    if "avoid" in given:
        built = replace(built, avoid=read_avoid(given["avoid"], dimension, limit))
    every = require_integer(given.get("every", built.every), "--every", 1, MAX_EVERY)
    length, unit = read_length(given["length"], dimension) if "length" in given else (built.length, 1)
    built = replace(built, length=length, every=require_integer(every * unit, "--every", 1, MAX_EVERY))
    _check_start(built)
    _check_end(built)
    return built


def _check_start(built: Model) -> None:
    conditions = [*map(compared, built.walls), *factors(built.shape)]
    broken = [condition for condition in conditions if not contains(condition, built.start)]
    if not broken:
        return
    needed = next((wall for wall in built.walls if wall.height(built.start) < 0), broken[0])
    raise InputError(
        f"the start {format_point(built.start)} is outside the region: it needs {_shortened(needed)}. "
        f"Give --start, or test only the later points with {_as_avoiding(conditions, broken)}"
    )


def _as_avoiding(conditions: Sequence[PointSet], broken: Sequence[PointSet]) -> str:
    """The options for the same region, with the start exempt."""
    kept = ", ".join(str(condition) for condition in conditions if condition not in broken)
    region = f'"{kept}"' if kept else "none"
    options = f'--region {region} --avoid "{complement(all_of(broken))}"'
    return options if len(options) <= _SHOWN_CONDITION else "--avoid"


def _check_end(built: Model) -> None:
    """The end is tested only against conditions on which its free coordinates have no effect."""
    planes = built.end_planes
    needed: list[object] = [wall for wall in built.walls if (height_at_end(wall, planes) or 0) < 0]
    if None not in built.fixed_end:
        point = tuple(value or 0 for value in built.fixed_end)
        needed += [part for part in factors(built.shape) if not contains(part, point)]
    if needed:
        raise InputError(
            f"the end {_shortened(built.end_text)} is outside the region: it needs {_shortened(needed[0])}"
        )


def _shortened(condition: object) -> str:
    return excerpt(condition, _SHOWN_CONDITION)[1:-1]
