"""What a parsed list means: terms, rows, terms with indices, or the coefficients of a series."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.notation import RATIO, WRAPPER, Arithmetic, Node, kind, line_of, parse
from gpuwalks.parsing.sequences.plain_lists import gap_kind
from gpuwalks.parsing.sequences.series import from_coefficients
from gpuwalks.parsing.sequences.tables import Row, from_brackets, from_matrix, from_pairs
from gpuwalks.parsing.sequences.terms import Cell, Line, Terms, problem, read_index
from gpuwalks.parsing.sequences.titles import CONTAINER

_SUBSCRIPTED = re.compile(r"([A-Za-z]+)_?\{?(-?[0-9]+)\}?")  # a1, a_1 or a_{1}


def read_list(lines: Sequence[Line]) -> Terms:
    """A list in brackets, or terms with indices.

    >>> read_list([(1, "vector(QQ, [1, 1/2, 1/3!])")]).values
    [1, 1/2, 1/6]
    """
    items = parse("lists.lark", lines, separator=r"[,;](?![0-9]{3}\b)|[0-9]$").children
    # Without brackets around them, several lists are rows only if they are pairs.
    if len(items) > 1 and _is_list(items[0]) and any(not _is_list(n) or len(_items(n)) > 3 for n in items[::2]):
        raise problem(line_of(items[2]), "more text follows the end of the list; give one sequence at a time")
    return _from_items(items, Arithmetic(has_variable=False))


def _items(group: Node) -> list[Node]:
    """With the gaps between them."""
    return group.children[2].children if group.children[2] else []


def _is_list(node: Node) -> bool:
    """Round brackets may also hold one number, as in (1/6), big(2) and Fraction(1, 2)."""
    if kind(node) != "group":
        return False
    name, opener = node.children[0] or "", node.children[1]
    return not RATIO.fullmatch(name) and not (opener[0] == "(" and WRAPPER.fullmatch(name) and len(_items(node)) == 1)


def _from_items(items: list[Node], arithmetic: Arithmetic) -> Terms:
    nodes = items[::2]
    if not nodes:
        raise InputError("there are no terms")
    if len(nodes) == 1 and _is_list(nodes[0]):
        return _from_group(nodes[0], arithmetic)
    if any(kind(node) == "entry" for node in nodes):
        return _from_entries(nodes, arithmetic)
    if all(_is_list(node) and CONTAINER.fullmatch(node.children[0] or "List") and _items(node) for node in nodes):
        return from_matrix([(line_of(row), [_text(n, arithmetic) for n in _items(row)[::2]]) for row in nodes])
    gaps = ["", *map(gap_kind, items[1::2])]
    return from_brackets([Cell(line_of(node), _text(node, arithmetic), gap) for node, gap in zip(nodes, gaps)])


def _text(node: Node, arithmetic: Arithmetic) -> str:
    """A plain number keeps its digits, which may be a group of thousands."""
    if kind(node) == "RANGE":
        raise problem(node.line, "a range is not expanded; write out its terms")
    if kind(node) == "group" and node.children[:2] == [None, "("] and list(map(kind, _items(node))) == ["NUMBER"]:
        return f"({_items(node)[0]})"  # refused later, since accounts write -2 so
    return str(node if kind(node) == "NUMBER" else arithmetic.evaluate(node).value)


def _from_group(group: Node, arithmetic: Arithmetic) -> Terms:
    (name, opener, _), items, line = group.children, _items(group), line_of(group)
    if name and not CONTAINER.fullmatch(name):
        raise problem(line, f"{excerpt(name)} is not evaluated; give a list of integers or fractions")
    if name == "SeriesData":
        return _from_series_data(items[::2], line, arithmetic)
    if not name or opener[0] != "(" or not re.match("(?i)vector|array|matrix", name) or len(items) == 1:
        return _from_items(items, arithmetic)
    if len(items) != 3 or not _is_list(items[2]):  # Matrix(2, 2) does not hold the terms 2, 2
        raise problem(line, f"{excerpt(name)} must hold a list, after its size or its range of indices")
    terms, has_range = _from_group(items[2], arithmetic), kind(items[0]) == "RANGE"
    if has_range:
        first, last = (read_index(line, end.strip()) for end in items[0].split(".."))
    else:
        first, last = terms.offset, terms.offset + arithmetic.whole(items[0]) - 1
    if len(terms.values) != last - first + 1 or (terms.indexed and terms.offset != first):
        raise problem(line, f"the array has {last - first + 1:,} places, and its {len(terms.values):,} terms differ")
    return replace(terms, offset=first, indexed=terms.indexed or has_range)


def _from_series_data(arguments: Sequence[Node], line: int, arithmetic: Arithmetic) -> Terms:
    """Mathematica's SeriesData[x, centre, coefficients, first power, power of the O term, denominator of powers]."""
    if len(arguments) != 6 or arguments[1] != "0" or not _is_list(arguments[2]) or arguments[5] != "1":
        raise problem(line, "SeriesData must be a series around 0, without fractional powers")
    values = [arithmetic.evaluate(node).value for node in _items(arguments[2])[::2]]
    first, end = map(arithmetic.whole, arguments[3:5])
    return from_coefficients(dict(enumerate(values, first)), end, line)


def _from_entries(nodes: Sequence[Node], arithmetic: Arithmetic) -> Terms:
    rows: list[Row] = []
    names: dict[str, None] = {}
    for node in nodes:
        line = line_of(node)
        if kind(node) != "entry":
            raise problem(line, "some terms have an index, and something here has none, or has thousands marks")
        *keys, term = node.children
        for key in keys[1:] if keys[0] == "n" and keys[1:] else keys:  # n = 1: 1
            name, index = _key(key, arithmetic)
            if len(names := names | {name: None}) > 1:
                raise problem(line, f"the terms belong to {' and '.join(map(excerpt, names))}; give one at a time")
            rows.append((line, [index, _text(term, arithmetic)]))
    if len(rows) == 1 and "" in names:
        raise problem(rows[0][0], "this may be one term with its index, or a range; write out the terms")
    return from_pairs(rows, in_order=False)


def _key(key: Node, arithmetic: Arithmetic) -> tuple[str, str]:
    """The name and the index in a(1), a_1, (1) or 1."""
    if kind(key) == "group" and len(_items(key)) == 1:
        return str(key.children[0] or ""), _text(_items(key)[0], arithmetic)
    if kind(key) == "NAME" and (subscripted := _SUBSCRIPTED.fullmatch(key)):
        return subscripted[1], subscripted[2]
    return "", _text(key, arithmetic)
