"""A formula as text that `sympy.sympify` and parsing/formulas.py read."""

from collections.abc import Iterable

from gpuwalks.formula import Call, Formula, Hyper, Integer, Integral, Name, Negative, Power, Product, Ratio, Sum
from gpuwalks.modular import decimal

_COMPOUND = (Sum, Negative, Product, Ratio, Power)


def text(formula: Formula) -> str:
    match formula:
        case Integer(value):
            return decimal(value)
        case Name(name):
            return name
        case Negative(inner):
            return f"-{_operand(inner, Sum)}"
        case Sum((first, *others)):
            return " ".join([text(first), *map(_signed, others)])
        case Product(factors):
            return "*".join(_operand(factor, Sum) for factor in factors)
        case Ratio(top, bottom):
            return f"{_operand(top, Sum)}/{_operand(bottom, Sum, Negative, Product, Ratio)}"
        case Power(base, exponent):
            return f"{_operand(base, *_COMPOUND)}**{_operand(exponent, *_COMPOUND)}"
        case Call(name, arguments):
            return f"{name}({_listed(arguments)})"
        case Hyper(upper, lower, argument):
            return f"hyper([{_listed(upper)}], [{_listed(lower)}], {text(argument)})"
        case Integral(integrand, variable, low, high):
            return f"Integral({text(integrand)}, ({_listed([variable, low, high])}))"
    raise TypeError(f"{formula!r} is no formula")


def _operand(formula: Formula, *bracketed: type[Formula]) -> str:
    return f"({text(formula)})" if isinstance(formula, bracketed) else text(formula)


def _signed(term: Formula) -> str:
    return f"- {_operand(term.inner, Sum)}" if isinstance(term, Negative) else f"+ {text(term)}"


def _listed(formulas: Iterable[Formula]) -> str:
    return ", ".join(map(text, formulas))
