"""What the readers share: their result, the text of one number, and the errors."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from gpuwalks.errors import InputError, check_term_count, excerpt
from gpuwalks.modular import is_word_prime

Line = tuple[int, str]  # its number in the file, and its text

ALL_TERMS = "put them on one line, in brackets"  # how to write a list in which every number is a term
DOTS = "the dots leave out terms; give all of them, or stop at the dots"
GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([, '_])[0-9]{3}(?:\1[0-9]{3})*")  # 1,430 or 2'674'440

_FRACTION = re.compile(r"([+-]?)(\()? *((?(2)-?)[0-9]+)L?(?:/([0-9]+))?(?(2)\))")  # -1/6, -(1/6), or Python 2's 14L
_WHOLE_DECIMAL = re.compile(r"([+-]?[0-9]{1,15})[.,](?:0{0,2}|0{4,})")  # 14.0, but not 14.000, which may be 14000
_SCIENTIFIC = re.compile(r"([+-]?[0-9])(?:[.,]([0-9]*))?[eE]([+-]?[0-9]{1,3})")
_FAULTS = {
    r"": "a term is missing",
    r".*\.\.\..*": DOTS,
    r"[+-]?(?:[0-9.,]+(?:[eE]|\*\^)[+-]?[0-9]+|[0-9]{16,}\.0*)": "{} has been rounded; export the terms as text",
    r"[+-]?[0-9]*(?:[.,][0-9]+)+": "{} is not exact, or is ambiguous; write plain digits, or a fraction as p/q",
    r"\([0-9]+\)": "{} may be negative, as in accounts; write it without brackets",
    r"[+-]?[0-9]+(?:['_][0-9]+)+": "{} is not grouped in threes; put commas between terms",
    r"(?s).*": "{} is not an integer or a fraction",
}
_FLOAT_DIGITS = 15  # all that a spreadsheet keeps
_FLOAT_RANGE = 310  # a longer term has not been through a float


class Cell(NamedTuple):
    """The text of one number. In a list, `gap` is the kind of separator before it."""

    line: int
    text: str
    gap: str = ""


@dataclass(frozen=True)
class Terms:
    """A sequence as it was read. The values are FLINT's integers and fractions, and the first is a(offset)."""

    values: list[Any]
    offset: int = 0
    note: str | None = None  # what was skipped or assumed
    indexed: bool = False  # whether the offset comes from the input

    def includes(self, other: "Terms") -> bool:
        """Whether the other terms are among these: at their indices if both have some, or else at the start."""
        start = other.offset - self.offset if self.indexed and other.indexed else 0
        return start >= 0 and self.values[start : start + len(other.values)] == other.values

    def noting(self, *notes: str | None) -> "Terms":
        return replace(self, note="; ".join(filter(None, (self.note, *notes))) or None)


def problem(line: int, message: str) -> InputError:
    """The line is 0 if it is not known, as in JSON."""
    return InputError(f"line {line}: {message}" if line else message)


def two_readings(line: int, one: str, how: str, other: str, how_other: str) -> InputError:
    """For text that people write with either meaning. Each reading comes with the way to write it."""
    return problem(line, f"there are two readings: {one} ({how}), or {other} ({how_other})")


def shown(terms: Sequence[Any]) -> str:
    """Enough of some numbers, or of their texts, to tell one reading from another."""
    texts = map(str, [*terms[:7], "...", *terms[-2:]] if len(terms) > 10 else terms)
    listed = ", ".join(text if len(text) <= 12 else text[:12] + "..." for text in texts)
    return f"the {len(terms):,} terms {listed}" if len(terms) > 1 else f"the term {listed}"


def read_number(line: int, text: str) -> Any:
    """An fmpz, or an fmpq if it is written as a fraction. Raises InputError for all that is not exact.

    >>> [read_number(1, text) for text in ("-14", "2/4", '="1,430"', "14.0", "1.4E+01")]
    [-14, 1/2, 1430, 14, 14]
    """
    if text.isascii() and text.removeprefix("-").isdigit():
        return fmpz(text)
    text = text.strip().lstrip("=").strip("\"' ")  # ="14" and '14 are text to a spreadsheet
    fraction = _FRACTION.fullmatch("/".join(map(_plain_digits, text.split("/", 2))))
    if not fraction or (fraction[2] and not fraction[4] and text[1].isdigit()):
        fault = next(fault for pattern, fault in _FAULTS.items() if re.fullmatch(pattern, text))
        raise problem(line, fault.format(excerpt(text)))
    sign, _, top, bottom = fraction.groups()
    numerator = -fmpz(top) if sign == "-" else fmpz(top)
    if bottom and fmpz(bottom) == 0:
        raise problem(line, f"{excerpt(text)} divides by zero")
    return fmpq(numerator, fmpz(bottom)) if bottom else numerator


def _plain_digits(text: str) -> str:
    """An integer without marks, point or exponent, if all its digits are there: 1.43E+03 may stand for 1432."""
    if whole := _WHOLE_DECIMAL.fullmatch(text):
        return whole[1]
    if scientific := _SCIENTIFIC.fullmatch(text):
        first, places, power = scientific[1], scientific[2] or "", int(scientific[3])
        if not int(first) and not places.strip("0"):
            return "0"
        if 0 <= power <= min(len(places), _FLOAT_DIGITS - 1) and not places[power:].strip("0"):
            return first + places[:power]
    return re.sub(r"[, '_]", "", text) if GROUPED.fullmatch(text) else text


def read_index(line: int, text: str) -> int:
    value = read_number(line, text)
    if value.denominator != 1 or abs(value) > 10**9:
        raise problem(line, f"{excerpt(text)} is not an index")
    return int(value)


def from_cells(cells: Sequence[Cell], offset: int | None = None) -> Terms:
    """Each cell is one term. `offset` is None if the input gives none."""
    check_term_count(len(cells))
    values = [read_number(line, text) for line, text, _ in cells]
    _require_unrounded(cells, values)
    return Terms(values, offset or 0, indexed=offset is not None)


def _require_unrounded(cells: Sequence[Cell], values: Sequence[Any]) -> None:
    """A spreadsheet that shows all digits still keeps only fifteen, and writes zeros for the rest."""
    texts = (cell.text.strip('"-') for cell in cells)
    long = {k: text for k, text in enumerate(texts) if _FLOAT_DIGITS < len(text) < _FLOAT_RANGE and text.isdigit()}
    if sum(len(digits) - _FLOAT_DIGITS for digits in long.values()) < 4:  # so few zeros may be chance
        return
    first = min(long)
    has_own_zeros = first > 0 and all(str(value).endswith("00") for value in values[:first][-2:])  # as n! does
    if max(len(digits.rstrip("0")) for digits in long.values()) == _FLOAT_DIGITS and not has_own_zeros:
        raise problem(cells[first].line, "from here on the terms have been rounded to 15 digits, as by a spreadsheet")


def require_whole_last(values: Sequence[Any], line: int) -> None:
    """For text that stops in the middle of a line: steadily growing terms do not end with one that is too short."""
    *lengths, last = [len(str(abs(value))) for value in values[-6:]]
    growth = [b - a for a, b in zip(lengths, lengths[1:])]
    if len(lengths) < 5 or lengths[-1] < 6 or min(growth) < 0 or not any(growth):
        return
    if last - lengths[-1] < min(growth) - (min(growth) > 1):  # fast growth gets a digit of slack
        raise problem(line, "the last term seems cut off; if it is whole, end the line with a newline")


def require_modulus(stated: str, given: int | None) -> None:
    """For a file which says that its terms are residues."""
    modulus = read_number(0, stated)
    residues = f"these terms are residues modulo {excerpt(modulus)[1:-1]}"
    if modulus == given:
        return
    if modulus.denominator != 1 or not is_word_prime(int(modulus)):
        raise InputError(f"{residues}; count them again without --mod, or modulo a prime below 2^31")
    if given is None:
        raise InputError(f"{residues}; guess with --mod {modulus}, or count without --mod")
    raise InputError(f"{residues}, not {given}; guess with --mod {modulus}")
