"""A model as a weighted walk in an orthant: by its heights over the walls, and by the other coordinates that matter."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import gcd

from gpuwalks.models.space import Point
from gpuwalks.modular import prime_unrelated_to
from gpuwalks.theory.forms import Form, Forms, independent


@dataclass(frozen=True)
class Projection:
    """The first axes have a wall at 0, and a start. The others are only recorded, by variables of the full series."""

    steps: Mapping[Point, int]  # with their weights
    start: Point

    @property
    def walls(self) -> int:
        return len(self.start)

    @property
    def axes(self) -> int:
        return len(next(iter(self.steps)))

    @property
    def has_group(self) -> bool:
        """The steps must go both ways over each wall, by 1."""
        return all({step[k] for step in self.steps} - {0} == {-1, 1} for k in range(self.walls))

    @cached_property
    def prime(self) -> int:
        return prime_unrelated_to(self.steps.values())

    def forms(self) -> Forms:
        """With a free end."""
        walls = tuple(Form(moves, height) for moves, height in zip(zip(*self.steps), self.start))
        return Forms(tuple(self.steps.values()), walls, ())


def project(weights: Sequence[int], walls: Iterable[Form], recorded: Iterable[Form]) -> Projection:
    """The full series changes only by a substitution of monomials, which keeps its nature.

    A height is counted in the units that its moves share. An axis that follows from others and the length is left out.

    >>> x, y = Form((2, -2, 0), start=5), Form((1, 1, -1), start=0)
    >>> project([1, 1, 3], [x], [y, Form((3, -1, -1), start=0)])
    Projection(steps={(1, 1): 1, (-1, 1): 1, (0, -1): 3}, start=(2,))
    """
    heights = [_in_own_units(wall) for wall in walls]
    others = independent(list(recorded), [*heights, Form((1,) * len(weights), 0)])
    steps: Counter[Point] = Counter()
    for k, weight in enumerate(weights):
        steps[tuple(form.moves[k] for form in (*heights, *others))] += weight
    return Projection(dict(steps), tuple(wall.start for wall in heights))


def of_steps(steps: Mapping[Point, int], start: Point) -> Projection:
    """For steps whose first axes have a wall."""
    axes = list(zip(*steps))
    walls = [Form(moves, height) for moves, height in zip(axes, start)]
    return project(list(steps.values()), walls, [Form(moves, 0) for moves in axes[len(start) :]])


def _in_own_units(wall: Form) -> Form:
    unit = gcd(*wall.moves) or 1
    return Form(tuple(move // unit for move in wall.moves), wall.start // unit)
