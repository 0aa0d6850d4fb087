"""The most memory that walkers take on the CPU. It counts addresses, since `ulimit -v` limits untouched pages too."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import ceil, comb, prod
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks import _native
from gpuwalks.counting.backend import Watch, end_point_bytes, require_memory, usable_memory
from gpuwalks.counting.planning.packing import Plan
from gpuwalks.counting.resources import thread_bytes
from gpuwalks.counting.threads import DEPTH, useful_threads
from gpuwalks.models.space import rank

_SPARE_PLANES, _BURST = 9, 8  # as in kernels/cpu/walker.cpp
_LEVEL_BYTES, _MOST_LEVELS = 384, 256 * DEPTH  # likewise, for each thread
_WRITE_BUFFER = 2**24  # NumPy's
_POINT_BYTES = 32  # for each coordinate of a cell, on its way from a snapshot to a point

Count = tuple[Plan, int]  # with its modulus


class Planes(NamedTuple):
    """A slab is the planes with one slot on the first axis."""

    in_grid: float
    in_slab: float


class Footprint(NamedTuple):
    walker: float
    thread: float  # more for each of its threads, without the stack


class Room(NamedTuple):
    walkers: int  # at once
    threads: int  # for all of them
    taken: float  # bytes
    spare: float


def _most_live(plan: Plan, sizes: Sequence[Any]) -> Any:
    """Of the slots on the first axes, where each has at most so many. The sizes may be arrays.

    An axis that follows from the time and the axes before it adds none, unless one of them is folded into a period.
    """

    def on_later_axes(k: int, rows: list[tuple[int, ...]]) -> Any:
        if k == len(sizes) or rank([*rows, *moves[k:]]) == len(rows) + len(sizes) - k:
            return prod(sizes[k:])
        may_fold = plan.axes[k].is_summed and any(moves[k])
        is_new = rank([*rows, moves[k]]) > len(rows)
        unfolded = sizes[k] * on_later_axes(k + 1, [*rows, moves[k]]) if is_new else on_later_axes(k + 1, rows)
        return unfolded + (plan.periods[k] * on_later_axes(k + 1, rows) if may_fold else 0)

    moves = [axis.moves for axis in plan.axes[: len(sizes)]]
    if len(sizes) == 1 or not moves[0]:
        return prod(sizes)
    return np.minimum(on_later_axes(0, [(1,) * len(moves[0])]), prod(sizes))


@lru_cache(maxsize=256)
def planes_in_box(plan: Plan) -> Planes:
    """A quick bound."""
    slots = [*map(float, plan.slots[:-2])]
    return Planes(_most_live(plan, slots), _most_live(plan, [1.0, *slots[1:]]))


def planes_in_trial(plan: Plan) -> Planes:
    """No bound: far from the corner, the walks may fill more of the box."""
    likely = plan.plane_share * prod(plan.slots[:-2])
    return Planes(*map(min, planes_in_box(plan), (likely, likely / plan.slots[0])))


@lru_cache(maxsize=16)
def planes_reached(plan: Plan) -> Planes:
    """A sharp bound, from a walk on all axes but the last two."""
    slabs = _native.slab_sizes(plan.packed)
    return Planes(sum(slabs), max(slabs))


def _steps_under_way(plan: Plan) -> int:
    return DEPTH if plan.slots[0] > _BURST else 1


def planes_of_thread(plan: Plan, planes: Planes) -> float:
    """A slab is freed once the next step has read it: there is one grid, and a few slabs for each step under way."""
    kept = min(planes.in_grid, (ceil(plan.axes[0].up / plan.strides[0]) + 1) * planes.in_slab)
    return _steps_under_way(plan) * kept + 1 + plan.bundles + _SPARE_PLANES * (useful_threads(plan, 2) > 1)


def footprint(plan: Plan, modulus: int, planes: Planes, saves: bool) -> Footprint:
    _, chunk, planes_a_chunk, _ = _native.plane_shape(plan.packed, modulus)
    table = 8 * prod(plan.slots[:-2])  # each step under way has a pointer for each plane
    terms = 4 * (plan.terms + plan.tallies)  # the walker has them, and up to three copies are on their way out
    walker = chunk * (1 + planes.in_grid / planes_a_chunk) + table + plan.packed.nbytes + 4 * terms
    if saves:
        snapshot = 4 * planes.in_grid * plan.slots[-2] * (plan.slots[-1] + len(plan.axes) + 1) + terms
        walker += snapshot + 2 * min(snapshot, _WRITE_BUFFER)
    levels = _LEVEL_BYTES * min(plan.terms, _MOST_LEVELS)
    own = chunk * planes_of_thread(plan, planes) / planes_a_chunk
    return Footprint(walker, own + _steps_under_way(plan) * table + levels + 8 * plan.tallies)


def _largest(counts: Sequence[Count], planes: Callable[[Plan], Planes], saves: bool) -> Footprint:
    widest = dict(sorted(counts, key=itemgetter(1)))  # of two moduli, the larger has cells at least as wide
    sizes = [footprint(plan, modulus, planes(plan), saves) for plan, modulus in widest.items()]
    return Footprint(*map(max, zip((0, 0), *sizes)))


def bytes_alone(counts: Sequence[Count]) -> float:
    """For any one of them, on the calling thread."""
    return sum(_largest(counts, planes_in_box, saves=False))


def room_for(counts: Sequence[Count], threads: int, watch: Watch) -> Room:
    """As many walkers and threads as fit. Raises InputError if not even one does."""
    threads = min(threads, sum(useful_threads(plan, threads) for plan, _ in counts))
    walkers, saves = min(threads, len(counts)), bool(watch.checkpoint)
    usable, stack = usable_memory(), thread_bytes()
    walker, thread = _largest(counts, planes_in_box, saves)
    if walkers * walker + threads * (thread + stack) + watch.reserved > usable:
        for planes in (planes_in_trial, planes_reached):  # the first refuses a count that is too large to follow
            walker, thread = _largest(counts, planes, saves)
            require_memory(walker + thread + stack + watch.reserved, usable)
    free, thread = usable - watch.reserved, thread + stack
    walkers = min(walkers, int(free // (walker + thread)))
    threads = min(threads, int((free - walkers * walker) // thread))
    taken = walkers * walker + threads * thread
    return Room(walkers, threads, taken, free - taken)


def _most_sums(plan: Plan) -> float:
    """Of the steps of one walk, in any order. With few ticks on many axes, they are far fewer than the slots."""
    different = len(set(zip(*(axis.moves for axis in plan.axes))))
    return float(min(comb(plan.terms + different - 1, plan.terms) or 1, prod(plan.slots)))


def most_end_points(plan: Plan, lengths: NDArray[np.int64]) -> NDArray[np.float64]:
    """After each of these numbers of ticks."""
    sizes = [
        np.minimum(slots, lengths * (axis.up + axis.down) * (axis.end is None) // stride + 1.0)
        for axis, slots, stride in zip(plan.axes, plan.slots, plan.strides)
    ]
    return np.asarray(np.minimum(_most_live(plan, sizes), _most_sums(plan)))


def grid_bytes(plan: Plan, moduli: Sequence[int]) -> float:
    """For a count with end points. It has a walker for each modulus, and the caller may still hold the last length."""
    planes = Planes(*(min(bound, _most_sums(plan)) for bound in planes_in_box(plan)))
    cells = min(float(_most_live(plan, [*map(float, plan.slots)])), planes.in_grid * prod(plan.slots[-2:]))
    walker = sum(footprint(plan, max(moduli), planes, saves=False))
    dimension = sum(axis.coordinate is not None for axis in plan.axes)
    points = 2 * float(most_end_points(plan, np.array([plan.terms]))[0]) * end_point_bytes(dimension, len(moduli))
    return len(moduli) * (walker + 16 * cells) + _POINT_BYTES * (len(plan.axes) + 1) * cells + points
