"""Takes out the comments of Python, C, Magma, Mathematica, MATLAB, PARI and LaTeX, and Markdown's fences."""

import re

from gpuwalks.parsing.sequences.fields import GLANCE, Field

_BLOCKS = (("(*", "*)"), ("/*", "*/"))
_LINE_MARKS = ("#", "//", "\\\\", "(*", "```", "%")  # most long files have none, and skip the work on each line

_COMMENT_LINE = re.compile(
    r"""\s* (?: // | \(\* | ```
              | "\#                                  # a comment that a spreadsheet has quoted
              | \\\\ (?! [\s&$]* [-+]? \s* [0-9] )   # PARI's, but not LaTeX's new line before a term
              | % (?! [0-9] | [ ]*= )                # MATLAB's and LaTeX's, but not PARI's %1 =
            )""",
    re.X,
)
_NO_COMMENT = re.compile(r"^#,|#(DIV/0!|N/A|VALUE!|NUM!|REF!|NAME\?)")  # a header, spreadsheets' errors
_OPEN_END = re.compile(r"[\w)}\]!] *[,+-](?:\s|\\right\.)*$")  # "5," or "x^2 + \right."
_LATEX_MARKUP = re.compile(r"\\(?:left|right)\.|\\[A-Za-z]+|[\\&${]")
_WORD = re.compile(r"[A-Za-z]{3}")
_SUMMAND = re.compile(r"[-+]?\s*[0-9]|[-+]\s*[(A-Za-z]")  # "2x" or "+ x"
_FACTOR = re.compile(r"\(|[A-Za-z]\b")  # "(1/2)" or "x"


def uncommented(text: str) -> list[Field]:
    r"""The lines that hold anything, with their numbers.

    >>> uncommented("# Catalan\n1, 1,(* odd *)2\n\n5# too")
    [(2, '1, 1, 2'), (4, '5')]
    """
    for opener, closer in _BLOCKS:
        if opener in text:
            text = _without_blocks(text, opener, closer)
    lines = text.split("\n")
    if any(mark in text for mark in _LINE_MARKS):
        lines = [_without_comment(line, above) for line, above in zip(lines, ["", *lines])]
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip()]


def is_open(line: str) -> bool:
    """Whether a list or a sum must go on in the next line."""
    return bool(_OPEN_END.search(line[-GLANCE:]))


def _without_blocks(text: str, opener: str, closer: str) -> str:
    """Each block leaves a blank and its line breaks."""
    parts, position = [], 0
    while (start := text.find(opener, position)) >= 0:
        inside = start + len(opener)
        end = text.find(closer, inside)
        if end < 0:
            break
        line_start = max(position, text.rfind("\n", position, start) + 1)
        before = text[line_start:start]
        if "#" in before or _COMMENT_LINE.match(before):  # within another comment it opens nothing
            parts.append(text[position:inside])
            position = inside
        else:
            parts += [text[position:start], " " + "\n" * text.count("\n", start, end)]
            position = end + len(closer)
    return "".join(parts) + text[position:]


def _without_comment(line: str, above: str) -> str:
    if line.lstrip().startswith("\\\\"):
        if not _continues_formula(line, above):
            return ""
    elif _COMMENT_LINE.match(line):
        return ""
    if "#" not in line or _NO_COMMENT.search(line):
        return line
    return line.partition("#")[0]


def _continues_formula(line: str, above: str) -> bool:
    """Two backslashes start a comment in PARI, and a line of a formula in LaTeX."""
    rest = _LATEX_MARKUP.sub(" ", line).strip()
    if _WORD.search(rest):
        return False
    if _SUMMAND.match(rest):
        return True
    return is_open(above) and bool(_FACTOR.match(rest)) and "=" not in rest
