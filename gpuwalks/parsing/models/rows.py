"""Rows that only their separators show, as in 1,0 0,1 and in [1 0; 0 1].

A separator is one of ",", ", ", ";", "|", "and", a space, a newline or nothing. There is one between any two numbers.
"""

from collections.abc import Sequence

from gpuwalks.parsing.models.messages import Unreadable

_ROW_ENDS = {";", "\n"}


def is_mixed(separators: Sequence[str]) -> bool:
    return len(set(_marks(separators))) > 1


def _marks(separators: Sequence[str]) -> list[str]:
    """A space behind a comma makes no row."""
    return ["," if separator == ", " else separator for separator in separators]


def may_be_loose_list(separators: Sequence[str], repeats: bool) -> bool:
    """Whether numbers that make no rows are likelier steps in 1D, as -1,0,1 1 is, than rows with a slip."""
    if separators[0] == "\n":  # a count above the steps
        return False
    if not repeats:
        return True
    runs_of_commas = "".join("," if mark == "," else " " for mark in _marks(separators)).split()
    return len(runs_of_commas) <= 1 and not _ROW_ENDS & set(separators)


def row_length(separators: Sequence[str]) -> int | None:
    """How many numbers make a row, or None if the separators between them are all alike.

    The first separator is the one inside rows. Raises Unreadable if the rows differ in length or in their separators.

    >>> row_length([",", " ", ","]), row_length([" ", " ", ";", " ", " "]), row_length([",", ", "])
    (2, 3, None)
    """
    if not is_mixed(separators):
        return None
    marks = _marks(separators)
    between_rows = set(marks) - {marks[0]}
    if marks[0] not in _ROW_ENDS and between_rows & _ROW_ENDS:
        between_rows = _ROW_ENDS
    rows: list[list[str]] = [[]]
    for mark in marks:
        if mark in between_rows:
            rows.append([])
        else:
            rows[-1].append(mark)
    if marks[0] == "\n" or len({len(row) for row in rows}) > 1 or any(len(set(row)) > 1 for row in rows):
        raise Unreadable(
            "its separators do not split the numbers into steps of one length: "
            "write tuples of whole numbers such as (1,0) (0,1), or in 1D only commas"
        )
    return len(rows[0]) + 1
