"""A limit on the work that goes into one model's walks. It counts operations, so it is the same on every machine."""

_MOST_WORK = 3_000_000  # comparisons at a point; about two seconds


class Undecided(Exception):
    """The effort is spent."""


class Effort:
    def __init__(self) -> None:
        self._left = _MOST_WORK

    def spend(self, work: int) -> None:
        self._left -= work
        if self._left < 0:
            raise Undecided
