"""The same walks with the simplest conditions: what no walk can tell from a wall, or from nothing, becomes that."""

from dataclasses import replace
from functools import cache, lru_cache
from math import floor, inf

from gpuwalks.errors import InputError
from gpuwalks.models.ends import split_end
from gpuwalks.models.model import Model, split_region
from gpuwalks.models.point_sets import (
    EVERYWHERE,
    NOWHERE,
    Comparison,
    PointSet,
    all_of,
    compared,
    comparisons,
    contains,
    factors,
    rewritten,
)
from gpuwalks.models.space import Point, Wall, rank
from gpuwalks.models.walls import greatest_gain, needed_walls, usable_steps

_MOST_WALLS = 8  # each costs the kernels an axis; beyond these, their table of holes is the better place


@lru_cache(maxsize=256)
def simplified(model: Model, most_steps: int | None = None) -> Model:
    """Its walks of up to `most_steps` steps are the same. What is avoided joins the shape, so that may lack the start.

    >>> from gpuwalks import model
    >>> print(simplified(model("E,N", region="none", avoid="y=x+1")))      # no step jumps over that line
    steps (0,1) (1,0); start (0,0); end any; x-y>=0
    >>> print(simplified(model("simple", avoid=(40, 40)), most_steps=30))
    steps (-1,0) (0,-1) (0,1) (1,0); start (0,0); end any; x>=0, y>=0
    """
    if model.is_convex:
        return model
    model = replace(model, shape=model.open_points, avoid=NOWHERE)
    while (simpler := _with_more_walls(_without_constants(model, most_steps))) != model:
        model = simpler
    try:
        coordinates, ties, finish = split_end(model.end_points, model.dimension, "the end")
    except InputError:  # no walk finishes, or the equations are too large to combine
        return model
    return replace(model, end=coordinates, ties=ties, finish=finish)


def _without_constants(model: Model, most_steps: int | None) -> Model:
    """Leaves out each comparison that has one truth wherever the steps lead between the walls."""
    steps = sorted(set(usable_steps(model)))

    @cache
    def gain(normal: Point) -> float:
        most = greatest_gain(model.start, steps, model.region, [*map(Wall(normal).along, steps)], most_steps)
        return inf if most is None or most.value is None else floor(most.value)

    def decided(comparison: Comparison) -> PointSet:
        form, here = comparison.form, comparison.form.height(model.start)
        rise, fall = gain(form.normal), gain((-form).normal)
        if comparison.relation == ">=":
            varies = fall > here if here >= 0 else rise >= -here
        else:
            varies = -fall <= -here <= rise and bool(rise or fall)
        if varies:
            return comparison
        return EVERYWHERE if comparison.accepts(here) else NOWHERE

    return replace(model, shape=rewritten(model.shape, decided), finish=rewritten(model.finish, decided))


def _with_more_walls(model: Model) -> Model:
    walls: list[Wall] = []
    rest = []
    for part in factors(model.shape):
        wall = _as_wall(part, model)
        if wall and len(model.region) + len(walls) < _MOST_WALLS:
            walls.append(wall)
        else:
            rest.append(part)
    if not walls:
        return model
    return replace(model, region=split_region(all_of(map(compared, [*model.region, *walls])))[0], shape=all_of(rest))


def _as_wall(part: PointSet, model: Model) -> Wall | None:
    if not isinstance(part, Comparison) or part.relation == "=" or not contains(part, model.start):
        return None
    if part.relation == ">=":
        return part.form
    side = part.form if part.form.height(model.start) > 0 else -part.form
    return side.raised(-1) if all(side.along(step) >= -1 for step in model.steps) else None


def effective_dimension(model: Model) -> int:
    """How many walls it takes to confine the walks, and how many further directions their holes lie in.

    In an orthant this is the dimension of a model as in Bostan, Bousquet-Mélou, Kauers and Melczer, "On 3-dimensional
    lattice walks confined to the positive octant".
    """
    model = simplified(model)
    walls = [wall.normal for wall in needed_walls(model, usable_steps(model))]
    holes = [part.form.normal for part in comparisons(model.shape)]
    return len(walls) + (rank([*walls, *holes]) - rank(walls) if holes else 0)
