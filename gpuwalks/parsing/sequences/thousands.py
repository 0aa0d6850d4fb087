"""Commas and spaces in a list that may group the digits of one term, as in 1,430, or else separate two."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from math import log10
from typing import Any

from gpuwalks.errors import excerpt
from gpuwalks.parsing.sequences.terms import GROUPED, Cell, problem, read_number, shown, two_readings

_GROUP = re.compile(r"[0-9]{3}")
_ADVICE = "write the terms without thousands separators, or one a line"


def rises(values: Iterable[Any]) -> bool:
    """Whether the terms never shrink. Zeros do not count, since many counts vanish at every other length."""
    return all(a <= b for a, b in pairwise(abs(value) for value in values if value != 0))


def join_groups(cells: list[Cell]) -> tuple[list[Cell], str | None]:
    """The cells of the terms, and a note. They are joined only if marks differ from separators, in several terms."""
    gaps = {cell.gap for cell in cells[1:]}
    for mark in [mark for mark in ", " if mark in gaps and len(gaps) > 1]:
        starts = [k for k, cell in enumerate(cells) if cell.gap != mark]
        runs = [cells[a:b] for a, b in pairwise([*starts, len(cells)])]
        joined = [run[0]._replace(text=mark.join(cell.text for cell in run)) for run in runs]
        marked = [cell for cell, run in zip(joined, runs) if len(run) > 1]
        grouped = [cell for cell in marked if all(mark not in s or GROUPED.fullmatch(s) for s in cell.text.split("/"))]
        is_column = len(runs[0]) == len(runs[1]) == 1
        stands_out = is_column or not gaps <= {mark, "\n", ",\n"}
        if not grouped or (not stands_out and (grouped != marked or rises(_values(cells)))):
            continue
        line, example = grouped[0].line, excerpt(grouped[0].text)
        has_zero = any(re.search(f"{mark}0", cell.text) for cell in grouped)  # the 024 of 1,024 is no term
        is_regular = len(grouped) > 1 and not any(re.search("[0-9]{5}", cell.text) for cell in cells)
        if stands_out and grouped == marked and (has_zero or (is_regular and not rises(_values(cells)))):
            _require_unbroken(joined[joined.index(grouped[0]) :], mark)
            return joined, f"line {line}: {example} is read as one term, with grouped digits"
        one, other = (
            shown([re.sub(f"{mark}(?=[0-9]{{3}})", "", cell.text) for cell in reading]) for reading in (joined, cells)
        )
        raise two_readings(line, one, f"write {example} without its marks", other, "put ', ' between all terms")
    if gaps - {"\n"}:
        require_ungrouped(cells)
    return cells, None


def _values(cells: Iterable[Cell]) -> Iterable[Any]:
    return (read_number(line, text) for line, text, _ in cells)


def _require_unbroken(cells: Sequence[Cell], mark: str) -> None:
    """A line may have been wrapped at a thousands mark."""
    for cell in cells[1:] if not rises(_values(cells)) else ():
        if cell.gap == mark.strip() + "\n" and _GROUP.fullmatch(cell.text.partition(mark)[0]):
            raise problem(cell.line, f"a grouped term may be broken across two lines; {_ADVICE}")


def require_ungrouped(cells: Sequence[Cell]) -> None:
    """Where the spacing tells nothing: refuses 512,1,024, and 42,132,429,1,430, which grows steadily if joined."""
    suspects = []
    if any(len(cell.text) < 3 for cell in cells):  # else all may be padded to one width
        suspects = [k - 1 for k, (_, text, _) in enumerate(cells) if k and text[:1] == "0" and _GROUP.fullmatch(text)]
    if not suspects and all(re.fullmatch("-?[0-9]{1,4}", cell.text) for cell in cells):
        cells = [cell for cell in cells if int(cell.text)]
        texts = [cell.text for cell in cells]
        falls = (k for k in range(3, len(texts)) if abs(int(texts[k])) < abs(int(texts[k - 1])))
        # A fall is at the first group of a term, or at its second. The first terms may fall by themselves.
        suspects = [k for fall in islice(falls, 3) for k in (fall, fall - 1) if _is_steady_if_joined(texts, k)]
    if suspects:
        (line, first, _), (_, second, _) = cells[suspects[0] : suspects[0] + 2]
        raise problem(line, f"from {excerpt(f'{first},{second}')} on, the terms seem to have grouped digits; {_ADVICE}")


def _is_steady_if_joined(texts: Sequence[str], start: int) -> bool:
    """Whether the texts from `start` on join into terms whose logarithms lie near a line, as those of counts do."""
    sizes = [log10(abs(int(text))) for text in texts[max(0, start - 3) : start]]
    rest = iter(texts[start:])
    for text in rest:
        size = log10(abs(int(text)))
        while size < max(3, sizes[-1] - 0.5):
            if not _GROUP.fullmatch(next(rest, "")):
                return False
            size += 3
        sizes.append(size)
    return len(texts[start].lstrip("-")) < 4 and all(
        abs(a - 2 * b + c) < 0.8 for a, b, c in zip(sizes, sizes[1:], sizes[2:])
    )
