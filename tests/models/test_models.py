"""Models from their plainest forms, the walls that they need, and the families that surveys go through."""

import random
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest

from gpuwalks import InputError, model
from gpuwalks.models import families
from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.simplify import effective_dimension
from gpuwalks.models.space import unit_steps
from gpuwalks.models.walls import usable_steps
from gpuwalks.parsing.models.build import model_from_dict


@pytest.mark.parametrize(
    "form",
    [
        "{(-1, 0), (0, -1), (1, 1)}", "[[-1,0],[0,-1],[1,1]]", "{{-1,0},{0,-1},{1,1}}", "(−1,0) (0,−1) (+1,1)",
        "[-1,0],[0,-1],[1,1]", "W,S,NE", "{w, s, ne}", "← ↓ ↗", "←↓↗", "Kreweras", "01010001",
        {(1, 1), (0, -1), (-1, 0)}, np.array([[-1, 0], [0, -1], [1, 1]]),
    ],
)  # fmt: skip
def test_forms_of_kreweras(form):
    assert model(form).steps == ((-1, 0), (0, -1), (1, 1))


def test_bits_in_3d_colours_and_one_dimension():
    assert model("00001000001010000000000001") == model("(-1,0,0) (0,-1,0) (0,0,-1) (1,1,1)")
    assert model("N,N,S").steps == ((0, -1), (0, 1), (0, 1))
    assert model("{-1, 0, 2}") == model("-1,0,2") == model([-1, 0, 2]) == model("[[-1],[0],[2]]")
    assert model("(1,1)").steps == ((1, 1),)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"steps": "(1,0) (1,1,1)"}, "mix dimensions"), ({"steps": "{}"}, "empty"), ({"steps": ""}, "empty"),
        ({"steps": "(1,0"}, "cannot read"), ({"steps": "(1.5,0)"}, "cannot read"), ({"steps": "(1,,0)"}, "cannot read"),
        ({"steps": "__import__('os')"}, "cannot read"), ({"steps": "0101"}, "8 or 26"),
        ({"steps": [(0.5, 1)]}, "whole"),
        ({"steps": [(1,) * 7]}, "1 to 6"), ({"steps": "(" * 5000}, "cannot read"), ({"start": "-1,0"}, "outside"),
        ({"start": "1"}, "1 coordinates"), ({"end": "z=0"}, "no axis"), ({"end": "x=-1"}, "outside"),
        ({"end": "x=0,x=1"}, "two different"), ({"end": "axis"}, "cannot read"), ({"region": "x*y>=0"}, "not linear"),
        ({"region": "x=0"}, "cannot read"), ({"region": "x>=0.5"}, "outside"), ({"region": "1>=0"}, "any axis"),
        ({"region": "x>=1 2"}, "at '2'"), ({"region": "x>0"}, "outside"),
    ],
)  # fmt: skip
def test_bad_models(options, cause):
    with pytest.raises(InputError, match=cause):
        model(**options)


def test_regions_and_ends():
    wedge = model("simple", region="0 ≤ x and 2*y < 2x + 1", end={"y": 2}, start=(3, 1))
    assert (wedge.region_text, wedge.fixed_end) == ("x>=0, x-y>=0", (None, 2))
    assert model_from_dict(wedge.to_dict()) == wedge
    assert model("simple", region="y>=0; x>=0", end="x=y=0") == model("simple", end="origin")


def test_inequalities_have_a_solution_or_a_farkas_certificate():
    rng = random.Random(1)
    for _ in range(300):
        rows = [[rng.randint(-2, 2) for _ in range(3)] for _ in range(5)]
        bounds = [rng.randint(-2, 2) for _ in rows]
        x = solve_inequalities(rows, bounds)
        dual = solve_inequalities([*([-v for v in column] for column in zip(*rows)), bounds], [0, 0, 0, -1])
        assert (x is None) != (dual is None)
        assert x is None or all(sum(map(Fraction.__mul__, x, row)) <= b for row, b in zip(rows, bounds))


@pytest.mark.parametrize(
    ("steps", "walls"), [("NE,N", 0), ("NW,NE,N", 1), ("NE,SW,E", 1), ("gessel", 2), ("kreweras-3d", 3)]
)
def test_effective_dimension(steps, walls):
    assert effective_dimension(model(steps)) == walls


@pytest.mark.parametrize(("end", "most"), [((None, None), 8), ((0, None), 8), ((None,) * 3, 3), ((0, None, None), 3)])
def test_families_against_plain_enumeration(end, most):
    size = len(end)
    orders = [order for order in permutations(range(size)) if tuple(end[k] for k in order) == end]

    def canonical(steps):
        return min(tuple(sorted(tuple(step[k] for k in order) for step in steps)) for order in orders)

    subsets = (steps for count in range(1, most + 1) for steps in combinations(unit_steps(size), count))
    found = [pair for chunk in families.chunks(size, most) for pair in families.representatives(chunk, most, end)]
    assert {canonical(steps): count for steps, count in found} == Counter(
        canonical(usable_steps(model(s))) for s in subsets
    )
