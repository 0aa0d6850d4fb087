"""Points by their coordinates, and the plain tuples that need no grammar."""

import re
from collections.abc import Sequence

from gpuwalks.models.point_sets import PointSet, with_coordinates
from gpuwalks.models.space import MAX_COORDINATE, Point
from gpuwalks.parsing.models.limits import Unreadable

_WHOLE = r" *-?(?:0|[1-9][0-9]{0,17}) *"
_TUPLES = rf"(?:\({_WHOLE}(?:,{_WHOLE})*+\),? *)++"


def plain_tuples(text: str) -> list[Point]:
    """None at all if the text has more than tuples of whole numbers.

    >>> plain_tuples("{(1, 0), (-1, 2)}"), plain_tuples("(1,0) 2*(0,1)")
    ([(1, 0), (-1, 2)], [])
    """
    if not re.fullmatch(_TUPLES, text[1:-1] if text[:1] + text[-1:] in ("{}", "[]") else text):
        return []
    return [tuple(map(int, numbers.split(","))) for numbers in re.findall(r"\((.*?)\)", text)]


def axis_numbers(dimension: int) -> dict[str, int]:
    """From 0. In any dimension the axes may be called x1, x2, ..., and the first three x, y, z."""
    return dict(zip("xyz", range(dimension))) | {f"x{k + 1}": k for k in range(dimension)}


def at_point(coordinates: Sequence[int | None], dimension: int) -> PointSet:
    """None leaves a coordinate free."""
    if len(coordinates) != dimension:
        raise Unreadable(f"a point has {len(coordinates)} coordinates, but the steps have {dimension}")
    if any(abs(value or 0) > MAX_COORDINATE for value in coordinates):
        raise Unreadable("a point has a coordinate of more than 18 digits")
    return with_coordinates(coordinates)
