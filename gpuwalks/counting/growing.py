"""Counts one model modulo many primes, of which the early steps need only a few.

The count runs in legs. After each, a *base* of primes determines every cell, and so gives its residues modulo the
primes that the next leg adds. The last prime takes no part in that: it is counted from the start, and checks the rest.
"""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from math import log2, sqrt
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting.backend import Job, Watch, available_memory
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.sizes import SizeBound, chernoff_bound
from gpuwalks.counting.threads import DEPTH, thread_shares, useful_threads
from gpuwalks.modular import Residues

_FEWEST_PRIMES, _MOST_PRIMES = 6, 4096
_FEWEST_CELLS = 1e6  # updates for one prime; a smaller count would not repay its legs
_MOST_BYTES = 1.5e9  # of the grids that wait for their next leg
_PEAK = 4.5  # the cells of the largest grid, in those of the average one
_MARGIN = 2.1  # bits: a cell has a sign, and must lie within a quarter of the base's product
_LEG_COST = 3  # in steps: to put a grid away, extend it, and bring it back
_PRIME_BITS = 31
_NONE = np.zeros(0, np.uint32)


class _Grid(NamedTuple):
    totals: Residues  # one for each tick so far
    rows: NDArray[np.int32]
    values: Residues

    @property
    def length(self) -> int:
        return len(self.totals) - 1


def _cell_bound(job: Job) -> SizeBound:
    """Up to its sign, a cell counts walks that have kept to all walls: in a sink, those that crossed cancel."""
    frame = frame_of(job.model, job.terms)
    walled = [(axis.moves, axis.start - axis.lowest) for axis in frame.axes if axis.lowest is not None]
    moves = np.array([moves for moves, _ in walled], float).reshape(-1, frame.step_count).T
    sizes = np.array([log2(int(weight)) for weight in frame.rules.weights])
    constant, rate = chernoff_bound(sizes, moves, np.array([start for _, start in walled], float), frame.ticks)
    return SizeBound(constant + _MARGIN, rate)


def _room() -> float:
    return min(_MOST_BYTES, available_memory() / 2)


def can_grow(jobs: Sequence[Job]) -> bool:
    """Whether the jobs differ only in a large prime, their cells are whole numbers, and their grids should fit."""
    if not _FEWEST_PRIMES <= len(jobs) <= _MOST_PRIMES or len({(job.model, job.terms) for job in jobs}) > 1:
        return False
    model, plan, moduli = jobs[0].model, make_plan(jobs[0].model, jobs[0].terms), {job.modulus for job in jobs}
    if model.length or model.denominator > 1 or plan.tallies or plan.cells * plan.terms < _FEWEST_CELLS:
        return False
    if len(moduli) < len(jobs) or not all(p.bit_length() == _PRIME_BITS and fmpz(p).is_prime() for p in moduli):
        return False
    return _PEAK * plan.cells * 4 * len(jobs) / 2 < _room() and bool(frame_of(model, jobs[0].terms).step_count)


class GrowingCount:
    """For jobs that `can_grow`. `at_once` walkers fit in memory."""

    def __init__(self, jobs: Sequence[Job], threads: int, at_once: int, watch: Watch) -> None:
        self.jobs = {job.modulus: job for job in jobs}
        self.check = jobs[-1].modulus
        self.plan, self.bound = make_plan(jobs[0].model, jobs[0].terms), _cell_bound(jobs[0])
        self.threads, self.at_once, self.watch = threads, at_once, watch
        self.pool = ThreadPoolExecutor(at_once)
        self.grids: dict[int, _Grid | None] = {}  # None before the first step
        self.buffers: dict[int, Residues] = {}  # kept, since fresh pages cost as much as several steps
        self.walkers: dict[int, _native.Walker] = {}  # by thread
        self.rows: list[NDArray[np.int32]] = []  # the different ones after a leg; as a rule, one
        self.lock = threading.Lock()

    def residues(self) -> Iterator[tuple[Job, Residues]]:
        """May leave out jobs that it cannot speed up."""
        try:
            yield from self._count()
        finally:
            for walker in list(self.walkers.values()):
                walker.cancel()
            self.pool.shutdown(cancel_futures=True)

    def _count(self) -> Iterator[tuple[Job, Residues]]:
        last, length = self.plan.terms - 1, self._resume()
        if length is None:
            return
        room, saved_at = _room(), time.monotonic()
        while waiting := [p for p in self.jobs if p not in self.grids]:
            further, end = self._next_leg(waiting, length)
            if len(self.rows) > 1 or self._bytes_with(len(further)) > room:
                break
            self._extend(further)
            if end >= last or len(further) == len(waiting):
                if not length:  # too few primes to grow
                    return
                break
            self._advance(length := end)
            self.watch.progress(self.plan.progress(length) * len(self.grids) / len(self.jobs))
            if self.watch.checkpoint and time.monotonic() - saved_at >= self.watch.checkpoint.seconds:
                self._save()
                saved_at = time.monotonic()
        yield from self._finish()

    def _base(self) -> list[int]:
        return [p for p in self.grids if p != self.check]

    def _next_leg(self, waiting: list[int], length: int) -> tuple[list[int], int]:
        """The primes to add, and the length up to which the base then holds all cells.

        A leg that adds g primes to k carries g / 2 too many on average, and costs _LEG_COST steps for each of the k.
        """
        base, rate = self._base(), max(self.bound.rate, 1 / self.plan.terms)
        wanted = max(1, round(sqrt(2 * _LEG_COST * (len(base) + 1) * rate / _PRIME_BITS)))
        bits = sum(map(log2, base))
        for count, prime in enumerate(waiting, 1):
            bits += log2(prime)
            if count >= wanted and (end := int((bits - self.bound.constant) / rate)) >= length + _LEG_COST:
                return waiting[:count], end
        return waiting, self.plan.terms - 1

    def _bytes_with(self, further: int) -> int:
        cells = max((len(grid.values) for grid in self.grids.values() if grid), default=0)
        return 4 * cells * (len(self.grids) + further)

    def _buffer(self, prime: int, cells: int) -> Residues:
        if prime not in self.buffers or len(self.buffers[prime]) < cells:
            self.buffers[prime] = np.empty(max(2 * cells, int(_PEAK * self.plan.cells)), np.uint32)
        return self.buffers[prime][:cells]

    def _extend(self, further: list[int]) -> None:
        known = [grid for p in self._base() if (grid := self.grids[p])]
        if not known:
            self.grids |= dict.fromkeys(further)
            return
        totals, rows, values = known[0]
        found = [_Grid(np.empty_like(totals), rows, self._buffer(p, len(values))) for p in further]
        extension = _native.BaseExtension(self._base(), further, simd.variant())
        extension.extend([grid.totals for grid in known + found], 0, len(totals))
        arrays, cuts = [grid.values for grid in known + found], np.linspace(0, len(values), self.at_once + 1, dtype=int)
        list(self.pool.map(lambda part: extension.extend(arrays, *part), pairwise(cuts.tolist())))
        self.grids |= zip(further, found)

    def _walk(self, prime: int, length: int, threads: int) -> _native.Walker:
        grid, thread = self.grids[prime], threading.get_ident()
        if grid is None or thread not in self.walkers:
            self.walkers[thread] = self.plan.walker(prime)
        walker = self.walkers[thread]
        if grid:
            walker.change_modulus(prime, self.plan.factors(prime))
            walker.restore(*grid, _NONE)
        walker.advance(length, useful_threads(self.plan, threads), DEPTH)
        return walker

    def _shares(self) -> list[int]:
        return thread_shares(self.threads, len(self.grids), min(self.at_once, len(self.grids)))

    def _advance(self, length: int) -> None:
        def leg(prime: int, threads: int) -> _Grid:
            walker = self._walk(prime, length, threads)
            row_ints, cells = walker.held_size()
            rows, values = np.empty(row_ints, np.int32), self._buffer(prime, cells)
            walker.copy_held(rows, values)
            with self.lock:
                if (same := next((other for other in self.rows if np.array_equal(other, rows)), None)) is None:
                    self.rows.append(same := rows)
            return _Grid(walker.totals()[: length + 1], same, values)

        self.rows = []
        primes = list(self.grids)
        self.grids.update(zip(primes, self.pool.map(leg, primes, self._shares())))

    def _finish(self) -> Iterator[tuple[Job, Residues]]:
        def to_the_end(prime: int, threads: int) -> tuple[Job, Residues]:
            job = self.jobs[prime]
            return job, job.picked(self._walk(prime, self.plan.terms - 1, threads).totals(), _NONE)

        return self.pool.map(to_the_end, list(self.grids), self._shares())

    def _save(self) -> None:
        """The newest primes go first: wherever this is cut short, the files hold a base for some length."""
        assert self.watch.checkpoint
        walker = next(iter(self.walkers.values()))
        for prime, grid in reversed(self.grids.items()):
            assert grid
            rows, values = grid.rows, grid.values
            if self.plan.mirrored:  # a checkpoint has both halves, so that any device can resume it
                walker.restore(*grid, _NONE)
                rows, values = walker.snapshot()
            self.watch.checkpoint.save_grid(
                prime, self.plan.packed, grid.totals, rows, values, self.plan.factors(prime)
            )

    def _resume(self) -> int | None:
        """Brings saved grids to one length, and gives it. None if they are no base, and must go on one by one."""
        saved = {p: grid for p in self.jobs if self.watch.checkpoint and (grid := self.watch.checkpoint.load_grid(p))}
        if not saved:
            self.grids = {self.check: None}
            return 0
        if not all(np.array_equal(grid.plan, self.plan.packed) for grid in saved.values()):
            return None
        grids = {p: _Grid(grid.totals, grid.rows, grid.values) for p, grid in saved.items()}
        del saved
        for length in sorted({grid.length for grid in grids.values()}, reverse=True):
            self.grids = {self.check: None} | {p: grid for p, grid in grids.items() if grid.length <= length}
            if sum(map(log2, self._base())) >= self.bound.bits(length):
                del grids
                self._advance(length)
                return length
        return None
