"""Tests which show that no walk reaches the end. If they pass, one may still not."""

from collections.abc import Sequence

from gpuwalks.models.model import Feature, Model
from gpuwalks.models.point_sets import EVERYWHERE, Comparison, all_of, contains, convex_cover, walls_of, within
from gpuwalks.models.space import Point, is_whole_combination, orthant
from gpuwalks.models.walls import greatest_gain, usable_steps

_Piece = tuple[Comparison, ...]
_COVERED = frozenset(
    {Feature.WEIGHTS, Feature.HOLES, Feature.END_PLANES, Feature.END_SET, Feature.LENGTH, Feature.EVERY}
)


def why_no_arrival(model: Model) -> str | None:
    """A clause, if all terms are 0.

    >>> from gpuwalks import model
    >>> why_no_arrival(model("diagonal", end="x=y+1"))
    'no walk reaches the end, so all terms are 0: no sum of steps leads there from the start'
    """
    if not model.has_only(_COVERED) or (model.end == EVERYWHERE and not model.length) or _counts_the_empty_walk(model):
        return None
    steps = sorted(set(usable_steps(model)))
    ends = convex_cover(model.end)
    if _is_end_avoided(model):
        cause = "it is among the points to avoid"
    elif not any(meets_lattice(model, steps, piece, every=1) for piece in ends):
        cause = "no sum of steps leads there from the start"
    elif not any(_is_in_reach(model, steps, piece) for piece in last_landings(model)):
        cause = "the steps do not lead there within the region"
        if model.length:
            cause += ", at a length of 0 or more"
    elif model.every > 1 and not any(meets_lattice(model, steps, piece, model.every) for piece in ends):
        return f"no walk reaches the end at a length that is a multiple of {model.every}, so all terms are 0"
    else:
        return None
    return f"no walk reaches the end, so all terms are 0: {cause}"


def arrival_remark(model: Model) -> str | None:
    """Why all terms are 0, or all but that of the empty walk.

    >>> from gpuwalks import model
    >>> arrival_remark(model("simple", region="none", avoid="y=0", end="y=0"))
    'the end is among the points to avoid, so only the empty walk is counted'
    """
    if model.has_only(_COVERED) and _counts_the_empty_walk(model) and _is_end_avoided(model):
        return "the end is among the points to avoid, so only the empty walk is counted"
    return why_no_arrival(model)


def arrival_note(model: Model) -> str | None:
    remark = arrival_remark(model)
    return remark and f"{remark.capitalize()}."


def _is_end_avoided(model: Model) -> bool:
    """Whether the end has points between the walls, and no step may land on any of them."""
    if model.open_points == EVERYWHERE:
        return False
    if None not in model.fixed_end:
        return not contains(model.open_points, tuple(value or 0 for value in model.fixed_end))
    anywhere = [side.normal for axis in orthant(model.dimension) for side in (axis, -axis)]

    def has_points(pieces: list[_Piece]) -> bool:
        return any(greatest_gain(model.start, anywhere, walls_of(piece), [0] * len(anywhere)) for piece in pieces)

    return not has_points(last_landings(model)) and has_points(convex_cover(all_of([model.end, within(model.walls)])))


def _counts_the_empty_walk(model: Model) -> bool:
    length = model.length.height(model.start) if model.length else 0
    return contains(model.end, model.start) and length >= 0 and length % model.every == 0


def last_landings(model: Model) -> list[_Piece]:
    return convex_cover(all_of([model.end, model.landing_points]))


def _is_in_reach(model: Model, steps: list[Point], piece: _Piece) -> bool:
    walls = [*walls_of(piece), *([model.length] if model.length else [])]
    return greatest_gain(model.start, steps, walls, [0] * len(steps)) is not None


def meets_lattice(model: Model, steps: Sequence[Point], piece: _Piece, every: int) -> bool:
    """Whether whole steps, forwards or backwards, satisfy the equations at a length that is a multiple of `every`."""
    planes, length = [part.form for part in piece if part.relation == "="], model.length
    moves = [[*(plane.along(step) for plane in planes), length.along(step) if length else 1] for step in steps]
    start = [*(plane.height(model.start) for plane in planes), length.height(model.start) if length else 0]
    return is_whole_combination(start, [*moves, [*[0] * len(planes), every]])
