"""Rows of fields as terms: finds which fields are indices and which are terms, and checks the indices."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from flint import fmpz

from gpuwalks.errors import MAX_GIVEN
from gpuwalks.parsing.sequences.fields import SHORT_INTEGER, Row, Terms, from_fields, problem, read_index, read_number
from gpuwalks.parsing.sequences.sideways_tables import unlabelled_pairs

INDEX_NAME = re.compile(r"n|i|k|idx|index|length|steps|#", re.I)
TERM_NAME = re.compile(
    r"""[a-z] _? [(\[{]? n [)\]}]?      # a(n), a[n], a_n or a_{n}
      | a | terms? | values? | counts? | walks | coefficients? | A[0-9]{6}
    """,
    re.I | re.X,
)

# The share of a first column that must count up. Below 1, so that a gap in the indices is reported as one.
PAIRS_SHARE = 0.5
_WIDE_SHARE = 0.8  # stricter, since a wide table is refused

_DIGITS = re.compile(r"[0-9]+")


def may_name_indices(name: str) -> bool:
    """The indices may also go without a name, as pandas writes them."""
    return not name or bool(INDEX_NAME.fullmatch(name))


def from_pairs(rows: Sequence[Row]) -> Terms:
    """Rows of an index and a term. Raises InputError unless the indices count up by one."""
    for line, fields in rows:
        if len(fields) < 2:
            raise problem(line, "the line is cut off: it has no term")
        if len(fields) > 2:
            raise problem(line, f"the line has {len(fields)} fields, not an index and a term")
    offset = read_index(rows[0][0], rows[0][1][0])
    for expected, (line, (text, _)) in enumerate(rows, offset):
        index = read_index(line, text)
        if index != expected:
            fault = _index_fault(index, expected, offset)
            raise problem(line, f"index {index} follows {expected - 1}: {fault} in the indices")
    return from_fields([(line, term) for line, (_, term) in rows], offset)


def _index_fault(index: int, expected: int, offset: int) -> str:
    if index > expected:
        return "a gap"
    return "a repeat" if index >= offset else "rows out of order"


def from_endpoints(rows: Sequence[Row], lengths: int | None = None) -> Terms:
    """Rows of a length, an end point and a count, as `count --endpoints` writes them.

    A length without walks has no row, so `lengths` says how many there are, if that is known.

    >>> from_endpoints([(1, ["0", "0", "1"]), (2, ["1", "-1", "1"]), (3, ["1", "1", "1"])], lengths=3).values
    [1, 2, 0]
    """
    totals: Counter[int] = Counter()
    longest = 0
    for line, fields in rows:
        if len(fields) != len(rows[0][1]):
            raise problem(line, "the line is cut off")
        length = read_index(line, fields[0])
        if not longest <= length < MAX_GIVEN:
            raise problem(line, f"length {length} is out of order")
        totals[length] += read_number((line, fields[-1]))
        longest = length
    values = [totals.get(n, fmpz(0)) for n in range(lengths or longest + 1)]
    return Terms(values, 0, "the counts of all end points were added up for each length", indexed=True)


def consecutive_share(texts: Sequence[str]) -> float:
    """The share of the texts that are one more than the text before.

    >>> consecutive_share(["0", "1", "2", "4", "5"])
    0.75
    """
    numbers = [int(text) if SHORT_INTEGER.fullmatch(text) else None for text in texts]
    return sum(a is not None and b == a + 1 for a, b in pairwise(numbers)) / max(1, len(numbers) - 1)


def index_share(rows: Sequence[Row]) -> float:
    """How much of the first column counts up."""
    return consecutive_share([fields[0] for _, fields in rows if fields])


def from_rows(rows: Sequence[Row], header: Sequence[str] = ()) -> Terms:
    """Rows that the input marks as such: a table, or else a matrix or triangle that is read row by row."""
    if table := as_table(rows, header):
        return table
    terms = from_fields([(line, field) for line, row in rows for field in row])
    if len(rows) > 1 and len(terms.values) > len(rows):
        return terms.noting(f"line {rows[0][0]}: the {len(rows):,} rows are read one after the other, as one sequence")
    return terms


def as_table(rows: Sequence[Row], header: Sequence[str] = (), wrapped: bool = False) -> Terms | None:
    """The terms of a table with indices, or None if the rows are only the lines of a list.

    `wrapped` says that the lines end with commas, which speaks for a list. Raises InputError for a table that does not
    show which column holds the terms.

    >>> as_table([(1, ["5", "3"]), (2, ["14", "4"])], header=["a(n)", "n"])
    Terms(values=[5, 14], offset=3, note=None, indexed=True)
    """
    width = Counter(len(fields) for _, fields in rows).most_common(1)[0][0]
    share = index_share(rows)
    if width == 1 and header and INDEX_NAME.fullmatch(header[0]) and share == 1:
        raise problem(rows[0][0], "the table has indices, but no terms")
    if len(header) == width > 1 and (named := _from_named_columns(rows, header)):
        return named
    if not wrapped and (pairs := unlabelled_pairs(rows)):
        return from_pairs(pairs)
    if len(rows) > 1 and width == 2 and (share > PAIRS_SHARE or not wrapped):
        return from_pairs(rows)
    if len(rows) > 2 and width > 2 and share > _WIDE_SHARE:
        raise problem(
            rows[0][0], f"the table has {width} columns; name two of them n and a(n) in a header, or keep only those"
        )
    if len(rows) > 3 and width == 1 and not wrapped:
        for line, fields in rows:
            if len(fields) > 1:
                raise problem(line, "this line has several fields, where the others have one term each")
    return None


def _from_named_columns(rows: Sequence[Row], header: Sequence[str]) -> Terms | None:
    """None unless the header names a column of indices, and just one of terms."""
    if len(header) > 2 and header[-1] == "count" and header[1] in ("x", "x1"):
        return from_endpoints(rows)
    names = [name.strip('"') for name in header]
    of_terms = [k for k, name in enumerate(names) if TERM_NAME.fullmatch(name.replace(" ", ""))]
    of_indices = [k for k, name in enumerate(names) if may_name_indices(name)]
    if len(of_terms) != 1 or not of_indices:
        return None
    index, term = of_indices[-1], of_terms[0]
    pairs: list[Row] = []
    for line, fields in rows:
        if len(fields) > len(header) and _DIGITS.fullmatch(fields[term + 1]):
            raise problem(line, "the line has more fields than the header; remove any thousands separators")
        pairs.append((line, [fields[k] for k in (index, term) if k < len(fields)]))
    return from_pairs(pairs)
