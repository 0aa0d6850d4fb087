"""A formula typeset in LaTeX, or in MathML, which a browser shows with no script and no font to fetch."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape

from gpuwalks.formula import Call, Formula, Hyper, Integer, Integral, Name, Negative, Power, Product, Ratio, Sum
from gpuwalks.reports.formulas.plain import text

_SYMBOLS = {  # in LaTeX, and in MathML
    **{name: (rf"\{name}", letter) for name, letter in zip(("pi", "kappa", "rho", "theta", "phi"), "πκρθφ")},
    **{name: (rf"\{name}", name) for name in ("exp", "log", "sin", "cos")},
    **{f"a{name}": (rf"\arc{name}", f"arc{name}") for name in ("sin", "cos", "tan")},
    "gamma": (r"\Gamma", "Γ"),
    "EulerGamma": (r"\gamma", "γ"),
    "I": ("i", "i"),
    "E": ("e", "e"),
}
_MAX_TYPESET = 20_000  # characters; a longer formula is shown as code, which is many times smaller


@dataclass(frozen=True)
class _Markup:
    """The strings are patterns for `str.format`."""

    name: Callable[[str], str]
    number: str
    sign: str
    minus: str
    dot: str
    space: str
    row: str
    fence: str
    fraction: str
    root: str
    upper: str
    lower: str
    integral: str

    def typeset(self, formula: Formula) -> str:
        match formula:
            case Integer():
                return self.number.format(text(formula))
            case Name(name) if numbered := re.fullmatch(r"([A-Za-z]+)([0-9]+)", name):
                return self.lower.format(self.name(numbered[1]), self.number.format(numbered[2]))
            case Name(name):
                return self.name(name)
            case Negative():
                return self._row(self._signed(formula))
            case Sum((first, *others)):
                return self._row(self.typeset(first), *map(self._signed, others))
            case Product((first, *others)):
                return self._row(self._factor(first), *map(self._further_factor, others))
            case Ratio(top, bottom):
                return self.fraction.format(self.typeset(top), self.typeset(bottom))
            case Power(base, exponent):
                return self.upper.format(self._atom(base), self._exponent(exponent))
            case Call("sqrt", (inner,)):
                return self.root.format(self.typeset(inner))
            case Call("factorial", (inner,)):
                return self._row(self._atom(inner), self.sign.format("!"))
            case Call("rf", (start, length)):
                return self.lower.format(self.fence.format(self.typeset(start)), self.typeset(length))
            case Call(name, arguments):
                return self._row(self.name(name), self.fence.format(self._listed(arguments)))
            case Hyper(upper, lower, argument):
                p, q = (self.number.format(len(parameters)) for parameters in (upper, lower))
                lists = [self._listed(parameters) or self.sign.format(self.minus) for parameters in (upper, lower)]
                inner_text = self.sign.format(";").join([*lists, self.typeset(argument)])
                letter = self.lower.format(self._row(), p) + self.lower.format(self.name("F"), q)
                return self._row(letter, self.fence.format(inner_text))
            case Integral(integrand, variable, low, high):
                sign = self.integral.format(self.typeset(low), self.typeset(high))
                return self._row(sign, self._factor(integrand), self.space, self.name("d"), self.typeset(variable))
        raise TypeError(f"{formula!r} is no formula")

    def _row(self, *parts: str) -> str:
        return self.row.format("".join(parts))

    def _listed(self, formulas: Iterable[Formula]) -> str:
        return self.sign.format(",").join(map(self.typeset, formulas))

    def _atom(self, formula: Formula) -> str:
        plain = self.typeset(formula)
        return plain if isinstance(formula, Name | Integer) else self.fence.format(plain)

    def _factor(self, formula: Formula) -> str:
        return self._atom(formula) if isinstance(formula, Sum | Negative) else self.typeset(formula)

    def _signed(self, term: Formula) -> str:
        if isinstance(term, Negative):
            return self.sign.format(self.minus) + self._factor(term.inner)
        return self.sign.format("+") + self.typeset(term)

    def _further_factor(self, formula: Formula) -> str:
        """Factors stand side by side, with a dot only before a number."""
        return (self.sign.format(self.dot) if _starts_with_a_number(formula) else self.space) + self._factor(formula)

    def _exponent(self, formula: Formula) -> str:
        """One such as -3/4 is set on one line."""
        if all(isinstance(part, Integer | Negative | Ratio) for part in formula.parts()):
            return self.number.format(text(formula).replace("-", self.minus))
        return self.typeset(formula)


def _starts_with_a_number(formula: Formula) -> bool:
    match formula:
        case Ratio(first, _) | Product((first, *_)):
            return _starts_with_a_number(first)
        case Power(Integer(), _) | Call("factorial", (Integer(),)) | Integer():
            return True
    return False


def _latex_name(name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name][0]
    return name if len(name) == 1 and name.isalpha() else rf"\mathrm{{{re.sub('[^A-Za-z0-9]', '?', name)}}}"


_LATEX = _Markup(
    name=_latex_name,
    number="{}",
    sign="{} ",
    minus="-",
    dot=r"\cdot",
    space=r"\,",
    row="{}",
    fence=r"\left({}\right)",
    fraction=r"\frac{{{}}}{{{}}}",
    root=r"\sqrt{{{}}}",
    upper="{}^{{{}}}",
    lower="{{{}}}_{{{}}}",
    integral=r"\int_{{{}}}^{{{}}}",
)
_MATHML = _Markup(
    name=lambda name: f"<mi>{escape(_SYMBOLS.get(name, (name, name))[1])}</mi>",
    number="<mn>{}</mn>",
    sign="<mo>{}</mo>",
    minus="−",
    dot="·",
    space='<mspace width=".15em"></mspace>',
    row="<mrow>{}</mrow>",
    fence="<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
    fraction="<mfrac>{}{}</mfrac>",
    root="<msqrt>{}</msqrt>",
    upper="<msup>{}{}</msup>",
    lower="<msub>{}{}</msub>",
    integral="<msubsup><mo>∫</mo>{}{}</msubsup>",
)


def latex(formula: Formula) -> str:
    """For math mode."""
    return _LATEX.typeset(formula)


def mathml(formula: Formula) -> str:
    """A whole <math> element; or <code>, for a very long formula."""
    if len(plain := text(formula)) >= _MAX_TYPESET:
        return f"<code>{escape(plain)}</code>"
    return f'<math displaystyle="true">{_MATHML.typeset(formula)}</math>'
