"""How many whole steps it takes until some of them cancel.

A cycle is a relation among steps, with whole factors that have no common divisor. Its length is the sum of their
absolute values, so a step may be taken backwards: 5 * (-1) + 1 * (5) = 0 and 3 * (2) - 2 * (3) = 0 have the lengths
6 and 5.
"""

import random
from collections.abc import Sequence
from itertools import combinations
from math import comb, gcd

import numpy as np
from flint import fmpz_mat

from gpuwalks.models.space import Point, Wall

Subset = tuple[int, ...]  # of indices

# Of more sets than these, a sample is tried. A larger one takes longer, and is less likely to miss the longest cycle.
_MOST_MOVE_SETS = 2000
_MOST_AXIS_SETS = 100
# For a product of d entries. It is far enough below a float's 2^53 for a determinant to round to the exact one.
_FLOAT_PRODUCTS_BELOW = 2**30


def longest_cycle(steps: Sequence[Point], axes: Sequence[Wall]) -> int:
    """The length of the longest cycle among the steps as some of the axes see them, and at least 1.

    Seen by d axes, any d + 1 steps have a relation. Where there are many sets of steps or axes, only a sample is
    tried, so the answer may be too small.

    >>> from gpuwalks.models.space import orthant
    >>> longest_cycle([(-1,), (5,)], orthant(1))
    6
    >>> longest_cycle([(-1, 0), (0, -1), (2, 3)], orthant(2))      # 2 west, 3 south, and the long step
    6
    """
    longest = 1
    for size in range(1, min(len(axes), len(steps[0])) + 1):
        for chosen in _some_subsets(len(axes), size, _MOST_AXIS_SETS):
            moves = sorted({tuple(axes[k].along(step) for k in chosen) for step in steps})
            longest = max([longest, *_cycle_lengths(moves)])
    return longest


def _cycle_lengths(moves: Sequence[Point]) -> list[int]:
    """For sorted moves. By Cramer's rule, the relation among d + 1 vectors in d dimensions is made of their minors."""
    dimension = len(moves[0])
    subsets: list[Subset]
    if dimension == 1:  # long steps are few, and must not be left to a sample
        subsets = [(k, extreme) for k in range(len(moves)) for extreme in (0, len(moves) - 1)]
    else:
        subsets = _some_subsets(len(moves), dimension + 1, _MOST_MOVE_SETS)
    return [sum(minors) // gcd(*minors) for minors in _absolute_minors(moves, subsets) if any(minors)]


def _absolute_minors(moves: Sequence[Point], subsets: Sequence[Subset]) -> list[list[int]]:
    """For each subset of d + 1 moves, the absolute values of the d + 1 determinants that leave one move out."""
    dimension = len(moves[0])
    largest = max(abs(value) for move in moves for value in move)
    if largest**dimension < _FLOAT_PRODUCTS_BELOW:  # NumPy is faster, as it takes all subsets at once
        matrices = np.array(moves, dtype=float)[np.array(subsets, dtype=int).reshape(-1, dimension + 1)]
        minors = np.array([np.linalg.det(np.delete(matrices, k, axis=1)) for k in range(dimension + 1)])
        return np.abs(minors).round().astype(np.int64).T.tolist()
    return [
        [abs(int(fmpz_mat([moves[k] for k in rest]).det())) for rest in combinations(subset, dimension)]
        for subset in subsets
    ]


def _some_subsets(count: int, size: int, most: int) -> list[Subset]:
    """All subsets of this size of range(count), or a sample of `most` that is the same in every run."""
    if comb(count, size) <= most:
        return list(combinations(range(count), size))
    generator = random.Random(0)
    return [tuple(generator.sample(range(count), size)) for _ in range(most)]
