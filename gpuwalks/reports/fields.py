"""Turns what the stages find into the plain fields of a result."""

from dataclasses import replace
from typing import Any

from gpuwalks.formula import Formula
from gpuwalks.reports.formulas.plain import text
from gpuwalks.result import Result


def printed(value: Any) -> Any:
    """With the text of each formula in its place, however deep in dicts and lists.

    >>> from gpuwalks.parsing.formulas import read_formula
    >>> printed({"beta": 0, "kappa_exact": [read_formula("4/pi"), None]})
    {'beta': 0, 'kappa_exact': ['4/pi', None]}
    """
    if isinstance(value, Formula):
        return text(value)
    if isinstance(value, dict):
        return {key: printed(item) for key, item in value.items()}
    return list(map(printed, value)) if isinstance(value, list) else value


def with_printed_formulas(result: Result) -> Result:
    return replace(result, **printed(vars(result)))
