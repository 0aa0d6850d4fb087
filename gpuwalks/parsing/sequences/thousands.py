"""Commas and spaces in a list that group the digits of one term, and do not separate two.

A list comes as fields, and as the gap before each: "," or ", " or " " or ",\\n" and so on. Three things tell
1,430 from 1, 430: a gap that differs from the other gaps, a group that starts with 0, and the growth of the terms.
Counting sequences grow about exponentially, so their numbers of digits lie near a line, and a wrong reading bends it.
"""

import re
from collections.abc import Sequence
from itertools import islice
from math import log10

from gpuwalks.errors import excerpt
from gpuwalks.parsing.sequences.fields import GROUPED, Field, problem, shown, two_readings

_INDIAN = re.compile(r"[+-]?[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}")  # 2,08,012
_SHORT = re.compile(r"[+-]?[0-9]{1,3}")
_GROUP = re.compile(r"[0-9]{3}")
_SMALL = re.compile(r"[+-]?[0-9]{1,4}")  # a list with a longer field does not group its digits
_UNGROUPED = re.compile(r"[0-9]{5}")  # some styles group only from five digits on
_LAST_GROUP = re.compile(r"(?<![0-9])[0-9]{1,3}$")
_DIGITS = re.compile(r"[0-9]+")
_ADVICE = "write the terms without thousands separators, or one a line"

# A wrong cut or join moves a term by three digits. Growth that bends by less than half of that is steady.
_STEADY_BEND = 1.5
_CHANCE_BEND = 0.8  # stricter where nothing but the growth speaks for joining
_SHRINK = 0.5  # digits by which a joined term may fall short of the one before
_LEAST_GROUPED = 3.0  # the size of 1,000
_RUN_UP = 3  # terms that show the growth before a fall
_FALLS_TRIED = 3  # the first terms may fall by themselves; each try is a pass over the list
_LEADING_DIGITS = 9  # enough for a logarithm


def join_groups(fields: Sequence[Field], gaps: Sequence[str]) -> tuple[Sequence[Field], Sequence[str], str | None]:
    """The fields and gaps of the terms, and a note if any were joined.

    Raises InputError unless the spacing and the growth agree on one reading.

    >>> fields = [(1, text) for text in ("429", "1", "430", "4", "862")]
    >>> join_groups(fields, ["", ", ", ",", ", ", ","])[0]
    [(1, '429'), (1, '1430'), (1, '4862')]
    """
    kinds = set(gaps[1:])
    for mark in (",", " "):
        if mark in kinds and len(kinds) > 1 and (runs := _runs(fields, gaps, mark)):
            return _choose(fields, gaps, mark, runs)
    if kinds - {"\n"}:
        require_ungrouped(fields)
    return fields, gaps, None


def _runs(fields: Sequence[Field], gaps: Sequence[str], mark: str) -> list[range] | None:
    """The fields that `mark` binds together, if each such run is a well-grouped number. A run may be one field."""
    runs, start = [], 0
    for end in range(1, len(fields) + 1):
        if end < len(fields) and gaps[end] == mark:
            if len(fields[end][1].partition("/")[0]) not in (2, 3):
                return None
            continue
        if end - start > 1 and not _well_grouped(mark.join(text for _, text in fields[start:end]), mark):
            return None
        runs.append(range(start, end))
        start = end
    return runs


def _well_grouped(text: str, mark: str) -> bool:
    sides = text.split("/")
    return len(sides) <= 2 and all(mark not in s or GROUPED.fullmatch(s) or _INDIAN.fullmatch(s) for s in sides)


def _choose(
    fields: Sequence[Field], gaps: Sequence[str], mark: str, runs: Sequence[range]
) -> tuple[Sequence[Field], Sequence[str], str | None]:
    """As `join_groups`, for runs that can be read either way."""
    joined = [(fields[run[0]][0], "".join(fields[k][1] for k in run)) for run in runs]
    long = [run for run in runs if len(run) > 1]
    first = long[0]
    line, example = fields[first[0]][0], excerpt(mark.join(fields[k][1] for k in first))
    within_lines = [(gap, text) for (_, text), gap in zip(fields[1:], gaps[1:]) if "\n" not in gap]
    other_separator = any(gap != mark for gap, _ in within_lines)
    steady_joined = len(joined) > 2 and _bend(joined) < _STEADY_BEND
    steady_apart = _bend(fields) < _STEADY_BEND
    leading_zero = any(fields[k][1].startswith("0") for run in long for k in run[1:])  # the 024 of 1,024 is no term
    # Terms that are padded to columns of width three touch their separator just as groups do.
    padded = len({len(gap + text) for gap, text in within_lines}) == 1 and any("  " in gap for gap, _ in within_lines)
    if not leading_zero and (padded or (not other_separator and (steady_apart or not steady_joined))):
        return fields, gaps, f"line {line}: {example} is read as {len(first)} terms"
    if not steady_joined:
        for run in runs:
            if run[0] > first[0] and _may_continue(fields, gaps, run[0], mark):
                raise problem(fields[run[0]][0], f"a grouped term may be broken across two lines; {_ADVICE}")
    # A single mark may be a slip, and so may all of them if a long term has none.
    regular = len(long) > 1 and not any(_UNGROUPED.search(fields[run[0]][1]) for run in runs if len(run) == 1)
    if leading_zero or (regular and not steady_apart):
        return (
            joined,
            [gaps[run[0]] for run in runs],
            f"line {line}: {example} is read as one term, with grouped digits",
        )
    one, several = (shown([text for _, text in reading]) for reading in (joined, fields))
    raise two_readings(line, one, f"write {example} without its marks", several, "put ', ' between all terms")


def _may_continue(fields: Sequence[Field], gaps: Sequence[str], k: int, mark: str) -> bool:
    """Whether a line may have been wrapped at a thousands mark, just before field k."""
    at_mark = gaps[k] == (",\n" if mark == "," else "\n")
    return at_mark and bool(_GROUP.fullmatch(fields[k][1]) and _SHORT.fullmatch(fields[k - 1][1]))


def _size(text: str) -> float | None:
    """The decimal logarithm of the longer of numerator and denominator; None for zero."""
    digits = max((side.lstrip("0") for side in _DIGITS.findall(text)), key=len, default="")
    if not digits:
        return None
    return log10(int(digits[:_LEADING_DIGITS])) + max(0, len(digits) - _LEADING_DIGITS)


def _bend(fields: Sequence[Field]) -> float:
    """The largest change in the rate of growth, in digits a term: a second difference of the sizes.

    >>> _bend([(1, "1"), (1, "10"), (1, "100")]), _bend([(1, "10"), (1, "100"), (1, "1")])
    (0.0, 3.0)
    """
    sizes = [size for _, text in fields if (size := _size(text)) is not None]
    return max((abs(a - 2 * b + c) for a, b, c in zip(sizes, sizes[1:], sizes[2:])), default=0)


def require_ungrouped(fields: Sequence[Field]) -> None:
    """Where the spacing tells nothing: refuses a list that only makes sense with some of its fields joined."""
    _require_no_leading_zero(fields)
    if all(_SMALL.fullmatch(text) for _, text in fields):
        _require_no_hidden_growth(fields)


def _require_no_leading_zero(fields: Sequence[Field]) -> None:
    """Refuses 512,1,024."""
    if all(len(text) >= 3 for _, text in fields):  # all may be padded to one width
        return
    for (_, before), (line, text) in zip(fields, fields[1:]):
        if text.startswith("0") and _GROUP.fullmatch(text) and (group := _LAST_GROUP.search(before[-4:])):
            example = excerpt(f"{group[0]},{text}")
            raise problem(line, f"{example} seems to be one term with grouped digits; {_ADVICE}")


def _require_no_hidden_growth(fields: Sequence[Field]) -> None:
    """Refuses 42,132,429,1,430,4,862: the terms fall, but grow steadily if they are joined from there on."""
    support = [k for k, (_, text) in enumerate(fields) if int(text)]
    sizes = [abs(int(fields[k][1])) for k in support]
    falls = (i for i in range(_RUN_UP, len(support)) if sizes[i] < sizes[i - 1])
    for fall in islice(falls, _FALLS_TRIED):
        for first in (fall, fall - 1):  # the fall is at the first group of a term, or at its second
            start = support[first]
            line, text = fields[start]
            before = [fields[k] for k in support[max(0, first - _RUN_UP) : first]]
            regrouped = _growing(fields[start:], before[-1][1])
            if regrouped and len(regrouped[0][1]) > len(text) and _bend(before + regrouped) < _CHANCE_BEND:
                example = excerpt(f"{text},{fields[start + 1][1]}")
                raise problem(line, f"from {example} on, the terms seem to have grouped digits; {_ADVICE}")


def _growing(fields: Sequence[Field], previous: str) -> list[Field] | None:
    """The fields joined into terms that do not shrink by much, if groups of three digits allow that."""
    terms: list[Field] = []
    last_size = _size(previous) or 0
    remaining = iter(fields)
    for line, text in remaining:
        size = _size(text)
        if size is None:
            continue
        while size < max(_LEAST_GROUPED, last_size - _SHRINK):
            _, group = next(remaining, (line, ""))
            if not _GROUP.fullmatch(group):
                return None
            text += group
            size += 3
        terms.append((line, text))
        last_size = size
    return terms
