"""The buffers and launches of a batch on packed rows, which suit any model; kernels/packed.cu has the other half."""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.cuda.card import BLOCK, WARP, Card, padded
from gpuwalks.counting.cuda.snapshot import Snapshot, places
from gpuwalks.counting.planning.packing import Plan
from gpuwalks.counting.planning.unpacking import unpack
from gpuwalks.modular import Residues

# These are as in the kernels.
_MEASURE, _COUNT, _WITH_POINTS = 0, 1, 2
_BINS = 1024
_LIVE_ROW = np.dtype([("cell", "i8"), ("first_segment", "i8"), ("length", "i4"), ("rest", "i4", 3)])

_GRAPH_STEPS = 16  # even, so that each pair of buffers is back in its roles
_BLOCKS_A_PROCESSOR = 16  # enough to fill it
_SHORT_TEAM = 8  # with few lanes, a whole warp would outnumber the cells of most rows


def estimated_bytes(plan: Plan, lanes: int) -> float:
    """Two tables, and the rows and two grids at their largest, which is a few times their average."""
    entries, share = prod(plan.slots[:-1]), min(1, 4 * plan.cell_share)
    row_bytes = 32 + 16 * len(plan.axes[0].moves)  # a segment for each step
    return (
        entries * (32 + share * row_bytes)
        + 8 * lanes * (share * prod(plan.slots) + plan.terms + plan.tallies)
        + plan.packed.nbytes
    )


class PackedBatch:
    """Packed plans with the same number of terms, each with as many moduli. Use it while the card is held.

    `weights` are by plan and modulus. `saved` is for a single plan, and so are tables. `with_points` lets the grid be
    read back.
    """

    def __init__(
        self,
        card: Card,
        plans: Sequence[NDArray[np.int32]],
        moduli: Sequence[Sequence[int]],
        weights: Sequence[Sequence[Residues]],
        saved: Snapshot | None = None,
        with_points: bool = False,
    ) -> None:
        cupy, geometries = card.cupy, [unpack(plan) for plan in plans]
        self.card, self.saved, self.terms = card, saved, geometries[0].terms
        self.length = saved.length if saved else -1  # that the queued work reaches; the first step makes the start
        self.has_rules = geometries[0].has_rules
        with_points = with_points or self.has_rules
        self.mode = _WITH_POINTS if with_points else _COUNT
        self.host_moduli = np.array([padded(np.array(row, np.uint32)) for row in moduli])
        self.models, self.lanes = self.host_moduli.shape
        self.moduli = cupy.asarray(self.host_moduli)
        self.plans = cupy.asarray(np.concatenate(plans))
        self.factor_count = max(geometry.weighted + 1 if geometry.weighted else 0 for geometry in geometries)
        self.factors = cupy.asarray(self._factor_table(weights))
        self.tally_count = geometries[0].tallies
        self.tally_sums = cupy.zeros((max(1, self.tally_count), self.lanes), np.uint64)
        if saved and self.tally_count and saved.tallies is not None:
            self.tally_sums.set(np.ascontiguousarray(padded(saved.tallies).T, dtype=np.uint64))

        entries = [prod(axis.slots for axis in geometry.axes[:-1]) for geometry in geometries]
        sizes = np.array([list(map(len, plans)), entries], np.int64).T
        self.starts = cupy.asarray(np.ascontiguousarray(np.cumsum(sizes, axis=0) - sizes))
        self.tables = [cupy.empty((sum(entries), 2), np.int64) for _ in range(2)]
        self.most_blocks = _BLOCKS_A_PROCESSOR * card.processors
        self.plan_grid = (max(1, min(-(-max(entries) // BLOCK), self.most_blocks // self.models)), self.models)

        self.needs = self._measure()
        rows, segments, cells = (max(1, int(most)) for most in self.needs.max(axis=0))
        self.live, self.segments = cupy.empty((rows, 4), np.int64), cupy.empty((segments, 2), np.int64)
        self.segment_factors = cupy.empty(segments if self.factor_count else 1, np.int32)
        self.points = cupy.empty((rows if with_points else 1, len(geometries[0].axes)), np.int32)
        self._place_cells(cells)
        self.sums = cupy.zeros((self.models, self.terms, self.lanes), np.uint64)
        self.bins = cupy.zeros((self.models, _BINS), np.uint64)
        self.team = WARP if self.lanes >= 4 else _SHORT_TEAM
        self.blocks = min(self.most_blocks, -(-rows * self.team // BLOCK))
        self._rewind()
        self.graph = card.capture(self._steps)

    def _factor_table(self, weights: Sequence[Sequence[Residues]]) -> NDArray[np.uint32]:
        """By model, factor and lane: a weight, and its quotient for Shoup's product. Each model's first factor is 1."""
        table = np.ones((self.models, max(1, self.factor_count), self.lanes), np.uint64)
        for factors, lanes in zip(table, weights):
            factors[1 : 1 + len(lanes[0])] = padded(np.array(lanes)).T
        return np.stack([table, (table << 32) // self.host_moduli[:, None, :]], axis=-1).astype(np.uint32)

    def _rewind(self) -> None:
        """Sets the geometry to the first length. The old table and cells are those with index 1."""
        cupy = self.card.cupy
        self.used = cupy.zeros((self.terms, 3), np.uint64)
        self.clocks = [cupy.asarray(np.array([self.length + 1], np.int32)) for _ in range(2)]
        if self.saved:
            self.tables[1].fill(0)
        if self.saved and len(self.saved.rows):
            lengths = self.saved.rows[:, -1].astype(np.int64)
            rows = cupy.asarray(self.saved.rows), cupy.asarray(np.cumsum(lengths) - lengths)
            numbers = np.int64(len(lengths)), np.int32(self.length)
            self.card.kernels["place_rows"](self.plan_grid, (BLOCK,), (self.plans, *rows, self.tables[1], *numbers))

    def _measure(self) -> NDArray[np.int64]:
        """The rows, segments and cells at each length, from a run of the geometry alone."""
        self.live = self.segments = self.card.cupy.empty(1, np.int64)
        self.points = self.segment_factors = self.card.cupy.empty(1, np.int32)
        self._rewind()

        def launches() -> None:
            for step in range(_GRAPH_STEPS):
                self._plan_rows(step % 2, _MEASURE)

        graph = self.card.capture(launches)
        for _ in range(self.length + 1, self.terms, _GRAPH_STEPS):
            graph.launch(self.card.stream)
        return self.card.fetch(self.used).astype(np.int64)

    def _place_cells(self, most: int) -> None:
        if self.saved:
            first = np.ascontiguousarray(padded(self.saved.values).T)
        else:  # the kernels make each model's start from the cells 1 and -1
            first = np.stack([np.ones_like(self.host_moduli), self.host_moduli - 1], axis=1).reshape(-1, self.lanes)
        self.cells = [self.card.cupy.empty((max(most, len(first)), self.lanes), np.uint32) for _ in range(2)]
        if len(first):
            self.cells[1][: len(first)].set(first)

    def _plan_rows(self, new: int, mode: int) -> None:
        tables, clocks = (self.tables[1 - new], self.tables[new]), (self.clocks[new], self.clocks[1 - new])
        rows = (self.live, self.segments, self.segment_factors, self.points)
        buffers = (self.plans, self.starts, *tables, *rows, self.used, *clocks)
        self.card.kernels["plan_rows"](
            self.plan_grid, (BLOCK,), (*buffers, np.int32(mode), np.int32(self.factor_count))
        )

    def _step(self, new: int) -> None:
        self._plan_rows(new, self.mode)
        sizes = self.clocks[new], np.int32(self.terms), np.int32(self.lanes)
        buffers = (self.live, self.segments, self.used, self.moduli, self.cells[1 - new], self.cells[new], self.bins)
        name, factors = (
            ("add_weighted_rows", (self.segment_factors, self.factors)) if self.factor_count else ("add_rows", ())
        )
        self.card.kernels[name]((self.blocks,), (BLOCK,), (*factors, *buffers, *sizes, np.int32(self.team)))
        if self.has_rules:
            ruled = (
                self.plans,
                self.points,
                self.tally_sums,
                self.live,
                self.used,
                self.moduli,
                self.cells[new],
                self.bins,
            )
            self.card.kernels["apply_rules"]((self.blocks,), (BLOCK,), (*ruled, *sizes, np.int32(self.team)))
        self.card.kernels["gather_bins"]((self.models,), (WARP,), (self.bins, self.moduli, self.sums, *sizes))

    def _steps(self) -> None:
        for step in range(_GRAPH_STEPS):
            self._step(step % 2)

    def advance(self) -> None:
        self.graph.launch(self.card.stream)
        self.length += _GRAPH_STEPS

    def totals(self) -> NDArray[np.uint32]:
        """By model, lane and length, up to the length that is reached."""
        sums = self.card.fetch(self.sums)[:, : self.length + 1] % self.host_moduli[:, None, :]
        totals = np.ascontiguousarray(sums.transpose(0, 2, 1), dtype=np.uint32)
        if self.saved:
            totals[0, :, : self.saved.length + 1] = padded(self.saved.totals)
        return totals

    def tallies(self) -> NDArray[np.uint32] | None:
        """By lane and term."""
        if not self.tally_count:
            return None
        return np.ascontiguousarray((self.card.fetch(self.tally_sums) % self.host_moduli[0]).T, dtype=np.uint32)

    def _grid(self, length: int, buffer: int) -> tuple[NDArray[np.int32], NDArray[np.uint32]]:
        """The rows and values of a snapshot. The rows are sorted, since the kernel lists them in any order."""
        rows, _, cells = map(int, self.needs[length])
        live = self.card.fetch(self.live[: max(rows, 1)]).view(_LIVE_ROW)[:rows, 0]
        points = self.card.fetch(self.points[: max(rows, 1)])[:rows]
        order = np.lexsort(points.T)
        lengths = live["length"][order]
        values = self.card.fetch(self.cells[buffer][: max(cells, 1)])[places(live["cell"][order], lengths)]
        return np.column_stack([points[order], lengths]), values.T

    def snapshot(self) -> Snapshot:
        return Snapshot(self.totals()[0], *self._grid(self.length, 1), self.tallies())

    def grids(self) -> Iterator[tuple[NDArray[np.int32], NDArray[np.uint32]]]:
        """The grid of each length in turn, in place of `advance`."""
        for length in range(self.terms):
            self._step(length % 2)
            yield self._grid(length, length % 2)
