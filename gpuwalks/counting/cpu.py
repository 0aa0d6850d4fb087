"""The vector kernels, on threads."""

import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import prod
from queue import Empty, SimpleQueue

from gpuwalks import _native, simd
from gpuwalks.counting.backend import UNWATCHED, Grid, Job, Watch, core_count, require_memory
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.growing import GrowingCount, can_grow
from gpuwalks.counting.planning.packing import Plan, end_points
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.threads import DEPTH, thread_shares, useful_threads
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

_BRIEF = 2e7  # cell updates that need neither a thread nor a progress bar
_BLOCKS_A_LEG = 4  # of DEPTH steps for each thread, between chances to save; the threads all stop for each chance
_POLL_SECONDS = 0.1  # between reports of progress

# Generous sizes, for refusing a count that cannot fit.
_TERM_BYTES = 300  # the walker's record of one length
_END_POINT_BYTES = 100  # a cell on its way from a snapshot to a point
_COPIES_TO_SAVE = 3  # of a grid, while it goes into a checkpoint


def _bytes_needed(plan: Plan, modulus: int, threads: int) -> float:
    """About the memory of one walker. A slab is the planes with one slot on the first axis."""
    cells, cell_bytes, _ = _native.plane_shape(plan.packed, modulus)
    plane_bytes = cells * cell_bytes + 8 * plan.slots[-2]  # each row has two 4-byte bounds
    planes = prod(plan.slots[:-2])
    # A slab is freed once the next step has read it: there is one grid, and a few slabs for each step under way.
    slabs_in_flight = min(plan.slots[0], 3 * DEPTH * threads)
    held = plan.plane_share * planes * (1 + slabs_in_flight / plan.slots[0])
    table_bytes = 8 * planes * (DEPTH * threads + 1)  # each step under way has a pointer for each plane
    return (held + 1) * plane_bytes + table_bytes + plan.packed.nbytes + _TERM_BYTES * (plan.terms + plan.tallies)


class _Run:
    """One job. Other threads may read its progress and cancel it."""

    def __init__(self, job: Job, stop: threading.Event) -> None:
        self.job, self.plan, self.stop = job, make_plan(job.model, job.terms), stop
        self.walker: _native.Walker | None = None

    def count(self, threads: int, checkpoint: Checkpoint | None) -> Residues:
        self.plan.require_addressable(self.job.modulus)
        threads = useful_threads(self.plan, threads)
        if checkpoint:
            walker = self._count_and_save(threads, checkpoint)
        else:
            walker = self.walker = self.plan.walker(self.job.modulus)
            if not self.stop.is_set():
                walker.advance(self.plan.terms - 1, threads, DEPTH)
        self.walker = None  # so that its grid is freed
        return self.job.picked(walker.totals(), walker.tallies())

    def progress(self) -> float:
        """The share that is done of a count that is under way; 0 before and after."""
        walker = self.walker  # read once, since the counting thread clears it
        return self.plan.progress(walker.length) if walker else 0

    def cancel(self) -> None:
        if walker := self.walker:
            walker.cancel()

    def _count_and_save(self, threads: int, checkpoint: Checkpoint) -> _native.Walker:
        """Resumes from the checkpoint's grid if it has one, and saves the grid whenever that is due."""
        saved = checkpoint.load_grid(self.job.modulus)
        packed, weights = (
            (saved.plan, saved.weights) if saved else (self.plan.packed, self.plan.factors(self.job.modulus))
        )
        mirrored = self.plan.mirrors(packed)
        walker = self.walker = _native.Walker(packed, [self.job.modulus], simd.variant(), weights, mirrored)
        if saved:
            walker.restore(saved.totals, saved.rows, saved.values, saved.tallies)
        del saved  # a whole copy of the grid
        last, saved_at = len(walker.totals()) - 1, time.monotonic()
        while walker.length < last and not self.stop.is_set():
            walker.advance(walker.length + _BLOCKS_A_LEG * DEPTH * threads, threads, DEPTH)
            if time.monotonic() - saved_at >= checkpoint.seconds and walker.length < last and not self.stop.is_set():
                totals = walker.totals()[: walker.length + 1]
                checkpoint.save_grid(self.job.modulus, packed, totals, *walker.snapshot(), weights, walker.tallies())
                saved_at = time.monotonic()
        return walker


class CpuBackend:
    name = "cpu"

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or core_count()

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        stop = threading.Event()
        runs = [_Run(job, stop) for job in jobs]
        if sum(prod(run.plan.slots) * run.plan.terms for run in runs) < _BRIEF:
            yield from ((run.job, run.count(1, None)) for run in runs)
            return
        walkers, left = self._walkers_that_fit(runs, watch), dict.fromkeys(runs)
        if can_grow(jobs):
            runs[0].plan.require_addressable(jobs[0].modulus)
            run_of = dict(zip(jobs, runs))
            for job, residues in GrowingCount(jobs, self.threads, walkers, watch).residues():
                del left[run_of[job]]
                yield job, residues
        if left:
            yield from self._one_by_one(list(left), min(self.threads, len(left), walkers), stop, watch, len(runs))

    def _one_by_one(
        self, runs: Sequence[_Run], at_once: int, stop: threading.Event, watch: Watch, in_all: int
    ) -> Iterator[tuple[Job, Residues]]:
        """Results come by a queue: Ctrl-C in `futures.wait` can leave the futures locked, and their threads hung."""
        waiting = deque(zip(runs, thread_shares(self.threads, len(runs), at_once)))
        begun: set[_Run] = set()
        ended: SimpleQueue[tuple[_Run, Residues | BaseException]] = SimpleQueue()

        def work() -> None:
            with suppress(IndexError):  # none is waiting
                while not stop.is_set():
                    run, threads = waiting.popleft()
                    begun.add(run)
                    try:
                        ended.put((run, run.count(threads, watch.checkpoint)))
                    except BaseException as error:
                        ended.put((run, error))

        workers, left = [threading.Thread(target=work) for _ in range(at_once)], len(runs)
        try:
            for worker in workers:
                worker.start()
            while left:
                try:
                    run, outcome = ended.get(timeout=_POLL_SECONDS)
                except Empty:
                    pass
                else:
                    if isinstance(outcome, BaseException):
                        raise outcome
                    begun.remove(run)
                    left -= 1
                    yield run.job, outcome
                watch.progress(1 - (left - sum(run.progress() for run in begun.copy())) / in_all)
        finally:
            stop.set()
            for run in begun.copy():
                run.cancel()
            for worker in filter(threading.Thread.is_alive, workers):
                worker.join()

    def _walkers_that_fit(self, runs: Sequence[_Run], watch: Watch) -> int:
        """Raises InputError if not even one does."""
        threads_each = max(1, self.threads // len(runs))
        needed = max(_bytes_needed(run.plan, run.job.modulus, threads_each) for run in runs)
        if watch.checkpoint:
            needed *= _COPIES_TO_SAVE
        return require_memory(needed)

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        plan = make_plan(model, terms, with_endpoints=True)
        require_memory(len(moduli) * (_bytes_needed(plan, moduli[0], 1) + _END_POINT_BYTES * plan.cells))
        plan.require_addressable(moduli[0])
        walkers = [plan.walker(modulus) for modulus in moduli]
        for length in range(plan.terms):
            for walker in walkers:
                walker.advance(length, 1, 1)
            snapshots = [walker.snapshot() for walker in walkers]
            rows, _ = snapshots[0]  # the same for every modulus
            points, wanted = end_points(plan, rows.reshape(-1, len(plan.axes) + 1))
            yield points, [values[wanted] for _, values in snapshots]
