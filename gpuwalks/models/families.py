"""All step sets over -1, 0, 1 up to a size, one for each class under symmetry and steps that can never be used."""

from collections.abc import Iterator
from functools import cache
from itertools import permutations
from math import comb

import numpy as np
from numpy.typing import NDArray

from gpuwalks.models.model import Point
from gpuwalks.models.steps import unit_steps

_CHUNK_BITS = 16  # a step set is a bit mask, and a chunk has all masks with the same higher bits
_HALF = 13


def chunks(dimension: int, max_steps: int) -> list[int]:
    return [chunk for chunk in range(1 << max(0, 3**dimension - 1 - _CHUNK_BITS)) if chunk.bit_count() <= max_steps]


@cache
def _sizes() -> NDArray[np.int64]:
    return np.array([mask.bit_count() for mask in range(1 << _CHUNK_BITS)])


@cache
def _permuted(order: tuple[int, ...]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """What a permutation of the axes makes of the low and the high half of a mask."""
    steps = unit_steps(len(order))
    images = [1 << steps.index(tuple(step[k] for k in order)) for step in steps] + [0] * (2 * _HALF)
    bits = np.arange(1 << _HALF)[:, None] >> np.arange(_HALF) & 1
    return bits @ images[:_HALF], bits @ images[_HALF : 2 * _HALF]


def representatives(chunk: int, max_steps: int, end: tuple[int | None, ...]) -> Iterator[tuple[tuple[Point, ...], int]]:
    """The step sets of a chunk that stand for their class, each with the number of non-empty sets in it."""
    dimension = len(end)
    steps = unit_steps(dimension)
    low = np.flatnonzero(_sizes()[: 1 << len(steps)] <= max_steps - chunk.bit_count())
    masks = low | chunk << _CHUNK_BITS

    # As in `usable_steps`: a step is usable once all walls that it moves towards can be left.
    needs = [sum(1 << k for k in range(dimension) if step[k] < 0) for step in steps]
    allowed = np.array(
        [sum(1 << i for i, need in enumerate(needs) if not need & ~left) for left in range(1 << dimension)]
    )
    rising = [sum(1 << i for i, step in enumerate(steps) if step[k] > 0) for k in range(dimension)]
    left = np.zeros_like(masks)
    for _ in range(dimension):
        usable = masks & allowed[left]
        for k in range(dimension):
            left |= (usable & rising[k] != 0) << k

    orders = [order for order in permutations(range(dimension)) if tuple(end[k] for k in order) == end]
    tables = map(_permuted, orders)
    images = np.array([lower[masks & (1 << _HALF) - 1] | upper[masks >> _HALF] for lower, upper in tables])
    chosen = (masks & allowed[left] == masks) & (images.min(axis=0) == masks)
    orbits = len(orders) // (images == masks).sum(axis=0)
    for mask, orbit, permitted in zip(*(column[chosen].tolist() for column in (masks, orbits, allowed[left]))):
        unusable = len(steps) - permitted.bit_count()
        sets = orbit * sum(comb(unusable, extra) for extra in range(max_steps - mask.bit_count() + 1))
        yield tuple(sorted(step for i, step in enumerate(steps) if mask >> i & 1)), sets - (mask == 0)
