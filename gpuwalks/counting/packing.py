"""A plan as the flat array that the kernels read; kernels/lattice.h says what its numbers mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from math import prod

import numpy as np
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting import lattice
from gpuwalks.counting.axes import Axis
from gpuwalks.counting.bundles import Bundle, additions, bundle_steps
from gpuwalks.counting.cuts import find_cuts
from gpuwalks.errors import InputError

MAX_AXES = 12
_PLAN_INTS = 3 + MAX_AXES * (8 + MAX_AXES)
_FREE, _SINK = -1, -2
_MAX_COORDINATE = 2**29


@dataclass(frozen=True, eq=False)
class Plan:
    packed: NDArray[np.int32]
    axes: tuple[Axis, ...]
    origins: tuple[int, ...]  # what was taken off each axis to make it start near zero
    strides: tuple[int, ...]
    slots: tuple[int, ...]  # the most that each axis ever has
    periods: tuple[int, ...]
    terms: int
    additions: int  # for each cell, on the CPU
    # The shares of the box of slots that are live, as seen in a short trial.
    plane_share: float = 1.0
    cell_share: float = 1.0

    @property
    def cells(self) -> float:
        """About how many cells a step updates, on average."""
        return self.cell_share * prod(self.slots)

    def progress(self, length: int) -> float:
        """Roughly the share of the work that is done after `length` steps: grids grow, then shrink."""
        share, power = length / max(self.terms - 1, 1), 1 + sum(slots > 1 for slots in self.slots)
        return float((2 * share) ** power / 2 if share < 0.5 else 1 - (2 - 2 * share) ** power / 2)

    def work(self) -> tuple[int, int, int, int]:
        """The planes, rows and cells that a count touches, and the most planes that it holds."""
        walker = _native.Walker(self.packed, 0, simd.variant())
        walker.advance(self.terms, 1, 1)
        return walker.work()


def pack(given: Sequence[Axis], step_count: int, terms: int, shortcuts: bool = False, sinks: bool = False) -> Plan:
    """The plan with the axes in this order. `shortcuts` are cuts and bundles; `sinks` let free axes into cuts."""
    axes = (*[Axis((0,) * step_count)] * (3 - len(given)), *given)
    steps = tuple(sorted(zip(*(axis.moves for axis in axes))))
    basis = lattice.triangular_basis(steps, len(axes))
    packed = [len(axes), terms, step_count]
    origins, slots, periods, in_cuts, last = [], [], [], [], terms - 1
    for k, axis in enumerate(axes):
        periods.append(lattice.period(basis, k))
        period = periods[k] if axis.is_summed else 0
        has_sink = sinks and axis.is_summed and axis.down > 0 and k < len(axes) - 1
        wall = axis.down + period + axis.up if has_sink else 0
        origin = axis.start - last * axis.down
        origin = (max(origin, 0) if axis.has_wall else origin) - wall
        start, top = axis.start - origin, axis.start - origin + last * axis.up
        end = _SINK if has_sink else _FREE if axis.end is None else axis.end - origin
        if axis.end is not None or axis.is_summed:
            closing = ((wall or period) - 1 if axis.is_summed else end) + last * axis.down
            start -= max(0, -(-(start - closing) // period)) * period if period else 0
            # The reach start + n up meets the ceiling closing - n down at the highest point.
            if axis.up + axis.down:
                top = min(top, (start * axis.down + closing * axis.up) // (axis.up + axis.down))
        if axis.limit is not None:
            top = max(start, min(top, axis.limit - origin))
        if max(top, period, basis[k][k], axis.up, axis.down) > _MAX_COORDINATE:
            raise InputError(f"the walks spread over more than the limit of {_MAX_COORDINATE:,} positions on an axis")
        shear = [*basis[k], *[0] * (MAX_AXES - len(axes))]
        packed += [start, steps[0][k] if steps else 0, axis.up, axis.down, top, end, period, basis[k][k], *shear]
        origins.append(origin)
        slots.append(top // basis[k][k] + 1)
        in_cuts += [k] * (end != _FREE or (k == len(axes) - 1 and axis.is_summed))
    cuts = find_cuts(steps, in_cuts) if shortcuts and all(axis.limit is None for axis in axes) else []
    bundles = bundle_steps(steps, *basis[-2][-2:], basis[-1][-1]) if shortcuts else [Bundle(steps)]
    packed += [0] * (_PLAN_INTS - len(packed)) + [move for step in steps for move in step]
    packed += [len(cuts), *chain(*cuts), len(bundles) if len(bundles) > 1 else 0]
    for corners, pattern in bundles if len(bundles) > 1 else []:
        packed += [len(corners), len(pattern), *chain(*corners, *pattern)]
    strides = tuple(basis[k][k] for k in range(len(axes)))
    ints = np.array(packed, np.int32)
    return Plan(ints, axes, tuple(origins), strides, tuple(slots), tuple(periods), terms, additions(bundles))


def end_points(plan: Plan, rows: NDArray[np.int32]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The model's point for each cell of `rows` (a first point and a length each), and which of them are ends."""
    lengths = rows[:, -1]
    cells = np.repeat(rows[:, :-1].astype(np.int64), lengths, axis=0)
    cells[:, -1] += (np.arange(len(cells)) - np.repeat(np.cumsum(lengths) - lengths, lengths)) * plan.strides[-1]
    cells += plan.origins
    wanted = np.ones(len(cells), dtype=bool)
    for k, axis in enumerate(plan.axes):
        if axis.end is not None:
            wanted &= cells[:, k] == axis.end
    columns = sorted((axis.coordinate, k) for k, axis in enumerate(plan.axes) if axis.coordinate is not None)
    return cells[wanted][:, [k for _, k in columns]], wanted
