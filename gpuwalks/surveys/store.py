"""The survey database. Every change is one transaction, so a crash at any moment loses nothing finished."""

import json
import logging
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from gpuwalks.budget import SKIPPED
from gpuwalks.errors import GpuwalksError, InputError
from gpuwalks.files import require_writable
from gpuwalks.models.model import Model
from gpuwalks.models.space import format_steps
from gpuwalks.result import NO_EQUATION, stored_verdict
from gpuwalks.result_parts import ResultJson
from gpuwalks.survey_parts import EntryJson, FailureJson, SummaryJson
from gpuwalks.surveys.checksums import ENUMERATED, OUTCOME, PAGE, checksum, damaged_rows, result_columns
from gpuwalks.surveys.filters import IS_PROVED, VERDICT, Filters
from gpuwalks.surveys.locks import no_locks, require_locks, sole_writer
from gpuwalks.surveys.options import Options, Subject, as_line, steps_of, stored_form, subject_from
from gpuwalks.surveys.tasks import Member

FORMAT = 3  # 2 added whole models to the column `steps`, and 3 the checksums
APPLICATION_ID = int.from_bytes(b"GPUW")

_FIRST_WITH_CHECKSUMS = 3
_BUSY_SECONDS = 120  # the wait for another process's lock; a longer one rides out a slower disk, and fails later
_SCHEMA = f"""
BEGIN;
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = {FORMAT};
CREATE TABLE survey (options TEXT NOT NULL, chunks INTEGER NOT NULL);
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
    verdict TEXT,
    searched INTEGER NOT NULL DEFAULT 0,
    group_order INTEGER,
    budget REAL NOT NULL DEFAULT 0,  -- what the analyses have had; infinite once none ran out
    failures INTEGER NOT NULL DEFAULT 0,
    error TEXT,
    result TEXT,
    enumerated_sum INTEGER,  -- see checksums.py
    outcome_sum INTEGER
);
CREATE INDEX by_size ON sequences (size, steps);
CREATE TABLE labels (key BLOB NOT NULL, label TEXT NOT NULL, PRIMARY KEY (key, label));
"""
_COUNTED = "step_sets > 0 AND NOT trivial"  # the sequences that reports list
_NATURE = "json_extract(result, '$.theory.series')"
_REVERSAL_VERDICT = "(SELECT verdict FROM sequences other WHERE other.key = sequences.reversal)"
_SEAL = f"""UPDATE sequences
    SET enumerated_sum = checksum({", ".join(ENUMERATED)}), outcome_sum = checksum({", ".join(OUTCOME)})"""
_NO_OUTCOME = {  # in SQL
    "verdict": "NULL",
    "searched": "0",
    "group_order": "NULL",
    "budget": "0.0",
    "failures": "0",
    "error": "NULL",
    "result": "NULL",
}

_LOCK_FAULTS = (
    "SQLITE_IOERR_LOCK",
    "SQLITE_IOERR_RDLOCK",
    "SQLITE_IOERR_UNLOCK",
    "SQLITE_IOERR_CHECKRESERVEDLOCK",
    "SQLITE_IOERR_SHMLOCK",
)
_WRITE_FAULTS = (  # network disks may report a full quota as late as the sync or the close
    "SQLITE_FULL",
    "SQLITE_IOERR_WRITE",
    "SQLITE_IOERR_TRUNCATE",
    "SQLITE_IOERR_FSYNC",
    "SQLITE_IOERR_DIR_FSYNC",
    "SQLITE_IOERR_CLOSE",
)

_log = logging.getLogger("gpuwalks")


@dataclass(frozen=True)
class Selection:
    """Some rows of `sequences`: a condition in SQL, and the values of its question marks."""

    condition: str
    values: tuple[float, ...] = ()


UNCLASSIFIED = Selection("verdict IS NULL")


def worth_deepening(terms: int) -> Selection:
    """A finite group suggests an equation, which may be too large for the terms that were searched."""
    return Selection("verdict = 'no-equation' AND group_order IS NOT NULL AND searched < ?", (terms,))


def _lacking(part: str, budget: float) -> Selection:
    """Results for which that part was never tried, or was skipped, or ran out of a smaller budget."""
    reason = f"ifnull(json_extract(result, '$.missing.{part}'), '')"
    had = f"CAST(substr({reason}, instr({reason}, 'budget of ') + length('budget of ')) AS REAL)"
    untried = f"json_extract(result, '$.{part}') IS NULL AND {reason} IN ('', '{SKIPPED}')"
    condition = f"(? > 0 AND ({untried} OR instr({reason}, 'budget of ') AND {had} < ?))"
    return Selection(condition, (budget, float(f"{budget:g}")))  # as the reason rounds it


def lacking_theory(budget: float) -> Selection:
    """An earlier release stored none, and that needs no budget."""
    growth = _lacking("growth", budget)
    lacks = f"json_extract(result, '$.theory') IS NULL OR {growth.condition}"
    return Selection(f"result IS NOT NULL AND {_COUNTED} AND ({lacks})", growth.values)


def lacking_proof(budget: float) -> Selection:
    proof = _lacking("proof", budget)
    return Selection(f"verdict != 'no-equation' AND {_COUNTED} AND {proof.condition}", proof.values)


def worth_analysing(budget: float) -> Selection:
    return Selection(f"verdict != 'no-equation' AND {_COUNTED} AND budget < ?", (budget,))


def _among(rows: list[int]) -> str:
    return f"id IN ({', '.join(map(str, rows))})"


def _model_text(subject: Subject) -> str:
    return as_line(subject) if isinstance(subject, Model) else format_steps(subject)


class Store:
    """An open survey. Get one from `reading` or `writing`."""

    def __init__(self, connection: sqlite3.Connection, path: Path, version: int) -> None:
        self.db, self._path, self._version = connection, path, version
        self._hidden = 0  # damaged rows
        connection.text_factory = lambda data: data.decode(errors="surrogateescape")  # damage may leave no UTF-8
        connection.create_function("checksum", -1, checksum)
        connection.create_function(
            "stored_verdict", 2, lambda verdict, basis: stored_verdict({"verdict": verdict, "verdict_basis": basis})
        )
        try:
            options, self.chunk_count = connection.execute("SELECT options, chunks FROM survey").fetchone()
            self.options = Options(**json.loads(options))
        except (TypeError, ValueError):
            raise InputError(f"{path} is damaged: the options of its survey cannot be read") from None

    def _find_damage(self, remedy: str) -> tuple[list[int], list[int]]:
        """Names each damaged row. Gives the ids of all, and of those among them whose model is in doubt."""
        found = damaged_rows(self.db, self._version >= _FIRST_WITH_CHECKSUMS)
        for damage in found:
            model = f" ({_model_text(subject_from(json.loads(damage.steps)))})" if damage.steps else ""
            _log.warning("row %d of %s%s is damaged; %s", damage.row, self._path, model, remedy)
        return [damage.row for damage in found], [damage.row for damage in found if damage.steps is None]

    def hide_damage(self) -> None:
        """For this connection, a view takes the place of the table. A damaged row is pending there, or is absent."""
        damaged, nameless = self._find_damage("it is left out until the survey is run again")
        self._hidden = len(damaged)
        if damaged:
            outcome = (f"iif({_among(damaged)}, {blank}, {name}) AS {name}" for name, blank in _NO_OUTCOME.items())
            self.db.execute(
                f"""CREATE TEMP VIEW sequences AS SELECT id, key, step_sets, trivial, steps, size, dimension, reversal,
                {", ".join(outcome)} FROM main.sequences WHERE NOT {_among(nameless)}"""
            )

    def mend(self) -> None:
        """Forgets what is damaged, so that the stages do it again, and brings the file to the newest format."""
        damaged, nameless = self._find_damage("it is counted again")
        is_old = self._version < _FIRST_WITH_CHECKSUMS
        with self.db:
            self.db.execute("BEGIN")
            if is_old:
                self.db.execute("ALTER TABLE sequences ADD COLUMN enumerated_sum INTEGER")
                self.db.execute("ALTER TABLE sequences ADD COLUMN outcome_sum INTEGER")
                self.db.execute(f"PRAGMA user_version = {FORMAT}")
            if nameless:  # only a new enumeration tells which models those were; the other rows keep their results
                self.db.execute("REINDEX")  # a row that differs from its index cannot be deleted
                self.db.execute(f"DELETE FROM sequences WHERE {_among(nameless)}")
                self.db.execute("DELETE FROM chunks")
                self.db.execute("DELETE FROM labels")
                self.db.execute("UPDATE sequences SET step_sets = 0")
            for row in damaged:
                self._set_outcome(row, _NO_OUTCOME)
            if is_old or nameless:
                self.db.execute(_SEAL)

    def _set_outcome(self, identifier: int, changes: dict[str, str], *values: object) -> None:
        """`changes` has the new value of some columns in SQL, where ?1, ?2, ... stand for `values`."""
        assignments = ", ".join(f"{name} = {value}" for name, value in changes.items())
        covered = ", ".join(changes.get(name, name) for name in OUTCOME)
        query = f"UPDATE sequences SET {assignments}, outcome_sum = checksum({covered}) WHERE id = ?"
        self.db.execute(query, (*values, identifier))

    def finished_chunks(self) -> set[int]:
        return {chunk for (chunk,) in self.db.execute("SELECT id FROM chunks")}

    def add_chunk(self, chunk: int, members: Sequence[Member]) -> None:
        """Adds each member to the sequence with its key.

        The one that is counted has the least dimension, then cost, then steps, in whatever order the chunks come.
        """
        with self.db:
            self.db.execute("INSERT INTO chunks VALUES (?)", (chunk,))
            for member in members:
                row = vars(member) | {"steps": stored_form(member.steps), "size": len(steps_of(member.steps))}
                self.db.execute(
                    """INSERT INTO sequences (key, step_sets, trivial, steps, size, dimension, cost, reversal)
                    VALUES (:key, 0, :trivial, :steps, :size, :dimension, :cost, :reversal) ON CONFLICT DO NOTHING""",
                    row,
                )
                self.db.execute(
                    """UPDATE sequences SET steps = :steps, size = :size, dimension = :dimension, cost = :cost,
                    reversal = :reversal WHERE key = :key AND :step_sets > 0
                    AND (step_sets = 0 OR (:dimension, :cost, :steps) < (dimension, cost, steps))""",
                    row,
                )
                self.db.execute("UPDATE sequences SET step_sets = step_sets + :step_sets WHERE key = :key", row)
                if member.label:
                    self.db.execute("INSERT OR IGNORE INTO labels VALUES (:key, :label)", row)
            self.db.executemany(f"{_SEAL} WHERE key = ?", {(member.key,) for member in members})

    def count(self, selection: Selection) -> int:
        query = f"SELECT count(*) FROM sequences WHERE {selection.condition}"
        return self.db.execute(query, selection.values).fetchone()[0]

    def steps_of(self, selection: Selection) -> Iterator[tuple[int, Subject]]:
        for identifier, steps in self._column("steps", selection):
            yield identifier, subject_from(steps)

    def results_of(self, selection: Selection) -> Iterator[tuple[int, ResultJson]]:
        return self._column("result", selection)

    def _column(self, column: str, selection: Selection) -> Iterator[tuple[int, Any]]:
        """The id and a JSON column of each row, a page at a time, so that rows may be saved in between."""
        query = f"SELECT id, {column} FROM sequences WHERE id > ? AND {selection.condition} ORDER BY id LIMIT {PAGE}"
        last = 0
        while rows := self.db.execute(query, (last, *selection.values)).fetchall():
            yield from ((identifier, json.loads(text)) for identifier, text in rows)
            last = rows[-1][0]

    def save(self, identifier: int, result: ResultJson, budget: float | None = 0) -> None:
        """`budget` is what the analyses have had; None leaves that as it is."""
        changes = {
            "verdict": "?1",
            "searched": "?2",
            "group_order": "?3",
            "budget": "ifnull(CAST(?4 AS REAL), budget)",
            "result": "?5",
            "error": "NULL",
        }
        with self.db:
            self._set_outcome(identifier, changes, *result_columns(result), budget, json.dumps(result))

    def save_failure(self, identifier: int, error: str) -> None:
        with self.db:
            self._set_outcome(identifier, {"failures": "failures + 1", "error": "?1"}, error)

    def summary(self) -> SummaryJson:
        # One query, so that the figures agree with each other while a survey runs.
        query = f"""SELECT total(step_sets), total(step_sets * trivial), total({_COUNTED}),
            total({_COUNTED} AND verdict != 'no-equation'),
            total({_COUNTED} AND verdict = 'algebraic'),
            total({_COUNTED} AND verdict != 'no-equation' AND {_REVERSAL_VERDICT} = 'no-equation'),
            total({_COUNTED} AND verdict = 'no-equation' AND group_order IS NOT NULL),
            total({_COUNTED} AND verdict IS NULL),
            total({_COUNTED} AND error IS NOT NULL),
            total({_COUNTED} AND {_NATURE} != 'not-d-finite'),
            total({_COUNTED} AND {_NATURE} = 'not-d-finite'),
            total({_COUNTED} AND result IS NOT NULL AND json_extract(result, '$.theory') IS NULL),
            total({_COUNTED} AND verdict != 'no-equation' AND {IS_PROVED}),
            total({_COUNTED} AND {VERDICT} = 'undecided')
            FROM sequences"""
        *totals, exist, impossible, earlier, proved, undecided = map(int, self.db.execute(query).fetchone())
        step_sets, trivial, sequences, d_finite, algebraic, lost_by_reversal, finite_group, pending, failed = totals
        enumerated = len(self.finished_chunks()) == self.chunk_count
        return {
            "step_sets": step_sets,
            "trivial_step_sets": trivial,
            "sequences": sequences,
            "d_finite": d_finite,
            "algebraic": algebraic,
            "undecided": undecided,
            "proved": proved,
            "reversal_without_equation": lost_by_reversal,
            "finite_group_without_equation": finite_group,
            "proved_d_finite": exist,
            "proved_not_d_finite": impossible,
            "without_theory": earlier,
            "pending": pending,
            "failed": failed,
            "damaged": self._hidden,
            "complete": enumerated and not (pending or failed or self._hidden),
        }

    def failures(self) -> list[FailureJson]:
        rows = self.db.execute("SELECT steps, failures, error FROM sequences WHERE error IS NOT NULL ORDER BY id")
        found: list[FailureJson] = []
        for stored, failures, error in rows:
            subject = subject_from(json.loads(stored))
            found.append({"steps": [list(step) for step in steps_of(subject)], "failures": failures, "error": error})
            if isinstance(subject, Model):
                found[-1]["line"] = as_line(subject)
        return found

    def entries(self, filters: Filters) -> Iterator[EntryJson]:
        """The finished sequences, by their number of steps."""
        condition, values = filters.as_sql()
        query = f"""SELECT size, steps, result, step_sets, {_REVERSAL_VERDICT},
            (SELECT json_group_array(label) FROM labels WHERE labels.key = sequences.key)
            FROM sequences WHERE (size, steps) > (?, ?) AND result IS NOT NULL AND {_COUNTED} AND {condition}
            ORDER BY size, steps LIMIT {PAGE}"""
        last = (-1, "")  # the size and steps after which the next page starts
        while rows := self.db.execute(query, (*last, *values)).fetchall():
            for _, subject, stored, step_sets, reversal_verdict, labels in rows:
                result: ResultJson = json.loads(stored)
                entry: EntryJson = {
                    **result,
                    "verdict": stored_verdict(result),
                    "step_sets": step_sets,
                    "reversal_has_equation": None if reversal_verdict is None else reversal_verdict != NO_EQUATION,
                    "labels": json.loads(labels),
                }
                if subject.startswith("{"):
                    entry["line"] = as_line(self.options.model(subject_from(json.loads(subject))))
                yield entry
            last = rows[-1][:2]


@contextmanager
def _connection(path: Path, mode: str) -> Iterator[sqlite3.Connection]:
    """The default journal, not WAL: it works on the network disks of clusters, and leaves one file."""
    uri = f"{path.resolve().as_uri()}?mode={mode}"
    try:
        with closing(sqlite3.connect(uri, uri=True, timeout=_BUSY_SECONDS)) as connection:
            require_locks(path)
            yield connection
    except sqlite3.Error as error:
        raise _explained(error, path) from None


def _explained(error: sqlite3.Error, path: Path) -> GpuwalksError:
    name = getattr(error, "sqlite_errorname", "")
    if name == "SQLITE_NOTADB":
        return InputError(f"{path} is not a gpuwalks survey")
    if name in _LOCK_FAULTS:
        return no_locks(path, name)
    if name in _WRITE_FAULTS:
        return GpuwalksError(f"cannot write {path} ({error}); make room, then the same command resumes")
    kind = InputError if name.startswith(("SQLITE_CORRUPT", "SQLITE_CANTOPEN")) else GpuwalksError
    return kind(f"cannot use {path}: {error}")


def _checked(connection: sqlite3.Connection, path: Path) -> Store:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError(f"{path} is not a gpuwalks survey")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > FORMAT:
        raise InputError(f"{path} has survey format {version}; upgrade gpuwalks to read it")
    return Store(connection, path, version)


@contextmanager
def reading(path: Path) -> Iterator[Store]:
    if not path.is_file():
        raise InputError(f"there is no survey file {path}")
    with _connection(path, "rw") as connection:  # not "ro", which could not roll back what a killed writer left
        store = _checked(connection, path)
        store.hide_damage()
        yield store


def _remove_if_empty(path: Path) -> None:
    if path.is_file() and path.stat().st_size == 0:
        path.unlink()


@contextmanager
def writing(path: Path, options: Options, chunk_count: int) -> Iterator[Store]:
    """Opens a survey, or makes it. Raises InputError if another process writes it, or if it has other options."""
    require_writable(path)
    with ExitStack() as stack:
        stack.enter_context(sole_writer(path))
        if not path.exists():  # SQLite makes the file before it finds that it cannot use it
            stack.callback(_remove_if_empty, path.resolve())
        connection = stack.enter_context(_connection(path, "rwc"))
        connection.execute("SELECT * FROM sqlite_master")  # rolls back a creation that was killed
        if path.stat().st_size == 0:
            connection.executescript(_SCHEMA)
            connection.execute("INSERT INTO survey VALUES (?, ?)", (json.dumps(asdict(options)), chunk_count))
            connection.commit()
        store = _checked(connection, path)
        if contradiction := store.options.contradiction(options):
            raise InputError(f"{path} {contradiction}; repeat its options, or give another --db")
        store.mend()
        yield store
