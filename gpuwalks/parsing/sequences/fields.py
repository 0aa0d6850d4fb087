"""The fields of a sequence file as exact numbers, or the reason why one is not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from flint import fmpq, fmpz

from gpuwalks.errors import InputError, check_term_count, excerpt

Field = tuple[int, str]  # a line number and text: one number, or a whole line that is yet to be split
Row = tuple[int, list[str]]  # a line number and its fields

ALL_TERMS = "put them on one line, in brackets"  # how to write a list in which every number is a term
GLANCE = 80  # characters that show how a line starts or ends; the whole line may hold megabytes of digits

INTEGER = re.compile(r"-?[0-9]+")
SHORT_INTEGER = re.compile(r"-?[0-9]{1,9}(?![0-9])")  # small enough for an index
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([, '’_])[0-9]{3}(?:\1[0-9]{3})*")  # 1,430 or 2'674'440: one kind of mark

_NUMERIC = re.compile(r"['=\"(]*[+-]? *[0-9][0-9 .,/'’_+eEL-]*[\")]*")  # 14, but also ="14", (14) and 1.4E+1
_FRACTION = re.compile(r"(?P<sign>[+-]?) *(?P<top>[0-9]+)L?(?: */ *(?P<bottom>[0-9]+))?")  # -1 / 6, or Python 2's 14L
_DOTTED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:\.[0-9]{3}){2,}")  # 2.674.440; with one dot it may be a decimal
_WHOLE_DECIMAL = re.compile(r"([+-]?[0-9]{1,15})[.,](?:0{0,2}|0{4,})")  # 14.0, but not 14.000, which may be 14000
_DECIMAL = re.compile(r"[+-]?[0-9]*[.,][0-9]+")
_SCIENTIFIC = re.compile(r"(?P<whole>[+-]?[0-9])(?:[.,](?P<places>[0-9]*))?[eE](?P<power>[+-]?[0-9]{1,3})")  # 1.4E+01
_ROUNDED = re.compile(
    r"""[+-]? [0-9.,]+ [ ]* (?:[eE]|\*\^) [+-]?[0-9]+   # 1.23E+18, or Mathematica's 1.23*^18
      | [+-]? [0-9]{16,} \. 0*                          # more digits than a float holds
    """,
    re.X,
)

_MAX_INDEX = 10**9
_SHOWN_FIRST, _SHOWN_LAST, _SHOWN_DIGITS = 7, 2, 12  # of a reading, in a message
_SPREADSHEET_DIGITS = 15
_FLOAT_DIGITS = 400  # a float ends at 10^308, so a longer term has not been through one
_TELLING_ZEROS = 4  # fewer zeros behind the fifteenth digits may well be chance
_STEADY_TERMS = 5  # so many terms before the last must show how their lengths grow
_TELLING_LENGTH = 6  # the lengths of shorter terms say too little about the next


@dataclass(frozen=True)
class Terms:
    """A sequence as it was read. The values are FLINT's integers and fractions, and the first is a(offset)."""

    values: list[Any]
    offset: int = 0
    note: str | None = None  # what was skipped or assumed
    indexed: bool = False  # whether the offset comes from the input
    modulus: int | None = field(default=None, repr=False)  # if the input says that the terms are residues

    def includes(self, other: "Terms") -> bool:
        """Whether the other terms are among these: at their indices if both have some, or else at the start."""
        start = other.offset - self.offset if self.indexed and other.indexed else 0
        return start >= 0 and self.values[start : start + len(other.values)] == other.values

    def noting(self, *notes: str | None) -> "Terms":
        return replace(self, note="; ".join(note for note in (self.note, *notes) if note) or None)


def problem(line: int, message: str) -> InputError:
    return InputError(f"line {line}: {message}")


def two_readings(line: int, one: str, how: str, other: str, how_other: str) -> InputError:
    """For text that people write with either meaning. Each reading comes with the way to write it."""
    return problem(line, f"there are two readings: {one} ({how}), or {other} ({how_other})")


def shown(terms: Sequence[Any]) -> str:
    """Enough of some numbers, or of their texts, to tell one reading from another.

    >>> shown(range(20))
    'the 20 terms 0, 1, 2, 3, 4, 5, 6, ..., 18, 19'
    """
    is_long = len(terms) > _SHOWN_FIRST + _SHOWN_LAST + 1
    texts = map(str, [*terms[:_SHOWN_FIRST], "...", *terms[-_SHOWN_LAST:]] if is_long else terms)
    listed = ", ".join(text[:_SHOWN_DIGITS] + "..." * (len(text) > _SHOWN_DIGITS) for text in texts)
    return f"the {len(terms):,} terms {listed}" if len(terms) > 1 else f"the term {listed}"


def looks_numeric(text: str) -> bool:
    """Whether the text is meant as a number. `read_number` may still refuse it."""
    return bool(_NUMERIC.fullmatch(text))


def read_number(field: Field) -> Any:
    """An fmpz, or an fmpq if it is written as a fraction. Raises InputError for all that is not exact.

    >>> [read_number((1, text)) for text in ("-14", "2/4", '="1,430"', "14.0", "1.4E+01")]
    [-14, 1/2, 1430, 14, 14]
    """
    line, text = field[0], field[1].strip().lstrip("='").strip("\"' ")  # ="14" and '14 are text to a spreadsheet
    if text.isascii() and text.removeprefix("-").isdigit():
        return fmpz(text)
    if whole := _WHOLE_DECIMAL.fullmatch(text):
        text = whole[1]
    elif scientific := _SCIENTIFIC.fullmatch(text):
        text = _written_out(scientific) or text
    elif not _FRACTION.fullmatch(text):
        text = "/".join(map(_without_marks, text.split("/", 2)))
    fraction = _FRACTION.fullmatch(text)
    if not fraction:
        raise problem(line, _why_no_number(text))
    numerator = -fmpz(fraction["top"]) if fraction["sign"] == "-" else fmpz(fraction["top"])
    if not fraction["bottom"]:
        return numerator
    denominator = fmpz(fraction["bottom"])
    if denominator == 0:
        raise problem(line, f"{excerpt(text)} divides by zero")
    return fmpq(numerator, denominator)


def _written_out(number: re.Match[str]) -> str | None:
    """An integer whose digits are all there. 1.43E+03 may stand for 1432."""
    places, power = number["places"] or "", int(number["power"])
    if not (number["whole"] + places).strip("+-0"):
        return "0"
    if 0 <= power <= min(len(places), _SPREADSHEET_DIGITS - 1) and not places[power:].strip("0"):
        return number["whole"] + places[:power]
    return None


def _without_marks(text: str) -> str:
    return re.sub(r"[^0-9+-]", "", text) if GROUPED.fullmatch(text) or _DOTTED.fullmatch(text) else text


def _why_no_number(text: str) -> str:
    if not text:
        return "a term is missing"
    if _ROUNDED.fullmatch(text):
        return f"{excerpt(text)} has been rounded, as by a spreadsheet; export the terms as text"
    if _DECIMAL.fullmatch(text):
        return f"{excerpt(text)} is not exact, or is ambiguous; write plain digits, or a fraction as p/q"
    return f"{excerpt(text)} is not an integer or a fraction"


def read_index(line: int, text: str) -> int:
    value = read_number((line, text))
    if value.denominator != 1 or abs(value) > _MAX_INDEX:
        raise problem(line, f"{excerpt(text)} is not an index")
    return int(value)


def from_fields(fields: Sequence[Field], offset: int | None = None, note: str | None = None) -> Terms:
    """Each field is one term. `offset` is None if the input gives none."""
    check_term_count(len(fields))
    values = [read_number(field) for field in fields]
    _require_unrounded(fields)
    return Terms(values, offset or 0, note, indexed=offset is not None)


def _require_unrounded(fields: Sequence[Field]) -> None:
    """A spreadsheet that shows all digits still keeps only fifteen, and writes zeros for the rest."""
    unsigned = [(line, text.lstrip("+-")) for line, text in fields if len(text) < _FLOAT_DIGITS]
    integers = [(line, text) for line, text in unsigned if text.isdigit()]
    long = [(line, text) for line, text in integers if len(text) > _SPREADSHEET_DIGITS]
    if sum(len(text) - _SPREADSHEET_DIGITS for _, text in long) < _TELLING_ZEROS:
        return
    if max(len(text.rstrip("0")) for _, text in long) != _SPREADSHEET_DIGITS:
        return
    short = [text for _, text in integers if 1 < len(text) <= _SPREADSHEET_DIGITS]
    if short and all(text.endswith("00") for text in short[-2:]):  # the sequence has zeros of its own, as n! does
        return
    raise problem(long[0][0], "from here on the terms have been rounded to 15 digits, as by a spreadsheet")


def require_whole_last(values: Sequence[Any], line: int) -> None:
    """For text that stops in the middle of a line: a steadily growing sequence does not end with a shorter term.

    >>> require_whole_last([1430, 4862, 16796, 58786, 208012, 7429], line=1)
    Traceback (most recent call last):
    gpuwalks.errors.InputError: line 1: the last term seems cut off; if it is whole, end the line with a newline
    """
    *lengths, last = [len(str(value).lstrip("+-")) for value in values[-_STEADY_TERMS - 1 :]]
    if len(lengths) < _STEADY_TERMS or lengths[-1] < _TELLING_LENGTH:
        return
    growth = [b - a for a, b in pairwise(lengths)]
    if min(growth) < 0 or sum(growth) == 0:
        return
    least_growth = min(growth)
    if least_growth > 1:  # fast growth gets a digit of slack
        least_growth -= 1
    if last < lengths[-1] + least_growth:
        raise problem(line, "the last term seems cut off; if it is whole, end the line with a newline")
