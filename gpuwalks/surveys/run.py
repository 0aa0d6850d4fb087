"""A survey from start to end: enumerate, classify, deepen, analyse. Each stage does what the database still lacks."""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from gpuwalks.counting.backend import core_count
from gpuwalks.counting.devices import Device, parse_device
from gpuwalks.errors import GpuwalksError, first_line
from gpuwalks.models import families
from gpuwalks.result import NO_EQUATION
from gpuwalks.surveys import store, tasks
from gpuwalks.surveys.options import Listed, Options
from gpuwalks.surveys.workers import DaskWorkers, LocalWorkers, Workers

Progress = Callable[[str, int, int, int], None]  # stage, done, total, hits
Item = tuple[int, Any]  # the id of a chunk or a sequence, and what its task needs

TRIES = 3

_GPU_BATCH = 64
_LISTED_CHUNK = 200  # part of the database format


@dataclass(frozen=True)
class _Task:
    items: list[Item]
    tries: int = 1


@dataclass
class _Survey:
    db: store.Store
    workers: Workers
    device: Device
    progress: Progress
    hits: int = 0

    def _drive(
        self,
        stage: str,
        items: Iterator[Item],
        total: int,
        call: Callable[[list[Any]], tuple[Any, ...]],
        save: Callable[[int, Any], None],
        fail: Callable[[int, str, bool], None],
        batch: int = 1,
    ) -> None:
        """Keeps the workers busy with a window of tasks. What fails is tried again, an item at a time."""
        running: dict[Future[Any], _Task] = {}
        again: deque[_Task] = deque()
        finished: list[tuple[_Task, Future[Any]]] = []
        done, capacity, asked_at = 0, self.workers.capacity(), time.monotonic()
        while True:
            if time.monotonic() > asked_at + 5:
                capacity, asked_at = self.workers.capacity(), time.monotonic()
            while len(running) < capacity:
                task = again.popleft() if again else _Task(list(islice(items, batch)))
                if not task.items:
                    break
                running[self.workers.submit(*call([work for _, work in task.items]))] = task
            for task, future in finished:
                error = CancelledError() if future.cancelled() else future.exception()
                if error is None:
                    for (identifier, _), outcome in zip(task.items, future.result()):
                        save(identifier, outcome)
                    done += len(task.items)
                elif len(task.items) > 1:
                    again.extend(_Task([item]) for item in task.items)
                else:
                    cause = "its worker died" if isinstance(error, BrokenExecutor) else first_line(error)
                    fail(task.items[0][0], cause, task.tries == TRIES)
                    again.extend([replace(task, tries=task.tries + 1)] * (task.tries < TRIES))
                    done += task.tries == TRIES
            if total:
                self.progress(stage, done, total, self.hits)
            if not running and not again:
                return
            finished = [(running.pop(future), future) for future in wait(running, 0.5, FIRST_COMPLETED).done]

    def enumerate(self, chunks: dict[int, tuple[Any, ...]]) -> None:
        def fail(_: int, cause: str, last: bool) -> None:
            if last:
                raise GpuwalksError(f"the models could not be enumerated: {cause}")

        finished = self.db.finished_chunks()
        left = [item for item in chunks.items() if item[0] not in finished]
        self._drive("enumerating", iter(left), len(left), lambda calls: (_as_list, *calls[0]), self.db.add_chunk, fail)

    def _fail(self, identifier: int, cause: str, last: bool) -> None:
        self.db.save_failure(identifier, cause)

    def classify(self, stage: str, terms: int, batch: int, condition: str, *values: Any) -> None:
        def save(identifier: int, result: dict[str, Any]) -> None:
            self.db.save(identifier, result)
            self.hits += result["verdict"] != NO_EQUATION and result["terms"][1:] != ["0"] * (len(result["terms"]) - 1)

        def call(models: list[Any]) -> tuple[Any, ...]:
            steps = [tuple(map(tuple, model)) for model in models]
            return tasks.classify_batch, self.db.options, steps, terms, self.device

        pending = self.db.pending("steps", condition, *values)
        self._drive(stage, pending, self.db.count(condition, *values), call, save, self._fail, batch)

    def analyse(self, budget: float) -> None:
        def save(identifier: int, result: dict[str, Any]) -> None:
            ran_out = any("budget" in reason for reason in result["missing"].values())
            self.db.save(identifier, result, budget if ran_out else float("inf"))

        condition = "verdict != 'no-equation' AND step_sets > 0 AND NOT trivial AND budget < ?"
        pending, total = self.db.pending("result", condition, budget), self.db.count(condition, budget)
        self._drive(
            "analysing", pending, total, lambda found: (tasks.analyse_stored, found[0], budget), save, self._fail
        )


def _as_list(task: Callable[..., Any], *arguments: Any) -> list[Any]:
    return [task(*arguments)]


def _chunks(options: Options, listed: list[Listed] | None) -> dict[int, tuple[Any, ...]]:
    if listed:
        starts = range(0, len(listed), _LISTED_CHUNK)
        return {k: (tasks.enumerate_listed, options, listed[k : k + _LISTED_CHUNK]) for k in starts}
    return {k: (tasks.enumerate_family, options, k) for k in families.chunks(options.dim, options.max_steps or 0)}


def run_survey(
    path: Path,
    options: Options,
    listed: list[Listed] | None = None,
    *,
    deepen: int | None = None,
    budget: float = 0,
    device: Device = "auto",
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda *state: None,
) -> dict[str, Any]:
    """Starts or resumes a survey, and returns its summary."""
    parse_device(device)
    chunks = _chunks(options, listed)
    pool: Workers = DaskWorkers(scheduler, device) if scheduler else LocalWorkers(workers or core_count(), device)
    with closing(pool), store.writing(path, options, len(chunks)) as db:
        survey = _Survey(db, pool, device, progress, db.summary()["d_finite"])
        survey.enumerate(chunks)
        survey.classify("classifying", options.terms, _GPU_BATCH if pool.has_gpu else 1, "verdict IS NULL")
        if deepen:
            condition = "verdict = 'no-equation' AND group_order IS NOT NULL AND searched < ?"
            survey.classify("deepening", deepen, 1, condition, deepen)
        survey.analyse(budget)
        return db.summary()
