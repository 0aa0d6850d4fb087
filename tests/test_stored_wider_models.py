"""A checkpoint and a survey of models with options, as their formats' first release wrote them."""

import shutil

from commands import report
from walks import PRIME, ROOT

import gpuwalks
from gpuwalks.counting.checkpoint import Checkpoint

DATA = ROOT / "tests" / "data"


def test_a_checkpoint_with_rules(tmp_path):
    folder = shutil.copytree(DATA / "format-3" / "checkpoint", tmp_path / "checkpoint")
    walks = gpuwalks.model("1000*E, 1/3*N, NE", avoid=(2, 1), end="x=y or y=0", length="x")
    assert Checkpoint(folder, walks, 60).load_grid(PRIME)
    resumed = gpuwalks.count(walks, 60, modulus=PRIME, device="cpu", checkpoint=folder)
    assert resumed == gpuwalks.count(walks, 60, modulus=PRIME, device="numpy")


def test_a_survey_with_options(tmp_path):
    sequences = report(shutil.copy(DATA / "format-2" / "survey.db", tmp_path))["sequences"]
    assert sorted(entry["terms"][3] for entry in sequences) == ["5/27", "54", "63"]
