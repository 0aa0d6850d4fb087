"""The estimate of `guess`: each digit against a known law, and none where the law is another."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import comb

import pytest
from flint import arb, ctx, fmpq, fmpz
from sympy import primerange

import gpuwalks
from gpuwalks.algebra.numbers import all_to_flint
from gpuwalks.asymptotics.given_terms import estimate_given
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.reports import exports, terminal

OTTER_RHO, OTTER_KAPPA = Fraction("2.9557652856519949747148"), Fraction("0.4399240125710253040409")


def rooted_trees(count):
    trees, sums = [0, 1], [0] * count
    for n in range(1, count - 1):
        for multiple in range(n, count, n):
            sums[multiple] += n * trees[n]
        trees.append(sum(sums[k] * trees[n - k + 1] for k in range(1, n + 1)) // n)
    return trees


def sampled(law, count):
    """From n = 1 on, to 600 bits."""
    with ctx.workprec(600):
        return [fmpq(m) * fmpq(2) ** int(e) for m, e in (law(arb(n)).mid().man_exp() for n in range(1, count + 1))]


def is_rounded(digits, truth):
    return 2 * abs(Fraction(digits) - Fraction(truth)) <= Fraction(10) ** Decimal(digits).as_tuple().exponent


@pytest.mark.parametrize(("weights", "scale"), [([1], 1), ([1, -1], 1), ([1], 7), ([2, 0, -3], 1)])
def test_unlabelled_trees(weights, scale):
    terms = [Fraction(weights[n % len(weights)] * term, scale**n) for n, term in enumerate(rooted_trees(300))]
    estimate = gpuwalks.guess(terms[2:], 2).estimate
    assert is_rounded(estimate["rho"], OTTER_RHO / scale) and len(estimate["rho"]) > 6
    assert is_rounded(estimate["alpha"], "-3/2")
    for digits, weight in zip(estimate["kappa"], weights, strict=True):
        assert is_rounded(digits, weight * OTTER_KAPPA)


def test_a_walk_that_is_not_d_finite():
    model = gpuwalks.model("W,E,NE,SW,S", end="origin")
    growth = gpuwalks.pipeline(model, 60, budget=5).growth
    estimate = gpuwalks.guess(gpuwalks.count(model, 300)).estimate
    assert is_rounded(estimate["rho"], growth["rho_decimal"]) and is_rounded(estimate["alpha"], growth["alpha_decimal"])


CORRECTIONS = {
    "none": lambda n: 1,
    "square root": lambda n: 1 + 1 / n.sqrt(),
    "tenth root": lambda n: 1 + 30 / n.root(10),
    "irrational power": lambda n: 1 + n ** -arb(2).sqrt(),
    "small irrational power": lambda n: 1 + n ** -arb(10).sqrt(),
    "logarithm": lambda n: 1 + n.log() / n,
    "small logarithm": lambda n: 1 + n.log() / n**3,
    "alternating": lambda n: 1 + (arb.pi() * n).cos() / n,
    "wave": lambda n: 1 + n.cos() / n**2,
    "far pole": lambda n: 1 + 2**-n,
    "near pole": lambda n: 1 + (arb(999) / 1000) ** n,
    "heavy near pole": lambda n: 1 + 1000 * (arb(99) / 100) ** n,
}


def corrected(name, count):
    """The estimate for 3^n / n, with corrections."""
    return estimate_given(sampled(lambda n: 3**n * (1 + 2 / n) * CORRECTIONS[name](n) / n, count), 1, Deadline())


def places(digits):
    return len(digits.partition(".")[2])


@pytest.mark.parametrize(
    ("name", "count", "least_places"),
    [
        ("none", 40, 4),
        ("none", 150, 12),
        ("square root", 150, 6),
        ("irrational power", 150, 1),
        ("small irrational power", 40, 1),
        ("small irrational power", 150, 3),
        ("small logarithm", 40, 1),
        ("small logarithm", 150, 2),
        ("alternating", 150, 10),
        ("far pole", 150, 6),
    ],
)
def test_corrections_leave_the_digits_right(name, count, least_places):
    estimate = corrected(name, count)
    for digits, truth in zip((estimate["rho"], estimate["alpha"], *estimate["kappa"]), (3, -1, 1), strict=True):
        assert is_rounded(digits, truth)
        assert places(digits) >= least_places


def test_a_slow_correction_leaves_digits_of_rho_and_alpha_only():
    estimate = corrected("logarithm", 600)
    assert (estimate["rho"], estimate["alpha"], estimate["kappa"]) == ("3.000", "-1.0", None)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("square root", 40),
        ("irrational power", 40),
        *product(["tenth root", "logarithm", "wave", "near pole", "heavy near pole"], [40, 150]),
    ],
)
def test_a_correction_that_the_terms_do_not_outlast_gets_no_digits(name, count):
    with pytest.raises(NotFound, match="do not settle"):
        corrected(name, count)


OTHER_LAWS = {
    "partitions": lambda count: [fmpz(n).partitions_p() for n in range(count)],
    "primes": lambda count: list(primerange(2000))[:count],
    "Bell": lambda count: [fmpz.bell_number(n) for n in range(count)],
    "log": lambda count: sampled(lambda n: 2**n * (n.log() + 30), count),
    "waves": lambda count: sampled(lambda n: 2**n * (2 + n.cos()), count),
    "steps": lambda count: [comb(2 * n, n) * n.bit_length() for n in range(count)],
    "two growths": lambda count: [comb((2 + n % 2) * n, n) for n in range(count)],
    "two exponents": lambda count: [comb(2 * n, n) * n ** (n % 2) for n in range(count)],
    "noise": lambda count: [3**n * (10**6 + random.Random(n).randrange(99)) for n in range(count)],
    "zeros": lambda count: [1] * (count // 2) + [0] * (count // 2),
}


@pytest.mark.parametrize("name", OTHER_LAWS)
def test_another_law_gets_no_digits(name):
    for count in (8, 45, 200):
        with pytest.raises(NotFound):
            estimate_given(all_to_flint(OTHER_LAWS[name](count)), 1, Deadline())


def test_the_reports_give_the_digits_or_the_reason():
    result = gpuwalks.guess(rooted_trees(200))
    assert "rho = 2.95576" in terminal.report(result) and "rho = 2.95576" in exports.export(result, "latex")
    primes = list(primerange(500))
    assert "do not settle" in gpuwalks.guess(primes).missing["estimate"]
    assert gpuwalks.guess(primes, budget=0).missing == {}


@pytest.mark.parametrize("power", [3, 6, 9])
def test_a_bump_between_the_fitted_terms_limits_the_digits(power):
    terms = sampled(lambda n: arb.pi() ** n * (1 + arb(n.unique_fmpz() % 11 == 0) / 10**power), 150)
    [kappa] = estimate_given(terms, 1, Deadline())["kappa"]
    assert is_rounded(kappa, 1)
    assert power - 2 <= places(kappa) < power
