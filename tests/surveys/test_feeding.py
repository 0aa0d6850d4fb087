"""One process counts on each card, and the other workers guess."""

import os
import time
from concurrent.futures import Future
from contextlib import closing

import pytest
from clusters import Cluster
from commands import gpuwalks, output, report, wait_until
from gpu_shim.stand_in import Machine
from walks import ROOT

from gpuwalks import count, model
from gpuwalks.surveys import tasks
from gpuwalks.surveys.cluster import DaskWorkers
from gpuwalks.surveys.feeding import CountedAhead
from gpuwalks.surveys.options import make_options
from gpuwalks.surveys.workers import Feeder, cause_of

OPTIONS = make_options(2, 8, None, 130, ["any"])
SURVEY = ("survey", "--dim", 2, "--max-steps", 3, "-n", 130, "--budget", 0)


def test_terms_from_a_card_give_the_same_results():
    batch = [model(name).steps for name in ("simple", "W,S,NE,N", "tandem")]
    with Machine().installed():
        counted = tasks.count_ahead(OPTIONS, batch, 130, 0)
    results = [tasks.classify(OPTIONS, steps, 130, "cpu", terms) for steps, terms in zip(batch, counted)]
    assert [result["verdict"] for result, _ in results] == ["transcendental", "no-equation", "algebraic"]
    assert results == [tasks.classify(OPTIONS, steps, 130, "cpu") for steps in batch]


def test_a_model_that_does_not_fit_the_card_is_left_to_the_cpu():
    batch = [model(steps).steps for steps in ("(90,0) (0,90) (-1,-1) (-89,0) (0,-89)", "tandem")]
    with Machine(memory=400_000).installed():
        large, small = tasks.count_ahead(OPTIONS, batch, 130, 0)
    assert large is None and small.tolist() == count("tandem", 130, modulus=32749)


def test_with_auto_the_feeder_leaves_small_models_to_the_workers():
    with Machine().installed():
        assert tasks.count_ahead(OPTIONS, [model("king").steps], 130, "auto") == [None]


def ahead(answer, patient, items=40):
    """`answer` settles a feeder's future, or leaves it to the first look at the scheduler."""
    pending = []

    def submit(task, options, batch, terms, device):
        pending.append((Future(), batch))
        answer(*pending[-1])
        return pending[-1][0]

    def check():
        future, batch = pending[-1]
        future.set_result(batch)

    models = ((k, f"model {k}") for k in range(items))
    return dict(CountedAhead(models, OPTIONS, 130, [Feeder("GPU 0", 0, submit)], patient, check))


def test_a_card_that_is_asked_for_counts_every_model():
    assert ahead(lambda *task: None, patient=True, items=20) == {k: (f"model {k}",) * 2 for k in range(20)}


def test_with_auto_no_worker_waits_while_models_are_left():
    found = ahead(lambda *task: None, patient=False)
    assert [k for k, (_, terms) in found.items() if terms is None] == list(range(16, 40)) and len(found) == 40


def test_a_failed_feeder_loses_no_model(caplog):
    found = ahead(lambda future, batch: future.set_exception(RuntimeError("it fell off the bus")), patient=True)
    assert found == {k: (f"model {k}", None) for k in range(40)} and caplog.text.count("fell off the bus") == 1


@pytest.fixture
def with_cards(tmp_path):
    helpers, traces = ROOT / "tests" / "helpers", tmp_path / "traces"
    traces.mkdir()
    path = os.pathsep.join(map(str, [helpers / "gpu_shim" / "as_cupy", helpers]))
    return os.environ | {"PYTHONPATH": path, "GPUWALKS_TEST_TRACES": str(traces)}


def opened(tmp_path):
    """A card's number for each process that has used it."""
    return sorted(path.name.split("-")[0] for path in (tmp_path / "traces").iterdir())


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    db = tmp_path_factory.mktemp("cpu") / "cpu.db"
    output(*SURVEY, "--db", db, "--device", "cpu")
    return report(db)


@pytest.mark.long
def test_one_local_process_for_each_card(tmp_path, with_cards, expected):
    done = gpuwalks(*SURVEY, "--db", tmp_path / "gpu.db", "--device", "0,1", "--workers", 3, env=with_cards)
    assert (done.returncode, done.stderr) == (0, "")
    assert opened(tmp_path) == ["0", "1"] and report(tmp_path / "gpu.db") == expected
    refused = gpuwalks(*SURVEY, "--db", tmp_path / "none.db", "--device", "2", env=with_cards)
    assert refused.returncode == 2 and refused.stderr.count("\n") == 1 and not (tmp_path / "none.db").exists()


@pytest.mark.long
def test_one_dask_worker_for_each_card(tmp_path, with_cards, expected):
    with Cluster(tmp_path, with_cards) as cluster:
        for _ in range(3):
            cluster.worker()
        output(*SURVEY, "--db", tmp_path / "gpu.db", "--device", "0", "--scheduler", cluster.address)
    assert opened(tmp_path) == ["0"] and report(tmp_path / "gpu.db") == expected


@pytest.mark.long
def test_dask_keeps_counts_and_guesses_apart_and_notices_a_lost_feeder(tmp_path, with_cards):
    with Cluster(tmp_path, with_cards) as cluster:
        processes = {worker.pid: worker for worker in (cluster.worker() for _ in range(3))}
        with closing(DaskWorkers(cluster.address, "0,1")) as pool:
            wait_until(lambda: pool.capacity() == 6)
            feeders = pool.feeders()
            feeding = [feeder.submit(os.getpid).result(100) for feeder in feeders]
            assert len({*feeding, pool.submit(os.getpid).result(100)}) == 3
            processes[feeding[0]].kill()
            lost = feeders[0].submit(time.sleep, 100)
            wait_until(lambda: pool.capacity() and lost.done())
            assert cause_of(lost.exception()) == "its worker died"
