"""Every digit of an estimate, against closed forms, published values and dense eigenvalues."""

import random
from fractions import Fraction
from math import acos, atan, cos, exp, pi, sqrt

import numpy as np
import pytest
from flint import arb

import gpuwalks
from gpuwalks.asymptotics.digits import estimated_digits, shared_digits
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.reports.theory_phrases import estimate_rows
from gpuwalks.stages.estimate import estimate_walks

E, W, N, S = (1, 0), (-1, 0), (0, 1), (0, -1)
SIMPLE = [E, W, N, S]
CUBIC = [(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0), (0, 0, 1), (0, 0, -1)]


def estimate(steps, terms=240, seconds=600, **options):
    model = gpuwalks.model(steps, **options)
    return estimate_walks(model, lambda n: gpuwalks.count(model, n), terms, Deadline(seconds))


def places(digits, truth):
    """The number of places, all of which must be right; -1 for no digits."""
    if digits is None:
        return -1
    count = len(digits.partition(".")[2])
    assert abs(Fraction(digits) - Fraction(truth)) <= Fraction(1, 2 * 10**count) + Fraction(4e-16 * abs(truth))
    return count


def path(width):
    """The growth of steps +1 and -1 between 0 and `width`."""
    return 2 * cos(pi / (width + 2))


@pytest.mark.parametrize(
    ("steps", "options", "rho", "alpha"),
    [
        (SIMPLE, {"region": "x>=0,0<=y<=240"}, 2 + path(240), -0.5),
        (SIMPLE, {"region": "x>=0,0<=y<=240", "start": (900, 120), "end": "x=3"}, 2 + path(240), -1.5),
        (SIMPLE, {"region": "0<=y<=900", "end": "origin"}, 2 + path(900), -0.5),
        (SIMPLE, {"region": "x>=0,-100<=y-x<=100", "end": "origin"}, 2 * path(200), -1.5),
        (SIMPLE, {"region": "0<=x<=30,0<=y<=70"}, path(30) + path(70), 0),
        ([1, -1], {"region": "0<=x<=150", "end": "origin"}, path(150), 0),
        ([1] * 50 + [-1], {"region": "0<=x<=2000"}, sqrt(50) * path(2000), 0),
        ([3, -3], {"region": "0<=x<=301"}, path(100), 0),
        ([(1, -1), (-1, 1)], {"start": (200, 0)}, path(200), 0),
        ([E, W, W, N, S, S, S], {"region": "x>=0,0<=y<=900"}, sqrt(8) + sqrt(3) * path(900), -1.5),
        ([E, E, W, N, S], {"region": "x>=0,0<=y<=300"}, 3 + path(300), 0),
        ([E] * 1000 + [W] * 1001 + [N, S], {"region": "x>=0,0<=y<=9"}, 2 * sqrt(1001000) + path(9), -1.5),
        ([E] * 1001 + [W] * 1000 + [N, S], {"region": "x>=0,0<=y<=9"}, 2001 + path(9), 0),
        ([*SIMPLE, (-1, 500)], {"region": "x>=0,0<=y<=240"}, 2 + path(240), -0.5),
        ("gessel", {"region": "x>=0,0<=y<=160"}, 2 + path(160), -0.5),
        ([*CUBIC, (-1, 0, 0)], {"region": "x>=0,0<=y<=20,0<=z<=30"}, sqrt(8) + path(20) + path(30), -1.5),
        ([*CUBIC, (1, 0, 0)], {"region": "x>=0,y>=0,0<=z<=200"}, 5 + path(200), -0.5),
    ],
)
def test_a_bounded_direction_needs_no_terms(steps, options, rho, alpha):
    found = estimate(steps, **options)
    assert places(found["rho"], rho) >= 9 and places(found["alpha"], alpha) == 12 and found["terms"] == 0


@pytest.mark.parametrize("seed", range(12))
def test_strips_agree_with_dense_eigenvalues(seed):
    draw = random.Random(seed)
    steps = SIMPLE + [(draw.randint(-3, 2), draw.randint(-2, 2)) for _ in range(4)]
    width, end = draw.randint(3, 12), draw.choice(["any", "origin"])

    def root(tilt):
        return max(np.linalg.eigvals(sum(exp(tilt * x) * np.eye(width + 1, k=y) for x, y in steps)).real)

    low, high = (0 if end == "any" else -3), 3
    for _ in range(100):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (low, right) if root(left) < root(right) else (left, high)
    found = estimate(steps, region=f"x>=0,0<=y<={width}", end=end)
    assert abs(float(found["rho"]) - root(low)) < 1e-10
    assert float(found["alpha"]) == (-1.5 if end == "origin" or low > 1e-6 else 0)


@pytest.mark.parametrize(
    ("steps", "options", "rho", "alpha"),
    [
        ("W,S,NE,N", {}, 4, -0.5),
        ("W,S,SW,NE", {"end": "origin", "terms": 400}, 3.7996047535960717, -2.3188619243950761),
        ("NW,N,SE", {}, 3, -0.5),
        ([E, W, N, S, S, S, S], {}, 6, -2),
        ([E, W, N, S, S, S, S], {"region": "x>=0"}, 7, -0.5),
        ([W, (1, -1), (1, -1), N, S, S], {}, 5, -1 - pi / acos(sqrt(1 / 8)) / 2),  # level by chance: y = 2
        ([(2, 0), (-2, 0), (0, 3), (0, -3)], {"end": "y=0"}, 4, -2),
        (SIMPLE, {"region": "y>=0,y<=2x"}, 4, -pi / atan(2) / 2),
        (CUBIC, {"region": "x>=0,y>=0,0<=z<=2", "terms": 120}, 4 + path(2), -1),
        (CUBIC, {"terms": 120}, 6, -1.5),
        ([*CUBIC[:4], (1, 1, 0), (-1, -1, 1)], {"end": "origin", "terms": 400}, 4.729031537980932, -2.757465602),
    ],
)
def test_relaxed_walks_keep_their_digits(steps, options, rho, alpha):
    found = estimate(steps, **options)
    assert places(found["rho"], rho) >= 2
    assert places(found["alpha"], alpha) >= 1


@pytest.mark.parametrize(
    ("steps", "options", "rho"),
    [
        (SIMPLE, {"start": (150, 150)}, 4),
        (SIMPLE, {"start": (900, 0)}, 4),
        ([E] * 31 + [W, N, S] * 30, {"terms": 100}, 121),
        (CUBIC, {"region": "x>=0,y>=0,0<=z<=200"}, 4 + path(200)),
    ],
)
def test_alpha_waits_for_the_slowest_time_scale(steps, options, rho):
    found = estimate(steps, **options)
    assert places(found["rho"], rho) >= 0 and found["alpha"] is None
    assert "alpha would take about" in found["method"]


def test_walls_at_right_angles_give_alpha_in_any_number():
    steps = [tuple(sign * (i == k) for i in range(4)) for k in range(4) for sign in (1, -1)]
    assert places(estimate(steps, terms=60)["alpha"], -2) >= 1


def test_a_drift_below_rounding_is_not_taken_for_none():
    """At the minimum y = 2, and the long step gives a drift of 2^-200 away from the wall x = 0."""
    found = estimate([E, W, N, S, S, S, S, (1, -200)], terms=160)
    assert places(found["rho"], 6) >= 2 and found["alpha"] is None and "too small to tell" in found["method"]


@pytest.mark.parametrize(
    ("steps", "options", "reason"),
    [
        ([E, N, S, W, W, W], {"start": (900, 0)}, "confirm no digit of rho; that would take about"),
        ([0, 1, -3], {"region": "0<=x<=2"}, "cannot return"),
        ([E, W, S], {"start": (0, 500)}, "bounded number of times"),
        ([(1, 1), (1, 1), (1, -1), (-1, 1), (-1, -1)], {"end": (1, 0)}, "to the end"),
        ([E, W, (1, 2), (-1, -2), (-2, 1)], {"region": "y>=0,y<=x,x<=3y", "start": (0, 0)}, "no walk"),
        ([1, -1], {"region": "0<=x<=1000000"}, "limit of 20,000 states"),
        ("kreweras", {"region": "x>=0,y>=0,x+y<=150"}, "too wide"),
    ],
)
def test_a_failed_hypothesis_is_named(steps, options, reason):
    with pytest.raises(NotFound, match=reason):
        estimate(steps, **options)


def test_the_budget_decides_the_terms_without_a_clock():
    class Patient(Deadline):
        def check(self):
            pass

    model, asked = gpuwalks.model("W,S,NE,N"), []

    def exact(n):
        asked.append(n)
        return gpuwalks.count(model, n + 7 * len(asked))  # a cache may hold more

    first, second = (estimate_walks(model, exact, 750, Patient(0.2)) for _ in range(2))
    assert first == second and asked == [first["terms"]] * 2 and first["terms"] < 750
    with pytest.raises(NotFound, match="too few terms"):
        estimate_walks(model, exact, 750, Patient(1e-6))
    with pytest.raises(NotFound):
        estimate_walks(model, exact, 750, Deadline(0))


def test_a_count_that_does_not_fit_in_memory_is_a_reason():
    def refuse(n):
        raise gpuwalks.InputError("this count needs about 9 GB of memory")

    with pytest.raises(NotFound, match="9 GB"):
        estimate_walks(gpuwalks.model("W,S,NE,N"), refuse, 750, Deadline(60))


def test_digits_are_shared_by_the_whole_range():
    assert shared_digits(arb(1, 4e-5)) == "1.0000"
    assert shared_digits(arb(0, 1e-15)) == "0.000000000000"
    assert shared_digits(arb(-0.75, 1e-4), arb(-0.76)) == "-1"
    assert shared_digits(arb(1.5, 0.01), arb(2.25, 0.05)) is None
    assert shared_digits(arb(1), None) is None
    assert shared_digits(arb(1), arb("nan")) is None


def test_no_estimate_repeats_a_known_value_with_fewer_digits():
    growth = {"rho": "4", "rho_decimal": "4.000", "alpha": "-3/4", "alpha_decimal": "-0.7500"}
    found = {"rho": "4.0", "alpha": "-1", "terms": 99, "kappa": ["1e+1"]}  # as an earlier release stored it
    rows = [text for _, text in estimate_rows(gpuwalks.Result("no-equation", (1,), 1, growth=growth, estimate=found))]
    assert rows[0].startswith("rho agrees to 1 decimal place, alpha agrees to 0 decimal places;")
    assert rows[1] == "kappa = 1e+1 +/- 5"


@pytest.mark.parametrize(("ball", "digits"), [("12 +/- 2", None), ("7.1 +/- 0.2", None), ("12.25 +/- 0.2", "12")])
def test_a_kappa_has_two_digits_or_none(ball, digits):
    assert estimated_digits(arb(ball)) == digits


def test_the_errors_of_an_estimate_hold_the_true_values():
    found = estimate("N,S,E,W")
    assert abs(float(found["rho"]) - 4) <= float(found["rho_error"]) < 1e-3
    assert abs(float(found["alpha"]) + 1) <= float(found["alpha_error"]) < 0.1
