"""A survey: enumerate, classify, deepen, apply theorems, prove, analyse. Each stage does what the database lacks."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from gpuwalks.counting.backend import core_count
from gpuwalks.counting.devices import Device, parse_device
from gpuwalks.errors import GpuwalksError
from gpuwalks.models import families
from gpuwalks.result import NO_EQUATION
from gpuwalks.result_parts import OWN_STAGES, ResultJson
from gpuwalks.survey_parts import SummaryJson
from gpuwalks.surveys import store, tasks
from gpuwalks.surveys.cluster import DaskWorkers
from gpuwalks.surveys.dispatch import Dispatch, Stage
from gpuwalks.surveys.feeding import Counted, CountedAhead
from gpuwalks.surveys.options import Listed, Options
from gpuwalks.surveys.workers import LocalWorkers, Workers

Progress = Callable[[str, int, int, int], None]  # stage, done, total, hits
_Task = Callable[[ResultJson, float], ResultJson]

_LISTED_CHUNK = 200  # part of the database format


def run_survey(
    path: Path,
    options: Options,
    listed: list[Listed] | None,
    *,
    deepen: int | None,
    budget: float,
    device: Device,
    workers: int | None,
    scheduler: str | None,
    progress: Progress,
) -> SummaryJson:
    """Starts or resumes a survey, and returns its summary. A model that fails is recorded there, and raises nothing."""
    parse_device(device)  # a bad one is refused before any worker starts
    chunks = _chunks(options, listed)
    pool: Workers = DaskWorkers(scheduler, device) if scheduler else LocalWorkers(workers or core_count(), device)
    with closing(pool), store.writing(path, options, len(chunks)) as db:
        survey = _Survey(db, pool, device, progress, hits=db.summary()["d_finite"])
        survey.run(_Enumerating(db, chunks, listed))
        survey.run(_Classifying("classifying", survey, store.UNCLASSIFIED, options.terms))
        if deepen:
            survey.run(_Classifying("deepening", survey, store.worth_deepening(deepen), deepen))
        survey.run(_Completing("applying theorems", db, store.lacking_theory(budget), tasks.add_theory, budget))
        survey.run(_Completing("proving", db, store.lacking_proof(budget), tasks.add_proof, budget))
        survey.run(_Analysing(db, budget))
        return db.summary()


def _chunks(options: Options, listed: list[Listed] | None) -> list[int]:
    """The ids of the parts that are enumerated one at a time. That of a list is the index of its first model."""
    if listed:
        return list(range(0, len(listed), _LISTED_CHUNK))
    return families.chunks(options.dim, options.max_steps or 0)


@dataclass
class _Survey:
    db: store.Store
    workers: Workers
    device: Device
    progress: Progress
    hits: int  # sequences with an equation, for the progress bar only

    def run(self, stage: Stage[Any, Any]) -> None:
        Dispatch(stage, self.workers).run(self._show)

    def _show(self, stage: str, done: int, total: int) -> None:
        self.progress(stage, done, total, self.hits)


class _Enumerating:
    """Sorts the step sets of each chunk into sequences, by their first terms."""

    name = "enumerating"

    def __init__(self, db: store.Store, chunks: list[int], listed: list[Listed] | None) -> None:
        self._db, self._listed = db, listed
        finished = db.finished_chunks()
        left = [(chunk, chunk) for chunk in chunks if chunk not in finished]
        self.items, self.total = iter(left), len(left)

    def submit(self, workers: Workers, chunk: int) -> Future[list[tasks.Member]]:
        if self._listed:
            models = self._listed[chunk : chunk + _LISTED_CHUNK]
            return workers.submit(tasks.enumerate_listed, self._db.options, models)
        return workers.submit(tasks.enumerate_family, self._db.options, chunk)

    def save(self, identifier: int, outcome: list[tasks.Member]) -> None:
        self._db.add_chunk(identifier, outcome)

    def fail(self, identifier: int, cause: str, last: bool) -> None:
        if last:
            raise GpuwalksError(f"the models could not be enumerated: {cause}")


class _Classifying:
    """Searches `terms` terms of each selected sequence for equations."""

    def __init__(self, name: str, survey: _Survey, selection: store.Selection, terms: int) -> None:
        self.name, self._survey, self._terms = name, survey, terms
        db, pool, choice = survey.db, survey.workers, parse_device(survey.device)
        self._device = "numpy" if choice == "numpy" else "cpu"  # only the feeders use the cards
        self.total = db.count(selection)
        feeders = pool.feeders() if self.total else []
        ahead = CountedAhead(db.steps_of(selection), db.options, terms, feeders, choice != "auto", pool.capacity)
        self.items = iter(ahead)

    def submit(self, workers: Workers, work: Counted) -> Future[ResultJson]:
        steps, counted = work
        return workers.submit(tasks.classify, self._survey.db.options, steps, self._terms, self._device, counted)

    def save(self, identifier: int, outcome: ResultJson) -> None:
        self._survey.db.save(identifier, outcome)
        trivial = all(term == "0" for term in outcome["terms"][1:])
        if outcome["verdict"] != NO_EQUATION and not trivial:
            self._survey.hits += 1

    def fail(self, identifier: int, cause: str, last: bool) -> None:
        self._survey.db.save_failure(identifier, cause)


class _Completing:
    """Adds to each selected result what the task finds within the budget."""

    def __init__(self, name: str, db: store.Store, selection: store.Selection, task: _Task, budget: float) -> None:
        self.name, self._db, self._task, self._budget = name, db, task, budget
        self.items, self.total = db.results_of(selection), db.count(selection)

    def submit(self, workers: Workers, result: ResultJson) -> Future[ResultJson]:
        return workers.submit(self._task, result, self._budget)

    def save(self, identifier: int, outcome: ResultJson) -> None:
        is_analysed = outcome["asymptotics"] or any(name not in OWN_STAGES for name in outcome["missing"])
        self._db.save(identifier, outcome, None if is_analysed else 0)

    def fail(self, identifier: int, cause: str, last: bool) -> None:
        self._db.save_failure(identifier, cause)


class _Analysing(_Completing):
    """Adds asymptotics and closed forms to each result with an equation, unless it has had as large a budget."""

    def __init__(self, db: store.Store, budget: float) -> None:
        super().__init__("analysing", db, store.worth_analysing(budget), tasks.analyse_stored, budget)

    def save(self, identifier: int, outcome: ResultJson) -> None:
        ran_out = any("budget" in reason for name, reason in outcome["missing"].items() if name not in OWN_STAGES)
        self._db.save(identifier, outcome, self._budget if ran_out else inf)  # no larger budget would add anything
