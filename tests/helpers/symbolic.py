"""A formula as a SymPy expression, so that its value can be compared."""

import sympy

from gpuwalks.formula import Call, Hyper, Integer, Integral, Name, Negative, Power, Product, Ratio, Sum

_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "asin", "acos", "atan", "gamma", "factorial", "rf", "CRootOf")
_CONSTANTS = ("pi", "I", "E", "EulerGamma")


def to_sympy(formula):
    match formula:
        case Integer(value):
            return sympy.Integer(value)
        case Name(name):
            return getattr(sympy, name) if name in _CONSTANTS else sympy.Symbol(name)
        case Negative(inner):
            return -to_sympy(inner)
        case Sum(terms):
            return sympy.Add(*map(to_sympy, terms))
        case Product(factors):
            return sympy.Mul(*map(to_sympy, factors))
        case Ratio(top, bottom):
            return to_sympy(top) / to_sympy(bottom)
        case Power(base, exponent):
            return to_sympy(base) ** to_sympy(exponent)
        case Call(name, arguments):
            return (getattr(sympy, name) if name in _FUNCTIONS else sympy.Function(name))(*map(to_sympy, arguments))
        case Hyper(upper, lower, argument):
            return sympy.hyper([*map(to_sympy, upper)], [*map(to_sympy, lower)], to_sympy(argument))
        case Integral(integrand, variable, low, high):
            return sympy.Integral(to_sympy(integrand), tuple(map(to_sympy, (variable, low, high))))
    raise TypeError(f"{formula!r} is no formula")
