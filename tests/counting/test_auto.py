"""Where `--device auto` sends a count."""

import random
from itertools import islice
from types import SimpleNamespace

import pytest
from gpu_shim.stand_in import Machine

import gpuwalks
from gpuwalks.counting import auto
from gpuwalks.counting.backend import Job
from gpuwalks.counting.cuda import threads
from gpuwalks.counting.devices import pick_backend
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.models.space import unit_steps
from gpuwalks.modular import primes

MEASURED_RATE = auto.thread_rate
H100, SMALL_CARD = 3e12, 5e10  # bytes a second
FIVE_STEPS = "(-1,0,1) (0,-1,1) (0,1,-1) (1,0,1) (1,1,0)"


@pytest.fixture(autouse=True)
def known_cores(monkeypatch):
    monkeypatch.setattr(auto, "core_count", lambda: 256)
    monkeypatch.setattr(auto, "thread_rate", lambda threads: 1.4e10)


def chosen(model, terms, lanes, threads=2):
    jobs = [Job(gpuwalks.model(model), terms, p) for p in islice(primes(), lanes)]
    return pick_backend("auto", threads).choose(jobs).name


def test_small_work_does_not_even_open_the_card():
    with Machine().installed() as machine:
        assert gpuwalks.count("kreweras-3d", 60) == gpuwalks.count("kreweras-3d", 60, device="numpy")
        assert chosen("simple-3d", 400, 1) == "cpu"
    assert not machine.counts


def test_large_work_takes_the_card_unless_there_are_many_cores():
    with Machine().installed():
        assert chosen("simple-3d", 800, 64) == "0"
        assert chosen("simple-3d", 400, 64, threads=256) == "cpu"


@pytest.mark.parametrize("threads", [16, 22, 64])
def test_a_fast_card_beats_many_cores(threads):
    with Machine(bandwidth=H100).installed():
        assert chosen("simple-3d", 1000, 80, threads) == "0"
        assert chosen(FIVE_STEPS, 800, 1, threads) == "0"


def test_on_16_cores_400_exact_terms_open_the_card_if_dense_and_else_use_it_once_open():
    dense = random.Random(0).sample(unit_steps(3), 13)
    with Machine(bandwidth=H100).installed():
        assert chosen(FIVE_STEPS, 400, 30, threads=16) == "cpu"
        assert chosen(dense, 400, 48, threads=16) == "0"
        assert chosen(FIVE_STEPS, 400, 30, threads=16) == "0"


@pytest.mark.parametrize(("bandwidth", "expected"), [(H100, "0"), (SMALL_CARD, "cpu")])
def test_the_choice_follows_the_card_at_hand(bandwidth, expected):
    with Machine(bandwidth=bandwidth).installed():
        assert chosen(FIVE_STEPS, 800, 60, threads=8) == expected


@pytest.mark.parametrize(("rate", "expected"), [(1.4e10, "cpu"), (3e9, "0")])
def test_the_choice_follows_the_cores_at_hand(monkeypatch, rate, expected):
    monkeypatch.setattr(auto, "thread_rate", lambda threads: rate)
    with Machine(bandwidth=8e11).installed():
        pick_backend(0)
        assert chosen(FIVE_STEPS, 800, 60, threads=48) == expected


def test_the_rate_of_a_thread_is_its_work_over_the_time_of_all(monkeypatch):
    monkeypatch.setattr(auto, "time", SimpleNamespace(perf_counter=iter([0, 9, 10, 14]).__next__))
    plan = make_plan(gpuwalks.model(auto._TRIAL_STEPS), auto._TRIAL_TERMS)
    assert MEASURED_RATE.__wrapped__(3) == plan.all_additions / 4


@pytest.mark.parametrize(("model", "terms"), [("dyck", 1000), ("motzkin", 20_000), ("gessel", 1000), ("king", 400)])
def test_one_prime_in_1d_or_2d_stays_on_the_cpu_though_the_card_is_open(model, terms):
    with Machine().installed():
        pick_backend(0)
        assert chosen(model, terms, 1) == "cpu"


def test_many_middling_counts_open_the_card_in_the_end():
    with Machine().installed():
        names = [chosen("simple-3d", 500, 1, threads=1) for _ in range(60)]
    assert names[0] == "cpu" and names[-1] == "0"


@pytest.mark.parametrize(("machine", "warnings"), [({"error": 35}, 0), ({"capability": 70}, 1)])
def test_a_card_that_does_not_work_is_tried_once(caplog, machine, warnings):
    with Machine(**machine).installed():
        assert [chosen("simple-3d", 800, 64) for _ in range(2)] == ["cpu", "cpu"]
    assert caplog.text.count("counting on the CPU") == warnings


def test_what_does_not_fit_the_card_goes_to_the_cpu(monkeypatch):
    monkeypatch.setattr(auto, "cpu_seconds", lambda jobs, threads: 100)
    with Machine(memory=400_000).installed() as machine:
        assert gpuwalks.count("simple-3d", 150) == gpuwalks.count("simple-3d", 150, device="cpu")
    assert machine.counts["streams"] == 1


def test_a_card_that_fails_in_mid_count_is_given_up(monkeypatch, caplog):
    def fail(*batch):
        raise RuntimeError("the launch timed out")

    monkeypatch.setattr(auto, "cpu_seconds", lambda jobs, threads: 100)
    with Machine().installed():
        pick_backend(0)
        monkeypatch.setattr(threads, "count_batch", fail)
        for _ in range(2):
            assert gpuwalks.count("kreweras", 5) == [1, 1, 3, 7, 17]
    assert caplog.text.count("the launch timed out; counting on the CPU") == 1
