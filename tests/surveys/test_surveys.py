"""Whole surveys, run as commands: their results, and what is left of them after a fault."""

import csv
import io
import os
import resource
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import pytest
from commands import background, gpuwalks, output, report, wait_until
from formulas import assert_asymptotics, assert_closed_form, assert_parametrizes, assert_radicals
from walks import published

from gpuwalks import DifferentialOperator, Result
from gpuwalks.surveys.options import make_options
from gpuwalks.surveys.run import run_survey

SMALL = ("survey", "--dim", 2, "--max-steps", 3, "-n", 300, "--budget", 0, "--device", "cpu")


def finished(db):
    with suppress(sqlite3.Error), closing(sqlite3.connect(f"file:{db}?mode=ro", uri=True)) as connection:
        return dict(connection.execute("SELECT id, result FROM sequences WHERE result IS NOT NULL"))
    return {}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    db = tmp_path_factory.mktemp("small") / "small.db"
    output(*SMALL, "--db", db)
    return db


@pytest.mark.long
def test_the_whole_of_table_1(tmp_path):
    output("survey", "--dim", 2, "--db", tmp_path / "quadrant.db")
    found = report(tmp_path / "quadrant.db")
    assert [found["summary"][key] for key in ("step_sets", "sequences", "d_finite", "algebraic")] == [255, 92, 36, 19]
    assert sum(entry["step_sets"] for entry in found["sequences"]) + found["summary"]["trivial_step_sets"] == 255
    hits = {tuple(map(int, entry["terms"][:8])): entry for entry in found["sequences"] if entry["differential"]}
    for row in (row for row in published().values() if row["table"] == 1):
        result = Result.from_dict(entry := hits[tuple(row["terms"])])
        for kind in ("recurrence", "differential", "algebraic"):
            assert (entry[kind] and [entry[kind]["order"], entry[kind]["degree"]]) == row[kind]
        assert all(sieve.passed for sieve in result.sieves.values()) and entry["reversal_has_equation"]
        assert_asymptotics(result.asymptotics, row["asymptotics"])
        if row["algebraic"]:
            assert result.curve["genus"] == row["genus"]
            assert_radicals(result.closed_form, result.predict(60))
            if row["genus"] == 0:
                assert_parametrizes(result.curve["parametrization"], result.algebraic)
        else:
            product = DifferentialOperator([[1]])
            for factor in result.factors:
                product *= factor
            assert product.normalized() == result.differential and all(result.factors_irreducible)
            assert sorted(factor.order for factor in result.factors)[-2:] == [1, 2] and result.hypergeometric
            assert_closed_form(result.closed_form, result.terms)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.long
def test_a_stopped_survey_resumes(tmp_path, small, stop):
    db = tmp_path / "stopped.db"
    process = background(*SMALL, "--db", db, "--workers", 1)
    wait_until(lambda: len(finished(db)) >= 2)
    workers = psutil.Process(process.pid).children()
    if stop == signal.SIGKILL:
        process.kill()
    else:  # it reaches the workers too, and Slurm may signal those first
        for worker in workers:
            worker.send_signal(stop)
        so_far = len(finished(db))
        wait_until(lambda: len(finished(db)) >= so_far + 2)
        os.killpg(process.pid, stop)
    errors = process.communicate(timeout=60)[1]
    assert stop == signal.SIGKILL or errors == "gpuwalks: interrupted\n"
    wait_until(lambda: not any(worker.is_running() and worker.status() != "zombie" for worker in workers))
    assert not report(db)["summary"]["complete"]
    kept = finished(db)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("SELECT sum(failures) FROM sequences").fetchone() == (0,)
        connection.execute(  # anything that is done twice trips this
            "CREATE TRIGGER once BEFORE UPDATE ON sequences WHEN old.result IS NOT NULL "
            "BEGIN SELECT RAISE(ABORT, 'twice'); END"
        )
    output(*SMALL, "--db", db)
    assert kept.items() <= finished(db).items() and report(db) == report(small)


@pytest.mark.long
def test_a_full_disk_loses_nothing(tmp_path, small):
    db = tmp_path / "full.db"
    done = gpuwalks(*SMALL, "--db", db, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000)))
    assert (
        done.returncode == 1
        and f"cannot write {db}" in done.stderr
        and "make room" in done.stderr
        and done.stderr.count("\n") == 1
    )
    assert report(db)["sequences"]
    output(*SMALL, "--db", db)
    assert report(db) == report(small)


@pytest.mark.long
def test_a_killed_worker_a_second_writer_and_a_reader(tmp_path, small):
    db = tmp_path / "busy.db"
    process = background(*SMALL, "--db", db, "--workers", 1)
    wait_until(lambda: finished(db))
    [worker] = [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]
    worker.suspend()
    second = gpuwalks(*SMALL, "--db", db)
    assert second.returncode == 2 and "another survey is writing" in second.stderr
    assert report(db)["summary"]["pending"] > 0
    worker.kill()
    assert process.wait(timeout=200) == 0 and report(db) == report(small)
    with closing(sqlite3.connect(db)) as connection:
        assert connection.execute("SELECT sum(failures) FROM sequences").fetchone() == (1,)


@pytest.mark.long
def test_dask_with_a_worker_killed_midway(tmp_path, small):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", processes=True
    ) as cluster:
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            cluster.scheduler_address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            process = background(*SMALL, "--db", tmp_path / "dask.db", "--scheduler", cluster.scheduler_address)
            wait_until(lambda: len(finished(tmp_path / "dask.db")) >= 2)
            workers[0].kill()
            assert process.poll() is None
            assert process.communicate(timeout=200)[1] == "" and process.returncode == 0
        finally:
            for worker in workers:
                worker.kill()
    assert report(tmp_path / "dask.db") == report(small)


@pytest.mark.long
def test_wrong_files_and_options_are_refused_untouched(tmp_path, small):
    (tmp_path / "text").write_text("my notes " * 100)
    with closing(sqlite3.connect(tmp_path / "other")) as connection:
        connection.execute("CREATE TABLE mine (x)")
    (tmp_path / "newer").write_bytes(small.read_bytes())
    with closing(sqlite3.connect(tmp_path / "newer")) as connection:
        connection.execute("PRAGMA user_version = 99")
    cases = [
        (tmp_path / "text", (), "not a gpuwalks survey"),
        (tmp_path / "other", (), "not a gpuwalks survey"),
        (tmp_path / "newer", (), "upgrade"),
        (small, ("-n", 200), "-n 300"),
        (small, ("--end", "origin"), "--end any"),
    ]
    for db, more, cause in cases:
        before, done = db.read_bytes(), gpuwalks(*SMALL, *more, "--db", db)
        assert done.returncode == 2 and cause in done.stderr and db.read_bytes() == before


@pytest.mark.long
def test_listed_models_failures_and_deepening(tmp_path):
    lines = ["# mine", "kreweras  # =1+1", "", "W,S,NE", "SW,SE,W,NW,NE # large"]
    (tmp_path / "models").write_bytes("\r\n".join(lines).encode("utf-16"))
    command = ("survey", "--models", tmp_path / "models", "-n", 60, "--budget", 0, "--db", tmp_path / "listed.db")
    assert "3 step sets, 2 sequences: 1 D-finite" in output(*command)
    assert "2 D-finite" in output(*command, "--deepen", 400)
    rows = list(csv.DictReader(io.StringIO(output("report", tmp_path / "listed.db", "--format", "csv"))))
    assert [(row["label"], row["differential"], row["reversal_has_equation"]) for row in rows] == [
        ("'=1+1", "4, 9", "yes"),
        ("large", "5, 24", "yes"),
    ]


def test_a_model_that_fails_does_not_stop_the_others(tmp_path):
    (tmp_path / "models").write_text(
        "(1,0,0) (0,1,0)\n(9000,9000,9000) (-9001,0,0) (0,-9001,0) (0,0,-9001) (1,0,0) (0,1,0) (0,0,1)\n"
    )
    done = gpuwalks(
        "survey", "--models", tmp_path / "models", "-n", 150, "--budget", 0, "--db", tmp_path / "failing.db"
    )
    assert done.returncode == 1 and "failed" in done.stderr
    found = report(tmp_path / "failing.db")
    assert found["summary"]["d_finite"] == 1
    assert [(failure["failures"], "memory" in failure["error"]) for failure in found["failures"]] == [(3, True)]


def test_a_later_stage_does_not_hide_a_failure(tmp_path, monkeypatch):
    def run():
        choices = {"deepen": None, "budget": 60, "device": "cpu", "workers": 1, "scheduler": None}
        options = make_options(2, 1, None, 130, ["any"])
        summary = run_survey(tmp_path / "db", options, None, progress=lambda *_: None, **choices)
        return [summary[key] for key in ("failed", "proved", "complete")]

    with ThreadPoolExecutor(1) as in_this_process:
        monkeypatch.setattr("gpuwalks.surveys.workers.LocalWorkers.submit", in_this_process.submit)
        with monkeypatch.context() as faulty:
            faulty.setattr("gpuwalks.classify.proved", lambda *_: 1 / 0)
            assert run() == [1, 0, False]
        assert run() == [0, 1, True]


def test_filters(small):
    everything = report(small)["sequences"]
    chosen = report(small, "--verdict", "d-finite", "--steps", 3, "--dimension", 2)["sequences"]
    assert len(chosen) == 5  # Mishna's classification of three steps
    assert chosen == [
        e for e in everything if e["differential"] and len(e["model"]["steps"]) == 3 and e["effective_dimension"] == 2
    ]
    assert "01010001  1, 1, 3, 7, 17" in output("report", small, "--verdict", "algebraic")
