"""Limits on the CPU time of each stage, and the causes for which a stage has no answer.

A cause is raised where there is no answer, and returned beside an answer that is incomplete. Code goes by its type.
Its message is a detail that is only ever displayed.
"""

import time

from gpuwalks import progress
from gpuwalks.errors import InputError

DEFAULT_BUDGET = 60.0
SKIPPED = "skipped"  # what a result's `missing` has for `Skipped`

_LEAST_FOR_EVIDENCE = 10.0  # enough for every test on the operators of the paper
_LEAST_FOR_EQUATIONS = 300.0  # nothing else stands without them
_CLOCK_INTERVAL = 0.1


class NotFound(Exception):
    """The general cause, for which a larger budget changes nothing."""


class NotCovered(NotFound):
    """The method does not apply to this input."""


class PastLimit(NotFound):
    """The method applies, but the input is larger than a fixed limit of it."""


class OutOfTime(NotFound):
    """With a larger budget there might be an answer. A survey that is given one tries again."""


class Skipped(OutOfTime):
    """The budget is 0."""


def check_budget(seconds: float) -> None:
    if not isinstance(seconds, int | float) or not seconds >= 0:
        raise InputError("the budget must be a number of seconds, 0 or more")


def seconds_for_evidence(budget: float) -> float:
    """For each test of an equation. A budget of 0 skips the analyses, not these."""
    return max(budget or DEFAULT_BUDGET, _LEAST_FOR_EVIDENCE)


def seconds_for_equations(budget: float) -> float:
    return max(budget, _LEAST_FOR_EQUATIONS)


class Deadline:
    """Counts the CPU time of the thread that made it, so that neither other threads nor other programs use it up.

    Loops call `check`. Unlike a signal, that works on any thread, such as a Dask worker's.
    """

    def __init__(self, seconds: float = float("inf"), stage: str = "") -> None:
        self.seconds, self.stage = seconds, stage
        self._begun, self._next_reading = time.thread_time(), 0.0

    def check(self) -> None:
        # The wall clock is far cheaper to read, and never runs slower.
        if (now := time.monotonic()) < self._next_reading:
            return
        used = time.thread_time() - self._begun
        if used >= self.seconds:
            raise OutOfTime(f"the budget of {self.seconds:g} s ran out") if self.seconds else Skipped(SKIPPED)
        self._next_reading = now + min(_CLOCK_INTERVAL, self.seconds - used)
        if self.stage:
            progress.report(self.stage, used / self.seconds)
