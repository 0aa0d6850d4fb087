"""The plane with a wedge cut out, such as three quadrants: the one region that is not convex and has a theorem.

In two dimensions Denisov and Wachtel's law holds in any cone. If the wedge has the angle theta, once the steps are made
uncorrelated, the harmonic function has the degree p = pi / (2 pi - theta). rho is that of the whole plane. A free end
is covered only without drift: with it, the walks may escape along either wall.
"""

from dataclasses import replace
from operator import mul
from typing import NamedTuple

from gpuwalks.budget import Deadline, NotCovered
from gpuwalks.models.model import Feature, Model
from gpuwalks.models.point_sets import NOWHERE, Union, compared, contains, walls_of
from gpuwalks.models.simplify import simplified
from gpuwalks.models.space import Wall, rank
from gpuwalks.theory.forms import Form, Forms, forms_of

_COVERED = frozenset({Feature.WEIGHTS, Feature.HOLES, Feature.END_PLANES, Feature.EVERY})


class Notch(NamedTuple):
    plane: Forms  # of the same walks without the wedge
    sides: tuple[Form, Form]


def notch_of(given: Model, deadline: Deadline) -> Notch | None:
    """None for a region of another kind. Raises NotCovered if a further hypothesis fails.

    A step that raises one side leads from any point of that side far from the wedge, so no search is needed.
    """
    model = simplified(given)
    if model.dimension != 2 or model.walls or not model.has_only(_COVERED):
        return None
    parts = model.open_points.parts if isinstance(model.open_points, Union) else ()
    walls = walls_of(parts)
    if tuple(map(compared, walls)) != parts or len(walls) != 2 or rank([wall.normal for wall in walls]) != 2:
        return None
    is_fixed = None not in model.fixed_end
    points = [model.start, *([tuple(value or 0 for value in model.fixed_end)] if is_fixed else [])]
    if not all(contains(model.open_points, point) for point in points) or (model.end_planes and not is_fixed):
        raise NotCovered(
            "round a wedge, the law needs a start in the region, and an end that is free or one point there"
        )
    weights = model.whole_weights
    first, second = (Form(tuple(map(wall.along, weights)), wall.height(model.start)) for wall in walls)
    if not lie_in_no_half_plane(list(weights)):
        raise NotCovered("round a wedge, the law needs steps that lie in no half-plane")
    if not is_fixed and any(sum(map(mul, weights.values(), side.moves)) for side in (first, second)):
        raise NotCovered("round a wedge, the law is known for a free end only if the steps have no drift")
    return Notch(forms_of(replace(model, avoid=NOWHERE), deadline.check), (first, second))


def lie_in_no_half_plane(steps: list[tuple[int, ...]]) -> bool:
    """If one holds them, so does one with a step on its edge."""
    normals = [Wall((sign * y, -sign * x)) for x, y in steps if x or y for sign in (1, -1)]
    return bool(normals) and all(min(map(normal.along, steps)) < 0 for normal in normals)
