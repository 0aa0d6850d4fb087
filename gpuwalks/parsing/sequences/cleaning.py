"""Takes out what is only there for the eye: typography, broken numbers, comments and LaTeX's layout."""

import re
from collections.abc import Sequence

from gpuwalks.parsing.sequences.terms import Line

_LOOKALIKES = {
    "-": "−–‐‑", " ": "\u00a0\u2002\u2003\u2009\u202f\u3000", "": "\u200b", '"': "“”„", "'": "‘’", "...": "…⋯⋮",
    "*": "·⋅×", "->": "→↦", ">=": "≥", "<": "⟨", ">": "⟩", "<<": "«≪⟪", ">>": "»≫⟫",
    **{chr(code): chr(code + 0xFEE0) for code in b"0123456789,/()[]"},  # the wide forms
}  # fmt: skip
_TO_ASCII = {ord(character): plain for plain, characters in _LOOKALIKES.items() for character in characters}
_SCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉₋", "0123456789-" * 2)
_NARROW = "[\u00a0\u2009\u202f]"

_COMMENT = re.compile(
    r"""  \(\* (?s:(?!\(\*).)*? \*\) | /\* (?s:(?!/\*).)*? \*/
        | ^ [ \t]* (?: // | ``` | "\# | %(?![0-9]|[ ]*=) ) .*                    # but not PARI's %1 =
        | (?! ^\#, ) \# (?! DIV/0! | N/A | VALUE! | NUM! | REF! | NAME\? ) .*    # but not a header, or a cell's error
        | (?<=[ \t]) (?: % | // ) [ ]* [A-Za-z] .*
        | ^ [ \t]* \\\\ (?: .* (?<![\\{A-Za-z]) [A-Za-z]{3} .* | [ ]* [A-Za-z] .* = .* )  # PARI's, but not LaTeX's row
    """,
    re.X | re.M,
)
_LATEX = [  # in this order
    (r"(?<=[0-9])(?:\\,|\{,\}|,\\!|\\thinspace ?)(?=[0-9])", "'"),
    (r"\\\\(?:\[[0-9.]+[a-z]{2}\])?", "\f"),  # a new row, within one line of the file
    (r"\\begin\{(?:tabular|array)\}(?:\[\w*\])?\{(?:[^{}\n]|\{[^{}\n]*\})*\}|\\caption\{.*", " "),
    (r"\\(?:begin|end|label|tag)\{[^{}\n]*\}|\\(?:left|right)\.(?!\.)|\\[,;:! ()\[\]]|\$|(?<=,)~", " "),
    (r"\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|nonumber|hline|(?:top|mid|bottom)rule|centering)\b", " "),
    (r"\\(?:math(?:cal|rm|it|bf)|operatorname|text(?:bf)?|mbox|num) *(?:\{([^{}\n]*)\}|\b)", r" \1"),
    (r"\\[lcv]?dots[bc]?\b", "..."),
    (r"\\(?:cdot|times)(?![a-z])", "*"),
    (r"\\(?:to|mapsto|rightarrow)(?![a-z])", "->"),
    (r"\\geq?(?![a-z])", ">="),
    (r"\\([{}])", r"\1"),
    (r"\\[dtc]?frac *(?:([0-9])|\{(-?[0-9']+)\}) *(?:([0-9])|\{([0-9']+)\})", r"(\1\2/\3\4)"),
]
_ALIGNED = re.compile(r"\\\\|\\begin|&=|(?:^|&)[ \t$]*+-?[0-9/]++[ \t$]*+&", re.M)  # elsewhere & is text, as in R&D


def plain_text(text: str) -> str:
    r"""The text with ASCII for look-alikes, and with broken numbers whole. Every line keeps its number.

    >>> plain_text("−x², 48\\\n62\n16796")
    '-x^{2}, 4862\n\n16796'
    """
    if not text.isascii():
        # Narrow spaces group digits if ordinary ones separate the numbers, and no narrow one does.
        separator = rf"[0-9]{{4}}{_NARROW}[0-9]|[0-9]{_NARROW}(?![0-9]{{3}}\b)[0-9]"
        if re.search(r"[0-9][ \t]+[-−]?[0-9]", text) and not re.search(separator, text):
            text = re.sub(rf"(?<=[0-9]){_NARROW}(?=[0-9])", "'", text)
        # Behind a digit, a raised digit may be a footnote. It stays, and is refused.
        text = re.sub(r"(?<![0-9])[⁰¹²³⁴-⁹⁻]++", lambda run: f"^{{{run[0].translate(_SCRIPTS)}}}", text)
        text = re.sub(r"[₀-₉₋]+", lambda run: f"_{{{run[0].translate(_SCRIPTS)}}}", text).translate(_TO_ASCII)
    if "\\\n" in text:  # Mathematica, Maple and bc continue a long number after a backslash
        # Only behind ASCII: in Shift-JIS, the byte of a backslash may be the second half of a character.
        text = re.sub(r"(?m)^(?:[^#\n]*(?<=[ -\[\]-~])\\\n)+.*", _rejoined, text)
    return text


def _rejoined(lines: re.Match[str]) -> str:
    return re.sub(r"\\\n(?:> )? *", "", lines[0]) + "\n" * lines[0].count("\n")


def bare_lines(text: str) -> list[Line]:
    r"""The lines without comments and LaTeX. Rules and empty rows go, but not what stands for a missing term.

    >>> bare_lines("# Catalan\n,,\n1, 1,(* odd *)2\n" + r"1\,430\\1 // 2")
    [(3, '1, 1, 2'), (4, "1'430"), (4, '1/2')]
    """
    last_mark = max(map(text.rfind, ("#", "%", "*", "`", "//", "\\")))  # a long file has its comments at the top
    end = last_mark >= 0 and (text.find("\n", last_mark) + 1 or len(text))
    text = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text[:end]) + text[end:]
    if "\\]" not in text:
        text = text.replace("\\[ ", "[ ")  # Magma opens some lists so
    if "&" in text and _ALIGNED.search(text):
        text = text.replace("&", "\t")
    if any(mark in text for mark in ("\\", "$", "{,}")):
        for pattern, replacement in _LATEX:
            text = re.sub(pattern, replacement, text)
    if any(mark in text for mark in ("//", " /", "/ ")):
        text = re.sub(r"(?<=[0-9]) *+//? *(?=[0-9])", "/", text)
    rows = ((number, row) for number, line in enumerate(text.split("\n"), 1) for row in line.split("\f"))
    return [(number, row) for number, row in rows if row.strip(' \t,;|"-:=') or row.strip() in ("-", '""')]


def as_text(lines: Sequence[Line]) -> str:
    """The lines at their places in the file, so that a parser counts them right."""
    numbers = [1, *(number for number, _ in lines)]
    return "".join(("\n" * (number - above) or "\f") + line for above, (number, line) in zip(numbers, lines))


def is_open(line: str) -> bool:
    """Whether a list or a formula must go on in the next line. A spreadsheet's empty cells do not count."""
    return line.rstrip().endswith(tuple(",+-*/^=([{")) and not line.rstrip().endswith(",,")
