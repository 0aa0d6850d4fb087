"""Constants far below any fixed precision, against mpmath's Gamma; and the standing of a law that rests on a zero."""

import random
from dataclasses import replace
from fractions import Fraction
from math import comb, factorial, prod

import mpmath
import pytest
from formulas import close

import gpuwalks
from gpuwalks import DifferentialOperator
from gpuwalks.asymptotics import laws
from gpuwalks.asymptotics.doubt import exponent_bits
from gpuwalks.reports import exports, terminal
from gpuwalks.reports.asymptotic_statements import GUESSED_TITLE
from gpuwalks.reports.html import page


def product(n, c, power=2):
    return prod(Fraction(k**power) / (k**power + c) for k in range(1, n + 1))


def limit(c, power=2):
    """Of `product`: that of Gamma(1 - r) over the roots r of k^power + c."""
    c = mpmath.mpf(c.numerator) / c.denominator
    return mpmath.fprod(mpmath.gamma(1 - mpmath.root(mpmath.mpc(-c), power, k)) for k in range(power)).real


def assert_digits(decimal, right):
    with mpmath.workdps(80):
        assert abs(mpmath.mpf(decimal) / right() - 1) < 1e-38


def trinomial(n):
    return sum(comb(n, 2 * k) * comb(2 * k, k) for k in range(n // 2 + 1))


def harmonic(n):
    return sum(Fraction(1, k) for k in range(1, n + 1))


@pytest.mark.parametrize(
    ("term", "count", "rho", "alpha", "kappa"),
    [
        (lambda n: comb(2 * n, n) + 4**n * product(n, 10**4), 100, "4", "0", lambda: limit(10**4)),
        (lambda n: 1 + n * product(n, 10**4), 80, "1", "1", lambda: 100 * mpmath.pi / mpmath.sinh(100 * mpmath.pi)),
        (lambda n: 1 + n * product(n, 10**14), 80, "1", "1", lambda: limit(10**14)),
        (lambda n: 2**n + 3**n * product(n, Fraction(10**7, 3)), 80, "3", "0", lambda: limit(Fraction(10**7, 3))),
        (lambda n: 1 + n * product(n, -(10**6) - 1), 80, "1", "1", lambda: limit(-(10**6) - 1)),
        (lambda n: 1 + n * product(n, 10**8, 3), 120, "1", "1", lambda: limit(10**8, 3)),
        (lambda n: product(n, 2) + n * product(n, 10**6), 160, "1", "1", lambda: limit(10**6)),
        (lambda n: trinomial(n) + 3**n * product(n, 10**8), 160, "3", "0", lambda: limit(10**8)),
        (lambda n: harmonic(n) + n * product(n, 10**8), 150, "1", "1", lambda: limit(10**8)),
    ],
    ids=["central", "one", "huge", "fraction", "negative", "cubic", "two products", "trinomial", "harmonic"],
)
def test_a_tiny_summand_gives_the_growth(term, count, rho, alpha, kappa):
    law = gpuwalks.guess([term(n) for n in range(count)], budget=5).asymptotics
    assert (law["rho"], law["alpha"], law["beta"], law["kappa_exact"]) == (rho, alpha, 0, [None])
    assert (law["zero_to_digits"], law["standing"]) == (None, "follows")
    assert_digits(law["kappa"][0], kappa)


def test_a_tiny_summand_beside_factorials():
    form = gpuwalks.guess([factorial(n) * (1 + n * product(n, 10**6)) for n in range(100)], budget=5).asymptotic_form
    assert (form["factorial"], form["terms"][0]["alpha"], form["standing"]) == ("1", "1", "follows")
    assert_digits(form["terms"][0]["waves"][0]["amplitude"]["decimal"], lambda: limit(10**6))


def test_a_summand_is_not_taken_for_the_fastest_where_the_rest_outgrows_it():
    law = gpuwalks.guess([n * trinomial(n) + 3**n * product(n, 20) for n in range(180)], budget=20).asymptotics
    assert (law["rho"], law["alpha"]) == ("3", "1/2") and close(law["kappa"][0], "sqrt(3/pi)/2", 38)


@pytest.mark.long
def test_without_the_summands_the_precision_finds_the_constant(monkeypatch):
    monkeypatch.setattr(laws, "hypergeometric_laws", lambda *_: None)
    law = gpuwalks.guess([1 + n * product(n, 7000) for n in range(80)]).asymptotics
    assert (law["alpha"], law["standing"]) == ("1", "follows")
    assert_digits(law["kappa"][0], lambda: limit(7000))


@pytest.mark.parametrize(
    "rows",
    [
        [[10**6, -1], [0, 1], [0, 0, 1, -1]],
        [[-2 * 10**6, 1], [0, 1], [0, 0, 1, -1]],
        [[10**6], [0, 1], [-1, 0, 1]],
        [[10**6], [], [0, 1, -2, 1]],
        [[-4000], [-2, 0, 1]],
    ],
    ids=["complex at 0", "irrational at 0", "complex at infinity", "complex at 1", "different at conjugate points"],
)
def test_every_exponent_counts(rows):
    """Each has exponents of modulus 1,000 or more, and 1 / sinh(1000 pi) is 2^-4531."""
    assert exponent_bits(DifferentialOperator(rows)) > 4531


@pytest.mark.parametrize("seed", range(4))
def test_later_terms_of_random_summands_give_a_far_term(seed, monkeypatch):
    monkeypatch.setattr(laws, "ONE_PASS_BITS", 0)
    rng = random.Random(seed)
    a, b, c = (Fraction(rng.randrange(1, 12), denominator) for denominator in (13, 17, 19))
    base, sign = rng.randrange(2, 5), rng.choice((1, -1))

    def term(n):
        return base**n * (prod((k + a) / (k + b) for k in range(n)) + sign**n * product(n, c))

    law = gpuwalks.guess([term(n) for n in range(130)], budget=5, expansion=12).asymptotics
    assert "summands" in law["method"]
    for n in (400, 401):
        parts = [law, *law["expansion"]]
        total = sum(float(p["kappa"][n % len(p["kappa"])]) * n ** float(Fraction(p["alpha"])) for p in parts)
        assert total == pytest.approx(float(term(n) / base**n), rel=1e-12)


def test_a_large_exponent_takes_no_continuation():
    def binomial(top, n):
        return prod((top - k) / Fraction(k + 1) for k in range(n))

    terms = [binomial(Fraction(2000001, 2), n) * (-1) ** n for n in range(30)]
    law = gpuwalks.guess(terms, expansion=2).asymptotics
    assert (law["alpha"], len(law["expansion"])) == ("-2000003/2", 2)
    assert_digits(law["kappa"][0], lambda: mpmath.rgamma(mpmath.mpf(-2000001) / 2))


def test_a_law_that_rests_on_a_zero_is_a_guess_in_every_report():
    result = gpuwalks.guess([3**n if n % 2 else comb(2 * n, n) for n in range(90)])
    assert result.asymptotics["zero_to_digits"] and result.asymptotics["standing"] == "guessed"
    stored = replace(result, asymptotics={k: v for k, v in result.asymptotics.items() if k != "standing"})
    for shown in (result, stored):
        for text in (terminal.report(shown), page.result_body(shown)):
            before, _, after = text.partition(GUESSED_TITLE)
            assert "taken as zero" in " ".join(after.split()) and "asymptotics" not in before
        assert GUESSED_TITLE in exports.export(shown, "latex")


def test_the_growth_from_the_steps_excludes_a_nearer_point():
    """These walks grow like (2 sqrt(2))^n, and their operator is singular at 1/3 too."""
    result = gpuwalks.pipeline("N,SE,SW")
    assert min(result.differential.exponents(Fraction(1, 3))) < 0 and result.asymptotics["rho"] == "2*sqrt(2)"
    assert result.asymptotics["standing"] == "follows" and GUESSED_TITLE not in terminal.report(result)


def test_an_algebraic_rho_has_its_digits_in_every_report():
    result = gpuwalks.guess([0, 0, 1, 1, 2, 4, 7, 13, 24, 44, 81, 149, 274, 504, 927, 1705])
    for text in (terminal.report(result), page.result_body(result), exports.export(result, "latex")):
        assert "1.8392867552" in text
