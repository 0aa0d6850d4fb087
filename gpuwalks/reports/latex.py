"""A result as a LaTeX document. Its body defines no commands, so any part of it can be copied into a paper."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator

from gpuwalks.reports import formulas
from gpuwalks.reports.document import describe
from gpuwalks.reports.line_breaks import Names
from gpuwalks.reports.statements import Row
from gpuwalks.reports.typesetting import SIGNS, Notation
from gpuwalks.result import Result

CLOSING = "\n\\end{document}\n"

_SPECIAL = {
    **{mark: "\\" + mark for mark in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\^{}",
    "~": r"\~{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r'\texttt{"}',
    "[": "{[}",  # after a line break, a bare one would open an optional argument
    "]": "{]}",
    "--": "-{}-",  # which would be a dash
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v"}
_CHARACTER = re.compile("(--|.)([\u0300-\u036f]*)", re.DOTALL)  # with its accents

_SOURCE_WIDTH = 120  # TeX has a limit on the lines that it reads
_LIST = r"""\begin{list}{}{\leftmargin=7em \labelwidth=6.5em \itemsep=0pt \def\makelabel#1{\itshape#1\hfil}}
\raggedright \lineskip=4pt \lineskiplimit=2pt"""


def escape(text: str) -> str:
    r"""As text that plain pdfLaTeX can set. Common accents stay, and other characters outside ASCII become '?'.

    >>> print(escape("Pólya & κ"))
    P\'{o}lya \& ?
    """

    def character(found: re.Match[str]) -> str:
        plain, accents = found.groups()
        if plain.isascii() and plain.isalpha() and accents in _ACCENTS:
            return f"\\{_ACCENTS[accents]}{{{plain}}}"
        return _SPECIAL.get(plain, plain if " " <= plain <= "~" else "?")

    return _CHARACTER.sub(character, unicodedata.normalize("NFKD", text))


LATEX = Notation(
    escape,
    lambda formula: rf"\displaystyle {formulas.latex(formula)}",
    {plain: sign for plain, (sign, _) in SIGNS.items()},
    mathematics="${}$",
    letter="{}",
    upper="^{{{}}}",
    lower="_{{{}}}",
    may_break=r"\allowbreak ",
)


def opening(geometry: str = "margin=25mm") -> str:
    """A document is this, its body, and CLOSING."""
    packages = f"\\usepackage[{geometry}]{{geometry}}\n\\usepackage{{amsmath,amssymb,longtable}}"
    return f"\\documentclass{{article}}\n{packages}\n\\begin{{document}}\n"


def result_latex(result: Result) -> str:
    document, names = describe(result), Names()
    lines = [rf"\section*{{\raggedright Verdict: {LATEX.line(document.headline)}}}", *_listed(document.facts, names)]
    lines += (f"\n\\noindent {LATEX.line(note)}" for note in document.notes)
    for title, rows in (*document.sections, *document.evidence):
        lines += ["", rf"\subsection*{{\boldmath {LATEX.line(title)}}}", *_listed(rows, names)]
    wrapper = textwrap.TextWrapper(_SOURCE_WIDTH, break_long_words=False, break_on_hyphens=False)
    return opening() + "\n".join(wrapper.fill(part) for line in lines for part in line.split("\n")) + CLOSING


def _listed(rows: list[Row], names: Names) -> Iterator[str]:
    yield _LIST
    for label, *pieces in rows:
        yield rf"\item[{LATEX.line(str(label))}] " + "\n\n".join(LATEX.lines(pieces, names))
    yield r"\end{list}"
