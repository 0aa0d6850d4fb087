"""Loops: steps that leave the length and the end as they are. If a walk can repeat one, a term is infinite.

A linear program finds the loops, but not whether a walk has room for one. So two searches follow whole steps: one for
a walk that repeats a loop, and one through all points that a walk can reach. Both are bounded.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from heapq import heappop, heappush
from itertools import combinations_with_replacement, islice, pairwise
from operator import add, sub
from typing import NamedTuple

from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import Comparison, Intersection, PointSet, comparisons, contains, holds
from gpuwalks.models.space import Point, Wall, format_weighted, sum_text

Loop = dict[Point, int]  # how often it takes each step

# In comparisons that are evaluated; a million take about a second.
_WITNESS_WORK = 150_000  # for each loop
_EXPLORING_WORK = 1_200_000
_MOST_LOOPS = 6
_MOST_PAIRED_STEPS = 100
_MOST_SHOWN_STEPS = 8
_WAY_OUT = "Bound the walks by --region or --end, or count by another --length"


class LengthRange(NamedTuple):
    """The lengths of the terms that are asked for."""

    form: Wall
    highest: int
    every: int

    def term_of(self, point: Point) -> int | None:
        length = self.form.height(point)
        return length // self.every if 0 <= length <= self.highest and length % self.every == 0 else None


def longest_walk(model: Model, steps: Sequence[Point], lengths: LengthRange, loops: Sequence[Loop]) -> int:
    """The most steps of a walk that is counted. Raises InputError if there is no most, or the searches end undecided.

    >>> from gpuwalks import model
    >>> walks = model("E,N", length="x")
    >>> longest_walk(walks, walks.steps, LengthRange(walks.length, 9, 1), [{(0, 1): 1}])  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    gpuwalks.errors.InputError: a(0) is infinite: a walk can repeat the loop (0,1), which leaves x as it is...
    """
    search = _Search(model, steps, lengths)
    candidates = sorted([*search.short_loops(), *loops], key=lambda loop: sum(loop.values()))
    for loop in list({str(loop): loop for loop in candidates}.values())[:_MOST_LOOPS]:
        if (index := search.repeating(loop)) is not None:
            raise _infinite(index, loop, lengths)
    successors = search.explored()
    if successors is None:
        shown = _loop_text(loops[0], lengths)
        raise InputError(
            f"a term may be infinite: nothing was found that keeps a walk from repeating {shown}. {_WAY_OUT}"
        )
    return search.longest(successors)


def _loop_text(loop: Loop, lengths: LengthRange) -> str:
    shown = format_weighted(islice(loop.items(), _MOST_SHOWN_STEPS)) + " ..." * (len(loop) > _MOST_SHOWN_STEPS)
    return f"the loop {shown}, which leaves {sum_text(lengths.form.normal)} as it is"


def _infinite(index: int, loop: Loop, lengths: LengthRange) -> InputError:
    return InputError(f"a({index}) is infinite: a walk can repeat {_loop_text(loop, lengths)}. {_WAY_OUT}")


def _shift(loop: Loop) -> Point:
    return tuple(map(sum, zip(*([times * move for move in step] for step, times in loop.items()))))


def _holds_on_ray(points: PointSet, point: Point, shift: Point) -> bool:
    """True shows that the set has point + k shift for all k >= 0."""

    def test(comparison: Comparison) -> bool:
        height, gain = comparison.form.height(point), comparison.form.along(shift)
        if not gain or not comparison.accepts(height):
            return comparison.accepts(height)
        if comparison.relation == "!=":
            return height * gain > 0 or height % gain != 0
        return comparison.relation == ">=" and gain > 0

    return holds(points, test)


def _shortfall(points: PointSet, point: Point) -> int:
    """How far a point is from the set, roughly."""
    if isinstance(points, Comparison):
        height = points.form.height(point)
        return 0 if points.accepts(height) else max(1, abs(height))
    distances = [_shortfall(part, point) for part in points.parts]
    return sum(distances) if isinstance(points, Intersection) else min(distances, default=1)


class _Search:
    def __init__(self, model: Model, steps: Sequence[Point], lengths: LengthRange) -> None:
        self.model, self.steps, self.lengths = model, steps, lengths
        self.landings, self.ends = model.landing_points, model.end
        self.cost = 2 + sum(1 for points in (self.landings, self.ends) for _ in comparisons(points))  # of a point
        self.work = 0
        # A height that no step raises, and that is not negative at the end, never is.
        planes = [*model.end_planes, *(-plane for plane in model.end_planes)]
        finals = [*planes, lengths.form, (-lengths.form).raised(lengths.highest)]
        self.barriers = [wall for wall in finals if all(wall.along(step) <= 0 for step in steps)]

    def short_loops(self) -> Iterator[Loop]:
        """Of one step or two. A walk is likelier to have room for these."""
        still = [self.lengths.form, *self.model.end_planes]
        for size in (1, 2) if len(self.steps) <= _MOST_PAIRED_STEPS else (1,):
            for chosen in combinations_with_replacement(self.steps, size):
                shift = _shift(loop := dict(Counter(chosen)))
                keeps_walls = all(wall.along(shift) >= 0 for wall in self.model.walls)
                if len(loop) == size and keeps_walls and not any(form.along(shift) for form in still):
                    yield loop

    def _neighbours(self, point: Point, shift: Point) -> Iterator[Point]:
        self.work -= self.cost * len(self.steps)
        for step in self.steps:
            target = tuple(map(add, point, step))
            if all(wall.height(target) >= 0 for wall in self.barriers) and _holds_on_ray(self.landings, target, shift):
                yield target

    def _distance(self, point: Point) -> int:
        length = self.lengths.form.height(point)
        return _shortfall(self.ends, point) + max(0, -length, length - self.lengths.highest)

    def _nearest_first(
        self, first: Point, shift: Point, seen: set[Point], key: Callable[[Point], int]
    ) -> Iterator[Point]:
        waiting = [(0, 0, first)]
        while waiting and self.work > 0:
            _, taken, point = heappop(waiting)
            yield point
            for target in self._neighbours(point, shift):
                if target not in seen:
                    seen.add(target)
                    heappush(waiting, (taken + 1 + key(target), taken + 1, target))

    def repeating(self, loop: Loop) -> int | None:
        """The index of a term with walks u w^k v for all k, where w is the loop; or None if none is found."""
        self.work = _WITNESS_WORK
        shift, still = _shift(loop), (0,) * self.model.dimension
        hopeless: set[Point] = set()  # points from which no end was found
        for point in self._nearest_first(self.model.start, still, {self.model.start}, lambda _: 0):
            if not self._has_room(point, loop, shift):
                continue
            after = tuple(map(add, point, shift))
            for last in self._nearest_first(after, shift, hopeless, lambda target: 4 * self._distance(target)):
                index = self.lengths.term_of(last)
                if index is not None and _holds_on_ray(self.ends, last, shift):
                    return index
        return None

    def _has_room(self, point: Point, loop: Loop, shift: Point) -> bool:
        """Takes at each turn the step that fits, and of which the greatest share is left."""
        left = dict(loop)
        while any(left.values()):
            self.work -= self.cost * len(loop)
            fitting = [s for s in loop if left[s] and _holds_on_ray(self.landings, tuple(map(add, point, s)), shift)]
            if not fitting or self.work <= 0:
                return False
            step = max(fitting, key=lambda step: left[step] / loop[step])
            left[step] -= 1
            point = tuple(map(add, point, step))
        return True

    def explored(self) -> dict[Point, list[Point]] | None:
        """The successors of every point that a walk can reach; None if they are too many."""
        self.work = _EXPLORING_WORK
        successors: dict[Point, list[Point]] = {}
        waiting, still = [self.model.start], (0,) * self.model.dimension
        while waiting:
            if self.work <= 0:
                return None
            if (point := waiting.pop()) not in successors:
                successors[point] = list(self._neighbours(point, still))
                waiting += successors[point]
        return successors

    def longest(self, successors: dict[Point, list[Point]]) -> int:
        """Among the points from which a walk can finish, a cycle makes a term infinite."""
        sources: dict[Point, list[Point]] = {point: [] for point in successors}
        for point, targets in successors.items():
            for target in targets:
                sources[target].append(point)
        indices = {point: self.lengths.term_of(point) for point in successors if contains(self.ends, point)}
        leads_to = {point: index for point, index in indices.items() if index is not None}  # the index of some term
        waiting = list(leads_to)
        while waiting:
            point = waiting.pop()
            for source in sources[point]:
                if source not in leads_to:
                    leads_to[source] = leads_to[point]
                    waiting.append(source)
        taken: dict[Point, int] = {}
        try:
            for point in TopologicalSorter({point: sources[point] for point in leads_to}).static_order():
                taken[point] = max((taken[source] + 1 for source in sources[point]), default=0)
        except CycleError as error:
            cycle = error.args[1]
            loop = Counter(tuple(map(sub, after, before)) for before, after in pairwise(cycle))
            raise _infinite(leads_to[cycle[0]], dict(sorted(loop.items())), self.lengths) from None
        return max(taken.values(), default=0)
