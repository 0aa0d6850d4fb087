"""The census against published counts, and against the code that takes one model at a time."""

import json
import random

import numpy as np
import pytest
from commands import gpuwalks, output

from gpuwalks import model
from gpuwalks.models.simplify import effective_dimension
from gpuwalks.models.space import unit_steps
from gpuwalks.models.walls import usable_steps
from gpuwalks.surveys.options import read_models
from gpuwalks.theory.census import census, needed_wall_counts
from gpuwalks.theory.group import walk_group


def test_the_quadrant(tmp_path):
    found = json.loads(output("census", "--dim", 2, "--json", "-o", tmp_path / "finite"))
    assert found["by_walls"]["2"] == 79 and sorted(e["order"] for e in found["finite"]) == [4] * 16 + [6] * 5 + [8] * 2
    assert sum(entry["orbit_sum_zero"] for entry in found["finite"]) == 4
    assert [list(map(list, steps)) for steps, _ in read_models(tmp_path / "finite")] == [
        entry["steps"] for entry in found["finite"]
    ]


def test_the_octant_up_to_six_steps():
    """Bostan, Bousquet-Mélou, Kauers and Melczer, arXiv:1409.3669."""
    found = census(3, 6)
    assert (found["by_walls"]["2"], found["by_walls"]["3"], len(found["finite"])) == (14_744, 20_804, 170)
    for entry in found["finite"][::7]:
        group = walk_group(model(entry["steps"]))
        assert (group.order, group.orbit_sum_zero) == (entry["order"], entry["orbit_sum_zero"])


@pytest.mark.long
def test_the_whole_octant():
    """Kauers and Wang, arXiv:1703.05057."""
    found = census(3, 26)
    assert (found["by_walls"]["2"], found["by_walls"]["3"], len(found["finite"])) == (165_962, 10_908_263, 2_430)
    assert sum(entry["hadamard"] for entry in found["finite"]) == 2_187


def test_the_walls_of_a_bit_mask():
    rng, steps = random.Random(0), unit_steps(3)
    models = [model(rng.sample(steps, rng.randint(1, 6))) for _ in range(500)]
    models = [walks for walks in models if usable_steps(walks) == walks.steps]
    masks = np.array([sum(1 << steps.index(step) for step in walks.steps) for walks in models])
    assert needed_wall_counts(masks, 3).tolist() == [effective_dimension(walks) for walks in models]


@pytest.mark.parametrize("options", [("--dim", 4), ("--dim", 2, "--max-steps", 0), ("--dim", 2, "--json", "-o", "-")])
def test_bad_options(options):
    done = gpuwalks("census", *options)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and not done.stdout
