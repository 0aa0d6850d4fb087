"""Hadamard models, counted from their parts, against the NumPy back end."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import pytest
from walks import PRIME

import gpuwalks
from gpuwalks.counting.hadamard import splits


def hadamard_model(seed):
    rng = random.Random(seed)

    def some(moves, least):
        heavy = [1, 1, 1, 2, 10**9, Fraction(2, 7)] if seed % 3 == 0 else [1]
        return {move: rng.choice(heavy) for move in rng.sample(moves, rng.randint(least, min(4, len(moves))))}

    plane = [move for move in product(range(-1, 2 + seed % 2), repeat=2) if any(move)]
    steps = {(x, 0, 0): weight for x, weight in some([-1, 0, 1], 0).items()}
    inner = some(plane, 3)
    for x, weight in some([-1, 0, 1], 1).items():
        steps |= {(x, *move): weight * other for move, other in inner.items()}
    if seed % 5 < 2:  # three steps in the plane, some of which carry one on the line
        line, steps = some([-2, -1, 0, 1], 2), {}
        for k, (move, weight) in enumerate(list(some(plane, 3).items())[:3]):
            carried = line if k <= seed % 5 else {0: 1}
            steps |= {(x, *move): weight * other for x, other in carried.items()}
    turn = seed % 3
    steps = {step[turn:] + step[:turn]: weight for step, weight in steps.items()}
    end = rng.choice([None, None, "origin", "x=1", "y=0, z=2", "z=40"])
    region = rng.choice([None, None, None, "x>=0, y>=0", "x>=-1, y>=0, z>=0", "0<=x<=3, y>=0, z>=0"])
    start = [rng.choice([0, 0, 1, 3]) for _ in range(3)]
    return gpuwalks.model(steps, start=start, end=end, region=region, every=rng.choice([1, 1, 1, 2]))


@pytest.fixture
def short_counts_too(monkeypatch):
    for name in ("_FEWEST_TICKS", "_LINE_COST", "_EXACT_LINE_COST", "_PLANE_COST"):
        monkeypatch.setattr(splits, name, 0)
    yield
    splits.split_of.cache_clear()


def test_random_models(short_counts_too):
    kinds = Counter()
    for seed in range(250):
        walks = hadamard_model(seed)
        terms = 16 // walks.every
        if split := splits.split_of(walks, terms):
            kinds[type(split)] += 1
            for modulus in (None, PRIME, 5, 1000, 10**30 + 1):
                right = gpuwalks.count(walks, terms, modulus=modulus, device="numpy")
                assert gpuwalks.count(walks, terms, modulus=modulus, device="cpu") == right, (walks, modulus)
    assert len(kinds) == 2 and min(kinds.values()) > 20


def test_the_inner_walk_has_the_checkpoint(short_counts_too, tmp_path):
    walks = gpuwalks.model("(1,0,0) (-1,1,1) (-1,-1,0) (-1,0,-1)")
    first = gpuwalks.count(walks, 90, device="cpu", checkpoint=tmp_path)
    saved = sorted((tmp_path / "inner").glob("prime-*.npz"))
    saved[0].unlink()
    assert len(saved) > 2 and gpuwalks.count(walks, 90, device="cpu", checkpoint=tmp_path) == first
    assert [term % PRIME for term in first] == gpuwalks.count(walks, 90, modulus=PRIME, device="numpy")


def test_a_split_is_taken_only_where_the_whole_grid_is_larger():
    strip, octant = gpuwalks.model("simple", region="0<=x<=5, y>=0"), gpuwalks.model("simple-3d")
    assert splits.split_of(strip, 3000) and not splits.quicker_split(strip, 3000, exact=True)
    assert splits.quicker_split(octant, 400, exact=True) and splits.quicker_split(octant, 1000, exact=False)
