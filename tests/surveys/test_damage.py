"""A damaged row is named and left out, and the next run counts it again."""

import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from commands import gpuwalks, output, report
from walks import ROOT

from gpuwalks.surveys import store
from gpuwalks.surveys.filters import Filters

DATA = ROOT / "tests" / "data"
MODELS = "kreweras # first\nsimple # second\nN,E,SW,SE\n1/3*E 2/3*W N # weighted\n"
SIMPLE = "size = 4 AND verdict = 'transcendental'"


def survey(db):
    """The command that wrote the sample."""
    (models := db.with_name("models")).write_text(MODELS)
    return gpuwalks("survey", "--models", models, "-n", 130, "--budget", 0, "--workers", 1, "--db", db)


def execute(db, statement):
    with closing(sqlite3.connect(db)) as connection, connection:
        return connection.execute(statement).fetchall()


def listed(db):
    with store.reading(db) as opened:
        return opened.summary(), list(opened.entries(Filters())), opened.failures()


def essentials(db):
    summary, entries, _ = listed(db)
    keys = ("terms", "differential", "labels", "step_sets", "reversal_has_equation")
    return summary, [[entry[key] for key in keys] for entry in entries]


@pytest.fixture
def db(tmp_path):
    return shutil.copy(DATA / "format-3" / "survey.db", tmp_path / "survey.db")


def test_the_sample_is_whole(db, caplog):
    summary, entries, _ = listed(db)
    assert (summary["damaged"], summary["complete"], caplog.messages) == (0, True, [])
    assert sorted(entry["terms"][3] for entry in entries) == ["15", "18", "7", "86/27"]


@pytest.mark.parametrize(
    "change",
    [
        "result = replace(result, '\"700\"', '\"701\"')",
        "result = substr(result, 1, 500)",
        "result = CAST(x'fffe' AS TEXT)",
        "result = CAST(result AS BLOB)",
        "result = NULL",
        "result = (SELECT result FROM sequences WHERE verdict = 'algebraic')",
        "verdict = 'algebraic'",
        "verdict = NULL",
        "error = 'x'",
        "due = '{}'",
        "steps = replace(steps, '-1', '-2')",
        "steps = '[['",
        "key = x'00'",
        "reversal = x'00'",
        *(f"{column} = {column} + 1" for column in ("step_sets", "trivial", "size", "dimension", "cost")),
        *(f"{column} = {column} + 1" for column in ("searched", "group_order", "failures")),
        "enumerated_sum = NULL",
        "outcome_sum = outcome_sum + 1",
    ],
)
def test_no_change_passes(db, caplog, change):
    _, before, _ = listed(db)
    [(row,)] = execute(db, f"SELECT id FROM sequences WHERE {SIMPLE}")
    execute(db, f"UPDATE sequences SET {change} WHERE id = {row}")
    summary, entries, failures = listed(db)
    assert entries == [entry for entry in before if entry["labels"] != ["second"]]
    assert (summary["damaged"], summary["complete"], failures) == (1, False, [])
    assert [message.startswith(f"row {row} of {db}") for message in caplog.messages] == [True]


@pytest.mark.parametrize("style", ["table", "json", "csv", "latex", "html"])
def test_a_report_names_the_row_and_shows_the_others(db, style):
    execute(db, f"UPDATE sequences SET result = substr(result, 9) WHERE {SIMPLE}")
    before, done = db.read_bytes(), gpuwalks("report", db, "--format", style, "--nature", "d-finite")
    assert done.returncode == 0 and re.search(r"\b125\b", done.stdout) and not re.search(r"\b200\W+700\b", done.stdout)
    assert "((-1,0) (0,-1) (0,1) (1,0)) is damaged" in done.stderr and done.stderr.count("\n") == 1
    assert db.read_bytes() == before


@pytest.mark.parametrize(
    ("text", "damaged"),
    [(b'"700"', b'"701"'), (b"[0, -1], [0, 1], [1, 0]]", b"[0, -1], [0, 1], [2, 0]]"), (b"second", b"secand")],
    ids=["a term", "the steps", "a label"],
)
def test_the_next_run_counts_that_row_and_no_other(db, text, damaged):
    before = essentials(db)
    execute(
        db,
        """CREATE TRIGGER once BEFORE UPDATE OF result ON sequences WHEN old.result IS NOT NULL
        AND new.result IS NOT NULL BEGIN SELECT RAISE(ABORT, 'twice'); END""",
    )
    db.write_bytes(db.read_bytes().replace(text, damaged))
    done = survey(db)
    assert done.returncode == 0 and done.stderr.count("is damaged; it is counted again") == 1, done.stderr
    assert essentials(db) == before


@pytest.mark.parametrize("folder", ["format-1", "format-2", "release-0.1.0"])
def test_an_earlier_format_gains_checksums_when_it_is_written(tmp_path, folder):
    db = shutil.copy(DATA / folder / "survey.db", tmp_path / "survey.db")
    before = listed(db)
    assert before[0]["complete"] and execute(db, "PRAGMA user_version") < [(3,)]
    with store.reading(db) as opened:
        options, chunks = opened.options, opened.chunk_count
    with store.writing(db, options, chunks):
        pass
    assert listed(db) == before and execute(db, "PRAGMA user_version") == [(3,)]
    execute(db, """UPDATE sequences SET result = replace(result, '"terms": ["1"', '"terms": ["2"')""")
    assert listed(db)[1] == []


@pytest.mark.parametrize("damaged", ["substr(result, 1, 99)", """replace(result, '"terms": ["1"', '"terms": ["2"')"""])
def test_a_damaged_row_of_an_earlier_format_is_not_sealed(tmp_path, damaged):
    db = shutil.copy(DATA / "format-1" / "survey.db", tmp_path / "survey.db")
    terms = [entry["terms"] for entry in listed(db)[1]]
    execute(db, f"UPDATE sequences SET result = {damaged} WHERE size = 1 AND NOT trivial")
    assert json.loads(gpuwalks("report", db, "--format", "json").stdout)["summary"]["damaged"] == 1
    output("survey", "--dim", 2, "--max-steps", 2, "-n", 150, "--budget", 0, "--workers", 1, "--db", db)
    assert [entry["terms"] for entry in report(db)["sequences"]] == terms


def test_unreadable_options_get_one_line(db):
    execute(db, "UPDATE survey SET options = substr(options, 2)")
    done = gpuwalks("report", db)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and "is damaged" in done.stderr


@pytest.mark.parametrize(
    "change", [f"DELETE FROM sequences WHERE {SIMPLE}", "UPDATE chunks SET id = 1", "UPDATE survey SET chunks = 2"]
)
def test_a_lost_row_or_chunk_is_noticed_and_made_good(db, caplog, change):
    before = essentials(db)
    execute(db, change)
    assert not listed(db)[0]["complete"] and "has lost rows" in caplog.text
    assert survey(db).returncode == 0
    assert essentials(db) == before


def page_of(db, name):
    """The bytes of the first page of a table or an index."""
    [(page,)] = execute(db, f"SELECT rootpage FROM sqlite_master WHERE name = '{name}'")
    [(size,)] = execute(db, "PRAGMA page_size")
    return slice((page - 1) * size, page * size)


@pytest.mark.parametrize("index", ["by_size", "sqlite_autoindex_sequences_1", "sqlite_autoindex_labels_1"])
def test_a_damaged_index_changes_no_report(db, index):
    before, whole, page = essentials(db), db.read_bytes(), page_of(db, index)
    for place in [page.start, *range(page.stop - 120, page.stop, 7)]:
        db.write_bytes(whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :])
        assert essentials(db) == before, place
    assert survey(db).returncode == 0
    assert execute(db, "PRAGMA integrity_check") == [("ok",)]


def test_a_page_of_zeros_loses_only_its_own_rows(db):
    before, data = essentials(db), bytearray(db.read_bytes())
    [(size,)] = execute(db, "PRAGMA page_size")
    start = data.index(b'"86/27"') // size * size
    data[start : start + size] = bytes(size)
    db.write_bytes(data)
    summary, entries = essentials(db)
    assert summary["damaged"] and entries and all(entry in before[1] or entry[-1] is None for entry in entries)
    assert survey(db).returncode == 0
    assert essentials(db) == before
