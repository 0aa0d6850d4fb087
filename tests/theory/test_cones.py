"""The degree of a cone's harmonic function, against closed forms and published eigenvalues."""

from math import acos, cos, pi, sqrt

import numpy as np
import pytest

from gpuwalks.budget import Deadline
from gpuwalks.theory.cones import rough_degree


@pytest.mark.parametrize(
    ("angles", "degree"),
    [
        ((2 / 3, 2 / 3, 2 / 3), sqrt(5.159145642466542 + 1 / 4) - 1 / 2),
        ((3 / 4, 1 / 3, 1 / 2), sqrt(12.400051652843378 + 1 / 4) - 1 / 2),
        ((1 / 2, 1 / 3, 1 / 4), 9),
        ((1 / 2, 1 / 2, acos(0.9) / pi), 1 + pi / acos(0.9)),
    ],
)
def test_spherical_triangles(angles, degree):
    a, b, c = (-cos(pi * angle) for angle in angles)
    ball = rough_degree(np.array([[1, a, b], [a, 1, c], [b, c, 1]]), 0, Deadline())
    assert ball.contains(degree)
    assert ball.rad() < 1e-4
