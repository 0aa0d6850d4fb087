"""Factorization, against planted factors and against Beukers and Heckman's criterion for hypergeometric operators."""

import random
from fractions import Fraction
from math import prod

import pytest
from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.right_factors import factor_bounds
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.closed_forms.factoring import norton
from gpuwalks.closed_forms.factoring.substitutions import reflected, shifted, twisted
from gpuwalks.closed_forms.factors import factorize

D = DifferentialOperator([[], [1]])
GAUSS = DifferentialOperator([[-2], [9, -18], [0, 9, -9]])  # 2F1(1/3, 2/3; 1; t)
AIRY = DifferentialOperator([[0, -1], [], [1]])
BESSEL = DifferentialOperator([[0, 1], [1], [0, 1]])


def joined(parts):
    return prod(parts[1:], start=parts[0]).normalized()


def hypergeometric(upper, lower, scale=1, power=1):
    """The product of the theta + b, less scale t^power times that of the theta + a."""
    left, right = (
        prod(fmpq_poly([fmpq(a.numerator, a.denominator), fmpq(1, power)]) for a in side) for side in (lower, upper)
    )
    return DifferentialOperator.from_theta([left, *[fmpq_poly()] * (power - 1), -scale * right])


def irreducible(rng, order):
    """No upper parameter differs from a lower one by an integer. Those of one side often do, which gives logarithms."""
    upper = [Fraction(rng.choice([-5, -1, 1, 1, 3, 7]), 4) for _ in range(order)]
    lower = [Fraction(rng.choice([-3, -1, 0, 0, 2, 3]), 3) for _ in range(order)]
    return hypergeometric(upper, lower, rng.choice([-2, -1, 1, 1, 3]))


def lclm(first, second):
    """By Euclid's algorithm, with the cofactor of `first` carried along."""
    high, low, before, cofactor = first, second, DifferentialOperator([[1]]), DifferentialOperator([])
    while low:
        scale, quotient, rest = high.right_divide(low)
        high, low, before, cofactor = low, rest, cofactor, scale * before - quotient * cofactor
    return (cofactor * first).normalized()


def gauged(operator, gauge):
    """The operator whose solutions are `gauge` applied to those of `operator`: isomorphic, with apparent points."""
    return lclm(operator, gauge).right_divide(gauge)[1].normalized()


def pattern(operator, deadline=None):
    found = factorize(operator, deadline or Deadline())
    assert joined(found.factors) == operator.normalized()
    return sorted(factor.order for factor in found.factors), all(found.irreducible)


@pytest.mark.parametrize("seed", range(12))
def test_products(seed):
    rng = random.Random(seed)
    orders = [rng.randint(1, 4), rng.randint(2, 3), *rng.choice([[], [1], [2]])]
    assert pattern(joined([irreducible(rng, order) for order in orders])) == (sorted(orders), True)


@pytest.mark.parametrize("seed", range(6))
def test_sums(seed):
    rng = random.Random(seed)
    orders = [2, rng.randint(2, 3)]
    assert pattern(lclm(*(irreducible(rng, order) for order in orders))) == (orders, True)


@pytest.mark.parametrize("seed", range(20))
def test_hypergeometric_operators_split_exactly_where_parameters_differ_by_an_integer(seed):
    rng = random.Random(seed)
    order = rng.randint(2, 6)
    upper, lower = ([Fraction(rng.randint(-14, 14), rng.choice([2, 5, 7])) for _ in range(order)] for _ in range(2))
    orders, proved = pattern(hypergeometric(upper, lower))
    assert proved and (len(orders) > 1) == any((a - b).denominator == 1 for a in upper for b in lower)


@pytest.mark.parametrize("seed", range(4))
def test_apparent_points_change_nothing(seed):
    rng = random.Random(seed)
    gauge = DifferentialOperator([[rng.randint(1, 5), 1], [rng.randint(1, 5)]])
    assert pattern(gauged(irreducible(rng, 4), gauge)) == ([4], True)
    assert pattern(gauged(irreducible(rng, 2) * irreducible(rng, 2), gauge)) == ([2, 2], True)


@pytest.mark.parametrize("seed", range(25))
def test_no_product_is_called_irreducible(seed):
    """Random coefficients give irregular points, and exponents that are irrational or lie in the point's field."""
    rng = random.Random(seed)

    def part():
        rows = [[rng.randint(-3, 3) for _ in range(rng.randint(1, 3))] for _ in range(rng.randint(1, 2))]
        return DifferentialOperator([*rows, rng.choice([[1], [0, 1], [0, 0, 1], [0, 1, -1], [1, 0, 1], [0, 0, 0, 1]])])

    left, right = part(), part()
    operator = joined([left, right])
    assert norton.split(operator, Deadline()) is not True
    bounds = factor_bounds(operator)
    assert bounds is None or right.normalized().degree <= bounds[right.order].degree
    pattern(operator)


@pytest.mark.parametrize("seed", range(8))
def test_a_factor_is_found_from_either_side_of_every_class(seed):
    """Each class is a proof of its own, so each must see that a product splits."""
    rng = random.Random(seed)
    operator = joined([irreducible(rng, rng.randint(1, 3)), irreducible(rng, rng.randint(1, 3))])
    for point in operator.singular_points()[:-1]:
        for same in norton.classes_at(operator, point.factor):
            assert norton._split_by_classes(operator, [same], Deadline()) is not True


def test_repeated_and_isomorphic_factors():
    assert pattern(GAUSS * GAUSS) == ([2, 2], True)
    assert pattern(GAUSS * GAUSS * GAUSS) == ([2, 2, 2], True)
    assert pattern(lclm(GAUSS, twisted(GAUSS, [(X - 2, 1)]))) == ([2, 2], True)
    assert pattern(lclm(GAUSS, gauged(GAUSS, D))) == ([2, 2], True)


def test_singular_points_that_are_not_rational():
    third, half = Fraction(1, 3), Fraction(1, 2)
    first, second = (hypergeometric([half, half], [third, b], scale=2, power=3) for b in (Fraction(0), Fraction(1, 5)))
    operator = joined([first, second])
    classes = list(norton.classes_at(operator, fmpz_poly([-1, 0, 0, 2])))
    assert norton._split_by_classes(operator, classes, Deadline()) == second


def test_irrational_exponents():
    first = DifferentialOperator.from_theta([X**2 - 2, -(X**2 - 3)])
    second = DifferentialOperator.from_theta([X**3 - 2, X**3 - X - 1])
    assert pattern(second) == ([3], True)
    assert pattern(first * second) == pattern(second * first) == ([2, 3], True)


def test_irregular_points():
    assert pattern(AIRY) == pattern(BESSEL) == pattern(reflected(BESSEL)) == ([2], True)
    assert pattern(AIRY * BESSEL) == pattern(BESSEL * AIRY) == pattern(lclm(BESSEL, GAUSS)) == ([2, 2], True)
    assert pattern(DifferentialOperator([[-1], [], [1]])) == ([1, 1], True)
    steep = shifted(D, fmpq_poly([1, 2, 0, 0, 0, 3]), fmpq_poly([0, 0, 0, 1]))
    assert pattern(lclm(steep, shifted(GAUSS, fmpq_poly([0, 1]), fmpq_poly(1)))) == ([1, 2], True)


def test_factors_over_an_extension_only():
    sine = DifferentialOperator([[1], [], [1]])
    euler = DifferentialOperator.from_theta([X**2 - 2])
    conjugates = DifferentialOperator([[4], [0, 18, 0, 18], [9, 0, 18, 0, 9]])  # ((t - i) / (t + i))^(1/3)
    for operator in (sine, euler, conjugates):
        assert pattern(operator)[0] == [2] and norton.split(operator, Deadline()) is False
    assert pattern(conjugates) == ([2], True)  # over Q(t)


def test_a_bound_that_is_too_large_leaves_the_factor_open():
    far = hypergeometric([Fraction(-(10**6), 7), *[Fraction(1, 2)] * 3], [Fraction(0)] * 3 + [Fraction(10**6, 3)])
    found = factorize(far, Deadline(0.2))
    assert found.factors == (far,) and found.irreducible == (None,)


class Countdown(Deadline):
    seconds = float("inf")

    def __init__(self, checks):
        self.checks = checks

    def check(self):
        self.checks -= 1
        if self.checks < 0:
            raise OutOfTime


def test_what_was_found_outlives_the_deadline():
    operator = joined([irreducible(random.Random(1), 2), GAUSS, D])
    seen = {
        (tuple(orders), proved) for checks in range(60) for orders, proved in [pattern(operator, Countdown(checks))]
    }
    assert {((5,), False), ((1, 4), False), ((1, 2, 2), True)} <= seen
    assert all(orders == (1, 2, 2) for orders, proved in seen if proved)
