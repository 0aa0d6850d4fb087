"""Reads a sequence from text in any of the forms that docs/commands.md lists."""

import json
import re
from itertools import islice
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.formats.numbers import Field, problem, require_whole_last
from gpuwalks.formats.tables import Terms, from_endpoints, from_fields, from_lines, from_pairs, from_rows
from gpuwalks.guessing.series import check_term_count
from gpuwalks.models.steps import plain

_NUMBERS_PER_TERM = 8  # room for indices, denominators and end points
_MODULAR = "these terms are residues modulo a number; guessing needs exact terms, so count without --mod"
_NO_COMMENT = re.compile(r"^#,|#(DIV/0!|N/A|VALUE!|NUM!|REF!|NAME\?)")  # a header, spreadsheets' errors
_ELLIPSIS = re.compile(r"[,\s]*\.\.\.+\s*(?=[\]})]?[~;]?\s*$)")


def read_sequence(text: str, identifier: str | None = None) -> Terms:
    """Raises InputError, with the line number, for anything that could be read in more than one way."""
    if identifier is not None:
        if not (number := re.fullmatch(r"[AaBb]?([0-9]{1,6})", identifier.strip())):
            raise InputError(f"{excerpt(identifier)} is not an OEIS number such as A000108")
        identifier = f"A{int(number[1]):06}"
    ends_in_newline, text = text.rstrip(" \t").endswith("\n"), _plain_lines(text)
    if re.search(r"^%[ST] A[0-9]{6}", text, re.M):
        return _internal_format(text, identifier)
    if re.search(r"^ *A[0-9]{6} +,", text, re.M):
        return _stripped(text, identifier)
    check_term_count(1 + max(text.count("\n"), text.count(",")) // _NUMBERS_PER_TERM)
    if opening_lines := re.match(r'((?:[ \t]*(?:(?:```|//|#).*)?\n)*)[ \t]*(?:\[\s*)?\{\s*"', text):
        skipped = opening_lines[1]
        return _from_json("\n" * skipped.count("\n") + text[len(skipped) :].rstrip("`\n "), identifier)
    if identifier and identifier not in text:
        raise InputError(f"the input holds one sequence, and does not name it {identifier}; leave out --id")

    comments = re.findall(r"^# gpuwalks count: .*", text, re.M)
    if any("modulo" in comment for comment in comments):
        raise InputError(_MODULAR)
    lines = [(number, _uncommented(line)) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line.strip()]
    if endpoints := re.search(r"([0-9]+) lengths with end points", " ".join(comments)):
        return from_endpoints([(number, line.split()) for number, line in lines], int(endpoints[1]))
    if opening := next((k for k, (_, line) in enumerate(lines[:20], 1) if _opens_list(line)), None):
        return _bracketed(lines[opening - 1 :])
    if not lines:
        raise InputError("there are no terms")
    lines[0] = lines[0][0], re.sub(r"^[^:=]*[^\W\d][^:=]*[:=](?= *-?[0-9]+ *,)", "", lines[0][1])
    complete = ends_in_newline or lines[-1][1].rstrip().endswith((".", ",", '"'))
    lines[-1] = lines[-1][0], _ELLIPSIS.sub("", lines[-1][1]) if "..." in lines[-1][1] else lines[-1][1]
    terms = from_lines(lines)
    if not complete:
        require_whole_last([(lines[-1][0], str(value)) for value in terms.values[-6:]])
    return terms


def _plain_lines(text: str) -> str:
    if not text.isascii():
        text = "\n".join(line if line.isascii() else plain(line) for line in text.split("\n"))
    if "\\\n" not in text:
        return text
    # Mathematica, Maple and bc continue a long number after a backslash. Blank lines keep the later line numbers.
    return re.sub(r"(?:.*\\\n)+.*", lambda m: re.sub(r"\\\n *", "", m[0]) + "\n" * m[0].count("\n"), text)


def _uncommented(line: str) -> str:
    if line.lstrip().startswith(("//", '"#', "\\\\", "(*", "```")):
        return ""
    return line if "#" not in line or _NO_COMMENT.search(line) else line.partition("#")[0]


def _opens_list(line: str) -> bool:
    return bool(
        re.match(r"""(.{0,80}[=:>]\s*)?([\w.]+\()?\s*[\[{(]\s*($|[\[{("'0-9+\-\]})]|\w+\()""", line[:200].strip())
    )


def _bracketed(lines: list[Field]) -> Terms:
    """A list of Python, JSON, Mathematica, PARI or Maple: of terms, of pairs, or of rows with end points."""
    start = re.match(r"\s*(.{0,80}[=:>]\s*)?([\w.]+\(\s*(?=\[))?(?=[\[{(])", lines[0][1])
    lines[0] = lines[0][0], lines[0][1][start.end() if start else 0 :]
    stack: list[list[Any]] = []
    previous = ","
    for position, (number, line) in enumerate(lines):
        line = re.sub(r"\b(?:Fraction|Rational|fmpq|mpq)[(\[] *(-?[0-9]+), *([0-9]+) *[)\]]", r"\1/\2", line)
        line = re.sub(r"\b(?:Integer|fmpz|mpz|np\.int64)\((-?[0-9]+)\)", r"\1", line)
        for token in re.finditer(r"[\[\]{}(),;]|[^\[\]{}(),;\s][^\[\]{}(),;]*", line):
            text = token[0].strip()
            if text in "[{(":
                stack.append([])
            elif not stack:
                raise problem(number, f"{excerpt(text)} is not part of a list")
            elif text in "]})":
                items = stack.pop()
                if not stack:
                    rest = [(number, line[token.end() :]), *lines[position + 1 :]]
                    if (
                        all(isinstance(item, tuple) for item in items)
                        and len(items) == 2
                        and len(lines) > 2
                        and not rest[0][1].strip(", ")
                    ):
                        return from_pairs([(k, re.split(r"[,\s]+", row.strip("[]{}(), "))) for k, row in lines])
                    if extra := [
                        (k, more) for k, more in rest if not re.fullmatch(r"[\s~;:.)]*(, *dtype=\w+\))?", more)
                    ]:
                        raise problem(extra[0][0], f"{excerpt(extra[0][1].strip())} follows the end of the list")
                    return _from_nested(items)
                stack[-1].append(items)
            elif text in ",;":
                stack[-1] += [(number, "")] * (previous in ",;[{(")
            elif text != "...":
                stack[-1] += [(number, part) for part in ([text] if "/" in text else text.split())]
            previous = text
    raise problem(lines[-1][0], "the list is cut off: its closing bracket is missing")


def _from_nested(items: list[Any]) -> Terms:
    if len(items) == 1 and isinstance(items[0], list):
        return _from_nested(items[0])
    if all(isinstance(item, tuple) for item in items):
        return from_fields(items)
    if not all(isinstance(row, list) and row and all(isinstance(field, tuple) for field in row) for row in items):
        raise InputError("the list mixes terms and lists")
    rows = [(row[0][0], [text for _, text in row]) for row in items]
    if len(rows[0][1]) > 2 and rows[0][1][0] == "0" and len(rows) > 2:
        return from_endpoints(rows)
    return from_pairs(rows) if len(rows[0][1]) == 2 else from_rows(rows)


def _chosen(names: list[str], identifier: str | None) -> str:
    if identifier is None and len(names) > 1:
        raise InputError(f"the input holds {len(names):,} sequences; pick one, as with --id {names[0]}")
    if identifier is not None and identifier not in names:
        raise InputError(f"the input does not hold {identifier}")
    return identifier or names[0]


def _line_of(text: str, match: re.Match[str]) -> int:
    return text.count("\n", 0, match.start()) + 1


def _stripped(text: str, identifier: str | None) -> Terms:
    name = _chosen(re.findall(r"^ *(A[0-9]{6}) +,", text, re.M), identifier)
    match, *again = islice(re.finditer(rf"^ *{name} +,(.*)", text, re.M), 2)
    line, data = _line_of(text, match), match[1].strip()
    if again and again[0][1].strip() != data:
        raise problem(_line_of(text, again[0]), f"{name} is given a second time, with other terms")
    if not data.endswith(","):
        raise problem(line, "the line is cut off: it does not end with a comma")
    return from_fields([(line, term) for term in data[:-1].split(",")], 0, "this format has no offset, so 0 is taken")


def _internal_format(text: str, identifier: str | None) -> Terms:
    name = _chosen(list(dict.fromkeys(re.findall(r"^%[ST] (A[0-9]{6})", text, re.M))), identifier)
    found = {tag: re.search(rf"^%{tag} {name} +(.*)", text, re.M) for tag in "STUVWXO"}
    tags = "VWX" if found["V"] else "STU"  # older entries keep the signs apart
    parts = [(_line_of(text, match), match[1].strip()) for tag in tags if (match := found[tag])]
    if not all(found[tag] for tag in tags[: len(parts)]):
        raise problem(parts[-1][0], "a line of terms before this one is missing")
    for k, (line, data) in enumerate(parts, 1):
        if data.endswith(",") != (k < len(parts)):
            raise problem(line, "the terms are cut off")
    fields = [(line, term) for line, data in parts for term in data.rstrip(",").split(",")]
    if offset := found["O"] and re.match(r"-?[0-9]{1,9}", found["O"][1]):
        return from_fields(fields, int(offset[0]))
    require_whole_last(fields)
    return from_fields(fields, 0, "the entry has no %O line, so the offset 0 is taken")


def _from_json(text: str, identifier: str | None) -> Terms:
    decoder, entries, position = json.JSONDecoder(parse_int=str, parse_float=str), [], 0
    try:
        while start := re.compile(r"\S").search(text, position):
            value, position = decoder.raw_decode(text, start.start())
            value = value.get("results", value) if isinstance(value, dict) else value
            entries += value if isinstance(value, list) else [value]
    except json.JSONDecodeError as error:
        raise problem(error.lineno, f"the JSON is broken or cut off ({error.msg})") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    if not entries or not all(isinstance(entry, dict) for entry in entries):
        raise InputError("the JSON must be a list of terms, or an object with a list under 'terms'")
    keys = ("terms", "endpoints", "data", "values", "sequence")
    if not any(key in entries[0] for key in keys):
        if len(entries) == 1 and all(re.fullmatch(r"-?[0-9]+", key) for key in entries[0]):
            return from_pairs([(_first_line(text, f'"{key}"'), [key, str(term)]) for key, term in entries[0].items()])
        if len(entries) > 1:
            rows = [(_first_line(text, str(list(e.values())[-1:])[2:-2]), list(map(str, e.values()))) for e in entries]
            return from_rows(rows, list(entries[0]))
        raise InputError("the JSON has no list under 'terms'")
    names = [str(e.get("id")) if "number" not in e else f"A{str(e['number']).zfill(6)}" for e in entries]
    entry = entries[names.index(_chosen(names, identifier))]
    if entry.get("modulus") is not None:
        raise InputError(_MODULAR)
    offset = re.match(r"-?[0-9]{1,9}(?![0-9.])", str(entry.get("offset", 0)))
    data: Any = next((entry[key] for key in keys if entry.get(key) is not None), [])
    data = data.split(",") if isinstance(data, str) else data
    if not offset or not isinstance(data, list):
        raise InputError("the JSON's offset must be an integer, and its terms a list")
    if "terms" not in entry and "endpoints" in entry:
        rows = [(1, [str(row.get("n")), str(row.get("count"))] if isinstance(row, dict) else []) for row in data]
        return from_endpoints(rows, int(entry["lengths"]) if str(entry.get("lengths")).isdigit() else None)
    if data and all(isinstance(row, list) for row in data):
        return from_pairs([(1, list(map(str, row))) for row in data])
    fields = [(1 if str(term).lstrip("-").isdigit() else _first_line(text, str(term)), str(term)) for term in data]
    return from_fields(fields, int(offset[0]))


def _first_line(text: str, part: str) -> int:
    return text.count("\n", 0, max(0, text.find(part, 0, 10**6))) + 1
