"""The places where holes, notches and the parts of an end begin to show. To the counts, a far one is a far wall."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from operator import add

from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import (
    Comparison,
    Intersection,
    PointSet,
    all_of,
    compared,
    comparisons,
    complement,
    factors,
    walls_of,
)
from gpuwalks.models.space import Wall, rank
from gpuwalks.models.walls import needed_walls, usable_steps

Landmark = tuple[Wall, ...]  # the points that all these allow

_MOST_CROSSED = 8  # comparisons; each pair costs a linear program
_MOST_SIBLINGS = 12  # that narrow down where a comparison decides


def landmarks(model: Model, with_corners: bool = True) -> list[Landmark]:
    """For each comparison, the edge along which it decides; and the corners where two edges meet.

    The slit y = 0, x <= 50 has three: its two conditions' edges, of which one is its tip, and their corner.

    >>> from gpuwalks import model
    >>> [", ".join(map(str, mark)) for mark in landmarks(model("simple", region="none", avoid="y=0, x<=50"))][:2]
    ['x>=50, -x>=-51, y>=0, -y>=0', 'y>=0, -y>=0, -x>=-50']
    """
    found: list[Landmark] = []
    for points in (model.open_points, model.finish):
        own = list(dict.fromkeys(edge for _, edge in _edges(points, ())))
        found += own
        if with_corners and len(own) <= _MOST_CROSSED:
            found += [_corner(one, other) for one, other in combinations(own, 2) if _cross(one, other)]
    return list(dict.fromkeys(found))


def meeting_places(model: Model) -> dict[Landmark, Comparison]:
    """The points within a step of each wall and edge, with its condition. The planes of the end count as edges.

    >>> from gpuwalks import model
    >>> [(str(edge), [*map(str, place)]) for place, edge in meeting_places(model("-3,1", start=30)).items()]
    [('x>=0', ['x>=-2', '-x>=-3'])]
    """
    steps = sorted(set(usable_steps(model)))
    walls = all_of(map(compared, needed_walls(model, steps)))
    near: dict[frozenset[Wall], tuple[Landmark, Comparison]] = {}
    for factor in (*factors(walls), *factors(model.open_points), *factors(model.end)):
        for condition, edge in _edges(factor, ()):
            place = tuple(wall.raised(max([0, *map(wall.along, steps)])) for wall in edge)
            near.setdefault(frozenset(place), (place, condition))
    return dict(near.values())


def joins(edge: Landmark, corner: Sequence[Landmark]) -> bool:
    """Whether it may cross all these edges at once."""
    if any(_are_apart(edge, other) for other in corner):
        return False
    return rank([place[0].normal for place in (*corner, edge)]) > len(corner)


def _are_apart(one: Landmark, other: Landmark) -> bool:
    """By two parallel walls, as most pairs of holes are."""
    return any(a.offset + b.offset < 0 and not any(map(add, a.normal, b.normal)) for a in one for b in other)


def directions(*conditions: PointSet) -> list[Wall]:
    """The forms that these read, each once."""
    forms = (part.form for points in conditions for part in comparisons(points))
    return [Wall(normal) for normal in dict.fromkeys(max(form.normal, (-form).normal) for form in forms)]


def _edges(points: PointSet, given: Sequence[Wall]) -> Iterator[tuple[Comparison, Landmark]]:
    """A part of an intersection decides where the others hold, and a part of a union where they do not."""
    if isinstance(points, Comparison):
        form = points.form
        yield points, (form.raised(points.relation == ">="), -form, *given)
        return
    simple = [part for part in points.parts if isinstance(part, Comparison)][:_MOST_SIBLINGS]
    for part in points.parts:
        others = [other for other in simple if other != part]
        yield from _edges(
            part, [*given, *walls_of(others if isinstance(points, Intersection) else map(complement, others))]
        )


def _cross(one: Landmark, other: Landmark) -> bool:
    return rank([one[0].normal, other[0].normal]) == 2


def _corner(one: Landmark, other: Landmark) -> Landmark:
    return (*one[:2], *other[:2])
