"""Words and mathematics in print, in the notation of LaTeX or of HTML.

A result stores its sentences as plain text, so the short mathematics in them is recognised here, by its form.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from gpuwalks.algebra.equation import Equation
from gpuwalks.formula import Formula
from gpuwalks.reports.line_breaks import Names, broken
from gpuwalks.reports.statements import Operator, Piece

# As plain text has them, and then in LaTeX and in HTML.
SIGNS = {
    **{name: (rf"\{name} ", f"<i>&{name};</i>") for name in ("alpha", "beta", "kappa", "pi", "rho")},
    "2F1": ("{}_2F_1", "<sub>2</sub><i>F</i><sub>1</sub>"),
    "pFq": ("{}_pF_q", "<i><sub>p</sub>F<sub>q</sub></i>"),
    "Q": (r"\mathbb{Q}", "ℚ"),
    "log": (r"\log ", "log"),
    "sqrt": (r"\surd ", "√"),
    "mod": (r"\bmod ", "mod"),
    "...": (r"\ldots ", "…"),
    "+/-": (r"\pm ", "±"),
    ">=": (r"\ge ", "≥"),
    "<=": (r"\le ", "≤"),
    "!=": (r"\ne ", "≠"),
    ">": (">", "&gt;"),
    "<": ("<", "&lt;"),
    "~": (r"\sim ", "∼"),
    " * ": (r" \cdot ", " · "),
    "*": (r"\,", "\N{NARROW NO-BREAK SPACE}"),
    "-": ("-", "−"),
    "'": ("'", "′"),
}

_LONG_EQUATION = 200  # characters
_FORMULA = "\0"  # holds the place of one in a sentence
_NO_MATHEMATICS = r"--|\(?[aAIs][,.;)]?(?:\s|$)|[0-9]{1,3}(?:,[0-9]{3})+\b|[0-9]D"  # --mod, a, 10 s, 1,000 and 3D
_SIGN = "|".join(map(re.escape, SIGNS))
_WORD = rf"""(?!{_NO_MATHEMATICS})(?:
    \([0-9]+,\ [0-9]+\) | alpha|beta|kappa|pi|rho|log|sqrt|mod|pFq|xy | [A-Za-z](?![A-Za-z])
    | [-+*/^=<>!~'()0-9{_FORMULA}] | \.\.\. | [.,](?=[-0-9xyz])
)++(?=[,.;:"]*(?:\s|$))"""
_MATHEMATICS = re.compile(rf'(?<![^\s"])({_WORD}(?:\ {_WORD})*+)', re.VERBOSE)
_TOKEN = re.compile(
    r"\^(?P<upper>(?<=F\^)\([0-9]+\)|\w+)|\^\((?P<exponent>[-0-9/]+)\)"
    r"|(?P<digits>\.[0-9]{15,})|(?<=[0-9])e(?P<decade>[+-]?[0-9]+)"
    r"|(?P<weight>\*(?=\(-?[0-9]+[,)]))"  # of a step
    rf"|(?P<sign>{_SIGN})|(?P<letter>[A-Za-z])|(?<=[A-Za-z])(?P<lower>[0-9]+)|(?P<long>[0-9]{{30}}(?=[0-9]{{30}}))"
    r"|(?P<gap>(?<=\)) (?=[0-9(]))"  # in a list of points
)


def _equation_lines(equation: Equation) -> list[str]:
    """A long one has a line for each summand."""
    summands = equation.summands(equation.unknown)
    if isinstance(equation, Operator):
        summands[0] = f"{equation.name} = {summands[0]}"
    else:
        summands[-1] += " = 0"
    return summands if sum(map(len, summands)) > _LONG_EQUATION else [" ".join(summands)]


@dataclass(frozen=True)
class Notation:
    """The strings are patterns for `str.format`."""

    escape: Callable[[str], str]
    formula: Callable[[Formula], str]
    signs: Mapping[str, str]
    mathematics: str
    letter: str
    upper: str
    lower: str
    may_break: str

    def lines(self, pieces: Iterable[Piece], names: Names) -> list[str]:
        """An equation starts a new line, and so does each part that a formula names."""
        first: list[str | Formula] = []
        others: list[list[str | Formula]] = []
        for piece in pieces:
            if isinstance(piece, Equation):
                others += ([line] for line in _equation_lines(piece))
            elif isinstance(piece, Formula):
                main, *definitions = broken(piece, names)
                first += main
                others += definitions
            else:
                first.append(piece)
        return [self.line(*line) for line in (first, *others)]

    def line(self, *pieces: str | Formula) -> str:
        """Whatever is not plainly mathematics is escaped."""
        formulas = iter([self.formula(piece) for piece in pieces if isinstance(piece, Formula)])
        sentence = " ".join(piece.replace(_FORMULA, "") if isinstance(piece, str) else _FORMULA for piece in pieces)
        parts = _MATHEMATICS.split(sentence)  # words and mathematics by turns
        parts[::2] = map(self.escape, parts[::2])
        parts[1::2] = map(self._mathematics, parts[1::2])
        return re.sub(_FORMULA, lambda _: next(formulas), "".join(parts))

    def _mathematics(self, plain: str) -> str:
        typeset = re.sub(" +", " ", _TOKEN.sub(self._token, plain)).strip()
        return typeset if typeset.isdigit() else self.mathematics.format(typeset)

    def _token(self, found: re.Match[str]) -> str:
        kind = found.lastgroup or ""
        text = found[kind]
        match kind:
            case "sign":
                return self.signs[text]
            case "weight":
                return self.signs[" * "]
            case "letter":
                return self.letter.format(text)
            case "upper" | "exponent":
                return self.upper.format(_TOKEN.sub(self._token, text).strip())
            case "lower":
                return self.lower.format(text)
            case "digits":
                return text + self.signs["..."]
            case "decade":
                return f"{self.signs[' * ']}10{self.upper.format(int(text))}"
        return (text if kind == "long" else self.signs["*"] * 2) + self.may_break
