"""Time limits for the analyses, and the way they give up."""

import time

from gpuwalks.errors import InputError

DEFAULT_BUDGET = 60.0


class NotFound(Exception):
    """An analysis has no answer. The message says why, for the report."""


def check_budget(seconds: float) -> None:
    if not isinstance(seconds, int | float) or not seconds >= 0:
        raise InputError("the budget must be a number of seconds, 0 or more")


class Deadline:
    """Loops call `check`. Unlike a signal, that works on any thread, such as a Dask worker's."""

    def __init__(self, seconds: float = float("inf")) -> None:
        self.seconds, self._end = seconds, time.monotonic() + seconds

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise NotFound(f"the budget of {self.seconds:g} s ran out" if self.seconds else "skipped")
