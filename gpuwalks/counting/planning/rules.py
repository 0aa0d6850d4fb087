"""What a count may need beside walls and fixed ends, and the tables for it that kernels/rules.h describes."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.backend import require_memory
from gpuwalks.errors import InputError
from gpuwalks.models.model import Weight
from gpuwalks.models.point_sets import EVERYWHERE, Comparison, Intersection, PointSet, comparisons, rewritten
from gpuwalks.models.space import Point, Wall

MAX_AXES = 12  # as in kernels/lattice.h

_FAR = 2**30  # as in kernels/rules.h
_ROW = 2**31  # a cell's key is row * _ROW + coordinate, so that one sorted array holds the stretches of many rows
_MOST_ROWS = 2**28  # the table's offsets are 32-bit ints
_ROWS_AT_ONCE = 2**17  # times comparisons: bounds the memory of the work arrays
_ROW_BYTES = 28  # at the peak of making a table, for each of its rows
_BOUND_BYTES = 8  # for each begin or end of a stretch
_WORK_BYTES = 160  # for each row and comparison in the work arrays
_LARGEST_NUMBER = 2**62

_Ints = NDArray[np.int64]


class Tally(NamedTuple):
    """A walk belongs to the term (form.height(point) + rate * ticks) / unit, if that is whole and below `terms`."""

    form: Wall
    rate: int
    unit: int
    terms: int


@dataclass(frozen=True)
class Rules:
    """A point here lists the heights on the axes that are `read`."""

    weights: tuple[Weight, ...] = ()  # one for each step; without them, each step is added as often as it is listed
    delayed: bool = False  # whether the first axis counts the ticks that a walk has waited
    open_points: PointSet = EVERYWHERE
    finish: PointSet = EVERYWHERE
    tally: Tally | None = None

    @property
    def has_tables(self) -> bool:
        return (self.open_points, self.finish, self.tally) != (EVERYWHERE, EVERYWHERE, None)


NO_RULES = Rules()


def on_grid(form: Wall, reads: Sequence[int | None], origins: Point) -> Wall:
    """The same form in the grid's coordinates. `reads` has the `read` of each of its axes."""
    normal = tuple(0 if read is None else form.normal[read] for read in reads)
    return Wall(normal, Wall(normal, form.offset).height(origins))


def zone_table(points: PointSet, reads: Sequence[int | None], origins: Point, tops: Point) -> NDArray[np.int32]:
    """Raises InputError if it has too many rows, or does not fit in memory.

    >>> from gpuwalks.models.point_sets import compared
    >>> table = zone_table(compared(Wall((1, -1))), reads=(0, 1), origins=(0, 0), tops=(1, 9))      # y <= x
    >>> table[:2].tolist(), table[MAX_AXES:].tolist()      # two rows, with the stretches [0, 1) and [0, 2)
    ([1, 0], [15, 17, 19, 0, 1, 0, 2])
    """
    points = rewritten(points, lambda part: Comparison(on_grid(part.form, reads, origins), part.relation))
    forms = [part.form for part in comparisons(points)]
    sizes = [top + 1 if any(form.normal[k] for form in forms) else 1 for k, top in enumerate(tops[:-1])]
    pitches = [prod(sizes[k + 1 :]) if size > 1 else 0 for k, size in enumerate(sizes)]
    if (rows := prod(sizes)) > _MOST_ROWS:
        raise InputError(f"the conditions of this count need a table of {rows:,} rows; the limit is {_MOST_ROWS:,}")
    counts, stretches, chunk = [], [], max(1, _ROWS_AT_ONCE // max(1, len(forms)))
    work, bounds = _WORK_BYTES * min(rows, chunk) * len(forms), 0
    for first in range(0, rows, chunk):
        require_memory(_ROW_BYTES * rows + _BOUND_BYTES * bounds + work)
        places = np.unravel_index(np.arange(first, min(first + chunk, rows)), sizes)
        keys = _keys(points, np.array(places), sizes)
        counts.append(np.bincount(keys[::2] // _ROW, minlength=len(places[0])).astype(np.int32))
        stretches.append((keys % _ROW).astype(np.int32))
        if (bounds := bounds + len(keys)) > _MOST_ROWS:
            raise InputError(f"the conditions of this count cut its rows into over {_MOST_ROWS // 2:,} pieces")
    begins = MAX_AXES + rows + 1 + 2 * np.cumsum(np.concatenate([[0], *counts]))
    return np.concatenate([pitches, [0] * (MAX_AXES - len(pitches)), begins, *stretches], dtype=np.int32)


def _keys(points: PointSet, places: _Ints, sizes: Sequence[int]) -> _Ints:
    """Where the set begins and ends in turn, in the rows at these places. Cost: a sort for each node of its tree."""
    if isinstance(points, Comparison):
        return _comparison_keys(points, places, sizes)
    if not points.parts:
        rows = np.zeros(places.shape[1], np.int64)
        return _stretches(rows, rows + _FAR * isinstance(points, Intersection))
    keys = np.concatenate([_keys(part, places, sizes) for part in points.parts])
    # Each part has an even number of keys, so those that begin a stretch are at the even places.
    order = np.argsort(keys, kind="stable")
    keys, covers = keys[order], np.cumsum(1 - 2 * (order & 1))
    is_last = np.diff(keys, append=-1) != 0
    inside = covers[is_last] >= (len(points.parts) if isinstance(points, Intersection) else 1)
    return keys[is_last][np.diff(inside, prepend=False)]


def _comparison_keys(comparison: Comparison, places: _Ints, sizes: Sequence[int]) -> _Ints:
    """In a row, the height is rest + slope * z."""
    *outer, slope = comparison.form.normal
    largest = abs(comparison.form.offset) + abs(slope) + sum(abs(factor) * size for factor, size in zip(outer, sizes))
    kind = np.int64 if largest < _LARGEST_NUMBER else object
    rest = np.array(outer, kind) @ places.astype(kind) + comparison.form.offset

    def clipped(values: NDArray[np.generic]) -> _Ints:
        return np.clip(values, 0, _FAR).astype(np.int64)

    zero = np.zeros(len(rest), np.int64)
    if comparison.relation == ">=":
        if slope > 0:
            return _stretches(clipped(-(rest // slope)), zero + _FAR)
        return _stretches(zero, clipped(rest // -slope + 1) if slope else _FAR * (rest >= 0).astype(np.int64))
    if slope:
        root, is_whole = -rest // slope, (rest % slope == 0).astype(bool)
        low, high = clipped(root) * is_whole, clipped(root + 1) * is_whole
    else:
        low, high = zero, _FAR * (rest == 0).astype(np.int64)
    return _stretches(low, high) if comparison.relation == "=" else _stretches(zero, low, high, zero + _FAR)


def _stretches(*bounds: _Ints) -> _Ints:
    """The keys of those that are not empty. `bounds` are the begins and ends in turn, each for all rows."""
    pairs = (np.column_stack(bounds) + _ROW * np.arange(len(bounds[0]))[:, None]).reshape(-1, 2)
    return pairs[pairs[:, 0] < pairs[:, 1]].ravel()


def tally_table(
    tally: Tally, reads: Sequence[int | None], origins: Point, tops: Point, ticks: int
) -> NDArray[np.int32]:
    """Raises InputError if the kernels' integers are too short for it."""
    form = on_grid(tally.form, reads, origins)
    # The last axis may run some steps past its top before it is trimmed.
    reach = sum(
        abs(factor) * (top + _FAR * (k == len(tops) - 1)) for k, (factor, top) in enumerate(zip(form.normal, tops))
    )
    if max(abs(form.offset) + abs(tally.rate) * ticks + reach, tally.unit) >= _LARGEST_NUMBER:
        raise InputError("the length has too large numbers for the kernels; use --device numpy")
    numbers = np.array([form.offset, tally.rate, tally.unit, *form.normal], "<i8")
    return np.concatenate([[tally.terms], numbers.view("<i4")], dtype=np.int32)
