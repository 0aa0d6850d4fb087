"""Holes, unions, ties, lengths, `every` and weights, against brute force and published terms."""

import random
import re
from fractions import Fraction
from math import comb

import pytest
from mixed_models import finite_model, mixed_model
from walks import PRIME, forced_plan, shared_entries

from gpuwalks import InputError, _native, count, model, simd
from gpuwalks.cli import run
from gpuwalks.counting.backend import Job
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.models.clock import clock_of

FEW = {1: 14, 2: 7, 3: 4, 4: 3}


@pytest.mark.parametrize("device", ["cpu", "numpy"])
def test_the_oeis_entries(device, capsys):
    for entry in shared_entries("oeis-regions.jsonl"):
        options = ["-n", str(len(entry["terms"])), "--format", "list", "--device", device]
        assert run(["count", *entry["args"], *options]) == 0
        assert capsys.readouterr() == (", ".join(entry["terms"]) + "\n", ""), entry["id"]


@pytest.mark.parametrize("block", range(3))
def test_random_models_agree_with_brute_force(block):
    for seed in range(40 * block, 40 * block + 40):
        mixed = finite_model(seed, 7, (4,) if seed % 20 == 0 else (1, 2, 2, 2, 3))
        walks = mixed.model()
        terms = min(7, FEW[walks.dimension])
        right = mixed.brute_force(terms, clock_of(walks, terms).most_steps + 4)
        for device in ("cpu", "numpy"):
            assert count(walks, terms, device=device) == [sum(ends.values()) for ends in right], walks
            assert count(walks, terms, device=device, endpoints=True) == right, walks


def test_all_vector_kernels_with_forced_shortcuts():
    for seed in range(120):
        rng, terms = random.Random(seed), 24 if seed % 3 else 9
        walks = finite_model(seed, terms, (1, 2, 2) if seed % 3 else (3,)).model()
        modulus = rng.choice([PRIME, 2**31, 32749, 2**15, 5, 2**30 + 1])
        plan = forced_plan(walks, terms, seed)
        walker = _native.Walker(
            plan.packed, [modulus], rng.choice(simd.SUPPORTED), plan.factors(modulus), plan.mirrored
        )
        walker.advance(plan.terms, rng.choice([1, 3]), rng.choice([1, 8]))
        found = Job(walks, terms, modulus).picked(walker.totals(), walker.tallies())
        assert found.tolist() == count(walks, terms, modulus=modulus, device="numpy"), walks


@pytest.mark.parametrize("variant", simd.SUPPORTED)
def test_the_largest_sums_of_products(variant, monkeypatch):
    """Weights of either sign that are as large as a factor gets, on nine steps and on cells near the modulus."""
    monkeypatch.setenv("GPUWALKS_SIMD", variant)
    for half in (PRIME // 2, PRIME // 2 + 1):
        weight = half * pow(2**32, -1, PRIME) % PRIME
        steps = dict.fromkeys(range(-4, 5), weight)
        plain = count(list(steps), 60, modulus=PRIME)
        assert count(steps, 60, modulus=PRIME) == [term * weight**n % PRIME for n, term in enumerate(plain)]


def test_a_term_that_is_called_infinite_grows_without_end():
    refused = 0
    for seed in range(400):
        mixed = mixed_model(seed, (1, 2))
        try:
            clock_of(mixed.model(), 6)
        except InputError as error:
            index = int(re.match(r"a\((\d+)\) is infinite", str(error))[1])
            mixed.weights, refused = dict.fromkeys(mixed.weights, 1), refused + 1
            fewer, more = (sum(mixed.brute_force(6, most)[index].values()) for most in (9, 18))
            assert fewer < more, mixed.model()
    assert refused > 20


@pytest.mark.parametrize(
    ("steps", "options", "message"),
    [
        ("E,N", {}, "a(0) is infinite: a walk can repeat the loop (0,1), which leaves x"),
        ("E,N,S", {"end": "y=0"}, "the loop (0,-1) (0,1),"),
        ("(1,0) (0,2) (0,-3)", {"region": "0<=y<=4"}, "the loop 2*(0,-3) 3*(0,2),"),
        ("E,N", {"region": "y<=0 or x>=3"}, "a(3) is infinite"),
    ],
)
def test_the_loop_is_shown(steps, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        count(steps, 9, length="x", **options)


def test_a_loop_that_no_search_reaches_is_only_suspected():
    with pytest.raises(InputError, match=r"a term may be infinite.*\(0,1\)"):
        count("E,N", 9, length="x", region="none", start=(-(10**7), 0))


def test_loops_without_room_leave_the_terms_finite():
    """The heights form the path 0, 2 and the path 1, 3, 0, 2."""
    assert count("(1,0) (0,2) (0,-3)", 5, region="0<=y<=3", length="x") == [2, 3, 4, 5, 6]
    assert count("E,N", 6, avoid="y=x+1", length="x") == [comb(2 * n + 2, n + 1) // (n + 2) for n in range(6)]
    band = {"avoid": "y=x+1 or y=x+2", "length": "x", "modulus": 7}
    assert count("(1,0) (0,1) (0,2)", 900, **band) == count(
        "(1,0) (0,1) (0,2)", 900, region="y<=x", length="x", modulus=7
    )
    assert count("E,N", 3, region="y<=0 or x>=3", length="x") == [1, 1, 1]


def test_a_hole_that_bounds_the_walks_is_kept():
    """Only the hole stops the fifth step north, so it must not be left out as beyond the longest walk."""
    assert count("N,NE", 7, start=(1, 0), avoid="3x=y-2", length="x+y") == [0, 1, 1, 2, 3, 5, 7]


def test_free_walks_take_no_grid():
    steps = [tuple(sign * (i == k) for i in range(6)) for k in range(6) for sign in (1, -1)]
    for device in ("cpu", "numpy"):
        assert count(steps, 5000, region="none", every=3, device=device)[-1] == 12 ** (3 * 4999)
    assert count("x/3 + 1/(4x)", 3, region="none") == [1, Fraction(7, 12), Fraction(49, 144)]


def test_a_length_takes_one_axis_less():
    assert make_plan(model("E,N,NE", end="x=y", length="x"), 1000).cells < 10_000
    assert count("E,N,NE", 400, end="x=y", length="x")[-1] == sum(comb(399, k) ** 2 * 2**k for k in range(400))


def test_a_line_between_two_walls_takes_no_third_axis():
    walks = model("W,S,E,N,NE", end="x=2y")
    assert sum(slots > 1 for slots in make_plan(walks, 100).slots) == 2
    assert count(walks, 100) == count(walks, 100, device="numpy")


def test_a_union_of_boxes_takes_the_room_of_a_box():
    cross = model("king", region="(|x|<=1, |y|<=4) or (|x|<=4, |y|<=1)")
    assert make_plan(cross, 10**5).cells <= 81
    assert count(cross, 60) == count(cross, 60, device="numpy")


def test_numbers_of_18_digits():
    far = 10**18 - 9
    options = {"start": (far, -far), "region": f"99x+98y>={far} or x<={far - 2}", "end": f"x=-y or y={1 - far}"}
    near = {"region": "99x+98y>=0 or x<=-2", "end": "x=-y or y=1"}
    assert count("king", 8, **options) == count("king", 8, device="numpy", **options) == count("king", 8, **near)
    steep = {"region": f"{far}x>={far - 1}y or y<=1"}
    assert count("king", 14, **steep) == count("king", 14, device="numpy", **steep)


def test_fractions_modulo_a_number():
    exact = count("1/3*(1,1) 2/3*(-1,0)", 30)
    for modulus in (10, 2**31, 10**40):
        right = [term.numerator * pow(term.denominator, -1, modulus) % modulus for term in exact]
        assert count("1/3*(1,1) 2/3*(-1,0)", 30, modulus=modulus) == right
    with pytest.raises(InputError, match="shares the factor 3"):
        count("1/3*(1,1) 2/3*(-1,0)", 30, modulus=10**40 - 1)
    assert count({1: Fraction(1, PRIME), -1: PRIME}, 5, end="origin") == [1, 0, 1, 0, 2]


@pytest.mark.parametrize(
    ("steps", "options", "cause"),
    [
        ("diagonal", {"end": "x=y+1"}, "no sum of steps"),
        ("E,N", {"end": "x+y=-3", "region": "none"}, "do not lead there"),
        ("simple", {"end": "1,1", "avoid": "x=y"}, "points to avoid"),
        ("simple", {"end": "1,0", "every": 2}, "multiple of 2"),
        ("simple", {"end": "5,5", "avoid": "|x-5|+|y-5|=1"}, "no walk of these lengths"),
    ],
)
def test_an_end_that_no_walk_reaches(steps, options, cause, caplog):
    assert count(steps, 14, **options) == [0] * 14
    assert len(caplog.messages) == 1 and cause in caplog.text
