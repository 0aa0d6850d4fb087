"""The value of a formula's text in ball arithmetic, which checks its branches apart from how it was derived."""

import ast
import operator
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from gpuwalks.closed_forms.series_formulas import Formula

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FUNCTIONS = ("sqrt", "exp", "log", "asin", "atan")
_CHECKED_TERMS = 24
_MARGIN = 40  # bits by which the point lies within the radius that the first terms suggest
_DOUBLINGS = 6  # of the precision, for the bits that cancel


def has_its_series(formula: Formula) -> bool:
    """Whether an elementary formula, with principal branches, has the value of its series at a small t > 0.

    >>> from gpuwalks.closed_forms.puiseux import Puiseux
    >>> series = Puiseux.exact([1, -1], 30)
    >>> has_its_series(Formula("sqrt((@ - 1)**2)", series)), has_its_series(Formula("@ - 1", series))
    (True, False)
    """
    series, tree = formula.series, ast.parse(formula.text, mode="eval").body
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
            if abs(_value(tree, point) / wanted - 1) < tolerance:
                return True
    return False


def _value(node: ast.expr, variable: Any) -> Any:
    """In the ring of the variable."""
    match node:
        case ast.Constant(value=int(number)):
            return variable * 0 + number
        case ast.Name():
            return variable
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return -_value(operand, variable)
        case ast.BinOp(left=left, op=ast.Pow(), right=ast.Constant(value=int(power))):
            return _value(left, variable) ** power
        case ast.BinOp(left=left, op=op, right=right):
            return _OPERATORS[type(op)](_value(left, variable), _value(right, variable))
        case ast.Call(func=ast.Name(id="CRootOf"), args=[polynomial, ast.Constant(value=int(index))]):
            # Not in SymPy's order, but the formulas are symmetric in the roots.
            return _value(polynomial, fmpq_poly([0, 1])).complex_roots()[index][0]
        case ast.Call(func=ast.Name(id=name), args=[argument]) if name in _FUNCTIONS:
            return getattr(_value(argument, variable), name)()
    raise SyntaxError
