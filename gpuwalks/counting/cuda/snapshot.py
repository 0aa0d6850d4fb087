"""A count under way, in the form that checkpoints keep and that the CPU reads too."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Snapshot(NamedTuple):
    totals: NDArray[np.uint32]  # the terms so far, by lane and length
    rows: NDArray[np.int32]  # for each row of the grid, its first point and its number of cells
    values: NDArray[np.uint32]  # by lane and cell
    tallies: NDArray[np.uint32] | None = None  # by lane and term, if the plan has a tally

    @property
    def length(self) -> int:
        return self.totals.shape[1] - 1


def places(firsts: NDArray[np.int64], lengths: NDArray[np.integer]) -> NDArray[np.int64]:
    """Runs of consecutive numbers, one after the other.

    >>> places(np.array([10, 4]), np.array([2, 3])).tolist()
    [10, 11, 4, 5, 6]
    """
    ends = np.cumsum(lengths, dtype=np.int64)
    return np.arange(lengths.sum()) + np.repeat(firsts - (ends - lengths), lengths)
