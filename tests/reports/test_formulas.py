"""Formulas: how they are built, read and printed."""

import pickle
from fractions import Fraction

import pytest
import sympy
from flint import fmpq, fmpq_poly

import gpuwalks
from gpuwalks.formula import Integral, Name, call, expanded, from_sympy, number, total
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.formulas import latex, mathml, text, to_sympy

t, n = Name("t"), Name("n")


def test_a_stored_closed_form_is_read_as_sympy_reads_it(results):
    formula = read_formula(results[2].closed_form)
    assert to_sympy(formula) == sympy.sympify(results[2].closed_form)
    assert pickle.loads(pickle.dumps(formula)) == formula


@pytest.mark.parametrize(
    "source", ["__import__('os').getcwd()", "t.real", "t < 1", "0.5", "sqrt(t, evaluate=0)", "1 +"]
)
def test_what_is_no_formula_is_refused(source):
    with pytest.raises(gpuwalks.InputError, match="cannot read the formula"):
        read_formula(source)


def test_other_names_of_sympy_mean_nothing():
    assert to_sympy(read_formula("factorint(6)")) == sympy.Function("factorint")(6)


@pytest.mark.parametrize(
    ("formula", "written"),
    [
        (1 - (t - n), "1 - (t - n)"),
        (-t * (1 - t) * -2, "t*(1 - t)*2"),
        (1 / (t / n), "1/(t/n)"),
        (t / -(2 * n), "-t/(2*n)"),
        ((-1) ** n, "(-1)**n"),
        ((t**n) ** fmpq(-1, 2), "(t**n)**(-1/2)"),
        (number(Fraction(2, 3)) ** (n + 1), "(2/3)**(n + 1)"),
        (0 * t + 1 * n**1 / 1, "n"),
        (expanded(fmpq_poly([1, 0, -3]) / 2, t), "-3*t**2/2 + 1/2"),
        (expanded(fmpq_poly([1, -1]), t, rising=True), "1 - t"),
        (Integral(call("exp", n), n, number(0), t).replaced(t, 2 * t), "Integral(exp(n), (n, 0, 2*t))"),
    ],
)
def test_brackets_and_signs(formula, written):
    assert text(formula) == written
    assert read_formula(written) == formula


def test_long_sums_and_integers():
    long = total(k * t**k for k in range(1, 1500))
    assert read_formula(text(long)) == long
    assert text(number(10**5000)) == "1" + "0" * 5000
    assert mathml(number(10**30_000)).startswith("<code>1000")


@pytest.mark.parametrize(
    "source",
    [
        "-3*sqrt(3)*gamma(1/3)**2/(4*pi**(3/2))",
        "-1 - pi/acos(-1/4)",
        "CRootOf(t**3 + t**2 - 18*t - 43, 0)**(1/3)",
        "1/sqrt(pi) + 1/pi + n**(-2) + exp(-1)",
        "(1 + sqrt(2))**(-n)*log(n)/n",
        "E*EulerGamma - I/2",
    ],
)
def test_a_sympy_expression_keeps_its_printed_form(source):
    expression = sympy.sympify(source)
    assert text(from_sympy(expression)) == str(expression)
    assert to_sympy(from_sympy(expression)) == expression


@pytest.mark.parametrize(
    ("source", "in_mathml", "in_latex"),
    [
        ("exp(t)*log(1 - t) + atan(t)*asin(t)", "<mi>arctan</mi>", r"\log{\left(1 - t \right)}"),
        ("factorial(2*n)/factorial(n)**2", "<mi>n</mi><mo>!</mo>", r"\left(2 n\right)!"),
        ("rf(1/3, n)*2**(n/2)", "<mi>n</mi></msub>", r"\left(\frac{1}{3}\right)_{n}"),
        ("hyper([], [1, 1/2], t)", "<mn>0</mn></msub><msub><mi>F</mi><mn>2</mn>", "{}_{0}F_{2}"),
        ("E*EulerGamma/exp(2)", "<mi>γ</mi>", r"\gamma"),
        ("a(n - 1) + 2*a(n - 2)", "<mi>a</mi>", r"a{\left(n - 2 \right)}"),
        ("Integral(t1**(-3/4), (t1, 0, t))", "</msub><mn>−3/4</mn></msup>", r"\int\limits_{0}^{t}"),
    ],
)
def test_the_functions_of_results_are_read_and_printed(source, in_mathml, in_latex):
    formula = read_formula(source)
    assert text(formula) == source
    assert to_sympy(formula) == sympy.sympify(source)
    assert in_mathml in mathml(formula)
    assert in_latex in latex(formula)
