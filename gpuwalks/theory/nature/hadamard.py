"""Splits S = U(A) + V(A) T(B) of the step polynomial, for two sets A and B of axes.

Seen on A, a walk takes steps of U and of V. Each step of V carries one of T, and those form a walk on B. So the full
series is a Hadamard product in v, of the series of U + vV and that of T with v for t.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import gcd

from gpuwalks.models.space import Point
from gpuwalks.theory.projection import Projection, of_steps

_MOST_AXES = 8  # each subset is tried


@dataclass(frozen=True)
class Split:
    outer: Projection  # U + vV, with v as a last axis
    inner: Projection  # T


def splits(walk: Projection) -> Iterator[Split]:
    """The simple walk is x + 1/x + 1 * (y + 1/y), and the other way round:

    >>> simple = Projection({(1, 0): 1, (-1, 0): 1, (0, 1): 1, (0, -1): 1}, start=(0, 0))
    >>> split = next(splits(simple))
    >>> split.outer.steps, split.inner.steps
    ({(1, 0): 1, (-1, 0): 1, (0, 1): 1}, {(1,): 1, (-1,): 1})
    """
    axes = range(walk.axes if walk.axes <= _MOST_AXES else 0)
    for size in axes[1:]:
        for outer in combinations(axes, size):
            inner = [k for k in axes if k not in outer]
            only_renames = len(inner) == 1 and inner[0] >= walk.walls  # an axis without a wall would become v
            if not only_renames and (split := _split(walk, outer, inner)):
                yield split


def hadamard_parts(
    steps: Mapping[Point, int], outer: Sequence[int], inner: Sequence[int]
) -> tuple[dict[Point, int], dict[Point, int], dict[Point, int]] | None:
    """U, V and T. The coefficients of all monomials in B but 1 must be multiples of one V."""
    by_inner: dict[Point, dict[Point, int]] = defaultdict(dict)
    for step, weight in steps.items():
        by_inner[tuple(step[k] for k in inner)][tuple(step[k] for k in outer)] = weight
    u = by_inner.pop((0,) * len(inner), {})
    shapes = [_primitive(coefficient) for coefficient in by_inner.values()]
    if not shapes or any(shape != shapes[0] for shape in shapes):
        return None
    return u, shapes[0], {move: gcd(*coefficient.values()) for move, coefficient in by_inner.items()}


def _split(walk: Projection, outer: Sequence[int], inner: Sequence[int]) -> Split | None:
    if (parts := hadamard_parts(walk.steps, outer, inner)) is None:
        return None
    u, v, t = parts
    marked = Counter({(*move, 0): weight for move, weight in u.items()})
    if u and _primitive(u) == v:  # then U is a constant in T, which leaves the nature of its series as it is
        marked.clear()
    marked.update({(*move, 1): weight for move, weight in v.items()})
    outer_start, inner_start = (tuple(walk.start[k] for k in axes if k < walk.walls) for axes in (outer, inner))
    return Split(of_steps(marked, outer_start), of_steps(t, inner_start))


def _primitive(polynomial: Mapping[Point, int]) -> dict[Point, int]:
    content = gcd(*polynomial.values())
    return {move: weight // content for move, weight in polynomial.items()}
