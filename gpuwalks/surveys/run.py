"""A survey: enumerate, classify, deepen, and then the further stages. Each round does what the database lacks."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

from gpuwalks.classify import STAGES
from gpuwalks.counting.backend import core_count
from gpuwalks.counting.devices import Device, parse_device
from gpuwalks.errors import GpuwalksError
from gpuwalks.models import families
from gpuwalks.result import NO_EQUATION
from gpuwalks.survey_parts import SummaryJson
from gpuwalks.surveys import store, tasks
from gpuwalks.surveys.cluster import DaskWorkers
from gpuwalks.surveys.dispatch import Round, dispatch
from gpuwalks.surveys.feeding import CountedAhead
from gpuwalks.surveys.options import Listed, Options
from gpuwalks.surveys.workers import LocalWorkers, Workers

Progress = Callable[[str, int, int, int], None]  # activity, done, total, hits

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
        survey.enumerate(chunks, listed)
        survey.classify("classifying", store.UNCLASSIFIED, options.terms)
        if deepen:
            survey.classify("deepening", store.worth_deepening(deepen), deepen)
        for name, stage in STAGES.items():
            if stage.activity:
                survey.advance(stage.activity, name, budget if stage.is_optional else inf)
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
    given_up: dict[int, str] = field(default_factory=dict)  # in this run; a later stage does not clear the cause

    def enumerate(self, chunks: list[int], listed: list[Listed] | None) -> None:
        """Sorts the step sets of each chunk into sequences, by their first terms."""

        def fail(chunk: int, cause: str, last: bool) -> None:
            if last:
                raise GpuwalksError(f"the models could not be enumerated: {cause}")

        finished = self.db.finished_chunks()
        left = [chunk for chunk in chunks if chunk not in finished]
        task = tasks.enumerate_listed if listed else tasks.enumerate_family
        items = ((k, (self.db.options, listed[k : k + _LISTED_CHUNK] if listed else k)) for k in left)
        self._run("enumerating", len(left), Round(task, items, self.db.add_chunk, fail))

    def classify(self, activity: str, selection: str, terms: int) -> None:
        """Searches `terms` terms of each selected sequence for equations."""

        def save(identifier: int, outcome: tasks.Outcome) -> None:
            self._save(identifier, outcome)
            is_trivial = all(term == "0" for term in outcome.result["terms"][1:])
            self.hits += outcome.result["verdict"] != NO_EQUATION and not is_trivial

        if total := self.db.count(selection):
            options, choice, pool = self.db.options, parse_device(self.device), self.workers
            models = self.db.steps_of(selection)
            ahead = CountedAhead(models, options, terms, pool.feeders(), choice != "auto", pool.capacity)
            device = "numpy" if choice == "numpy" else "cpu"  # only the feeders use the cards
            items = ((row, (options, steps, terms, device, counted)) for row, (steps, counted) in ahead)
            self._run(activity, total, Round(tasks.classify, items, save, self._fail))

    def advance(self, activity: str, name: str, budget: float) -> None:
        """Runs a stage on each result for which it is due, unless it has had as large a budget there."""
        selection = store.due(name, budget)
        items = ((row, (*outcome, name, budget)) for row, outcome in self.db.outcomes_of(selection))
        self._run(activity, self.db.count(selection), Round(tasks.advance, items, self._save, self._fail))

    def _save(self, identifier: int, outcome: tasks.Outcome) -> None:
        self.db.save(identifier, outcome, self.given_up.get(identifier))

    def _fail(self, identifier: int, cause: str, last: bool) -> None:
        self.db.save_failure(identifier, cause)
        if last:
            self.given_up[identifier] = cause

    def _run(self, activity: str, total: int, work: Round) -> None:
        if total:
            dispatch(work, self.workers, lambda done: self.progress(activity, done, total, self.hits))
