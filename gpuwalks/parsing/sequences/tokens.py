r"""Cuts the text of algebra systems and of LaTeX into tokens, one at a time.

The kind of a token is one character, so the kinds in a line make a string, its shape, which a pattern can match.
A mark is its own kind, and its other spellings have that kind too.

>>> shape_of(first_tokens(r"$a_{1} := 1\,430 \cdot \frac{1}{2}, \ldots$", 20))
'W_{N}=N*F{N}{N},…'
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.fields import Field, problem

MAX_DEPTH = 30  # of brackets and powers; keeps the grammars well within Python's limit on recursion

NUMBER = "N"
NAME = "W"
STRING = "S"
FRAC = "F"  # LaTeX's \frac
DOTS = "…"
RANGE = "‥"  # the two dots of 1..5
ARROW = "→"
RAISED = "²"  # superscript digits; subscript digits are of the kind "_"
UNKNOWN = "?"
END = "∎"

CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">"}

_SUPERSCRIPTS, _SUBSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "₀₁₂₃₄₅₆₇₈₉₋"
_TO_DIGITS = str.maketrans(_SUPERSCRIPTS + _SUBSCRIPTS, "0123456789-" * 2)
_LETTER = rf"[^\W\d_{_SUPERSCRIPTS}{_SUBSCRIPTS}]"
_WORD = rf"{_LETTER}(?:{_LETTER}|[0-9])*+"
_GROUP_MARK = r"\\,|\{,\}|,\\!|\\thinspace ?|['’_]"  # these only ever group digits, as in 1{,}430
_GREEK = "alpha|beta|gamma|delta|(?:var)?epsilon|zeta|eta|theta|kappa|lambda|mu|nu|xi|rho|sigma|tau|omega"

# All that only lays out a formula.
_BLANK = r"""(?:
    \s++ | [$&~]
  | (?<!\S) % (?![0-9]|[ ]*=) .*                            # a comment, but not PARI's %1 =
  | \band\b                                                 # 1, 2, and 5
  | \\\\ (?:\[[0-9.]+[a-z]{2}\])?                           # a new line, as in \\[2pt]
  | \\[,;:!\ ()\[\]]                                        # spaces, and the ends of a formula
  | \\(?:left|right)\.(?!\.)
  | \\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle|textstyle|allowbreak|nonumber|notag|num|numprint)(?![a-zA-Z])
  | \\(?:begin|end|label|tag)\{[^{}]*\}
  | \\(?:text|mbox)\{\s*(?:and)?\s*\}
)*+"""
# Decimals are numbers too, so that `read_number` can say why it refuses them.
_NUMBER = rf"""
    (?: [0-9]++ | \.[0-9]++ ) (?: (?:{_GROUP_MARK}|\.) [0-9]++ )*+
    (?: \. (?= [,\]}})] | \s+[-0-9\]] ) )?                  # NumPy's [1., 2.], but not a full stop
    (?: (?:[eE]|\*\^) [+-]?[0-9]+                           # 1e20, or Mathematica's 1*^20
      | L (?= \s* (?:[,\])}}]|\Z) )                         # Python 2's 14L, but not 2L + O(L^2)
    )?"""
_TOKEN = re.compile(
    rf"""{_BLANK}(?:
    (?P<number> {_NUMBER} )
  | (?P<dots> \.\.\.+ | \.[ ]\.[ ]\. | [⋯⋮] | ··· | \\(?:[lcv]?dots[bcm]?|hdots)(?![a-zA-Z]) | etc\b\.? )
  | (?P<name> {_WORD} (?:[._]{_WORD})*+ | \\(?:{_GREEK})(?![a-zA-Z]) )     # x, np.int64 or \lambda
  | \\(?:mathcal|mathrm|mathit|operatorname|text) \s*                      # a name in another font
        (?: \{{ \s* (?P<styled>{_WORD}) \s* \}} | (?P<letter>[A-Za-z])\b )
  | (?P<string> "[^"\n]*" | '[^'\n]*' )
  | (?P<frac> \\[dtc]?frac(?![a-zA-Z]) )
  | (?P<raised> [{_SUPERSCRIPTS}]+ )
  | (?P<lowered> [{_SUBSCRIPTS}]+ )
  | (?P<mark> := | <-(?=\s) | \|?-> | => | == | \*\* | // | \.\. | \[\* | \*\] | <\| | \|>
            | \\[a-zA-Z]+ | \\[{{}}] | \S )                                # any other command or character
  | (?P<end> \Z ))""",
    re.X,
)
_KINDS = {
    "number": NUMBER, "dots": DOTS, "name": NAME, "styled": NAME, "letter": NAME, "string": STRING, "frac": FRAC,
    "raised": RAISED, "lowered": "_", "end": END,
}  # fmt: skip
_MARKS = {
    **{mark: mark for mark in "()[]{}<>,;:=+-*/^!_|.'"},
    **dict.fromkeys(("->", "|->", "=>", "→", "↦", r"\to", r"\mapsto", r"\rightarrow"), ARROW),
    **dict.fromkeys(("·", "⋅", "×", r"\cdot", r"\times"), "*"),
    **dict.fromkeys((":=", "==", "<-"), "="),
    "**": "^", "//": "/", "..": RANGE,
    "[*": "[", "*]": "]",  # Magma's lists
    "<|": "{", "|>": "}",  # Mathematica's associations
    r"\{": "{", r"\}": "}", r"\lbrace": "{", r"\rbrace": "}", r"\lbrack": "[", r"\rbrack": "]",
    r"\langle": "<", r"\rangle": ">", "⟨": "<", "⟩": ">",
}  # fmt: skip


class Token(NamedTuple):
    kind: str
    text: str
    gap: str  # the blanks before it
    line: int
    start: int  # its position in the text


class Scanner:
    """`token` is the next one, and `position` is where it ends. A set of kinds is given as a string of them.

    Text that makes no token is of kind UNKNOWN, for the grammar to refuse.
    """

    def __init__(self, text: str, line: int = 1) -> None:
        self.text, self.depth = text, 0
        self.seek(0, line)

    def seek(self, position: int, line: int) -> None:
        """Goes on from `position`, which lies in `line`."""
        match = _TOKEN.match(self.text, position)
        assert match and match.lastgroup
        group = match.lastgroup
        text, start = match[group], match.start(group)
        if group in ("styled", "letter"):
            start = self.text.rindex("\\", position, start)
        elif group in ("raised", "lowered"):
            text = text.translate(_TO_DIGITS)
        gap = self.text[position:start]
        kind = _KINDS.get(group) or _MARKS.get(text, UNKNOWN)
        if kind != END:  # a message about the end names the last line with text
            line += gap.count("\n")
        self.token = Token(kind, text, gap, line, start)
        self.position = match.end()

    def take(self) -> Token:
        token = self.token
        self.seek(self.position, token.line)
        return token

    def accept(self, kinds: str) -> Token | None:
        return self.take() if self.token.kind in kinds else None

    def skip(self, kinds: str) -> None:
        while self.token.kind in kinds:
            self.take()

    def peek(self, count: int) -> str:
        """So many characters behind the next token."""
        return self.text[self.position : self.position + count]

    def expect(self, kinds: str, what: str) -> Token:
        if self.token.kind not in kinds:
            raise self.unexpected(what)
        return self.take()

    def unexpected(self, what: str) -> InputError:
        if self.token.kind == END:
            return problem(self.token.line, f"the input is cut off: {what} is missing")
        return problem(self.token.line, f"{self.ahead()} stands where {what} should be")

    def ahead(self) -> str:
        """The text from the next token on, for a message."""
        return excerpt(self.text[self.token.start : self.token.start + 100].partition("\n")[0].strip(), 24)

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self.depth >= MAX_DEPTH:
            raise problem(self.token.line, f"brackets or powers are nested deeper than the limit of {MAX_DEPTH}")
        self.depth += 1
        try:
            yield
        finally:
            self.depth -= 1


def plain_digits(token: Token) -> str:
    """A number without the marks that can only group digits, such as LaTeX's thin space."""
    if token.text.isdigit():
        return token.text
    first, *groups = re.split(_GROUP_MARK, token.text)
    if groups and (len(first) > 3 or any(len(group.rstrip(".")) != 3 for group in groups)):
        raise problem(token.line, f"{excerpt(token.text)} is not grouped in threes; put commas between terms")
    return first + "".join(groups)


def first_tokens(line: str, count: int) -> list[Token]:
    scanner, tokens = Scanner(line), list[Token]()
    while len(tokens) < count and scanner.token.kind != END:
        tokens.append(scanner.take())
    return tokens


def shape_of(tokens: Sequence[Token]) -> str:
    return "".join([token.kind for token in tokens])


def scanner_over(lines: Sequence[Field]) -> Scanner:
    """A scanner over the lines, which keeps their numbers."""
    parts, previous = [], lines[0][0]
    for number, line in lines:
        parts += ["\n" * (number - previous), line]
        previous = number
    return Scanner("".join(parts), lines[0][0])
