"""The cells that matter, as a polytope whose faces move linearly with the length.

A cell matters if a walk can have reached it, and can still reach the goal. Faces of the first kind never move inwards,
and those of the second never outwards. So a cell that is left out has either never been written, and is zero, or can
never again affect a term. Any subset of the faces gives right counts; more of them save work.
"""

from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.planning.packing import FREE, SINK
from gpuwalks.counting.planning.unpacking import Geometry
from gpuwalks.models.space import Point

_MOST_CORNERS = 32  # all triples of them are tried as faces
_PROBES = np.array(list(product((-1, 0, 1), repeat=3)))  # directions in which to look for corners, among more points


class Face(NamedTuple):
    """normal . point <= bound + rate * length."""

    normal: Point
    bound: int
    rate: int
    holds_in_sinks: bool


def goal_faces(geometry: Geometry) -> list[Face]:
    """The cuts on every set of axes, and the floors under fixed ends."""
    last = geometry.terms - 1
    faces = []
    for mask in product(*((0, 1) if axis.up + axis.down else (0,) for axis in geometry.axes)):
        if any(mask):
            fall = max(sum(max(0, -move) for move, chosen in zip(step, mask) if chosen) for step, _ in geometry.steps)
            goal = sum(axis.goal for axis, chosen in zip(geometry.axes, mask) if chosen)
            faces.append(Face(mask, goal + fall * last, -fall, holds_in_sinks=True))
    for k, axis in enumerate(geometry.axes):
        if axis.end not in (FREE, SINK):
            downwards = tuple(-int(i == k) for i in range(3))
            faces.append(Face(downwards, axis.up * last - axis.end, -axis.up, holds_in_sinks=True))
    return faces


def reach_faces(geometry: Geometry) -> list[Face]:
    """The faces of start + length * hull, where the hull is that of the steps and of standing still.

    A free last axis has no lower faces, since its cells hold the walks from there up.
    """
    points = np.array([(0, 0, 0), *(step for step, _ in geometry.steps)], np.int64)
    start = np.array([axis.start for axis in geometry.axes], np.int64)
    faces = []
    for normal in _normals(points):
        is_lower = normal[-1] < 0 and geometry.axes[-1].end == FREE
        face = Face(normal, int(start @ normal), int((points @ normal).max()), holds_in_sinks=False)
        always_holds = max(normal) <= 0 <= face.bound
        if not is_lower and not always_holds:
            faces.append(face)
    return faces


@lru_cache(maxsize=16)
def all_faces(geometry: Geometry) -> list[Face]:
    """Those on many axes come first, as they rule out the most rows."""
    return sorted(goal_faces(geometry) + reach_faces(geometry), key=lambda face: face.normal.count(0))


def _normals(points: NDArray[np.int64]) -> list[Point]:
    """The outer normals of the hull of some points, and of its shadows along the axes.

    >>> square = np.array([(0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)])
    >>> [normal for normal in _normals(square) if min(normal) >= 0]
    [(0, 0, 1), (0, 1, 0), (0, 1, 1), (1, 0, 0)]
    """
    if len(points) > _MOST_CORNERS:
        points = points[np.unique((points @ _PROBES.T).argmax(axis=0))]
    count = len(points)
    units = np.eye(3, dtype=np.int64)
    # A plane goes through a point and two more, or runs along an axis in place of the last, or along two.
    through = np.vstack([points, units])
    triples = np.array([triple for triple in combinations(range(count + 3), 3) if triple[0] < count])
    anchors = through[triples[:, 0]]
    sides = [through[column] - anchors * (column < count)[:, None] for column in triples.T[1:]]
    normals = np.cross(*sides)
    normals, anchors = np.vstack([normals, -normals]), np.vstack([anchors, anchors])
    outer = normals.any(axis=1) & ((normals @ points.T).max(axis=1) == (normals * anchors).sum(axis=1))
    normals = normals[outer] // np.gcd.reduce(normals[outer], axis=1)[:, None]
    return sorted(set(map(tuple, normals.tolist())))


def row_lengths(
    geometry: Geometry, length: NDArray[np.float64], x: NDArray[np.float64], y: NDArray[np.float64]
) -> NDArray[np.float64]:
    """About how many cells matter in the rows at (x, y), away from the sinks. The arguments broadcast."""
    z = geometry.axes[-1]
    low = np.zeros(np.broadcast_shapes(length.shape, x.shape, y.shape))
    high = low + z.top
    for (a, b, c), bound, rate, _ in all_faces(geometry):
        room = bound + rate * length - a * x - b * y
        if c > 0:
            high = np.minimum(high, room / c)
        elif c < 0:
            low = np.maximum(low, room / c)
        else:
            high = np.where(room < 0, -1, high)
    return np.where(high < low, 0, (high - low) / z.stride + 1)
