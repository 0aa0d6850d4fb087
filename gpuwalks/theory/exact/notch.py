"""The plane with a wedge cut out, such as three quadrants: the one region that is not convex and has a theorem.

In two dimensions Denisov and Wachtel's law holds in any cone. If the wedge has the angle theta, once the steps are made
uncorrelated, the harmonic function has the degree p = pi / (2 pi - theta). rho is that of the whole plane. A free end
is covered only without drift: with it, the walks may escape along either wall.
"""

from dataclasses import dataclass, replace
from fractions import Fraction
from operator import mul

from flint import arb, ctx

from gpuwalks.budget import Deadline
from gpuwalks.models.model import Feature, Model
from gpuwalks.models.point_sets import NOWHERE, Union, compared, contains, walls_of
from gpuwalks.models.simplify import simplified
from gpuwalks.models.space import Wall, rank
from gpuwalks.theory.exact.angles import correlation, rational_angle
from gpuwalks.theory.exact.law import exact_minimum
from gpuwalks.theory.exact.point import CriticalPoint
from gpuwalks.theory.forms import Form, NoTheory
from gpuwalks.theory.growth import TiltedWalk, tilted_walk

_SOURCE = "Denisov and Wachtel, arXiv:1110.1254"

_COVERED = frozenset({Feature.WEIGHTS, Feature.HOLES, Feature.END_PLANES, Feature.EVERY})


@dataclass(frozen=True)
class Notch:
    """alpha is -1 - p for a fixed end, and -p/2 for a free one."""

    walk: TiltedWalk  # in the whole plane
    point: CriticalPoint
    sides: tuple[Form, Form]
    is_fixed: bool

    @property
    def theorem(self) -> str:
        case = "the end is fixed" if self.is_fixed else "the walks have no drift"
        return f"the region is a cone in the plane, and {case} ({_SOURCE})"

    def rational_alpha(self) -> Fraction | None:
        """None proves that it is irrational."""
        angle = rational_angle(self.point, *self.sides)
        if angle is None:
            return None
        return -1 - 1 / (2 - angle) if self.is_fixed else -1 / (2 - angle) / 2

    def alpha(self, bits: int) -> arb:
        with ctx.workprec(bits):
            degree = arb.pi() / (2 * arb.pi() - (-correlation(self.point, *self.sides, bits)).acos())
            return -1 - degree if self.is_fixed else -degree / 2


def notch_of(given: Model, deadline: Deadline) -> Notch | None:
    """None for a region of another kind. Raises NoTheory or NotFound if a further hypothesis fails.

    A step that raises one side leads from any point of that side far from the wedge, so no search is needed.

    >>> from gpuwalks import model
    >>> notch_of(model("simple", region="x>=0 or y>=0"), Deadline()).rational_alpha()
    Fraction(-1, 3)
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
        raise NoTheory("round a wedge, the law needs a start in the region, and an end that is free or one point there")
    weights = model.whole_weights
    first, second = (Form(tuple(map(wall.along, weights)), wall.height(model.start)) for wall in walls)
    if not _lie_in_no_half_plane(list(weights)):
        raise NoTheory("round a wedge, the law needs steps that lie in no half-plane")
    if not is_fixed and any(sum(map(mul, weights.values(), side.moves)) for side in (first, second)):
        raise NoTheory("round a wedge, the law is known for a free end only if the steps have no drift")
    walk = tilted_walk(replace(model, avoid=NOWHERE), deadline)
    return Notch(walk, exact_minimum(walk, deadline.check).point, (first, second), is_fixed)


def _lie_in_no_half_plane(steps: list[tuple[int, ...]]) -> bool:
    """If one holds them, so does one with a step on its edge."""
    normals = [Wall((sign * y, -sign * x)) for x, y in steps if x or y for sign in (1, -1)]
    return bool(normals) and all(min(map(normal.along, steps)) < 0 for normal in normals)
