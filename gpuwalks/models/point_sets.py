"""Sets of lattice points that linear conditions describe.

A set is a tree of unions and intersections, with comparisons as its leaves. It is never multiplied out in full, so all
work on it is polynomial in its size.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import gcd
from typing import Literal

from gpuwalks.models.space import Point, Wall, orthant, sum_text

Relation = Literal[">=", "=", "!="]

_MOST_PIECES = 64  # that multiplying out an intersection may make; each costs its user a linear program


@dataclass(frozen=True)
class Comparison:
    """Of a form's height with 0. Make one with `compared`."""

    form: Wall
    relation: Relation

    def accepts(self, height: int) -> bool:
        if self.relation == ">=":
            return height >= 0
        return (height == 0) == (self.relation == "=")

    def __str__(self) -> str:
        form, relation = self.form, str(self.relation)
        if _leading(form) < 0:
            form, relation = -form, "<="
        left = tuple(max(0, factor) for factor in form.normal)
        right = tuple(max(0, -factor) for factor in form.normal)
        return f"{sum_text(left)}{relation}{sum_text(right, -form.offset)}"


@dataclass(frozen=True)
class Intersection:
    parts: tuple["PointSet", ...]

    def __str__(self) -> str:
        return " and ".join(f"({part})" if isinstance(part, Union) else str(part) for part in self.parts)


@dataclass(frozen=True)
class Union:
    parts: tuple["PointSet", ...]

    def __str__(self) -> str:
        return " or ".join(f"({part})" if isinstance(part, Intersection) else str(part) for part in self.parts)


PointSet = Comparison | Intersection | Union

EVERYWHERE = Intersection(())
NOWHERE = Union(())


def _leading(form: Wall) -> int:
    return next(factor for factor in form.normal if factor)


def compared(form: Wall, relation: Relation = ">=") -> PointSet:
    """With coprime factors and the same lattice points.

    >>> str(compared(Wall((-2,), 5))), compared(Wall((2,), 5), "=") == NOWHERE
    ('x<=2', True)
    """
    divisor = gcd(*form.normal)
    if not divisor or (relation != ">=" and form.offset % divisor):
        return EVERYWHERE if Comparison(form, relation).accepts(form.offset) else NOWHERE
    if relation != ">=" and _leading(form) < 0:
        form = -form
    return Comparison(Wall(tuple(factor // divisor for factor in form.normal), form.offset // divisor), relation)


def all_of(parts: Iterable[PointSet]) -> PointSet:
    return _joined(Intersection, parts, NOWHERE)


def any_of(parts: Iterable[PointSet]) -> PointSet:
    return _joined(Union, parts, EVERYWHERE)


@lru_cache(maxsize=256)
def within(walls: tuple[Wall, ...]) -> PointSet:
    return all_of(map(compared, walls))


def with_coordinates(values: Sequence[int | None]) -> PointSet:
    """None leaves a coordinate free."""
    fixed = zip(orthant(len(values)), values)
    return all_of(compared(axis.raised(-value), "=") for axis, value in fixed if value is not None)


def _joined(kind: type[Intersection] | type[Union], parts: Iterable[PointSet], absorbing: PointSet) -> PointSet:
    """Flat, sorted and without repeats, so that the order of typing does not tell two sets apart."""
    members: set[PointSet] = set()
    for part in parts:
        members.update(part.parts if isinstance(part, kind) else [part])
    if absorbing in members:
        return absorbing
    return members.pop() if len(members) == 1 else kind(tuple(sorted(members, key=_place)))


def _place(points: PointSet) -> tuple[object, ...]:
    """Conditions on x come first."""
    if isinstance(points, Comparison):
        return 0, [not factor for factor in points.form.normal], -points.form, points.relation
    return 1, [_place(part) for part in points.parts]


def complement(points: PointSet) -> PointSet:
    """
    >>> print(complement(all_of([compared(Wall((0, 1)), "="), compared(Wall((-1, 0)))])))
    x>=1 or y!=0
    """
    if isinstance(points, Intersection):
        return any_of(map(complement, points.parts))
    if isinstance(points, Union):
        return all_of(map(complement, points.parts))
    if points.relation == ">=":
        return Comparison((-points.form).raised(-1), ">=")
    return Comparison(points.form, "!=" if points.relation == "=" else "=")


def factors(points: PointSet) -> tuple[PointSet, ...]:
    """Sets, none of them an intersection, whose intersection this is."""
    return points.parts if isinstance(points, Intersection) else (points,)


def comparisons(points: PointSet) -> Iterator[Comparison]:
    if isinstance(points, Comparison):
        yield points
    else:
        for part in points.parts:
            yield from comparisons(part)


def depth(points: PointSet) -> int:
    return 0 if isinstance(points, Comparison) else 1 + max(map(depth, points.parts), default=0)


def rewritten(points: PointSet, change: Callable[[Comparison], PointSet]) -> PointSet:
    if isinstance(points, Comparison):
        return change(points)
    join = all_of if isinstance(points, Intersection) else any_of
    return join(rewritten(part, change) for part in points.parts)


def holds(points: PointSet, test: Callable[[Comparison], bool]) -> bool:
    """Given which of its comparisons do."""
    if isinstance(points, Comparison):
        return test(points)
    join = all if isinstance(points, Intersection) else any
    return join(holds(part, test) for part in points.parts)


def contains(points: PointSet, point: Point) -> bool:
    return holds(points, lambda comparison: comparison.accepts(comparison.form.height(point)))


def walls_of(conditions: Iterable[PointSet]) -> list[Wall]:
    """Those of the inequalities and equations among these. The other conditions are left out."""
    walls = []
    for part in conditions:
        if isinstance(part, Comparison) and part.relation != "!=":
            walls += [part.form, -part.form] if part.relation == "=" else [part.form]
    return walls


def convex_cover(points: PointSet) -> list[tuple[Comparison, ...]]:
    """Convex pieces whose union holds the set, each as inequalities and equations.

    The union is the set itself, unless that would take many pieces. Some factors of an intersection are then ignored.

    >>> [[str(part) for part in piece] for piece in convex_cover(compared(Wall((1,)), "!="))]
    [['x>=1'], ['x<=-1']]
    """
    if isinstance(points, Union):
        return [piece for part in points.parts for piece in convex_cover(part)]
    if isinstance(points, Comparison):
        if points.relation != "!=":
            return [(points,)]
        return [(Comparison(side.raised(-1), ">="),) for side in (points.form, -points.form)]
    pieces: list[tuple[Comparison, ...]] = [()]
    for cover in sorted(map(convex_cover, points.parts), key=len):
        if len(pieces) * len(cover) <= max(_MOST_PIECES, len(pieces), len(cover)):
            pieces = [first + second for first, second in product(pieces, cover)]
    return pieces
