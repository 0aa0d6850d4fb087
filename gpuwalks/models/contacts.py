"""When counted walks meet each wall, edge, corner and part of the end: shown by a walk, or proved out of reach."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple

from gpuwalks.models.effort import Effort, Undecided
from gpuwalks.models.landmarks import Landmark, joins, meeting_places
from gpuwalks.models.model import Model
from gpuwalks.models.pathfinding import Search, Terrain
from gpuwalks.models.point_sets import Comparison, all_of, compared, convex_cover
from gpuwalks.models.routes import Convex, Routes
from gpuwalks.models.simplify import simplified
from gpuwalks.models.walls import usable_steps

_Corner = tuple[int, ...]  # the numbers of the edges that cross there, rising

_FIRST_MOVES = 2000  # that a search tries before any proof is


class Contacts(NamedTuple):
    latest: int  # the term by which a counted walk has met all that any can
    open_place: str | None = None  # one of which neither was shown; `latest` is then for those before it


@lru_cache(maxsize=256)
def contacts(model: Model) -> Contacts:
    """
    >>> from gpuwalks import model
    >>> contacts(model("E,N", region="y>=30x or y<=x-2", end="x=100"))      # 3,000 steps north, and 100 east
    Contacts(latest=3100, open_place=None)
    """
    walks, latest, asked = _Walks(simplified(model)), 0, "the end"
    edges = meeting_places(walks.model)
    places = list(edges)
    corners: list[_Corner] = [()]  # those that are met; the loop extends each of them by one more edge
    try:
        for part in convex_cover(walks.model.end):
            asked = f"the end {all_of(part)}" if part else "the end"
            latest = max(latest, walks.term_through((), part) or 0)
        # The slowest walks may meet a wall only where several other edges cross it.
        for known in corners:
            for corner in _wider_corners(known, places):
                names = " and ".join(str(edges[places[k]]) for k in corner)
                asked = f"the {'corner' if known else 'boundary'} of {names}"
                place = tuple(wall for k in corner for wall in places[k])
                holds_start = all(wall.height(model.start) >= 0 for wall in place)
                if (term := 0 if holds_start else walks.term_through(place, ())) is not None:
                    latest = max(latest, term)
                    corners.append(corner)
    except Undecided:
        return Contacts(latest, asked)
    return Contacts(latest)


def later_term(model: Model, least: int) -> int | None:
    """The index of a term from `least` on that is not 0; None if it is proved that all are. Raises Undecided.

    >>> from gpuwalks import model
    >>> later_term(model("3,5", end="x=22"), 0), later_term(model("3,5", end="x=22"), 7)
    (6, None)
    """
    return _Walks(simplified(model)).term_through((), (), least)


def last_term(model: Model) -> int | None:
    """A bound on the index of the terms that are not 0; None if none is known.

    >>> from gpuwalks import model
    >>> last_term(model("1,10", end="x=2400")), last_term(model("-1,10", end="x=2400"))
    (2400, None)
    """
    walks = _Walks(simplified(model))
    try:
        return walks.last_term(walks.routes)
    except Undecided:
        return None


def _wider_corners(corner: _Corner, places: Sequence[Landmark]) -> Iterator[_Corner]:
    for k in range(corner[-1] + 1 if corner else 0, len(places)):
        if joins(places[k], [places[j] for j in corner]):
            yield (*corner, k)


class _Walks:
    def __init__(self, model: Model) -> None:
        self.model, self.effort = model, Effort()
        self.terrain = Terrain(model, sorted(set(usable_steps(model))), self.effort)

    @cached_property
    def routes(self) -> Routes:
        return Routes.between_walls(self.model, self.effort)

    @cached_property
    def narrow_routes(self) -> Routes:
        return self.routes.narrowed()

    def term_through(self, place: Convex, part: tuple[Comparison, ...], least: int = 0) -> int | None:
        """That of a counted walk, or None if there is none. The cheap ways come first."""
        points, end = all_of(map(compared, place)), all_of(part) if part else self.model.end
        search = Search(self.terrain, points, end, least, None)
        if search.advance(range(1 + _FIRST_MOVES // max(1, len(self.terrain.moves)))):
            return search.term  # so the empty walk is dealt with, which no route stands for
        if self._is_excluded(self.routes, place, part, least):
            return None
        if self._is_excluded(routes := self.narrow_routes, place, part, least):
            return None
        terrain = Terrain(self.model, routes.steps, self.effort)
        search = Search(terrain, points, end, least, routes.most_gained([1] * len(routes.steps)))
        search.advance(count())
        return search.term

    def last_term(self, routes: Routes) -> int | None:
        length = self.model.length
        most = routes.most_gained([length.along(step) if length else 1 for step in routes.steps])
        return None if most is None else (most + (length.height(self.model.start) if length else 0)) // self.model.every

    def _is_excluded(self, routes: Routes, place: Convex, part: tuple[Comparison, ...], least: int) -> bool:
        routes = routes.ending_in(part)
        if least and (last := self.last_term(routes)) is not None and last < least:
            return True
        return not routes.may_pass(place)
