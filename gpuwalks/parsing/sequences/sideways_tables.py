"""Tables that lie on their side: a row of indices above a row of terms, perhaps in several blocks."""

import re
from collections.abc import Sequence

from gpuwalks.errors import InputError
from gpuwalks.parsing.sequences.fields import ALL_TERMS, Row, problem, shown, two_readings

_FEW = 3  # so many numbers count up by chance, as in 1, 2, 3
_ADVICE = f"if all the numbers are terms, {ALL_TERMS}"
_WHOLE = re.compile(r"-?[0-9]{1,18}")  # a longer number is no index, and not worth converting


def _whole(text: str) -> int | None:
    return int(text) if _WHOLE.fullmatch(text) else None


def _stride(texts: Sequence[str]) -> int | None:
    """By how much the numbers rise, if always by the same."""
    numbers = [number for text in texts if (number := _whole(text)) is not None]
    strides = {b - a for a, b in zip(numbers, numbers[1:])}
    if len(numbers) < len(texts) or len(strides) != 1 or min(strides) <= 0:
        return None
    return min(strides)


def _may_go_on(row: Sequence[str], below: Sequence[str]) -> bool:
    """Whether the two rows could be the lines of one rising list."""
    first = _whole(below[0]) if below else None
    return first is not None and first >= int(row[-1])


def paired(rows: Sequence[Row]) -> list[Row]:
    """Each index with the term below it, from rows that hold indices and terms in turn."""
    if len(rows) % 2:
        raise problem(rows[-1][0], "the row of indices has no row of terms below it")
    pairs: list[Row] = []
    for (_, indices), (line, terms) in zip(rows[::2], rows[1::2]):
        if len(indices) != len(terms):
            raise problem(line, "the row of terms is not as long as the row of indices")
        pairs += [(line, list(pair)) for pair in zip(indices, terms)]
    return pairs


def unlabelled_pairs(rows: Sequence[Row]) -> list[Row] | None:
    """The pairs, if the first row holds indices. Indices that may be terms, or give no single sequence, are an error.

    docs/sequence-files.md has an example of each case, under "Rows and line breaks".

    >>> unlabelled_pairs([(1, ["0", "1", "2", "3"]), (2, ["1", "1", "2", "5"])])
    [(2, ['0', '1']), (2, ['1', '1']), (2, ['2', '2']), (2, ['3', '5'])]
    """
    if len(rows) < 2 or len(rows[0][1]) < _FEW:
        return None
    (line, first), (_, second) = rows[:2]
    stride = _stride(first)
    if stride is None or _stride([first[-1], *second]) == stride:  # the second row only counts on
        return None
    goes_on = _may_go_on(first, second)
    if len(rows) > 2 and len(first) == len(second) and _are_blocks(rows, stride):
        return paired(rows)
    if len(rows) == 2 and stride == 1 and (len(first) > _FEW or len(second) == _FEW):
        if goes_on or len(first) == _FEW:
            raise _list_or_table(rows)
        return paired(rows)
    if len(first) == _FEW:
        return None
    if goes_on or len(first) != len(second):
        return None
    if stride > 1:
        raise problem(line, f"the line seems to hold indices with gaps, {stride} apart; give every term, or {_ADVICE}")
    raise problem(line, f"the line seems to hold the indices of several rows; keep one row of terms, or {_ADVICE}")


def _list_or_table(rows: Sequence[Row]) -> InputError:
    (line, first), (_, second) = rows
    table = f"{shown(second)} from a({first[0]})"
    return two_readings(line, shown(first + second), ALL_TERMS, table, "put an index and its term on each line")


def _are_blocks(rows: Sequence[Row], stride: int) -> bool:
    """Whether every other row takes up the count of the first."""
    return _stride([field for _, fields in rows[::2] for field in fields]) == stride and bool(rows[2][1])


def indices_note(rows: Sequence[Row]) -> str | None:
    """For rows that are read as one list, although a row or the first column counts up."""
    if len(rows) < 2 or _stride([field for _, fields in rows[:3] for field in fields]):
        return None
    alike = len(rows[0][1]) == len(rows[1][1])
    first, second = rows[0][1], rows[1][1]
    if len(rows) == 2 and alike and len(first) >= _FEW and _stride(first) == 1 and not _may_go_on(first, second):
        raise _list_or_table(rows)  # in brackets, this is also a matrix of MATLAB
    suspects = rows if len(rows) == 2 and alike else rows[:1]
    least = _FEW if alike else _FEW + 1
    for line, fields in suspects:
        if len(fields) >= least and _stride(fields):
            return f"line {line} is read as terms, but may hold indices; if so, put an index and its term on each line"
    if len(rows) > _FEW and all(len(fields) > 1 for _, fields in rows) and _stride([row[0] for _, row in rows]):
        return f"line {rows[0][0]}: the first column is read as terms, but may hold indices"
    return None
