import random
from fractions import Fraction
from math import comb, prod

import pytest
import sympy
from flint import fmpq_poly, fmpz_mpoly_ctx
from formulas import assert_closed_form, assert_parametrizes, assert_radicals, t
from planted import fixed_point
from walks import published

import gpuwalks
from gpuwalks import AlgebraicEquation, DifferentialOperator
from gpuwalks.algebra.algebraic import from_bivariate
from gpuwalks.budget import Deadline
from gpuwalks.classify import amended
from gpuwalks.closed_forms.curves import describe_curve
from gpuwalks.closed_forms.factors import factorize
from gpuwalks.modular import primes
from gpuwalks.reports.fields import printed
from gpuwalks.result import solution_of
from gpuwalks.stages import solving
from gpuwalks.stages.attempts import Attempts


def test_the_two_closed_forms_of_the_paper():
    found = gpuwalks.pipeline("diagonal").closed_form
    half = sympy.Rational(1, 2)
    assert (
        sympy.expand(sympy.sympify(found) + 1 / (4 * t) - (1 + 1 / (4 * t)) * sympy.hyper([half, half], [1], 16 * t**2))
        == 0
    )
    result = gpuwalks.pipeline(published()["A005817"]["steps"])
    assert result.hypergeometric == {"a": "1/2", "b": "1/2", "c": "1", "argument": "16*t**2"}
    assert_closed_form(result.closed_form, result.terms)


def gauss(a, b, c, count=60):
    return [prod(((a + k) * (b + k) / ((c + k) * (k + 1)) for k in range(n)), start=Fraction(1)) for n in range(count)]


@pytest.mark.parametrize(
    "terms",
    [
        [sum(comb(n, k) ** 3 for k in range(n + 1)) for n in range(60)],
        gauss(Fraction(1, 5), Fraction(2, 5), 1),
        gauss(Fraction(1, 3), Fraction(1, 2), Fraction(7, 4)),
        [x * (k == 0) for x in gauss(Fraction(1, 7), Fraction(1, 2), Fraction(2, 3), 30) for k in range(2)],
        [Fraction(1, (n + 1) ** 2) for n in range(60)],
        [comb(2 * n, n) ** 2 + comb(2 * n, n) for n in range(60)],
        [sum(comb(2 * k, k) ** 2 for k in range(n + 1)) / Fraction(n + 1) for n in range(60)],
    ],
)
@pytest.mark.long
def test_planted_closed_forms(terms):
    result = gpuwalks.guess(terms)
    assert result.closed_form, result.missing
    formula = sympy.sympify(result.closed_form)
    assert_closed_form(formula.replace(sympy.log, lambda x: (x - 1) * sympy.hyper([1, 1], [2], 1 - x)), terms)


@pytest.mark.parametrize("seed", range(10))
def test_random_products_of_operators(seed):
    rng = random.Random(seed)

    def first_order():
        a, b = rng.sample(range(-3, 4), 2)
        return DifferentialOperator([[rng.randint(-4, 4), rng.randint(-4, 4)], [2 * a * b, -2 * (a + b), 2]])

    parts = [first_order() for _ in range(rng.randint(1, 3))]
    parts.insert(rng.randint(0, len(parts)), DifferentialOperator([[-2], [9, -18], [0, 9, -9]]))  # 2F1(1/3, 2/3; 1; t)
    operator = prod(parts[1:], start=parts[0]).normalized()
    found = factorize(operator, Deadline())
    assert sorted(factor.order for factor in found.factors) == sorted(part.order for part in parts) and all(
        found.irreducible
    )
    assert prod(found.factors[1:], start=found.factors[0]).normalized() == operator


def root_series(radicand, degree, count):
    exponent = Fraction(1, degree)
    values = [*radicand, *[0] * count]
    found = [Fraction(1)]
    for n in range(1, count):
        found.append(sum((exponent * k - n + k) * values[k] * found[n - k] for k in range(1, n + 1)) / n)
    return found


@pytest.mark.parametrize(
    ("degree", "factors", "genus", "j"),
    [
        (2, [([1, 1], 5), ([1, 0, 1], 2)], 0, None),  # a ramphoid cusp and conjugate nodes
        (2, [([1, 1], 3), ([1, -1], 1), ([1, 0, 1], 5)], 1, "1728"),
        (3, [([1, 1], 4), ([1, -2], 7)], 1, "0"),
        (2, [([1, 1], 1), ([1, 2], 3), ([1, 4], 5), ([1, 3], 4)], 1, "21952/9"),  # the cross-ratio is 3/2
        (2, [([1, 1, 0, 0, 0, 1], 1), ([1, 3], 6)], 2, None),
        (5, [([1, 1], 7), ([1, -1], 11)], 2, None),
        (4, [([1, 0, 2], 2), ([1, 1], 1)], 2, None),
        (6, [([1, 1], 9), ([1, 2], 4)], 1, "0"),
    ],
)
def test_superelliptic_curves_with_bad_singular_points(degree, factors, genus, j):
    """The genus of T^n = f(t) is known by Riemann and Hurwitz. High degrees make infinity singular too."""
    radicand = [int(c) for c in prod(fmpq_poly(base) ** power for base, power in factors).coeffs()]
    curve = (result := gpuwalks.guess(root_series(radicand, degree, 80))).curve
    assert (curve["genus"], curve["j_invariant"]) == (genus, j)
    if genus == 0:
        assert_parametrizes(curve["parametrization"], result.algebraic)


@pytest.mark.parametrize("seed", range(4))
def test_planted_rational_curves(seed):
    """The image of u -> (x(u), y(u)), with a cusp, many nodes and a multiple point at infinity."""
    rng = random.Random(seed)
    x = fmpq_poly([0, 1]) * fmpq_poly([1, rng.randint(1, 3)]) ** (2 + seed % 2)
    y = fmpq_poly([rng.randint(1, 5) for _ in range(3)]) * (x // fmpq_poly([0, 1])) + 1
    T, s, u = fmpz_mpoly_ctx.get(("T", "t", "u"), "lex").gens()
    first, second = (sum(int(c) * u**k for k, c in enumerate(p.coeffs())) for p in (x, y))
    plane = (first - s).resultant(second - T, "u").project_to_context(fmpz_mpoly_ctx.get(("T", "t"), "lex"))
    equation = AlgebraicEquation(from_bivariate(plane)).normalized()
    inverse = fmpq_poly([0, 1])
    for known in range(2, 80):
        inverse = (inverse - x(inverse).truncate(known) + fmpq_poly([0, 1])).truncate(known)
    result = gpuwalks.guess(y(inverse).coeffs()[:78], budget=0)
    assert result.algebraic == equation
    assert_parametrizes(printed(describe_curve(equation, solution_of(result), Deadline()))["parametrization"], equation)


@pytest.mark.parametrize("degree", [2, 3, 4, 5])
def test_radicals_of_general_equations(degree):
    _, terms = fixed_point(random.Random(degree), degree, 1, 70)
    result = gpuwalks.guess(terms)
    if degree < 5:
        assert_radicals(result.closed_form, terms)
    else:
        assert result.closed_form is None and "degree at most 4" in result.missing["closed_form"]


@pytest.mark.parametrize(("scale", "offset"), [(1, -3), (1, 2), (7**12000, 0)], ids=["pole", "zero", "huge"])
def test_shifted_and_scaled_series(scale, offset):
    result = gpuwalks.guess([scale * comb(2 * n, n) for n in range(30)], offset)
    assert result.asymptotics["rho"] == "4" and (result.curve is None) == (scale > 1)
    if result.curve:
        assert_parametrizes(result.curve["parametrization"], result.algebraic)


@pytest.mark.parametrize("divides", ["the leading row", "the denominators only"])
def test_a_curve_with_bad_reduction_at_the_first_prime(divides):
    p = next(primes(62))
    if divides == "the leading row":
        terms = [Fraction(comb(2 * n, n), p) for n in range(40)]
    else:  # sqrt(p^2 - 4t)
        terms = [Fraction(p * comb(2 * n, n), (1 - 2 * n) * p ** (2 * n)) for n in range(40)]
    result = gpuwalks.guess(terms)
    assert_parametrizes(result.curve["parametrization"], result.algebraic)


@pytest.mark.long
def test_j_invariant_in_3d():
    result = gpuwalks.pipeline("00000000001010001000100000", budget=0)
    assert result.terms[:6] == (1, 1, 4, 11, 32, 110)
    assert printed(describe_curve(result.algebraic, solution_of(result), Deadline()))["j_invariant"] == "1728"


def test_the_rest_stands_when_a_budget_runs_out():
    result = gpuwalks.pipeline("king", budget=1e-9)
    assert result.verdict == "transcendental" and result.differential and result.closed_form is None
    assert set(result.missing) == {"asymptotics", "factors", "hypergeometric", "closed_form", "growth", "proof"}
    assert all("budget" in reason for reason in result.missing.values())


def binomial(top, n):
    return sympy.binomial(sympy.Rational(top), n)


@pytest.mark.parametrize(
    ("term", "formula"),
    [
        (lambda n: binomial("3/5", n) * 3**n, "(1 + 3*t)**(3/5)"),
        (lambda n: -2 * binomial("-22/7", n), "-2*(1 + t)**(-22/7)"),
        (lambda n: binomial("1/1009", n), "(1 + t)**(1/1009)"),
        (lambda n: binomial("1/5", n) + 2**n, "(1 + t)**(1/5) + 1/(1 - 2*t)"),
        (lambda n: binomial(2 * n + sympy.Rational(1, 5), n) / (10 * n + 1), "((1 - sqrt(1 - 4*t))/(2*t))**(1/5)"),
        (lambda n: binomial("1/5", n) + binomial("1/3", n), "(1 + t)**(1/5) + (1 + t)**(1/3)"),
        (lambda n: binomial("2000001/2", n), "(1 + t)**(2000001/2)"),
        (
            lambda n: sum(binomial("2001/2", k) / sympy.factorial(n - k) for k in range(n + 1)),
            "exp(t)*(1 + t)**(2001/2)",
        ),
    ],
    ids=["fifth", "negative", "no polynomial", "plus a pole", "nested", "two roots", "large", "large with exp"],
)
def test_roots_of_any_degree_and_size(term, formula):
    result = gpuwalks.guess([term(n) for n in range(50)], budget=0)
    found = printed(amended(result, solving.formulas(result, solution_of(result), Attempts(60))).closed_form)
    for point in (sympy.Rational(1, 100), sympy.Rational(1, 1000)):
        assert abs((sympy.sympify(found) / sympy.sympify(formula)).evalf(40, subs={"t": point}) - 1) < 1e-30
