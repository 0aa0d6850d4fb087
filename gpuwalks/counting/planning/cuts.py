"""Limits on how fast several coordinates can fall together. Past them, a cell cannot reach its goal in time."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

from gpuwalks.models.space import Point

_MOST_AXES = 6  # every subset of them is tried, so one more axis doubles the cuts to find and to check


class Cut(NamedTuple):
    """No step takes more than `rate` off the axes in the bit mask `axes` together."""

    axes: int
    rate: int


def find_cuts(steps: Sequence[Point], axes: Sequence[int]) -> list[Cut]:
    """The cuts on two or more of these axes that do not follow from cuts on fewer, or from one on more.

    A rise on one axis does not make up for a fall on another, since the first may already be at its goal.

    >>> find_cuts([(1, 0), (-1, 0), (0, 1), (0, -1)], [0, 1])      # x + y falls no faster than x alone
    [Cut(axes=3, rate=1)]
    >>> find_cuts([(1, 0), (0, 1), (-1, -1)], [0, 1])              # both fall at full speed in one step
    []
    """
    falls = frozenset([tuple([-move if move < 0 else 0 for move in step]) for step in steps])
    return list(_cuts_of(falls, tuple(axes[-_MOST_AXES:])))


@lru_cache(maxsize=1024)  # the models of a family fall in few ways
def _cuts_of(falls: frozenset[Point], axes: tuple[int, ...]) -> list[Cut]:
    rates = {}
    for size in range(1, len(axes) + 1):
        for chosen in combinations(axes, size):
            mask = sum(1 << k for k in chosen)
            rates[mask] = max([sum([fall[k] for k in chosen]) for fall in falls], default=0)
    return [Cut(mask, rate) for mask, rate in rates.items() if mask.bit_count() > 1 and not _is_implied(mask, rates)]


def _is_implied(mask: int, rates: dict[int, int]) -> bool:
    """Whether a cut is the sum of two smaller ones, or a larger one has the same rate."""
    for other, rate in rates.items():
        if other == mask:
            continue
        shared = other & mask
        if shared == other and rate + rates[mask ^ other] <= rates[mask]:
            return True
        if shared == mask and rate == rates[mask]:
            return True
    return False
