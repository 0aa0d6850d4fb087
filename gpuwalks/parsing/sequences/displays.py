"""Vectors as Julia, MATLAB and Octave show them, below a header that says how many terms follow."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from gpuwalks.parsing.sequences.fields import Field, Terms, problem
from gpuwalks.parsing.sequences.parsed_lists import read_lists
from gpuwalks.parsing.sequences.tables import from_rows
from gpuwalks.parsing.sequences.tokens import scanner_over

_HEAD = 60  # lines in which a display shows what it is
_HEADER_WIDTH = 300  # characters; room for Julia's nested types
_OVERFLOW_MARGIN = 4  # bits; Julia's integers wrap around in silence, and then mostly land this near their limit

_JULIA = re.compile(
    r"""\s* (?: (?P<elements>[0-9]{1,9}) -element [ ] [A-Z].*                            # 4-element Vector{Int64}:
              | \w*Dict\{.*\} [ ] with [ ] (?P<entries>[0-9]{1,9}) [ ] entr(?:y|ies)     # Dict{...} with 4 entries:
            ) : \s*""",
    re.X,
)
_JULIA_OFFSET = re.compile(r"with indices (-?[0-9]{1,9}):")
_JULIA_BITS = re.compile(r"\{U?Int(32|64|128)\b")
_COLUMNS = re.compile(r"\s*Columns? (?P<first>[0-9]{1,9})(?: (?:through|and|to) (?P<last>[0-9]{1,9}))?:?\s*")
_SHAPE = re.compile(r"\s*[0-9]+[x×][0-9]+ \w+ (?:row vector|column vector|matrix)\s*")  # 1×4 int64 row vector
_SCALE = re.compile(r"\s*1\.0+e[+-][0-9]+ +\*\s*")  # 1.0e+03 *
_STARTS_WITH_NUMBER = re.compile(r"\W*[0-9]")


@dataclass
class _Block:
    """What stands below one "Columns 1 through 8"."""

    line: int
    width: int
    rows: list[list[str]] = field(default_factory=list)


def from_display(lines: list[Field]) -> Terms | None:
    """None if no header stands before the first number.

    >>> from_display([(1, "Columns 1 and 2"), (2, "1 2"), (3, "Column 3"), (4, "5")]).values
    [1, 2, 5]
    """
    for k, (number, line) in enumerate(lines[:_HEAD]):
        if _SCALE.fullmatch(line):
            raise problem(number, "the terms have been scaled and rounded for display; print them with sym or int2str")
        if header := _JULIA.fullmatch(line[:_HEADER_WIDTH]):
            return _from_julia(lines[k:], int(header["elements"] or header["entries"]))
        if _COLUMNS.fullmatch(line):
            return _from_blocks(_blocks(lines[k:]))
        if _STARTS_WITH_NUMBER.match(line) and not _SHAPE.fullmatch(line):
            break
    return None


def _from_julia(lines: list[Field], count: int) -> Terms:
    (number, header), *body = lines
    for line, text in body:
        if "⋮" in text or "..." in text:
            raise problem(line, "the display leaves out terms; print them all with println")
    if body:
        line, text = body[-1]
        body[-1] = line, text + "]"
    terms = read_lists(scanner_over([(number, "["), *body]))
    if len(terms.values) != count:
        raise problem(number, f"the header announces {count:,} terms, but {len(terms.values):,} follow")
    if offset := _JULIA_OFFSET.search(header):
        terms = replace(terms, offset=int(offset[1]), indexed=True)
    bits = _JULIA_BITS.search(header)
    if bits and any(abs(value) >= 2 ** (int(bits[1]) - _OVERFLOW_MARGIN) for value in terms.values):
        return terms.noting(f"line {number}: terms come near the limit of {bits[1]} bits, and may have overflowed")
    return terms


def _blocks(lines: Sequence[Field]) -> list[_Block]:
    """The first line must be a header."""
    blocks: list[_Block] = []
    columns = 0
    for number, line in lines:
        if header := _COLUMNS.fullmatch(line):
            first, last = header["first"], int(header["last"] or header["first"])
            if int(first) != columns + 1:
                raise problem(number, f"column {first} follows column {columns}: some are missing or repeated")
            blocks.append(_Block(number, last - columns))
            columns = last
            continue
        fields = line.split()
        if len(fields) != blocks[-1].width:
            raise problem(number, f"the line has {len(fields)} fields for {blocks[-1].width} columns")
        blocks[-1].rows.append(fields)
    return blocks


def _from_blocks(blocks: Sequence[_Block]) -> Terms:
    """Puts the blocks side by side."""
    rows: list[list[str]] = [[] for _ in blocks[0].rows]
    for block in blocks:
        if not block.rows or len(block.rows) != len(rows):
            raise problem(block.line, "these columns are cut off")
        for row, part in zip(rows, block.rows):
            row += part
    return from_rows([(blocks[0].line + 1, row) for row in rows])
