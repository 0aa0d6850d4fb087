"""The vector kernels, on threads."""

import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from math import prod

from gpuwalks import _native, simd
from gpuwalks.counting.backend import UNWATCHED, Grid, Job, Watch, core_count, require_memory
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.crew import Crew
from gpuwalks.counting.footprint import Room, bytes_alone, grid_bytes, room_for
from gpuwalks.counting.growing import GrowingCount, can_grow
from gpuwalks.counting.planning.packing import end_points
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.threads import DEPTH, thread_shares, useful_threads
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

_BRIEF = 2e7  # cell updates that need neither a thread nor a progress bar
_LEAST_STEP = 30  # in cell updates, however small the grid
_BLOCKS_A_LEG = 4  # of DEPTH steps for each thread, between chances to save; the threads all stop for each chance


class _Run:
    """One job. Other threads may read its progress."""

    def __init__(self, job: Job) -> None:
        self.job, self.plan = job, make_plan(job.model, job.terms)
        self.walker: _native.Walker | None = None

    def count(self, crew: Crew, threads: int, checkpoint: Checkpoint | None) -> Iterator[tuple[Job, Residues]]:
        """Its terms, unless the crew is stopped."""
        self.plan.require_addressable(self.job.modulus)
        threads = useful_threads(self.plan, threads)
        if checkpoint:
            walker = self._count_and_save(crew, threads, checkpoint)
        else:
            walker = self.walker = self.plan.walker(self.job.modulus)
            crew.advance(walker, self.plan.terms - 1, threads)
        self.walker = None  # so that its grid is freed
        if not crew.stopping:
            yield self.job, self.job.picked(walker.totals(), walker.tallies())

    def progress(self) -> float:
        """The share that is done of a count that is under way; 0 before and after."""
        walker = self.walker  # read once, since the counting thread clears it
        return self.plan.progress(walker.length) if walker else 0

    def _count_and_save(self, crew: Crew, threads: int, checkpoint: Checkpoint) -> _native.Walker:
        """Resumes from the checkpoint's grid if it has one. Saves the grid whenever that is due, and at a stop."""
        saved = checkpoint.load_grid(self.job.modulus)
        packed, weights = (
            (saved.plan, saved.weights) if saved else (self.plan.packed, self.plan.factors(self.job.modulus))
        )
        mirrored = self.plan.mirrors(packed)
        walker = self.walker = _native.Walker(packed, [self.job.modulus], simd.variant(), weights, mirrored)
        if saved:
            walker.restore(saved.totals, saved.rows, saved.values, saved.tallies)
        del saved  # a whole copy of the grid
        last, saved_at, saved_length = len(walker.totals()) - 1, time.monotonic(), walker.length
        while True:
            crew.advance(walker, walker.length + _BLOCKS_A_LEG * DEPTH * threads, threads)
            stopped, is_due = crew.stopping, time.monotonic() - saved_at >= checkpoint.seconds
            if walker.length > saved_length and (stopped or (is_due and walker.length < last)):
                totals = walker.totals()[: walker.length + 1]
                checkpoint.save_grid(self.job.modulus, packed, totals, *walker.snapshot(), weights, walker.tallies())
                saved_at, saved_length = time.monotonic(), walker.length
            if stopped or walker.length == last:
                return walker


def _one_by_one(runs: Sequence[_Run], room: Room, watch: Watch, in_all: int) -> Iterator[tuple[Job, Residues]]:
    crew, at_once = Crew(saves=bool(watch.checkpoint)), min(room.walkers, len(runs))
    done, begun = in_all - len(runs), set[_Run]()

    def count(task: tuple[_Run, int]) -> Iterator[tuple[Job, Residues]]:
        run, threads = task
        begun.add(run)
        yield from run.count(crew, threads, watch.checkpoint)
        begun.remove(run)

    def report() -> None:
        watch.progress((done + sum(run.progress() for run in begun.copy())) / in_all)

    with closing(crew):
        for result in crew.run(count, zip(runs, thread_shares(room.threads, len(runs), at_once)), at_once, report):
            done += 1
            yield result


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or core_count()

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        runs = {job: _Run(job) for job in jobs}
        counts = [(run.plan, job.modulus) for job, run in runs.items()]
        if sum((prod(plan.slots) + _LEAST_STEP) * plan.terms for plan, _ in counts) < _BRIEF:
            require_memory(bytes_alone(counts) + watch.reserved)
            alone = Crew(saves=False)
            for job in jobs:
                yield from runs[job].count(alone, 1, None)
            return
        room = room_for(counts, self.threads, watch)
        if can_grow(jobs, room.spare):
            runs[jobs[0]].plan.require_addressable(jobs[0].modulus)
            for job, residues in GrowingCount(jobs, room, watch).residues():
                del runs[job]
                yield job, residues
        if runs:
            yield from _one_by_one(list(runs.values()), room, watch, len(jobs))

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        plan = make_plan(model, terms, with_endpoints=True)
        require_memory(grid_bytes(plan, moduli))
        plan.require_addressable(moduli[0])
        walkers = [plan.walker(modulus) for modulus in moduli]
        for length in range(plan.terms):
            for walker in walkers:
                walker.advance(length, 1, 1)
            snapshots = [walker.snapshot() for walker in walkers]
            rows, _ = snapshots[0]  # the same for every modulus
            points, wanted = end_points(plan, rows.reshape(-1, len(plan.axes) + 1))
            yield points, [values[wanted] for _, values in snapshots]
