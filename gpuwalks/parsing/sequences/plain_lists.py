"""A list without indices. Every number is a term; if layout and numbers suggest another reading, that is an error."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

from gpuwalks.errors import check_term_count
from gpuwalks.parsing.sequences.cleaning import as_text
from gpuwalks.parsing.sequences.terms import ALL_TERMS, Cell, Line, Terms, from_cells, problem, shown, two_readings
from gpuwalks.parsing.sequences.thousands import join_groups, rises

Reading = tuple[int, str, str]  # a line, what the text may mean, and how to write that
AS_PAIRS = "put an index and its term on each line"

_FEW = 3  # so many numbers fit a pattern by chance, as 2, 3, 5 does that of a count
_MISSING = "missing"


@lru_cache(256)
def gap_kind(gap: str) -> str:
    r"""One of ",", ", ", ",\n", "\n", ";", "\t" and " "."""
    marks = "".join(gap.split())
    if "\n" in gap or "\f" in gap:
        return ",\n" if marks == "," else "\n"
    if len(marks) > 1 or (not marks and gap.count("\t") > 1):
        return _MISSING
    if marks == ",":
        return "," if gap == marks else ", "
    return ";" if marks else "\t" if "\t" in gap else " "


def split_cells(lines: Sequence[Line]) -> list[Cell]:
    pieces = re.split(r'(=?"[^"\n]*"|[^\s,;|]+)', as_text(lines))
    check_term_count(1 + sum(len(text) != 3 for text in pieces[3::2]) // 2)  # but for indices and groups of digits
    numbers = accumulate([1 + pieces[0].count("\n"), *(gap.count("\n") for gap in pieces[2::2])])
    cells = list(map(Cell, numbers, pieces[1::2], ["", *map(gap_kind, pieces[2::2])]))
    for cell in cells:
        if cell.gap == _MISSING or (not cell.gap and pieces[0].strip().strip("|")):
            raise problem(cell.line, "a term is missing")
    return cells


def from_list(cells: list[Cell], is_enclosed: bool = False) -> Terms:
    """`is_enclosed` says that brackets or tags show where the terms begin and end."""
    cells, note = join_groups(cells)
    terms = from_cells(cells)
    checks = [] if len(cells) < _FEW or is_enclosed else [_without_count, _without_footer, _as_pairs]
    if cells[0].line < cells[-1].line and (not is_enclosed or any(cell.gap.startswith(",") for cell in cells)):
        checks.append(_at_a_break)  # in brackets and without commas, a line break is mere wrapping
    for line, other, how in (reading for check in checks for reading in check(cells, terms.values)):
        raise two_readings(line, shown(terms.values), ALL_TERMS, other, how)
    if not is_enclosed and terms.values[0] == len(cells) - 1 >= _FEW:
        terms = terms.noting(f"line {cells[0].line}: {cells[0].text} is read as a term, but also counts the others")
    return terms.noting(note)


def _without_count(cells: Sequence[Cell], values: Sequence[Any]) -> Iterator[Reading]:
    """The first number may be a count or a last index, if layout or growth sets it apart. Two may be a range."""
    (first, second, *rest), count = values, len(values) - 1
    is_alone = cells[1].gap == "\n" and cells[1].line == cells[2].line
    stands_out = count >= _FEW and first > abs(second) and rises(values[1:50])
    if (first == count and (is_alone or stands_out)) or (is_alone and first >= _FEW and abs(first - count) == 1):
        yield cells[0].line, f"a count before {shown(values[1:])}", "remove it"
    are_alone = len(rest) > _FEW and cells[0].line == cells[1].line < cells[2].line == cells[4].line
    if are_alone and cells[2].gap == "\n" and len(rest) in (first, second, second - first + 1):
        yield cells[0].line, f"a count or range before {shown(rest)}", "remove the line"


def _without_footer(cells: Sequence[Cell], values: Sequence[Any]) -> Iterator[Reading]:
    *rest, last = values
    if len(rest) <= _FEW or "\n" not in (cells[-2].gap, cells[-1].gap) or not rises(rest[:-1][:50]):
        return
    if cells[-1].gap == "," and rest[-1] in (0, 1) and abs(rest[-2]) > 1:
        yield cells[-1].line, f"{shown(rest[:-1])} and an offset of the OEIS", "remove the line"
    elif cells[-1].gap == "\n" and last == len(rest) < abs(rest[-1]):
        yield cells[-1].line, f"{shown(rest)} and their count", "remove the line"
    elif cells[-1].gap == "\n" and last == sum(rest) > max(rest) and last != 2 * rest[-1]:  # not in 1, 1, 2, 4, 8
        yield cells[-1].line, f"{shown(rest)} and their total", "remove the line"


def _as_pairs(cells: Sequence[Cell], values: Sequence[Any]) -> Iterator[Reading]:
    """A b-file that has lost its line breaks looks like two sequences that are interleaved, but has no commas."""
    indices, others = values[::2], values[1::2]
    are_pairs = len(indices) == len(others) > _FEW and all(n == indices[0] + k for k, n in enumerate(indices))
    if are_pairs and max(map(abs, others)) > abs(indices[-1]) and any(cell.gap[0] != "," for cell in cells[1:]):
        yield cells[0].line, f"{shown(others)} from a({indices[0]})", AS_PAIRS


def _at_a_break(cells: Sequence[Cell], values: Sequence[Any]) -> Iterator[Reading]:
    """Terms that grow but for one line break. With one term a line, only a lone blank line is a break."""
    if len(cells) > _FEW and cells[0].line == cells[_FEW].line:
        breaks = [k for k, cell in enumerate(cells) if cell.gap == "\n"]
    elif len(breaks := [k for k in range(1, len(cells)) if cells[k].line > cells[k - 1].line + 1]) > 1:
        return
    k = next((k for k in breaks if _FEW < k < len(values) - 1 and not rises(values[k - 2 : k + 2])), 0)
    if k and abs(values[k - 2]) > 1 and rises(values[: k - 1][-50:]) and rises(values[k + 1 : k + 51]):
        other = f"{shown(values[:k])} before another list, or before the rest of a term that is cut in two"
        yield cells[k].line, other, "remove that list, or join the term"
