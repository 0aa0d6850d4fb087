"""`--device auto`: each count goes to GPU 0 or to the CPU, by the size of its work.

The choice affects only the time. The card's figures are simulated or assumed; docs/gpus-and-clusters.md has them.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gpuwalks.counting.backend import UNWATCHED, Backend, Grid, Job, Watch
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.cuda import cards, gpu
from gpuwalks.counting.cuda.batches import lane_groups
from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.errors import GpuwalksError, InputError
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

_CORE_ADDITIONS = 1.4e10  # a second, as a plan counts them: 2e9 cells with five steps
_DENSE_ADDITIONS, _PACKED_ADDITIONS = 3e11, 4e10
_DENSE_STEP_SECONDS, _PACKED_STEP_SECONDS = 1e-5, 1e-4  # however small the grid
_BATCH_SECONDS = 0.01  # for the host to make the tables and the graph
_OPENING_SECONDS = 1.0  # to load CuPy and the kernels, and check the card


@dataclass
class _History:
    """What this process has learnt about GPU 0."""

    unusable: bool = False
    missed_seconds: float = 0.0  # that an open card would have saved so far


history = _History()


def _give_up(error: GpuwalksError) -> None:
    logging.getLogger("gpuwalks").warning("%s; counting on the CPU", error)
    history.unusable = True


def cpu_seconds(jobs: Sequence[Job], threads: int) -> float:
    """Threads share one prime's work only if it has three axes or more."""
    alike = Counter((job.model, job.terms) for job in jobs)
    can_share = all(make_plan(*count).slots[0] > 1 for count in alike)
    busy = threads if can_share else min(threads, len(jobs))
    return sum(make_plan(*count).all_additions * primes for count, primes in alike.items()) / _CORE_ADDITIONS / busy


def card_seconds(jobs: Sequence[Job]) -> float:
    """On a card that is already open."""
    seconds = 0.0
    for (model, terms), primes in Counter((job.model, job.terms) for job in jobs).items():
        is_dense = dense_plan(model, terms, False) is not None
        rate, step = (_DENSE_ADDITIONS, _DENSE_STEP_SECONDS) if is_dense else (_PACKED_ADDITIONS, _PACKED_STEP_SECONDS)
        plan, batches = make_plan(model, terms), len(list(lane_groups(range(primes))))
        seconds += batches * (_BATCH_SECONDS + plan.terms * step) + plan.all_additions * primes / rate
    return seconds


class AutoBackend:
    name = "auto"

    def __init__(self, threads: int | None = None) -> None:
        self.cpu = CpuBackend(threads)

    def choose(self, jobs: Sequence[Job]) -> Backend:
        """The card is opened once that would have paid for itself, in this count and those before it."""
        if history.unusable or not jobs:
            return self.cpu
        on_cpu = cpu_seconds(jobs, self.cpu.threads)
        if on_cpu <= _BATCH_SECONDS or not cards.cupy_is_installed():
            return self.cpu
        saving = on_cpu - card_seconds(jobs)
        if saving <= 0:
            return self.cpu
        history.missed_seconds += saving
        if 0 not in gpu.open_cards and history.missed_seconds < _OPENING_SECONDS:
            return self.cpu
        try:
            if cards.any_present():
                return gpu.CudaBackend([0])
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
