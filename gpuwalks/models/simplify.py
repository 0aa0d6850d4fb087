"""The same walks with the simplest conditions: what no walk can tell from a wall, or from nothing, becomes that."""

from dataclasses import replace
from functools import cache, lru_cache
from itertools import groupby
from math import floor, inf

from gpuwalks.errors import InputError
from gpuwalks.models.arrival import meets_lattice
from gpuwalks.models.ends import normal_end
from gpuwalks.models.model import Feature, Model
from gpuwalks.models.point_sets import (
    EVERYWHERE,
    NOWHERE,
    Comparison,
    PointSet,
    all_of,
    any_of,
    compared,
    comparisons,
    complement,
    convex_cover,
    factors,
    holds,
    rewritten,
    walls_of,
    within,
)
from gpuwalks.models.space import Point, Wall, rank
from gpuwalks.models.walls import greatest_gain, needed_walls, usable_steps

_COVERED = frozenset(
    {Feature.WEIGHTS, Feature.HOLES, Feature.END_PLANES, Feature.END_SET, Feature.LENGTH, Feature.EVERY}
)
_MOST_WALLS = 8  # each costs the kernels an axis; beyond these, their table of holes is the better place


@lru_cache(maxsize=256)
def simplified(model: Model, most_steps: int | None = None) -> Model:
    """Its walks of up to `most_steps` steps are the same. Its region has only walls; all else is avoided.

    >>> from gpuwalks import model
    >>> print(simplified(model("E,N", region="none", avoid="y=x+1")))      # no step jumps over that line
    steps (0,1) (1,0); start (0,0); end any; x-y>=0
    >>> print(simplified(model("simple", avoid=(40, 40)), most_steps=30))
    steps (-1,0) (0,-1) (0,1) (1,0); start (0,0); end any; x>=0, y>=0
    """
    if model.is_convex or not model.has_only(_COVERED):
        return model
    model = replace(model, region=within(model.walls), avoid=complement(model.open_points))
    while (simpler := _with_more_walls(_without_constants(model, most_steps))) != model:
        model = simpler
    return model


def _without_constants(model: Model, most_steps: int | None) -> Model:
    """Leaves out each comparison that has one truth wherever the steps lead between the walls, and holes elsewhere."""
    steps = sorted(set(usable_steps(model)))

    @cache
    def gain(normal: Point) -> float:
        most = greatest_gain(model.start, steps, model.walls, [*map(Wall(normal).along, steps)], most_steps)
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

    end = all_of([*(compared(plane, "=") for plane in model.end_planes), rewritten(model.finish, decided)])
    try:
        end = end if end == NOWHERE else normal_end(end, model.dimension)
    except InputError:  # its equations contradict each other, or are too large to combine
        end = model.end
    conditions = factors(rewritten(model.open_points, decided))
    return replace(
        model, avoid=any_of(hole for hole in map(complement, conditions) if _may_enter(model, steps, hole)), end=end
    )


def _may_enter(model: Model, steps: list[Point], hole: PointSet) -> bool:
    """False if it lies beyond the walls, or off the lattice of the steps."""
    return any(
        meets_lattice(model, steps, piece, 1)
        and greatest_gain(model.start, steps, [*model.walls, *walls_of(piece)], [0] * len(steps))
        for piece in convex_cover(hole)
    )


def _with_more_walls(model: Model) -> Model:
    """The conditions that these make needless stay, for `_without_constants` to drop."""
    by_normal: dict[Point, list[PointSet]] = {}
    for part in factors(model.open_points):
        normals = {max(leaf.form.normal, (-leaf.form).normal) for leaf in comparisons(part)}
        if len(normals) == 1:
            by_normal.setdefault(normals.pop(), []).append(part)
    found = (_barrier(model, side, all_of(parts)) for n, parts in by_normal.items() for side in (Wall(n), -Wall(n)))
    walls = [wall for wall in found if wall and wall not in model.walls][: max(0, _MOST_WALLS - len(model.walls))]
    return replace(model, region=within((*model.walls, *walls))) if walls else model


def _barrier(model: Model, form: Wall, points: PointSet) -> Wall | None:
    """The nearest band below the start that the set lacks, and no step can jump. The set reads only this form."""

    def has(height: int) -> bool:
        return holds(points, lambda leaf: leaf.accepts(sign(leaf) * height + leaf.form.offset))

    def sign(leaf: Comparison) -> int:
        return 1 if leaf.form.normal == form.normal else -1

    here, jump = form.height(model.start), -min(map(form.along, model.steps))
    roots = {-sign(leaf) * leaf.form.offset for leaf in comparisons(points)}
    # The set changes only next to a root, so each band begins and ends at one of these heights.
    heights = sorted({here - 1, *(root + k for root in roots for k in (-1, 0, 1) if root + k < here)}, reverse=True)
    for is_open, run in groupby(heights, key=has):
        band = list(run)
        if jump > 0 and not is_open and (band[0] - band[-1] + 1 >= jump or band[-1] == heights[-1]):
            return form.raised(-band[0] - 1)
    return None


def effective_dimension(model: Model) -> int:
    """How many walls it takes to confine the walks, and how many further directions their holes lie in.

    In an orthant this is the dimension of a model as in Bostan, Bousquet-Mélou, Kauers and Melczer, "On 3-dimensional
    lattice walks confined to the positive octant".
    """
    model = simplified(model)
    walls = [wall.normal for wall in needed_walls(model, usable_steps(model))]
    holes = [part.form.normal for part in comparisons(model.open_points)]
    return len(walls) + (rank([*walls, *holes]) - rank(walls) if holes else 0)
