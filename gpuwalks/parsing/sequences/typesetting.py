"""Undoes what a printer or an author did for the eye: special characters, broken numbers, and tabulars."""

import re
from collections.abc import Sequence

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.characters import plain
from gpuwalks.parsing.sequences.fields import GLANCE, Field, problem

_HEAD = 60  # lines in which a tabular shows what it is

_NARROW = "\u00a0\u2009\u202f"  # the no-break, thin and narrow spaces
_ORDINARY_GAP = re.compile(r"[0-9][ \t]+[-−]?[0-9]")
_NARROW_GAP = re.compile(rf"(?<=[0-9])[{_NARROW}](?=[0-9])")
_NARROW_SEPARATOR = re.compile(
    rf"""[0-9]{{4}} [{_NARROW}] [0-9]                          # behind four digits
       | [0-9] [{_NARROW}] (?! [0-9]{{3}}(?![0-9]) ) [0-9]     # or before other than three
    """,
    re.X,
)
# Mathematica, Maple and bc continue a long number after a backslash; LaTeX ends a line with two.
_CONTINUED_LINES = re.compile(r"^(?:.*(?<!\\)\\\n)+.*", re.M)
_CONTINUATION = re.compile(r"\\\n(?:> )? *")

_OMISSION = re.compile(  # Mathematica's <<5>>, in each of its forms
    r"(?:<<|«|≪|⟪) *[0-9]+ *(?:>>|»|≫|⟫)|\\ll *[0-9]+ *\\gg|Skeleton\[[0-9]+\]"
)
_INDEX_RANGE = re.compile(
    r"""(?: (?<=[0-9\])}]) | (?<=\.\.\.) | (?<=dots) )      # behind a term, a bracket or dots
        (?: [\s,;$] | \\q?quad | \\[ ] )+
        (?: \( (?:for[ ])? | for[ ] )?
        \$? n [ ]* (?:>=|≥|\\geq?) [ ]* -?[0-9]{1,9} \$?    # n >= 1, or $n \geq 1$
        \)? [\s.$]* $
    """,
    re.X,
)

_NUMBER_CELL = re.compile(r"&\s*\$?-?(?:[0-9]|\\.?frac)")  # & $14$
_FORMULA_OR_LIST = re.compile(r"[=+^]|[0-9]\$?, ")
_SEPARATOR_OR_WORD = re.compile(r"[;,|\t]|[A-Za-z]{3}")
_THOUSANDS_MARK = re.compile(r"\\,|\{,\}")
_FRAC = re.compile(r"\\[dt]?frac\{(-?[0-9]+)\}\{([0-9]+)\}")
_DOTS_CELL = re.compile(r"&\s*\\[lc]?dots\s*(?=\\\\|$)")  # at the end of a row
_TABULAR_MARKUP = re.compile(
    r"""\\(?:begin|end) \{\w+\*?\} (?:\[\w*\])? (?: \{ (?:[^{}]|\{[^{}]*\})* \} )?   # \begin{tabular}[t]{r|p{2cm}}
      | \\(?: hline | (?:top|mid|bottom)rule | centering )
      | \\(?:caption|label) \{ .*
      | \\[()\[\]] | \$                                                              # the ends of a formula
    """,
    re.X,
)


def plain_lines(text: str) -> str:
    r"""The text with ASCII for look-alikes, and with broken numbers whole. Every line keeps its number.

    >>> plain_lines("−1, 48\\\n62\n16796")
    '-1, 4862\n\n16796'
    """
    if not text.isascii():
        text = "\n".join(line if line.isascii() else plain(line) for line in _with_narrow_groups(text).split("\n"))
    if "\\\n" not in text:
        return text
    return _CONTINUED_LINES.sub(_rejoined, text)


def _rejoined(lines: re.Match[str]) -> str:
    return _CONTINUATION.sub("", lines[0]) + "\n" * lines[0].count("\n")


def _with_narrow_groups(text: str) -> str:
    """Where ordinary spaces separate numbers, narrow ones between groups of three digits cannot.

    They become apostrophes, before `plain` makes all spaces alike.
    """
    if any(space in text for space in _NARROW) and _ORDINARY_GAP.search(text) and not _NARROW_SEPARATOR.search(text):
        return _NARROW_GAP.sub("'", text)
    return text


def require_unabridged(lines: Sequence[Field]) -> None:
    for number, line in lines:
        if omission := _OMISSION.search(line):
            raise problem(number, f"{excerpt(omission[0])} stands for terms that are left out; print them all")


def without_range(lines: list[Field]) -> tuple[list[Field], str]:
    """Takes the range of the index off the end of a list, and returns it too.

    >>> without_range([(1, "1, 2, 5 (n >= 1)")])
    ([(1, '1, 2, 5')], ' (n >= 1)')
    """
    number, last = lines[-1]
    remark = _INDEX_RANGE.search(last, max(0, len(last) - GLANCE))
    if not remark or "," not in last[: remark.start()]:
        return lines, ""
    dollars = "$" * remark[0].count("$")  # they show that the line is LaTeX
    return [*lines[:-1], (number, last[: remark.start()] + dollars)], remark[0]


def without_tabular(lines: list[Field]) -> list[Field]:
    r"""The cells of a LaTeX tabular or matrix, between semicolons. Other text stays as it is.

    >>> without_tabular([(1, r"7&$429$\\8&1{,}430\\\hline")])
    [(1, '7;429'), (1, "8;1'430")]
    """
    if not _is_tabular(lines):
        return lines
    rows = []
    for number, line in lines:
        line = _THOUSANDS_MARK.sub("'", line)
        line = _FRAC.sub(r"\1/\2", line)
        line = _TABULAR_MARKUP.sub("", line)
        line = _DOTS_CELL.sub("", line)
        rows += [(number, row.replace("&", ";")) for row in line.split("\\\\") if row.strip()]
    return rows


def _is_tabular(lines: Sequence[Field]) -> bool:
    """An ampersand before a number may also align a formula or a list, or stand in a title or a remark."""
    rows = [line for _, line in lines[:_HEAD] if _NUMBER_CELL.search(line)]
    if not rows or any(map(_FORMULA_OR_LIST.search, rows)):
        return False
    return any("\\" in row for row in rows) or not any(map(_SEPARATOR_OR_WORD.search, rows))
