"""Brings a survey of an earlier format to today's. Those had no checksums, and did not record which stages are due."""

import json
import sqlite3
from contextlib import suppress
from typing import Any

from gpuwalks.errors import GpuwalksError
from gpuwalks.migration import due_stages, migrated
from gpuwalks.result import Result
from gpuwalks.surveys.options import steps_of, subject_from
from gpuwalks.surveys.rows import (
    ENUMERATED,
    FORMAT,
    OUTCOME,
    checksum,
    outcome_columns,
    paged,
    repeated_columns,
    seal_extent,
)

_LATER_COLUMNS = {"due": "TEXT", "enumerated_sum": "INTEGER", "outcome_sum": "INTEGER"}
_UNREADABLE = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, GpuwalksError)


def lacking_columns(db: sqlite3.Connection) -> set[str]:
    return _LATER_COLUMNS.keys() - {name for (name,) in db.execute("SELECT name FROM pragma_table_info('sequences')")}


def upgrade(db: sqlite3.Connection) -> None:
    """What cannot be read, or contradicts itself, gets no checksum, and so counts as damaged."""
    with db:
        db.execute("BEGIN")
        for name in sorted(lacking_columns(db)):
            db.execute(f"ALTER TABLE sequences ADD COLUMN {name} {_LATER_COLUMNS[name]}")
        db.execute("ALTER TABLE survey ADD COLUMN extent_sum INTEGER")
        seal_extent(db, db.execute("SELECT count(*) FROM sequences").fetchone()[0])
        db.execute(f"PRAGMA user_version = {FORMAT}")
        for identifier, budget, *values in paged(db, ("budget", *ENUMERATED, *OUTCOME)):
            row, changes = dict(zip(ENUMERATED + OUTCOME, values)), dict[str, Any]()
            with suppress(*_UNREADABLE):
                if len(steps_of(subject_from(json.loads(row["steps"])))) == row["size"]:
                    changes["enumerated_sum"] = checksum(*(row[name] for name in ENUMERATED))
                    changes |= _new_outcome(row, budget)
                    changes["outcome_sum"] = checksum(*((row | changes)[name] for name in OUTCOME))
            if assignments := ", ".join(f"{name} = ?" for name in changes):
                db.execute(f"UPDATE sequences SET {assignments} WHERE id = ?", (*changes.values(), identifier))


def _new_outcome(row: dict[str, Any], budget: float) -> dict[str, Any]:
    """Raises one of `_UNREADABLE` for a damaged one."""
    if (row["result"], row["verdict"], row["searched"], row["group_order"]) == (None, None, 0, None):
        return {}
    stored = json.loads(row["result"])
    data, result = migrated(stored), Result.from_dict({**stored, "model": None})
    repeats = repeated_columns(stored).items() <= row.items()
    gives_its_terms = not result.differential or result.predict(len(result.terms)) == list(result.terms)
    if not (repeats and gives_its_terms and result.to_dict().keys() <= data.keys()):
        raise ValueError
    return outcome_columns(data, due_stages(data, budget))
