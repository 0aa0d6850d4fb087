"""A dense batch that starts with few lanes, and doubles them as the numbers grow. See counting/growing.py."""

from collections.abc import Sequence
from math import log2, prod

import numpy as np
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting.backend import Job
from gpuwalks.counting.cuda.card import BLOCK, Card
from gpuwalks.counting.cuda.dense.batch import GRAPH_STEPS, DenseBatch
from gpuwalks.counting.cuda.dense.box import Box
from gpuwalks.counting.cuda.dense.choice import most_cells
from gpuwalks.counting.cuda.snapshot import Snapshot
from gpuwalks.counting.growing import are_base_primes, cell_bound

_FEWEST_LANES = 8  # with fewer, a lane costs more
_FEWEST_CELLS = 1e8  # the busiest grid times the steps: each box takes the host some milliseconds to set up
_LEAST_SHARE = 1 / 3  # of the steps, for a box. The grids are small before that.


def narrow_stages(box: Box, jobs: Sequence[Job]) -> list[tuple[Box, int]]:
    """The boxes to go through before this one, each with the last length that its primes can hold."""
    moduli, last = [job.modulus for job in jobs], box.geometry.terms - 1
    if box.lanes <= _FEWEST_LANES or not are_base_primes(moduli) or most_cells(box.geometry) * last < _FEWEST_CELLS:
        return []
    stages: list[tuple[Box, int]] = []
    bound, lanes = cell_bound(jobs[0]), box.lanes // 2
    while lanes >= _FEWEST_LANES:
        length = min(last - 1, bound.longest(sum(map(log2, moduli[1:lanes])))) // GRAPH_STEPS * GRAPH_STEPS
        if length <= 0 or length < _LEAST_SHARE * last:
            break
        stages.insert(0, (Box(box.geometry, lanes, box.mirrored), length))
        lanes //= 2
    return stages


def _factors(moduli: list[int]) -> NDArray[np.uint32]:
    """As kernels/widen_cells.cu reads them."""
    lanes = len(moduli) // 2
    base, table = moduli[1:lanes], np.zeros((2 * lanes, lanes), np.uint32)
    product = prod(base)
    table[1:lanes, 0] = [pow(product // p, -1, p) for p in base]
    table[lanes:] = [[-product % q, *(product // p % q for p in base)] for q in moduli[lanes:]]
    return table


class WideningBatch:
    """It stands in for a DenseBatch. All boxes are made at once, so that memory cannot run out half way."""

    def __init__(self, card: Card, stages: Sequence[tuple[Box, int]], box: Box, moduli: Sequence[int]) -> None:
        self.card, self.terms = card, box.geometry.terms
        self.batches = [DenseBatch(card, narrow, moduli[: narrow.lanes]) for narrow, _ in stages]
        self.batches.append(DenseBatch(card, box, moduli))
        self.ends = [length for _, length in stages]

    @property
    def length(self) -> int:
        return self.batches[0].length

    def advance(self) -> None:
        while self.ends and self.length >= self.ends[0]:
            self._widen(*self.batches[:2])
            del self.batches[0], self.ends[0]
        self.batches[0].advance()

    def _widen(self, narrow: DenseBatch, wide: DenseBatch) -> None:
        moduli, lanes, cupy = wide.moduli.tolist(), narrow.box.lanes, self.card.cupy
        known = np.ascontiguousarray(narrow.totals()[0, :, :-1])
        totals = np.vstack([known, np.zeros_like(known)])
        further = moduli[lanes : len(set(moduli))]
        extension = _native.BaseExtension(moduli[1:lanes], further, simd.variant())
        extension.extend([(row, 0) for row in totals[1 : lanes + len(further)]], 1, 0, narrow.length)
        wide.begin_at(narrow.length, totals[: lanes + len(further)])

        box = wide.box
        row_cells = box.margin // box.lanes + box.geometry.axes[-1].slots
        tables = cupy.asarray(wide.moduli), cupy.asarray(_factors(moduli))
        layouts = [np.int64(n) for b in (narrow.box, box) for n in (b.origin - b.margin, b.plane_pitch, b.row_pitch)]
        arguments = (narrow.cells[0], wide.cells[0], *tables, *map(np.int32, (lanes, box.rows, row_cells)), *layouts)
        self.card.kernels["widen_cells"]((-(-box.rows * row_cells // BLOCK), box.planes), (BLOCK,), arguments)
        self.card.mark().synchronize()  # the narrow box and the tables must outlive the launch

    def totals(self) -> NDArray[np.uint32]:
        return self.batches[0].totals()

    def tallies(self) -> None:
        """A plan with a tally does not suit a box."""

    def snapshot(self) -> Snapshot:
        """Of the lanes so far."""
        return self.batches[0].snapshot()
