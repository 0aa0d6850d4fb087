"""All step sets over -1, 0, 1 up to a size, one for each class under symmetry and steps that can never be used.

The walks start at the corner of the orthant, in at most three dimensions. Two step sets are in one class if a
permutation of the axes that keeps the end maps the usable steps of one to those of the other. A class is represented
by a set with no unusable step, and of those by the one with the least mask.

A step set is a bit mask, in which bit i stands for `unit_steps(dimension)[i]`. In 3D there are 2^26 of them, so NumPy
tests a chunk at once: all masks that share their higher bits. A set of walls is a mask too, with bit k for axis k.
"""

from collections.abc import Iterator
from functools import cache
from itertools import permutations
from math import comb

import numpy as np
from numpy.typing import NDArray

from gpuwalks.models.space import Point, unit_steps

Masks = NDArray[np.int64]

# Larger chunks spend less time outside NumPy, and smaller ones are shared out better among workers. Surveys store the
# numbers of their finished chunks, so this is part of the database format.
_CHUNK_BITS = 16
_HALF_BITS = 13  # half of the 26 steps in 3D: two tables of 2^13 masks serve in place of one of 2^26


def chunks(dimension: int, max_steps: int) -> list[int]:
    """The chunks that hold a set of at most `max_steps` steps. Each is named by the higher bits of its masks.

    >>> chunks(2, 8), chunks(3, 1)
    ([0], [0, 1, 2, 4, 8, 16, 32, 64, 128, 256, 512])
    """
    higher_bits = max(0, 3**dimension - 1 - _CHUNK_BITS)
    return [chunk for chunk in range(1 << higher_bits) if chunk.bit_count() <= max_steps]


def representatives(chunk: int, max_steps: int, end: tuple[int | None, ...]) -> Iterator[tuple[tuple[Point, ...], int]]:
    """The step sets of a chunk that stand for their class, each with the number of non-empty sets in it.

    Only sets of at most `max_steps` steps count. Of the eight single steps in 2D, five cannot leave the origin, and
    north is the mirror image of east:

    >>> list(representatives(0, 1, (None, None)))
    [((), 5), (((1, 0),), 2), (((1, 1),), 1)]
    """
    steps = unit_steps(len(end))
    masks = _masks_of_chunk(chunk, len(steps), max_steps)
    permitted = _permitted_steps(masks, steps)
    images = np.array([_permuted(masks, order) for order in _symmetries(end)])
    all_usable = (masks & permitted) == masks
    chosen = all_usable & (images.min(axis=0) == masks)
    orbits = len(images) // (images == masks).sum(axis=0)  # by the orbit-stabiliser theorem
    for mask, orbit, usable in zip(masks[chosen].tolist(), orbits[chosen].tolist(), permitted[chosen].tolist()):
        # Each set of the class is an image of this one, with any choice of unusable steps added.
        unusable = len(steps) - usable.bit_count()
        class_size = orbit * sum(comb(unusable, added) for added in range(max_steps - mask.bit_count() + 1))
        if mask == 0:
            class_size -= 1  # the empty set itself
        yield tuple(sorted(step for i, step in enumerate(steps) if (mask >> i) & 1)), class_size


def least_masks(chunk: int, max_steps: int, dimension: int) -> Masks:
    """The masks of those step sets alone, for a free end."""
    steps = unit_steps(dimension)
    masks = _masks_of_chunk(chunk, len(steps), max_steps)
    for order in _symmetries((None,) * dimension)[1:]:
        masks = masks[_permuted(masks, order) >= masks]
    return masks[(masks & _permitted_steps(masks, steps)) == masks]


def _masks_of_chunk(chunk: int, step_count: int, max_steps: int) -> Masks:
    lower_bits = np.flatnonzero(_bit_counts()[: 1 << step_count] <= max_steps - chunk.bit_count())
    return lower_bits | (chunk << _CHUNK_BITS)


@cache
def _bit_counts() -> NDArray[np.int64]:
    return np.array([mask.bit_count() for mask in range(1 << _CHUNK_BITS)])


def _permitted_steps(masks: Masks, steps: list[Point]) -> Masks:
    """For each step set, all steps that move only towards walls which it can leave, whether it has them or not.

    This is `walls.usable_steps` for many sets at once. Until nothing changes, each round leaves a further wall.
    """
    axes = range(len(steps[0]))
    approached = [sum(1 << k for k in axes if step[k] < 0) for step in steps]
    leaving = [sum(1 << i for i, step in enumerate(steps) if step[k] > 0) for k in axes]
    permitted_by_left_walls = np.array(
        [sum(1 << i for i, walls in enumerate(approached) if (walls & left) == walls) for left in range(1 << len(axes))]
    )
    left_walls = np.zeros_like(masks)
    for _ in axes:
        usable = masks & permitted_by_left_walls[left_walls]
        for k in axes:
            leaves_wall = (usable & leaving[k]) != 0
            left_walls |= leaves_wall << k
    return permitted_by_left_walls[left_walls]


def _symmetries(end: tuple[int | None, ...]) -> list[tuple[int, ...]]:
    """The orders of the axes that keep the end."""
    return [order for order in permutations(range(len(end))) if tuple(end[k] for k in order) == end]


def _permuted(masks: Masks, order: tuple[int, ...]) -> Masks:
    """The step sets with their axes in this order."""
    lower, upper = _permutation_tables(order)
    return lower[masks & ((1 << _HALF_BITS) - 1)] | upper[masks >> _HALF_BITS]


@cache
def _permutation_tables(order: tuple[int, ...]) -> tuple[Masks, Masks]:
    """What a permutation of the axes makes of each lower half of a mask, and of each upper half."""
    steps = unit_steps(len(order))
    images = [1 << steps.index(tuple(step[k] for k in order)) for step in steps]
    images += [0] * (2 * _HALF_BITS - len(steps))
    bits = (np.arange(1 << _HALF_BITS)[:, None] >> np.arange(_HALF_BITS)) & 1  # row h has the bits of the half h
    return bits @ images[:_HALF_BITS], bits @ images[_HALF_BITS:]
