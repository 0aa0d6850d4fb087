"""The workers of a Dask cluster."""

import logging
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

from gpuwalks.counting.cuda import cards
from gpuwalks.counting.devices import Device, parse_device
from gpuwalks.errors import GpuwalksError, InputError, first_line
from gpuwalks.surveys.workers import POLL_SECONDS, Feeder, NeverStarted, TaskLost, wanted_cards

_SILENT_SECONDS = 120  # a scheduler that takes longer to answer counts as gone
_CONNECTING_SECONDS = 10  # longer would suit a slow network, and report a wrong address later
_CLOSING_SECONDS = 5  # nothing is lost if the wait is cut short
_TASKS_PER_THREAD = 2  # one runs while the next is on its way

_log = logging.getLogger("gpuwalks")


class DaskWorkers:
    """Waits for workers as long as it takes, since a batch queue may bring new ones. Stops if the scheduler goes."""

    def __init__(self, address: str, device: Device) -> None:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise InputError('--scheduler needs Dask: run pip install ".[cluster]" in the gpuwalks folder') from None
        # Dask gives each of these a level of its own, and they log tracebacks when a scheduler goes.
        for name in ("distributed", "distributed.client", "tornado.application"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=_CONNECTING_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {first_line(error)}") from None
        self._address, self._device = address, device
        self._deserted = False
        self._present: dict[str, int] = {}  # the threads of each worker, when last asked
        self._feeding: Counter[str] = Counter()  # the cards that each feeds
        self._pinned: list[tuple[str, Any]] = []  # the tasks under way that only one worker may run
        try:
            self._await_first_worker()
            self._cards_by_worker([])  # fails at once where gpuwalks is not installed
        except BaseException:
            self.close()
            raise

    def _await_first_worker(self) -> None:
        if not self._threads():
            _log.warning("waiting for a worker to join %s", self._address)
            while not self._threads():
                time.sleep(POLL_SECONDS)

    def feeders(self) -> list[Feeder]:
        """For each card, one of the workers that see it now. Other tasks keep off these, while there are others."""
        wanted = wanted_cards(self._device)
        if not wanted:
            return []
        found = []
        self._feeding = Counter()
        seen_by: dict[str, list[tuple[str, int]]] = defaultdict(list)
        for worker, seen in sorted(self._cards_by_worker(list(wanted)).items()):
            for number, identity in seen.items():
                seen_by[identity].append((worker, number))
        for candidates in seen_by.values():
            worker, number = min(candidates, key=lambda candidate: self._feeding[candidate[0]])
            self._feeding[worker] += 1
            found.append(Feeder(f"GPU {number} of {worker}", wanted[number], partial(self._submit_to, worker)))
        if not found and parse_device(self._device) != "auto":
            _log.warning("no worker at %s has such a GPU; they count on their CPUs", self._address)
        return found

    def _cards_by_worker(self, numbers: list[int]) -> dict[str, dict[int, str]]:
        """Workers that are lost meanwhile are left out, unless the question is whether they can run gpuwalks at all."""
        try:
            return self._client.run(cards.identities, numbers, on_error="ignore" if numbers else "raise")
        except Exception as error:
            self._threads()  # the fault may be the scheduler's
            raise GpuwalksError(f"the Dask workers cannot run gpuwalks: {first_line(error)}") from None

    def _gone(self) -> GpuwalksError:
        return GpuwalksError(f"the Dask scheduler at {self._address} is gone; the same command resumes")

    def _threads(self) -> int:
        """Of all workers. Raises GpuwalksError if the scheduler is gone."""
        if self._client.status != "running":
            raise self._gone()
        try:
            self._present = self._client.nthreads(callback_timeout=_SILENT_SECONDS)
            self._pinned = [(worker, remote) for worker, remote in self._pinned if not remote.done()]
            for worker, remote in self._pinned:
                if worker not in self._present:  # Dask would wait for it for ever
                    remote.cancel()
        except Exception:
            raise self._gone() from None
        return sum(self._present.values())

    def capacity(self) -> int:
        threads = self._threads()
        if not threads and not self._deserted:
            _log.warning(
                "no worker is left at %s; waiting for one to join (or press Ctrl-C: the same command resumes)",
                self._address,
            )
        elif threads and self._deserted:
            _log.warning("workers are back at %s; the survey goes on", self._address)
        self._deserted = not threads
        # Never 0: waiting tasks are what makes an adaptive cluster ask for workers.
        return _TASKS_PER_THREAD * max(1, threads)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        others = [worker for worker in self._present if worker not in self._feeding]
        placing = {"workers": others, "allow_other_workers": True} if self._feeding and others else {}
        return self._start(task, *arguments, **placing)[0]

    def _submit_to(self, worker: str, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future, remote = self._start(task, *arguments, workers=[worker], priority=1)
        self._pinned.append((worker, remote))
        return future

    def _start(self, task: Callable[..., Any], *arguments: Any, **placing: object) -> tuple[Future[Any], Any]:
        """A plain future, and Dask's own, which it follows."""
        try:
            remote = self._client.submit(task, *arguments, pure=False, **placing)
        except Exception:
            self._threads()  # the fault may be the scheduler's
            raise
        future: Future[Any] = Future()
        self._client.loop.add_callback(_relay, remote, future)
        return future, remote

    def close(self) -> None:
        with suppress(OSError):  # a silent scheduler, which drops our tasks by itself if it wakes
            self._client.close(timeout=_CLOSING_SECONDS)


async def _relay(remote: Any, future: Future[Any]) -> None:
    """Hands on a Dask task's outcome. Dask's own executor never answers if a result is lost while it is fetched."""
    try:
        future.set_result(await remote)
    except BaseException as error:  # a cancellation is no Exception
        kind = type(error).__name__  # by name, as old releases of Dask lack NoWorkerError
        if kind == "NoWorkerError":
            future.set_exception(NeverStarted())
        elif kind == "KilledWorker" or remote.status != "error":
            future.set_exception(TaskLost())
        else:
            future.set_exception(error)
