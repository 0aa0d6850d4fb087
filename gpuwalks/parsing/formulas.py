"""The one reader of a formula's text, as a result stores it. That may come from a file, so nothing is run as code."""

import ast
import re
from functools import lru_cache

from gpuwalks.errors import InputError, excerpt
from gpuwalks.formula import Formula, Hyper, Integer, Integral, Name, call, total
from gpuwalks.modular import from_decimal

_LONG_INTEGER = re.compile(r"[0-9]{4000,}")  # Python refuses decimal literals of over 4,300 digits


def python_integers(text: str) -> str:
    """Long integers become hexadecimal, which Python reads at any length."""
    return _LONG_INTEGER.sub(lambda digits: hex(from_decimal(digits[0])), text)


@lru_cache(maxsize=1024)  # the rows of a survey share most of theirs
def read_formula(text: str) -> Formula:
    """Raises InputError for anything but integers, names, arithmetic and calls of functions, in SymPy's syntax.

    >>> read_formula("pi/2")
    Ratio(top=Name(name='pi'), bottom=Integer(value=2))
    """
    try:
        return _formula(ast.parse(python_integers(text), mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError, ValueError):
        raise InputError(f"cannot read the formula {excerpt(text)}") from None


def _formula(node: ast.expr) -> Formula:
    match node:
        case ast.Constant(value=int(value)):
            return Integer(int(value))
        case ast.Name(id=name):
            return Name(name)
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_formula(operand)
        case ast.BinOp(op=ast.Add() | ast.Sub()):
            return _sum(node)
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return _formula(left) * _formula(right)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return _formula(left) / _formula(right)
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return _formula(left) ** _formula(right)
        case ast.Call(func=ast.Name(id="hyper"), args=[ast.List(elts=upper), ast.List(elts=lower), argument]):
            return Hyper(tuple(map(_formula, upper)), tuple(map(_formula, lower)), _formula(argument))
        case ast.Call(func=ast.Name(id="Integral"), args=[integrand, ast.Tuple(elts=[variable, low, high])]):
            return Integral(*map(_formula, (integrand, variable, low, high)))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return call(name, *map(_formula, arguments))
    raise SyntaxError


def _sum(node: ast.expr) -> Formula:
    """In a loop, as Python nests a sum as deeply as it is long."""
    terms = []
    while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        term = _formula(node.right)
        terms.append(term if isinstance(node.op, ast.Add) else -term)
        node = node.left
    return total([_formula(node), *reversed(terms)])
