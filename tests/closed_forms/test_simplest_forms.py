"""Signatures, products, pFq and elementary forms, each against the terms as SymPy reads the printed text."""

import random
from fractions import Fraction
from math import comb, factorial, prod

import pytest
import sympy
from flint import ctx, fmpq, fmpq_series
from formulas import assert_closed_form, t

import gpuwalks
from gpuwalks.budget import Deadline
from gpuwalks.classify import amended
from gpuwalks.closed_forms.elementary.integration import Integrator, collected
from gpuwalks.closed_forms.elementary.kernels import Kernel, with_slope
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.reports import terminal
from gpuwalks.result import solution_of
from gpuwalks.stages import solving
from gpuwalks.stages.attempts import Attempts

n = sympy.Symbol("n")


def solved(terms, offset=0):
    """Without the asymptotics."""
    result = gpuwalks.guess(terms, offset, budget=0)
    return amended(result, solving.formulas(result, solution_of(result), Attempts(60)))


def said(result):
    return " ".join(terminal.report(result).split())


def rising(start, count):
    return prod((start + k for k in range(count)), start=Fraction(1))


@pytest.mark.parametrize(
    ("head", "signature", "offset", "valid_from"),
    [
        ([0, 1], [1, 1], 0, 2),
        ([0, 1], [1, 1], -4, -2),
        ([0, 0, 0, 1], [1, 1], 3, 7),
        ([9, 9, 9, 1, 2, 5], [Fraction(1, 2), 0, -3], 1, 7),
        ([1, 5, 2], [], 0, 3),
    ],
)
def test_planted_signatures(head, signature, offset, valid_from):
    terms = list(head)
    while len(terms) < 50:
        terms.append(sum(weight * terms[-lag] for lag, weight in enumerate(signature, 1)))
    result = solved(terms, offset)
    assert result.linear_recurrence == {"signature": list(map(str, signature)), "valid_from": valid_from}


def test_a_signature_is_written_as_in_the_oeis():
    result = solved([1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987, 1597, 2584, 4181, 6765])
    assert "a(n) = a(n - 1) + a(n - 2) for n >= 2 signature (1,1)" in said(result)


TERMS = {
    "catalan": (lambda k: comb(2 * k, k) // (k + 1), 0, 0),
    "negative offset": (lambda k: factorial(k + 3), -3, -3),
    "leading zeros": (lambda k: comb(2 * k, k - 4) if k > 3 else 0, 0, 4),
    "exceptional terms": (lambda k: 7 if k < 3 else comb(3 * k, k), 0, 3),
    "a zero on the way": (lambda k: (k - 7) * factorial(k), 0, 0),
    "terminating": (lambda k: comb(10, k), 0, 0),
    "irrational roots": (lambda k: Fraction(1, prod(j * j + 2 for j in range(k))), 0, 0),
    "a polynomial factor": (lambda k: Fraction(k * k + 1, factorial(k)), 0, 0),
    "gessel": (
        lambda k: 16**k * rising(Fraction(5, 6), k) * rising(Fraction(1, 2), k) / rising(Fraction(5, 3), k),
        2,
        2,
    ),
    "a denominator of two factors": (lambda k: Fraction(factorial(k), (3 * k + 1) * (3 * k + 4)), 0, 0),
    "sine": (lambda k: Fraction((-1) ** (k // 2) * (k % 2), factorial(k)), 0, 0),
    "double factorial": (lambda k: prod(range(k, 0, -2)), 0, 1),
    "period 3": (lambda k: comb(k, k // 3) if k % 3 == 1 else 0, 0, 1),
}


@pytest.mark.parametrize("name", TERMS)
def test_products_and_pfq(name):
    term, offset, valid_from = TERMS[name]
    result = solved([term(k) for k in range(offset, offset + 60)], offset)
    assert result.term_formula["valid_from"] == valid_from
    formula = sympy.sympify(result.term_formula["formula"])
    for k in [*range(valid_from, valid_from + 12), 100]:
        assert sympy.expand(formula.subs(n, k)) == term(k)

    def first_terms(upper, lower, z):
        return sum(
            prod(sympy.rf(a, j) for a in upper) / prod(sympy.rf(b, j) for b in lower) * z**j / factorial(j)
            for j in range(12)
        )

    series = sympy.expand(sympy.sympify(result.pfq).replace(sympy.hyper, first_terms))
    for k in range(offset, offset + 12):
        assert abs(sympy.N(series.coeff(t, k) - term(k), 30, maxn=30)) < 1e-20


def test_factorials_are_preferred_and_divergence_is_said():
    catalan = solved([comb(2 * k, k) // (k + 1) for k in range(30)])
    assert catalan.term_formula["formula"] == "factorial(2*n)/(factorial(n + 1)*factorial(n))"
    assert catalan.pfq == "hyper([1/2, 1], [2], 4*t)" and "formal" not in said(catalan)
    factorials = solved([factorial(k) for k in range(30)])
    assert "formal" in said(factorials) and factorials.closed_form is None


def asin(x):
    return (x.derivative() / (1 - x * x).sqrt()).integral()


def halved(series):
    return fmpq_series(series.coeffs()[::2], prec=series.prec // 2)


SERIES = {
    "1/(n (n + 1))": lambda x: (-(1 - x).log()).integral() / x,
    "exp": lambda x: x.exp(),
    "derangements": lambda x: (-x).exp() / (1 - x),
    "involutions": lambda x: (x + x * x / 2).exp(),
    "exp of arctan": lambda x: (1 / (1 + x * x)).integral().exp(),
    "two exponentials": lambda x: x.exp() + x * (2 * x).exp(),
    "harmonic": lambda x: -(1 - x).log() / (1 - x),
    "two logarithms": lambda x: (1 - x).log() * (1 + 2 * x).log(),
    "log of Catalan, squared": lambda x: ((1 - (1 - 4 * x).sqrt()) / (2 * x)).log() ** 2,
    "arcsin": asin,
    "arcsin of a root, squared": lambda x: halved(asin(x) ** 2),
    "a shifted arcsin": lambda x: (1 / (1 - 2 * x - 3 * x * x).sqrt()).integral(),
    "a shifted arsinh": lambda x: (1 / (1 + x + 2 * x * x).sqrt()).integral(),
    "arctan of a root": lambda x: (1 / (1 - 4 * x).sqrt() / (1 - x)).integral(),
    "artanh of a root": lambda x: (1 / (1 - 4 * x).sqrt() / (1 - 5 * x)).integral(),
    "a conic": lambda x: (1 / (1 + x + x * x).sqrt() / (1 + 2 * x * x)).integral(),
    "quadratic residues": lambda x: (1 / (1 + x**4)).integral(),
    "cubic residues": lambda x: (1 / (1 - x - x**3)).integral(),
    "1/(3n + 1)": lambda x: fmpq_series([fmpq(1, 3 * k + 1) for k in range(80)]),
    "a cube root": lambda x: ((((1 - x).log() / 3).exp() - 1) / x).integral(),
}


def terms_of(function, monkeypatch):
    monkeypatch.setattr(ctx, "cap", 80)
    series = function(fmpq_series([0, 1]))
    return [Fraction(int(series[k].p), int(series[k].q)) for k in range(series.prec)]


@pytest.mark.parametrize("name", SERIES)
def test_elementary_integrals_are_done(name, monkeypatch):
    terms = terms_of(SERIES[name], monkeypatch)
    text = solved(terms).closed_form
    assert "Integral" not in text
    formula, point = sympy.sympify(text), sympy.Rational(1, 50)
    formula = formula.xreplace({z: z.poly.nroots(50)[z.index] for z in formula.atoms(sympy.CRootOf)})
    assert abs(sympy.N(formula.subs(t, point) - sum(a * point**k for k, a in enumerate(terms)), maxn=60)) < 1e-35


def test_other_integrals_stay(monkeypatch):
    assert solved(terms_of(lambda x: (-x * x).exp().integral(), monkeypatch)).closed_form == (
        "Integral(exp(-t1**2), (t1, 0, t))"
    )
    dilogarithm = solved([Fraction(1, k * k) for k in range(1, 40)], 1).closed_form
    assert dilogarithm.count("Integral") == 1 and "log" in dilogarithm


@pytest.mark.parametrize("seed", range(10))
def test_planted_derivatives_are_integrated(seed):
    rng, integrator = random.Random(seed), Integrator(Deadline())
    root = with_slope(Quotient.of(-2, [1, -4]))[0]
    kernels = [Kernel(), root, with_slope(Quotient.of([1, 1], [1, -2, 1]))[0]]
    for kernel, bottom in [(Kernel(), [1, 1]), (Kernel(), [1, 0, 1]), (root, [1, -1])]:
        assert integrator.integral({((), kernel): Quotient.of(1, bottom)})

    def term():
        monomial = tuple(sorted(rng.choices(range(len(integrator.logarithms)), k=rng.randint(0, 3))))
        top, bottom = [rng.randint(-3, 3) for _ in range(3)], rng.choice([[1], [0, 1], [1, -4], [1, 2, 1]])
        return (monomial, rng.choice(kernels)), Quotient.of(top, bottom)

    slope = integrator.derivative(collected([term() for _ in range(4)]))
    assert integrator.derivative(integrator.integral(slope)) == slope


@pytest.mark.parametrize(
    ("a", "b", "c"), [(7, -8, 2), (9, 27, 3), (10, 9, 3), (11, -1, 3), (12, 32, 4), (17, 72, 6)], ids=list("ABCDEF")
)
def test_the_sporadic_sequences_of_zagier_have_a_2f1(a, b, c):
    terms = [1, Fraction(c)]
    for k in range(1, 40):
        terms.append(((a * k * k + a * k + c) * terms[-1] - b * k * k * terms[-2]) / (k + 1) ** 2)
    assert_closed_form(solved(terms).closed_form, terms, 16)


def test_a_gauge_does_not_hide_the_2f1_of_the_apery_numbers():
    terms = [(m + 1) * sum(comb(m, k) ** 2 * comb(m + k, k) for k in range(m + 1)) for m in range(60)]
    result = solved(terms)
    assert (result.hypergeometric["a"], result.hypergeometric["b"]) == ("1/12", "5/12")
    assert_closed_form(result.closed_form, terms, 16)
