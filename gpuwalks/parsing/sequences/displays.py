"""Vectors as Julia, MATLAB and Octave show them, below headers that say how many terms follow."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gpuwalks.parsing.sequences.tables import from_matrix
from gpuwalks.parsing.sequences.terms import Line, Terms, problem

_JULIA = re.compile(r"\s*(?:([0-9]{1,9})-element [A-Z].*|\w*Dict\{.*\} with ([0-9]{1,9}) entr(?:y|ies)):\s*")
_COLUMNS = re.compile(r"\s*Columns? ([0-9]{1,9})(?: (?:through|and|to) ([0-9]{1,9}))?:?\s*")


def from_display(lines: Sequence[Line]) -> Terms | None:
    """None if no such header stands before the first line of numbers."""
    for k, (number, line) in enumerate(lines[:60]):
        if re.fullmatch(r"\s*1\.0+e[+-][0-9]+ +\*\s*", line):
            raise problem(number, "the terms have been scaled and rounded for display; print them with sym or int2str")
        if header := _JULIA.fullmatch(line[:300]):
            return _from_julia(lines[k:], int(header[1] or header[2]))
        if _COLUMNS.fullmatch(line):
            return _from_blocks(lines[k:])
        if re.match(r"\W*[0-9]++(?![x*][0-9]+ \w)", line):  # but not the shape in 1x4 int64 row vector
            break
    return None


def _from_julia(lines: Sequence[Line], count: int) -> Terms:
    from gpuwalks.parsing.sequences.lists import read_list

    (number, header), *body = lines
    terms = read_list([(number, "["), *body, (lines[-1][0], "]")])
    if len(terms.values) != count:
        raise problem(number, f"the header announces {count:,} terms, but {len(terms.values):,} follow")
    if offset := re.search(r"with indices (-?[0-9]{1,9}):", header):
        terms = replace(terms, offset=int(offset[1]), indexed=True)
    bits = re.search(r"\{U?Int(32|64|128)\b", header)  # these wrap around in silence, and mostly land near the limit
    if bits and any(abs(value) >= 2 ** (int(bits[1]) - 4) for value in terms.values):
        return terms.noting(f"line {number}: terms come near the limit of {bits[1]} bits, and may have overflowed")
    return terms


def _from_blocks(lines: Sequence[Line]) -> Terms:
    """Puts the blocks below "Columns 1 through 8" and its like side by side."""
    rows: list[list[str]] = []
    columns = k = 0
    for number, line in lines:
        if header := _COLUMNS.fullmatch(line):
            if int(header[1]) != columns + 1 or any(len(row) != columns for row in rows):
                raise problem(number, f"columns before column {header[1]} are missing or repeated")
            columns, k = int(header[2] or header[1]), 0
        else:
            rows += [[]] * (k == len(rows))
            rows[k], k = rows[k] + line.split(), k + 1
    if not rows or any(len(row) != columns for row in rows):
        raise problem(lines[-1][0], f"the display is cut off, or does not have its {columns} columns")
    return from_matrix([(lines[0][0], row) for row in rows])
