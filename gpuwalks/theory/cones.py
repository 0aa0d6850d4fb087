"""The degree of the positive harmonic function of an orthant, for correlated Brownian motion.

That function is homogeneous and vanishes on the walls. If its degree is p, the motion stays inside for a time n with a
chance like n^(-p/2). A change of coordinates makes the motion standard and the orthant another cone, in which two walls
with correlation c meet at the angle acos(-c). A wedge has p = pi/angle. For three walls, p (p + 1) is the first
Dirichlet eigenvalue of the triangle that the cone cuts from the sphere.
"""

from collections.abc import Iterator

import numpy as np
from flint import arb, arb_mat

from gpuwalks.budget import Deadline, NotFound
from gpuwalks.theory.perron import Floats
from gpuwalks.theory.triangle.eigenvalue import eigenvalues

PARALLEL = "the walls are too nearly parallel"

_THINNEST = 0.02  # the least eigenvalue of three walls' correlations; a thinner triangle is too sensitive to them
_MOST_ERROR = 1e-9  # of those correlations; it moves the eigenvalue by well under the slack
_SLACK = 1e-6  # relative to the degree, for that and again for the solver


def correlations(covariance: Floats) -> Floats:
    deviations = np.sqrt(np.diag(covariance))
    return covariance / np.outer(deviations, deviations)


def triangle_degrees(correlation: arb_mat, deadline: Deadline) -> Iterator[arb]:
    """Ever smaller balls, for three walls. Raises NotFound after the last."""
    for eigenvalue in eigenvalues(correlation, deadline):
        yield (eigenvalue + 0.25).sqrt() - 0.5
    raise NotFound(PARALLEL)


def rough_degree(correlation: Floats, error: float, deadline: Deadline) -> arb:
    """For two or three walls, whose correlations are known to `error`. With three it is an estimate, not a bound.

    A correlation of 1/2 makes an angle of 2 pi/3, and the harmonic function of the plain octant is xyz:

    >>> [rough_degree(c, 0, Deadline()).str(5, radius=False) for c in (np.array([[1, 0.5], [0.5, 1]]), np.eye(3))]
    ['1.5000', '3.0000']
    """
    if len(correlation) == 2 and abs(correlation[0, 1]) + error < 1:
        return arb.pi() / arb(-correlation[0, 1], error).acos()
    if error > _MOST_ERROR or np.linalg.eigvalsh(correlation)[0] < _THINNEST:
        raise NotFound(f"{PARALLEL} to give alpha")
    balls = triangle_degrees(arb_mat(correlation.tolist()), deadline)
    return next(ball for ball in balls if ball.rad() < _SLACK * ball).mid() * arb(1, 2 * _SLACK)
