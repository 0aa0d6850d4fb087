"""Proofs that no counted walk passes through a place.

A *route* is a walk that may take fractions of steps, and is tested only where its legs end. So a linear program tells
whether there is one, and where there is no route there is no walk.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import floor
from typing import NamedTuple

from gpuwalks.models.arrival import last_landings, meets_lattice
from gpuwalks.models.effort import Effort
from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import Comparison, convex_cover, walls_of
from gpuwalks.models.space import Point, Wall, orthant
from gpuwalks.models.walls import greatest_gain, usable_steps

Convex = tuple[Wall, ...]  # the points that all these allow


class Leg(NamedTuple):
    steps: Sequence[Point]
    stop: Sequence[Wall]  # all these allow the point where it ends


def shortest_route(start: Point, legs: Sequence[Leg]) -> Fraction | None:
    """Its number of steps, or None if there is none. The unknowns are how often each leg takes each step.

    >>> steps, wall = [(-2,), (1,)], Wall((1,))      # from 5, that is 5/2 steps down to the wall, and 4 up
    >>> shortest_route((5,), [Leg(steps, [wall, -wall]), Leg(steps, [wall.raised(-4)])])
    Fraction(13, 2)
    """
    taken: list[Point] = []
    unknowns, rows, bounds = sum(len(leg.steps) for leg in legs), [], []
    for leg in legs:
        taken += leg.steps
        for wall in leg.stop:  # this leg and the earlier ones lose no more height than the start has
            rows.append([-wall.along(step) for step in taken] + [0] * (unknowns - len(taken)))
            bounds.append(wall.height(start))
    counts = solve_inequalities(rows, bounds, costs=[1] * unknowns)
    return None if counts is None else sum(counts, Fraction(0))


def _before(step: Point, walls: Convex) -> Convex:
    """The points from which the step leads there."""
    return tuple(wall.raised(wall.along(step)) for wall in walls)


@dataclass(frozen=True)
class Routes:
    """Each counted walk but the empty one takes only these steps, stays in these pieces, and has one of these ends."""

    model: Model
    steps: Sequence[Point]
    pieces: Sequence[Convex]
    ends: Sequence[tuple[Comparison, ...]]
    effort: Effort

    @classmethod
    def between_walls(cls, model: Model, effort: Effort) -> "Routes":
        routes = cls(model, sorted(set(usable_steps(model))), [model.walls], last_landings(model), effort)
        return replace(routes, ends=[end for end in routes.ends if routes._exists(Leg(routes.steps, walls_of(end)))])

    def may_pass(self, place: Convex) -> bool:
        """In some piece, which a walk must have entered before, and must end in or leave afterwards."""
        ends = self._open_ends()
        return any(
            any(self._exists(here, Leg(self.steps, end)) for end in ends)
            and any(self._exists(entry, here) for entry in self._entries(piece))
            and any(self._exists(here, *rest) for rest in self._exits(piece, ends))
            for piece in self.pieces
            for here in [Leg(self.steps, piece + place)]
        )

    def _entries(self, piece: Convex) -> Iterator[Leg]:
        """To the first point in the piece, which is the start or comes from another."""
        yield Leg([], piece)
        for step, other in product(self.steps, self.pieces):
            if other != piece:
                yield Leg(self.steps, piece + _before(tuple(-move for move in step), other))

    def _exits(self, piece: Convex, ends: Sequence[Convex]) -> Iterator[list[Leg]]:
        """To the last point in the piece, and on to an end."""
        yield from ([Leg(self.steps, piece + end)] for end in ends)
        for step, other, end in product(self.steps, self.pieces, ends):
            if other != piece:
                yield [Leg(self.steps, piece + _before(step, other)), Leg(self.steps, _before(step, end))]

    def ending_in(self, part: tuple[Comparison, ...]) -> "Routes":
        return replace(self, ends=[part + end for end in self.ends])

    def most_gained(self, gains: Sequence[int]) -> int | None:
        """A bound on what the steps of a counted walk gain in all; None if none is known."""
        most = [greatest_gain(self.model.start, self.steps, end, gains) for end in self._open_ends()]
        values = [found.value for found in most if found]
        return None if None in values else max((floor(value or 0) for value in values), default=0)

    def narrowed(self) -> "Routes":
        """By the pieces of the region: a step or a piece must be reached from the start, and must lead to an end."""
        pieces = (tuple(walls_of(piece)) for piece in convex_cover(self.model.landing_points))
        routes = replace(self, pieces=[piece for piece in pieces if self._exists(Leg(self.steps, piece))])
        while (fewer := routes._from_start()._to_ends())._size() < routes._size():
            routes = fewer
        return replace(routes, pieces=[self._start(), *routes.pieces])

    def _size(self) -> int:
        return len(self.steps) + len(self.pieces)

    def _start(self) -> Convex:
        """It need not lie in any piece."""
        planes = [axis.raised(-here) for axis, here in zip(orthant(self.model.dimension), self.model.start)]
        return (*planes, *(-plane for plane in planes))

    def _open_ends(self) -> list[Convex]:
        counted = (self.model.length,) if self.model.length else ()
        on_lattice = (end for end in self.ends if meets_lattice(self.model, self.steps, end, self.model.every))
        return [(*walls_of(end), *counted) for end in on_lattice]

    def _exists(self, *legs: Leg) -> bool:
        rows, columns = sum(len(leg.stop) for leg in legs), sum(len(leg.steps) for leg in legs)
        self.effort.spend(rows * (rows + columns))
        return shortest_route(self.model.start, legs) is not None

    def _from_start(self) -> "Routes":
        """Before a walk first takes a step or enters a piece, it has used only those that are found earlier."""
        found = replace(self, steps=[], pieces=[])
        while True:
            earlier = found
            for step, piece in product(self.steps, self.pieces):
                if step not in found.steps or piece not in found.pieces:
                    sources = (source + _before(step, piece) for source in (self._start(), *found.pieces))
                    if any(self._exists(Leg(found.steps, source)) for source in sources):
                        found = found._with(step, piece)
            if found is earlier:
                return found

    def _to_ends(self) -> "Routes":
        """The same backwards: after a walk last takes a step or leaves a piece, it uses only those found earlier."""
        ends, sources = self._open_ends(), [self._start(), *self.pieces]
        last = [piece for piece in self.pieces if any(self._exists(Leg(self.steps, piece + end)) for end in ends)]
        found = replace(self, steps=[], pieces=last)
        while True:
            earlier = found
            for step, source in product(self.steps, sources):
                if step not in found.steps or source not in found.pieces:
                    crossings = (Leg(self.steps, source + _before(step, piece)) for piece in found.pieces)
                    rests = [Leg(found.steps, _before(step, end)) for end in ends]
                    if any(self._exists(*legs) for legs in product(crossings, rests)):
                        found = found._with(step, source)
            if found is earlier:
                return replace(found, pieces=[piece for piece in self.pieces if piece in found.pieces])

    def _with(self, step: Point, piece: Convex) -> "Routes":
        return replace(self, steps=sorted({*self.steps, step}), pieces=[*dict.fromkeys([*self.pieces, piece])])
