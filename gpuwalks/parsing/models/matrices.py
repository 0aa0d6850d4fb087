"""The arguments of a matrix constructor, such as those of Sage's matrix(2, 2, [1,0,0,1]), as rows."""

from collections.abc import Sequence

from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.trees import Group, Item, all_numbers, whole_numbers, without_column


def in_rows(items: Sequence[Item], length: int, is_tuple: bool = False) -> tuple[Item, ...]:
    return tuple(Group(tuple(items[k : k + length]), is_tuple) for k in range(0, len(items), length))


def matrix_of(arguments: tuple[Item, ...]) -> Group:
    """The entries come last, flat or in rows, behind the numbers of rows and columns if those are given."""
    if not 1 <= len(arguments) <= 3 or not isinstance(arguments[-1], Group):
        raise Unreadable("write a matrix as a list of its rows, such as Matrix([[1,0],[0,1]])")
    shape, rows = whole_numbers(arguments[:-1]), arguments[-1].items
    if shape:
        height = shape[0]
        if all_numbers(rows) and 0 < height <= len(rows):
            rows = in_rows(rows, len(rows) // height)
        widths = {len(row.items) if isinstance(row, Group) else 0 for row in rows}
        if len(rows) != height or len(widths) != 1 or (len(shape) == 2 and widths != {shape[1]}):
            raise Unreadable("the entries of the matrix do not have the shape that it states")
    return Group(without_column(rows))
