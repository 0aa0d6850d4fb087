"""A formula typeset for a browser, with no script and no font to fetch."""

import re
from collections.abc import Iterable
from html import escape

from gpuwalks.formula import Call, Formula, Hyper, Integer, Integral, Name, Negative, Power, Product, Ratio, Sum
from gpuwalks.reports.formulas.plain import text

_SYMBOLS = {
    "pi": "π",
    "I": "i",
    "gamma": "Γ",
    "kappa": "κ",
    "rho": "ρ",
    "theta": "θ",
    "phi": "φ",
    "E": "e",
    "EulerGamma": "γ",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
}
_MAX_TYPESET = 20_000  # characters; a longer formula is shown as code, which is many times smaller
_STARTS_WITH_A_NUMBER = re.compile(r"(<(mrow|msup|mfrac)>)*<mn>")


def mathml(formula: Formula) -> str:
    """A whole <math> element; or <code>, for a very long formula."""
    if len(plain := text(formula)) >= _MAX_TYPESET:
        return f"<code>{escape(plain)}</code>"
    return f'<math displaystyle="true">{_typeset(formula)}</math>'


def _typeset(formula: Formula) -> str:
    match formula:
        case Integer():
            return f"<mn>{text(formula)}</mn>"
        case Name(name) if numbered := re.fullmatch(r"([A-Za-z]+)([0-9]+)", name):
            return f"<msub>{_typeset(Name(numbered[1]))}<mn>{numbered[2]}</mn></msub>"
        case Name(name):
            return f"<mi>{escape(_SYMBOLS.get(name, name))}</mi>"
        case Negative():
            return _row(_signed(formula))
        case Sum((first, *others)):
            return _row(_typeset(first), *map(_signed, others))
        case Product((first, *others)):
            return _row(_factor(first), *map(_further_factor, others))
        case Ratio(top, bottom):
            return f"<mfrac>{_typeset(top)}{_typeset(bottom)}</mfrac>"
        case Power(base, exponent):
            return f"<msup>{_atom(base)}{_exponent(exponent)}</msup>"
        case Call("sqrt", (inner,)):
            return f"<msqrt>{_typeset(inner)}</msqrt>"
        case Call("factorial", (inner,)):
            return _row(_atom(inner), "<mo>!</mo>")
        case Call("rf", (start, length)):
            return f"<msub>{_fenced(_typeset(start))}{_typeset(length)}</msub>"
        case Call(name, arguments):
            return _row(_typeset(Name(name)), _fenced(_listed(arguments)))
        case Hyper(upper, lower, argument):
            name = f"<msub><mrow></mrow><mn>{len(upper)}</mn></msub><msub><mi>F</mi><mn>{len(lower)}</mn></msub>"
            lists = [_listed(parameters) or "<mo>–</mo>" for parameters in (upper, lower)]
            return _row(name, _fenced("<mo>;</mo>".join([*lists, _typeset(argument)])))
        case Integral(integrand, variable, low, high):
            sign = f"<msubsup><mo>∫</mo>{_typeset(low)}{_typeset(high)}</msubsup>"
            return _row(sign, _factor(integrand), '<mspace width=".2em"></mspace><mi>d</mi>', _typeset(variable))
    raise TypeError(f"{formula!r} is no formula")


def _row(*parts: str) -> str:
    return f"<mrow>{''.join(parts)}</mrow>"


def _fenced(inner: str) -> str:
    return _row("<mo>(</mo>", inner, "<mo>)</mo>")


def _listed(formulas: Iterable[Formula]) -> str:
    return "<mo>,</mo>".join(map(_typeset, formulas))


def _atom(formula: Formula) -> str:
    return _typeset(formula) if isinstance(formula, Name | Integer) else _fenced(_typeset(formula))


def _factor(formula: Formula) -> str:
    return _fenced(_typeset(formula)) if isinstance(formula, Sum) else _typeset(formula)


def _signed(term: Formula) -> str:
    return f"<mo>−</mo>{_factor(term.inner)}" if isinstance(term, Negative) else f"<mo>+</mo>{_typeset(term)}"


def _further_factor(formula: Formula) -> str:
    """Factors stand side by side, with a dot only before a number."""
    factor = _factor(formula)
    return ("<mo>·</mo>" if _STARTS_WITH_A_NUMBER.match(factor) else '<mspace width=".15em"></mspace>') + factor


def _exponent(formula: Formula) -> str:
    """One such as -3/4 is set on one line."""
    if all(isinstance(part, Integer | Negative | Ratio) for part in formula.parts()):
        return f"<mn>{text(formula).replace('-', '−')}</mn>"
    return _typeset(formula)
