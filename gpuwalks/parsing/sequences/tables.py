"""b-files, CSV, Markdown and matrices: finds which cells are indices and which are terms, and checks the indices."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, takewhile
from typing import Any

from flint import fmpz

from gpuwalks.errors import MAX_GIVEN, InputError, check_term_count, excerpt
from gpuwalks.models.space import axis_names
from gpuwalks.parsing.sequences.plain_lists import AS_PAIRS, from_list, split_cells
from gpuwalks.parsing.sequences.terms import (
    ALL_TERMS,
    GROUPED,
    Cell,
    Line,
    Terms,
    from_cells,
    problem,
    read_index,
    read_number,
    shown,
    two_readings,
)

Row = tuple[int, list[str]]  # a line number and its fields

INDEX_NAME = re.compile(r"n|i|k|idx|index|length|steps|#|", re.I)  # pandas gives the indices no name
TERM_NAME = re.compile(r"[a-z] ?_?[(\[{]?n[)\]}]?|a|terms?|values?|counts?|walks|coefficients?|A[0-9]{6}", re.I)

_INDEX = re.compile(r"-?[0-9]{1,18}")
_ROW_NAME = re.compile(  # "a(n)" and the separator behind it, but not "L = ["
    r'[ |"]*+(?P<name>(?![-+0-9])(?:[^,;|\t(\[{<]|[(\[{]\w[)\]}]){1,40}?)??[ \t,;|:="]+?(?="?[-(]*[0-9])'
)


def from_lines(lines: Sequence[Line], heading: Line) -> Terms:
    """A table, or else a list. `heading` is the line above, which may name the columns.

    >>> from_lines([(3, "| 5 | 3 |"), (4, "| 14 | 4 |")], heading=(1, "| a(n) | n |"))
    Terms(values=[5, 14], offset=3, note=None, indexed=True)
    """
    texts = [text.strip() for _, text in lines]
    separator = _separator(texts)
    header = _split(heading[1], separator)
    if len(header) > 2 and header == ["n", *axis_names(len(header) - 2), "count"]:
        return from_endpoints([(number, _split(text, separator)) for number, text in lines])
    check_term_count(len(lines))
    rows = [(number, _split(text, separator)) for number, text in lines]
    while len(rows) > 1 and all(fields and not fields[0] for _, fields in rows):  # a spreadsheet's empty columns
        rows, header = [(number, fields[1:]) for number, fields in rows], header[1:]
    if (
        len(rows) > 2
        and len(rows[0][1]) == len(rows[1][1]) == 1
        and any(GROUPED.fullmatch(text.strip(",;")) for text in texts)
    ):
        return from_list([Cell(number, text.strip(" ,;"), "\n") for number, text in lines])  # 429 ⏎ 1,430
    is_wrapped = all(text.endswith(",") for text in texts[:-1])
    if not separator and (len(header) != len(rows[0][1]) or not any(map(INDEX_NAME.fullmatch, header))):
        header = []  # the words of a title
    if table := _as_table(rows, header, is_wrapped):
        return table
    if len(rows) > 1 and lines[0][1].lstrip()[0] in ",;":  # a column beside empty ones
        lines = [(number, text.lstrip(" ,;")) for number, text in lines]
    terms = from_list(split_cells(lines))
    if not is_wrapped and len(rows[0][1]) > 2 and _stride(rows[0][1]) and not _stride(rows[0][1] + rows[1][1]):
        return terms.noting(f"line {rows[0][0]} is read as terms, but may hold indices; if so, {AS_PAIRS}")
    return terms


def _separator(lines: Sequence[str]) -> str | None:
    """None stands for blanks. A comma comes last, since it may also group digits, as in a b-file's 8 1,430."""
    sample = [re.sub('"[^"]*"', "0", line[:100_000]) for line in (*lines[:50], *lines[-50:])]
    if len(lines) > 1 and all(re.fullmatch(r"-?[0-9]+\s+[^\s;|,]\S*", line) for line in sample):
        return None
    return next((mark for mark in ";|\t," if any(mark in line for line in sample)), None)


def _split(line: str, separator: str | None) -> list[str]:
    """The fields, without empty ones at the end."""
    if separator is None:
        return line.split()
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    fields = [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _stride(texts: Sequence[str]) -> int:
    """By how much the numbers rise, if always by the same. Otherwise 0."""
    strides = {int(b) - int(a) for a, b in pairwise(texts)} if all(map(_INDEX.fullmatch, texts)) else set()
    return max(0, *strides) if len(strides) == 1 else 0


def _has_indices(rows: Sequence[Row]) -> bool:
    """Whether most of the first column counts up, so that a gap in it is reported as one."""
    steps = [_stride(above[:1] + row[:1]) for (_, above), (_, row) in pairwise(rows[:100])]
    return 2 * steps.count(1) > len(steps)


def _as_table(rows: Sequence[Row], header: Sequence[str], is_wrapped: bool) -> Terms | None:
    """None if the rows are only the lines of a list. `is_wrapped` says that they end with commas."""
    line, width = rows[0][0], Counter(len(fields) for _, fields in rows).most_common(1)[0][0]
    of_terms = [k for k, name in enumerate(header) if TERM_NAME.fullmatch(name)]
    of_indices = [k for k, name in enumerate(header) if INDEX_NAME.fullmatch(name)]
    if len(of_terms) == 1 and of_indices and 1 < width <= len(header):
        return from_pairs([_picked(row, header, of_indices[-1], of_terms[0]) for row in rows])
    if len(of_terms) == 1 and width > 1 and sum(not re.search("[A-Za-z]", field) for field in rows[0][1]) == 1:
        return from_list([Cell(n, "".join(row[of_terms[0] :][:1]), "\n") for n, row in rows])  # the rest are remarks
    if width == 1 and of_indices[:1] == [0] and header[0] and _has_indices(rows):
        raise problem(line, "the table has indices, but no terms")
    if not is_wrapped and (pairs := _sideways(rows)):
        return from_pairs(pairs)
    if len(rows) > 1 and width == 2 and (_has_indices(rows) or not is_wrapped):
        return from_pairs(rows)
    if len(rows) > 2 and width > 2 and (_has_indices(rows) or (len(header) == width and not is_wrapped)):
        raise problem(line, f"the table has {width} columns; name two of them n and a(n) in a header, or keep only two")
    for line, fields in rows if len(rows) > 3 and width == 1 and not is_wrapped else ():
        if len(fields) > 1:
            raise problem(line, "this line has several fields, where the others have one term each")
    return None


def _picked(row: Row, header: Sequence[str], index: int, term: int) -> Row:
    line, fields = row
    if len(fields) > len(header) and fields[term + 1].isdigit():
        raise problem(line, "the line has more fields than the header; remove any thousands separators")
    return line, [fields[k] for k in (index, term) if k < len(fields)]


def from_pairs(rows: Sequence[Row], in_order: bool = True) -> Terms:
    """Rows of an index and a term. Raises InputError unless the indices count up by one, if need be after sorting."""
    check_term_count(len(rows))
    for line, fields in rows:
        if len(fields) < 2:
            raise problem(line, "the line is cut off: it has no term")
        if len(fields) > 2:
            raise problem(line, f"the line has {len(fields)} fields, not an index and a term")
    if not in_order:
        rows = sorted(rows, key=lambda row: read_index(row[0], row[1][0]))
    offset = read_index(rows[0][0], rows[0][1][0])
    for expected, (line, (text, _)) in enumerate(rows, offset):
        if text != str(expected) and (index := read_index(line, text)) != expected:
            fault = "a gap" if index > expected else "a repeat" if index >= offset else "rows out of order"
            raise problem(line, f"index {index} follows {expected - 1}: {fault} in the indices")
    return from_cells([Cell(line, term) for line, (_, term) in rows], offset)


def from_endpoints(rows: Sequence[Row], lengths: int = 0) -> Terms:
    """Rows of a length, an end point and a count. A length without walks has no row, so `lengths` may say more."""
    totals: list[fmpz] = []
    for line, fields in rows:
        if len(fields) != len(rows[0][1]):
            raise problem(line, "the line is cut off")
        if not max(0, len(totals) - 1) <= (length := read_index(line, fields[0])) < MAX_GIVEN:
            raise problem(line, f"length {length} is out of order")
        totals += [fmpz(0)] * (length + 1 - len(totals))
        totals[length] += read_number(line, fields[-1])
    check_term_count(max(lengths, len(totals)))
    totals += [fmpz(0)] * (lengths - len(totals))
    return Terms(totals, 0, "the counts of all end points were added up for each length", indexed=True)


def from_matrix(rows: Sequence[Row], header: Sequence[str] = ()) -> Terms:
    """Rows that the input marks as such. They must be a table, or one row or column."""
    if table := _as_table(rows, header, is_wrapped=False):
        return table
    cells = [Cell(line, field) for line, fields in rows for field in fields]
    if len(rows) > 1 and len(cells) > len(rows):
        everything = shown([cell.text for cell in cells])
        raise two_readings(rows[0][0], everything, ALL_TERMS, "one row or column of them", "keep only that")
    return from_cells(cells)


def from_brackets(cells: list[Cell]) -> Terms:
    """What stands between two brackets. Its semicolons and line breaks may make rows, as in MATLAB's [1 1; 2 2]."""
    gaps = {cell.gap for cell in cells}
    starts = [k for k, cell in enumerate(cells) if cell.gap in ("", ";", "\n")]
    rows = [(cells[a].line, [cell.text for cell in cells[a:b]]) for a, b in pairwise([*starts, len(cells)])]
    if 1 < len(rows) < len(cells) and len({len(fields) for _, fields in rows}) == 1:
        if ";" in gaps or (len(rows) > 2 and _has_indices(rows)):
            return from_matrix(rows)
        if len(rows) == 2 and _stride(rows[0][1]) == 1 and _stride(rows[0][1] + rows[1][1]) != 1:
            raise _list_or_table(rows)
    for line, text, gap in cells if " " in gaps and gaps & {",", ", "} else ():
        if gap == " " and "/" in text:
            raise problem(line, f"a comma is missing before {excerpt(text)}; write a mixed number as one fraction")
    return from_list(cells, is_enclosed=True)


def named_pairs(lines: Sequence[Line]) -> list[Row] | None:
    """The pairs, if a row of indices such as "n 0 1 2" comes first, and all rows start with names."""
    names: list[Any] = list(takewhile(bool, (_ROW_NAME.match(line) for _, line in lines)))
    if len(lines) < 2 or len(names) < len(lines) or not names[1]["name"]:
        return None
    texts = [name.string[name.end() :] for name in names]
    separator = _separator(texts[:1])
    rows = [(line[0], [cell for cell in _split(text, separator) if cell != "..."]) for line, text in zip(lines, texts)]
    (_, indices), (_, terms) = rows[:2]
    counts_up = _stride(indices) == 1 and len(indices) == len(terms) > 3
    if not counts_up and not (INDEX_NAME.fullmatch(names[0]["name"] or "") and _stride(indices)):
        return None
    for k, name in enumerate(names):
        if name["name"] != names[k % 2]["name"]:
            raise problem(rows[k][0], f"{excerpt(name['name'])} is a further row of the table; keep one row of terms")
    return _paired(rows)


def _paired(rows: Sequence[Row]) -> list[Row]:
    """Each index with the term below it, from rows that hold indices and terms in turn."""
    if len(rows) % 2:
        raise problem(rows[-1][0], "the row of indices has no row of terms below it")
    pairs: list[Row] = []
    for (_, indices), (line, terms) in zip(rows[::2], rows[1::2]):
        if len(indices) != len(terms):
            raise problem(line, "the row of terms is not as long as the row of indices")
        pairs += [(line, list(pair)) for pair in zip(indices, terms)]
    return pairs


def _sideways(rows: Sequence[Row]) -> list[Row] | None:
    """The pairs, if the first row holds indices without a name. The manual has each case, under "Rows"."""
    if len(rows) < 2 or len(rows[0][1]) < 3:
        return None
    (line, first), (_, second) = rows[:2]
    if not (stride := _stride(first)) or _stride(first + second) == stride:
        return None
    if len(rows) > 2 and len(first) == len(second) and _stride([n for _, row in rows[::2] for n in row]) == stride:
        return _paired(rows)
    may_be_list = len(first) == 3 or bool(_stride([first[-1], *second[:1]])) or first[-1:] == second[:1]
    if len(rows) == 2 and stride == 1 and (len(first) > 3 or len(second) == 3):
        if may_be_list:
            raise _list_or_table(rows)
        return _paired(rows)
    if may_be_list or len(first) != len(second):
        return None
    fault = "with gaps; give every term" if stride > 1 else "of several rows; keep one row of terms"
    raise problem(line, f"the line seems to hold indices {fault}, or if all the numbers are terms, {ALL_TERMS}")


def _list_or_table(rows: Sequence[Row]) -> InputError:
    (line, first), (_, second) = rows
    return two_readings(line, shown(first + second), ALL_TERMS, f"{shown(second)} from a({first[0]})", AS_PAIRS)
