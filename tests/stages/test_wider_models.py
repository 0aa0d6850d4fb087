"""The pipeline on regions that are not convex, other ends and lengths, and weights."""

import json
from fractions import Fraction
from math import comb, log2

import pytest
import sympy
from walks import PRIME

from gpuwalks import InputError, Result, count, model, pipeline
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.models.horizon import horizon
from gpuwalks.proofs.checker.refusal import Refused
from gpuwalks.proofs.checker.verify import verify
from gpuwalks.reports.formulas import text
from gpuwalks.reports.html.page import result_page
from gpuwalks.stages.growth import growth_of
from gpuwalks.theory.nature.decide import theory_of

THREE_QUADRANTS = "x>=0 or y>=0"


@pytest.mark.parametrize(
    ("steps", "options", "verdict", "rho", "alpha"),
    [
        ("simple", {"region": "none", "avoid": "y=0, x<=0"}, "algebraic", "4", "-1/4"),
        ("simple", {"region": THREE_QUADRANTS}, "transcendental", "4", "-1/3"),
        ("E,N,NE", {"end": "x=y", "length": "x"}, "algebraic", "2*sqrt(2) + 3", "-1/2"),
        ("E,N", {"avoid": "x<=y"}, "algebraic", "2", "-1/2"),
        ("simple", {"end": "x=0 or y=0"}, "transcendental", "4", "-2"),
    ],
)
def test_equations_without_a_method(steps, options, verdict, rho, alpha):
    result = pipeline(steps, 300, **options)
    assert (result.verdict, result.asymptotics["rho"], result.asymptotics["alpha"]) == (verdict, rho, alpha)
    assert result.predict(50) == count(steps, 50, device="numpy", **options)
    assert result.proof is None and result.theory["series"] is None
    assert Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result
    assert "End points" in result_page(result, "title")


@pytest.mark.parametrize(
    ("steps", "options", "rho"),
    [
        ("gessel", {"end": "origin", "every": 2}, 16),
        ("E,N", {"region": "2y<=x", "end": "2y=x", "every": 3}, "27/4"),
        ("1/3*(1,1) 1/3*(-1,0) 1/3*(0,-1)", {}, 1),
        ("1/3*(1) 2/3*(-1)", {"end": "origin", "every": 2}, "8/9"),
        ("10^9*(1) (0) (-1)", {}, 10**9 + 2),
        ("simple", {"region": "none", "end": "x=y"}, 4),
        ({1: PRIME, -1: 1}, {"end": "origin", "every": 2}, 4 * PRIME),
        ({1: Fraction(1, PRIME), -1: Fraction(PRIME - 1, PRIME)}, {"region": "none"}, 1),
        ({1: 1, 2: PRIME - 1}, {}, PRIME),
    ],
)
def test_theory_and_proofs_follow(steps, options, rho):
    result = pipeline(steps, 200, **options)
    assert result.predict(30) == count(steps, 30, device="numpy", **options)
    assert result.growth["rho"] == result.asymptotics["rho"] == str(rho) and result.theory["series"]
    data = result.to_dict()
    assert "differential" in verify(data)
    size = len(data["model"]["steps"])
    for spoiled in ({"every": result.model.every + 1}, {"weights": ["7/5"] * size}, {"avoid": "x=9"}, {"length": "x"}):
        with pytest.raises(Refused):
            verify({**data, "model": {**data["model"], **spoiled}})


def test_a_subsequence_that_skips_walks_is_guessed_but_not_proved():
    result = pipeline("dyck", 100, every=2)
    assert result.predict(20) == [comb(2 * n, n) for n in range(20)]
    assert result.proof is None and "multiples of 2" in result.missing["proof"]
    assert (result.theory["series"], result.growth["rho"]) == ("algebraic", "4")


def test_no_nature_is_claimed_for_a_class_without_walks():
    steps = "2*(1,1) (1,-1) (-1,1) (-1,-1)"
    assert theory_of(model(steps, end="1,1"))["series"] == "not-d-finite"
    assert theory_of(model(steps, end="1,1", every=2))["series"] != "not-d-finite"
    assert theory_of(model(steps, end="1,1", every=3))["series"] == "not-d-finite"


@pytest.mark.parametrize(
    ("steps", "options", "first_change"),
    [
        ("dyck", {"avoid": 300}, 300),
        ("-1,2", {"region": "none", "avoid": 500, "end": "origin"}, 750),
        ("E,N", {"avoid": (200, 200)}, 400),
        ("simple", {"region": "none", "start": (0, 1), "avoid": "y=0, |x|<=150"}, 152),
        ("dyck", {"end": "x=0 or x=333"}, 333),
        ("E,N,NE", {"end": "x=y", "length": "x", "avoid": (400, 3)}, 400),
        ("1,700", {"length": "x"}, 700),
        ("150,151", {"length": "x", "every": 150}, 151),
        ("E,N", {"length": "3000x+3001y", "every": 3000}, 3001),
        ("(120,1) (120,-1) (121,0)", {"end": "y=0", "length": "x", "every": 120}, 121),
        ("-99,100", {"end": "origin", "every": 7}, 199),
    ],
)
def test_a_far_hole_is_a_far_wall(steps, options, first_change):
    assert horizon(model(steps, **options)) >= first_change
    try:
        result = pipeline(steps, 100, budget=0, **options)
    except InputError as error:
        assert "would suggest a false equation" in str(error)
    else:
        assert result.verdict == "no-equation"


def test_growth_round_a_wedge():
    """Known values: -1/3 and -5/3 for the simple walk, and -7/4 for the excursions of Kreweras' steps."""
    cases = [("simple", "any", "-1/3"), ("simple", "origin", "-5/3"), ("kreweras", "origin", "-7/4")]
    for steps, end, alpha in cases:
        growth, _ = growth_of(model(steps, region=THREE_QUADRANTS, end=end), Deadline())
        assert (text(growth["alpha"]), growth["status"]) == (alpha, "theorem")
    with pytest.raises(NotFound, match="no drift"):  # rho is 9, and not the minimum 8
        growth_of(model("E, N, 4*W, 4*S", region=THREE_QUADRANTS), Deadline())


def test_an_irrational_exponent_round_a_wedge():
    walks = model("W,S,E,N,NE", region=THREE_QUADRANTS, end="origin")
    growth, _ = growth_of(walks, Deadline())
    terms, rho = count(walks, 241), Fraction(growth["rho_decimal"])
    early, late = (log2(terms[2 * n] / rho**n / terms[n]) for n in (60, 120))
    assert (
        abs(2 * late - early - float(growth["alpha_decimal"])) < 0.005
    )  # the error in 1/n cancels; in the quadrant alpha is -2.76
    assert abs(sympy.sympify(text(growth["alpha"])).n(30) - sympy.Float(growth["alpha_decimal"])) < 1e-25
    assert theory_of(walks)["series"] == "not-d-finite"


def test_weights_that_agree_modulo_a_prime_have_no_finite_group():
    for prime in (2**61 - 1, PRIME):
        weights = {(1, 0): 1, (-1, 0): 1, (0, 1): 1, (0, -1): 1, (1, 1): prime}
        result = pipeline(weights, 120, budget=0)
        assert (result.verdict, result.group.order) == ("no-equation", None)
