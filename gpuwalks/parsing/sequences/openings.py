r"""Tells from the tokens of a line whether terms begin there in some notation, and behind which label.

The patterns here match the shape of a line (see `tokens`), in which N is a number, W a name, S a string, F a \frac,
² a raised number and → any arrow. So `a(1) = -2` has the shape W(N)=-N.
"""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

from gpuwalks.parsing.sequences.labels import LABEL_ENDS
from gpuwalks.parsing.sequences.parsed_lists import CONTAINER
from gpuwalks.parsing.sequences.power_series import ORDER_NAMES
from gpuwalks.parsing.sequences.term_grammar import CONSTRUCTOR
from gpuwalks.parsing.sequences.tokens import NAME, NUMBER, Token, first_tokens, shape_of

_LOOKAHEAD = 100  # tokens: enough for a label and the first terms

_SERIES_START = re.compile(r"[-+]?[NWF({]")
_TUPLE_START = re.compile(r"[({][^+]*,")  # (1, 2
_SIGN_AFTER_TERM = re.compile(r"[NW)}!²][+-]")
_PROSE = re.compile(r"WW|[,;][^N]|W,")  # two words, or a comma that groups no digits
_POWER_OF_NAME = re.compile(r"W\}?[\^²]")  # x^2 or {x}^2

_TARGET = r"""W (?: [(\[]{1,2} -?N [)\]]{1,2}   # a(1), a[1] or a[[1]]
                  | _ [{(]? -?N [})]?           # a_1 or a_{1}
                  | _                           # a₁
                ) [=:→]"""
_VALUE = r"""(?: [-+]? (?: N | F
                         | \( -?N [/)]          # (1/2)
                         | \{ [-NF] [^,]* \}    # {\frac12}
                         | W [(\[S]             # Fraction(1, 2) or big"2"
                       )
               | S )"""
_ENTRY = re.compile(rf"(?:{_TARGET})+ (?:{_VALUE}|$) | -?N [:→] {_VALUE}", re.X)  # a(0) = a(1) = 1, or 1 -> 1
_TARGET_ALONE = re.compile(_TARGET, re.X)
_THREE_VALUES = re.compile(r"[^=:→]*[=:→]-?N(?:/N)?,-?N(?:/N)?,-?N[^=:→]*$")  # a(1) = 1, 2, 5

_LIST = re.compile(
    r"""(?: W[(\[] )*                               # any calls around it
        (?: [\[{(] (?: $ | [\[{(<NSF+\-\]})]        # a bracket before a term or another bracket
                     | W [(\[_S] [-NS\[{]? (?!W)    # [Fraction(1, 2), or {a[1] -> 1
                     | W+ (?:\(\))? \|              # Magma's [ RationalField() |
                   )
          | < [-N<]                                 # Maple's <1, 2>
        )""",
    re.X,
)
_FILLED_CONTAINER = re.compile(
    r"""W (?: \{ W [W{},N]* \} )?                   # Julia's Rational{BigInt}
          (?: \[W\] )?                              # Maple's Vector[row]
        [(\[] (?: $ | [-NS(\[{] | W[,(\[] )         # (1 or ([ or (QQ,
    """,
    re.X,
)
_ONE_ARGUMENT = re.compile(r"W[(\[]N[)\]]")  # c(1)

_FRACTION_START = re.compile(r"-?F|-\(-?N")  # \frac12 or -(1/2)
_CALL_START = re.compile(r"-?W[(S]-?[N,]")  # Fraction(1, 2)

# These match text.
_MATH_MODE = re.compile(r"\$|\\[(\[]")
_NUMBERED_NAME = re.compile(r"[A-Za-z][0-9]{1,5}")  # a1, but not A000108
_BARE_MARK = re.compile(r"[$\\]|\{,\}|//|-\(")  # LaTeX, Julia's 1//2, or Mathematica's -(1/2)


class Notation(Enum):
    LIST = auto()  # [1, 2, 5]
    BARE = auto()  # $1, 2, \ldots$: no brackets, but more than plain numbers
    ENTRIES = auto()  # a(1) = 1
    SERIES = auto()  # 1 + x + O(x^2)


class Opening(NamedTuple):
    notation: Notation
    column: int


def find_opening(line: str) -> Opening | None:
    """The first place, at the start or behind a label, where a notation begins. None for titles and plain numbers.

    >>> find_opening("L := [1, 2]")
    Opening(notation=<Notation.LIST: 1>, column=5)
    >>> find_opening("a(1) = 1").notation.name, find_opening("Catalan numbers: 1, 1, 2")
    ('ENTRIES', None)
    """
    tokens = first_tokens(line, _LOOKAHEAD)
    starts = [0, *_after_labels(tokens)]
    for start in starts:
        rest = tokens[start:]
        if not rest:
            break
        # What looks like terms is a label if terms follow it: in 1 + x C^2 = 1 + x + O(x^2), the series is the last.
        later = [tokens[k:] for k in starts if k > start]
        if not later and _is_series(rest):
            return Opening(Notation.SERIES, rest[0].start)
        if _is_entry(rest) and not (later and _is_series(later[-1])):
            return Opening(Notation.ENTRIES, rest[0].start)
        if _is_list(rest) and not any(map(_is_list, later)):
            return Opening(Notation.LIST, rest[0].start)
        if _is_bare(rest, line, labelled=start > 0):
            return Opening(Notation.BARE, rest[0].start)
    return None


def _after_labels(tokens: Sequence[Token]) -> Iterator[int]:
    """The positions after "=" or ":" outside brackets, and where a formula starts after words."""
    depth = 0
    for k, token in enumerate(tokens):
        if token.kind in "([{":
            depth += 1
        elif token.kind in ")]}":
            depth -= 1
        elif depth <= 0 and token.kind in LABEL_ENDS:
            yield k + 1
        elif k > 1 and tokens[k - 2].kind == tokens[k - 1].kind == NAME and _MATH_MODE.search(token.gap):
            yield k


def _is_series(tokens: Sequence[Token]) -> bool:
    """An O term shows a series. So does a sum with a power in it, or a sum of numbers and single letters."""
    shape = shape_of(tokens)
    if not _SERIES_START.match(shape) or _TUPLE_START.match(shape):
        return False
    if any(name.text in ORDER_NAMES and after.kind in "([" for name, after in zip(tokens, tokens[1:])):
        return "WWW" not in shape and not CONTAINER.fullmatch(tokens[0].text)
    if not _SIGN_AFTER_TERM.search(shape) or _PROSE.search(shape):
        return False
    if _POWER_OF_NAME.search(shape):
        return True
    names = [token.text for token in tokens if token.kind == NAME]
    if NUMBER not in shape or not names or any(len(name) > 1 for name in names):
        return False
    # A minus behind a blank counts as a plus does; the hyphen in a title such as 3-D does not.
    return "+" in shape or any(token.kind == "-" and token.gap for token in tokens)


def _is_entry(tokens: Sequence[Token]) -> bool:
    shape = shape_of(tokens)
    numbered = shape.startswith("W=") and _NUMBERED_NAME.fullmatch(tokens[0].text)  # a1 = 1 counts as a₁ = 1
    if not _ENTRY.match("W_" + shape[1:] if numbered else shape):
        return False
    if _THREE_VALUES.match(shape) and shape[0] == NAME:  # a label before a list, unless the commas group digits
        further = [token for k, token in enumerate(tokens) if token.kind == NUMBER and shape[k - 1] == ","]
        return all(len(token.text) == 3 and not token.gap for token in further)
    return not _TARGET_ALONE.fullmatch(shape)


def _is_list(tokens: Sequence[Token]) -> bool:
    shape = shape_of(tokens)
    if shape.startswith(NAME):
        if len(tokens) < 2 or tokens[1].gap:  # a word of a title, and no call
            return False
        if CONTAINER.fullmatch(tokens[0].text) and _FILLED_CONTAINER.match(shape):
            return not _ONE_ARGUMENT.match(shape) or shape == "W[N]"  # c(1) names a term, but BigInt[1] is a list
    return bool(_LIST.match(shape))


def _is_bare(tokens: Sequence[Token], line: str, labelled: bool) -> bool:
    """Numbers that the reader of plain lists would take for a title."""
    shape = shape_of(tokens)
    if _FRACTION_START.match(shape) or (_CALL_START.match(shape) and CONSTRUCTOR.fullmatch(tokens[0].text)):
        return not labelled or "," in shape
    if not shape.startswith(("N", "-N")) or not _BARE_MARK.search(line):
        return False
    if labelled:  # three terms, which the rest of a sentence may follow
        return shape.count(",") > 1 and NAME not in shape[:5]
    return NAME not in shape
