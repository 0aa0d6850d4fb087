"""How long a count must run, and how long each step takes in it.

Usually a step takes one tick. Where walks are counted by a linear form, one term has walks of many numbers of steps.
A step then takes as many ticks as it raises some other form, so all walks to a point arrive there together, and the
grid has one axis less.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import floor, gcd, lcm

from gpuwalks.errors import InputError
from gpuwalks.models.arrival import last_landings, why_no_arrival
from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.loops import LengthRange, longest_walk
from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import walls_of
from gpuwalks.models.simplify import simplified
from gpuwalks.models.space import Point, Wall
from gpuwalks.models.walls import greatest_gain, usable_steps

MAX_TICKS = 10**7


@dataclass(frozen=True)
class Clock:
    last: int  # no walk that is counted takes more ticks,
    most_steps: int  # nor more steps
    pace: Wall | None = None  # a step takes what it gains on this, over `unit`; None for one tick
    unit: int = 1

    def ticks(self, step: Point) -> int:
        return self.pace.along(step) // self.unit if self.pace else 1


def clock_of(model: Model, terms: int) -> Clock:
    """Raises InputError if a term is infinite or may be, or beyond the limit of ticks.

    >>> from gpuwalks import model
    >>> delannoy = clock_of(model("E,N,NE", end="x=y", length="x"), terms=11)
    >>> delannoy.last, delannoy.ticks((1, 0)), delannoy.ticks((1, 1))
    (20, 1, 2)
    """
    highest = (terms - 1) * model.every
    clock = _by_length(model, highest) if model.length else Clock(highest, highest)
    if clock.last >= MAX_TICKS:
        raise InputError(f"these terms take walks of up to {clock.most_steps:,} steps; the limit is {MAX_TICKS - 1:,}")
    return clock


@lru_cache(maxsize=256)
def _by_length(model: Model, highest: int) -> Clock:
    assert model.length
    length, model = model.length, simplified(model)
    steps = sorted(set(usable_steps(model)))
    if not steps or why_no_arrival(model):
        return Clock(0, 0)
    pieces = [[*walls_of(piece), length, (-length).raised(highest)] for piece in last_landings(model)]

    most_steps, loops = _most(model, steps, pieces, [1] * len(steps))
    if loops:
        most_steps = longest_walk(model, steps, LengthRange(length, highest, model.every), loops)
    plain = Clock(most_steps, most_steps)
    if loops or not most_steps:
        return plain
    pace = length if min(map(length.along, steps)) > 0 else _rising_form(steps)
    unit = gcd(*map(pace.along, steps))
    ticks = [pace.along(step) // unit for step in steps]
    last, _ = _most(model, steps, pieces, ticks)
    # The paced count has a layer for each tick of the longest step, and the plain one for each length.
    if max(ticks) == 1 or last >= MAX_TICKS or last * min(max(ticks), last) > most_steps * (highest + 1):
        return plain
    return Clock(last, most_steps, pace, unit)


def _most(
    model: Model, steps: Sequence[Point], pieces: Sequence[Sequence[Wall]], gains: Sequence[int]
) -> tuple[int, list[dict[Point, int]]]:
    """A bound on the gain of a walk into any piece; or else loops, which could be added to one again and again."""
    most, loops = 0, []
    for walls in pieces:
        if found := greatest_gain(model.start, steps, walls, gains):
            if found.value is None:
                loops.append({step: times for step, times in zip(steps, found.ray) if times})
            most = max(most, floor(found.value or 0))
    return most, loops


def _rising_form(steps: Sequence[Point]) -> Wall:
    """A short one that each step raises. By Gordan's theorem there is one, since no steps add up to zero.

    The program takes in one violated step at a time, and so stays small. Its unknowns are the positive and the
    negative parts of the normal.
    """
    size, rows, form = len(steps[0]), [], Wall((0,) * len(steps[0]))
    while form.along(lowest := min(steps, key=form.along)) <= 0:
        rows.append([*(-move for move in lowest), *lowest])
        parts = solve_inequalities(rows, [-1] * len(rows), costs=[1] * (2 * size))
        assert parts
        scale = lcm(*(part.denominator for part in parts))
        form = Wall(tuple(int((up - down) * scale) for up, down in zip(parts, parts[size:])))
    return form
