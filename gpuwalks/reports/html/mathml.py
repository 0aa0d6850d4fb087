"""Stored formulas and equations, typeset for a browser."""

import re
from html import escape

from gpuwalks.algebra.equation import Equation
from gpuwalks.errors import InputError
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.formulas import mathml


def formula(text: str) -> str:
    """A formula in Python's syntax. One that cannot be typeset is shown as code.

    >>> formula("pi/2")
    '<math displaystyle="true"><mfrac><mi>π</mi><mn>2</mn></mfrac></math>'
    >>> formula("t < 1")
    '<code>t &lt; 1</code>'
    """
    try:
        return mathml(read_formula(text))
    except InputError:
        return f"<code>{escape(text)}</code>"


def equation(found: Equation) -> str:
    """As HTML, since MathML cannot break a long polynomial across lines."""
    lines = map(_summand, found.summands(found.unknown))
    return '<div class="equation"><p>' + "</p><p>".join(lines) + " = 0</p></div>"


def _summand(text: str) -> str:
    text = text.replace("*", "\N{THIN SPACE}").replace("-", "−").replace("'", "′")
    text = re.sub(r"[tnaF]", r"<i>\g<0></i>", text)
    return re.sub(r"\^([0-9]+|\([0-9]+\))", r"<sup>\1</sup>", text)
