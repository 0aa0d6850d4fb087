"""Seeded models that a swap of two axes leaves alone."""

import random
from fractions import Fraction
from itertools import product

import gpuwalks


def symmetric_model(seed, weighted=True):
    """With sublattices, long steps, colours, weights, starts and ends. Gives a number of terms too."""
    rng = random.Random(seed)
    size = rng.choice([3, 3, 3, 3, 4])
    moves = rng.choice([(-1, 0, 1)] * 4 + [(-1, 1), (-2, -1, 0, 1), (-1, 0, 1, 2), (-2, 1), (-1, 3)])
    a, b = rng.sample(range(size), 2) if size == 3 else (1, 2)

    def swapped(point):
        point = list(point)
        point[a], point[b] = point[b], point[a]
        return tuple(point)

    weights = [1, 1, 2, 10**9, Fraction(2, 7)] if weighted and seed % 4 == 0 else [1]
    steps = {}
    for step in [*rng.sample(list(product(moves, repeat=size)), rng.choice([2, 3, 3, 4, 8])), (max(moves),) * size]:
        steps[step] = steps[swapped(step)] = rng.choice(weights)
    start = [rng.choice([0, 0, 0, 1, 2, 7]) for _ in range(size)]
    end = rng.choice([[None] * size, [rng.choice([None, 0, 0, 1, 3]) for _ in range(size)]])
    start[a], end[a] = start[b], end[b]
    terms = rng.randint(2, 36 if size == 3 else 12) * 2 // (max(moves) - min(moves)) + 1
    return gpuwalks.model(steps, start=start, end=end), terms
