"""The estimate of `guess`: each digit against a known law, and none where the law is another."""

import random
from decimal import Decimal
from fractions import Fraction
from math import comb

import pytest
from flint import arb, ctx, fmpq, fmpz
from sympy import primerange

import gpuwalks
from gpuwalks.algebra.numbers import all_to_flint
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.reports import exports, terminal
from gpuwalks.stages.given_estimate import estimate_given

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


@pytest.mark.parametrize("count", [40, 150])
@pytest.mark.parametrize(
    "factor",
    [
        lambda n: 1 + 1 / n.sqrt(),
        lambda n: 1 + 30 / n.root(10),
        lambda n: 1 + n ** -arb(2).sqrt(),
        lambda n: 1 + n.log() / n,
        lambda n: 1 + n.cos() / n**2,
        lambda n: 1 + (arb(999) / 1000) ** n,
        lambda n: 1 + 1000 * (arb(99) / 100) ** n,
    ],
)
def test_corrections_leave_the_digits_right(factor, count):
    try:
        estimate = estimate_given(sampled(lambda n: 3**n * (1 + 2 / n) * factor(n) / n, count), 1, Deadline())
    except NotFound:
        return
    found = estimate["rho"], estimate["alpha"], *(estimate["kappa"] or ())
    assert all(digits is None or is_rounded(digits, truth) for digits, truth in zip(found, (3, -1, 1)))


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
    import mpmath

    with mpmath.workdps(200):
        factors = {n: 1 + mpmath.mpf(n % 11 == 0) / 10**power for n in range(1, 151)}
        terms = [Fraction(int(10**100 * mpmath.pi**n * factor), 10**100) for n, factor in factors.items()]
    found = gpuwalks.guess(terms, offset=1).estimate
    for kappa in (found and found["kappa"]) or ():
        assert len(kappa.partition(".")[2]) < power
