"""Keeps the workers busy with one stage of a survey, and tries again what fails."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from gpuwalks.surveys.workers import POLL_SECONDS, NeverStarted, TaskLost, Workers, cause_of, first_ended

TRIES = 3

_LOSSES = 2  # a task that is lost this often runs alone; once is what the end of any batch job does
_WAKE_SECONDS = 0.5  # while no task ends, progress is still shown and the scheduler still asked

Work = TypeVar("Work")
Outcome = TypeVar("Outcome")


class Stage(Protocol[Work, Outcome]):
    """What is to be done. An item is the id of a chunk or a sequence, and the work that a worker needs for it."""

    name: str
    items: Iterator[tuple[int, Work]]
    total: int

    def submit(self, workers: Workers, work: Work) -> Future[Outcome]: ...

    def save(self, identifier: int, outcome: Outcome) -> None: ...

    def fail(self, identifier: int, cause: str, last: bool) -> None:
        """Is told of each try that failed. After the last, the item is given up."""


@dataclass(frozen=True)
class _Task:
    identifier: int
    work: Any
    tries: int = 1
    losses: int = 0  # with a worker, and in the company of other tasks


class _Backlog:
    """The tasks that a stage has yet to start.

    A cluster's worker takes all its tasks with it, so a loss proves nothing against any one of them. Those that are
    lost repeatedly wait until the rest is done, and then run alone. Only there does a loss cost a try.
    """

    def __init__(self, items: Iterator[tuple[int, Any]]) -> None:
        self._items = items
        self._again: deque[_Task] = deque()
        self._suspects: deque[_Task] = deque()

    def put_back(self, task: _Task) -> None:
        if task.losses < _LOSSES:
            self._again.append(task)
        else:
            self._suspects.append(task)

    def take(self, idle: bool) -> _Task | None:
        """The next task that may start; `idle` says that no other is under way."""
        if self._again:
            return self._again.popleft()
        if item := next(self._items, None):
            return _Task(*item)
        if idle and self._suspects:
            return self._suspects.popleft()
        return None

    def has_returns(self) -> bool:
        return bool(self._again or self._suspects)


class Dispatch:
    """One run of a stage. A task goes from the backlog to `running`, to `ended`, and back if it failed."""

    def __init__(self, stage: Stage[Any, Any], workers: Workers) -> None:
        self._stage, self._workers = stage, workers
        self._backlog = _Backlog(stage.items)
        self._running: dict[Future[Any], _Task] = {}
        self._ended: dict[Future[Any], _Task] = {}
        self._done = 0  # items that are saved or given up

    def run(self, progress: Callable[[str, int, int], None]) -> None:
        """Returns once each item is saved or given up. `progress` gets the stage's name, the items done, and all."""
        capacity, asked_at = self._workers.capacity(), time.monotonic()
        while True:
            self._start_tasks(capacity)  # first, so that no worker waits for the disk
            self._settle_ended()
            if self._stage.total:
                progress(self._stage.name, self._done, self._stage.total)
            if not self._running and not self._backlog.has_returns():
                return
            if time.monotonic() > asked_at + POLL_SECONDS:
                capacity, asked_at = self._workers.capacity(), time.monotonic()
            ended = first_ended(self._running, _WAKE_SECONDS)
            self._ended = {future: self._running.pop(future) for future in ended}

    def _start_tasks(self, capacity: int) -> None:
        while len(self._running) < capacity:
            task = self._backlog.take(idle=not self._running and not self._ended)
            if task is None:
                return
            future = self._stage.submit(self._workers, task.work)
            self._running[future] = task

    def _settle_ended(self) -> None:
        for future, task in self._ended.items():
            error = future.exception()
            if error is None:
                self._stage.save(task.identifier, future.result())
                self._done += 1
            else:
                self._retry(task, error)

    def _retry(self, task: _Task, error: BaseException) -> None:
        """A failure costs a try only where it points to one item."""
        if isinstance(error, NeverStarted):
            self._backlog.put_back(task)
        elif isinstance(error, TaskLost) and task.losses < _LOSSES:
            self._backlog.put_back(replace(task, losses=task.losses + 1))
        else:
            self._charge_a_try(task, error)

    def _charge_a_try(self, task: _Task, error: BaseException) -> None:
        self._workers.capacity()  # raises if the scheduler is gone, which is no fault of the model
        last = task.tries == TRIES
        self._stage.fail(task.identifier, cause_of(error), last)
        if last:
            self._done += 1
        else:
            self._backlog.put_back(replace(task, tries=task.tries + 1))
