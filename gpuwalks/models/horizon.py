"""How many steps it takes until the counts have felt all of a model: each wall, the end, and each step.

Before that, the terms are those of a simpler model, and an equation that fits them says nothing.

`contacts.py` has the facts: real walks that meet each part of the model. But a part goes on changing the counts after
the first walk has met it, until the slowest has, and again when walks come back. For that there is a scale.

A *tour* is a route from the start to some walls in turn, and on to the end. The scale is the longest of the tours that
matter, with two corrections for whole steps: the *crawl*, where a long step may find no room, and the *cycles* of
`cycles.py`. Holes add a detour to each of their `landmarks`.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations
from math import ceil, floor, gcd, prod

from gpuwalks.models.contacts import contacts
from gpuwalks.models.cycles import longest_cycle
from gpuwalks.models.ends import height_at_end
from gpuwalks.models.landmarks import directions, landmarks
from gpuwalks.models.model import Model
from gpuwalks.models.routes import Leg, shortest_route
from gpuwalks.models.simplify import simplified
from gpuwalks.models.space import Point, Wall
from gpuwalks.models.walls import needed_walls, usable_steps

_MOST_PAIRED_WALLS = 8  # each ordered pair costs a linear program; more walls are only toured one by one
_CYCLES_ALLOWED = 2  # a whole walk may take one to get going, and one to land on its end

_Stop = Sequence[Wall]  # a point that all these allow


def horizon(model: Model) -> int:
    """The length of a walk that meets every wall and hole it can, crosses each strip and back, and reaches the end.

    It is at least the latest of the `contacts`. Whole steps add about the longest cycle: -999 and 1000 act like -1 and
    1 for 1,999 steps. It says how far an equation is tested, and proves nothing. Its unit is the index of the terms.

    >>> from gpuwalks import model
    >>> horizon(model("-1,5", region="0<=x<=900", end="origin"))      # 180 steps up, 900 down, and two cycles of 6
    1092
    """
    tour, cycles = _tour_and_cycles(model)
    if model.length:
        fastest = max(1, *(abs(model.length.along(step)) for step in model.steps))
        tour, cycles = tour * fastest + abs(model.length.height(model.start)), cycles * fastest
    return max(-(-tour // model.every), contacts(model).latest) + cycles


def horizon_in_steps(model: Model) -> int:
    tour, cycles = _tour_and_cycles(model)
    return max(tour, contacts(model).latest * model.every) + cycles * model.every


def first_contact(model: Model) -> int:
    """An index below which the walks cannot yet have met one of their walls or holes, or reached their end.

    >>> from gpuwalks import model
    >>> first_contact(model("-3,1", start=30))      # ten steps of -3
    10
    """
    model = simplified(model)
    steps = sorted(set(usable_steps(model)))
    lengths = [0]
    for wall in needed_walls(model, steps):
        lengths.append(_steps_to_cover(wall.height(model.start), [-wall.along(step) for step in steps]))
    for plane in model.end_planes:
        side = plane if plane.height(model.start) > 0 else -plane
        lengths.append(_steps_to_cover(side.height(model.start), [-side.along(step) for step in steps]))
    lengths += map(floor, _landmark_tours(model, steps, with_corners=False))  # a corner may not be part of the set
    taken = max(lengths)
    if model.length and steps:
        slowest = min(map(model.length.along, steps))
        taken = max(0, taken * slowest + model.length.height(model.start)) if slowest >= 0 else 0
    return taken // model.every


def _steps_to_cover(distance: int, moves: Sequence[int]) -> int:
    """With the fastest move, rounded down. 0 if no move leads that way, since then there is nothing to wait for."""
    fastest = max(moves, default=0)
    return distance // fastest if fastest > 0 else 0


def _landmark_tours(model: Model, steps: Sequence[Point], with_corners: bool = True) -> list[Fraction]:
    tours = (_shortest_tour(model, steps, [mark]) for mark in landmarks(model, with_corners) if steps)
    return [length for length in tours if length is not None]


def _detours(model: Model, steps: Sequence[Point]) -> Fraction:
    """To each landmark and back, as if a maze led past them all. Near a hole, only the shortest move may find room."""
    longest_move = max(sum(map(abs, step)) for step in steps)
    return 2 * longest_move * sum(_landmark_tours(model, steps), Fraction(0))


def _tour_and_cycles(model: Model) -> tuple[int, int]:
    """In steps. A cycle may have to be taken `every` times, to land on a length that is kept."""
    model = simplified(model)
    steps = sorted(set(usable_steps(model)))
    if not steps:
        return 0, 0
    walls = needed_walls(model, steps)
    length, met = _longest_tour(model, steps, walls)
    if length is None:
        return 0, 0
    fixed = [Wall(plane.normal) for plane in model.end_planes]
    # The directions in which the counts can feel a move.
    axes = list(dict.fromkeys([*met, *fixed, *directions(model.open_points, model.finish)]))
    # Between several walls, or a wall and the end, a long step may find no room, though fractions of it always do.
    bounds = [*walls, *fixed, *(-plane for plane in fixed)]
    short_steps = [step for step in steps if all(bound.along(step) >= -1 for bound in bounds)]
    if len(walls) + len(fixed) > 1 and len(short_steps) < len(steps):
        length = max(length, _crawl(model, steps, walls, axes))
        short_tour, _ = _longest_tour(model, short_steps, walls)
        if short_tour is not None:
            length = max(length, short_tour)
    return ceil(length + _detours(model, steps)), _CYCLES_ALLOWED * longest_cycle(steps, axes)


def _longest_tour(model: Model, steps: Sequence[Point], walls: Sequence[Wall]) -> tuple[Fraction | None, list[Wall]]:
    """Its length, or None if the end cannot be reached; and the walls that can be met on the way.

    All orders of the walls would be too many. So the tours to single walls are added up, and pairs are toured too,
    unless the start lies on all walls.
    """
    if not steps:
        return None, []
    direct = _shortest_tour(model, steps, [])
    if direct is None:
        return None, []
    single = {wall: _shortest_tour(model, steps, [[-wall]]) for wall in walls}
    met = {wall: length for wall, length in single.items() if length is not None}
    lengths = [direct, sum(met.values(), Fraction(0))]
    starts_in_corner = all(wall.height(model.start) == 0 for wall in model.walls)
    if not starts_in_corner and len(met) <= _MOST_PAIRED_WALLS:
        for first, second in permutations(met, 2):
            both = _shortest_tour(model, steps, [[-first], [-second]])
            if both is not None:
                lengths += [both, _round_trip(steps, first, second)]
    return max(lengths), list(met)


def _shortest_tour(model: Model, steps: Sequence[Point], stops: Sequence[_Stop]) -> Fraction | None:
    """From the start to each stop in turn and on to the end, within the walls. None if there is none."""
    end = [side for plane in model.end_planes for side in (plane, -plane)]
    return shortest_route(model.start, [Leg(steps, [*model.walls, *stop]) for stop in (*stops, end)])


def _round_trip(steps: Sequence[Point], first: Wall, second: Wall) -> Fraction:
    """Across a strip and back, wherever the start is. Each further trip changes the counts again.

    It is 0 if the walls make no strip, or the steps cross it in one direction only.
    """
    if second.normal != (-first).normal:
        return Fraction(0)
    moves = [first.along(step) for step in steps]
    fastest_up, fastest_down = max(moves), -min(moves)
    if fastest_up <= 0 or fastest_down <= 0:
        return Fraction(0)
    width = first.offset + second.offset
    return Fraction(width, fastest_up) + Fraction(width, fastest_down)


def _crawl(model: Model, steps: Sequence[Point], walls: Sequence[Wall], axes: Sequence[Wall]) -> Fraction:
    """The length at the lowest speed: one unit for each round through all heights that narrow walls leave.

    Below, halves of the two long steps make a tour of 10 steps, but neither step fits into the strip. The crawl is
    100 units, times the 3 heights that a strip too narrow for them can have.

    >>> from gpuwalks import model
    >>> from gpuwalks.models.space import orthant
    >>> walks = model("(1,0) (10,2) (10,-2)", region="0<=y<=1", end="x=100")
    >>> _crawl(walks, walks.steps, walks.walls, orthant(2))
    Fraction(300, 1)
    """
    distance = _distance(model, steps, walls, axes)
    if distance == 0:
        return Fraction(0)
    return Fraction(distance * _narrow_heights(model, steps, walls))


def _distance(model: Model, steps: Sequence[Point], walls: Sequence[Wall], axes: Sequence[Wall]) -> int:
    """How far a walk must go along all axes together. On each, the unit is the greatest common divisor of the moves."""
    target = tuple(here if there is None else there for here, there in zip(model.start, model.fixed_end))
    distance = 0
    for axis in axes:
        here, there = axis.height(model.start), height_at_end(axis, model.end_planes)
        if there is None:
            there = axis.height(target)
        unit = gcd(*map(axis.along, steps)) or 1
        if axis in walls:  # down to the wall or up from it, whichever is further
            distance += max(here, there) // unit
        else:
            distance += abs(there - here) // unit
    return distance


def _narrow_heights(model: Model, steps: Sequence[Point], walls: Sequence[Wall]) -> int:
    """A bound on how many combinations of heights a walk can have over the narrow walls.

    Whole steps up and down need room: where p and q are coprime, a walk with the steps p and -q can go on for ever
    only if it can reach the height p + q - 1. A wall is narrow if no tour gets that far from it.
    """
    heights = {}
    for wall in walls:
        moves = [0, *map(wall.along, steps)]
        room = max(moves) - min(moves) - 1
        if _shortest_tour(model, steps, [[wall.raised(-room)]]) is None:
            direction = max(wall.normal, (-wall).normal)  # the same for both walls of a strip
            heights[direction] = room
    return prod(heights.values())
