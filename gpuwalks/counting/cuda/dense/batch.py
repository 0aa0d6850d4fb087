"""The buffers and launches of one count in a dense box; kernels/dense.h has the other half."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.cuda.card import BLOCK, WARP, Card, padded
from gpuwalks.counting.cuda.dense.box import LOAD_WORDS, QUAD, SHORT_CHUNK, Box
from gpuwalks.counting.cuda.dense.snapshots import from_box, start_cells, to_slabs
from gpuwalks.counting.cuda.snapshot import Snapshot

# Time steps on one list of chunks. A longer leg lists less often, but more cells that are dead for part of it. It is
# even, so that the two grids are back in their roles and the same launches can be replayed.
LEG = 8
_GRAPH_LEGS = 2
GRAPH_STEPS = _GRAPH_LEGS * LEG

# These are as in the kernels.
_STRETCH = 32
_FIRST_CHUNK = 1
_MOST_RESIDENT = 4  # blocks of add_chunks on a multiprocessor

# Blocks with long chunks push each other's sources out of a small L2 cache. On the simulated V100, with 77 KB of it for
# each multiprocessor, two blocks are 13% faster than four.
_FEWEST_RESIDENT = 2
_CACHE_BYTES_A_BLOCK = 32 * 1024


def resident_blocks(card: Card, box: Box) -> int:
    """On the whole card."""
    if box.chunk == SHORT_CHUNK:
        return _MOST_RESIDENT * card.processors
    fitting = card.cache_bytes // (card.processors * _CACHE_BYTES_A_BLOCK)
    return min(max(fitting, _FEWEST_RESIDENT), _MOST_RESIDENT) * card.processors


class DenseBatch:
    """One model with up to 32 moduli. Use it while the card is held."""

    def __init__(self, card: Card, box: Box, moduli: Sequence[int], saved: Snapshot | None = None) -> None:
        cupy = card.cupy
        self.card, self.box, self.terms = card, box, box.geometry.terms
        self.moduli = padded(np.array(moduli, np.uint32))
        self.clocks = [cupy.empty(2, np.int32) for _ in range(2)]
        self.begin_at(
            saved.length if saved else 0, saved.totals[:, :-1] if saved else np.zeros((box.lanes, 0), np.uint32)
        )

        self.cells = [cupy.zeros(box.words, np.uint32) for _ in range(2)]
        rows, values = (saved.rows, padded(saved.values)) if saved else start_cells(box.geometry, self.moduli)
        for address, slab in to_slabs(box, rows, values, self.moduli):
            self.cells[0][address : address + len(slab)].set(slab)
        self.sums = cupy.empty((self.terms, box.lanes), np.uint64)

        row_lists, starts = box.row_lists()
        self.geometry = cupy.asarray(np.array(box.faces, np.int32)), cupy.asarray(row_lists)
        self.starts, self.ends = cupy.asarray(starts), cupy.asarray(starts)
        self.listed = cupy.empty(box.planes * box.rows * box.chunks, np.uint32)
        self.loads, self.load_count = cupy.empty((box.most_loads, 4), np.uint32), cupy.empty(1, np.uint32)

        goals, reductions = box.goals(), box.reductions(self.moduli.tolist())
        self.tables = [cupy.asarray(table) for table in (*box.stencils_and_terms(), reductions, goals)]
        self.goal_count = goals.shape[1]
        self.mirror_pairs = cupy.asarray(box.mirror_pairs(whole=False)) if box.mirrored else None
        self.graph = card.capture(self._legs)

    def begin_at(self, length: int, earlier: NDArray[np.uint32]) -> None:
        """`earlier` has the terms before that length, by lane."""
        self.length, self.earlier = length, padded(earlier)  # the length that the queued work reaches
        for clock in self.clocks:
            clock.set(np.array([length, length % self.box.kinds.phases], np.int32))

    def _legs(self) -> None:
        for _ in range(_GRAPH_LEGS):
            self._list_loads()
            for step in range(LEG):
                self._add_chunks(step % 2, self.terms - 1)
                if self.box.mirrored:
                    self._mirror_rows(1 - step % 2, self.mirror_pairs)

    def _list_loads(self) -> None:
        box, kernels = self.box, self.card.kernels
        threads = box.rows * -(-box.chunks // _STRETCH)
        buffers = (self.clocks[0], self.ends, self.listed, self.load_count, *self.geometry)
        counts = (len(box.faces), box.rows, box.chunks, LEG)
        quads = [words // QUAD for words in (box.origin, box.plane_pitch, box.row_pitch, box.chunk)]
        numbers = (*map(np.int32, counts), *map(np.uint32, quads), np.uint32(_FIRST_CHUNK if box.ghosts else 0))
        kernels["list_chunks"]((-(-threads // BLOCK), box.planes), (BLOCK,), (*buffers, *numbers))

        sizes = np.int32(box.blocks), np.int32(len(box.kinds.stencils)), np.uint32(LOAD_WORDS // box.chunk)
        kernels["cut_loads"](
            (-(-box.blocks // WARP),), (WARP,), (self.starts, self.ends, self.loads, self.load_count, *sizes)
        )

    def _add_chunks(self, old: int, last: int) -> None:
        box = self.box
        grids = (self.clocks[old], self.clocks[1 - old], self.cells[old], self.cells[1 - old])
        buffers = (*grids, self.listed, self.load_count, self.loads, *self.tables, self.sums)
        counts = (self.goal_count, len(box.kinds.stencils), box.kinds.phases, box.lanes, box.ghosts, box.chunk // QUAD)
        blocks = min(resident_blocks(self.card, box), -(-box.most_loads * WARP // BLOCK))
        self.card.kernels["add_chunks"]((blocks,), (BLOCK,), (*buffers, *map(np.int32, (*counts, last))))

    def _mirror_rows(self, grid: int, pairs: Any) -> None:
        quads = np.int32((self.box.margin + self.box.chunks * self.box.chunk) // QUAD)
        self.card.kernels["mirror_rows"](
            (pairs.shape[1],), (BLOCK,), (self.clocks[grid], self.cells[grid], pairs, quads)
        )

    def advance(self) -> None:
        self.graph.launch(self.card.stream)
        self.length += GRAPH_STEPS

    def totals(self) -> NDArray[np.uint32]:
        """By model, lane and length, up to the length that is reached."""
        last = min(self.length, self.terms - 1)
        self._add_chunks(0, last)  # a term is recorded by the step after it; this launch does no more than that
        later = self.card.fetch(self.sums[self.earlier.shape[1] : last + 1]) % self.moduli
        return np.hstack([self.earlier, later.T.astype(np.uint32)])[None]

    def tallies(self) -> None:
        """A plan with a tally does not suit a box."""

    def snapshot(self) -> Snapshot:
        def read(first: int, end: int) -> NDArray[np.uint32]:
            return self.card.fetch(self.cells[0][first:end])

        if self.box.mirrored:
            self._mirror_rows(0, pairs := self.card.cupy.asarray(self.box.mirror_pairs(whole=True)))
            self.card.mark().synchronize()
            del pairs  # which had to outlive the launch
        return from_box(self.box, read, self.totals()[0], self.moduli)
