"""The tables of a survey. A row of `sequences` has a checksum for its enumeration, and one for its outcome."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from typing import Any

from gpuwalks.result_parts import ResultJson

FORMAT = 3  # 2 added whole models to the column `steps`, and 3 the checksums and `due`
APPLICATION_ID = int.from_bytes(b"GPUW")
PAGE = 500  # rows in one read; a reader must not hold its lock for long

SCHEMA = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE survey (options TEXT NOT NULL, chunks INTEGER NOT NULL, extent_sum INTEGER);
CREATE TABLE chunks (id INTEGER PRIMARY KEY);  -- the parts of the family that have been enumerated
CREATE TABLE sequences (
    id INTEGER PRIMARY KEY,
    key BLOB NOT NULL UNIQUE,    -- a digest of the first terms
    step_sets INTEGER NOT NULL,  -- 0 for the reversal of a listed model
    trivial INTEGER NOT NULL,
    steps TEXT NOT NULL,         -- this and the next four describe the member that is counted; a list, or a model
    size INTEGER NOT NULL,
    dimension INTEGER NOT NULL,
    cost INTEGER NOT NULL,
    reversal BLOB NOT NULL,
    verdict TEXT,                -- this and the next two repeat the result, for the sake of queries
    searched INTEGER NOT NULL DEFAULT 0,
    group_order INTEGER,
    due TEXT,                    -- in JSON, each stage that could add something, and the budget that it has had
    failures INTEGER NOT NULL DEFAULT 0,
    error TEXT,
    result TEXT,
    enumerated_sum INTEGER,
    outcome_sum INTEGER
);
CREATE INDEX by_size ON sequences (size, steps);
CREATE TABLE labels (key BLOB NOT NULL, label TEXT NOT NULL, PRIMARY KEY (key, label));
"""

# What each checksum covers, and how it is computed, is part of the format.
_LABELS = "(SELECT group_concat(label) FROM labels WHERE labels.key = sequences.key)"
ENUMERATED = ("steps", "size", "step_sets", "trivial", "dimension", "cost", "key", "reversal", _LABELS)
OUTCOME = ("result", "verdict", "searched", "group_order", "due", "failures", "error", "key")
_EXTENT = "checksum(options, chunks, (SELECT group_concat(id) FROM chunks), {})"  # the last is the number of sequences


def checksum(*values: object) -> int:
    return zlib.crc32("\0".join(map(str, values)).encode(errors="surrogateescape"))


def seal_extent(db: sqlite3.Connection, sequences: int) -> None:
    """Records how far the enumeration has come, so that a lost row shows."""
    db.execute(f"UPDATE survey SET extent_sum = {_EXTENT.format('?')}", (sequences,))


def has_its_extent(db: sqlite3.Connection) -> bool:
    counted = _EXTENT.format("(SELECT count(*) FROM main.sequences)")
    return bool(db.execute(f"SELECT extent_sum = {counted} FROM survey").fetchone()[0])


def repeated_columns(result: ResultJson) -> dict[str, Any]:
    order = result["group"] and result["group"]["order"]
    return {"verdict": result["verdict"], "searched": result["searched_terms"], "group_order": order}


def outcome_columns(result: ResultJson, due: dict[str, float]) -> dict[str, Any]:
    return {"result": json.dumps(result), "due": json.dumps(due), **repeated_columns(result)}


def paged(db: sqlite3.Connection, columns: Sequence[str], condition: str = "1") -> Iterator[Any]:
    """The id and some columns of each row, a page at a time, so that rows may be saved in between."""
    query = f"SELECT id, {', '.join(columns)} FROM sequences WHERE id > ? AND {condition} ORDER BY id LIMIT {PAGE}"
    last = 0
    while rows := db.execute(query, (last,)).fetchall():
        yield from rows
        last = rows[-1][0]


def damaged_rows(db: sqlite3.Connection) -> dict[int, str | None]:
    """By their ids, with their stored steps; or None where the damage is in the enumeration, so those may be wrong."""
    found: dict[int, str | None] = {}
    columns = ("enumerated_sum", "outcome_sum", *ENUMERATED, *OUTCOME)
    for row, enumerated_sum, outcome_sum, *values in paged(db, columns):
        if checksum(*values[: len(ENUMERATED)]) != enumerated_sum:
            found[row] = None
        elif checksum(*values[len(ENUMERATED) :]) != outcome_sum:
            found[row] = values[0]
    return found
