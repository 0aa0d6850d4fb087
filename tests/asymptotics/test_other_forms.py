"""Periods, waves, factorial growth and later terms, against published values and against the sequences themselves."""

from fractions import Fraction
from math import comb, factorial, prod

import pytest
import sympy
from formulas import close
from sympy import sympify

import gpuwalks
from gpuwalks.reports import terminal

n = sympy.Symbol("n")


def ways_to_pay(coins, count):
    ways = [1] + [0] * (count - 1)
    for coin in coins:
        for amount in range(coin, count):
            ways[amount] += ways[amount - coin]
    return ways


def legendre(m):
    return sum((-2) ** k * comb(m, k) ** 2 for k in range(m + 1))


def derangements(m):
    return sum((-1) ** k * (factorial(m) // factorial(k)) for k in range(m + 1))


def involutions(m):
    return sum(factorial(m) // (2**k * factorial(k) * factorial(m - 2 * k)) for k in range(m // 2 + 1))


def menage(m):
    if m < 2:
        return (1, -1)[m]
    return sum((-1) ** k * 2 * m * comb(2 * m - k, k) * factorial(m - k) // (2 * m - k) for k in range(m + 1))


def laguerre(m):
    return sum(Fraction((-1) ** k * comb(m, k), factorial(k)) for k in range(m + 1))


def matchings(m):
    return 0 if m % 2 else factorial(m) // (2 ** (m // 2) * factorial(m // 2))


def two_cycles(m):
    return sum(factorial(m - 1) // k for k in range(1, m))


def guessed(term, later=0):
    return gpuwalks.guess([term(m) for m in range(90)], expansion=later)


def relative_error(form, term, m):
    """Of the printed digits, against the size of the leading term."""
    total = 0
    for part in form["terms"]:
        for wave in part["waves"]:
            amplitude, frequency, phase = (sympify(wave[key]["decimal"]) for key in ("amplitude", "frequency", "phase"))
            angle = frequency * n + sympify(wave["drift"]) + phase
            total += amplitude * sympy.cos(angle) * n ** sympify(part["alpha"]) * sympy.log(n) ** part["beta"]
    growth = sympy.factorial(n) ** sympify(form["factorial"]) * sympify(form["rho"]) ** n
    growth *= sympy.exp(sympify(form["exponential"]))
    error = (total - sympify(term(m)) / growth) / n ** sympify(form["terms"][0]["alpha"])
    return abs(error.evalf(50, subs={n: m}))


def test_coins_are_exact():
    ways = ways_to_pay([1, 2, 5, 10, 20, 50], 700)
    found = gpuwalks.guess(ways[:400], expansion=9).asymptotics
    assert (found["rho"], found["alpha"], found["kappa_exact"]) == ("1", "5", ["1/12000000"])
    terms = [found, *found["expansion"]]
    assert [term["alpha"] for term in terms] == list("543210")
    for m in range(600, 700):
        parts = [Fraction(term["kappa_exact"][m % len(term["kappa"])]) * m ** int(term["alpha"]) for term in terms]
        assert sum(parts) == ways[m]


def test_a_period_of_thousands():
    found = gpuwalks.guess([m % 43 + m % 47 for m in range(400)]).asymptotics
    assert found["kappa_exact"] == [str(m % 43 + m % 47) for m in range(43 * 47)]


def test_a_periodic_rational_series_with_an_irrational_rho():
    found = guessed(lambda m: (m + 1) * (-3) ** (m // 2) + 1, later=2).asymptotics
    assert found["rho"] == "sqrt(3)" and len(found["expansion"]) == 1
    assert found["kappa_exact"] == found["expansion"][0]["kappa_exact"] == ["1", "sqrt(3)/3", "-1", "-sqrt(3)/3"]


def test_later_terms_of_the_catalan_numbers():
    found = guessed(lambda m: comb(2 * m, m) // (m + 1), later=3).asymptotics["expansion"]
    assert [term["alpha"] for term in found] == ["-5/2", "-7/2", "-9/2"]
    for term, factor in zip(found, ["-9/8", "145/128", "-1155/1024"]):
        assert close(term["kappa"][0], f"{factor}/sqrt(pi)", 38)
        assert close(term["kappa_exact"][0], f"{factor}/sqrt(pi)", 60)


def test_later_terms_skip_zeros_and_follow_logarithms():
    found = guessed(lambda m: sum(Fraction(1, k) for k in range(1, m + 1)), later=4).asymptotics
    later = [(term["alpha"], term["beta"], term["kappa_exact"][0]) for term in found["expansion"]]
    assert later[1:] == [("-1", 0, "1/2"), ("-2", 0, "-1/12"), ("-4", 0, "1/120")]
    assert close(found["expansion"][0]["kappa"][0], "EulerGamma", 38)


def test_a_later_term_has_its_own_period():
    found = guessed(lambda m: comb(2 * m, m) + Fraction((-4) ** m, m + 1), later=1).asymptotics
    assert len(found["kappa"]) == 1 and found["expansion"][0]["kappa_exact"] == ["1", "-1"]


def test_no_expansion_unless_asked():
    assert "expansion" not in guessed(lambda m: comb(2 * m, m)).asymptotics


def test_the_wave_of_a_legendre_polynomial():
    """Laplace's formula for 3^n P_n(-1/3)."""
    result = guessed(legendre)
    form = result.asymptotic_form
    assert result.asymptotics is None and (form["rho"], form["digits"]) == ("3", "bounded")
    [wave] = form["terms"][0]["waves"]
    right = {"amplitude": "sqrt(2/(pi*sqrt(8)/3))", "frequency": "acos(-1/3)", "phase": "acos(-1/3)/2 - pi/4"}
    for key, value in right.items():
        assert close(wave[key]["decimal"], value, 38) and close(wave[key]["exact"], value, 60)


@pytest.mark.parametrize(
    ("term", "power", "exponential", "kappa", "digits"),
    [
        (derangements, "1", "0", "exp(-1)", "bounded"),
        (menage, "1", "0", "exp(-2)", "bounded"),
        (involutions, "1/2", "sqrt(n)", "(8*pi*E)**(-1/4)", "stable"),
        (lambda m: Fraction(3, factorial(m) ** 2), "-2", "0", "3", "bounded"),
    ],
)
def test_factorial_growth(term, power, exponential, kappa, digits):
    form = guessed(term).asymptotic_form
    assert (form["factorial"], form["exponential"], form["digits"]) == (power, exponential, digits)
    amplitude = form["terms"][0]["waves"][0]["amplitude"]
    assert close(amplitude["decimal"], kappa, 38) and close(amplitude["exact"], kappa, 60)


@pytest.mark.parametrize(
    "term", [legendre, menage, involutions, laguerre, matchings, two_cycles, lambda m: legendre(m) + 3**m]
)
def test_later_terms_give_a_far_term(term):
    result = guessed(term, later=8)
    assert len(result.asymptotic_form["terms"]) == 9
    assert relative_error(result.asymptotic_form, term, 1000) < 1e-12
    assert "terms of lower order" in " ".join(terminal.report(result).split())


@pytest.mark.long
def test_a_hidden_faster_solution_gives_the_growth():
    """exp(t / (1 - t) - 1000 t) outgrows the other part only from about n = 250,000 on."""
    series = [Fraction(1)]
    for m in range(1, 120):
        series.append(sum((k - 1000 * (k == 1)) * series[m - k] for k in range(1, m + 1)) / m)
    form = gpuwalks.guess([term + 1 for term in series]).asymptotic_form
    [leading] = form["terms"]
    assert (form["exponential"], leading["alpha"]) == ("2*sqrt(n)", "-3/4")
    assert close(leading["waves"][0]["amplitude"]["decimal"], "exp(-2001/2)/(2*sqrt(pi))", 38)


def partial_sum(rate, m):
    return sum(Fraction((-rate) ** k, factorial(k)) for k in range(m + 1))


@pytest.mark.long
def test_a_tiny_kappa_on_one_class_is_not_zero():
    found = gpuwalks.guess([partial_sum(300, m) if m % 2 else 1 for m in range(200)]).asymptotics
    assert close(found["kappa"][1], "exp(-300)", 38)


def test_a_zero_kappa_is_on_record_unless_the_terms_vanish():
    assert guessed(lambda m: 3**m if m % 2 else comb(2 * m, m)).asymptotics["zero_to_digits"]
    assert not guessed(lambda m: 0 if m % 2 else comb(2 * m, m)).asymptotics["zero_to_digits"]


def test_a_radicand_that_sympy_cannot_factor():
    terms = [1, 1]
    for _ in range(14):
        terms.append(terms[-1] + 10**240 * terms[-2])
    assert close(gpuwalks.guess(terms).asymptotics["rho_decimal"], "10**120", 38)


def test_large_offsets_and_denominators():
    found = gpuwalks.guess([3**m + 1 for m in range(40)], 4000).asymptotics
    assert Fraction(found["kappa_exact"][0]) == Fraction(1, 3**4000)
    rate = Fraction(1, 10**9 + 7)
    form = guessed(lambda m: prod(k + rate for k in range(m))).asymptotic_form
    assert close(form["terms"][0]["waves"][0]["amplitude"]["decimal"], f"1/gamma({rate})", 38)


def test_a_short_expansion_says_so():
    assert "0 found, of 2" in guessed(lambda m: Fraction(1, m) if m else 0, later=2).notes[-1]
