"""Which rows of a survey are damaged. A row has a checksum for its enumeration, and one for its outcome."""

import json
import sqlite3
import zlib
from dataclasses import dataclass
from typing import Any

from gpuwalks.errors import GpuwalksError
from gpuwalks.result import Result
from gpuwalks.result_parts import ResultJson
from gpuwalks.surveys.options import steps_of, subject_from

PAGE = 500  # rows in one read; a reader must not hold its lock for long

# What each checksum covers, and how it is computed, is part of the database format.
_LABELS = "(SELECT group_concat(label) FROM labels WHERE labels.key = sequences.key)"
ENUMERATED = ("steps", "size", "step_sets", "trivial", "dimension", "cost", "key", "reversal", _LABELS)
OUTCOME = ("result", "verdict", "searched", "group_order", "budget", "failures", "error", "key")

_UNREADABLE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, GpuwalksError)


@dataclass(frozen=True)
class Damage:
    row: int
    steps: str | None  # as they are stored; None if the damage is in the enumeration, so that they may be wrong


def checksum(*values: object) -> int:
    return zlib.crc32("\0".join(map(str, values)).encode(errors="surrogateescape"))


def result_columns(result: ResultJson) -> tuple[str, int, int | None]:
    """`verdict`, `searched` and `group_order`, which repeat the result for the sake of queries."""
    return result["verdict"], result["searched_terms"], result["group"]["order"] if result["group"] else None


def damaged_rows(connection: sqlite3.Connection, has_checksums: bool) -> list[Damage]:
    """Without checksums, only those that cannot be read or that contradict themselves."""
    sums = "enumerated_sum, outcome_sum" if has_checksums else "NULL, NULL"
    query = f"SELECT id, {sums}, {', '.join(ENUMERATED + OUTCOME)} FROM sequences WHERE id > ? ORDER BY id"
    found, last = [], 0
    while rows := connection.execute(f"{query} LIMIT {PAGE}", (last,)).fetchall():
        for row, enumerated_sum, outcome_sum, *values in rows:
            enumerated, outcome = values[: len(ENUMERATED)], values[len(ENUMERATED) :]
            if not (checksum(*enumerated) == enumerated_sum if has_checksums else _steps_fit(*enumerated[:2])):
                found.append(Damage(row, None))
            elif not (checksum(*outcome) == outcome_sum if has_checksums else _result_fits(*outcome[:4])):
                found.append(Damage(row, enumerated[0]))
        last = rows[-1][0]
    return found


def _steps_fit(steps: str, size: int) -> bool:
    try:
        return len(steps_of(subject_from(json.loads(steps)))) == size
    except _UNREADABLE:
        return False


def _result_fits(text: str | None, *columns: Any) -> bool:
    if text is None:
        return columns == (None, 0, None)
    try:
        stored = json.loads(text)
        if stored["differential"]:
            result = Result.from_dict({**stored, "model": None})
            if result.predict(len(result.terms)) != list(result.terms):
                return False
        return ResultJson.__required_keys__ <= stored.keys() and result_columns(stored) == columns
    except _UNREADABLE:
        return False
