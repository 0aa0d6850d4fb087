"""Partial sums that several steps share.

Where a pattern of m steps occurs k times, the CPU adds k planes once and reads that sum at the m offsets of the
pattern. That saves (k - 1)(m - 1) additions a cell, for one more pass over the plane. Steps that lie side
by side in a row need no such pass: the kernels pair them in registers.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations
from typing import NamedTuple

from gpuwalks.models.space import Point

Pattern = tuple[tuple[int, int], ...]  # offsets on the last two axes; none is positive, so no sum is read past a wall

_WINDOW = [(-dy, -dz) for dy in range(3) for dz in range(3)]  # as wide as the unit steps
_PATTERN_SIZES = (2, 3, 4)
_PASS_COST = 3  # of one more pass over a plane, in additions
# What one pass can add, as in kernels/cpu/simd.h.
_PASS_TERMS = 14
_FEWEST_PAIRS, _MOST_PAIRS, _MOST_SINGLES = 2, 7, 10
_FEWEST_STEPS = 9  # the least k m with (k - 1)(m - 1) > _PASS_COST
_MOST_STEPS = 200  # bounds the time of the search
_MOST_BUNDLES = 4  # each takes another search, and another plane in every thread's cache


class Bundle(NamedTuple):
    """Stands for the steps corner + offset. The last bundle of a plan has no pattern: its corners are the rest."""

    corners: tuple[Point, ...]
    pattern: Pattern = ()

    def steps(self) -> list[Point]:
        return [_moved(corner, dy, dz) for corner in self.corners for dy, dz in self.pattern]


def additions(bundles: Sequence[Bundle], stride_z: int) -> int:
    """The work for one cell, with `_PASS_COST` for each pass. A pair counts as one term."""
    *shared, rest = bundles
    if not shared:
        return _cost(len(rest.corners) - (pairs := _pairs(rest.corners, stride_z)), one_pass=bool(pairs))
    return _cost(_last_sum_terms(bundles)) + sum(_cost(len(bundle.corners)) for bundle in shared)


def _pairs(steps: Sequence[Point], stride_z: int) -> int:
    """How many the kernels make of these sorted steps; none unless they then fit one pass.

    >>> _pairs([(y, z) for y in (-1, 0, 1) for z in (-1, 0, 1)], 1)
    3
    """
    pairs = k = 0
    while k + 1 < len(steps) and pairs < _MOST_PAIRS:
        is_pair = steps[k + 1] == _moved(steps[k], 0, stride_z)
        pairs, k = pairs + is_pair, k + 1 + is_pair
    return pairs if pairs >= _FEWEST_PAIRS and len(steps) - 2 * pairs <= _MOST_SINGLES else 0


def _last_sum_terms(bundles: Sequence[Bundle]) -> int:
    """The new plane is the sum of a term for each offset of each pattern, and one for each step in no bundle."""
    *shared, rest = bundles
    return len(rest.corners) + sum(len(bundle.pattern) for bundle in shared)


def _cost(terms: int, one_pass: bool = False) -> int:
    """Of one sum. Each pass after the first takes the sum so far as one of its terms."""
    passes = 1 if one_pass else 1 + max(0, terms - 2) // (_PASS_TERMS - 1)
    return terms - 1 + _PASS_COST * passes


@lru_cache(maxsize=16)
def bundle_steps(steps: tuple[Point, ...], stride_y: int, shear: int, stride_z: int) -> list[Bundle]:
    """Greedily, the bundles that save most, and then the rest of the steps. Steps that fit one pass get none.

    Offsets lie in the lattice of (stride_y, shear) and (0, stride_z), since a plane has no cells off it.

    >>> from gpuwalks.models.space import unit_steps
    >>> bundle, rest = bundle_steps(tuple(sorted([*unit_steps(3), (0, 0, 0)])), 1, 0, 1)
    >>> len(bundle.corners), bundle.pattern, rest.corners
    (9, ((0, 0), (0, -1), (0, -2)), ())
    """
    bundles = [Bundle(steps)]
    if len(steps) <= _PASS_TERMS or _pairs(steps, stride_z):
        return bundles
    on_lattice = {(y, z) for y, z in _WINDOW if y % stride_y == 0 and (z - y // stride_y * shear) % stride_z == 0}
    while len(bundles) <= _MOST_BUNDLES and _FEWEST_STEPS <= len(bundles[-1].corners) <= _MOST_STEPS:
        *shared, rest = bundles
        best = _best_bundle(rest.corners, on_lattice, _last_sum_terms(bundles))
        if best is None:
            break
        left = Counter(rest.corners) - Counter(best.steps())
        bundles = [*shared, best, Bundle(tuple(sorted(left.elements())))]
    return bundles


def _best_bundle(steps: Sequence[Point], offsets: set[tuple[int, int]], terms: int) -> Bundle | None:
    """The bundle of these steps that saves most, where the last sum has `terms` terms; None if none saves anything."""
    best, least = None, _cost(terms)
    for bundle in _occurrences(steps, offsets):
        fewer = terms - (len(bundle.corners) - 1) * len(bundle.pattern)
        cost = _cost(len(bundle.corners)) + _cost(fewer)
        if cost < least:
            best, least = bundle, cost
    return best


@cache
def _patterns() -> list[Pattern]:
    """Each shape in the window once: placed so that its greatest offset on both axes is 0."""
    chosen = (pattern for size in _PATTERN_SIZES for pattern in combinations(_WINDOW, size))
    return [pattern for pattern in chosen if max(dy for dy, _ in pattern) == max(dz for _, dz in pattern) == 0]


def _moved(step: Point, dy: int, dz: int) -> Point:
    return (*step[:-2], step[-2] + dy, step[-1] + dz)


def _occurrences(steps: Sequence[Point], offsets: set[tuple[int, int]]) -> Iterator[Bundle]:
    """For each pattern of those offsets, occurrences that share no step."""
    # seen_from[offset][corner] is the step corner + offset.
    seen_from = {(dy, dz): {_moved(step, -dy, -dz): step for step in steps} for dy, dz in offsets}
    corners_of = {offset: set(seen) for offset, seen in seen_from.items()}
    for pattern in filter(offsets.issuperset, _patterns()):
        fitting = set.intersection(*(corners_of[offset] for offset in pattern))
        if len(fitting) * len(pattern) < _FEWEST_STEPS - 1:  # one step fewer can pay, by saving a pass
            continue
        used: set[Point] = set()
        corners = []
        for corner in sorted(fitting):
            covered = {seen_from[offset][corner] for offset in pattern}
            if used.isdisjoint(covered):
                used |= covered
                corners.append(corner)
        yield Bundle(tuple(corners), pattern)
