"""`--device auto`: each count goes to GPU 0 or to the CPU, by the size of its work and the speed of the two.

The choice affects only the time. docs/gpus-and-clusters.md says where each figure comes from.
"""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from math import inf

from gpuwalks.counting.backend import MAX_MODULUS, UNWATCHED, Backend, Grid, Job, Watch, core_count
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.cuda import cards, gpu
from gpuwalks.counting.cuda.batches import lane_groups
from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.growing import can_grow
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.threads import useful_threads
from gpuwalks.errors import GpuwalksError, InputError
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues
from gpuwalks.parsing.models import build

_TRIAL_STEPS, _TRIAL_TERMS = [(-1, 0, 1), (0, -1, 1), (0, 1, -1), (1, 0, 1), (1, 1, 0), (-1, -1, -1)], 200
_USUAL_CORE = 1.4e10  # additions a second, as a plan counts them: for a count too short to repay a trial
_WORTH_A_TRIAL = 7e9  # additions on one thread: half a second, against the trial's twentieth
_GROWING_SHARE = 0.7  # of the time of all primes, where they join as the numbers grow; measured, 0.6 to 0.85

_DENSE_ADDITIONS, _PACKED_ADDITIONS = 0.38, 0.05  # for each byte of the card's bandwidth
_DENSE_STEP_SECONDS, _PACKED_STEP_SECONDS = 1e-5, 1e-4  # however small the grid
_BATCH_SECONDS = 0.01  # for the host to make the tables and the graph
_OPENING_SECONDS = 1.0  # to load CuPy and the kernels, and check the card


@dataclass
class _History:
    """What this process has learnt about GPU 0."""

    unusable: bool = False
    missed_seconds: float = 0.0  # the most that an open card could have saved so far


history = _History()


def _give_up(error: GpuwalksError) -> None:
    logging.getLogger("gpuwalks").warning("%s; counting on the CPU", error)
    history.unusable = True


@cache
def thread_rate(threads: int) -> float:
    """The additions a second of each thread while so many are busy, so with the cores and caches that they share."""
    model = build.model(_TRIAL_STEPS)
    jobs = [Job(model, _TRIAL_TERMS, MAX_MODULUS - k) for k in range(threads)]  # no primes, so none is spared
    additions, seconds = make_plan(model, _TRIAL_TERMS).all_additions, inf
    for _ in range(2):  # the first run pays for fresh pages
        begun = time.perf_counter()
        list(CpuBackend(threads).residues(jobs))
        seconds = min(seconds, time.perf_counter() - begun)
    return additions / seconds


def cpu_seconds(jobs: Sequence[Job], threads: int) -> float:
    """One prime keeps only a few threads busy, and with fewer than three axes only one."""
    counts = [(make_plan(*count), primes) for count, primes in Counter((job.model, job.terms) for job in jobs).items()]
    busy = min(threads, core_count(), sum(useful_threads(plan, threads) * primes for plan, primes in counts))
    additions = sum(plan.all_additions / (1 + plan.mirrored) * primes for plan, primes in counts) / busy
    additions *= _GROWING_SHARE if can_grow(jobs) else 1
    is_worth_a_trial = additions > _WORTH_A_TRIAL or 0 in gpu.open_cards
    return additions / (thread_rate(busy) if is_worth_a_trial else _USUAL_CORE)


def card_seconds(jobs: Sequence[Job], bandwidth: float) -> float:
    """On an open card that copies so many bytes a second."""
    seconds = 0.0
    for (model, terms), primes in Counter((job.model, job.terms) for job in jobs).items():
        rate, step = _PACKED_ADDITIONS, _PACKED_STEP_SECONDS
        if dense := dense_plan(model, terms, False):
            rate, step = _DENSE_ADDITIONS * (1 + dense.mirrored), _DENSE_STEP_SECONDS
        plan, batches = make_plan(model, terms), len(list(lane_groups(range(primes))))
        seconds += batches * (_BATCH_SECONDS + plan.terms * step) + plan.all_additions * primes / (rate * bandwidth)
    return seconds


class AutoBackend:
    name = "auto"

    def __init__(self, threads: int | None = None) -> None:
        self.cpu = CpuBackend(threads)

    def choose(self, jobs: Sequence[Job]) -> Backend:
        """The card is opened, and measured, once that could have paid for itself in this count and those before it."""
        if history.unusable or not jobs or not cards.cupy_is_installed():
            return self.cpu
        on_cpu = cpu_seconds(jobs, self.cpu.threads)
        if on_cpu <= _BATCH_SECONDS or (most_saving := on_cpu - card_seconds(jobs, inf)) <= 0:
            return self.cpu
        history.missed_seconds += most_saving
        if 0 not in gpu.open_cards and history.missed_seconds < _OPENING_SECONDS:
            return self.cpu
        try:
            if cards.any_present():
                is_faster = card_seconds(jobs, gpu.open_card(0).bandwidth) < on_cpu
                return gpu.CudaBackend([0]) if is_faster else self.cpu
        except GpuwalksError as error:
            _give_up(error)
        history.unusable = True
        return self.cpu

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        backend, left = self.choose(jobs), dict.fromkeys(jobs)
        try:
            for job, residues in backend.residues(jobs, watch):
                left.pop(job, None)
                yield job, residues
        except GpuwalksError as error:
            if backend is self.cpu:
                raise
            if not isinstance(error, InputError):  # that is a count too large for the card; the host may have more room
                _give_up(error)
            yield from self.cpu.residues(list(left), watch)

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        """Turning cells into end points takes far longer than counting them."""
        return self.cpu.grids(model, terms, moduli)
