import random
import threading
import time
from math import comb

import numpy as np
import pytest
from walks import PRIME, brute_force, forced_plan, published, random_model, shared_entries

import gpuwalks
from gpuwalks import _native, count, simd
from gpuwalks.counting.backend import require_memory
from gpuwalks.counting.count import count_terms
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.sizes import bits_bound
from gpuwalks.models.space import unit_steps

TERMS = {1: 30, 2: 18, 3: 11, 4: 7, 5: 6, 6: 5}


def test_every_oeis_walk():
    for entry in shared_entries("oeis-walks.jsonl"):
        terms = count(entry["steps"], entry["stride"] * len(entry["terms"]), end=entry["end"], device="cpu")
        assert list(map(str, terms[:: entry["stride"]])) == entry["terms"], entry["id"]


@pytest.mark.parametrize("device", ["cpu", "numpy"])
def test_every_wider_oeis_walk(device):
    for entry in shared_entries("oeis-wider.jsonl"):
        wanted = entry["terms"][: 9 if device == "numpy" and len(entry["start"]) > 3 else None]
        length = entry["first_length"] + entry["stride"] * (len(wanted) - 1) + 1
        options = {key: entry[key] for key in ("start", "end", "region")}
        terms = count(entry["steps"], length, device=device, **options)
        assert list(map(str, terms[entry["first_length"] :: entry["stride"]])) == wanted, entry["id"]


def test_first_terms_of_the_paper():
    for row in published().values():
        assert count(row["steps"], 8, device="cpu") == row["terms"]
    assert count("kreweras", 5, endpoints=True)[4] == {(4, 4): 1, (2, 3): 3, (3, 2): 3, (0, 2): 2, (1, 1): 6, (2, 0): 2}


@pytest.mark.parametrize("block", [0, *(pytest.param(k, marks=pytest.mark.long) for k in range(1, 6))])
def test_random_models_agree_with_brute_force(monkeypatch, block):
    for seed in range(60 * block, 60 * block + 60):
        model = random_model(seed, (4, 5, 6) if seed % 10 == 9 else (1, 2, 2, 3, 3, 3))
        terms = TERMS[model.dimension] if seed % 7 else 1 + seed % 3
        ends = brute_force(model, terms)
        totals = [sum(counts.values()) for counts in ends]
        assert count(model, terms, device="numpy") == totals, model
        assert count(model, terms, device="numpy", endpoints=True) == ends, model
        for variant in simd.SUPPORTED:
            monkeypatch.setenv("GPUWALKS_SIMD", variant)
            assert count(model, terms, device="cpu") == totals, model
            assert count(model, terms, device="cpu", modulus=251) == [total % 251 for total in totals], model
            assert count(model, terms, device="cpu", endpoints=True) == ends, model


@pytest.mark.parametrize("block", range(3))
def test_long_rows_and_threads_agree_with_numpy(monkeypatch, block):
    """Long enough for several vectors a row, trial runs of the axis order, and the pipeline of threads."""
    for seed in range(1000 + 10 * block, 1010 + 10 * block):
        model = random_model(seed, (2, 3))
        reach = max(1, *(abs(move) for step in model.steps for move in step))
        terms = (260 if model.dimension == 2 else 76 if "x>=0, y>=0" in model.region_text else 40) // reach
        modulus = (2**31, PRIME, 2**15, 2**15 + 1)[seed % 4]
        expected = count(model, terms, modulus=modulus, device="numpy")
        for variant in simd.SUPPORTED:
            monkeypatch.setenv("GPUWALKS_SIMD", variant)
            assert count(model, terms, modulus=modulus, device="cpu", threads=1 + seed % 3) == expected, model


@pytest.mark.parametrize("block", range(4))
def test_sinks_cuts_and_bundles_agree_with_numpy(block):
    for seed in range(150 * block, 150 * block + 150):
        rng = random.Random(seed)
        dense = gpuwalks.model(rng.sample(unit_steps(3), rng.randint(4, 26)), end=rng.choice([None, "origin", "x=0"]))
        model = random_model(seed, (4, 5) if seed % 10 == 9 else (1, 2, 3, 3)) if seed % 4 else dense
        terms, modulus = rng.randint(1, 2 * TERMS[model.dimension] - 4), rng.choice([PRIME, 32749, 2**31, 2])
        plan = forced_plan(model, terms, seed)
        walker = _native.Walker(
            plan.packed, [modulus], rng.choice(simd.SUPPORTED), plan.factors(modulus), plan.mirrored
        )
        walker.advance(terms, rng.choice([1, 2]), rng.choice([1, 3, 8]))
        assert walker.totals().tolist() == count(model, terms, modulus=modulus, device="numpy"), model


def test_a_cut_folds_below_the_reach_of_a_far_start():
    model = gpuwalks.model("(-2,1,1) (-1,-1,0) (0,-2,1) (0,1,1) (0,2,-2) (1,-1,0)", start=(0, 1, 30))
    for seed in range(12):
        walker = forced_plan(model, 18, seed).walker(PRIME)
        walker.advance(18, 1, 8)
        assert walker.totals().tolist() == count(model, 18, modulus=PRIME, device="numpy")


def test_long_counts_skip_cells_and_share_sums():
    """The simple walk is live where twice x + y + z is at most N: N^4 / 192 points, half of them on the lattice."""
    assert make_plan(gpuwalks.model("simple-3d"), 400).work()[2] < 1.3 * 400**4 / 384
    assert make_plan(gpuwalks.model(unit_steps(3)), 400).additions < 20


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_on_one_prime_give_a_known_product(threads):
    """With all 27 steps the three coordinates are independent Motzkin meanders."""
    steps = [(x, y, z) for x in (-1, 0, 1) for y in (-1, 0, 1) for z in (-1, 0, 1)]
    meanders = [sum(comb(n, k) * comb(k, k // 2) for k in range(n + 1)) for n in range(200)]
    assert count(steps, 200, modulus=PRIME, device="cpu", threads=threads) == [m**3 % PRIME for m in meanders]


def test_long_exact_counts_and_large_moduli():
    exact = [comb(n, n // 2) * comb(n + 1, (n + 1) // 2) for n in range(500)]
    assert count("simple", 500, device="cpu") == exact
    assert count("simple", 100, modulus=10**30) == [term % 10**30 for term in exact[:100]]


def test_the_bound_on_bits_holds_and_sees_a_drift():
    for seed in range(60):
        model = random_model(seed, (1, 2))
        assert max(count(model, 100, device="cpu")).bit_length() <= bits_bound(model, 100) + 1
    assert bits_bound(gpuwalks.model("SW,W,NW,S,NE"), 1000) < 1000 * 2.25  # five steps would give 2.32


def test_the_spare_prime_notices_a_wrong_residue():
    class Faulty(CpuBackend):
        def residues(self, jobs, watch):
            for job, terms in super().residues(jobs, watch):
                yield job, terms ^ np.uint32(job.modulus == PRIME)

    with pytest.raises(gpuwalks.GpuwalksError, match="spare prime"):
        count_terms(gpuwalks.model("king"), 50, None, Faulty())


@pytest.mark.parametrize("options", [{}, {"modulus": 7}, {"device": "numpy"}, {"endpoints": True}])
def test_a_count_too_large_is_refused(options, free_memory):
    free_memory(16e9)
    with pytest.raises(gpuwalks.InputError, match=r"needs about .* and .* is available"):
        count("simple-3d", 100_000, **{"device": "cpu", **options})


def test_a_refusal_does_not_give_one_size_twice():
    with pytest.raises(gpuwalks.InputError, match="needs just over 24 GB of memory and 24 GB is available"):
        require_memory(24.01e9, 24e9)


def test_long_steps_fit_or_are_refused_by_name(free_memory):
    steps = [(3000, 3000), (-2999, 0), (0, -3001), (1, 0), (0, 1)]
    assert count(steps, 4, device="cpu") == [sum(ends.values()) for ends in brute_force(gpuwalks.model(steps), 4)]
    for free, cause in ((16e9, "GB of memory"), (1e12, "planes of")):
        free_memory(free)
        with pytest.raises(gpuwalks.InputError, match=cause):
            count([(10_000, 10_000), (-9999, 0), (0, -9999), (1, 0), (0, 1)], 3, device="cpu")


def test_a_cancelled_count_leaves_clean_memory_for_the_next():
    model = gpuwalks.model(random.Random(1).sample(unit_steps(3), 15))
    expected = count("simple-3d", 90, modulus=PRIME, device="numpy")
    for length in (20, 60, 100):
        walker = forced_plan(model, 300).walker(PRIME)
        runner = threading.Thread(target=walker.advance, args=(300, 3, 2))
        runner.start()
        while walker.length < length and runner.is_alive():
            time.sleep(0.001)
        walker.cancel()
        runner.join()
        del walker, runner
        assert count("simple-3d", 90, modulus=PRIME, device="cpu") == expected
