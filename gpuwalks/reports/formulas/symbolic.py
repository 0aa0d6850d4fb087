"""A formula as a SymPy expression, and as the LaTeX that SymPy prints for it. SymPy sorts and simplifies both."""

from typing import Any

from gpuwalks.algebra.precision import own_precision
from gpuwalks.formula import Call, Formula, Hyper, Integer, Integral, Name, Negative, Power, Product, Ratio, Sum

_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "asin", "acos", "atan", "gamma", "factorial", "rf", "CRootOf")
_CONSTANTS = ("pi", "I", "E", "EulerGamma")


@own_precision()
def to_sympy(formula: Formula) -> Any:
    """A name that results do not use becomes a symbol or an undefined function, whatever it means to SymPy."""
    return _expression(formula)


def _expression(formula: Formula) -> Any:
    import sympy

    match formula:
        case Integer(value):
            return sympy.Integer(value)
        case Name(name):
            return getattr(sympy, name) if name in _CONSTANTS else sympy.Symbol(name)
        case Negative(inner):
            return -_expression(inner)
        case Sum(terms):
            return sympy.Add(*map(_expression, terms))
        case Product(factors):
            return sympy.Mul(*map(_expression, factors))
        case Ratio(top, bottom):
            return _expression(top) / _expression(bottom)
        case Power(base, exponent):
            return _expression(base) ** _expression(exponent)
        case Call(name, arguments):
            return (getattr(sympy, name) if name in _FUNCTIONS else sympy.Function(name))(*map(_expression, arguments))
        case Hyper(upper, lower, argument):
            return sympy.hyper([*map(_expression, upper)], [*map(_expression, lower)], _expression(argument))
        case Integral(integrand, variable, low, high):
            return sympy.Integral(_expression(integrand), tuple(map(_expression, (variable, low, high))))
    raise TypeError(f"{formula!r} is no formula")


@own_precision()
def latex(formula: Formula) -> str:
    """For math mode."""
    from sympy.printing.latex import LatexPrinter

    class Printer(LatexPrinter):
        def _print_RisingFactorial(self, expr: Any, exp: str | None = None) -> str:
            """SymPy's own notation reads as a power."""
            start, length = map(self._print, expr.args)
            return rf"\left({start}\right)_{{{length}}}" + (f"^{{{exp}}}" if exp else "")

    return str(Printer().doprint(_expression(formula)))
