"""Real walks to each part of a model, and proofs that there is none, against brute force."""

from itertools import combinations
from math import comb
from operator import add

import numpy as np
import pytest
from far_models import far_model
from mixed_models import finite_model
from walks import PRIME

import gpuwalks
from gpuwalks import model
from gpuwalks.models import effort
from gpuwalks.models.contacts import contacts, later_term
from gpuwalks.models.effort import Effort, Undecided
from gpuwalks.models.horizon import horizon
from gpuwalks.models.landmarks import joins, meeting_places
from gpuwalks.models.routes import Routes
from gpuwalks.sieves.match import first_failure

STEEP = "y>=30x or y<=x-2"


@pytest.mark.parametrize(
    ("steps", "options", "shortest"),
    [
        ("E,N", {"region": STEEP, "end": "x=100"}, 3100),
        ("E,N", {"region": [STEEP, "x<=100"]}, 99 * 31),
        ("E,N", {"region": ["y>=30x or y=0", "x<=100"]}, 99 * 31 - 31),
        ("E,N", {"region": "y>=30x or y=0", "end": "x=100"}, 99 * 31 - 31),
        ("E,N", {"region": STEEP, "end": "x=0 or x=50", "every": 2}, 775),
        ("E,N", {"region": STEEP, "end": "x=20", "length": "x+2y"}, 1220),
        ("E,N,S", {"region": "y>=0", "avoid": "x=1, y<=900", "end": "x=2,y=0"}, 1804),
        ("(1,0,0) (0,1,0) (0,0,1)", {"region": "y>=10x or y<=x-2, z>=10y or z<=y-2", "end": "x=9"}, 999),
    ],
)
def test_the_latest_contact_is_that_of_a_real_walk(steps, options, shortest):
    met = contacts(model(steps, **options))
    assert met.open_place is None
    assert shortest <= met.latest <= 1.1 * shortest


@pytest.mark.parametrize(
    ("steps", "options"),
    [
        ("E,N", {"region": STEEP, "end": "y=0, x=50"}),
        ("E,N", {"region": "y>=0, (x<=3 or x>=5 or y<=-1)", "end": "x=9"}),
        ("simple", {"region": "none", "avoid": "|x|+|y|=9", "end": "x=20"}),
        ("(2,-1) (-1,2)", {"region": "none", "avoid": "(2,-1) (-1,2)", "end": (20, 20)}),
        ("(1,0) (10,2) (10,-2)", {"region": "0<=y<=1", "end": "y=1"}),
    ],
    ids=["other piece", "wall of a union", "ring", "shut in", "no room"],
)
def test_an_end_out_of_reach_is_proved_so(steps, options):
    walks = model(steps, **options)
    assert not any(gpuwalks.count(walks, 60))
    result = gpuwalks.pipeline(walks, 400, budget=0)
    assert result.predict(500) == [0] * 500


def points_of_counted_walks(mixed, steps, most_steps):
    """Of those with at least one step."""
    every, layers = mixed.options["every"], [{mixed.options["start"]}]
    for _ in range(most_steps):
        landings = {tuple(map(add, point, step)) for point in layers[-1] for step in steps}
        layers.append({point for point in landings if mixed.inside(point) and not mixed.avoided(point)})
    passed, later = set(), set()
    for n, layer in reversed(list(enumerate(layers))):
        lengths = {point: mixed.length(point) if mixed.length else n for point in layer}
        counted = {point for point, k in lengths.items() if n and k >= 0 and k % every == 0 and mixed.finished(point)}
        later = counted | {point for point in layer if any(tuple(map(add, point, step)) in later for step in steps)}
        passed |= later
    return passed


def test_a_dead_end_is_proved_not_to_matter():
    assert contacts(model("-1,2,3", avoid=[(k,) for k in range(4, 200, 5)], end="origin")).open_place is None
    assert contacts(model("E,N,S", region="6x<=y+3 or (x<=3, y=0)", end="x=6")).open_place is None


@pytest.mark.parametrize("block", range(2))
@pytest.mark.long
def test_no_place_that_a_counted_walk_passes_is_proved_out_of_reach(block):
    excluded = 0
    for seed in range(40 * block, 40 * block + 40):
        mixed = finite_model(seed, 7, (1, 2))
        walks = mixed.model()
        passed = points_of_counted_walks(mixed, walks.steps, 8)
        try:
            routes = Routes.between_walls(walks, Effort()).narrowed()
            edges = list(meeting_places(walks))
            places = [*edges, *(one + other for one, other in combinations(edges, 2) if joins(one, [other]))]
            closed = [place for place in places if not routes.may_pass(place)]
        except Undecided:
            continue
        excluded += len(closed)
        assert not [p for p in passed for place in closed if all(wall.height(p) >= 0 for wall in place)], walks
    assert excluded > 20


@pytest.mark.parametrize("block", range(3))
def test_a_later_term_is_found_where_brute_force_has_one_and_only_there(block):
    decided = 0
    for seed in range(200 + 40 * block, 240 + 40 * block):
        walks = finite_model(seed, 12, (1, 2)).model()
        try:
            found = later_term(walks, 4)
        except Undecided:
            continue
        decided += 1
        terms = gpuwalks.count(walks, 12 if found is None else found + 1, device="numpy")
        assert not any(terms[4:]) if found is None else found >= 4 and terms[found], walks
    assert decided >= 37


def test_the_walks_that_a_union_delays_get_their_true_equation():
    result = gpuwalks.pipeline("E,N", region=STEEP, end="x=100", budget=0)
    ballot = [(n - 3099) * comb(n + 1, 100) // (n + 1) for n in range(3100, 3200)]
    assert result.predict(3200) == [0] * 3100 + ballot


def test_a_wall_behind_a_steep_edge_is_in_the_equation():
    walks = model("E,N", region=["y>=4x or y<=x-2", "x<=60"])
    predicted = [term % PRIME for term in gpuwalks.pipeline(walks, budget=0).predict(400)]
    assert predicted == gpuwalks.count(walks, 400, modulus=PRIME, device="numpy")


@pytest.mark.parametrize("end", ["x=20", "x=20 or (x=0, y=3)"], ids=["zero", "polynomial"])
def test_zeros_are_no_evidence(end):
    result = gpuwalks.pipeline("E,N", 100, region=STEEP, end=end, budget=0)
    assert result.verdict == "no-equation" and "fails at a(620)" in result.notes[0]


@pytest.mark.parametrize(("end", "cause"), [("x=7", "not proved"), ("x=0 or x=7", "no walk was found")])
def test_what_is_neither_met_nor_excluded_withholds_the_equation(monkeypatch, end, cause):
    monkeypatch.setattr(effort, "_MOST_WORK", 2000)
    result = gpuwalks.pipeline("E,N", 60, region="y>=29x or y<=x-2", end=end, budget=0)
    assert result.verdict == "no-equation" and "withheld" in result.notes[0] and cause in result.notes[0]


@pytest.mark.parametrize("block", range(4))
@pytest.mark.long
def test_equations_of_random_models_hold_on_ten_times_as_many_terms(block):
    found = 0
    for walks in map(far_model, range(40 * block, 40 * block + 40)):
        try:
            result = gpuwalks.pipeline(walks, 60, budget=0, threads=1)
        except gpuwalks.InputError as error:
            assert "would suggest a false equation" in str(error)
            continue
        if result.differential:
            found += 1
            terms = gpuwalks.count(walks, 10 * result.sieves["match"].evidence["checked"], modulus=PRIME, threads=1)
            assert first_failure(result.differential, result.recurrence, np.array(terms, np.uint32), PRIME) is None, (
                walks
            )
    assert found >= 10


@pytest.mark.parametrize("stop", [{"region": ["x<=40"]}, {"avoid": "x=41"}], ids=["wall", "hole"])
def test_a_wall_that_the_slowest_walks_meet_only_in_a_corner_of_three_edges(stop):
    """The lanes y = 0 and z = 0 meet every two edges early. The last walk ends at (40, 246, 1482)."""
    lanes = ["6x<=y<=6x+6 or y=0", "6y<=z<=6y+6 or z=0", *stop.get("region", [])]
    walks = model("(1,0,0) (0,1,0) (0,0,1)", region=lanes, avoid=stop.get("avoid"))
    assert 40 + 240 + 1440 - 60 <= contacts(walks).latest <= 40 + 246 + 1482
    result = gpuwalks.pipeline(walks, budget=0)
    assert result.verdict == "no-equation" or not any(result.predict(2000)[1769:])


@pytest.mark.parametrize(
    "options",
    [
        {"avoid": "y=0, x>=0", "end": "y=0"},
        {"avoid": "(0,0) (1,1) (2,2)", "region": "0<=x<=2, 0<=y<=2", "end": "x=y"},
    ],
)
def test_an_end_that_is_avoided_between_the_walls_gets_a_note(options, caplog):
    assert gpuwalks.count("simple", 5, **options) == [1, 0, 0, 0, 0]
    assert "the end is among the points to avoid" in caplog.text


def test_an_equation_that_only_the_slowest_walk_breaks():
    """Half of the walks with long steps end on each side of the strip, but the one walk without them does not."""
    steps, options = "(1,0) (10,1) (10,-1) (10,0)", {"region": "0<=y<=1", "end": (2400, 0)}
    result = gpuwalks.pipeline(steps, 1000, budget=0, **options)
    assert result.verdict == "no-equation" or result.predict(2401)[2400] == 1
    assert horizon(model(f"{steps} (0,0)", **options)) >= 2400  # with a step that stays, the lengths have no bound


@pytest.mark.parametrize(
    ("steps", "options"),
    [
        ("(±1,±1,±1)", {"region": "x>=y>=z>=x-4", "start": (4, 4, 3), "avoid": (1, 0, 2)}),
        ("(±1,±1,±1)", {"region": "x>=y>=z>=x-5", "end": "x=y=z", "avoid": (2, 2, 1)}),
    ],
    ids=["beyond the walls", "off the lattice"],
)
def test_a_hole_that_no_walk_can_enter_withholds_nothing(steps, options):
    walks = model(steps, **options)
    assert gpuwalks.pipeline(walks, budget=0).predict(40) == gpuwalks.count(walks, 40, device="numpy")
