"""Formulas that come from a stored result."""

import pytest
import sympy

import gpuwalks
from gpuwalks.reports.html import mathml
from gpuwalks.reports.stored_formulas import parse_formula


def test_stored_formulas_are_parsed_and_never_run(results):
    assert parse_formula(results[2].closed_form) == sympy.sympify(results[2].closed_form)
    with pytest.raises(gpuwalks.InputError):
        parse_formula("__import__('os').getcwd()")


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        ("exp(t)*log(1 - t) + atan(t)*asin(t)", "<mi>arctan</mi>"),
        ("factorial(2*n)/factorial(n)**2", "<mi>n</mi><mo>!</mo>"),
        ("rf(1/3, n)*2**(n/2)", "<mi>n</mi></msub>"),
        ("hyper([], [1, 1/2], t)", "<mn>0</mn></msub><msub><mi>F</mi><mn>2</mn>"),
        ("E*EulerGamma/exp(1)", "<mi>γ</mi>"),
        ("a(n-1) + 2*a(n-2)", "<mi>a</mi>"),
    ],
)
def test_the_functions_of_results_are_read_and_typeset(text, typeset):
    assert parse_formula(text) == sympy.sympify(text)
    assert typeset in mathml.formula(text)
