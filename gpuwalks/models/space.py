"""Points of the lattice, and linear forms on them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import product
from operator import mul

from flint import fmpz_mat

Point = tuple[int, ...]

MAX_DIMENSION = 6
MAX_COORDINATE = 10**18 - 1  # of starts, ends and walls, which the back ends keep in 64 bits


@dataclass(frozen=True, order=True)
class Wall:
    """The form normal . point + offset. As a wall, it allows the points where that is not negative."""

    normal: Point
    offset: int = 0

    def along(self, step: Point) -> int:
        """The height that a step gains."""
        return sum(map(mul, self.normal, step))

    def height(self, point: Point) -> int:
        """0 on the wall, and negative outside."""
        return self.along(point) + self.offset

    def raised(self, amount: int) -> "Wall":
        """With all heights greater by `amount`."""
        return Wall(self.normal, self.offset + amount)

    def __neg__(self) -> "Wall":
        return Wall(tuple(-factor for factor in self.normal), -self.offset)

    def __str__(self) -> str:
        return f"{sum_text(self.normal)}>={-self.offset}"


def axis_names(dimension: int) -> list[str]:
    return list("xyz"[:dimension]) if dimension <= 3 else [f"x{k + 1}" for k in range(dimension)]


@cache
def orthant(dimension: int) -> tuple[Wall, ...]:
    """The walls x >= 0, y >= 0, ... Their heights are the coordinates, so they also serve as the axes."""
    return tuple(Wall(tuple(int(i == k) for i in range(dimension))) for k in range(dimension))


def unit_steps(dimension: int) -> list[Point]:
    """The steps over -1, 0, 1 but the zero step, in the order of the bit strings: x runs fastest.

    >>> unit_steps(2)
    [(-1, -1), (0, -1), (1, -1), (-1, 0), (1, 0), (-1, 1), (0, 1), (1, 1)]
    """
    return [step[::-1] for step in product((-1, 0, 1), repeat=dimension) if any(step)]


def sum_text(normal: Point, constant: int = 0) -> str:
    """
    >>> sum_text((1, -2), 3), sum_text((0, 0))
    ('x-2y+3', '0')
    """
    text = ""
    for name, factor in zip(axis_names(len(normal)), normal):
        if factor:
            sign = "-" if factor < 0 else "+"
            size = "" if abs(factor) == 1 else abs(factor)
            text += f"{sign}{size}{name}"
    if constant:
        text += f"{constant:+}"
    return text.lstrip("+") or "0"


def format_point(point: Point) -> str:
    return f"({','.join(map(str, point))})"


def format_steps(steps: Iterable[Point]) -> str:
    return " ".join(map(format_point, steps))


def format_weighted(steps: Iterable[tuple[Point, object]]) -> str:
    """As users type them, such as 1/3*(1) (-1)."""
    return " ".join(
        format_point(step) if str(weight) == "1" else f"{weight}*{format_point(step)}" for step, weight in steps
    )


def rank(rows: Sequence[Sequence[int]]) -> int:
    return fmpz_mat([list(row) for row in rows]).rank() if rows else 0


def combination(target: Sequence[int], rows: Sequence[Sequence[int]]) -> list[Fraction] | None:
    """Shares of the rows that add up to `target`, or None. A row that follows from earlier ones gets none.

    >>> combination((1, 0), [(1, 1), (2, 2), (1, -1)])
    [Fraction(1, 2), Fraction(0, 1), Fraction(1, 2)]
    """
    shares = [Fraction(0)] * len(rows)
    if not any(target):
        return shares
    echelon, _, height = fmpz_mat([list(column) for column in zip(*rows, target)]).rref()
    for row in echelon.tolist()[:height]:
        pivot = next(k for k, value in enumerate(row) if value)
        if pivot == len(rows):
            return None
        shares[pivot] = Fraction(int(row[-1]), int(row[pivot]))
    return shares


def is_whole_combination(target: Sequence[int], rows: Sequence[Sequence[int]]) -> bool:
    """
    >>> is_whole_combination((1, 0), [(1, 1), (1, -1)]), is_whole_combination((2, 0), [(1, 1), (1, -1)])
    (False, True)
    """
    if not any(target):
        return True
    lattice, wider = (fmpz_mat([*map(list, rows), last]).hnf() for last in ([0] * len(target), list(target)))
    return bool(lattice == wider)
