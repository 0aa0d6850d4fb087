"""Logarithms by Frobenius' method, against the classical criteria."""

from fractions import Fraction
from math import lcm

import pytest

from gpuwalks import DifferentialOperator
from gpuwalks.algebra.logarithms import has_logarithm, logarithm_powers
from gpuwalks.budget import Deadline, OutOfTime


def gauss(a, b, c):
    scale = lcm(*(Fraction(value).denominator for value in (a * b, a + b, c)))
    return DifferentialOperator([[-a * b * scale], [c * scale, -(a + b + 1) * scale], [0, scale, -scale]])


@pytest.mark.parametrize("gap", [1, 7, 400])
def test_logarithms_of_the_hypergeometric_equation(gap):
    """With c = 1 - gap, there is none at 0 just where a or b is one of 0, -1, ..., 1 - gap."""
    for a, expected in ((Fraction(1, 3), True), (1 - gap, False), (-gap, True), (0, False), (1, True)):
        operator = gauss(a, Fraction(1, 5), 1 - gap)
        [zero] = [point for point in operator.singular_points() if point.name == "0"]
        assert has_logarithm(operator.polynomials, zero) is expected
        assert logarithm_powers(operator.polynomials, zero) == [1 + expected]


@pytest.mark.parametrize("power", [1, 2, 5])
def test_logarithms_at_irrational_points(power):
    """The integral of g'/g^(k+1) has none at the roots of g; with a 1 added to g' it has."""
    g = DifferentialOperator([[1, -1, 0, -3]]).polynomials[0]
    for top, expected in ((g.derivative(), False), (g.derivative() + 1, True)):
        operator = DifferentialOperator([[], (power + 1) * top * g.derivative() - top.derivative() * g, top * g])
        [point] = [point for point in operator.singular_points() if point.factor.degree() == 3]
        assert has_logarithm(operator.polynomials, point) is expected


def test_a_long_run_between_two_exponents_can_be_stopped():
    operator = DifferentialOperator([[-1], [-(10**6)], [0, 1]])  # the exponents 0 and 10^6 + 1 at 0
    with pytest.raises(OutOfTime):
        has_logarithm(operator.polynomials, operator.singular_points()[0], Deadline(0).check)
