"""The value of a formula's text in ball arithmetic, which checks its brackets and branches."""

import ast
from math import prod
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from gpuwalks.closed_forms.series_formulas import Formula
from gpuwalks.closed_forms.syntax import OPERATORS

_FUNCTIONS = ("sqrt", "exp", "log", "asin", "atan", "cos")
_CHECKED_TERMS = 24
_MARGIN = 40  # bits by which the point lies within the radius that the first terms suggest
_DOUBLINGS = 6  # of the precision, for the bits that cancel


def has_its_series(formula: Formula) -> bool:
    """Whether a formula without integrals, with principal branches, has the value of its series at a small t > 0.

    A pFq counts with its first terms only, so it may diverge.

    >>> from gpuwalks.closed_forms.puiseux import Puiseux
    >>> series = Puiseux.exact([1, -1], 30)
    >>> has_its_series(Formula("sqrt((@ - 1)**2)", series)), has_its_series(Formula("@ - 1", series))
    (True, False)
    """
    series = formula.series
    count = min(series.length, _CHECKED_TERMS)
    if not series:
        return False
    ratios = [(k, series.body[k] / series.body[0]) for k in range(1, series.length)]
    growth = max([0, *((ratio.p.bit_length() - ratio.q.bit_length()) // k + 1 for k, ratio in ratios if ratio)])
    tolerance = arb(2) ** (-_MARGIN * (count - 1))
    for doubling in range(_DOUBLINGS):
        with ctx.workprec(_MARGIN * (count + 2) << doubling):
            point = acb(2) ** -(growth + _MARGIN)
            wanted = acb_poly(series.body.truncate(count))(point) * point ** acb(series.exponent)
            if abs(_text_value(formula.text, point) / wanted - 1) < tolerance:
                return True
    return False


def has_value(text: str, n: int, wanted: fmpq) -> bool:
    """Whether a formula in n has that value, to 100 bits.

    >>> has_value("factorial(2*n)/rf(1/2, n)", 2, fmpq(32))
    True
    """
    for doubling in range(_DOUBLINGS):
        with ctx.workprec(256 << 2 * doubling):
            if abs(_text_value(text, acb(n)) - wanted) < abs(arb(wanted or 1)) * arb(2) ** -100:
                return True
    return False


def _text_value(text: str, variable: acb) -> Any:
    """Not a number if the text has integers or sums that are too long for Python, and so for SymPy, to read."""
    try:
        return _value(ast.parse(text, mode="eval").body, variable)
    except (SyntaxError, RecursionError):
        return acb("nan")


def _first_terms(upper: list[acb], lower: list[acb], argument: acb) -> acb:
    total = term = acb(1)
    for k in range(_CHECKED_TERMS):
        term = term * argument * prod(a + k for a in upper) / prod(b + k for b in lower) / (k + 1)
        total = total + term
    return total


def _value(node: ast.expr, variable: Any) -> Any:
    """In the ring of the variable."""
    match node:
        case ast.Constant(value=int(number)):
            return variable * 0 + number
        case ast.Name(id="pi"):
            return acb.pi()
        case ast.Name(id="I"):
            return acb(0, 1)
        case ast.Name():
            return variable
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, variable)
        case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int(power))):
            return _value(left, variable) ** power
        case ast.BinOp(left=left, op=op, right=right):
            return OPERATORS[type(op)](_value(left, variable), _value(right, variable))
        case ast.Call(func=ast.Name(id="CRootOf"), args=[polynomial, ast.Constant(value=int(index))]):
            # Not in SymPy's order, but the formulas are symmetric in the roots.
            return _value(polynomial, fmpq_poly([0, 1])).complex_roots()[index][0]
        case ast.Call(func=ast.Name(id="hyper"), args=[ast.List(elts=upper), ast.List(elts=lower), argument]):
            above, below = ([_value(parameter, variable) for parameter in side] for side in (upper, lower))
            return _first_terms(above, below, _value(argument, variable))
        case ast.Call(func=ast.Name(id="factorial"), args=[argument]):
            return (_value(argument, variable) + 1).gamma()
        case ast.Call(func=ast.Name(id="rf"), args=[start, length]):
            return _value(start, variable).rising(_value(length, variable))
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return getattr(_value(argument, variable), name)()
    raise SyntaxError
