"""Growth from the steps alone, with no fit to hide a wrong digit."""

from math import acos, cos, pi, sqrt

import pytest
from flint import arb

from gpuwalks import model
from gpuwalks.budget import Deadline, NotCovered, PastLimit
from gpuwalks.theory.laws import Cone, NotchedPlane, Strip, law_of


@pytest.mark.parametrize(
    ("steps", "options", "kind", "rho", "alpha"),
    [
        ("simple", {}, Cone, 4, -1),
        ("kreweras", {}, Cone, 3, -3 / 4),
        ("gessel", {"end": "origin"}, Cone, 4, -7 / 3),
        ([1, 1, -1], {}, Cone, 3, 0),
        ([1, -1, -1], {}, Cone, sqrt(8), -3 / 2),
        ("simple", {"region": "x>=0,0<=y<=3"}, Strip, 2 + 2 * cos(pi / 5), -1 / 2),
        ("simple-3d", {"region": "y>=0,y<=x,0<=z<=2"}, Strip, 4 + sqrt(2), -2),
        ("2*W,2*S,2*E,2*N,NE,SW", {"region": "x>=0 or y>=0"}, NotchedPlane, 10, -pi / (2 * pi - acos(-1 / 3)) / 2),
    ],
)
def test_balls_hold_the_known_growth(steps, options, kind, rho, alpha):
    law = law_of(model(steps, **options), Deadline())
    assert type(law) is kind
    for ball, truth in ((law.walk.rho, rho), (law.rho, rho), (next(law.alphas()), alpha)):
        assert ball.overlaps(arb(truth, 1e-15))
        assert ball.rad() < 1e-9


def test_a_far_start_needs_more_terms_up_to_the_limit():
    laws = [law_of(model([1, -1], start=(height,)), Deadline()) for height in (10, 20, 1000)]
    assert [law.terms_needed(most=5000) for law in laws] == [400, 1600, 5000]


@pytest.mark.parametrize(
    ("steps", "region", "cause"), [([0, 1, -3], "0<=x<=2", NotCovered), ([1, -1], "0<=x<=1000000", PastLimit)]
)
def test_a_failed_hypothesis_is_told_from_a_limit(steps, region, cause):
    with pytest.raises(cause):
        _ = law_of(model(steps, region=region), Deadline()).rho
