"""The Perron root of a sparse irreducible matrix, and averages along its Markov chain, both with error bounds."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gpuwalks.budget import Deadline, NotFound

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]

EPSILON = 2.0**-53  # the relative error of one rounding
_SHIFT = 1e-11  # keeps a solve off the root: far above rounding, far below the spectral gap of 20,000 states in a row
_LEAST_BLOCK = 48  # smaller blocks cost more in calls than they save in arithmetic
_MOST_ITERATIONS = 100  # Noda's iteration converges quadratically, and seldom takes 15
_LEAST_ENTRY = 1e-100  # of an eigenvector; above it, weights that underflow are too small to matter
_REFINEMENTS = 6  # each gains three digits or more


@dataclass(frozen=True, eq=False)
class Graph:
    """A strongly connected graph, in which an edge with label k leads from state u to `targets[u, k]`; -1 is none."""

    targets: Integers

    @property
    def size(self) -> int:
        return len(self.targets)

    @cached_property
    def bandwidth(self) -> int:
        """The most by which an edge changes the number of a state."""
        return int(np.abs(self.targets - np.arange(self.size)[:, None])[self.targets >= 0].max())


class _Resolvent:
    """Solves (shift - M) x = b by block elimination, in size * bandwidth^2 operations. An M-matrix needs no pivots.

    M has the `weights` by state and label. In blocks as wide as its band it is tridiagonal, so this is Thomas'
    algorithm on blocks. The last block is filled up with states that have no edges.
    """

    def __init__(self, graph: Graph, weights: Floats, shift: float, deadline: Deadline) -> None:
        self.size = graph.size
        width = min(graph.size, max(graph.bandwidth, _LEAST_BLOCK))
        count = -(-graph.size // width)
        rows, labels = np.nonzero(graph.targets >= 0)
        columns = graph.targets[rows, labels]
        blocks = np.zeros((3, count, width, width))
        diagonals = columns // width - rows // width + 1  # 0, 1 and 2 for below, on and above the main one
        places = (diagonals, rows // width, rows % width, columns % width)
        np.add.at(blocks, places, weights[rows, labels])
        self.below, self.inverses, self.above = blocks  # each main block gives way to the inverse of its pivot
        for k in range(count):
            deadline.check()
            block = shift * np.eye(width) - self.inverses[k]
            if k:
                block -= self.below[k] @ self.inverses[k - 1] @ self.above[k - 1]
            self.inverses[k] = np.linalg.inv(block)

    def solve(self, right: Floats) -> Floats:
        """An x for each column b of `right`."""
        count, width, _ = self.inverses.shape
        flat = np.zeros((count * width, right.shape[1]))
        flat[: self.size] = right
        parts = flat.reshape(count, width, -1)  # a view: the sweeps write into `flat`
        parts[0] = self.inverses[0] @ parts[0]
        for k in range(1, count):
            parts[k] = self.inverses[k] @ (parts[k] + self.below[k] @ parts[k - 1])
        for k in reversed(range(count - 1)):
            parts[k] += self.inverses[k] @ (self.above[k] @ parts[k + 1])
        return flat[: self.size]


@dataclass(frozen=True, eq=False)
class Averages:
    """The long-run means of several quantities that each edge of a chain carries."""

    means: Floats
    errors: Floats  # bounds, for the means
    evened: Floats  # the quantities plus a coboundary, so that one step from any state has about those means


@dataclass(frozen=True, eq=False)
class Chain:
    """The Markov chain that a matrix becomes when it is scaled by `vector`. Its Perron root is in [low, high]."""

    graph: Graph
    vector: Floats
    chances: Floats  # by state and label
    low: float
    high: float
    deadline: Deadline

    @cached_property
    def _resolvent(self) -> _Resolvent:
        return _Resolvent(self.graph, self.chances, 1 + _SHIFT, self.deadline)

    def averages(self, values: Floats) -> Averages:
        """The long-run means of `values[state, label, k]`, for each k. Values may also be given by label and k alone.

        Adding a coboundary h(target) - h(state) changes no mean, so for any h it lies between the least and the
        greatest expectation of one step. The h that solves Poisson's equation makes those equal.
        """
        evened = np.broadcast_to(values, (*self.chances.shape, values.shape[-1]))
        sizes = np.abs(evened)
        if self.graph.size > 1:
            for _ in range(_REFINEMENTS):
                expected = self._expect(evened)
                potential = self._resolvent.solve(expected - expected.mean(axis=0))
                evened = evened + (potential[self.graph.targets] - potential[:, None])
                sizes = np.maximum(sizes, np.abs(evened))
        expected = self._expect(evened)
        roundings = 2 * self.chances.shape[1] + 3 * _REFINEMENTS
        low, high = expected.min(axis=0), expected.max(axis=0)
        errors = (high - low) / 2 + roundings * EPSILON * self._expect(sizes).max(axis=0)
        return Averages((low + high) / 2, errors, evened)

    def _expect(self, values: Floats) -> Floats:
        """The expectations of one step, by state and k."""
        return np.einsum("ul,ulk->uk", self.chances, values)


def perron_chain(graph: Graph, weights: Floats, errors: Floats, guess: Floats, deadline: Deadline) -> Chain:
    """Encloses the root of the matrix whose edges weigh `weights[label]`, known to the relative `errors[label]`.

    For any positive x, the root lies between the least and the greatest of (Mx)/x (Collatz and Wielandt). Noda's
    iteration, which is inverse iteration shifted by that upper bound, improves x from `guess`. Raises NotFound if the
    entries of x come to differ too much for floats.

    The matrix [[1, 1], [1, 0]] has the golden ratio as its root:

    >>> chain = perron_chain(Graph(np.array([[0, 1], [0, -1]])), np.ones(2), np.zeros(2), np.ones(2), Deadline())
    >>> round(chain.low, 9), round(chain.high, 9)
    (1.618033989, 1.618033989)
    """
    vector, spread = guess, np.inf
    roundings = (len(weights) + 4) * EPSILON
    for remaining in reversed(range(_MOST_ITERATIONS)):
        deadline.check()
        scaled = np.where(graph.targets >= 0, weights * vector[graph.targets] / vector[:, None], 0)
        sums = scaled.sum(axis=1)  # (Mx)/x
        previous, spread = spread, 1 - sums.min() / sums.max()
        stalled = previous / 2 < spread < _SHIFT
        if spread <= roundings or stalled or not remaining:  # the bounds hold wherever it stops
            break
        resolvent = _Resolvent(graph, scaled / sums.max(), 1 + _SHIFT, deadline)
        vector = vector * resolvent.solve(np.ones((graph.size, 1)))[:, 0]
        vector /= vector.max()
        if not vector.min() > _LEAST_ENTRY:
            raise NotFound("the transfer matrix is too ill-conditioned to enclose its largest eigenvalue")
    slack = scaled @ (errors + roundings)
    return Chain(
        graph, vector, scaled / sums[:, None], float((sums - slack).min()), float((sums + slack).max()), deadline
    )
