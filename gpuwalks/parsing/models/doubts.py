"""Shapes of numbers that could stand for other steps. Each function gives the other reading in words, or None."""

from collections.abc import Sequence

from gpuwalks.models.space import Point, format_steps

DIMENSION_BY_BITS = {8: 2, 26: 3}  # a step set in bits has one for each of the 3^d - 1 steps over -1, 0, 1


def flat_doubt(values: Sequence[int], commas: Sequence[str] = ()) -> str | None:
    """Of steps in 1D, with these commas between them. They seldom repeat, and then side by side."""
    if len(values) in DIMENSION_BY_BITS and set(values) == {0, 1}:
        return "bits, which are one word such as 01010001"
    words = {str(abs(value)) for value in values}
    if len(values) > 1 and set(map(len, words)) in ({2}, {3}) and set("".join(words)) <= set("01"):
        return "steps with a digit for each coordinate, such as (1,0)"
    for size in (2, 3):
        steps = [tuple(values[k : k + size]) for k in range(0, len(values), size)]
        is_spaced = list(commas) == (([","] * (size - 1) + [", "]) * len(steps))[:-1]  # 1,2, 3,4
        is_sorted = list(values) in (sorted(values), sorted(values, reverse=True))
        repeats = len(set(values)) < len(values) and (len(set(steps)) == len(steps) or not is_sorted)
        if len(steps) > 1 and len(values) % size == 0 and (is_spaced or repeats):
            return f"the coordinates of {format_steps(steps[:2])}{' ...' if steps[2:] else ''}"
    return None


def matrix_doubt(rows: Sequence[Point]) -> str | None:
    if len(set(map(len, rows))) != 1 or len(rows[0]) < 3:
        return None
    if len(rows) < len(rows[0]):
        return "a matrix with the steps in its columns"
    if len(rows) == 3 and rows[1][1] == 0 and {value for row in rows for value in row} == {0, 1}:
        return "a picture of steps in 2D"
    return None


def table_doubt(rows: Sequence[Point]) -> str | None:
    """Of a file with a step on each line."""
    first, *rest = rows
    if len(rest) > 1 and first in ((len(rest),), (len(rest), 2), (2, len(rest))):
        return "a matrix with its size in the first line"
    if len(rest) > 1 and first[1:] and first[0] in (0, 1) and all(row[0] == k for k, row in enumerate(rows, first[0])):
        return "a table whose first column numbers the steps"
    return None


def matrix_notes(rows: Sequence[Point]) -> list[str]:
    """For lists in a list, which have one reading but invite a slip."""
    doubt = matrix_doubt(rows)
    return [f"each row is read as a step in {len(rows[0])}D; if this is {doubt}, write tuples"] if doubt else []
