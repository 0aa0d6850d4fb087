"""Counts one model modulo many primes, of which the early steps need only a few.

The count runs in legs. After each, a *base* of primes determines every cell, and so gives its residues modulo the
primes that the next leg adds. The last prime takes no part in that: it is counted from the start, and checks the rest.
"""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from itertools import chain, pairwise
from math import log2, sqrt
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting.backend import MAX_MODULUS, Job, Watch, available_memory
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.packing import Plan
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.planning.unpacking import unpack
from gpuwalks.counting.sizes import SizeBound, chernoff_bound
from gpuwalks.counting.threads import DEPTH, thread_shares, useful_threads
from gpuwalks.modular import Residues

_FEWEST_PRIMES, _MOST_PRIMES = 6, 4096
_FEWEST_CELLS = 1e6  # updates for one prime; a smaller count would not repay its legs
_MOST_RATE = 6  # bits a step. With more, extending the base costs as much as it saves.
_MOST_BYTES = 1.5e9  # of the grids that wait for their next leg
_PEAK = 4.5  # the cells of the largest grid, in those of the average one
_MARGIN = 2.1  # bits: a cell has a sign, and must lie within a quarter of the base's product
_LEG_COST = 10  # in steps: to put a grid away, extend it, and bring it back
_PRIME_BITS = 31
_MOST_STEPS_FOR_TWO = 8  # with more, a walker gains more by pairing its steps than by taking two primes
_NONE = np.zeros(0, np.uint32)


_Group = tuple[int, ...]  # the primes of one walker


class _Grid(NamedTuple):
    """The residues of a group lie side by side."""

    totals: Residues  # for each tick so far
    rows: NDArray[np.int32]
    values: Residues


@lru_cache(maxsize=16)
def cell_bound(job: Job) -> SizeBound:
    """Up to its sign, a cell counts walks that have kept to all walls: in a sink, those that crossed cancel."""
    frame = frame_of(job.model, job.terms)
    walled = [(axis.moves, axis.start - axis.lowest) for axis in frame.axes if axis.lowest is not None]
    moves = np.array([moves for moves, _ in walled], float).reshape(-1, frame.step_count).T
    sizes = np.array([log2(int(weight)) for weight in frame.rules.weights])
    constant, rate = chernoff_bound(sizes, moves, np.array([start for _, start in walled], float), frame.ticks)
    return SizeBound(constant + _MARGIN, rate)


def are_base_primes(moduli: Sequence[int]) -> bool:
    return len(set(moduli)) == len(moduli) and all(p.bit_length() == _PRIME_BITS and fmpz(p).is_prime() for p in moduli)


def _peak_cells(plan: Plan) -> int:
    return int(_PEAK * plan.counted_cells)


def _room() -> float:
    return min(_MOST_BYTES, available_memory() / 2)


def can_grow(jobs: Sequence[Job]) -> bool:
    """Whether the jobs differ only in a large prime, their cells are whole numbers, and their grids should fit."""
    if not _FEWEST_PRIMES <= len(jobs) <= _MOST_PRIMES or len({(job.model, job.terms) for job in jobs}) > 1:
        return False
    model, plan = jobs[0].model, make_plan(jobs[0].model, jobs[0].terms)
    if model.length or model.denominator > 1 or plan.tallies or plan.cells * plan.terms < _FEWEST_CELLS:
        return False
    if not plan.axes[0].moves or 4 * _peak_cells(plan) * len(jobs) / 2 > _room():
        return False
    return cell_bound(jobs[0]).rate <= _MOST_RATE and are_base_primes([job.modulus for job in jobs])


def _suits_two_primes(plan: Plan) -> bool:
    geometry = unpack(plan.packed)
    is_plain = not (geometry.weighted or geometry.has_rules)
    return is_plain and len(geometry.steps) <= _MOST_STEPS_FOR_TWO and plan.is_addressable(MAX_MODULUS, primes=2)


class GrowingCount:
    """For jobs that `can_grow`. `walkers` of one prime fit in memory at once."""

    def __init__(self, jobs: Sequence[Job], threads: int, walkers: int, watch: Watch) -> None:
        self.jobs = {job.modulus: job for job in jobs}
        self.check = jobs[-1].modulus
        self.plan, self.bound = make_plan(jobs[0].model, jobs[0].terms), cell_bound(jobs[0])
        self.threads, self.at_once, self.watch = threads, min(threads, walkers), watch
        self.width = 2 if _suits_two_primes(self.plan) and min(walkers / 2, len(jobs) / 8) >= threads else 1
        self.pool = ThreadPoolExecutor(self.at_once)
        self.grids: dict[_Group, _Grid | None] = {}  # None before the first step
        self.buffers: dict[_Group, Residues] = {}  # kept, since fresh pages cost as much as several steps
        self.walkers: dict[int, _native.Walker] = {}  # by thread
        self.rows: list[NDArray[np.int32]] = []  # the different ones after a leg; as a rule, one
        self.lock = threading.Lock()

    def residues(self) -> Iterator[tuple[Job, Residues]]:
        """May leave out jobs that it cannot speed up."""
        try:
            if (length := self._resume()) is not None and self._grow(length):
                yield from self._finish()
        finally:
            for walker in list(self.walkers.values()):
                walker.cancel()
            self.pool.shutdown(cancel_futures=True)

    def _grow(self, length: int) -> bool:
        """Until all primes have joined, or no more fit in memory. False if all would have to join at the start."""
        room, saved_at = _room(), time.monotonic()
        while waiting := self._waiting():
            further, end = self._next_leg(waiting, length)
            if len(self.rows) > 1 or self._bytes_with(len(further)) > room:
                break
            self._join(further)
            if end >= self.plan.terms - 1 or len(further) == len(waiting):
                break
            self._advance(length := end)
            self.watch.progress(self.plan.progress(length) * (len(self._base()) + 1) / len(self.jobs))
            if self.watch.checkpoint and time.monotonic() - saved_at >= self.watch.checkpoint.seconds:
                self._save(self.watch.checkpoint)
                saved_at = time.monotonic()
        return length > 0

    def _waiting(self) -> list[int]:
        """The primes without a grid, in the order in which they join: the check comes first."""
        joined = set(chain(*self.grids))
        return [p for p in (self.check, *self.jobs)[:-1] if p not in joined]

    def _base(self) -> list[int]:
        return [p for p in chain(*self.grids) if p != self.check]

    def _next_leg(self, waiting: list[int], length: int) -> tuple[list[int], int]:
        """The primes to add, and the length up to which the base then holds all cells.

        A leg that adds g primes to k carries g / 2 too many on average, and costs _LEG_COST steps for each of the k.
        """
        base, rate = self._base(), self.bound.rate
        wanted = round(sqrt(2 * _LEG_COST * (len(base) + 1) * rate / _PRIME_BITS) / self.width) * self.width
        bits = sum(map(log2, base))
        for count, prime in enumerate(waiting, 1):
            bits += log2(prime) * (prime != self.check)
            end = self.bound.longest(bits)
            if count >= wanted and count % self.width == 0 and end >= length + _LEG_COST:
                return waiting[:count], end
        return waiting, self.plan.terms - 1

    def _bytes_with(self, further: int) -> float:
        sizes = [grid.values.nbytes for grid in self.grids.values() if grid]
        return sum(sizes) * (1 + further / self.width / len(sizes)) if sizes else 0

    def _buffer(self, group: _Group, size: int) -> Residues:
        if group not in self.buffers or len(self.buffers[group]) < size:
            self.buffers[group] = np.empty(max(2 * size, _peak_cells(self.plan) * self.width), np.uint32)
        return self.buffers[group][:size]

    def _join(self, further: list[int]) -> None:
        """Gives these primes their grids. A last one that is left over fills a group twice."""
        further = further + further[-1:] * (len(further) % self.width)
        groups = [tuple(further[k : k + self.width]) for k in range(0, len(further), self.width)]
        known = {group: grid for group, grid in self.grids.items() if grid}
        if not known:
            self.grids |= dict.fromkeys(groups)
            return
        totals, rows, values = next(iter(known.values()))
        found = {group: _Grid(np.empty_like(totals), rows, self._buffer(group, len(values))) for group in groups}
        lanes = [(grid, k) for group, grid in (known | found).items() for k, p in enumerate(group) if p != self.check]
        extension = _native.BaseExtension(self._base(), further, simd.variant())
        extension.extend([(grid.totals, k) for grid, k in lanes], self.width, 0, len(totals) // self.width)
        places = [(grid.values, k) for grid, k in lanes]
        parts = pairwise(np.linspace(0, len(values) // self.width, self.at_once + 1, dtype=int).tolist())
        list(self.pool.map(lambda part: extension.extend(places, self.width, *part), parts))
        self.grids |= found

    def _walk(self, group: _Group, length: int, threads: int) -> _native.Walker:
        grid, thread = self.grids[group], threading.get_ident()
        if grid is None or thread not in self.walkers:
            self.walkers[thread] = self.plan.walker(*group)
        walker = self.walkers[thread]
        if grid:
            walker.change_moduli(group, self.plan.factors(group[0]))
            walker.restore(*grid, _NONE)
        walker.advance(length, useful_threads(self.plan, threads), DEPTH)
        return walker

    def _shares(self) -> list[int]:
        return thread_shares(self.threads, len(self.grids), min(self.at_once, len(self.grids)))

    def _advance(self, length: int) -> None:
        def leg(group: _Group, threads: int) -> _Grid:
            walker = self._walk(group, length, threads)
            row_ints, size = walker.held_size()
            rows, values = np.empty(row_ints, np.int32), self._buffer(group, size)
            walker.copy_held(rows, values)
            with self.lock:
                if (same := next((other for other in self.rows if np.array_equal(other, rows)), None)) is None:
                    self.rows.append(same := rows)
            return _Grid(walker.totals()[: (length + 1) * self.width], same, values)

        self.rows, groups = [], list(self.grids)
        self.grids.update(zip(groups, self.pool.map(leg, groups, self._shares())))

    def _finish(self) -> Iterator[tuple[Job, Residues]]:
        def to_the_end(group: _Group, threads: int) -> Residues:
            return self._walk(group, self.plan.terms - 1, threads).totals()

        groups = list(self.grids)
        for group, totals in zip(groups, self.pool.map(to_the_end, groups, self._shares())):
            for prime, own in dict(zip(group, totals.reshape(-1, self.width).T)).items():
                yield self.jobs[prime], self.jobs[prime].picked(own, _NONE)

    def _save(self, checkpoint: Checkpoint) -> None:
        """The newest primes go first: wherever this is cut short, the files hold a base for some length."""
        walker = next(iter(self.walkers.values()))
        for group, grid in reversed(self.grids.items()):
            assert grid
            totals, rows, values = grid
            if self.plan.mirrored:  # a checkpoint has both halves, so that any device can resume it
                walker.restore(*grid, _NONE)
                rows, values = walker.snapshot()
            for k, prime in enumerate(group):
                own_totals, own_values = (np.ascontiguousarray(part[k :: self.width]) for part in (totals, values))
                checkpoint.save_grid(prime, self.plan.packed, own_totals, rows, own_values, self.plan.factors(prime))

    def _resume(self) -> int | None:
        """Brings saved grids to one length, and gives it. None if they are no base, and must go on one by one."""
        saved = {p: grid for p in self.jobs if self.watch.checkpoint and (grid := self.watch.checkpoint.load_grid(p))}
        if not saved:
            return 0
        if not all(np.array_equal(grid.plan, self.plan.packed) for grid in saved.values()):
            return None
        self.width, lengths = 1, {p: len(grid.totals) - 1 for p, grid in saved.items()}
        for length in sorted(set(lengths.values()), reverse=True):
            usable = [p for p in saved if lengths[p] <= length]
            if sum(log2(p) for p in usable if p != self.check) >= self.bound.bits(length):
                self.grids = {(self.check,): None}
                self.grids |= {(p,): _Grid(saved[p].totals, saved[p].rows, saved[p].values) for p in usable}
                del saved
                self._advance(length)
                return length
        return None
