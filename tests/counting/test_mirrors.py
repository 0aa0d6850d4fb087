"""Symmetric models, counted on half of their cells, against the NumPy back end."""

import random
from itertools import permutations

import numpy as np
import pytest
from symmetric_models import symmetric_model
from walks import PRIME

import gpuwalks
from gpuwalks import _native, simd
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.packing import pack
from gpuwalks.counting.planning.plan import allow_sinks, make_plan, misses_end


def mirrored_plans(walks, terms):
    frame = frame_of(walks, terms)
    if len(frame.axes) < 3 or any(misses_end(axis, terms - 1) for axis in frame.axes):
        return []
    sinks = allow_sinks(frame.axes)
    plans = (pack(axes, frame.step_count, terms, True, sinks, frame.rules) for axes in permutations(frame.axes))
    return [plan for plan in plans if plan.mirrored]


@pytest.mark.parametrize("block", range(3))
def test_random_models_also_from_a_snapshot(block):
    mirrored = 0
    for seed in range(100 * block, 100 * block + 100):
        (walks, terms), rng = symmetric_model(seed), random.Random(seed)
        if not (plans := mirrored_plans(walks, terms)):
            continue
        mirrored += 1
        plan, modulus = rng.choice(plans), rng.choice([PRIME, 32749, 2**31])
        right = gpuwalks.count(walks, terms, modulus=modulus, device="numpy")
        walker = plan.walker(modulus)
        walker.advance(rng.randrange(terms), rng.choice([1, 2]), rng.choice([1, 3, 8]))
        for may_mirror in (True, False):
            other = _native.Walker(
                plan.packed, [modulus], rng.choice(simd.SUPPORTED), plan.factors(modulus), may_mirror
            )
            other.restore(walker.totals()[: walker.length + 1], *walker.snapshot(), np.zeros(0, np.uint32))
            other.advance(terms, rng.choice([1, 3]), rng.choice([1, 8]))
            assert other.totals().tolist() == right, walks
    assert mirrored > 50


def test_the_planner_finds_the_mirror_only_where_all_is_symmetric():
    steps = "(-1,0,-1) (0,1,0) (1,0,0) (0,0,1) (0,-1,0) (1,1,1)"
    assert make_plan(gpuwalks.model(steps), 200).mirrored
    for options in ({"start": (1, 0, 0)}, {"end": "x=0"}, {"avoid": (2, 1, 1)}):
        assert not make_plan(gpuwalks.model(steps, **options), 200).mirrored
    assert not make_plan(gpuwalks.model(steps.replace("(1,0,0)", f"{PRIME + 1}*(1,0,0)")), 200).mirrored


@pytest.mark.parametrize("name", ["simple-3d", "kreweras-3d"])
def test_the_planner_finds_the_mirror_that_a_start_or_an_end_leaves(name):
    for option, point in (("end", (0, 0, 1)), ("end", (3, 3, 0)), ("start", (2, 2, 5)), ("start", (5, 5, 60))):
        for turned in set(permutations(point)):
            assert make_plan(gpuwalks.model(name, **{option: turned}), 300).mirrored
