"""How large counts can get: bounds on their bits."""

from math import floor, log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks.models.clock import Clock, clock_of
from gpuwalks.models.model import Model
from gpuwalks.models.simplify import simplified
from gpuwalks.models.walls import usable_steps

_FEW_BITS = 90  # three primes hold this many, so a better bound has little to save
_DESCENT_ROUNDS = 60  # trades the time to find a bound against its sharpness
_BISECTIONS = 40
_LEAST_RATE = 1e-9

_Reals = NDArray[np.float64]


class SizeBound(NamedTuple):
    """The walks of up to n steps, for each length, weigh at most 2^(constant + rate n)."""

    constant: float
    rate: float

    def bits(self, length: int) -> float:
        return self.constant + self.rate * length

    def longest(self, bits: float) -> int:
        """The greatest length whose walks fit into these bits; negative if there is none."""
        return floor((bits - self.constant) / max(self.rate, _LEAST_RATE))


def chernoff_bound(sizes: _Reals, moves: _Reals, start: _Reals, length: int) -> SizeBound:
    """One that is good for this length. A step has the weight 2^size, and its moves over each wall.

    A walk ends at heights h >= 0, so 2^(w . h) is at least 1 for any w >= 0, and all walks together weigh at most
    2^(w . start) (sum of 2^(size + w . step))^n. Any w gives a bound; gradient descent finds a good one.
    """
    tilt, bounds = np.zeros(len(start)), []
    pace = 1 / max(1.0, (moves**2).sum(axis=1).max())  # the longest step bounds the curvature
    for _ in range(_DESCENT_ROUNDS):
        exponents = sizes + moves @ tilt
        shares = np.exp2(exponents - exponents.max())
        # Where the total weight shrinks with each step, the bound must still hold for the shortest walks.
        bounds.append(SizeBound(float(start @ tilt), max(0.0, float(exponents.max() + np.log2(shares.sum())))))
        gradient = start / (length + 1) + shares @ moves / shares.sum()
        tilt, before = np.maximum(0, tilt - 2 * pace * gradient), tilt
        if np.array_equal(tilt, before):
            break
    return min(bounds, key=lambda bound: bound.bits(length))


def bits_bound(model: Model, terms: int) -> float:
    """No term has more bits, once it is multiplied by the denominator of the weights for each step.

    >>> from gpuwalks import model
    >>> bits_bound(model("simple"), terms=11)      # 4^10 has 21 bits
    21.0
    """
    clock, model = clock_of(model, terms), simplified(model)
    whole = model.whole_weights
    steps, length = sorted(set(usable_steps(model))), clock.most_steps
    if model.length:
        return _bits_by_ticks({step: whole[step] for step in steps}, model.denominator, clock)
    bits = length * log2(max(1, sum(whole[step] for step in steps)))
    if bits > _FEW_BITS and model.walls:
        moves = np.array([[wall.along(step) for wall in model.walls] for step in steps], dtype=float)
        sizes = np.array([log2(whole[step]) for step in steps])
        start = np.array([wall.height(model.start) for wall in model.walls], dtype=float)
        bits = min(bits, chernoff_bound(sizes, moves, start, length).bits(length))
    return bits + 1


def _bits_by_ticks(whole: dict[tuple[int, ...], int], denominator: int, clock: Clock) -> float:
    """If the weights over r^ticks add up to at most 1, the walks of t ticks weigh at most r^t."""
    sizes = np.array([log2(weight) - log2(denominator) for weight in whole.values()])
    ticks = np.array([float(clock.ticks(step)) for step in whole])
    low, high = 0.0, max(0.0, log2(max(1, sum(whole.values()))) - log2(denominator))  # bounds for log2(r)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if np.exp2(sizes - middle * ticks).sum() <= 1 else (middle, high)
    return clock.last * high + log2(clock.last + 1) + clock.most_steps * log2(denominator) + 1
