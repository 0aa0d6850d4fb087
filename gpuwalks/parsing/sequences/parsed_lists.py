"""What a parsed list means: terms, pairs, rows with end points, or the coefficients of a series."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.fields import GROUPED, Field, Row, Terms, problem, read_index
from gpuwalks.parsing.sequences.list_grammar import TYPE_KEYWORDS, Entry, Group, Node, Parser, Span, Word, single_number
from gpuwalks.parsing.sequences.power_series import from_coefficients
from gpuwalks.parsing.sequences.sideways_tables import indices_note
from gpuwalks.parsing.sequences.tables import PAIRS_SHARE, as_table, from_endpoints, from_pairs, from_rows, index_share
from gpuwalks.parsing.sequences.tokens import Scanner
from gpuwalks.parsing.sequences.unindexed_lists import from_list, from_plain_list

# Functions and types that hold their arguments as they are.
CONTAINER = re.compile(
    r"""(?:\w+\.)?                                                          # np.
        (?: [Ll]ist | [Tt]uple | [Vv]ector | Vec | Vecsmall | Col | (?:as|nd)?[Aa]rray | [Mm]atrix | Mat | Sequence
          | [Dd]ict | OrderedDict | table | SeriesData | c | sym
          | Any | Real | Integer | Rational | BigInt | U?Int[0-9]* | u?int[0-9]+ | (?:ZZ|QQ)\w*Elem   # BigInt[1, 2]
        )""",
    re.X,
)
_TAKE_SIZES = ("Vector", "Array", "Matrix", "vector", "matrix")  # Matrix(2, 2) does not hold the terms 2, 2


def read_lists(scanner: Scanner) -> Terms:
    """Reads to the end of the input, which must hold one sequence: as a list, as pairs, or as terms with indices.

    >>> read_lists(Scanner("vector(QQ, [1, 1/2, 1/3!])")).values
    [1, 1/2, 1/6]
    >>> read_lists(Scanner("{4: 14, 3: 5}"))
    Terms(values=[5, 14], offset=3, note=None, indexed=True)
    """
    parser = Parser(scanner)
    whole = parser.parse()
    _require_one_list(whole.items)
    return _from_group(whole).noting(parser.note)


def _require_one_list(items: Sequence[Node]) -> None:
    """Several lists without brackets around them are rows only if they are pairs, or a column."""
    if not items or not isinstance(items[0], Group) or single_number(items[0]):
        return
    width = len(items[0].items)
    for item in items[1:]:
        if not isinstance(item, Group) or len(item.items) != width or width > 2:
            raise problem(_line(item), "more text follows the end of the list; give one sequence at a time")


def _line(node: Node) -> int:
    return node[0] if isinstance(node, tuple) else node.line


def _from_group(group: Group) -> Terms:
    if group.name == "SeriesData":
        return _from_series_data(group)
    if group.name:
        return _from_call(group)
    items = group.items
    if not items:
        raise InputError("there are no terms")
    if len(items) == 1 and isinstance(items[0], Group):
        return _from_group(items[0])
    if len(items) == 1 and isinstance(items[0], tuple):
        line, text = items[0]
        parts = re.split(r"(, *| +)", text.strip())
        if len(parts) > 1 and not GROUPED.fullmatch(text):  # ["1, 1, 2"]
            return from_list([(line, part) for part in parts[::2]], ["", *parts[1::2]])
    if entries := [item for item in items if isinstance(item, Entry)]:
        if len(entries) < len(items):
            stray = next(item for item in items if not isinstance(item, Entry))
            raise problem(_line(stray), "some terms have an index, and something here has none")
        return _from_entries(entries)
    if all(isinstance(item, Group) for item in items) and not all(map(single_number, items)):
        return _from_row_list([_row(item) for item in items if isinstance(item, Group)])
    fields = [_number(item) for item in items]
    _require_no_accounts(items, fields)
    return _from_numbers(group, fields)


def _require_no_accounts(items: Sequence[Node], fields: Sequence[Field]) -> None:
    """Accounts show a negative number in round brackets, as in 1, (2), 5."""
    bracketed = [field for item, field in zip(items, fields) if isinstance(item, Group) and item.opener == "("]
    if len(bracketed) == len(items):
        return
    for line, text in bracketed:
        if text.isdigit():
            raise problem(line, f"{excerpt(f'({text})')} may be negative, or no term; write it without brackets")


def _number(node: Node) -> Field:
    if number := single_number(node):
        return number
    if isinstance(node, Word):
        raise problem(node.line, f"{excerpt(node.text)} is not an integer or a fraction")
    if isinstance(node, Span):
        raise problem(node.line, "a range is not expanded; write out its terms")
    if isinstance(node, Group) and node.name:
        raise problem(node.line, f"{excerpt(node.name)} is not evaluated; give integers or fractions")
    raise problem(_line(node), "the list mixes terms and lists")


def _row(group: Group) -> Row:
    if not group.items or (group.name and not CONTAINER.fullmatch(group.name)):
        _number(group)  # raises, and says why
    return group.line, [_number(item)[1] for item in group.items]


def _from_row_list(rows: Sequence[Row]) -> Terms:
    first = rows[0][1]
    if len(first) > 2 and first[0] == "0" and len(rows) > 2:
        return from_endpoints(rows)
    return from_pairs(rows) if len(first) == 2 else from_rows(rows)


def _from_numbers(group: Group, fields: list[Field]) -> Terms:
    """A flat list. Its semicolons and line breaks may still make rows, as in MATLAB's [1 1; 2 2]."""
    gaps = group.gaps
    kinds = set(gaps[1:])
    if {" ", ","} <= {gap[0] for gap in kinds}:
        _require_no_mixed_number(fields, gaps)
    note = None
    row_ends = {gap for gap in kinds if gap[0] in ";\n"}
    if row_ends and kinds != row_ends:
        rows = _cut(fields, [gap in row_ends for gap in gaps])
        widths = {len(row) for _, row in rows}
        if len(widths) == 1 and row_ends != {"\n"}:
            return from_rows(rows)
        wrapped = ",\n" in kinds
        # Lines in brackets are mostly just wrapped, so there it takes indices to make a table.
        may_be_table = not group.opener or (widths == {2} and len(rows) > 2 and index_share(rows) > PAIRS_SHARE)
        if may_be_table and (table := as_table(rows, wrapped=wrapped)):
            return table
        if not wrapped:
            note = indices_note(rows)
    terms = from_list(fields, gaps) if group.opener else from_plain_list(fields, gaps)
    return terms.noting(note)


def _require_no_mixed_number(fields: Sequence[Field], gaps: Sequence[str]) -> None:
    """For a list with commas, in which 1 1/2 may be one and a half."""
    for (line, text), gap in zip(fields[1:], gaps[1:]):
        if gap[0] == " " and "/" in text:
            raise problem(line, f"a comma is missing before {excerpt(text)}; write a mixed number as one fraction")


def _cut(fields: Sequence[Field], starts_row: Sequence[bool]) -> list[Row]:
    rows: list[Row] = []
    for (line, text), starts in zip(fields, starts_row):
        if starts or not rows:
            rows.append((line, []))
        rows[-1][1].append(text)
    return rows


def _from_entries(entries: Sequence[Entry]) -> Terms:
    name = entries[0].name
    for entry in entries:
        if entry.name != name:
            both = f"{excerpt(name)} and {excerpt(entry.name)}"
            raise problem(entry.line, f"the terms belong to both {both}; give one sequence at a time")
    rows = [(entry.line, [index, entry.term]) for entry in entries for index in entry.indices]
    if len(rows) == 1 and (not name or "," in entries[0].term):
        raise problem(rows[0][0], "this may be one term with its index, or a range or list; write out the terms")
    return from_pairs(sorted(rows, key=lambda row: read_index(row[0], row[1][0])))  # dictionaries have no order


def _from_call(call: Group) -> Terms:
    """np.array([...]), BigInt[...], vector(QQ, [...]), and Maple's Vector(3, [...]) and Array(0..2, [...])."""
    known = CONTAINER.fullmatch(call.name)
    items = [item for item in call.items if not isinstance(item, Word) or item.text not in TYPE_KEYWORDS]
    if len(items) == 2 and isinstance(items[0], Word) and items[0].text in ("ZZ", "QQ"):
        items = items[1:]
    if known and len(items) == 2 and isinstance(items[1], Group) and not isinstance(items[0], Group | Entry):
        return _sized(items[0], _from_group(items[1]))
    if len(items) == 1 and isinstance(items[0], Group):
        terms = _from_group(items[0])
        return terms.noting(None if known else f"line {call.line}: {excerpt(call.name)} is not applied to the list")
    if not known or (call.opener == "(" and call.name in _TAKE_SIZES):
        raise problem(call.line, f"{excerpt(call.name)} is not evaluated; give a list of integers or fractions")
    return _from_group(replace(call, name=""))


def _sized(size: Node, terms: Terms) -> Terms:
    """Checks the terms against the size or the range of indices that Maple writes before them."""
    line = _line(size)
    if isinstance(size, Span):
        first, last = read_index(line, size.first), read_index(line, size.last)
    else:
        first = 1 if terms.offset else 0  # Maple counts from 1, but terms without indices start at a(0)
        last = first + read_index(*_number(size)) - 1
    if len(terms.values) != last - first + 1 or (terms.indexed and terms.offset != first):
        raise problem(line, f"the array has {last - first + 1:,} places, and its {len(terms.values):,} terms differ")
    return replace(terms, offset=first, indexed=terms.indexed or isinstance(size, Span))


def _from_series_data(call: Group) -> Terms:
    """Mathematica's SeriesData[x, centre, coefficients, first power, power of the O term, denominator of powers]."""
    items = call.items
    if len(items) != 6 or not isinstance(items[0], Word) or not isinstance(items[2], Group):
        raise problem(call.line, "SeriesData must have a variable, a centre, a list and three integers")
    centre, listed = single_number(items[1]), items[2]
    if centre != (_line(items[1]), "0"):
        raise problem(call.line, "only a series around 0 can be read")
    first, end, denominator = (read_index(*_number(item)) for item in items[3:])
    if denominator != 1:
        raise problem(call.line, "the series has fractional powers")
    fields = [_number(item) for item in listed.items]
    values = from_list(fields, listed.gaps).values if fields else []
    if first + len(values) > end:
        raise problem(call.line, "SeriesData has coefficients that are not below its O term")
    return from_coefficients(dict(enumerate(values, first)), end, call.line)
