"""A sequence in JSON objects: those of `count` and of the OEIS, records, and maps from indices to terms.

A bare JSON list is a list like any other, and is left to `list_grammar`.
"""

import json
import re
from dataclasses import replace
from functools import partial
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.modular import from_decimal
from gpuwalks.parsing.sequences.fields import INTEGER, Field, Row, Terms, from_fields, problem, two_readings
from gpuwalks.parsing.sequences.oeis import chosen
from gpuwalks.parsing.sequences.tables import from_endpoints, from_pairs, from_rows
from gpuwalks.parsing.sequences.thousands import require_ungrouped

JsonObject = dict[str, Any]  # from any source, so no key is certain

_TERM_KEYS = ("terms", "endpoints", "data", "values", "sequence")  # those that may hold the terms
_LINE_SEARCH = 10**6  # characters; the search for a line number may be repeated for every term

_JSON_START = re.compile(
    r"""(?P<preamble> (?: [ \t]* (?: (?:```|//|\#) .* )? \n )* )   # blank lines, comments, and Markdown's fence
        [ \t]* (?:\[\s*)? \{ \s* "                                 # {" or [{"
    """,
    re.X,
)
_NOT_BLANK = re.compile(r"\S")
_OFFSET = re.compile(r"(-?[0-9]{1,9})(\.0+)?(?![0-9.eE])")  # 0, 0.0, or the start of the OEIS's "0,3"


def from_json(text: str, identifier: str | None) -> Terms | None:
    """None if the text does not start as a JSON object, or as a list of them.

    >>> from_json('{"terms": [1, 2, "5"], "offset": 1}', None) == from_json('{"1": 1, "2": 2, "3": 5}', None)
    True
    """
    start = _JSON_START.match(text)
    if not start:
        return None
    preamble = start["preamble"]
    text = "\n" * preamble.count("\n") + text[len(preamble) :].rstrip("`\n ")  # keeps the line numbers
    objects = _objects(text)
    if not any(key in objects[0] for key in _TERM_KEYS):
        return _from_records_or_map(objects, text)
    names = [_name(entry) for entry in objects]
    entry = objects[names.index(chosen(names, identifier))]
    return replace(_from_entry(entry, text), modulus=_modulus(entry))


def _objects(text: str) -> list[JsonObject]:
    """The objects in a list, one after the other, or under the OEIS's "results". Numbers keep their text."""
    decoder = json.JSONDecoder(
        parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=partial(_without_repeats, text)
    )
    objects, position = [], 0
    try:
        while start := _NOT_BLANK.search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            if isinstance(value, dict):
                value = value.get("results", value)
            objects += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        raise problem(error.lineno, f"the JSON is broken or cut off ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not objects or not all(isinstance(entry, dict) for entry in objects):
        raise InputError("the JSON must be a list of terms, or an object with a list under 'terms'")
    return objects


def _without_repeats(text: str, pairs: list[tuple[str, Any]]) -> JsonObject:
    found: JsonObject = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise problem(_first_line(text, f'"{key}"'), f"the JSON gives {excerpt(key)} two values")
    return found


def _from_records_or_map(objects: list[JsonObject], text: str) -> Terms:
    """[{"n": 0, "value": 1}, ...] is a table whose header is the keys. {"0": 1, ...} maps indices to terms."""
    first = objects[0]
    if len(objects) > 1:
        return from_rows([_record_row(record, text) for record in objects], list(first))
    if not all(map(INTEGER.fullmatch, first)):
        raise InputError("the JSON has no list under 'terms'")
    return from_pairs([(_first_line(text, f'"{key}"'), [key, str(term)]) for key, term in first.items()])


def _record_row(record: JsonObject, text: str) -> Row:
    values = list(record.values())
    last_value = str(values[-1:])[2:-2]  # escaped as in the text, and without the [' '] around it
    return _first_line(text, last_value), list(map(str, values))


def _name(entry: JsonObject) -> str:
    if "number" in entry:
        return "A" + str(entry["number"]).zfill(6)
    return str(entry.get("id"))


def _modulus(entry: JsonObject) -> int | None:
    if entry.get("modulus") is None:
        return None
    if not INTEGER.fullmatch(digits := str(entry["modulus"]).strip()):
        raise InputError(f"the JSON's modulus must be a whole number, not {excerpt(digits)}")
    return from_decimal(digits)


def _from_entry(entry: JsonObject, text: str) -> Terms:
    offset = _OFFSET.match(str(entry.get("offset", 0)))
    lists = [key for key in _TERM_KEYS if key != "endpoints" and isinstance(entry.get(key), list) and entry[key]]
    if other := next((key for key in lists if entry[key] != entry[lists[0]]), None):
        one, another = (f"the list under '{key}'" for key in (lists[0], other))
        raise two_readings(_first_line(text, f'"{other}"'), one, f"remove '{other}'", another, f"remove '{lists[0]}'")
    data: Any = next((entry[key] for key in _TERM_KEYS if entry.get(key) is not None), [])
    if isinstance(data, str):  # the OEIS's "1,1,2,5"
        data = [term.strip() for term in data.split(",")]
    if not offset or not isinstance(data, list):
        raise InputError("the JSON's offset must be an integer, and its terms a list")
    if "terms" not in entry and "endpoints" in entry:
        lengths = str(entry.get("lengths"))
        return from_endpoints([_endpoint_row(row) for row in data], int(lengths) if lengths.isdigit() else None)
    if data and all(isinstance(row, list) for row in data):
        return from_pairs([(1, list(map(str, row))) for row in data])
    fields = [_field(str(term), text) for term in data]
    if "format" not in entry and "number" not in entry:  # else `count` or the OEIS wrote it
        require_ungrouped(fields)
    return from_fields(fields, int(offset[1]))


def _endpoint_row(row: Any) -> Row:
    if not isinstance(row, dict):
        return 1, []
    return 1, [str(row.get("n")), str(row.get("count"))]


def _field(term: str, text: str) -> Field:
    """Only a term that may be refused is worth the search for its line."""
    if term.lstrip("-").isdigit():
        return 1, term
    return _first_line(text, term), term


def _first_line(text: str, part: str) -> int:
    """Python's decoder keeps no positions, so this is the line where `part` first occurs, or else 1."""
    return text.count("\n", 0, max(0, text.find(part, 0, _LINE_SEARCH))) + 1
