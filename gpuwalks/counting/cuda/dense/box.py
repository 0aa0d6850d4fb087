"""Where the cells of a dense box lie in memory, and the tables that kernels/dense.h describes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.cuda.dense.faces import all_faces
from gpuwalks.counting.cuda.dense.stencils import NO_KIND, find_kinds, goal_slots
from gpuwalks.counting.planning.packing import FREE
from gpuwalks.counting.planning.unpacking import Geometry
from gpuwalks.models.space import Point

QUAD = 4  # words
LOAD_WORDS = 512  # what a warp makes at a time: four quads for each thread

# A long chunk costs fewer instructions, but overshoots a row by more. These are the two that the kernel has.
SHORT_CHUNK, _LONG_CHUNK = 16, 128  # words
_LANES_FOR_LONG_CHUNKS = 16
_LINE = 32  # words in a cache line, to which rows of long chunks are aligned
_BLOCK_WORDS = 2**17  # of a block of rows: its live part, for a few planes, is a small share of an L2 cache
_FEWEST_BLOCK_ROWS = 8  # the rows on either side are read twice
_MOST_TEAM = 8  # threads for a chunk
_MOST_WORDS = QUAD << 31  # addresses and offsets count quads, in 32 bits
_MOST_INT = 2**31 - 1
_MOST_PLANES = 65_535  # CUDA's limit on blockIdx.y


def round_up(number: int, unit: int) -> int:
    return -(-number // unit) * unit


class _Term(NamedTuple):
    quads: int
    weight: int
    before: int = 0
    after: int = 0


def _by_shift(weights: dict[int, int]) -> list[list[_Term]]:
    """The terms for these offsets in words: those of each shift, and then the windows.

    >>> [[tuple(term) for term in terms] for terms in _by_shift({-16: 1, 2: 1, 15: 5, 17: 7})]
    [[(-4, 1, 0, 0)], [], [(0, 1, 0, 0)], [], [(4, 0, 5, 7)]]
    """
    left, windows = dict(weights), []
    for middle in sorted({(offset + 1) // QUAD * QUAD for offset in weights}):
        window = (middle, middle - 1, middle + 1)
        if sum(offset in left for offset in window) > 1:
            windows.append(_Term(middle // QUAD, *(left.pop(offset, 0) for offset in window)))
    single = [
        [_Term(offset // QUAD, left[offset]) for offset in left if offset % QUAD == shift] for shift in range(QUAD)
    ]
    return [*single, windows]


class Box:
    """Sizes and addresses are in words of 32 bits. Making one costs little, however large it is.

    Along a row come its chunks, zeros for the steps from above, and then the margin of the next row. With a free end
    that holds ghosts, which repeat the row's first cell; else zeros. Rows of zeros lie between the planes.
    A `mirrored` box lists no row with y < x, unless x is in its sink.
    """

    def __init__(self, geometry: Geometry, lanes: int, mirrored: bool = False) -> None:
        self.geometry, self.lanes, self.kinds, self.mirrored = geometry, lanes, find_kinds(geometry), mirrored
        x, y, z = geometry.axes
        self.planes, self.rows = (max(axis.slots, wall + 1) for axis, wall in zip((x, y), self.kinds.walls))
        self.chunk = _LONG_CHUNK if lanes >= _LANES_FOR_LONG_CHUNKS else SHORT_CHUNK
        self.chunks = -(-z.slots * lanes // self.chunk)  # in a row

        below, above = (-(-reach // z.stride) * lanes for reach in (z.up, z.down))
        self.ghost_size = max(lanes, QUAD)
        self.margin = round_up(below, self.ghost_size)
        self.ghosts = self.margin // self.ghost_size if z.end == FREE else 0
        self.row_pitch = round_up(self.chunks * self.chunk + above + self.margin, min(self.chunk, _LINE))
        self.plane_pitch = (self.rows + -(-max(y.up, y.down) // y.stride)) * self.row_pitch

        # A block is a band of rows in some planes. Blocks run along x first, where the neighbours lie farthest apart.
        self.band = min(self.rows, max(_FEWEST_BLOCK_ROWS, _BLOCK_WORDS // self.row_pitch))
        self.depth = max(1, _BLOCK_WORDS // (self.band * self.row_pitch))
        self.blocks = -(-self.planes // self.depth) * -(-self.rows // self.band)
        self.lists = self.blocks * len(self.kinds.stencils)
        self.most_loads = self.planes * self.rows * self.chunks * self.chunk // LOAD_WORDS + self.lists

        offsets = [0, *(self.offset(slots) for kind in self.kinds.stencils for terms in kind for slots, _ in terms)]
        self.origin = round_up(self.margin - min(offsets), _LINE) + _LINE  # the first line stays zero
        self.words = self.origin + self.planes * self.plane_pitch + max(offsets) + 2 * QUAD

    def offset(self, slots: Point) -> int:
        i, j, k = slots
        return i * self.plane_pitch + j * self.row_pitch + k * self.lanes

    @property
    def bytes(self) -> int:
        """On the card: two grids, the lists and their loads, and the terms."""
        lists = 4 * self.planes * self.rows * (self.chunks + 1) + 8 * self.lists + 16 * self.most_loads
        return 8 * self.words + lists + 8 * self.lanes * self.geometry.terms

    def is_addressable(self) -> bool:
        """Whether all that the kernels compute fits their integers. They look at most one graph past the end."""
        extent = (self.planes, self.rows, self.chunks, 1, 2 * self.geometry.terms + 64)
        largest = max(sum(abs(value) * size for value, size in zip(face, extent)) for face in self.faces)
        threads = self.rows * self.chunks
        return (
            max(largest, threads, self.lists) <= _MOST_INT and self.words < _MOST_WORDS and self.planes <= _MOST_PLANES
        )

    @cached_property
    def faces(self) -> list[list[int]]:
        """For slots and chunks in place of points: a chunk is kept if any point that it can stand for is."""
        x, y, z = self.geometry.axes
        widths = (x.stride, y.stride, z.stride * self.chunk // self.lanes)
        table = []
        for normal, bound, rate, holds_in_sinks in all_faces(self.geometry):
            slack = sum(-factor * (width - 1) for factor, width in zip(normal, widths) if factor < 0)
            exempt = [wall if factor and not holds_in_sinks else 0 for factor, wall in zip(normal, self.kinds.walls)]
            table.append([*(factor * width for factor, width in zip(normal, widths)), bound + slack, rate, *exempt, 0])
        return table

    def row_lists(self) -> tuple[NDArray[np.int32], NDArray[np.uint32]]:
        """The list of each row, by its block and kind; and where each list begins, with room for all its chunks."""
        kinds = self.kinds.of_rows(self.planes, self.rows)
        if self.mirrored:
            (x, y, _), (i, j) = self.geometry.axes, np.ogrid[: self.planes, : self.rows]
            kinds = np.where(((j + 1) * y.stride <= i * x.stride) & (i >= self.kinds.walls[0]), NO_KIND, kinds)
        i, j = np.ix_(np.arange(self.planes) // self.depth, np.arange(self.rows) // self.band)
        lists = np.where(kinds == NO_KIND, NO_KIND, (j * (i.max() + 1) + i) * len(self.kinds.stencils) + kinds)
        sizes = np.bincount(lists[lists != NO_KIND], minlength=self.lists) * self.chunks
        return lists.astype(np.int32), (np.cumsum(sizes) - sizes).astype(np.uint32)

    def mirror_pairs(self, whole: bool) -> NDArray[np.uint32]:
        """By phase, the rows to copy: all with y < x, or those that the next step reads. See kernels/mirror_rows.cu."""
        (x, y, _), (i, j) = self.geometry.axes, np.ogrid[: self.planes, : self.rows]
        by_phase = []
        for phase in range(self.kinds.phases):
            x0, y0, _ = self.geometry.residues(phase, (0, 0))
            at_x, at_y = np.broadcast_arrays(i * x.stride + x0, j * y.stride + (y0 + i * x.shear[1]) % y.stride)
            is_read = (at_y >= at_x - x.up - x.down) | (at_x < x.wall + x.down)
            chosen = (at_y < at_x) & (x.wall <= at_x) & (at_x // y.stride < self.rows) & (whole | is_read)
            ends = [(at_y, at_x), (at_x, at_y)]
            offsets = [
                a[chosen] // x.stride * self.plane_pitch + b[chosen] // y.stride * self.row_pitch for a, b in ends
            ]
            by_phase.append((np.column_stack(offsets) + self.origin - self.margin) // QUAD)
        pairs = np.zeros((len(by_phase), max(1, *map(len, by_phase)), 2), np.uint32)
        for row, found in zip(pairs, by_phase):
            row[: len(found)] = found
        return pairs

    def stencils_and_terms(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The first is by phase and kind, and points into the second."""
        stencils, terms = [], [_Term(0, 0)]
        for phase in range(self.kinds.phases):
            for kind in self.kinds.stencils:
                bounds = [len(terms)]
                for alike in _by_shift({self.offset(slots): weight for slots, weight in kind[phase]}):
                    terms += alike
                    bounds.append(len(terms))
                stencils.append(bounds)
        return np.array(stencils, np.int32), np.array(terms, np.int32)

    def goals(self) -> NDArray[np.int64]:
        """The addresses to add up in each phase, filled up with that of a zero."""
        by_phase = [goal_slots(self.geometry, phase) for phase in range(self.kinds.phases)]
        table = np.zeros((len(by_phase), max(1, *map(len, by_phase))), np.int64)
        for row, cells in zip(table, by_phase):
            row[: len(cells)] = [self.origin + self.offset(slots) for slots in cells]
        return table

    def reductions(self, moduli: list[int]) -> NDArray[np.uint32]:
        """For each thread of a team, a quad of -p and a quad of 2^61 / p.

        Each p is the multiple of a modulus that lies in (2^30, 2^31], so that one reduction serves for all moduli.
        """
        multiples = [2**31 // modulus * modulus for modulus in moduli]
        by_word = np.resize(np.array(multiples, np.int64), (_MOST_TEAM, QUAD))
        return np.stack([2**32 - by_word, 2**61 // by_word], axis=1).astype(np.uint32)
