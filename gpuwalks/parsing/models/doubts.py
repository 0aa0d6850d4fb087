"""The notes on a list that could also mean other steps. docs/models.md has their table, under "Ambiguous input"."""

from gpuwalks.models.space import Point, format_point, format_steps
from gpuwalks.parsing.models.limits import DIMENSION_BY_BITS
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.trees import Group, all_numbers


def doubts_of_step(tree: Group, step: Point) -> list[str]:
    """For a tree that is read as this one step."""
    if tree.is_compass or len(step) == 1:
        return []
    return [f"{format_point(step)} is read as one step in {len(step)}D; for steps in 1D leave out the brackets"]


def doubts_of_list(tree: Group, steps: list[Point]) -> list[str]:
    """For a tree whose items are read as these steps. Raises Unreadable if a first row looks much like a size."""
    if not steps:
        return []
    doubts = []
    if tree.separators:  # nothing else sets the steps apart
        doubts.append(_table_doubt(tree, steps) or _rows_doubt(steps))
    if all_numbers(tree.items):
        doubts.append(_flat_doubt([step[0] for step in steps], tree.separators))
    elif all(isinstance(item, Group) and not item.is_tuple for item in tree.items):
        doubts.append(_matrix_doubt(steps))
    return [doubt for doubt in doubts if doubt]


def _table_doubt(tree: Group, rows: list[Point]) -> str | None:
    """A file with a step on each line may begin with its size, or number its lines."""
    first, *rest = rows
    if "\n" not in tree.separators or tree.is_bracketed or len(rest) <= 1:
        return None
    if first in ((len(rest),), (len(rest), 2), (2, len(rest))):
        shown = " ".join(map(str, first))
        if len(first) == 2 and max(first) > max(2, *(abs(value) for row in rest for value in row)):
            raise Unreadable(f"its first line, {shown}, seems to be the size of the matrix: remove it, or write tuples")
        return f"the first line, {shown}, is read as a step; if it tells how many follow, remove it"
    if len(first) > 1 and first[0] in (0, 1) and all(row[0] == k for k, row in enumerate(rows, first[0])):
        return "the first column is read as coordinates; if it numbers the steps, remove it"
    return None


def _rows_doubt(rows: list[Point]) -> str | None:
    """Where no number repeats, as in -2,-1 1,2, each could be a step in 1D."""
    values = [value for row in rows for value in row]
    width = len(rows[0])
    if width > 1 and len(set(values)) == len(values):
        return f"the {len(values)} numbers are read as {len(rows)} steps in {width}D; in 1D, write only commas"
    return None


def _flat_doubt(values: list[int], separators: tuple[str, ...]) -> str | None:
    """Steps in 1D could be bits, steps with a digit for each coordinate, or coordinates without their brackets."""
    if len(values) == 1:
        return None
    read = f"the {len(values)} numbers are read as steps in 1D"
    if len(values) in DIMENSION_BY_BITS and set(values) == {0, 1}:
        return f"{read}; if they are bits, write them as one word such as 01010001"
    words = {str(abs(value)) for value in values}
    if {len(word) for word in words} in ({2}, {3}) and set("".join(words)) <= set("01"):
        return f"{read}; if each digit is a coordinate, write tuples such as (1,0)"
    for size in (2, 3):
        if _may_be_flattened(values, size, separators):
            shown = format_steps([tuple(values[:size]), tuple(values[size : 2 * size])])
            return f"{read}; if they are coordinates, write {shown}{' ...' if len(values) > 2 * size else ''}"
    return None


def _may_be_flattened(values: list[int], size: int, separators: tuple[str, ...]) -> bool:
    """Steps in 1D seldom repeat, and then side by side. Coordinates mostly do."""
    count, rest = divmod(len(values), size)
    if rest or count < 2:
        return False
    spacing_of_step = [","] * (size - 1) + [", "]
    if list(separators) == (spacing_of_step * count)[:-1]:  # 1,2, 3,4
        return True
    if len(set(values)) == len(values):
        return False
    distinct = len({tuple(values[k : k + size]) for k in range(0, len(values), size)}) == count
    return distinct or values not in (sorted(values), sorted(values, reverse=True))


def _matrix_doubt(rows: list[Point]) -> str | None:
    """A matrix could have the steps in its columns, or be a picture with a 1 for each neighbour of its centre."""
    if len({len(row) for row in rows}) > 1:
        return None
    height, width = len(rows), len(rows[0])
    read = f"each row of the {height}-by-{width} matrix is read as a step in {width}D"
    if height < width and width > 2:
        return f"{read}; if its columns are the steps, transpose it"
    if height == width == 3 and rows[1][1] == 0 and {value for row in rows for value in row} == {0, 1}:
        return f"{read}; if it is a picture of steps in 2D, write compass points such as W,S,NE"
    return None
