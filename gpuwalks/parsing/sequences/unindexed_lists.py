"""A list without indices, and the numbers in it that may not be terms: a count, a total, or indices after all.

`gaps[k]` is what stands before field k, as `thousands` describes. Every number is a term. Where the layout and the
numbers together speak for another reading, that is an error. docs/sequence-files.md has examples.
"""

from collections.abc import Sequence
from typing import Any

from gpuwalks.parsing.sequences.fields import ALL_TERMS, Field, Terms, from_fields, shown, two_readings
from gpuwalks.parsing.sequences.thousands import join_groups

_FEW = 3  # with fewer terms, the first equals their number too often by chance, as in 2, 3, 5
_GROWTH_SAMPLE = 50  # terms that show whether a list grows


def from_list(fields: Sequence[Field], gaps: Sequence[str]) -> Terms:
    """For a list in brackets, which say where the terms begin and end."""
    fields, gaps, note = join_groups(fields, gaps)
    terms = from_fields(fields, note=note)
    has_commas = any(gap.startswith(",") for gap in gaps)
    return terms.noting(_break_note(terms.values, [line for line, _ in fields], gaps)) if has_commas else terms


def from_plain_list(fields: Sequence[Field], gaps: Sequence[str]) -> Terms:
    """For a list without brackets, whose first and last numbers may be something else."""
    fields, gaps, note = join_groups(fields, gaps)
    terms = from_fields(fields, note=note)
    if len(fields) < _FEW:
        return terms
    values, lines = terms.values, [line for line, _ in fields]
    _require_no_count(values, lines, gaps)
    _require_no_footer(values, lines, gaps)
    _require_no_pairs(values, lines[0], gaps)
    terms = terms.noting(_break_note(values, lines, gaps))
    if gaps[1] == "\n" and lines[1] == lines[2] and values[0] >= _FEW:
        return terms.noting(f"line {lines[0]}: the number on a line of its own is read as the first term")
    if values[0] == len(values) - 1 >= _FEW:
        return terms.noting(f"line {lines[0]}: {values[0]} is read as the first term, but also counts the others")
    return terms


def _grows(values: Sequence[Any]) -> bool:
    sizes = [abs(value) for value in values[:_GROWTH_SAMPLE] if value != 0]
    return all(a <= b for a, b in zip(sizes, sizes[1:]))


def _require_no_count(values: Sequence[Any], lines: Sequence[int], gaps: Sequence[str]) -> None:
    """The first number may be a count or a last index, if layout or growth sets it apart. Two may be a range."""
    first, second, count = values[0], values[1], len(values) - 1
    is_alone = gaps[1] == "\n" and lines[1] == lines[2]
    stands_out = count >= _FEW and first > abs(second) and _grows(values[1:])
    if (first == count and (is_alone or stands_out)) or (is_alone and first >= _FEW and abs(first - count) == 1):
        raise two_readings(lines[0], shown(values), ALL_TERMS, f"a count before {shown(values[1:])}", "remove it")
    are_alone = count > 4 and lines[0] == lines[1] and gaps[2] == "\n" and lines[2] == lines[4]
    if are_alone and count - 1 in (first, second, second - first + 1):
        other = f"a count or range before {shown(values[2:])}"
        raise two_readings(lines[0], shown(values), ALL_TERMS, other, "remove the line")


def _require_no_footer(values: Sequence[Any], lines: Sequence[int], gaps: Sequence[str]) -> None:
    """The last line may hold a count, a total, or the offset of the OEIS."""
    *rest, last = values
    if len(rest) <= _FEW:
        return
    if list(gaps[-2:]) == ["\n", ","] and rest[-1] in (0, 1) and _grows(rest[:-1]) and abs(rest[-2]) > 1:
        other = f"{shown(rest[:-1])} and an offset of the OEIS"
    elif gaps[-1] != "\n" or not _grows(rest):
        return
    elif last == len(rest) < abs(rest[-1]):
        other = f"{shown(rest)} and their count"
    elif last == sum(rest) > max(rest) and last != 2 * rest[-1]:  # not in 1, 1, 2, 4, 8
        other = f"{shown(rest)} and their total"
    else:
        return
    raise two_readings(lines[-1], shown(values), ALL_TERMS, other, "remove the line")


def _require_no_pairs(values: Sequence[Any], line: int, gaps: Sequence[str]) -> None:
    """A b-file that has lost its line breaks looks like two sequences that are interleaved, but has no commas."""
    indices, others = values[::2], values[1::2]
    if len(indices) != len(others) or len(indices) <= _FEW or any(b != a + 1 for a, b in zip(indices, indices[1:])):
        return
    if max(map(abs, others)) > abs(indices[-1]) and not all(gap.startswith(",") for gap in gaps[1:]):
        table = f"{shown(others)} from a({indices[0]})"
        raise two_readings(line, shown(values), ALL_TERMS, table, "put an index and its term on each line")


def _break_note(values: Sequence[Any], lines: Sequence[int], gaps: Sequence[str]) -> str | None:
    """Terms that grow, and fall at a line break, may be two lists, or one whose term is cut in two.

    That is an error if they then grow again; residues do not. With one term a line, only a lone blank line is a break.
    """
    if len(values) > _FEW and lines[0] == lines[_FEW]:  # unlike the first rows of a triangle
        breaks = [k for k in range(1, len(values)) if gaps[k] == "\n"]
    elif len(breaks := [k for k in range(1, len(values)) if lines[k] > lines[k - 1] + 1]) > 1:
        return None
    k = next((k for k in breaks if k > _FEW and not _grows(values[k - 2 : k + 2])), None)
    if k is None or not _grows(values[max(0, k - _GROWTH_SAMPLE) : k - 1]):
        return None
    if abs(values[k - 2]) > 1 and len(values) > k + 1 and _grows(values[k + 1 :]):
        other = f"{shown(values[:k])} before another list, or before the rest of a term that is cut in two"
        raise two_readings(lines[k], shown(values), ALL_TERMS, other, "remove that list, or join the term")
    return f"line {lines[k]} is read as more terms of the same list, though they fall there"
