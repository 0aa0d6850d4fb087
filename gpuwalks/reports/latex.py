"""Pieces of LaTeX. Everything that came from a user passes through `escape`."""

import re
import unicodedata
from typing import Any

from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.precision import own_precision
from gpuwalks.reports.statements import Statement
from gpuwalks.reports.stored_formulas import parse_formula
from gpuwalks.result_parts import Asymptotics

CLOSING = "\n\\end{document}\n"

_SPECIAL = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",  # after a line break, a bare one would open an optional argument
    "]": "{]}",
}

_DIGITS_BEFORE_A_BREAK = re.compile(r"[0-9]{30}(?=[0-9]{10})")  # 30 of them, if 10 or more follow
_LONG_SOURCE_LINE = re.compile(r"(.{90,}?) (?=[+-] )")  # up to a sign; TeX has a limit on the lines that it reads


def escape(text: str) -> str:
    r"""As text that plain pdfLaTeX can set: accents are dropped, and other characters outside ASCII become '?'.

    >>> print(escape("Pólya & κ"))
    Polya \& ?
    """
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    printable = (c if " " <= c <= "~" else "?" for c in letters)
    return "".join(_SPECIAL.get(c, c) for c in printable)


@own_precision()
def formula(text: str) -> str:
    from sympy.printing.latex import LatexPrinter

    class Printer(LatexPrinter):
        def _print_RisingFactorial(self, expr: Any, exp: str | None = None) -> str:
            """SymPy's own notation reads as a power."""
            start, length = map(self._print, expr.args)
            return rf"\left({start}\right)_{{{length}}}" + (f"^{{{exp}}}" if exp else "")

    return str(Printer().doprint(parse_formula(text)))


def decimal(digits: str) -> str:
    r"""The first digits of a number.

    >>> print(decimal("2.29e-134"))
    2.29\ldots \cdot 10^{-134}
    """
    mantissa, _, power = digits.partition("e")
    return rf"{mantissa}\ldots \cdot 10^{{{int(power)}}}" if power else rf"{mantissa}\ldots"


def breakable(mathematics: str) -> str:
    """A paragraph of inline mathematics, which TeX breaks at operators, and within long numbers too."""
    mathematics = _DIGITS_BEFORE_A_BREAK.sub(r"\g<0>\\allowbreak\n", mathematics)
    mathematics = _LONG_SOURCE_LINE.sub("\\1\n", mathematics)
    return f"\\begin{{flushleft}}$\\displaystyle\n{mathematics}\n$\\end{{flushleft}}"


def equation(found: Equation) -> str:
    return breakable("\n".join(found.latex_summands()) + " = 0")


def statement(said: Statement) -> str:
    heading = f"\\paragraph{{{escape(said.label[0].upper() + said.label[1:])}}}\\mbox{{}}\n" if said.label else ""
    return heading + breakable(said.set_with(_words, formula))


def _words(text: str) -> str:
    """Each in a box of its own, so that lines can break between them."""
    signs = {"=": "=", "~": r"\sim", ">=": r"\ge", "+": "+"}
    return " ".join(signs.get(word) or rf"\,\text{{{escape(word)}}}\,\allowbreak" for word in text.split())


def growth(asymptotics: Asymptotics, kappa: str = r"\kappa") -> str:
    """kappa rho^n n^alpha log(n)^beta, without the factors that are 1."""
    rho, alpha, beta = asymptotics["rho"], asymptotics["alpha"], asymptotics["beta"]
    factors = [kappa]
    if rho != "1":
        base = rho if rho.isdigit() else rf"\left({formula(rho)}\right)"
        factors.append(f"{base}^n")
    if alpha != "0":
        factors.append(f"n^{{{alpha}}}")
    if beta > 0:
        factors.append(rf"\log^{{{beta}}} n")
    return r"\,".join(factors)


def opening(landscape: bool = False) -> str:
    """A document is this, its body, and CLOSING."""
    geometry = "margin=18mm,landscape" if landscape else "margin=18mm"
    return (
        "\\documentclass{article}\n"
        f"\\usepackage[{geometry}]{{geometry}}\n"
        "\\usepackage{amsmath,longtable}\n"
        "\\begin{document}\n"
    )
