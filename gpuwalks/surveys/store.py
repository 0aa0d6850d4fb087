"""The survey database. Every change is one transaction, so a crash at any moment loses nothing finished."""

import json
import logging
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict
from math import inf
from pathlib import Path
from typing import cast

from gpuwalks.errors import GpuwalksError, InputError
from gpuwalks.files import require_writable
from gpuwalks.models.model import Model
from gpuwalks.models.space import format_steps
from gpuwalks.parsing.model_lists import as_line
from gpuwalks.result import NO_EQUATION
from gpuwalks.survey_parts import EntryJson, FailureJson, SummaryJson
from gpuwalks.surveys import rows
from gpuwalks.surveys.filters import IS_PROVED, Filters
from gpuwalks.surveys.locks import no_locks, require_locks, sole_writer
from gpuwalks.surveys.options import Options, Subject, steps_of, stored_form, subject_from
from gpuwalks.surveys.salvage import is_broken, salvage
from gpuwalks.surveys.tasks import Member, Outcome
from gpuwalks.surveys.upgrade import lacking_columns, upgrade

_BUSY_SECONDS = 120  # the wait for another process's lock; a longer one rides out a slower disk, and fails later

_COUNTED = "step_sets > 0 AND NOT trivial"  # the sequences that reports list
_NATURE = "json_extract(result, '$.theory.series')"
_REVERSAL_VERDICT = "(SELECT verdict FROM sequences other WHERE other.key = sequences.reversal)"
_SEAL = f"""UPDATE sequences
    SET enumerated_sum = checksum({", ".join(rows.ENUMERATED)}), outcome_sum = checksum({", ".join(rows.OUTCOME)})"""
_NO_OUTCOME = {name: "0" if name in ("searched", "failures") else "NULL" for name in rows.OUTCOME if name != "key"}
_TALLIES = {  # the figures of a summary that count sequences
    "sequences": "1",
    "d_finite": "verdict != 'no-equation'",
    "algebraic": "verdict = 'algebraic'",
    "undecided": "verdict = 'undecided'",
    "proved": f"verdict != 'no-equation' AND {IS_PROVED}",
    "reversal_without_equation": f"verdict != 'no-equation' AND {_REVERSAL_VERDICT} = 'no-equation'",
    "finite_group_without_equation": "verdict = 'no-equation' AND group_order IS NOT NULL",
    "proved_d_finite": f"{_NATURE} != 'not-d-finite'",
    "proved_not_d_finite": f"{_NATURE} = 'not-d-finite'",
    "without_theory": "json_extract(due, '$.theory') IS NOT NULL",
    "pending": "verdict IS NULL",
    "failed": "error IS NOT NULL",
}

_WRITE_FAULTS = (  # network disks may report a full quota as late as the sync or the close
    "SQLITE_FULL",
    "SQLITE_IOERR_WRITE",
    "SQLITE_IOERR_TRUNCATE",
    "SQLITE_IOERR_FSYNC",
    "SQLITE_IOERR_DIR_FSYNC",
    "SQLITE_IOERR_CLOSE",
)

_log = logging.getLogger("gpuwalks")

UNCLASSIFIED = "verdict IS NULL"  # like the next two, a selection: a condition on `sequences`


def worth_deepening(terms: int) -> str:
    """A finite group suggests an equation, which may be too large for the terms that were searched."""
    return f"verdict = 'no-equation' AND group_order IS NOT NULL AND searched < {terms:d}"


def due(stage: str, budget: float) -> str:
    """The results on which that stage was never run, or ran out of a smaller budget."""
    return f"json_extract(due, '$.{stage}') {f'< {budget!r}' if budget < inf else 'IS NOT NULL'} AND {_COUNTED}"


def _among(identifiers: list[int]) -> str:
    return f"id IN ({', '.join(map(str, identifiers))})"


def _model_text(subject: Subject) -> str:
    return as_line(subject) if isinstance(subject, Model) else format_steps(subject)


def _prepare(connection: sqlite3.Connection) -> None:
    connection.text_factory = lambda data: data.decode(errors="surrogateescape")  # damage may leave no UTF-8
    connection.create_function("checksum", -1, rows.checksum)


class Store:
    """An open survey. Get one from `reading` or `writing`."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self.db, self._path = connection, path
        self._hidden = 0  # damaged rows; lost ones count as one
        self._sequences = 0  # how many there are, for a writer
        _prepare(connection)
        try:
            options, self.chunk_count = connection.execute("SELECT options, chunks FROM survey").fetchone()
            self.options = Options(**json.loads(options))
        except (TypeError, ValueError):
            raise InputError(f"{path} is damaged: the options of its survey cannot be read") from None

    def _find_damage(self, remedy: str) -> tuple[list[int], list[int]]:
        """Names each damaged row. Gives the ids of all, and of those among them whose model is in doubt."""
        found = rows.damaged_rows(self.db)
        for row, steps in found.items():
            model = f" ({_model_text(subject_from(json.loads(steps)))})" if steps else ""
            _log.warning("row %d of %s%s is damaged; %s", row, self._path, model, remedy)
        return list(found), [row for row, steps in found.items() if steps is None]

    def _has_lost_rows(self, remedy: str) -> bool:
        if is_lost := not rows.has_its_extent(self.db):
            _log.warning("%s has lost rows, or its record of what was enumerated is damaged; %s", self._path, remedy)
        return is_lost

    def hide_damage(self) -> None:
        """For this connection, a view takes the place of the table. A damaged row is pending there, or is absent."""
        damaged, nameless = self._find_damage("it is left out until the survey is run again")
        self._hidden = len(damaged) + self._has_lost_rows("run the survey again")
        if damaged:
            outcome = (f"iif({_among(damaged)}, {blank}, {name}) AS {name}" for name, blank in _NO_OUTCOME.items())
            self.db.execute(
                f"""CREATE TEMP VIEW sequences AS SELECT id, key, step_sets, trivial, steps, size, dimension, reversal,
                {", ".join(outcome)} FROM main.sequences WHERE NOT {_among(nameless)}"""
            )

    def mend(self, chunk_count: int) -> None:
        """Forgets what is damaged, so that the stages do it again."""
        damaged, nameless = self._find_damage("it is counted again")
        is_lost = self._has_lost_rows("the models are enumerated again")
        with self.db:
            self.db.execute("BEGIN")
            for row in set(damaged) - set(nameless):
                self._set_outcome(row, _NO_OUTCOME)
            if nameless or is_lost:  # only a new enumeration tells their models; the other rows keep their results
                self.db.execute(f"DELETE FROM sequences WHERE {_among(nameless)}")
                self.db.execute("DELETE FROM chunks")
                self.db.execute("DELETE FROM labels")
                self.db.execute("UPDATE sequences SET step_sets = 0")
                self.db.execute(_SEAL)
                self.db.execute("UPDATE survey SET chunks = ?", (chunk_count,))
                rows.seal_extent(self.db, self.count("1"))
        self.chunk_count, self._sequences = chunk_count, self.count("1")

    def _set_outcome(self, identifier: int, changes: dict[str, str], **values: object) -> None:
        """`changes` has the new value of some columns in SQL, where :name stands for one of `values`."""
        assignments = ", ".join(f"{name} = {value}" for name, value in changes.items())
        covered = ", ".join(changes.get(name, name) for name in rows.OUTCOME)
        query = f"UPDATE sequences SET {assignments}, outcome_sum = checksum({covered}) WHERE id = :id"
        self.db.execute(query, values | {"id": identifier})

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
                self._sequences += self.db.execute(
                    """INSERT INTO sequences (key, step_sets, trivial, steps, size, dimension, cost, reversal)
                    VALUES (:key, 0, :trivial, :steps, :size, :dimension, :cost, :reversal) ON CONFLICT DO NOTHING""",
                    row,
                ).rowcount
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
            rows.seal_extent(self.db, self._sequences)

    def count(self, selection: str) -> int:
        return self.db.execute(f"SELECT count(*) FROM sequences WHERE {selection}").fetchone()[0]

    def steps_of(self, selection: str) -> Iterator[tuple[int, Subject]]:
        for identifier, steps in rows.paged(self.db, ["steps"], selection):
            yield identifier, subject_from(json.loads(steps))

    def outcomes_of(self, selection: str) -> Iterator[tuple[int, Outcome]]:
        for identifier, *columns in rows.paged(self.db, Outcome._fields, selection):
            yield identifier, Outcome(*map(json.loads, columns))

    def save(self, identifier: int, outcome: Outcome, error: str | None) -> None:
        values = rows.outcome_columns(*outcome) | {"error": error}
        with self.db:
            self._set_outcome(identifier, {name: f":{name}" for name in values}, **values)

    def save_failure(self, identifier: int, error: str) -> None:
        with self.db:
            self._set_outcome(identifier, {"failures": "failures + 1", "error": ":error"}, error=error)

    def summary(self) -> SummaryJson:
        sums = {"step_sets": "step_sets", "trivial_step_sets": "step_sets * trivial"}
        sums |= {name: f"{_COUNTED} AND {condition}" for name, condition in _TALLIES.items()}
        # One query, so that the figures agree with each other while a survey runs.
        query = f"SELECT {', '.join(f'total({term})' for term in sums.values())} FROM sequences"
        found = dict(zip(sums, map(int, self.db.execute(query).fetchone())), damaged=self._hidden)
        is_open = found["pending"] or found["failed"] or self._hidden or len(self.finished_chunks()) < self.chunk_count
        return cast(SummaryJson, found | {"complete": not is_open})

    def failures(self) -> list[FailureJson]:
        found: list[FailureJson] = []
        for _, stored, failures, error in rows.paged(self.db, ("steps", "failures", "error"), _TALLIES["failed"]):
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
            ORDER BY size, steps LIMIT {rows.PAGE}"""
        last = (-1, "")  # the size and steps after which the next page starts
        while page := self.db.execute(query, (*last, *values)).fetchall():
            for _, subject, stored, step_sets, reversal_verdict, labels in page:
                entry = json.loads(stored) | {
                    "step_sets": step_sets,
                    "reversal_has_equation": None if reversal_verdict is None else reversal_verdict != NO_EQUATION,
                    "labels": json.loads(labels),
                }
                if subject.startswith("{"):
                    entry["line"] = as_line(self.options.model(subject_from(json.loads(subject))))
                yield entry
            last = page[-1][:2]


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
    if name.startswith("SQLITE_IOERR") and name.endswith("LOCK"):
        return no_locks(path, name)
    if name in _WRITE_FAULTS:
        return GpuwalksError(f"cannot write {path} ({error}); make room, then the same command resumes")
    kind = InputError if name.startswith(("SQLITE_CORRUPT", "SQLITE_CANTOPEN")) else GpuwalksError
    return kind(f"cannot use {path}: {error}")


def _checked(connection: sqlite3.Connection, path: Path) -> Store:
    if connection.execute("PRAGMA application_id").fetchone()[0] != rows.APPLICATION_ID:
        raise InputError(f"{path} is not a gpuwalks survey")
    if (version := connection.execute("PRAGMA user_version").fetchone()[0]) > rows.FORMAT:
        raise InputError(f"{path} has survey format {version}; upgrade gpuwalks to read it")
    return Store(connection, path)


@contextmanager
def reading(path: Path) -> Iterator[Store]:
    if not path.is_file():
        raise InputError(f"there is no survey file {path}")
    # Not "ro", which could not roll back what a killed writer left.
    with _connection(path, "rw") as connection, closing(sqlite3.connect("")) as temporary:
        store = _checked(connection, path)
        if is_broken(connection):
            salvage(connection, temporary)
            store = Store(temporary, path)
        elif lacking_columns(connection):  # the file stays as the release that wrote it can read it
            connection.backup(temporary)
            store = Store(temporary, path)
        if lacking_columns(store.db):
            upgrade(store.db)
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
            _prepare(connection)
            connection.executescript(rows.SCHEMA)
            connection.execute("INSERT INTO survey VALUES (?, ?, NULL)", (json.dumps(asdict(options)), chunk_count))
            rows.seal_extent(connection, 0)
            connection.commit()
        store = _checked(connection, path)
        if contradiction := store.options.contradiction(options):
            raise InputError(f"{path} {contradiction}; repeat its options, or give another --db")
        if is_broken(connection):
            with closing(sqlite3.connect("")) as temporary:
                salvage(connection, temporary)
                temporary.backup(connection)  # in one transaction
        if lacking_columns(connection):
            upgrade(connection)
        store.mend(chunk_count)
        yield store
