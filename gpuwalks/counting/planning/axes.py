"""A model as a walk in an orthant: one axis for each wall that matters and each coordinate that is asked about."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from gpuwalks.models.ends import height_at_end
from gpuwalks.models.model import Model
from gpuwalks.models.space import Point, Wall, orthant, rank
from gpuwalks.models.walls import greatest_height, needed_walls, usable_steps


@dataclass(frozen=True)
class Axis:
    """A walk's height over one wall. The wall allows the heights from 0 up."""

    moves: tuple[int, ...]  # one for each step
    start: int = 0
    end: int | None = None  # the height at which walks must finish
    lowest: int | None = 0  # a walk that goes lower is not counted; None for a form that is only asked about
    limit: int | None = None  # no walk gets higher
    coordinate: int | None = None  # the model's coordinate that this axis records, for end points
    read: int | None = None  # its place in the points of the rules, if they depend on it
    form: Wall | None = None  # whose height it is

    @property
    def is_summed(self) -> bool:
        """Whether walks count alike wherever they end on it."""
        return self.end is None and self.coordinate is None and self.read is None

    @cached_property
    def up(self) -> int:
        return max((0, *self.moves))

    @cached_property
    def down(self) -> int:
        return -min((0, *self.moves))


def orthant_axes(model: Model, terms: int, with_endpoints: bool = False) -> tuple[list[Axis], int]:
    """The axes for walks of fewer than `terms` steps, and the number of steps that can be used.

    A wall matters if it does not follow from the others, and a walk has the time to cross it. Here x >= y always, so
    only y is left:

    >>> from gpuwalks import model
    >>> axes, step_count = orthant_axes(model([(-1, -1), (1, 0), (1, 1)]), terms=10)
    >>> [axis.moves for axis in axes], step_count
    ([(-1, 0, 1)], 3)
    """
    steps = usable_steps(model)
    coordinates, planes = orthant(model.dimension), model.end_planes
    chosen = {}
    for wall in needed_walls(model, steps):
        axis = axis_over(model, steps, wall, with_endpoints)
        if axis.start < (terms - 1) * axis.down:
            chosen[wall] = axis
    if with_endpoints:
        chosen |= {wall: axis_over(model, steps, wall, with_endpoints) for wall in coordinates}
    elif planes:
        # Walls pin the end where they can: a further axis would be tied to them, and leave rows of one cell.
        pinned = [wall.normal for wall, axis in chosen.items() if axis.end is not None]
        for wall in (*model.walls, *coordinates, *model.ties):
            if height_at_end(wall, planes) is not None and rank([*pinned, wall.normal]) > rank(pinned):
                chosen[wall] = axis_over(model, steps, wall)
                pinned.append(wall.normal)
    return list(chosen.values()), len(steps)


def axis_over(model: Model, steps: Sequence[Point], form: Wall, with_endpoints: bool = False) -> Axis:
    coordinates = orthant(model.dimension)
    return Axis(
        moves=tuple(map(form.along, steps)),
        start=form.height(model.start),
        end=height_at_end(form, model.end_planes),
        lowest=0 if form in model.walls else None,
        limit=None if model.walls in (coordinates, ()) else greatest_height(form, model.walls),
        coordinate=coordinates.index(form) if with_endpoints and form in coordinates else None,
        form=form,
    )
