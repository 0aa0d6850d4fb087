import random
from fractions import Fraction
from math import comb, factorial

import pytest
import sympy
from flint import acb, arb, ctx, fmpq, fmpz_poly
from formulas import assert_asymptotics

import gpuwalks
from gpuwalks import DifferentialOperator
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.constants import identify
from gpuwalks.asymptotics.continuation import continuation_of
from gpuwalks.asymptotics.digits import correct_digits
from gpuwalks.asymptotics.expansions import Chart
from gpuwalks.asymptotics.frobenius import frobenius_basis
from gpuwalks.asymptotics.laws import asymptotic_laws
from gpuwalks.asymptotics.local_solutions import local_basis, taylor_step
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.result import solution_of

N = range(70)
HARMONIC = [sum(Fraction(1, k) for k in range(1, n + 1)) for n in N]
APERY = [sum(comb(n, k) ** 2 * comb(n + k, k) ** 2 for k in range(n + 1)) for n in N]


def rotating(a, b):
    """The real parts of (a + bi)^n."""
    return [int(sympy.re(sympy.expand((a + b * sympy.I) ** n))) for n in N]


@pytest.mark.parametrize(
    ("terms", "rho", "alpha", "beta", "kappa"),
    [
        ([2**n * h for n, h in enumerate(HARMONIC)], "2", "0", 1, ["1"]),
        ([Fraction(h, n + 1) for n, h in enumerate(HARMONIC)], "1", "-1", 1, ["1"]),
        ([h * comb(2 * n, n) for n, h in enumerate(HARMONIC)], "4", "-1/2", 1, ["1/sqrt(pi)"]),
        ([Fraction(1, (n + 1) ** 3) for n in N], "1", "-3", 0, ["1"]),
        (rotating(1, 1), "sqrt(2)", "0", 0, [f"cos({k}*pi/4)" for k in range(8)]),
        ([(1 + n % 3) * comb(2 * n, n) for n in N], "4", "-1/2", 0, ["1/sqrt(pi)", "2/sqrt(pi)", "3/sqrt(pi)"]),
        ([(-3) ** n * n + 3**n for n in N], "3", "1", 0, ["1", "-1"]),
        ([3**n * n + (-3) ** n for n in N], "3", "1", 0, ["1"]),
        (APERY, "17 + 12*sqrt(2)", "-3/2", 0, ["(1 + sqrt(2))**2/(2**(9/4)*pi**(3/2))"]),
        ([10**30 * 2**n + 3**n for n in N], "3", "0", 0, ["1"]),
        ([10**300 * 2**n + 3**n for n in N], "3", "0", 0, ["1"]),
        ([1000**n + 999**n * 50 for n in N], "1000", "0", 0, ["1"]),
        ([sympy.binomial(sympy.Rational(1, 5), n) for n in N], "1", "-6/5", 0, ["1/gamma(-1/5)", "-1/gamma(-1/5)"]),
    ],
)
def test_planted_growth(terms, rho, alpha, beta, kappa):
    assert_asymptotics(gpuwalks.guess(terms).asymptotics, {"rho": rho, "alpha": alpha, "beta": beta, "kappa": kappa})


def test_a_nearer_singular_point_that_the_solution_does_not_use():
    """(sqrt(1 - 4t) - 1/3) / (1 - 9t/2) has no pole, but its conjugate has."""
    root = [1, *(-2 * comb(2 * n - 2, n - 1) // n for n in N[1:])]
    root[0] -= Fraction(1, 3)
    result = gpuwalks.guess([sum(Fraction(9, 2) ** (n - k) * root[k] for k in range(n + 1)) for n in N])
    assert result.differential.exponents(Fraction(2, 9))[0] == -1
    assert_asymptotics(result.asymptotics, {"rho": "4", "alpha": "-3/2", "kappa": ["4/sqrt(pi)"]})


def test_excursions_vanish_on_residue_classes():
    found = gpuwalks.pipeline("kreweras", end="origin").asymptotics
    assert_asymptotics(found, {"rho": "3", "alpha": "-5/2", "kappa": ["27/(4*sqrt(pi))", "0", "0"]})


def test_a_constant_without_a_formula_has_digits():
    found = gpuwalks.guess([sum(Fraction(1, factorial(k) ** 2) for k in range(n + 1)) for n in N]).asymptotics
    assert found["kappa_exact"] == [None] and str(sympy.besseli(0, 2).evalf(60)).startswith(found["kappa"][0])


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        ([factorial(n) for n in N], "factorial"),
        (rotating(2, 1), "no period"),
        ([1, 2, 3] + [0] * 20, "finite"),
        ([comb(20, k) for k in range(15)], "finite"),
        ([Fraction(1, factorial(n)) for n in N], "faster than any exponential"),
        ([sum(Fraction(comb(n, k), factorial(k)) for k in range(n + 1)) for n in N], "irregular"),
    ],
)
def test_no_number_where_the_form_does_not_apply(terms, reason):
    result = gpuwalks.guess(terms)
    assert result.asymptotics is None and reason in result.missing["asymptotics"]


def test_random_constants_get_no_formula():
    rng = random.Random(0)
    with ctx.workprec(700):
        for _ in range(5):
            assert identify(arb(rng.getrandbits(600)) / 2**598, Fraction(-3, 2), None, {2, 3}) is None
        assert str(identify(arb(2).sqrt() / arb.pi())) == "sqrt(2)/pi"
        assert identify(arb(2).sqrt() / arb.pi() + arb(10) ** -85) is None  # right in all digits that the search sees


def test_no_digit_is_rounded_up():
    with ctx.workprec(700):
        assert correct_digits(arb(2) / 3) == "0." + "6" * 40
        assert correct_digits(arb(1) / 2) == "0.5" + "0" * 39


@pytest.mark.parametrize("length", [40, 80])
def test_the_tail_bound_encloses_the_true_value(length):
    """So short a series that the tail, not rounding, makes the radius."""
    gauss = DifferentialOperator([[-1], [4, -8], [0, 4, -4]])  # 2F1(1/2, 1/2; 1; t)
    with ctx.workprec(400):
        point = acb(0.4, 0.2)
        chart = Chart(gauss.polynomials, centre=acb(0), scale=acb(1), height=1, point=point)
        series = frobenius_basis(chart.q, [0, 0], [2], length, Deadline())[0]
        value = chart.derivatives(series, chart.bound_path(Deadline()))[0]
        assert value.contains(point.hypgeom_2f1(fmpq(1, 2), fmpq(1, 2), 1)) and 1e-40 < value.rad() < 1e-8


@pytest.mark.parametrize("bits", [-60, 0, 200])
def test_rounded_terms_still_enclose_the_true_value(bits):
    """With few bits, what rounding leaves of the equations makes the radius."""
    gauss = DifferentialOperator([[-1], [4, -8], [0, 4, -4]])
    half, third = fmpq(1, 2), fmpq(3, 2)

    def true(t):
        return [t.hypgeom_2f1(half, half, 1), t.hypgeom_2f1(third, third, 2) / 4]

    with ctx.workprec(900):
        start, end = acb(0.5, 0.25), acb(0.75, 0.25)
        [at_one] = [point for point in gauss.singular_points() if point.factor == fmpz_poly([-1, 1])]
        _, matrix = local_basis(gauss.polynomials, lambda: acb(1), at_one, end, 0.36, bits, Deadline())
        assert matrix[0, 0].contains(true(1 - end)[0]) and matrix[0, 0].rad() < 2.0 ** -max(bits, 5)
        for error in (0, 1e-9):
            given = [value + error / 2 + acb(arb(0, error)) for value in true(start)]
            found = taylor_step(gauss.polynomials, start, given, end, 0.45, bits, Deadline(), 0.45)
            assert all(ball.contains(value) for ball, value in zip(found, true(end)))
            assert found[0].rad() < 2.0 ** -max(bits, 5) + 10 * error


def test_the_expansion_at_a_pole_of_high_order_reads_the_clock_at_each_coefficient(monkeypatch):
    result = gpuwalks.guess([comb(n + 59, 59) for n in range(40)], budget=0)
    continuation, checks = continuation_of(solution_of(result), result.algebraic, Deadline()), []
    monkeypatch.setattr(continuation.deadline, "check", lambda: checks.append(1))
    assert len(continuation.expansion(continuation.true_roots[0], 100)) == 60
    assert len(checks) >= 5 * 60


@pytest.mark.parametrize(("bottom", "terms"), [([1], [1, 1]), ([1, -2], [1, 3])], ids=["polynomial", "fraction"])
def test_a_fraction_whose_operator_has_other_solutions(bottom, terms):
    """(1 + t) / bottom, with an operator of order 2 that is singular at 1/4."""
    fraction = gpuwalks.AlgebraicEquation([[-1, -1], bottom])
    operator = gpuwalks.DifferentialOperator([[-6], [1, -4]]) * fraction.to_differential()
    solution = Solution(operator, operator.to_recurrence(), [1, terms[1], 0 if len(bottom) == 1 else 6])
    if len(bottom) == 1:
        with pytest.raises(NotFound, match="finite"):
            asymptotic_laws(solution, Deadline(), fraction)
    else:
        law = asymptotic_laws(solution, Deadline(), fraction).asymptotics
        assert (float(law["rho_decimal"]), float(law["kappa"][0])) == (2, 1.5)
