"""What a survey asks of its workers, and workers that are local processes. cluster.py has those of Dask."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar, TypeVarTuple

from gpuwalks.counting.cuda import cards
from gpuwalks.counting.devices import Device, parse_device
from gpuwalks.errors import GpuwalksError, first_line
from gpuwalks.surveys import tasks

POLL_SECONDS = 1.0  # between two questions to a scheduler

_STOPS = {signal.SIGINT, signal.SIGTERM}  # a terminal and Slurm send them to the workers too

_Arguments = TypeVarTuple("_Arguments")
_Outcome = TypeVar("_Outcome")


class TaskLost(Exception):
    """A task went down with its worker. It may be the cause, or another task there, or the end of a batch job."""


class NeverStarted(Exception):
    """A scheduler gave a task back because no worker came for it."""


def cause_of(error: BaseException) -> str:
    """Why a task failed, in a few words."""
    return "its worker died" if isinstance(error, BrokenExecutor | TaskLost | NeverStarted) else first_line(error)


def first_ended(futures: Iterable[Future[_Outcome]], seconds: float) -> set[Future[_Outcome]]:
    """Waits on another thread: Ctrl-C in `wait` can leave the futures locked, and then their pool never shuts down."""
    watched = list(futures)
    answers: SimpleQueue[set[Future[_Outcome]]] = SimpleQueue()
    threading.Thread(target=lambda: answers.put(wait(watched, seconds, FIRST_COMPLETED).done), daemon=True).start()
    return answers.get()


@dataclass(frozen=True)
class Feeder:
    """The one process that uses a card. Give it one task at a time."""

    name: str  # of the card, for messages
    device: Device  # as that process knows it
    submit: Callable[..., Future[Any]]


def wanted_cards(device: Device) -> dict[int, Device]:
    """The numbers of the cards to use if they are there, each with the device that its feeder asks for."""
    choice = parse_device(device)
    if isinstance(choice, list):
        return {number: number for number in choice}
    return {0: choice} if choice == "auto" else {}


class Workers(Protocol):
    def feeders(self) -> list[Feeder]: ...

    def capacity(self) -> int:
        """How many tasks to keep under way. Ask regularly: this is also where a cluster's losses are noticed."""

    def submit(self, task: Callable[[*_Arguments], _Outcome], *arguments: *_Arguments) -> Future[_Outcome]:
        """Call it only while fewer tasks than the capacity are under way. The task and its arguments must pickle."""

    def close(self) -> None: ...


def _follow_parent() -> None:
    """A stop is the parent's to answer, and a worker must not outlive a parent that was killed."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)

    def leave() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave, daemon=True).start()


@dataclass(frozen=True)
class _Slot:
    pool: ProcessPoolExecutor
    latest: Future[Any]


def _is_busy(slot: _Slot | None) -> bool:
    return slot is not None and not slot.latest.done()


class LocalWorkers:
    """A pool of one for each worker, so that a death costs one task and points to it. Feeders come on top.

    Raises GpuwalksError if a card that is asked for by number does not work.
    """

    def __init__(self, count: int, device: Device) -> None:
        self._slots: list[_Slot | None] = [None] * count
        wanted = wanted_cards(device)
        if parse_device(device) == "auto" and not cards.any_present():
            wanted = {}
        self._card_pools = {number: LocalWorkers(1, "cpu") for number in wanted}
        self._feeders = [Feeder(f"GPU {number}", wanted[number], self._card_pools[number].submit) for number in wanted]
        try:
            for opening in [feeder.submit(tasks.open_device, feeder.device) for feeder in self._feeders]:
                opening.result()
        except BaseException as error:
            self.close()
            if isinstance(error, BrokenExecutor):
                raise GpuwalksError("a process died while it opened a GPU; try gpuwalks devices") from None
            raise

    def feeders(self) -> list[Feeder]:
        return self._feeders

    def capacity(self) -> int:
        return len(self._slots)

    def submit(self, task: Callable[[*_Arguments], _Outcome], *arguments: *_Arguments) -> Future[_Outcome]:
        index = next(k for k, slot in enumerate(self._slots) if not _is_busy(slot))
        slot = self._slots[index]
        pool = slot.pool if slot else ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)
        # A process starts with these blocked, or one that came during its imports would end it.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
        try:
            future = pool.submit(task, *arguments)
        except BrokenExecutor:  # its process died
            pool.shutdown()
            self._slots[index] = None
            return self.submit(task, *arguments)
        else:
            self._slots[index] = _Slot(pool, future)
            return future
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def close(self) -> None:
        if any(map(_is_busy, self._slots)):
            for child in multiprocessing.active_children():
                child.kill()
        for slot in filter(None, self._slots):
            slot.pool.shutdown(cancel_futures=True)
        for pool in self._card_pools.values():
            pool.close()
