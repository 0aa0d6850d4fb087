"""Sequences as lists and tables of plain text: finds the fields, and which of them are indices and which terms."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.formats.numbers import GROUPED, Field, looks_numeric, problem, read_number, require_unrounded
from gpuwalks.guessing.series import MAX_GIVEN, check_term_count

Row = tuple[int, list[str]]  # a line number and its fields

_INDEX_NAME = re.compile(r"n|i|k|idx|index|length|steps|#|", re.I)
_TERM_NAME = re.compile(r"[a-z]_?[(\[{]?n[)\]}]?|a|terms?|values?|counts?|walks|coefficients?|A[0-9]{6}", re.I)


@dataclass(frozen=True)
class Terms:
    values: list[Any]
    offset: int = 0
    note: str | None = None


def from_fields(fields: Sequence[Field], offset: int = 0, note: str | None = None) -> Terms:
    check_term_count(len(fields))
    values = [read_number(field) for field in fields]
    require_unrounded(fields)
    return Terms(values, offset, note)


def _index(line: int, text: str) -> int:
    value = read_number((line, text))
    if value.denominator != 1 or abs(value) > 10**9:
        raise problem(line, f"{excerpt(text)} is not an index")
    return int(value)


def from_pairs(rows: Sequence[Row]) -> Terms:
    for line, fields in rows:
        if len(fields) != 2:
            cause = (
                "is cut off: it has no term"
                if len(fields) < 2
                else f"has {len(fields)} fields, not an index and a term"
            )
            raise problem(line, f"the line {cause}")
    offset = _index(rows[0][0], rows[0][1][0])
    for expected, (line, (text, _)) in enumerate(rows, offset):
        if (index := _index(line, text)) != expected:
            fault = "a gap" if index > expected else "a repeat" if index >= offset else "rows out of order"
            raise problem(line, f"index {index} follows {expected - 1}: {fault} in the indices")
    return from_fields([(line, fields[1]) for line, fields in rows], offset)


def from_endpoints(rows: Sequence[Row], length: int | None = None) -> Terms:
    """Rows of a length, an end point and a count, as `count --endpoints` writes them."""
    totals: Counter[int] = Counter()
    for line, fields in rows:
        if len(fields) != len(rows[0][1]):
            raise problem(line, "the line is cut off")
        if not max(totals, default=0) <= (index := _index(line, fields[0])) < MAX_GIVEN:
            raise problem(line, f"length {index} is out of order")
        totals[index] += read_number((line, fields[-1]))
    values = [read_number((0, "0")) + totals[n] for n in range(length or max(totals, default=0) + 1)]
    return Terms(values, 0, "the counts of all end points were added up for each length")


def _consecutive(texts: Sequence[str]) -> float:
    """The share of the texts that are one more than the text before."""
    numbers = [int(text) if re.fullmatch(r"-?[0-9]{1,9}", text) else None for text in texts]
    return sum(a is not None and b == a + 1 for a, b in zip(numbers, numbers[1:])) / max(1, len(numbers) - 1)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    if '"' not in line:
        return [field.strip() for field in line.split(separator)]
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _separator(lines: Sequence[str]) -> str | None:
    sample = [re.sub(r'"[^"]*"', "0", line[:100_000]).strip() for line in (*lines[:50], *lines[-50:])]
    if all(re.fullmatch(r"-?[0-9]+\s+\S+", line) for line in sample) and len(lines) > 1:
        return None
    return next((mark for mark in ";|\t," if any(mark in line for line in sample)), None)


def _starts_data(line: str) -> bool:
    fields = [field for field in re.split(r"[\s,;|]+", line[:200]) if field.strip('"')]
    return bool(fields) and looks_numeric(fields[0]) and not re.search(r"[^\W\d_]{3}", " ".join(fields[:3]))


def _names_columns(line: str) -> bool:
    names = [name.strip('" ') for name in re.split(r"[,;|\t]", line[:1000]) if name.strip('" ')]
    return any(map(_INDEX_NAME.fullmatch, names)) and any(map(_TERM_NAME.fullmatch, names))


def from_lines(lines: Sequence[Field]) -> Terms:
    """Lines without comments. Those before the first number are a title and a header."""
    lines = [(number, text) for number, text in lines if text.strip(' \t,;|"-:') or text.strip() == "-"]
    if (
        len(lines) == 2
        and _consecutive(re.split(r"[\s,;]+", lines[0][1].strip())[1:]) == 1
        and not _starts_data(lines[0][1])
    ):
        lines = [(number, re.sub(r"^[^\s,;]*[\s,;]+", "", text)) for number, text in lines]  # labels beside two rows
    starts = (k for k, (_, text) in enumerate(lines) if _starts_data(text) or (k and _names_columns(lines[k - 1][1])))
    first = next(starts, None)
    if first is None:
        raise InputError("there are no terms")
    body = lines[first:]
    texts = [text.strip() for _, text in body]
    grouped = all(GROUPED.fullmatch(text) or re.fullmatch(r"-?[0-9]{1,3}", text) for text in texts)
    if grouped and len(body) > 2 and not any(mark in texts[0] + texts[1] for mark in " ,"):
        return from_fields(body)  # one term a line, with thousands separators
    separator = _separator(texts)
    if separator is None:
        body = [(number, re.sub(r" */ *", "/", text) if "/" in text else text) for number, text in body]
    rows = [(number, _split(text, separator)) for number, text in body]
    header = _split(lines[first - 1][1], separator) if first else []
    if len(rows) > 1:  # a table may have empty columns at either side
        while all(fields and not fields[0] for _, fields in rows):
            rows, header = [(number, fields[1:]) for number, fields in rows], header[1:]
    for _, fields in (*rows, (0, header)):
        while fields and not fields[-1]:
            fields.pop()
    if len(header) == len(rows[0][1]) > 1 and re.fullmatch(r"-?[0-9]+", header[-1]):
        raise problem(
            lines[first - 1][0], f"{excerpt(header[0])} is not an index; if the line is a title, start it with #"
        )
    return from_rows(rows, header, wrapped=all(text.endswith(",") for text in texts[:-1]))


def from_rows(rows: Sequence[Row], header: Sequence[str] = (), wrapped: bool = False) -> Terms:
    width = Counter(len(fields) for _, fields in rows).most_common(1)[0][0]
    indexed = _consecutive([fields[0] for _, fields in rows if fields])
    if (
        len(rows) == 2
        and len(rows[0][1]) > 3
        and not wrapped
        and _consecutive(rows[0][1]) == 1 > _consecutive(rows[0][1][-1:] + rows[1][1])
    ):
        if len(rows[0][1]) != len(rows[1][1]):
            raise problem(rows[1][0], "the row of terms is not as long as the row of indices")
        return from_pairs([(rows[1][0], list(pair)) for pair in zip(rows[0][1], rows[1][1])])
    if width == 1 and header and header[0] and _INDEX_NAME.fullmatch(header[0]) and indexed == 1:
        raise problem(rows[0][0], "the table has indices, but no terms")
    if len(header) == width > 1:
        named = [k for k, name in enumerate(header) if _TERM_NAME.fullmatch(name.strip('"').replace(" ", ""))]
        indices = [k for k, name in enumerate(header) if _INDEX_NAME.fullmatch(name.strip('"'))]
        if width > 2 and header[-1] == "count" and header[1] in ("x", "x1"):
            return from_endpoints(rows)
        if len(named) == 1 and indices:
            return from_pairs([(line, [f[k] for k in (indices[-1], named[0]) if k < len(f)]) for line, f in rows])
    if len(rows) > 1 and width == 2 and (indexed > 0.5 or not wrapped):
        return from_pairs(rows)
    if len(rows) > 2 and width > 2 and indexed > 0.8:
        raise problem(
            rows[0][0], f"the table has {width} columns; name two of them n and a(n) in a header, or keep only those"
        )
    if len(rows) > 3 and width == 1 and not wrapped and (wider := [line for line, fields in rows if len(fields) > 1]):
        raise problem(wider[0], "this line has several fields, where the others have one term each")
    fields = [
        (line, part)
        for line, row in rows
        for field in row
        for part in (field.split() if " " in field and "/" not in field and not GROUPED.fullmatch(field) else [field])
    ]
    return from_fields(fields)
