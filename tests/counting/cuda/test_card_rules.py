"""Holes, unions, lengths and weights on a card, and their checkpoints between a card and the CPU."""

import pytest
from mixed_models import finite_model
from test_card_checkpoints import frequent_saves, relay  # noqa: F401
from walks import PRIME

import gpuwalks
from gpuwalks.counting.backend import Job
from gpuwalks.counting.cuda.gpu import CudaBackend
from gpuwalks.models.clock import clock_of


@pytest.mark.parametrize("block", range(2))
def test_random_mixed_models_agree_with_brute_force(card, block):
    for seed in range(500 + 30 * block, 530 + 30 * block):
        mixed = finite_model(seed, 6)
        walks = mixed.model()
        terms = 6 if walks.dimension < 3 else 4
        right = mixed.brute_force(terms, clock_of(walks, terms).most_steps + 4)
        assert gpuwalks.count(walks, terms, device=0) == [sum(ends.values()) for ends in right], walks
        assert gpuwalks.count(walks, terms, device=0, endpoints=True) == right, walks


def test_many_mixed_models_in_one_call(card):
    jobs = [Job(finite_model(seed, 16, (1, 2)).model(), 16, 2**31 if seed % 2 else PRIME) for seed in range(50)]
    for job, terms in CudaBackend([0]).residues(jobs):
        assert terms.tolist() == gpuwalks.count(job.model, 16, modulus=job.modulus, device="numpy"), job


def test_random_grids_go_back_and_forth(card, tmp_path):
    saves = 0
    for seed in range(24):
        walks = finite_model(seed, 45, (1, 2)).model()
        jobs = [Job(walks, 45, p) for p in (PRIME, 101)]
        found, lengths = relay(tmp_path / str(seed), jobs, [0, "cpu", 0] if seed % 2 else ["cpu", 0, "cpu"])
        saves += len(lengths)
        for job in jobs:
            assert found[job].tolist() == gpuwalks.count(walks, 45, modulus=job.modulus, device="numpy"), walks
    assert saves > 30


def test_holes_that_no_walk_meets_leave_a_plain_count(card):
    walks = gpuwalks.model("(0,0) (1,3)", start=(1, 0), avoid="(0,2) (0,3) (1,1)")
    assert gpuwalks.count(walks, 7, device=0) == [2**n for n in range(7)]
