"""Finds a real walk that passes through a place and is counted, by a greedy search over the points."""

from collections.abc import Callable, Iterable, Sequence
from heapq import heappop, heappush
from math import inf, log2
from operator import add

from gpuwalks.models.effort import Effort
from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import Comparison, Intersection, PointSet, comparisons
from gpuwalks.models.space import Point, Wall

_Distance = Callable[[Point], float]  # about how many steps it takes into a set: 0 inside, and inf only if none do


class _Heights:
    """Points as their heights along the normals that some sets read, so that no other direction is searched."""

    def __init__(self, sets: Sequence[PointSet], steps: Sequence[Point]) -> None:
        forms = [part.form for points in sets for part in comparisons(points)]
        self.normals = list(dict.fromkeys(max(form.normal, (-form).normal) for form in forms))
        self.steps, self.size = steps, len(forms)

    def of(self, point: Point) -> Point:
        return tuple(Wall(normal).along(point) for normal in self.normals)

    def distance_to(self, points: PointSet) -> _Distance:
        if isinstance(points, Comparison):
            return self._distance_to_side(points)
        parts = [self.distance_to(part) for part in points.parts]
        if isinstance(points, Intersection):
            return lambda heights: sum([part(heights) for part in parts])
        return lambda heights: min([part(heights) for part in parts], default=inf)

    def _distance_to_side(self, comparison: Comparison) -> _Distance:
        form, relation = comparison.form, comparison.relation
        sign = 1 if form.normal in self.normals else -1
        axis, offset = self.normals.index(form.normal if sign > 0 else (-form).normal), form.offset
        moves = [0, *map(form.along, self.steps)]
        rising, falling = (1 / fastest if fastest else inf for fastest in (max(moves), -min(moves)))

        def distance(heights: Point) -> float:
            height = sign * heights[axis] + offset
            if relation == "!=":
                return not height
            return -height * rising if height < 0 else height * falling if height and relation == "=" else 0

        return distance


class Search:
    """For a counted walk through `place` that heads for `end`, and belongs to a term from `least` on.

    No counted walk may take other steps than `steps`, or more than `most_steps`.
    """

    def __init__(
        self, model: Model, steps: Sequence[Point], place: PointSet, end: PointSet, least: int, most_steps: int | None
    ) -> None:
        sets, length = (model.landing_points, place, end, model.end_points), model.length
        heights = _Heights(sets, steps)
        self.term: int | None = None  # that of the walk, once it is found
        self._every, self._least, self._most_steps = model.every, least * model.every, most_steps
        self._moves = sorted({(heights.of(step), length.along(step) if length else 1) for step in steps})
        self._only_grows = all(gain >= 0 for _, gain in self._moves)
        self._to_region, self._to_place, self._to_end, self._to_any_end = map(heights.distance_to, sets)
        self._work = (heights.size + 4) * len(self._moves)
        self._fewest_steps: dict[tuple[bool, Point, int], int] = {}
        self._queues: tuple[list[tuple[float, int, Point, int]], ...] = [], []  # before the place, and after it
        self._enter(False, heights.of(model.start), length.height(model.start) if length else 0, 0)

    def advance(self, effort: Effort, rounds: Iterable[int]) -> bool:
        """Whether it is over: a walk is found, or all have been tried.

        The walks that have passed the place take turns with the others, as they may all be caught in an endless trap.
        """
        for _ in rounds:
            if self.term is not None or not any(self._queues):
                return True
            for has_passed, queue in zip((False, True), self._queues):
                if queue:
                    effort.spend(self._work)
                    _, taken, point, length = heappop(queue)
                    for move, gain in self._moves:
                        if not self._to_region(landing := tuple(map(add, point, move))):
                            self._enter(has_passed, landing, length + gain, taken + 1)
        return False

    def _enter(self, has_passed: bool, point: Point, length: int, taken: int) -> None:
        to_place = 0 if has_passed else self._to_place(point)
        is_long = length >= self._least
        key = not to_place, point, self._least + length % self._every if is_long and self._only_grows else length
        if key in self._fewest_steps and (self._most_steps is None or taken >= self._fewest_steps[key]):
            return
        self._fewest_steps[key], to_end = taken, self._to_end(point)
        if inf in (to_place, to_end) or (self._most_steps is not None and taken > self._most_steps):
            return
        is_counted = not to_end and length % self._every == 0 and not self._to_any_end(point)
        if is_counted and is_long and not to_place and self.term is None:
            self.term = length // self._every
        # By distance alone, the search could follow an endless line of points that are near and lead nowhere.
        heappush(self._queues[not to_place], ((to_place or to_end) + log2(taken + 1), taken, point, length))
