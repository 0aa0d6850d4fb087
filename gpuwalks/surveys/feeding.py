"""Lets one process for each card count ahead, so that all other workers only guess."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from itertools import islice

from gpuwalks.modular import Residues
from gpuwalks.processes import first_ended
from gpuwalks.surveys import tasks
from gpuwalks.surveys.options import Options, Subject
from gpuwalks.surveys.workers import POLL_SECONDS, Feeder, cause_of

Counted = tuple[Subject, Residues | None]  # None leaves the count to the worker that guesses

_BATCH = 16  # models to a task: enough to hide its way to the feeder, few enough to start the guessing soon
_STOCK = 4 * _BATCH  # for each card; while so many wait for a worker, the cards rest

_log = logging.getLogger("gpuwalks")


class CountedAhead:
    """The models of a round, each with its terms if a card has counted them. Their order may change.

    If `patient`, a worker waits for the cards; else it is given a model to count by itself. `check` is called while it
    waits, and may raise. A feeder that fails is dropped: the CPU then counts its models, and charges any try.
    """

    def __init__(
        self,
        items: Iterator[tuple[int, Subject]],
        options: Options,
        terms: int,
        feeders: Sequence[Feeder],
        patient: bool,
        check: Callable[[], object],
    ) -> None:
        self._items, self._options, self._terms = items, options, terms
        self._patient, self._check = patient, check
        self._idle = deque(feeders)
        self._busy: dict[Future[list[Residues | None]], tuple[Feeder, list[tuple[int, Subject]]]] = {}
        self._stock: deque[tuple[int, Counted]] = deque()
        self._most_stock = _STOCK * len(feeders)

    def __iter__(self) -> Iterator[tuple[int, Counted]]:
        while True:
            self._collect()
            self._feed()
            if self._stock:
                yield self._stock.popleft()
            elif not (self._patient and self._busy) and (item := next(self._items, None)):
                yield item[0], (item[1], None)
            elif not self._busy:
                return
            elif not first_ended(self._busy, POLL_SECONDS):
                self._check()

    def _feed(self) -> None:
        while self._idle and len(self._stock) < self._most_stock and (batch := list(islice(self._items, _BATCH))):
            feeder, models = self._idle.popleft(), [steps for _, steps in batch]
            future = feeder.submit(tasks.count_ahead, self._options, models, self._terms, feeder.device)
            self._busy[future] = feeder, batch

    def _collect(self) -> None:
        for future in [future for future in self._busy if future.done()]:
            feeder, batch = self._busy.pop(future)
            counted: Sequence[Residues | None] = [None] * len(batch)
            if error := future.exception():
                _log.warning("%s is no longer used (%s); the CPUs take over", feeder.name, cause_of(error))
            else:
                counted = future.result()
                self._idle.append(feeder)
            self._stock += [(identifier, (steps, terms)) for (identifier, steps), terms in zip(batch, counted)]
