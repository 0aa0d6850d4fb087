"""Finds a split of a model whose parts are quicker to count than the whole."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from gpuwalks.counting.hadamard.line import LineSplit
from gpuwalks.counting.hadamard.plane import MAX_TICKS, PlaneSplit
from gpuwalks.counting.planning.axes import Axis
from gpuwalks.counting.planning.frame import Frame, frame_of
from gpuwalks.counting.planning.marks import MarkedModel
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.errors import InputError
from gpuwalks.models.model import Feature, Model
from gpuwalks.models.point_sets import with_coordinates, within
from gpuwalks.models.space import MAX_DIMENSION, Point, combination, orthant
from gpuwalks.parsing.models import build
from gpuwalks.theory.nature.hadamard import hadamard_parts

_COVERED = frozenset({Feature.WEIGHTS, Feature.END_PLANES, Feature.EVERY})
_FEWEST_TICKS = 80  # a shorter count of the whole model is as quick

# What it costs to put the parts together, in cell updates for each pair of lengths and each prime.
_LINE_COST, _EXACT_LINE_COST, _PLANE_COST = 300, 50, 25

_Steps = dict[Point, int]


def combining_cost(split: LineSplit | PlaneSplit, exact: bool) -> int:
    cost = _PLANE_COST if isinstance(split, PlaneSplit) else _EXACT_LINE_COST if exact else _LINE_COST
    return cost * split.ticks**2


def quicker_split(model: Model, terms: int, exact: bool) -> LineSplit | PlaneSplit | None:
    """None also where the whole grid is small, as that of a strip is."""
    if not (split := split_of(model, terms)):
        return None
    with suppress(InputError):  # the whole may be beyond the limits of the kernels
        if make_plan(model, terms).counted_cells * split.ticks < combining_cost(split, exact):
            return None
    return split


@lru_cache(maxsize=256)
def split_of(model: Model, terms: int) -> LineSplit | PlaneSplit | None:
    """None unless three axes or more matter, and one of them splits off.

    >>> from gpuwalks import model
    >>> split = split_of(model("(1,0,0) (-1,1,1) (-1,-1,0) (-1,0,-1)"), 100)
    >>> split.moves, split.inner.steps
    (((0, 1), (0, 0), (1, 0)), ((-1, 0), (0, -1), (1, 1)))
    """
    if not model.has_only(_COVERED):
        return None
    frame = frame_of(model, terms)
    if frame.rules.has_tables or frame.ticks < _FEWEST_TICKS or not 3 <= len(frame.axes) <= MAX_DIMENSION + 1:
        return None
    steps: _Steps = {}
    for step, weight in zip(zip(*(axis.moves for axis in frame.axes)), frame.rules.weights):
        steps[step] = steps.get(step, 0) + int(weight * model.denominator)
    for attempt in (_with_outer_line, _with_inner_line):
        for k in range(len(frame.axes)):
            with suppress(InputError):  # the steps of a part may be beyond the limits of a model
                if split := attempt(model, frame, steps, k, [j for j in range(len(frame.axes)) if j != k]):
                    return split
    return None


def _with_outer_line(model: Model, frame: Frame, steps: _Steps, k: int, others: list[int]) -> LineSplit | None:
    axis = frame.axes[k]
    if max(axis.up, axis.down) > 1 or not (parts := hadamard_parts(steps, [k], others)):
        return None
    u, v, t = parts
    moves = tuple((u.get((move,), 0), v.get((move,), 0)) for move in (-1, 0, 1))
    return LineSplit(model, axis, moves, _model_on([frame.axes[j] for j in others], t), frame.ticks)


def _with_inner_line(model: Model, frame: Frame, steps: _Steps, k: int, others: list[int]) -> PlaneSplit | None:
    if frame.ticks > MAX_TICKS or not (parts := hadamard_parts(steps, others, [k])):
        return None
    u, v, t = parts
    if u.keys() & v.keys():  # a multiple of V in U is a step of the inner walk that stays where it is
        [ratio, *unequal] = {Fraction(u.pop(step, 0), weight) for step, weight in v.items()}
        if unequal:
            return None
        t[0,] = int(ratio)
    outer = u | v
    if combination([int(step in v) for step in outer], [[1] * len(outer), *zip(*outer)]) is None:
        return None
    plain = _model_on([frame.axes[j] for j in others], outer)
    marked = MarkedModel(plain.weights, plain.start, plain.region, plain.end, marked=frozenset(v))
    return PlaneSplit(model, marked, _model_on([frame.axes[k]], t), frame.ticks)


def _model_on(axes: Sequence[Axis], weights: _Steps) -> Model:
    """The limit of an axis follows from the walls, so it is not needed."""
    walls = tuple(wall for wall, axis in zip(orthant(len(axes)), axes) if axis.lowest is not None)
    start, end = tuple(axis.start for axis in axes), tuple(axis.end for axis in axes)
    return replace(build.model(weights), start=start, end=with_coordinates(end), region=within(walls))
