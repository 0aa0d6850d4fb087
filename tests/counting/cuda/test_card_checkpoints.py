"""Running grids go from a card to a checkpoint, and on to a card or the CPU."""

import random
from contextlib import suppress
from itertools import islice

import numpy as np
import pytest
from gpu_shim.stand_in import Machine
from symmetric_models import symmetric_model
from walks import PRIME, boxed_model, random_model

import gpuwalks
from gpuwalks.counting import cpu
from gpuwalks.counting.backend import Job, Watch
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.cuda import running
from gpuwalks.counting.cuda.dense import snapshots, widening
from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.devices import pick_backend
from gpuwalks.modular import primes


class Stopped(OSError):
    pass


class Interrupting(Checkpoint):
    """Saves at every chance, and stops the count after so many grids."""

    def __init__(self, folder, job, saves):
        super().__init__(folder, job.model, job.terms)
        self.seconds, self.saves, self.lengths = 0, saves, []

    def save_grid(self, modulus, plan, totals, *grid):
        super().save_grid(modulus, plan, totals, *grid)
        self.lengths.append(len(totals) - 1)
        if len(self.lengths) == self.saves:
            raise Stopped


def relay(folder, jobs, devices):
    """Each device but the last goes on until its first save. Gives the terms, and the length of each first save."""
    lengths = []
    for device in devices[:-1]:
        checkpoint = Interrupting(folder, jobs[0], saves=len(jobs) if device == 0 else 1)
        with suppress(Stopped):
            list(pick_backend(device, 1).residues(jobs, Watch(checkpoint=checkpoint)))
        lengths += checkpoint.lengths[:1]
    checkpoint = Checkpoint(folder, jobs[0].model, jobs[0].terms)
    return dict(pick_backend(devices[-1], 1).residues(jobs, Watch(checkpoint=checkpoint))), lengths


@pytest.fixture(autouse=True)
def frequent_saves(monkeypatch):
    monkeypatch.setattr(cpu, "_BRIEF", 0)
    monkeypatch.setattr(cpu, "_BLOCKS_A_LEG", 1)
    monkeypatch.setattr(running, "_GRAPHS_AHEAD", 1)
    monkeypatch.setattr(snapshots, "_SLAB_WORDS", 2000)


@pytest.mark.parametrize("kind", ["box", "packed"])
@pytest.mark.long
def test_random_counts_resume_on_either_device(card, tmp_path, kind):
    resumed = 0
    for seed in range(36):
        rng = random.Random(seed)
        model, terms = boxed_model(1000 + seed) if kind == "box" else (random_model(seed, (1, 2, 2)), 60)
        jobs = [Job(model, terms, p) for p in [*islice(primes(), rng.choice([0, 2, 15])), 32749]]
        devices = rng.choice([(0, 0), (0, "cpu"), ("cpu", 0), (0, "cpu", 0), (0, 0, "cpu")])
        found, lengths = relay(tmp_path / str(seed), jobs, devices)
        resumed += bool(lengths)
        for job, plain in pick_backend("numpy").residues(jobs[-2:]):
            assert np.array_equal(found[job], plain), (model, terms, devices)
    assert resumed >= 24


@pytest.mark.parametrize(
    ("model", "lengths"),
    [
        (gpuwalks.model("simple-3d"), [16, 32, 40, 56]),
        (gpuwalks.model("king", region="0<=x<=9, y>=0"), [15, 31, 39, 55]),
    ],
    ids=["box", "packed"],
)
def test_each_device_goes_on_where_the_last_stopped(card, tmp_path, model, lengths):
    job = Job(model, 90, PRIME)
    found, reached = relay(tmp_path, [job], (0, 0, "cpu", 0, 0))
    assert reached == lengths and found[job].tolist() == gpuwalks.count(model, 90, modulus=PRIME, device="cpu")


def test_a_smaller_card_resumes_in_several_batches(tmp_path):
    jobs = [Job(gpuwalks.model("king"), 170, p) for p in islice(primes(), 16)]
    with Machine().installed(), pytest.raises(Stopped):
        list(pick_backend(0).residues(jobs, Watch(checkpoint=Interrupting(tmp_path, jobs[0], saves=21))))
    with Machine(memory=400_000).installed():
        found, _ = relay(tmp_path, jobs, [0])
    assert all(np.array_equal(found[job], terms) for job, terms in pick_backend("cpu").residues(jobs))


def test_symmetric_models_are_mirrored_and_resume_on_either_device(card, tmp_path):
    mirrored = 0
    for seed in range(70):
        (model, terms), rng = symmetric_model(seed, weighted=False), random.Random(seed)
        if (plan := dense_plan(model, terms)) and plan.mirrored:
            mirrored += 1
            jobs = [Job(model, terms, p) for p in [*islice(primes(), rng.choice([0, 0, 2, 15])), 32749]]
            found, _ = relay(tmp_path / str(seed), jobs, rng.choice([(0,), (0, 0), (0, "cpu"), ("cpu", 0)]))
            for job, plain in pick_backend("numpy").residues(jobs[-1:]):
                assert np.array_equal(found[job], plain), (model, terms)
    assert mirrored >= 25


@pytest.mark.parametrize("devices", [(0,), (0, 0), (0, "cpu")])
def test_lanes_are_added_as_the_numbers_grow(card, tmp_path, monkeypatch, devices):
    monkeypatch.setattr(widening, "_FEWEST_CELLS", 0)
    monkeypatch.setattr(widening, "_LEAST_SHARE", 0)
    widen, widened = widening.WideningBatch._widen, []
    monkeypatch.setattr(widening.WideningBatch, "_widen", lambda *given: widened.append(widen(*given)))
    cases = [boxed_model(seed) for seed in range(14)] + [
        (gpuwalks.model("king"), 200),
        (gpuwalks.model("simple-3d"), 50),
    ]
    for k, (model, terms) in enumerate(cases):
        jobs = [Job(model, terms, p) for p in islice(primes(), (27, 16, 13)[k % 3])]
        found, _ = relay(tmp_path / str(k), jobs, devices)
        for job, plain in pick_backend("numpy").residues([jobs[0], jobs[9], jobs[-1]]):
            assert np.array_equal(found[job], plain), (model, terms)
    assert len(widened) >= 8
