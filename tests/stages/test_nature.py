"""Algebraic or transcendental, and minimal or not, against what is known by construction or by theorem."""

from fractions import Fraction
from itertools import islice
from math import comb, factorial, lcm, prod

import pytest
from known_nature import false_statements, make_case

import gpuwalks
from gpuwalks.guessing import shapes
from gpuwalks.modular import primes
from gpuwalks.reports.phrases import headline


def guess(term, count, offset=0):
    return gpuwalks.guess([term(n) for n in range(offset, offset + count)], offset, budget=0)


def hypergeometric(top, bottom):
    """The coefficients of the series with these parameters, where 1 is among the lower ones."""

    def term(n):
        upper, lower = (prod(Fraction(a) + k for a in side for k in range(n)) for side in (top, bottom))
        return Fraction(upper) / lower

    return term


@pytest.mark.parametrize("seed", range(40))
def test_inputs_of_known_nature(seed):
    """tests/thorough runs thousands, and larger ones."""
    case = make_case(seed, 16)
    result = case.run(0.5 * (seed % 3 == 0))
    assert not false_statements(case, result), case.name
    assert result.minimal and result.verdict != "undecided", case.name


@pytest.mark.parametrize(
    ("term", "count", "offset", "degree"),
    [
        (lambda n: comb(2 * n, n) // (n + 1), 400, 100, 2),
        (lambda n: comb(n + 56, 56) ** 2, 400, 0, 1),
        (lambda n: Fraction(comb(6 * n, 3 * n), n + 8), 300, 0, 8),
        (lambda n: comb(2 * n, n) * comb(n + 40, 40), 400, 0, 2),
        (lambda n: comb(120, n) ** 2, 121, 0, 1),
    ],
)
def test_large_gaps_of_the_exponents_do_not_make_a_series_transcendental(term, count, offset, degree):
    result = guess(term, count, offset)
    assert (result.verdict, result.algebraic.order, result.recurrence.order) == ("algebraic", degree, 1)
    assert result.sieves["p_curvature"].evidence["points_to_algebraic"] is not False


def test_a_far_start_on_a_half_line_is_algebraic():
    result = gpuwalks.pipeline("-1,3", start=60, budget=0)
    assert (result.verdict, result.algebraic.order) == ("algebraic", 4)


@pytest.mark.parametrize("constant", [lcm(*range(1, 260)), prod(islice(primes(62), 5))], ids=["small", "large"])
def test_no_prime_hides_a_logarithm(constant):
    result = guess(lambda n: n and (n == 2) + Fraction(constant, n), 200)
    assert (result.verdict, result.verdict_basis, result.minimal) == ("transcendental", "logarithm", True)


@pytest.mark.parametrize("power", [24, 150])
def test_minimal_means_minimal(power):
    result = guess(lambda n: comb(n + power, power) ** 2, 60)
    assert (result.differential.order, result.differential.degree, result.minimal) == (1, power + 1, True)


def test_an_irregular_operator_is_minimized_too():
    """Kummer's equation has a small degree, but its series is a Laguerre polynomial, or exp(t) times one."""
    polynomial = guess(hypergeometric([-70], [1, 1]), 40)
    assert (polynomial.verdict, polynomial.differential.order, polynomial.algebraic.degree) == ("algebraic", 1, 70)
    product = guess(hypergeometric([71], [1, 1]), 40)
    assert (product.verdict, product.differential.order, product.minimal) == ("transcendental", 1, True)
    bessel = guess(lambda n: Fraction(1, factorial(n) ** 3), 40)
    assert (bessel.verdict_basis, bessel.differential.order, bessel.minimal) == ("no G-series", 3, True)


def test_the_order_of_a_recurrence_gives_way_to_its_degree():
    """A row of Delannoy numbers is a polynomial in n."""
    result = guess(lambda n: sum(comb(40, k) * comb(n, k) * 2**k for k in range(41)), 60)
    assert (result.recurrence.order, result.recurrence.degree) == (1, 40)


def test_a_verdict_by_the_p_curvature_is_called_a_conjecture():
    result = guess(hypergeometric([Fraction(1, 7), Fraction(2, 7)], [Fraction(1, 2), 1]), 40)
    assert (result.verdict, result.verdict_basis, result.minimal) == ("transcendental", "p-curvature", True)
    assert "is a conjecture" in result.notes[0] and "p-curvature" in headline(result)


def test_a_sum_of_two_high_roots_is_not_called_transcendental():
    def root(degree, scale, n):
        return prod((Fraction(1, degree) - k) * scale for k in range(n)) / Fraction(factorial(n))

    result = guess(lambda n: root(1009, -4, n) + root(1013, -3, n), 40)
    assert result.verdict == result.to_dict()["verdict"] == "undecided"


@pytest.mark.parametrize(("power", "basis"), [(1, "polynomial modulo a prime"), (2, "no polynomial")])
def test_equations_modulo_a_prime_have_no_nature(power, basis):
    result = gpuwalks.guess([comb(2 * n, n) ** power % 1009 for n in range(60)], modulus=1009)
    assert (result.verdict, result.verdict_basis) == ("modular", basis)


def test_where_nothing_decides_the_headline_says_so(monkeypatch):
    monkeypatch.setattr(shapes, "_MAX_PRODUCTS", 10**4)
    monkeypatch.setattr(shapes, "MAX_TERMS", 128)
    result = guess(lambda n: comb(n + 150, 150) ** 2, 60)
    assert (result.minimal, result.verdict, result.verdict_basis) == (None, "undecided", "no polynomial")
    assert (
        "undecided" in headline(result) and "undecided" in repr(result) and "transcendental (" not in headline(result)
    )
