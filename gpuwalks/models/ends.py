"""The equations of an end, in one form however they were typed."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpz_mat

from gpuwalks.errors import InputError
from gpuwalks.models.point_sets import EVERYWHERE, NOWHERE, Comparison, PointSet, all_of, compared, contains, factors
from gpuwalks.models.space import MAX_COORDINATE, Wall, axis_names, combination, is_whole_combination


class End(NamedTuple):
    coordinates: tuple[int | None, ...]  # None where it is free
    ties: tuple[Wall, ...]  # the equations in several coordinates
    finish: PointSet  # all other conditions


def split_end(points: PointSet, dimension: int) -> End:
    """The parts of a `normal_end`."""
    coordinates: list[int | None] = [None] * dimension
    planes, finish = _equations_and_rest(points)
    ties = []
    for plane in planes:
        axes = [k for k, factor in enumerate(plane.normal) if factor]
        if len(axes) == 1:
            coordinates[axes[0]] = -plane.offset
        else:
            ties.append(plane)
    return End(tuple(coordinates), tuple(ties), finish)


def normal_end(points: PointSet, dimension: int, role: str = "the end") -> PointSet:
    """The equations that all hold are brought to echelon form. Raises InputError if no lattice point satisfies them.

    >>> x_is_y, y_is_2 = compared(Wall((-1, 1)), "="), compared(Wall((0, 3), -6), "=")
    >>> print(normal_end(all_of([x_is_y, y_is_2]), 2))
    x=2 and y=2
    """
    planes, finish = _equations_and_rest(points)
    planes = _echelon_form(planes, role)
    if len(planes) == dimension:
        finish = EVERYWHERE if contains(finish, tuple(-plane.offset for plane in planes)) else NOWHERE
    if finish == NOWHERE:
        raise InputError(f"no point satisfies all conditions of {role}")
    return all_of([*(compared(plane, "=") for plane in planes), finish])


def _equations_and_rest(points: PointSet) -> tuple[list[Wall], PointSet]:
    equations = [part for part in factors(points) if isinstance(part, Comparison) and part.relation == "="]
    return [part.form for part in equations], all_of(part for part in factors(points) if part not in equations)


def _echelon_form(planes: Sequence[Wall], role: str) -> list[Wall]:
    if not planes:
        return []
    values: dict[tuple[int, ...], int] = {}
    for plane in planes:
        if values.setdefault(plane.normal, plane.offset) != plane.offset and sum(map(abs, plane.normal)) == 1:
            raise InputError(
                f"{role} gives {axis_names(len(plane.normal))[plane.normal.index(1)]} two different values"
            )
    if not is_whole_combination([plane.offset for plane in planes], list(zip(*(plane.normal for plane in planes)))):
        raise InputError(f"no whole numbers satisfy all equations of {role}")
    echelon, _, height = fmpz_mat([[*plane.normal, plane.offset] for plane in planes]).rref()
    rows = [compared(Wall(tuple(map(int, row[:-1])), int(row[-1])), "=") for row in echelon.tolist()[:height]]
    reduced = [row.form for row in rows if isinstance(row, Comparison)]
    if any(abs(value) > MAX_COORDINATE for plane in reduced for value in (*plane.normal, plane.offset)):
        raise InputError(f"{role} needs a number of more than 18 digits")
    return reduced


def height_at_end(wall: Wall, planes: Sequence[Wall]) -> int | None:
    """Where all these planes are 0, which must hold at some lattice point. None if they leave the height open.

    >>> height_at_end(Wall((2, -2), 1), [Wall((1, -1), -3)]), height_at_end(Wall((1, 0)), [Wall((1, -1), -3)])
    (7, None)
    """
    shares = combination(wall.normal, [plane.normal for plane in planes]) if planes else None
    if shares is None:
        return None
    return int(wall.offset - sum(share * plane.offset for share, plane in zip(shares, planes)))
