"""What each row adds up. Rows that add the same offsets at every length are of one kind.

Without sinks or a sublattice there is one kind, whose offsets are the steps. A row in a sink also takes in what lands
around it, so it has more terms; the kernels know nothing else about sinks. On a sublattice, the slot of a source
depends on the row's residues, which repeat with the row and with the length.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import count, product

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.planning import lattice
from gpuwalks.counting.planning.packing import FREE, SINK
from gpuwalks.counting.planning.unpacking import Geometry, GridAxis
from gpuwalks.models.space import Point

Stencil = tuple[tuple[Point, int], ...]  # the slots from a cell to each source, with its weight

NO_KIND = -1  # of the rows around a sink, which are always zero


@dataclass(frozen=True)
class Kinds:
    phases: int  # the lengths after which the walks are back on their coset
    stencils: list[tuple[Stencil, ...]]  # by kind and phase
    table: NDArray[np.int32]  # the kinds of the rows up to one period past the walls
    walls: tuple[int, ...]  # the slots that a sink takes on the first two axes

    def of_rows(self, planes: int, rows: int) -> NDArray[np.int32]:
        places = []
        for size, wall, listed in zip((planes, rows), self.walls, self.table.shape):
            slots = np.arange(size)
            places.append(np.where(slots < wall, slots, wall + (slots - wall) % (listed - wall)))
        return self.table[np.ix_(*places)]


def _periods(geometry: Geometry) -> list[int]:
    return [lattice.period([list(axis.shear) for axis in geometry.axes], k) for k in range(3)]


def table_work(geometry: Geometry) -> int:
    """A bound on the sources that `find_kinds` looks at."""
    (x, y, z), periods = geometry.axes, _periods(geometry)
    return (x.wall + periods[0]) * (y.wall + periods[1]) * z.stride * len(geometry.steps)


@lru_cache(maxsize=16)
def find_kinds(geometry: Geometry) -> Kinds:
    x, y, _ = geometry.axes
    phases = next(n for n in count(1) if geometry.residues(n, (0, 0)) == geometry.residues(0, (0, 0)))
    walls = tuple(-(-axis.wall // axis.stride) for axis in (x, y))
    shape = [wall + period // axis.stride for wall, period, axis in zip(walls, _periods(geometry), (x, y))]

    @cache
    def stencil(point: Point) -> Stencil:
        return _stencil(geometry, point)

    kinds: dict[tuple[Stencil, ...], int] = {}
    table = np.full(shape, NO_KIND, np.int32)
    for i, j in product(*map(range, shape)):
        by_phase = tuple(stencil(first_point(geometry, phase, i, j)) for phase in range(phases))
        if any(by_phase):
            table[i, j] = kinds.setdefault(by_phase, len(kinds))
    return Kinds(phases, list(kinds), table, walls)


def first_point(geometry: Geometry, length: int, i: int, j: int) -> Point:
    """The coordinates of a row's slot 0."""
    x, y, z = geometry.residues(length, (i, j))
    return i * geometry.axes[0].stride + x, j * geometry.axes[1].stride + y, z


def _landings(axis: GridAxis, coordinate: int) -> range:
    """The coordinates from which a walk is moved to this one, after its step."""
    if coordinate >= axis.wall:
        return range(coordinate, coordinate + 1)
    if coordinate != axis.in_sink(coordinate):
        return range(0)
    return range(coordinate % axis.period, axis.wall, axis.period)


def _stencil(geometry: Geometry, point: Point) -> Stencil:
    """With the steps +1, 0 and -1 on y, the sink takes three times itself, and the cell at the wall.

    >>> from gpuwalks.counting.planning.axes import Axis
    >>> from gpuwalks.counting.planning.packing import pack
    >>> from gpuwalks.counting.planning.unpacking import unpack
    >>> geometry = unpack(pack([Axis((1, 0, -1)), Axis((0, 0, 0))], 3, terms=9, sinks=True).packed)
    >>> _stencil(geometry, (0, 1, 0))      # the sink is at y = 1, the wall at 3
    (((0, 0, 0), 3), ((0, 2, 0), 1))
    """
    axes = geometry.axes
    weights: Counter[Point] = Counter()
    for landing in product(*map(_landings, axes, point)):
        for step, weight in geometry.steps:
            source = [coordinate - move for coordinate, move in zip(landing, step)]
            if not any(map(_is_empty, axes, point, source)):
                weights[tuple(s // axis.stride - p // axis.stride for s, p, axis in zip(source, point, axes))] += weight
    return tuple(sorted(weights.items()))


def _is_empty(axis: GridAxis, target: int, source: int) -> bool:
    """Whether a sink's source lies beside it. Rows over the wall do read those zeros, so that they are all alike."""
    return max(target, source) < axis.wall and source != axis.in_sink(source)


def goal_slots(geometry: Geometry, length: int) -> list[Point]:
    """The cells whose sum is the term. On a free last axis, the first cell holds the whole row."""
    choices = [
        range(axis.down, axis.down + axis.period) if axis.end in (FREE, SINK) else [axis.end]
        for axis in geometry.axes[:2]
    ]
    x, y, z = geometry.axes
    found: list[Point] = []
    for at_x, at_y in product(*choices):
        i, j = at_x // x.stride, at_y // y.stride
        *row, residue = first_point(geometry, length, i, j)
        if row == [at_x, at_y] and (z.end == FREE or z.end % z.stride == residue):
            found.append((i, j, 0 if z.end == FREE else z.end // z.stride))
    return found
