"""The terms that a card gives, against the NumPy back end."""

import random
from itertools import islice

import numpy as np
import pytest
from walks import PRIME, boxed_model, forced_plan, random_model

import gpuwalks
from gpuwalks.counting.backend import Job
from gpuwalks.counting.cuda import running
from gpuwalks.counting.cuda.dense import box
from gpuwalks.counting.cuda.gpu import CudaBackend
from gpuwalks.counting.numpy_backend import NumpyBackend
from gpuwalks.modular import primes


def require_right(jobs):
    found = dict(CudaBackend([0]).residues(jobs))
    for job, terms in NumpyBackend().residues(jobs):
        assert np.array_equal(found[job], terms), job


@pytest.mark.parametrize("block", range(4))
def test_random_models_agree_with_numpy(card, block):
    for seed in range(30 * block, 30 * block + 30):
        model = random_model(seed, (4, 5, 6) if seed % 10 == 0 else (1, 2, 3, 3))
        terms = {1: 40, 2: 22, 3: 13, 4: 7, 5: 6, 6: 5}[model.dimension] if seed % 9 else 1 + seed % 2
        assert gpuwalks.count(model, terms, device=0) == gpuwalks.count(model, terms, device="numpy"), model
        if seed % 3 == 0:
            on_card, plain = (gpuwalks.count(model, min(terms, 8), endpoints=True, device=d) for d in (0, "numpy"))
            assert on_card == plain, model


@pytest.mark.parametrize("block", range(2))
def test_random_boxes_over_several_legs(card, monkeypatch, block):
    backend = CudaBackend([0])
    monkeypatch.setattr(running, "PackedBatch", None)
    monkeypatch.setattr(box, "_BLOCK_WORDS", [2**17, 2**10][block])
    for seed in range(40 * block, 40 * block + 40):
        (model, terms), rng = boxed_model(seed), random.Random(seed)
        # Divisors of one modulus, so that one plain count judges them all.
        modulus = 2**5 * 3**4 * 5**2 * 7 * 11 * 13 * 17
        divisors = [modulus // d for d in range(1, 120) if modulus % d == 0] + [2, 3]
        jobs = [Job(model, terms, p) for p in rng.sample(divisors, rng.choice([1, 1, 2, 3, 8, 16, 27]))]
        [(_, plain)] = NumpyBackend().residues([Job(model, terms, modulus)])
        assert all(np.array_equal(found, plain % job.modulus) for job, found in backend.residues(jobs)), (model, terms)


def test_random_packed_rows_with_sinks_and_cuts(card, monkeypatch):
    monkeypatch.setattr(running, "make_plan", forced_plan)
    monkeypatch.setattr(running, "dense_plan", lambda *count: None)
    models = [random_model(seed, (4, 5) if seed % 10 == 0 else (2, 3, 3)) for seed in range(300, 400)]
    require_right([Job(model, 7 if model.dimension > 3 else 14, p) for model in models for p in (PRIME, 101)])


@pytest.mark.parametrize("region", [None, "0<=x<=6, y>=0"], ids=["box", "packed"])
@pytest.mark.parametrize("lanes", [1, 2, 3, 7, 20, 31, 37])
def test_many_primes_of_one_model(card, region, lanes):
    model = gpuwalks.model("gessel", region=region)
    jobs = [Job(model, 50, p) for p in [*islice(primes(), lanes), 2**30, 2**30 + 1, 2, 2**31][-lanes:]]
    exact = gpuwalks.count(model, 50, device="numpy")
    found = dict(CudaBackend([0]).residues(jobs))
    assert [found[job].tolist() for job in jobs] == [[term % job.modulus for term in exact] for job in jobs]


def test_many_models_on_one_prime(card):
    require_right([Job(random_model(seed), 12, 2**31 if seed % 2 else PRIME) for seed in range(200, 280)])


def test_many_copies_of_a_step_are_one_weight(card):
    model = gpuwalks.model([(1, 0)] * 900 + [(-1, 1)] * 77 + [(0, -1), (0, 0)])
    require_right([Job(model, 20, p) for p in (PRIME, 2**30 + 3)])


@pytest.mark.parametrize(
    ("steps", "terms"),
    [
        ([(-1000, -1, -1), (1000, 1, 10000), (0, -10000, 0), (-1000, 1, 5118)], 3),
        ([(8764, 3, 30), (0, -1, -1), (1, 1, -30), (10000, 3, 30), (4838, -3, 1)], 60),
    ],
    ids=["too-wide-in-one-order", "nearly-all-margin"],
)
def test_very_long_steps_go_to_packed_rows(card, monkeypatch, steps, terms):
    monkeypatch.setattr(running, "DenseBatch", None)
    assert gpuwalks.count(steps, terms, end="origin", device=0) == gpuwalks.count(steps, terms, end="origin")


def test_the_pipeline_uses_the_card(card):
    assert gpuwalks.pipeline("tandem", 60, device="0", budget=0).algebraic.order == 2
