"""Which steps a walk can use, and which walls can stop it."""

from collections.abc import Sequence
from math import floor

from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.model import Model, Point, Wall


def usable_steps(model: Model) -> tuple[Point, ...]:
    """The steps, less those that lead through a wall which no walk ever leaves.

    From a corner no other step is unusable, since repeating a walk that leaves some walls gets far from them all.
    """
    moves = {step: [wall.along(step) for wall in model.region] for step in model.steps}
    left = {k for k, wall in enumerate(model.region) if wall.height(model.start) > 0}
    while True:
        usable = [s for s in model.steps if all(move >= 0 or k in left for k, move in enumerate(moves[s]))]
        reached = left | {k for step in usable for k, move in enumerate(moves[step]) if move > 0}
        if reached == left:
            return tuple(usable)
        left = reached


def needed_walls(model: Model, steps: Sequence[Point]) -> list[Wall]:
    """Walls enough to imply all the others. Their number is the effective dimension.

    A wall is implied if no step, nor the start, gains less height over it than over some fixed non-negative mix of
    the others (Farkas).
    """
    heights = {wall: [wall.height(model.start), *map(wall.along, set(steps))] for wall in model.region}
    needed = list(model.region)
    for wall in reversed(model.region):
        others = [heights[other] for other in needed if other != wall]
        rows = [[other[k] for other in others] for k in range(len(heights[wall]))]
        if solve_inequalities(rows, heights[wall]) is not None:
            needed.remove(wall)
    return needed


def effective_dimension(model: Model) -> int:
    return len(needed_walls(model, usable_steps(model)))


def greatest_height(wall: Wall, region: Sequence[Wall]) -> int | None:
    """A bound on the height over `wall` inside the region, where other walls face it as in a strip."""
    rows = [[sign * other.normal[k] for other in region] for k in range(len(wall.normal)) for sign in (1, -1)]
    mix = solve_inequalities(rows, [-sign * value for value in wall.normal for sign in (1, -1)])
    return None if mix is None else floor(wall.offset + sum(share * other.offset for share, other in zip(mix, region)))


def first_contact(model: Model) -> int:
    """A length below which the walks cannot yet have met one of their walls, or reached their end."""
    steps = usable_steps(model)
    gaps = [(wall.height(model.start), [-wall.along(step) for step in steps]) for wall in needed_walls(model, steps)]
    for k, value in enumerate(model.end):
        if value is not None:
            sign = 1 if value > model.start[k] else -1
            gaps.append((sign * (value - model.start[k]), [sign * step[k] for step in steps]))
    return max((gap // max(moves) for gap, moves in gaps if max(moves, default=0) > 0), default=0)
