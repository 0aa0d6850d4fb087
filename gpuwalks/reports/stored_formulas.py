"""The formulas of a result as SymPy expressions."""

from typing import Any

from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.formulas import to_sympy


def parse_formula(text: str) -> Any:
    return to_sympy(read_formula(text))
