"""Exact counts whose base of primes grows, against the NumPy back end."""

import random
from contextlib import suppress
from itertools import islice
from math import prod

import numpy as np
import pytest
from symmetric_models import symmetric_model
from walks import random_model

import gpuwalks
from gpuwalks import _native, simd
from gpuwalks.counting import cpu, growing
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.models.space import unit_steps
from gpuwalks.modular import primes


@pytest.fixture
def joins(monkeypatch):
    """Lets short counts grow, and lists the primes that got their cells from others."""
    for module, name in ((cpu, "_BRIEF"), (growing, "_FEWEST_CELLS"), (growing, "_FEWEST_PRIMES")):
        monkeypatch.setattr(module, name, 0)
    monkeypatch.setattr(growing, "_MOST_RATE", 100)
    join, found = growing.GrowingCount._join, []

    def listed(self, further):
        found.extend(further if any(self.grids.values()) else [])
        join(self, further)

    monkeypatch.setattr(growing.GrowingCount, "_join", listed)
    return found


@pytest.mark.parametrize("width", [1, 2])
def test_residues_of_planted_numbers(width):
    rng, moduli = random.Random(width), list(islice(primes(), 44))
    most = prod(moduli[:40]) // 4
    numbers = [0, 1, -1, most, -most, *(rng.randint(-most, most) >> rng.randrange(3) for _ in range(1500))]
    right = np.array([[number % p for number in numbers] for p in moduli], np.uint32)
    for variant in simd.SUPPORTED:
        arrays = [right[k : k + width].T.ravel() * np.uint32(k < 40) for k in range(0, 44, width)]
        places = [(array, lane) for array in arrays for lane in range(width)]
        _native.BaseExtension(moduli[:40], moduli[40:], variant).extend(places, width, 0, len(numbers))
        assert np.array_equal([array[lane::width] for array, lane in places], right)


def heavy_model(seed):
    """Large weights need many primes in few steps."""
    walks, terms = symmetric_model(seed, weighted=False) if seed % 2 else (random_model(seed, (3,)), 20)
    rng, common = random.Random(seed), random.Random(seed).choice([1, 50, 10**4])
    weights = {step: common * (1 if seed % 2 else rng.randint(1, 99)) for step in walks.steps}
    return gpuwalks.model(weights, start=walks.start, end=walks.fixed_end, region=walks.region_text), terms


def with_holes(seed):
    rng = random.Random(seed)
    weights = {step: rng.choice([1, 2, 500]) for step in rng.sample(unit_steps(2), 6)}
    region, end = rng.choice([None, "x>=0 or y>=0"]), rng.choice([None, "x=y or y=0"])
    return gpuwalks.model(weights, region=region, avoid=(2, 1), end=end, every=1 + seed % 3 // 2)


@pytest.mark.parametrize("kind", ["plain", "heavy", "holes"])
def test_random_models(joins, kind):
    grown = 0
    for seed in range(40):
        if kind == "plain":
            walks, terms = random_model(seed, (1,)), 200
        elif kind == "heavy":
            walks, terms = heavy_model(seed)
        else:
            walks, terms = with_holes(seed), 30
        joins.clear()
        found = gpuwalks.count(walks, terms, device="cpu", threads=1 + seed % 3 // 2)
        assert found == gpuwalks.count(walks, terms, device="numpy"), walks
        grown += bool(joins)
    assert grown >= 12


@pytest.mark.parametrize("end", ["any", "origin"])
def test_long_counts_with_sinks_cuts_and_two_primes_a_walker(joins, end):
    for steps in ("kreweras-3d", "(-1,0,1) (0,-1,1) (0,1,-1) (1,0,1) (1,1,0) (0,0,-1)"):
        found = gpuwalks.count(steps, 150, end=end, device="cpu", threads=1)
        assert joins and [term % 1009 for term in found] == gpuwalks.count(steps, 150, end=end, modulus=1009)


def test_the_spare_prime_catches_a_base_that_is_too_small(joins, monkeypatch):
    monkeypatch.setattr(growing, "_MARGIN", -25)
    with pytest.raises(gpuwalks.GpuwalksError, match="spare prime"):
        gpuwalks.count("king", 200, device="cpu")


def test_without_room_the_other_primes_start_afresh(joins, monkeypatch):
    right = gpuwalks.count("gessel", 300, device="cpu")
    all_joins = len(joins)
    monkeypatch.setattr(growing, "_PEAK", 0.01)
    monkeypatch.setattr(growing, "_MOST_BYTES", 1e5)
    assert gpuwalks.count("gessel", 300, device="cpu") == right and 0 < len(joins) - all_joins < all_joins


@pytest.mark.parametrize("model", ["kreweras-3d", "gessel"])
@pytest.mark.parametrize("saves", [1, 7, 12, 19])
def test_it_resumes_wherever_a_save_was_cut_short(joins, monkeypatch, tmp_path, model, saves):
    right, save, saved = gpuwalks.count(model, 170, device="cpu"), Checkpoint.save_grid, []

    def save_then_stop(self, modulus, *parts):
        save(self, modulus, *parts)
        saved.append(modulus)
        if len(saved) == saves:
            raise OSError

    monkeypatch.setenv("GPUWALKS_CHECKPOINT_SECONDS", "0")
    monkeypatch.setattr(Checkpoint, "save_grid", save_then_stop)
    with suppress(OSError):
        gpuwalks.count(model, 170, device="cpu", threads=1, checkpoint=tmp_path)
    assert len(saved) == saves
    joins.clear()
    assert gpuwalks.count(model, 170, device="cpu", checkpoint=tmp_path) == right
    assert joins or saves == 1
    assert not list(tmp_path.glob("grid-*"))
