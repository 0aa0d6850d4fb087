"""All step sets over -1, 0, 1 with no unusable step, up to permuting the axes: their walls, and their finite groups.

NumPy takes a chunk of bit masks at once, as in models/families.py. It drops each set in which two generators have a
product of an order above 6, which one point modulo a prime proves. The few that are left are decided exactly.
"""

import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import TypedDict

import numpy as np

from gpuwalks.models import families
from gpuwalks.models.families import Masks
from gpuwalks.models.space import unit_steps
from gpuwalks.theory.nature.hadamard import splits
from gpuwalks.theory.orbit import MOST_ROTATION, finite_group, orbit_sum_is_zero
from gpuwalks.theory.projection import Projection

FORMAT = 1

_PRIME = 1_048_573  # below 2^20, so that three products of three residues fit 63 bits
# The shares in which two walls can imply a third. By Cramer's rule, they are quotients of minors of entries -1, 0, 1.
_SHARES = (Fraction(0), Fraction(1, 2), Fraction(1), Fraction(2))


class FiniteJson(TypedDict):
    steps: list[list[int]]
    order: int
    orbit_sum_zero: bool | None
    hadamard: bool


class CensusJson(TypedDict):
    format: int
    dimension: int
    max_steps: int
    by_walls: dict[str, int]
    finite: list[FiniteJson]


def census(dimension: int, max_steps: int, progress: Callable[[float], None] = lambda share: None) -> CensusJson:
    """The empty set is no model.

    >>> found = census(2, 3)
    >>> found["by_walls"]["2"], [entry["order"] for entry in found["finite"]]
    (7, [4, 4, 6, 6, 6])
    """
    chunks, by_walls = families.chunks(dimension, max_steps), np.zeros(4, np.int64)
    finite: list[FiniteJson] = []
    for done, chunk in enumerate(chunks):
        progress(done / len(chunks))
        masks = families.least_masks(chunk, max_steps, dimension)
        masks = masks[masks != 0]
        walls = needed_wall_counts(masks, dimension)
        by_walls += np.bincount(walls, minlength=4)
        masks = masks[walls == dimension]
        for axes in combinations(range(dimension), 2):
            masks = masks[_may_return(masks, dimension, *axes)]
        finite += _with_finite_group(masks, dimension)
    finite.sort(key=lambda entry: (len(entry["steps"]), entry["order"], entry["steps"]))
    counts = {str(walls): int(count) for walls, count in enumerate(by_walls)}
    return {"format": FORMAT, "dimension": dimension, "max_steps": max_steps, "by_walls": counts, "finite": finite}


def needed_wall_counts(masks: Masks, dimension: int) -> Masks:
    """For each step set, the fewest walls that imply all others."""
    counts = np.full(len(masks), dimension)
    for size in reversed(range(dimension)):
        for forbidden in _forbidden_steps(dimension, size):
            counts[(masks & forbidden) == 0] = size
    return counts


@cache
def _forbidden_steps(dimension: int, size: int) -> set[int]:
    """For each way in which so many walls can imply the others, the steps that it does not allow."""
    steps, found = unit_steps(dimension), set()
    for kept in combinations(range(dimension), size):
        implied = [k for k in range(dimension) if k not in kept]
        for mixes in product(product(_SHARES, repeat=size), repeat=len(implied)):
            mask = 0
            for bit, step in enumerate(steps):
                gains = (step[k] - sum(s * step[j] for s, j in zip(mix, kept)) for k, mix in zip(implied, mixes))
                mask |= (min(gains) < 0) << bit
            found.add(mask)
    return found


def _may_return(masks: Masks, dimension: int, first: int, second: int) -> np.ndarray:
    """False proves that the rotation of these two axes has no order up to 6. Each coordinate is a quotient."""
    generator = random.Random(0)
    point = [generator.randrange(2, _PRIME) for _ in range(dimension)]
    weights = {move: np.zeros_like(masks) for move in product((-1, 0, 1), repeat=2)}
    for bit, step in enumerate(unit_steps(dimension)):
        others = [pow(x, step[k] + 1, _PRIME) for k, x in enumerate(point) if k not in (first, second)]
        weights[step[first], step[second]] += ((masks >> bit) & 1) * (others[0] if others else 1)
    weights = {move: _reduced(weight) for move, weight in weights.items()}
    transposed = {move[::-1]: weight for move, weight in weights.items()}

    x, y = ((np.full_like(masks, point[k]), np.ones_like(masks)) for k in (first, second))
    returned = np.zeros(len(masks), bool)
    for _ in range(MOST_ROTATION):
        x = _reflected(weights, x, y)
        y = _reflected(transposed, y, x)
        returned |= (_reduced(x[0] - point[first] * x[1]) == 0) & (_reduced(y[0] - point[second] * y[1]) == 0)
    return returned


def _reflected(
    weights: dict[tuple[int, ...], Masks], x: tuple[Masks, Masks], y: tuple[Masks, Masks]
) -> tuple[Masks, Masks]:
    """A/(B x). Where that is 0/0 it stays so, and counts as a return."""
    powers = {-1: y[1] * y[1], 0: y[0] * y[1], 1: y[0] * y[0]}
    down, up = (weights[i, -1] * powers[-1] + weights[i, 0] * powers[0] + weights[i, 1] * powers[1] for i in (-1, 1))
    return _reduced(_reduced(down) * x[1]), _reduced(_reduced(up) * x[0])


def _reduced(values: Masks) -> Masks:
    return values - values // _PRIME * _PRIME  # NumPy has a fast path for this division, and none for %


def _with_finite_group(masks: Masks, dimension: int) -> Iterator[FiniteJson]:
    for mask in masks.tolist():
        steps = sorted(step for bit, step in enumerate(unit_steps(dimension)) if (mask >> bit) & 1)
        walk = Projection(dict.fromkeys(steps, 1), (0,) * dimension)
        if group := finite_group(walk):
            yield {
                "steps": [list(step) for step in steps],
                "order": len(group),
                "orbit_sum_zero": orbit_sum_is_zero(walk, group),
                "hadamard": next(splits(walk), None) is not None,
            }
