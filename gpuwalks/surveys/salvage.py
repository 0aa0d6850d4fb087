"""Copies what can still be read of a survey whose pages or indexes are broken."""

import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_LAST_ROWID = 2**40


def is_broken(db: sqlite3.Connection) -> bool:
    """The checksums cover the rows, but queries also trust the indexes."""
    try:
        return bool(db.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)])
    except sqlite3.DatabaseError as error:
        if not _is_damage(error):
            raise
        return True


def salvage(broken: sqlite3.Connection, empty: sqlite3.Connection) -> None:
    """The indexes are made anew. A row that is left behind shows as lost, and is counted again."""
    for setting in ("page_size", "application_id", "user_version"):
        empty.execute(f"PRAGMA {setting} = {broken.execute(f'PRAGMA {setting}').fetchone()[0]:d}")
    with empty:
        for kind, name, statement in broken.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL"):
            empty.execute(statement)
            for row in _readable_rows(broken, name) if kind == "table" else ():
                with suppress(UnicodeEncodeError, sqlite3.IntegrityError):
                    empty.execute(f'INSERT INTO "{name}" VALUES ({", ".join("?" * len(row))})', row)


def _readable_rows(db: sqlite3.Connection, table: str) -> Iterator[list[Any]]:
    """Past a broken page, it looks for the next row in ever longer strides."""
    last, skipped = -1, 0
    while last + skipped < _LAST_ROWID:
        try:
            query = f'SELECT rowid, * FROM "{table}" WHERE rowid > ? ORDER BY rowid LIMIT 1'
            found = db.execute(query, (last + skipped,)).fetchone()
        except sqlite3.DatabaseError as error:
            if not _is_damage(error):
                raise
            skipped += 1 + skipped // 8
            continue
        if found is None:
            return
        last, skipped = max(found[0], last + 1), 0
        yield found[1:]


def _is_damage(error: sqlite3.DatabaseError) -> bool:
    return error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_CORRUPT
