"""Formulas: how they are built, read and printed."""

import pickle
import random
import re
from fractions import Fraction
from itertools import accumulate

import pytest
import sympy
from flint import fmpq, fmpq_poly
from symbolic import to_sympy

import gpuwalks
from gpuwalks.formula import Integral, Name, call, expanded, from_sympy, number, total
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.formulas import latex, mathml, text
from gpuwalks.reports.latex import LATEX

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
        ("exp(t)*log(1 - t) + atan(t)*asin(t)", "<mi>arctan</mi>", r"\log\left(1- t\right)"),
        ("factorial(2*n)/factorial(n)**2", "<mi>n</mi><mo>!</mo>", r"\left(2\,n\right)!"),
        ("rf(1/3, n)*2**(n/2)", "<mi>n</mi></msub>", r"{\left(\frac{1}{3}\right)}_{n}"),
        ("hyper([], [1, 1/2], t)", "<mn>0</mn></msub><msub><mi>F</mi><mn>2</mn>", "{}_{0}{F}_{2}"),
        ("E*EulerGamma/exp(2)", "<mi>γ</mi>", r"\gamma"),
        ("a(n - 1) + 2*a(n - 2)", "<mi>a</mi>", r"a\left(n- 2\right)"),
        ("Integral(t1**(-3/4), (t1, 0, t))", "</msub><mn>−3/4</mn></msup>", r"\int_{0}^{t}"),
    ],
)
def test_the_functions_of_results_are_read_and_printed(source, in_mathml, in_latex):
    formula = read_formula(source)
    assert text(formula) == source
    assert to_sympy(formula) == sympy.sympify(source)
    assert in_mathml in mathml(formula)
    assert in_latex in latex(formula)


def random_formula(rng, depth):
    if not depth:
        return rng.choice([t, t, number(rng.randint(1, 9)), number(rng.randint(1, 10**12))])
    a, b = (random_formula(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice([a + b, a - b, -(a * b), a * b, a / (b * b + 1), -(a + b) / 2, a**2, call("sqrt", a * a + 1)])


def value_as_typeset(lines):
    """Reads the LaTeX as a person would, with t = 3/7."""
    values = {"t": sympy.Rational(3, 7), "sqrt": sympy.sqrt, "S": sympy.S}
    for line in [*lines[1:], lines[0]]:  # a definition uses only the ones before it
        line = re.sub(r"^(where|and) |\$|\\(displaystyle|allowbreak|left|right)", "", line)
        line = re.sub(r"\{R\}_\{([0-9]+)\}", r"R\1", line).replace("}{", "})/({").replace("^", "**")
        line = re.sub(r"\\cdot|\\,", "*", line).replace("\\sqrt", "sqrt")
        while "\\frac" in line:  # each opens a bracket that closes behind the denominator
            start = line.rindex("\\frac")
            depths = accumulate({"{": 1, "}": -1}.get(mark, 0) for mark in line[start:])
            ends = [start + k for k, depth in enumerate(depths) if not depth and line[start + k] == "}"]
            line = f"{line[:start]}(({line[start + 5 : ends[1] + 1]})){line[ends[1] + 1 :]}"
        name, _, right = line.replace("{", "(").replace("}", ")").rpartition("=")
        values[name.strip()] = eval(re.sub(r"\b[0-9]+", r"S(\g<0>)", right.replace(" ", "")), values)
    return values[""]


@pytest.mark.parametrize("seed", range(4))
def test_a_formula_keeps_its_value_in_latex_however_it_is_broken(seed):
    rng = random.Random(seed)
    for formula in [-2 * (t + 1), -(5 - 2 * call("sqrt", 5)) / 10, *(random_formula(rng, 7) for _ in range(40))]:
        lines = LATEX.lines([formula], {})
        expected = to_sympy(formula).subs("t", sympy.Rational(3, 7))
        assert abs((value_as_typeset(lines) - expected).n(50)) <= abs(expected.n(50)) * 1e-30, lines


def test_a_root_keeps_its_name_from_row_to_row():
    root, names = read_formula("CRootOf(t**3 - t**2 - t - 1, 0)"), {}
    assert LATEX.lines([root**n], names)[0] == r"$\displaystyle {R}_{1}^{n}$"
    assert LATEX.lines([root], names)[0] == r"$\displaystyle {R}_{1}$"
