"""What is guessed modulo a prime must hold past the next powers of that prime."""

import random
from functools import cache
from math import comb

import pytest
from flint import fmpq, nmod_poly

import gpuwalks

LENGTH = 1400  # past 11^3, 2^10 and 1009
PRIMES = [2, 3, 5, 7, 11, 13, 31, 101, 127, 257, 503, 1009]
BINOMIALS = {
    "Catalan": lambda n: comb(2 * n, n) // (n + 1),
    "central": lambda n: comb(2 * n, n),
    "ternary trees": lambda n: comb(3 * n, n) // (2 * n + 1),
    "even central": lambda n: comb(4 * n, 2 * n),
    "squares": lambda n: comb(2 * n, n) ** 2,
    "Lucas": lambda n: comb(6 * n, 3 * n) * comb(3 * n, n),
    "Kreweras excursions": lambda n: 4**n * comb(3 * n, n) // ((n + 1) * (2 * n + 1)),
    "simple walks": lambda n: comb(n, n // 2) * comb(n + 1, (n + 1) // 2),
}


@cache
def known(name):
    return [BINOMIALS[name](n) for n in range(LENGTH)]


@cache
def root(top, bottom):
    """(1 - bottom^2 t)^(-top/bottom), whose terms are integers."""
    terms = [fmpq(1)]
    for n in range(LENGTH - 1):
        terms.append(terms[-1] * (n * bottom + top) * bottom / (n + 1))
    return list(map(int, terms))


def pole(order):
    return [comb(n + order - 1, n) for n in range(LENGTH)]


def guessed(terms, count, prime):
    """The result from the first terms, once all of them are seen to satisfy it."""
    terms = [term % prime for term in terms]
    result = gpuwalks.guess(terms[:count], modulus=prime)
    series = nmod_poly(terms, prime)
    if result.algebraic:
        total = nmod_poly([], prime)
        for row in reversed(result.algebraic.coefficients):
            total = total.mul_low(series, len(terms)) + nmod_poly(list(row), prime)
        assert total == 0, (count, prime)
    if result.differential:
        assert not any(value % prime for value in result.differential.apply(terms)), (count, prime)
    if recurrence := result.recurrence:
        assert not any(value % prime for value in recurrence.apply(terms)[recurrence.valid_from :]), (count, prime)
    return result


def test_no_polynomial_is_given_while_a_pole_and_a_root_have_the_same_terms():
    scaled = [term * 25**n % 101 for n, term in enumerate(pole(41)[:101])]
    assert scaled == [term % 101 for term in root(3, 5)[:101]]
    early = guessed(pole(41), 95, 101)
    assert early.algebraic is None and early.differential.order == 1
    fraction = guessed(pole(41), 400, 101).algebraic
    assert (fraction.order, fraction.degree) == (1, 41)
    assert guessed(pole(41), 160, 13).differential.order == 1


def with_powers_of_two(terms):
    return [term + 2**n for n, term in enumerate(terms)]


@pytest.mark.parametrize("seed", range(8))
def test_equations_outlast_the_next_power(seed):
    rng, found = random.Random(seed), 0
    for _ in range(20):
        exponent = rng.choice([(1, 2), (-1, 2), (3, 2), (1, 3), (2, 3), (1, 4), (3, 4), (1, 5), (1, 6)])
        terms = rng.choice([pole(rng.randint(1, 100)), root(*exponent), known(rng.choice(list(BINOMIALS)))])
        if rng.random() < 0.3:
            terms = [term + 1 for term in terms]
        found += guessed(terms, rng.randint(20, 250), rng.choice(PRIMES)).verdict != "no-equation"
    assert found >= 10


@pytest.mark.parametrize(
    ("terms", "count", "prime"),
    [
        (lambda: pole(51), 68, 101),  # looks like a square root
        (lambda: root(1, 3), 90, 101),  # looks like a pole of order 34
        (lambda: root(-5, 3), 95, 101),  # like one of order 32
        (lambda: root(4, 5), 50, 101),  # like one of order 21
        (lambda: with_powers_of_two(pole(50)), 95, 101),  # like a square root and a pole
        (lambda: with_powers_of_two(pole(60)), 110, 11),
        (lambda: with_powers_of_two(pole(61)), 100, 5),
        (lambda: pole(41), 30, 37),  # looks like one of order 4
        (lambda: pole(337), 900, 1009),  # both the pole and a root show
        (lambda: root(1, 12), 40, 1009),  # its own recurrence leads to a pole
        (lambda: pole(68), 135, 101),  # the square of a false polynomial
        (lambda: root(1, 5), 224, 2),  # looks like a polynomial of degree 51
        (lambda: known("Lucas")[1:], 126, 503),  # has a false operator of a lower order
    ],
)
def test_look_alikes(terms, count, prime):
    guessed(terms(), count, prime)


@pytest.mark.parametrize(
    ("name", "count", "prime", "order"),
    [
        ("Catalan", 150, 101, 2), ("Catalan", 30, 211, 2), ("Catalan", 100, 3, 2), ("central", 100, 7, 2),
        ("central", 150, 101, 2), ("central", 30, 211, 2), ("central", 30, 257, 2), ("even central", 400, 257, 4),
        ("ternary trees", 160, 101, 3), ("ternary trees", 300, 2, 3), ("squares", 200, 5, 4),
        ("Kreweras excursions", 60, 307, 3),
    ],
)  # fmt: skip
def test_small_polynomials_are_still_found(name, count, prime, order):
    assert guessed(known(name), count, prime).algebraic.order == order
