"""A model as the kernels see it: axes, ticks, and rules that read some of the axes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from math import floor, lcm

from gpuwalks.counting.planning.axes import Axis, axis_over, orthant_axes
from gpuwalks.counting.planning.marks import MarkedModel
from gpuwalks.counting.planning.rules import Rules, Tally
from gpuwalks.errors import InputError
from gpuwalks.models.clock import Clock, clock_of
from gpuwalks.models.landmarks import directions
from gpuwalks.models.model import Feature, Model, Weight
from gpuwalks.models.point_sets import (
    EVERYWHERE,
    Comparison,
    PointSet,
    compared,
    convex_cover,
    rewritten,
    walls_of,
    with_coordinates,
)
from gpuwalks.models.simplify import simplified
from gpuwalks.models.space import Point, Wall, combination, orthant, rank
from gpuwalks.models.walls import greatest_gain, usable_steps

_COVERED = {
    Feature.WEIGHTS, Feature.HOLES, Feature.END_PLANES, Feature.END_SET, Feature.LENGTH, Feature.EVERY, "marked",
}  # fmt: skip


@dataclass(frozen=True)
class Frame:
    axes: Sequence[Axis]
    step_count: int
    ticks: int  # with that of the start
    rules: Rules
    delay: Axis | None = None  # it goes in front of the others

    @property
    def free_weight(self) -> Weight | None:
        """That of all steps, if nothing holds the walks back: their number is then its power, and takes no grid."""
        return None if self.axes or self.rules.has_tables else sum(self.rules.weights)


def frame_of(model: Model, terms: int, with_endpoints: bool = False) -> Frame:
    """Raises InputError as `clock_of` does. A count with end points leaves unions and lengths to its caller.

    Delannoy's paths need one axis, x - y, since the diagonal step takes two ticks:

    >>> from gpuwalks import model
    >>> frame = frame_of(model("E,N,NE", end="x=y", length="x"), terms=11)
    >>> [axis.moves for axis in (frame.delay, *frame.axes)], frame.ticks      # the last step is the waiting
    ([(0, 0, -1, 1), (-1, 1, 0, 0)], 21)
    """
    return _frame_of(model, terms, with_endpoints)


@lru_cache(maxsize=256)  # apart from `frame_of`, where a default and the same value given would be two keys
def _frame_of(model: Model, terms: int, with_endpoints: bool) -> Frame:
    if uncovered := model.features - _COVERED:
        raise InputError(f"a model with {min(uncovered)} cannot be counted")
    clock = clock_of(model, terms)
    model = simplified(model, clock.last)  # not most_steps, which may rest on a hole that this would leave out
    if clock.pace:
        model = model.with_steps(step for step in model.steps if clock.ticks(step) <= clock.last)
    steps = usable_steps(model)
    axes, _ = orthant_axes(model, clock.last + 1, with_endpoints)
    finish = EVERYWHERE if with_endpoints else model.finish  # what a table has to test at the end
    if model.ties and not with_endpoints and len(axes) > rank([axis.moves for axis in axes]):
        # An axis for a tie would follow from the walls, and leave rows of one cell. A table finds the end instead.
        untied = replace(model, end=with_coordinates(model.fixed_end))
        if len(fewer := orthant_axes(untied, clock.last + 1)[0]) < len(axes):
            model, axes, finish = untied, fewer, model.loose_end
    weights = (1,) * len(steps) if model.has_colours else tuple(map(model.weighted_steps.__getitem__, steps))
    rules = Rules(weights, open_points=model.open_points, finish=finish)
    if isinstance(model, MarkedModel):
        axes, rules = _with_marks(model, steps, axes, rules, terms)
    elif rules.has_tables or model.length:
        axes, rules = _with_tables(model, steps, axes, rules, clock, None if with_endpoints else terms)
    waits = tuple(1 - clock.ticks(step) for step in steps)
    if not any(waits):
        return Frame(axes, len(steps), clock.last + 1, rules)
    delay = Axis((*waits, 1), end=0, limit=-min(waits))
    axes = [replace(axis, moves=(*axis.moves, 0)) for axis in axes]
    return Frame(axes, len(steps) + 1, clock.last + 1, replace(rules, weights=(*weights, 1), delayed=True), delay)


def _with_tables(
    model: Model, steps: Sequence[Point], axes: list[Axis], rules: Rules, clock: Clock, terms: int | None
) -> tuple[list[Axis], Rules]:
    """The rules read every axis by its place in the list. Those that they use are marked, and so not folded."""
    axes = _spanning(model, steps, axes, directions(rules.open_points, rules.finish))
    ticks = [clock.ticks(step) for step in steps]
    if model.length and terms and _shares(model.length, steps, axes, ticks) is None:
        highest = (terms - 1) * model.every if min(map(model.length.along, steps)) >= 0 else None
        axes.append(replace(axis_over(model, steps, model.length), limit=highest))
    axes.sort(key=lambda axis: axis.is_summed)  # the shares go to the first, which are not folded in any case
    used: set[int] = set()

    @cache
    def shares_of(normal: Point, with_time: bool) -> list[Fraction]:
        shares = _shares(Wall(normal), steps, axes, ticks if with_time else [0] * len(steps))
        assert shares is not None
        used.update(k for k, share in enumerate(shares[1:]) if share)
        return shares

    def on_axes(form: Wall, with_time: bool = False) -> tuple[Wall, int, int]:
        """A multiple of the form by the heights, its gain in a tick, and the multiplier."""
        rate, *shares = shares_of(form.normal, with_time)
        unit = lcm(rate.denominator, *(share.denominator for share in shares))
        moved = Wall(tuple(int(share * unit) for share in shares))
        offset = unit * form.height(model.start) - moved.along(tuple(axis.start for axis in axes))
        return moved.raised(offset), int(rate * unit), unit

    def translated(part: Comparison) -> PointSet:
        return compared(on_axes(part.form)[0], part.relation)

    rules = replace(
        rules, open_points=rewritten(rules.open_points, translated), finish=rewritten(rules.finish, translated)
    )
    if terms and model.length:
        form, rate, unit = on_axes(model.length, with_time=True)
        rules = replace(rules, tally=Tally(form, rate, unit * model.every, terms))
    if not rules.has_tables:  # no walk meets the conditions. A dense box relies on its summed axes being folded.
        used.clear()
    return [replace(_bounded(model, steps, axis), read=k) if k in used else axis for k, axis in enumerate(axes)], rules


def _with_marks(
    model: MarkedModel, steps: Sequence[Point], axes: list[Axis], rules: Rules, terms: int
) -> tuple[list[Axis], Rules]:
    axes = _spanning(model, steps, axes, orthant(model.dimension))
    shares = combination([int(step in model.marked) for step in steps], [[1] * len(steps), *(a.moves for a in axes)])
    assert shares is not None
    unit = lcm(*(share.denominator for share in shares))
    rate, *slopes = (int(share * unit) for share in shares)
    form = Wall(tuple(slopes))
    form = form.raised(-form.along(tuple(axis.start for axis in axes)))
    axes = [replace(axis, read=k) if slopes[k] else axis for k, axis in enumerate(axes)]
    return axes, replace(rules, tally=Tally(form, rate + unit * terms, unit, terms * terms))


def _shares(form: Wall, steps: Sequence[Point], axes: Sequence[Axis], ticks: Sequence[int]) -> list[Fraction] | None:
    """Of the time and of each axis, in the moves of a form."""
    return combination([*map(form.along, steps)], [ticks, *(axis.moves for axis in axes)])


def _spanning(model: Model, steps: Sequence[Point], axes: Sequence[Axis], forms: Sequence[Wall]) -> list[Axis]:
    """With as few further axes as determine the forms. Coordinates come first, since their grid is the smallest."""
    axes = list(axes)
    needed = [*(axis.moves for axis in axes), *(tuple(map(form.along, steps)) for form in forms)]
    full = rank(needed) if steps else 0
    for form in (*orthant(model.dimension), *sorted(forms, key=lambda form: sum(map(abs, form.normal)))):
        rows, moves = [axis.moves for axis in axes], tuple(map(form.along, steps))
        if not full or rank(rows) == full:
            break
        if rank([*rows, moves]) > rank(rows) and rank([*needed, moves]) == full:
            axes.append(axis_over(model, steps, form))
    return axes


def _bounded(model: Model, steps: Sequence[Point], axis: Axis) -> Axis:
    """With the bounds that the region sets, if any. A union of boxes then takes no more room than the box around it."""
    own = axis.form
    assert own
    pieces, different = [walls_of(piece) for piece in convex_cover(model.landing_points)], sorted(set(steps))

    def farthest(form: Wall) -> int | None:
        most, moves = 0, [*map(form.along, different)]
        for walls in pieces:
            if found := greatest_gain(model.start, different, walls, moves):
                if found.value is None:
                    return None
                most = max(most, floor(found.value))
        return most

    if axis.up and axis.limit is None and (rise := farthest(own)) is not None:
        axis = replace(axis, limit=axis.start + rise)
    if axis.down and axis.lowest is None and (fall := farthest(-own)) is not None:
        axis = replace(axis, lowest=axis.start - fall)
    return axis
