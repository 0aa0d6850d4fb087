"""The plan that the CPU and CUDA kernels follow; kernels/lattice.h says what its numbers mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations
from math import gcd, prod

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting.axes import Axis, orthant_axes
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model

MAX_AXES = 12
PLAN_INTS = 3 + MAX_AXES * (8 + MAX_AXES)
_FREE = -1
_MAX_COORDINATE = 2**29
_PLANE_COST, _ROW_COST = 1000, 30  # the bookkeeping of each, in cell updates


@dataclass(frozen=True, eq=False)
class Plan:
    packed: NDArray[np.int32]  # a struct Plan, then the steps
    axes: tuple[Axis, ...]
    origins: tuple[int, ...]  # what was taken off each axis to make it start near zero
    strides: tuple[int, ...]
    slots: tuple[int, ...]  # the most that each axis ever has
    terms: int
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


@lru_cache(maxsize=256)
def make_plan(model: Model, terms: int, with_endpoints: bool = False) -> Plan:
    axes, step_count = orthant_axes(model, terms, with_endpoints)
    if len(axes) > MAX_AXES:
        raise InputError(f"{len(axes)} walls and ends matter here; the limit is {MAX_AXES}, or use --device numpy")
    if any(a.end is not None and not -a.down * (terms - 1) <= a.end - a.start <= a.up * (terms - 1) for a in axes):
        return _arrange([Axis((), 0, 1)], 0, terms)  # the end is too far for any walk
    longest = max([1, *(axis.up + axis.down for axis in axes)])
    trial_terms = max(4, (36 if len(axes) <= 3 else 108 // len(axes) - 8) * 2 // max(2, longest))
    if terms <= 2 * trial_terms and len(axes) <= 3 or len(axes) < 2:
        return _arrange(axes, step_count, terms)

    # The order of the axes decides how long rows are. Try them on a short walk near the corner.
    near = [
        replace(a, start=min(a.start, 2 * a.down), end=None if a.end is None else min(a.start, 2 * a.down))
        for a in axes
    ]
    count = len(axes)
    orders = (
        permutations(range(count))
        if count <= 3
        else [(*range(k, count), *range(k)) for k in range(count if count <= 8 else 1)]
    )
    trials = []
    for order in orders:
        trial = _arrange([near[k] for k in order], step_count, min(terms, trial_terms))
        if prod(trial.slots[:-2]) > 10**7 or prod(trial.slots[-2:]) > 10**8:
            return _arrange(axes, step_count, terms)
        planes, rows, cells, held = trial.work()
        scale = terms / trial.terms
        cost = _PLANE_COST * planes + _ROW_COST * rows * scale + cells * scale**2
        trials.append((cost, order, held / prod(trial.slots[:-2]), cells / trial.terms / prod(trial.slots)))
    _, order, plane_share, cell_share = min(trials)
    plan = _arrange([axes[k] for k in order], step_count, terms)
    return replace(plan, plane_share=min(1.0, plane_share), cell_share=cell_share)


def _arrange(given: Sequence[Axis], step_count: int, terms: int) -> Plan:
    axes = (*[Axis((0,) * step_count)] * (3 - len(given)), *given)
    steps = sorted(zip(*(axis.moves for axis in axes)))
    basis = _triangular_basis(steps, len(axes))
    packed = [len(axes), terms, step_count]
    origins, slots, last = [], [], terms - 1
    for k, axis in enumerate(axes):
        origin = axis.start - last * axis.down
        origin = max(origin, 0) if axis.has_wall else origin
        start, top, period = axis.start - origin, axis.start - origin + last * axis.up, 0
        end = _FREE if axis.end is None else axis.end - origin
        if axis.end is not None or axis.coordinate is None:
            period = _period(basis, k) if axis.end is None else 0
            closing = (period - 1 if axis.end is None else end) + last * axis.down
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
    packed += [0] * (PLAN_INTS - len(packed)) + [move for step in steps for move in step]
    strides = tuple(basis[k][k] for k in range(len(axes)))
    return Plan(np.array(packed, dtype=np.int32), axes, tuple(origins), strides, tuple(slots), terms)


def _triangular_basis(steps: Sequence[tuple[int, ...]], size: int) -> list[list[int]]:
    """The Hermite basis of the lattice of the steps' differences, with unit vectors to make up for a lower rank."""
    rows = [[a - b for a, b in zip(step, steps[0])] for step in set(steps)] or [[0] * size]
    form = [row for row in fmpz_mat(rows).hnf().tolist() if any(row)]
    if len(form) < size:
        pivots = {next(k for k, value in enumerate(row) if value) for row in form}
        units = [[int(i == k) for i in range(size)] for k in range(size) if k not in pivots]
        form = fmpz_mat(form + units).hnf().tolist()
    return [[int(value) for value in row] for row in form]


def _period(basis: Sequence[Sequence[int]], k: int) -> int:
    """The least multiple of the k-th unit vector that is in the lattice."""
    period, rest = 1, [int(i == k) for i in range(len(basis))]
    for i in range(k, len(basis)):
        factor = basis[i][i] // gcd(rest[i], basis[i][i])
        multiple = rest[i] * factor // basis[i][i]
        period, rest = period * factor, [a * factor - multiple * b for a, b in zip(rest, basis[i])]
    return period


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
