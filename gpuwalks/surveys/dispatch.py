"""Keeps the workers busy with one round of a survey, and tries again what fails."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any

from gpuwalks.processes import first_ended
from gpuwalks.surveys.workers import POLL_SECONDS, NeverStarted, TaskLost, Workers, cause_of

TRIES = 3

_LOSSES = 2  # a task that is lost this often runs alone; once is what the end of any batch job does
_WAKE_SECONDS = 0.5  # while no task ends, progress is still shown and the scheduler still asked


@dataclass(frozen=True)
class Round:
    """One function on many items. An item is the id of a chunk or a sequence, and the arguments for it."""

    task: Callable[..., Any]
    items: Iterator[tuple[int, tuple[Any, ...]]]
    save: Callable[[int, Any], None]
    fail: Callable[[int, str, bool], None]  # is told the cause of each try that failed, and whether that was the last


@dataclass
class _Item:
    identifier: int
    arguments: tuple[Any, ...]
    tries: int = 0  # that failed
    losses: int = 0  # with a worker, and in the company of other tasks


def dispatch(work: Round, workers: Workers, progress: Callable[[int], None]) -> None:
    """Returns once each item is saved or given up. `progress` is told how many are.

    A cluster's worker takes all its tasks with it, so a loss proves nothing against any one of them. Those that are
    lost repeatedly wait until the rest is done, and then run alone. Only there does a loss cost a try.
    """
    again, suspects = deque[_Item](), deque[_Item]()
    running: dict[Future[Any], _Item] = {}
    ended: dict[Future[Any], _Item] = {}

    def take() -> _Item | None:
        if again:
            return again.popleft()
        if item := next(work.items, None):
            return _Item(*item)
        return suspects.popleft() if suspects and not running and not ended else None

    done, capacity, asked_at = 0, workers.capacity(), time.monotonic()
    while True:
        while len(running) < capacity and (item := take()):  # first, so that no worker waits for the disk
            running[workers.submit(work.task, *item.arguments)] = item
        for future, item in ended.items():
            if _settle(work, workers, item, future):
                done += 1
            else:
                (again if item.losses < _LOSSES else suspects).append(item)
        progress(done)
        if not (running or again or suspects):
            return
        if time.monotonic() > asked_at + POLL_SECONDS:
            capacity, asked_at = workers.capacity(), time.monotonic()
        ended = {future: running.pop(future) for future in first_ended(running, _WAKE_SECONDS)}


def _settle(work: Round, workers: Workers, item: _Item, future: Future[Any]) -> bool:
    """Whether the item is now saved or given up. A failure costs a try only where it points to one item."""
    error = future.exception()
    if error is None:
        work.save(item.identifier, future.result())
        return True
    if isinstance(error, TaskLost) and item.losses < _LOSSES:
        item.losses += 1
    elif not isinstance(error, NeverStarted):
        workers.capacity()  # raises if the scheduler is gone, which is no fault of the model
        item.tries += 1
        work.fail(item.identifier, cause_of(error), item.tries == TRIES)
    return item.tries == TRIES
