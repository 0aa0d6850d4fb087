"""The formulas of a result as SymPy expressions. They may come from a stored file, so nothing is evaluated as code."""

import ast
from typing import Any

from gpuwalks.closed_forms.syntax import OPERATORS
from gpuwalks.errors import InputError, excerpt

_FUNCTIONS = (
    *("sqrt", "exp", "log", "sin", "cos", "asin", "acos", "atan"),
    *("gamma", "factorial", "rf", "hyper", "Integral", "CRootOf"),
)
_CONSTANTS = ("pi", "I", "E", "EulerGamma")


def parse_formula(text: str) -> Any:
    """Raises InputError for anything but integers, names, arithmetic and the functions that results use.

    >>> parse_formula("sqrt(8)/gamma(3)")
    sqrt(2)
    """
    try:
        return _expression(ast.parse(text, mode="eval").body)
    except (SyntaxError, RecursionError):
        raise InputError(f"cannot read the formula {excerpt(text)}") from None


def _expression(node: ast.expr) -> Any:
    import sympy

    match node:
        case ast.Constant(value=int(number)):
            return sympy.Integer(number)
        case ast.Name(id=name):
            return getattr(sympy, name) if name in _CONSTANTS else sympy.Symbol(name)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_expression(operand)
        case ast.BinOp(left=left, op=op, right=right) if type(op) in OPERATORS:
            return OPERATORS[type(op)](_expression(left), _expression(right))
        case ast.List(elts=items) | ast.Tuple(elts=items):
            return tuple(map(_expression, items))
        case ast.Call(func=ast.Name(id="a" | "F" as name), args=[index], keywords=[]):
            return sympy.Function(name)(_expression(index))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]) if name in _FUNCTIONS:
            return getattr(sympy, name)(*map(_expression, arguments))
    raise SyntaxError
