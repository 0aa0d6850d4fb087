"""JSON: the objects of `count` and of the OEIS, records, rows, and maps from indices to terms."""

import json
import re
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.oeis import chosen
from gpuwalks.parsing.sequences.tables import Row, from_endpoints, from_matrix, from_pairs
from gpuwalks.parsing.sequences.terms import Cell, Terms, from_cells, problem, read_index, require_modulus, two_readings
from gpuwalks.parsing.sequences.thousands import require_ungrouped

_TERM_KEYS = ("terms", "data", "values", "sequence")
_OBJECTS = re.compile(r'((?:[ \t]*(?:(?:```|//|#).*)?\n)*+)[ \t]*(?:\[\s*)?\{\s*"')  # perhaps below comments
_PAIRS = re.compile(r"\s*\[(?:\s*[\[(]\s*-?[0-9]++\s*,\s*-?[0-9]++\s*[\])]\s*,?){3,}+\s*\]\s*")  # [[0, 1], ...]
_ENDPOINTS = re.compile(r"\[(?=\[0,)(?:\[[0-9]++(?:, (?!0\])-?[0-9/]++){2,}+\](?:,\n )?){3,}+\]\s*")


def from_json(text: str, identifier: str | None, modulus: int | None) -> Terms | None:
    """None for other text, and for a flat list, which is a list like any other.

    >>> from_json('{"terms": [1, 2, "5"], "offset": 1}', None, None) == from_json('{"1": 1, "2": 2, "3": 5}', None, 7)
    True
    """
    if not identifier and (_PAIRS.fullmatch(text) or _ENDPOINTS.fullmatch(text)):  # far faster than the grammar
        rows = [(0, re.findall(r"-?[0-9/]+", row)) for row in re.split(r"[])]", text)[:-2]]
        return from_endpoints(rows) if _are_endpoints(rows) else from_matrix(rows)
    if not (start := _OBJECTS.match(text)):
        return None
    objects = _objects("\n" * start[1].count("\n") + text[start.end(1) :].rstrip("`\n "))
    first = objects[0]
    if any(key in first for key in (*_TERM_KEYS, "endpoints")):
        names = [
            "A" + str(entry["number"]).zfill(6) if "number" in entry else str(entry.get("id")) for entry in objects
        ]
        entry = objects[names.index(chosen(names, identifier))]
        if entry.get("modulus") is not None:
            require_modulus(str(entry["modulus"]), modulus)
        return _from_entry(entry)
    if len(objects) > 1:
        return _from_records(objects)
    if not all(key.removeprefix("-").isdigit() for key in first):
        raise InputError("the JSON has no list under 'terms'")
    return from_pairs([(0, [key, str(term)]) for key, term in first.items()], in_order=False)


def _are_endpoints(rows: list[Row]) -> bool:
    """A list has no header. Unlike a matrix, it has several distinct points at some length, or one point at all."""
    places = {(length, tuple(point)) for _, (length, *point, _) in rows if point}
    lengths, points = {length for length, _ in places}, {point for _, point in places}
    return len(places) == len(rows) and (len(lengths) < len(rows) or len(points) == 1)


def _objects(text: str) -> list[dict[str, Any]]:
    """The objects in a list, one after the other, or under the OEIS's "results". Numbers keep their text."""
    decoder = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats)
    objects, position = [], 0
    try:
        while start := re.compile(r"\S").search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            value = value.get("results", value) if isinstance(value, dict) else value
            objects += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        raise problem(error.lineno, f"the JSON is broken or cut off ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not objects or not all(isinstance(entry, dict) for entry in objects):
        raise InputError("the JSON must be a list of terms, or an object with a list under 'terms'")
    return objects


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise InputError(f"the JSON gives {excerpt(key)} two values")
    return found


def _from_records(records: list[dict[str, Any]]) -> Terms:
    """[{"n": 0, "value": 1}, ...] is a table whose header is the keys."""
    return from_matrix([(0, [str(record.get(key, "")) for key in records[0]]) for record in records], list(records[0]))


def _from_entry(entry: dict[str, Any]) -> Terms:
    key, *others = [key for key in _TERM_KEYS if entry.get(key)] or ["endpoints"]
    if other := next((k for k in others if isinstance(entry[k], list) and entry[k] != entry[key]), None):
        raise two_readings(
            0, f"the list under '{key}'", f"remove '{other}'", f"that under '{other}'", f"remove '{key}'"
        )
    data = entry[key].split(",") if isinstance(entry.get(key), str) else entry.get(key, [])  # the OEIS's "1,1,2,5"
    offset = re.fullmatch(r"(-?[0-9]{1,9})(?:\.0+|,.*)?", str(entry.get("offset", 0)))  # the OEIS's is "0,3"
    if not offset or not isinstance(data, list):
        raise InputError("the JSON's offset must be an integer, and its terms a list")
    if all(isinstance(row, dict) for row in data) and key == "endpoints":
        rows = [(0, [str(row.get("n")), str(row.get("count"))]) for row in data]
        return from_endpoints(rows, read_index(0, str(entry.get("lengths", 0))))
    if data and all(isinstance(row, dict) for row in data):
        return _from_records(data)
    if data and all(isinstance(row, list) for row in data):
        return from_pairs([(0, list(map(str, row))) for row in data])
    cells = [Cell(0, str(term)) for term in data]
    if "format" not in entry and "number" not in entry:  # else `count` or the OEIS wrote it
        require_ungrouped(cells)
    return from_cells(cells, int(offset[1]))
