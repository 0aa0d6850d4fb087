"""Counts one model modulo many primes, of which the early steps need only a few.

The count runs in legs. After each, a *base* of primes determines every cell, and so gives its residues modulo the
primes that the next leg adds. The last prime takes no part in that: it is counted from the start, and checks the rest.
"""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, pairwise
from math import inf, log2, sqrt
from typing import NamedTuple

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.counting.backend import MAX_MODULUS, Job, Watch
from gpuwalks.counting.crew import Crew
from gpuwalks.counting.footprint import Room
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.packing import Plan
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.planning.unpacking import unpack
from gpuwalks.counting.sizes import SizeBound, chernoff_bound
from gpuwalks.counting.threads import thread_shares, useful_threads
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


def can_grow(jobs: Sequence[Job], spare_bytes: float = inf) -> bool:
    """Whether the jobs differ only in a large prime, their cells are whole numbers, and their grids should fit."""
    if not _FEWEST_PRIMES <= len(jobs) <= _MOST_PRIMES or len({(job.model, job.terms) for job in jobs}) > 1:
        return False
    model, plan = jobs[0].model, make_plan(jobs[0].model, jobs[0].terms)
    if model.length or model.denominator > 1 or plan.tallies or plan.cells * plan.terms < _FEWEST_CELLS:
        return False
    if not plan.axes[0].moves or 4 * _peak_cells(plan) * len(jobs) > min(2 * _MOST_BYTES, spare_bytes):
        return False
    return cell_bound(jobs[0]).rate <= _MOST_RATE and are_base_primes([job.modulus for job in jobs])


def _suits_two_primes(plan: Plan) -> bool:
    geometry = unpack(plan.packed)
    is_plain = not (geometry.weighted or geometry.has_rules)
    return is_plain and len(geometry.steps) <= _MOST_STEPS_FOR_TWO and plan.is_addressable(MAX_MODULUS, primes=2)


class GrowingCount:
    """For jobs that `can_grow`. Between its legs, and after a stop, the grids may be at different lengths."""

    def __init__(self, jobs: Sequence[Job], room: Room, watch: Watch) -> None:
        self.jobs = {job.modulus: job for job in jobs}
        self.check = jobs[-1].modulus
        self.plan, self.bound = make_plan(jobs[0].model, jobs[0].terms), cell_bound(jobs[0])
        self.room, self.watch, self.crew = room, watch, Crew(saves=bool(watch.checkpoint))
        fits_twice = room.walkers == room.threads and 4 * _peak_cells(self.plan) * len(jobs) + room.taken <= room.spare
        self.width = 2 if _suits_two_primes(self.plan) and fits_twice and len(jobs) >= 8 * room.threads else 1
        self.spare = room.spare - (self.width - 1) * room.taken  # the bytes that are left for grids
        self.is_stuck = False  # whether no more primes can join
        self.grids: dict[_Group, _Grid | None] = {}  # None before the first step
        self.buffers: dict[_Group, Residues] = {}  # kept, since fresh pages cost as much as several steps
        self.idle: list[_native.Walker] = []
        self.rows: list[NDArray[np.int32]] = []  # the different ones after a leg; as a rule, one
        self.saved: dict[int, int] = {}  # the number of totals in each prime's file
        self.lock = threading.Lock()

    def residues(self) -> Iterator[tuple[Job, Residues]]:
        """May leave out jobs that it cannot speed up."""
        try:
            if (length := self._resume()) is None or not self._grow(length):
                return
            if self.watch.checkpoint and self.is_stuck:  # far from the end: one by one, the primes are saved in time
                self._save()
            else:
                yield from self._finish()
        except KeyboardInterrupt:
            self.crew.close()
            self._save()
            raise
        except GeneratorExit:  # the caller was interrupted, or has its own error to tell
            self.crew.close()
            with suppress(OSError):
                self._save()
            raise
        finally:
            self.crew.close()

    def _grow(self, length: int) -> bool:
        """Until all primes have joined, or no more fit in memory. False if all would have to join at the start."""
        saved_at = time.monotonic()
        while (waiting := self._waiting()) and not self.is_stuck:
            further, end = self._next_leg(waiting, length)
            self.is_stuck = len(self.rows) > 1 or self._bytes_with(len(further)) > _MOST_BYTES
            if not self.is_stuck:
                self._join(further)
            if self.is_stuck or end >= self.plan.terms - 1 or len(further) == len(waiting):
                break
            self._advance(length := end)
            self.watch.progress(self.plan.progress(length) * (len(self._base()) + 1) / len(self.jobs))
            if self.watch.checkpoint and time.monotonic() - saved_at >= self.watch.checkpoint.seconds:
                self._save()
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

    def _make_room(self, group: _Group, size: int) -> bool:
        """For so many values in the group's buffer. False if the memory is used up."""
        with self.lock:
            if group not in self.buffers or len(self.buffers[group]) < size:
                wanted = max(2 * size, _peak_cells(self.plan) * self.width)
                if 4 * wanted > self.spare:
                    self.is_stuck = True
                    return False
                self.spare -= 4 * wanted
                self.buffers[group] = np.empty(wanted, np.uint32)
            return True

    def _join(self, further: list[int]) -> None:
        """Gives these primes their grids, if they fit. A last one that is left over fills a group twice."""
        further = further + further[-1:] * (len(further) % self.width)
        groups = [tuple(further[k : k + self.width]) for k in range(0, len(further), self.width)]
        known = {group: grid for group, grid in self.grids.items() if grid}
        if not known:
            self.grids |= dict.fromkeys(groups)
            return
        totals, rows, values = next(iter(known.values()))
        if not all(self._make_room(group, len(values)) for group in groups):
            return
        found = {group: _Grid(np.empty_like(totals), rows, self.buffers[group][: len(values)]) for group in groups}
        lanes = [(grid, k) for group, grid in (known | found).items() for k, p in enumerate(group) if p != self.check]
        extension = _native.BaseExtension(self._base(), further, simd.variant())
        extension.extend([(grid.totals, k) for grid, k in lanes], self.width, 0, len(totals) // self.width)
        places = [(grid.values, k) for grid, k in lanes]

        def extend(part: tuple[int, int]) -> tuple[()]:
            extension.extend(places, self.width, *part)
            return ()

        parts = pairwise(np.linspace(0, len(values) // self.width, self.room.walkers + 1, dtype=int).tolist())
        list(self.crew.run(extend, parts, self.room.walkers))
        self.grids |= found

    def _restored(self, group: _Group) -> _native.Walker:
        """A walker with the group's grid. It belongs in `idle` afterwards."""
        grid = self.grids[group]
        with self.lock:
            walker = self.idle.pop() if self.idle else None
        if not (walker and grid):
            walker = self.plan.walker(*group)
        if grid:
            walker.change_moduli(group, self.plan.factors(group[0]))
            walker.restore(*grid, _NONE)
        return walker

    def _put_away(self, group: _Group, walker: _native.Walker) -> None:
        """Without room, the group stays at the length that it had."""
        row_ints, size = walker.held_size()
        if not self._make_room(group, size):
            return
        rows, values = np.empty(row_ints, np.int32), self.buffers[group][:size]
        totals = walker.totals()[: (walker.length + 1) * self.width]
        self.grids[group] = None  # while its buffer is overwritten
        walker.copy_held(rows, values)
        with self.lock:
            if (same := next((other for other in self.rows if np.array_equal(other, rows)), None)) is None:
                self.rows.append(same := rows)
            self.grids[group] = _Grid(totals, same, values)

    def _walk(self, length: int, is_final: bool) -> Iterator[tuple[_Group, Residues]]:
        """Takes all groups to this length. Gives their totals if it `is_final`, and else puts their grids away."""

        def leg(task: tuple[_Group, int]) -> Iterator[tuple[_Group, Residues]]:
            group, threads = task
            walker = self._restored(group)
            self.crew.advance(walker, length, useful_threads(self.plan, threads))
            if self.crew.stopping and not self.crew.saves:
                return
            if is_final and not self.crew.stopping:
                yield group, walker.totals()
            else:
                self._put_away(group, walker)
            self.idle.append(walker)

        self.rows, at_once = [], min(self.room.walkers, len(self.grids))
        return self.crew.run(leg, zip(self.grids, thread_shares(self.room.threads, len(self.grids), at_once)), at_once)

    def _advance(self, length: int) -> None:
        list(self._walk(length, is_final=False))

    def _finish(self) -> Iterator[tuple[Job, Residues]]:
        for group, totals in self._walk(self.plan.terms - 1, is_final=True):
            for prime, own in dict(zip(group, totals.reshape(-1, self.width).T)).items():
                yield self.jobs[prime], self.jobs[prime].picked(own, _NONE)
            self.grids[group] = None

    def _save(self) -> None:
        """The newest primes go first: wherever this is cut short, the files hold a base for some length."""
        if not (checkpoint := self.watch.checkpoint):
            return
        for group, grid in reversed(self.grids.items()):
            if not grid or self.saved.get(group[-1], 0) >= len(grid.totals) // self.width:
                continue
            totals, rows, values = grid
            if self.plan.mirrored:  # a checkpoint has both halves, so that any device can resume it
                self.idle.append(self._restored(group))
                rows, values = self.idle[-1].snapshot()
            for k, prime in enumerate(group):
                own_totals, own_values = (np.ascontiguousarray(part[k :: self.width]) for part in (totals, values))
                checkpoint.save_grid(prime, self.plan.packed, own_totals, rows, own_values, self.plan.factors(prime))
                self.saved[prime] = len(own_totals)

    def _resume(self) -> int | None:
        """Brings saved grids to one length, and gives it. None if they are no base, and must go on one by one."""
        checkpoint = self.watch.checkpoint
        if not checkpoint or not (size := sum(map(checkpoint.grid_bytes, self.jobs))):
            return 0
        if size > self.room.spare:
            return None
        saved = {p: grid for p in self.jobs if (grid := checkpoint.load_grid(p))}
        if not all(np.array_equal(grid.plan, self.plan.packed) for grid in saved.values()):
            return None
        self.saved = {p: len(grid.totals) for p, grid in saved.items()}
        self.width, self.spare = 1, self.room.spare - size
        for totals in sorted(set(self.saved.values()), reverse=True):
            usable = [p for p in saved if self.saved[p] <= totals]
            if sum(log2(p) for p in usable if p != self.check) >= self.bound.bits(totals - 1):
                self.grids = {(self.check,): None}
                self.grids |= {(p,): _Grid(saved[p].totals, saved[p].rows, saved[p].values) for p in usable}
                del saved
                self._advance(totals - 1)
                return totals - 1
        return None
