"""Formulas and equations typeset for a browser, with no script and no font to fetch."""

import ast
import re
from html import escape

from gpuwalks.algebra.equation import Equation

_SYMBOLS = {
    "pi": "π",
    "I": "i",
    "gamma": "Γ",
    "kappa": "κ",
    "E": "e",
    "EulerGamma": "γ",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
}
_MAX_TYPESET = 20_000  # characters; a longer formula is shown as code, which is many times smaller
_STARTS_WITH_A_NUMBER = re.compile(r"(<(mrow|msup|mfrac)>)*<mn>")


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _fenced(inner: str) -> str:
    return _row("<mo>(</mo>", inner, "<mo>)</mo>")


def _factor(node: ast.expr) -> str:
    is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
    return _fenced(_typeset(node)) if is_sum else _typeset(node)


def _listed(nodes: list[ast.expr]) -> str:
    return "<mo>,</mo>".join(map(_typeset, nodes))


def _product(left: ast.expr, right: ast.expr) -> str:
    """The factors stand side by side, with a dot only before a number."""
    second = _fenced(_typeset(right)) if ast.unparse(right).startswith("-") else _factor(right)
    gap = "<mo>·</mo>" if _STARTS_WITH_A_NUMBER.match(second) else '<mspace width=".15em"></mspace>'
    return _row(_factor(left), gap, second)


def _power(base: ast.expr, exponent: ast.expr) -> str:
    """An exponent such as -3/4 is set on one line."""
    lower = _typeset(base)
    if not isinstance(base, ast.Name | ast.Constant):
        lower = _fenced(lower)
    if any(isinstance(part, ast.Name) for part in ast.walk(exponent)):
        return f"<msup>{lower}{_typeset(exponent)}</msup>"
    upper = escape(ast.unparse(exponent).replace(" ", "").replace("-", "−"))
    return f"<msup>{lower}<mn>{upper}</mn></msup>"


def _hypergeometric(upper: list[ast.expr], lower: list[ast.expr], argument: ast.expr) -> str:
    """pFq(upper; lower; argument), with a dash for an empty list."""
    name = f"<msub><mrow></mrow><mn>{len(upper)}</mn></msub><msub><mi>F</mi><mn>{len(lower)}</mn></msub>"
    lists = [_listed(parameters) or "<mo>–</mo>" for parameters in (upper, lower)]
    return _row(name, _fenced("<mo>;</mo>".join([*lists, _typeset(argument)])))


def _typeset(node: ast.expr) -> str:
    """Raises SyntaxError for what is no formula."""
    match node:
        case ast.Constant(value=int(number)):
            return f"<mn>{number}</mn>"
        case ast.Name(id=name) if re.fullmatch(r"t[0-9]+", name):
            return f"<msub><mi>t</mi><mn>{name[1:]}</mn></msub>"
        case ast.Name(id=name):
            return f"<mi>{escape(_SYMBOLS.get(name, name))}</mi>"
        case ast.UnaryOp(operand=operand):
            return _row("<mo>−</mo>", _factor(operand))
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return _row(_typeset(left), "<mo>+</mo>", _factor(right))
        case ast.BinOp(left=left, op=ast.Sub(), right=right):
            return _row(_typeset(left), "<mo>−</mo>", _factor(right))
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            return _product(left, right)
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return f"<mfrac>{_typeset(left)}{_typeset(right)}</mfrac>"
        case ast.BinOp(left=base, op=ast.Pow(), right=exponent):
            return _power(base, exponent)
        case ast.Call(func=ast.Name(id="sqrt"), args=[inner]):
            return f"<msqrt>{_typeset(inner)}</msqrt>"
        case ast.Call(func=ast.Name(id="hyper"), args=[ast.List(elts=upper), ast.List(elts=lower), argument]):
            return _hypergeometric(upper, lower, argument)
        case ast.Call(func=ast.Name(id="factorial"), args=[inner]):
            bare = isinstance(inner, ast.Name | ast.Constant)
            return _row(_typeset(inner) if bare else _fenced(_typeset(inner)), "<mo>!</mo>")
        case ast.Call(func=ast.Name(id="rf"), args=[start, length]):
            return f"<msub>{_fenced(_typeset(start))}{_typeset(length)}</msub>"
        case ast.Call(func=ast.Name(id="Integral"), args=[inner, ast.Tuple(elts=[variable, low, high])]):
            sign = f"<msubsup><mo>∫</mo>{_typeset(low)}{_typeset(high)}</msubsup>"
            return _row(sign, _factor(inner), '<mspace width=".2em"></mspace><mi>d</mi>', _typeset(variable))
        case ast.Call(func=function, args=arguments):
            return _row(_typeset(function), _fenced(_listed(arguments)))
    raise SyntaxError


def formula(text: str) -> str:
    """A formula in Python's syntax. One that cannot be typeset is shown as code.

    >>> formula("pi/2")
    '<math displaystyle="true"><mfrac><mi>π</mi><mn>2</mn></mfrac></math>'
    >>> formula("t < 1")
    '<code>t &lt; 1</code>'
    """
    try:
        if len(text) < _MAX_TYPESET:
            return f'<math displaystyle="true">{_typeset(ast.parse(text, mode="eval").body)}</math>'
    except (SyntaxError, RecursionError, ValueError):
        pass
    return f"<code>{escape(text)}</code>"


def equation(found: Equation) -> str:
    """As HTML, since MathML cannot break a long polynomial across lines."""
    lines = map(_summand, found.summands(found.unknown))
    return '<div class="equation"><p>' + "</p><p>".join(lines) + " = 0</p></div>"


def _summand(text: str) -> str:
    text = text.replace("*", "\N{THIN SPACE}").replace("-", "−").replace("'", "′")
    text = re.sub(r"[tnaF]", r"<i>\g<0></i>", text)
    return re.sub(r"\^([0-9]+|\([0-9]+\))", r"<sup>\1</sup>", text)
