"""Which steps a walk can use, and which walls can stop it."""

from collections.abc import Sequence
from functools import lru_cache
from math import floor

from gpuwalks.models.inequalities import Maximum, maximise, solve_inequalities
from gpuwalks.models.model import Model
from gpuwalks.models.space import Point, Wall


@lru_cache(maxsize=256)
def usable_steps(model: Model) -> tuple[Point, ...]:
    """The steps, less those that lead through a wall which no walk ever leaves.

    A step counts as usable once each wall that it moves towards can be left, and it may then leave further walls.
    From a corner no other step is unusable, since repeating a walk that leaves some walls gets far from them all.
    From another start, or in a strip, a step that is kept may still find no room.

    >>> from gpuwalks import model
    >>> usable_steps(model("E,W,S"))      # nothing leaves the wall y = 0
    ((-1, 0), (1, 0))
    >>> usable_steps(model("E,NW,S"))     # E makes room for NW, and NW for S
    ((-1, 1), (0, -1), (1, 0))
    """
    moves = {step: [wall.along(step) for wall in model.walls] for step in model.steps}
    left_walls = {k for k, wall in enumerate(model.walls) if wall.height(model.start) > 0}
    while True:
        usable = [s for s in model.steps if all(move >= 0 or k in left_walls for k, move in enumerate(moves[s]))]
        left_by_steps = {k for step in usable for k, move in enumerate(moves[step]) if move > 0}
        if left_by_steps <= left_walls:
            return tuple(usable)
        left_walls |= left_by_steps


def needed_walls(model: Model, steps: Sequence[Point]) -> list[Wall]:
    """Walls enough to imply all the others, for walks with these steps. Of two that imply each other, the first stays.

    A wall is implied if no step, nor the start, gains less height over it than over some fixed non-negative mix of
    the others. By Farkas' lemma, that finds each wall that is implied even where fractions of steps count.

    >>> from gpuwalks import model
    >>> walks = model("NE,SW,E")      # no step gains less in x than in y, so x >= y >= 0
    >>> [str(wall) for wall in needed_walls(walks, walks.steps)]
    ['y>=0']
    """
    gains = {wall: [wall.height(model.start), *map(wall.along, set(steps))] for wall in model.walls}
    needed = list(model.walls)
    for wall in reversed(model.walls):
        # The unknowns are the shares of the other walls in the mix. The start and each step give one inequality.
        others = [gains[other] for other in needed if other != wall]
        rows = [[other[k] for other in others] for k in range(len(gains[wall]))]
        if solve_inequalities(rows, gains[wall]) is not None:
            needed.remove(wall)
    return needed


def greatest_height(wall: Wall, region: Sequence[Wall]) -> int | None:
    """A bound on the height over `wall` inside the region, not always the least. None if there is no bound.

    If a non-negative mix of the region's normals cancels that of the wall, as in a strip, then the same mix of their
    heights adds up with the wall's height to a constant. None of these heights is negative.

    >>> from gpuwalks.models.space import orthant
    >>> triangle = [*orthant(2), Wall((-2, -1), 7)]      # 2x + y <= 7
    >>> greatest_height(Wall((1, 0)), triangle), greatest_height(Wall((1, 0)), orthant(2))
    (3, None)
    """
    rows, bounds = [], []
    for k, factor in enumerate(wall.normal):
        for sign in (1, -1):  # an equation is two inequalities
            rows.append([sign * other.normal[k] for other in region])
            bounds.append(-sign * factor)
    mix = solve_inequalities(rows, bounds)
    if mix is None:
        return None
    return floor(wall.offset + sum(share * other.offset for share, other in zip(mix, region)))


def greatest_gain(
    start: Point, steps: Sequence[Point], walls: Sequence[Wall], gains: Sequence[int], most_steps: int | None = None
) -> Maximum | None:
    """The most that steps with these gains add up to, if they lead to a point that the walls allow.

    Fractions of steps count, and only the last point is tested. None if no steps lead there.

    >>> greatest_gain((0, 0), [(1, 0), (0, 1)], [Wall((-2, -1), 7)], gains=[1, 0]).value      # x, where 2x + y <= 7
    Fraction(7, 2)
    """
    rows, bounds = [[-wall.along(step) for step in steps] for wall in walls], [wall.height(start) for wall in walls]
    if most_steps is not None:
        rows, bounds = [*rows, [1] * len(steps)], [*bounds, most_steps]
    return maximise(rows, bounds, gains)
