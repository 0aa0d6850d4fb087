"""A plan as the flat array that the kernels read; kernels/lattice.h says what its numbers mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting.planning import lattice
from gpuwalks.counting.planning.axes import Axis
from gpuwalks.counting.planning.bundles import Bundle, additions, bundle_steps
from gpuwalks.counting.planning.cuts import Cut, find_cuts
from gpuwalks.counting.planning.rules import MAX_AXES, NO_RULES, Rules, tally_table, zone_table
from gpuwalks.errors import InputError
from gpuwalks.models.model import Weight
from gpuwalks.models.point_sets import EVERYWHERE, complement
from gpuwalks.models.space import Point
from gpuwalks.modular import Residues, residue_of

# These are as in kernels/lattice.h.
AXIS_INTS = 8 + MAX_AXES  # the size of its Axis
RULES_AT = 3 + MAX_AXES * AXIS_INTS
PLAN_INTS = RULES_AT + 5  # the size of its Plan
FREE, SINK = -1, -2

_FEWEST_AXES = 3  # the CPU needs two for a plane, and one along which to order the planes
_MAX_COORDINATE = 2**29  # so that the kernels can add a few in a 32-bit int

# In additions a cell. A step whose weight is at most _MOST_REPEATS is added that often, and so are all others if
# multiplying would save fewer than _WEIGHTED_PASS.
_MOST_REPEATS = 3
_WEIGHTED_PASS = 8
_PRODUCT = 2


class Work(NamedTuple):
    """What a count touches over all its steps, and the most planes that it holds at once."""

    planes: int
    rows: int
    cells: int
    planes_held: int


@dataclass(frozen=True, eq=False)
class Plan:
    """How to count one model to one length. A cell is stored in slot (height - origin) // stride of each axis."""

    packed: NDArray[np.int32]  # checkpoints store it, so its layout is part of their format
    axes: tuple[Axis, ...]
    origins: tuple[int, ...]  # what was taken off each axis to make it start near zero
    strides: tuple[int, ...]  # the distance between cells on each axis, with the earlier axes fixed
    slots: tuple[int, ...]  # the most that each axis ever has
    periods: tuple[int, ...]  # the same distance, with all other axes fixed
    terms: int  # the ticks, with that of the start
    additions: int  # for each cell, on the CPU
    weights: tuple[Weight, ...] = ()  # of the steps that are multiplied
    tallies: int = 0  # the length of their table
    bundles: int = 0  # sums of steps, each of which takes a plane
    mirrored: bool = False  # whether the two axes before the last are symmetric, so that half of the cells will do
    # The shares of the box of slots that are live, as seen in a short trial.
    plane_share: float = 1.0
    cell_share: float = 1.0

    @property
    def cells(self) -> float:
        """About how many cells are live, on average. Those on both sides of a mirror count."""
        return self.cell_share * prod(self.slots)

    @property
    def counted_cells(self) -> float:
        """Those of them that a step on the CPU updates."""
        return self.cells / (1 + self.mirrored)

    @property
    def all_additions(self) -> float:
        """About those of the whole count, without a mirror."""
        return self.cells * self.terms * max(1, self.additions)

    def mirrors(self, packed: NDArray[np.int32]) -> bool:
        """Whether a count with that plan may use a mirror. A checkpoint can hold another plan than this one."""
        return self.mirrored and np.array_equal(packed, self.packed)

    def factors(self, modulus: int) -> Residues:
        return np.array([residue_of(weight, modulus) for weight in self.weights if modulus], np.uint32)

    def walker(self, *moduli: int) -> _native.Walker:
        return _native.Walker(self.packed, moduli, simd.variant(), self.factors(moduli[0]), self.mirrored)

    def progress(self, length: int) -> float:
        """Roughly the share of the work that is done after `length` steps: grids grow, then shrink."""
        share = length / max(self.terms - 1, 1)
        power = 1 + sum(slots > 1 for slots in self.slots)
        if share < 0.5:
            return float((2 * share) ** power / 2)
        return float(1 - (2 - 2 * share) ** power / 2)

    def is_addressable(self, modulus: int, primes: int = 1) -> bool:
        cells, *_, limit = _native.plane_shape(self.packed, modulus)
        return cells * primes < limit

    def require_addressable(self, modulus: int) -> None:
        if not self.is_addressable(modulus):
            cells, *_, limit = _native.plane_shape(self.packed, modulus)
            raise InputError(f"this count needs planes of {cells:,} cells; the limit on the CPU is {limit:,}")

    def work(self) -> Work:
        """Measured by a run modulo 0, which follows the bounds of the rows and adds nothing."""
        self.require_addressable(0)
        walker = self.walker(0)
        walker.advance(self.terms, 1, 1)
        return Work(*walker.work())


class _Place(NamedTuple):
    """Where an axis lies in the grid. Heights other than `origin` are measured from the origin."""

    origin: int
    start: int
    top: int  # no live cell is ever above this
    end: int  # or FREE, or SINK


def pack(
    given: Sequence[Axis],
    step_count: int,
    terms: int,
    shortcuts: bool = False,
    sinks: bool = False,
    rules: Rules = NO_RULES,
) -> Plan:
    """The plan with the axes in this order, behind any delay and, if they are fewer than three, axes that never move.

    `shortcuts` are cuts and bundles. `sinks` gives one to each summed axis but the last, which lets it into cuts.
    Either allows a mirror. Raises InputError if the walks spread too far for the kernels' integers.

    >>> plan = pack([Axis((-1, 1))], step_count=2, terms=9)      # heights 0 to 4 are live, every second at a time
    >>> plan.strides, plan.slots
    ((1, 1, 2), (1, 1, 3))
    """
    still = (Axis((0,) * step_count),) * max(0, _FEWEST_AXES - len(given))
    axes = (*given[: rules.delayed], *still, *given[rules.delayed :])
    added, multiplied = _by_weight(list(zip(*(axis.moves for axis in axes))), rules.weights)
    steps = (*added, *multiplied)
    basis = lattice.triangular_basis(steps, len(axes))
    strides = tuple(basis[k][k] for k in range(len(axes)))
    periods = tuple(lattice.period(basis, k) for k in range(len(axes)))

    packed, places = [len(axes), terms, len(steps)], []
    for k, axis in enumerate(axes):
        period = periods[k] if axis.is_summed else 0  # the kernels fold only axes that have one
        place = _place(axis, terms - 1, period, may_sink=sinks and k < len(axes) - 1)
        if max(place.top, period, strides[k], axis.up, axis.down) > _MAX_COORDINATE:
            raise InputError(f"the walks spread over more than the limit of {_MAX_COORDINATE:,} positions on an axis")
        drift = steps[0][k] if steps else 0  # any one step names the coset
        shear = basis[k] + [0] * (MAX_AXES - len(axes))
        packed += [place.start, drift, axis.up, axis.down, place.top, place.end, period, strides[k], *shear]
        places.append(place)
    packed += [0] * (RULES_AT - len(packed)) + [len(multiplied), rules.delayed, 0, 0, 0]

    if shortcuts:
        cuts = _usable_cuts(axes, places, steps)
        bundles = bundle_steps(added, strides[-2], basis[-2][-1], strides[-1])
    else:
        cuts, bundles = [], [Bundle(added)]
    packed += [*chain(*steps), len(cuts), *chain(*cuts), *_pack_bundles(bundles)]
    may_mirror = (shortcuts or sinks) and not (rules.has_tables or rules.delayed)
    return Plan(
        packed=_with_tables(np.array(packed, np.int32), rules, axes, places, terms),
        axes=axes,
        origins=tuple([place.origin for place in places]),
        strides=strides,
        slots=tuple([place.top // stride + 1 for place, stride in zip(places, strides)]),
        periods=periods,
        terms=terms,
        additions=additions(bundles, strides[-1]) + _PRODUCT * len(multiplied) + _WEIGHTED_PASS // 2 * bool(multiplied),
        weights=tuple(multiplied.values()),
        tallies=rules.tally.terms if rules.tally else 0,
        bundles=sum(bool(pattern) for _, pattern in bundles),
        mirrored=may_mirror and _is_symmetric(places, added, multiplied),
    )


def _is_symmetric(places: Sequence[_Place], added: Sequence[Point], multiplied: dict[Point, Weight]) -> bool:
    """In the two axes before the last. They must not be folded, and the steps must span all axes."""

    def swapped(step: Point) -> Point:
        return (*step[:-3], step[-2], step[-3], step[-1])

    return (
        places[-3][1:] == places[-2][1:]
        and places[-2].end != FREE
        and sorted(map(swapped, added)) == list(added)
        and {swapped(step): weight for step, weight in multiplied.items()} == multiplied
        and lattice.has_full_rank([*added, *multiplied])
    )


def _by_weight(steps: Sequence[Point], weights: Sequence[Weight]) -> tuple[tuple[Point, ...], dict[Point, Weight]]:
    """The steps that are added, as often as they weigh, and those that are multiplied. Both are sorted."""
    if not weights:
        return tuple(sorted(steps)), {}
    totals: dict[Point, Weight] = {}
    for step, weight in sorted(zip(steps, weights)):
        totals[step] = totals.get(step, 0) + weight
    heavy = {step: weight for step, weight in totals.items() if weight.denominator > 1 or weight > _MOST_REPEATS}
    if all(weight.denominator == 1 for weight in heavy.values()) and sum(
        heavy.values()
    ) < _WEIGHTED_PASS + _PRODUCT * len(heavy):
        heavy = {}
    return tuple(step for step, weight in totals.items() if step not in heavy for _ in range(int(weight))), heavy


def _with_tables(
    packed: NDArray[np.int32], rules: Rules, axes: Sequence[Axis], places: Sequence[_Place], terms: int
) -> NDArray[np.int32]:
    if not rules.has_tables:
        return packed
    grid = [axis.read for axis in axes], tuple(place.origin for place in places), tuple(place.top for place in places)
    tables = (
        zone_table(complement(rules.open_points), *grid) if rules.open_points != EVERYWHERE else None,
        zone_table(rules.finish, *grid) if rules.finish != EVERYWHERE else None,
        tally_table(rules.tally, *grid, terms) if rules.tally else None,
    )
    for offset, table in enumerate(tables, PLAN_INTS - len(tables)):
        if table is not None:
            packed[offset] = len(packed)
            packed = np.concatenate([packed, table])
    return packed


def _place(axis: Axis, length: int, period: int, may_sink: bool) -> _Place:
    """The room that walks of up to `length` steps need on an axis. `period` is 0 unless the axis is summed."""
    origin = axis.start - length * axis.down
    if axis.lowest is not None:
        origin = max(origin, axis.lowest)

    # The goal is the highest cell that is live after the last step.
    if may_sink and period and axis.down:
        below_wall = axis.down + period + axis.up  # the sink, and room for a step either way from it
        origin -= below_wall
        end, goal = SINK, below_wall - 1
    elif period:
        end, goal = FREE, period - 1
    elif axis.end is not None:
        end = goal = axis.end - origin
    else:
        end, goal = FREE, None

    start = axis.start - origin
    top = start + length * axis.up
    if goal is not None and axis.up + axis.down:
        # After n steps the reach is start + n up, and the ceiling is ceiling - n down. The top is where they meet.
        ceiling = goal + length * axis.down
        top = min(top, (start * axis.down + ceiling * axis.up) // (axis.up + axis.down))
    if axis.limit is not None:
        top = max(start, min(top, axis.limit - origin))
    return _Place(origin, start, top, end)


def _usable_cuts(axes: Sequence[Axis], places: Sequence[_Place], steps: Sequence[Point]) -> list[Cut]:
    """The cuts on the axes with an end or a sink, and on a summed last axis, which a cut folds. Strips get none."""
    if any(axis.limit is not None for axis in axes):
        return []
    last = len(axes) - 1
    with_goal = [k for k, place in enumerate(places) if place.end != FREE or (k == last and axes[k].is_summed)]
    return [cut for cut in find_cuts(steps, with_goal) if cut.rate <= _MAX_COORDINATE]


def _pack_bundles(bundles: Sequence[Bundle]) -> list[int]:
    if len(bundles) == 1:  # only the rest: the kernels then take the plan's own steps
        return [0]
    packed = [len(bundles)]
    for corners, pattern in bundles:
        packed += [len(corners), len(pattern), *chain(*corners, *pattern)]
    return packed


def end_points(plan: Plan, rows: NDArray[np.int32]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The model's points for those cells that are ends, and a mask that picks these from all cells.

    `rows` is from a walker's snapshot: for each row of the grid, its first cell and its length.
    """
    lengths = rows[:, -1]
    cells = np.repeat(rows[:, :-1].astype(np.int64), lengths, axis=0)
    index_in_row = np.arange(len(cells)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    cells[:, -1] += index_in_row * plan.strides[-1]
    cells += plan.origins
    wanted = np.ones(len(cells), dtype=bool)
    for k, axis in enumerate(plan.axes):
        if axis.end is not None:
            wanted &= cells[:, k] == axis.end
    columns = sorted((axis.coordinate, k) for k, axis in enumerate(plan.axes) if axis.coordinate is not None)
    return cells[wanted][:, [k for _, k in columns]], wanted
