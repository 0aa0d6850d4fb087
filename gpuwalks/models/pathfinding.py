"""Finds a real walk that passes through a place and is counted, by a greedy search over the points."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from heapq import heappop, heappush
from math import inf, log2
from operator import add

from gpuwalks.models.effort import Effort
from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import Comparison, Intersection, PointSet, comparisons
from gpuwalks.models.space import Point, Wall

_WORK_A_MOVE = 4  # in comparisons

_Distance = Callable[[Point], float]  # about how many steps it takes into a set: 0 inside, and inf only if none do


class Terrain:
    """A model's points as their heights along the normals that it reads, so that no other direction is searched.

    No counted walk may take other steps than `steps`.
    """

    def __init__(self, model: Model, steps: Sequence[Point], effort: Effort) -> None:
        landing = [*model.walls, *(part.form for part in comparisons(model.open_points))]
        forms = [*landing, *model.end_planes, *(part.form for part in comparisons(model.finish))]
        self.model, self.steps, self.effort = model, steps, effort
        self.normals = list(dict.fromkeys(max(form.normal, (-form).normal) for form in forms))
        self.moves = sorted({(self.of(step), model.length.along(step) if model.length else 1) for step in steps})
        to_region = self.distance_to(model.landing_points)

        @cache
        def is_open(point: Point) -> bool:
            effort.spend(len(landing))
            return not to_region(point)

        self.is_open, self.to_end = is_open, self.distance_to(model.end)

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

    No counted walk may take more than `most_steps`.
    """

    def __init__(self, terrain: Terrain, place: PointSet, end: PointSet, least: int, most_steps: int | None) -> None:
        model, self._terrain = terrain.model, terrain
        self.term: int | None = None  # that of the walk, once it is found
        self._every, self._least, self._most_steps = model.every, least * model.every, most_steps
        self._only_grows = all(gain >= 0 for _, gain in terrain.moves)
        self._to_place, self._to_end = terrain.distance_to(place), terrain.distance_to(end)
        self._work = len(terrain.moves) * (_WORK_A_MOVE + len([*comparisons(end)]))
        self._fewest_steps: dict[tuple[bool, Point, int], int] = {}
        self._queues: tuple[list[tuple[float, int, Point, int]], ...] = [], []  # before the place, and after it
        self._enter(False, terrain.of(model.start), model.length.height(model.start) if model.length else 0, 0)

    def advance(self, rounds: Iterable[int]) -> bool:
        """Whether it is over: a walk is found, or all have been tried.

        The walks that have passed the place take turns with the others, as they may all be caught in an endless trap.
        """
        for _ in rounds:
            if self.term is not None or not any(self._queues):
                return True
            for has_passed, queue in zip((False, True), self._queues):
                if queue:
                    self._terrain.effort.spend(self._work)
                    _, taken, point, length = heappop(queue)
                    for move, gain in self._terrain.moves:
                        if self._terrain.is_open(landing := tuple(map(add, point, move))):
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
        is_counted = not to_end and length % self._every == 0 and not self._terrain.to_end(point)
        if is_counted and is_long and not to_place and self.term is None:
            self.term = length // self._every
        # By distance alone, the search could follow an endless line of points that are near and lead nowhere.
        heappush(self._queues[not to_place], ((to_place or to_end) + log2(taken + 1), taken, point, length))
