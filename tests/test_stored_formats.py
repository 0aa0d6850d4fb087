"""Files as each format's first release wrote them. They are never regenerated: every later release must open them."""

import json
import shutil

import pytest
from commands import output, report
from walks import PRIME, ROOT

import gpuwalks
from gpuwalks.counting.checkpoint import Checkpoint


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "data" / "format-1", tmp_path / "stored")


def test_a_result(stored):
    data = json.loads((stored / "result.json").read_text())
    result = gpuwalks.Result.from_dict(data)
    assert result.predict(40) == gpuwalks.count("simple", 40)
    data["asymptotics"] |= {"zero_to_digits": None, "standing": "follows"}
    assert data.items() <= result.to_dict().items()


def test_a_survey(stored):
    written, before = (stored / "survey.db").read_bytes(), report(stored / "survey.db")
    assert (stored / "survey.db").read_bytes() == written
    output("survey", "--dim", 2, "--max-steps", 2, "-n", 150, "--db", stored / "survey.db")
    after = report(stored / "survey.db")
    assert after["summary"] == {**before["summary"], "proved_d_finite": 3, "without_theory": 0, "proved": 3}
    assert (before["summary"]["step_sets"], before["summary"]["without_theory"]) == (8 + 28, 3)
    for old, new in zip(before["sequences"], after["sequences"], strict=True):
        assert {key for key in old if old[key] != new[key]} == {"theory", "growth", "proof"}
    assert [entry["terms"][5] for entry in before["sequences"]] == ["1", "10", "32"]
    gained = [(entry["theory"]["series"], entry["growth"]["alpha"]) for entry in after["sequences"]]
    assert gained == [("rational", "0"), ("algebraic", "-1/2"), ("rational", "0")]


@pytest.mark.parametrize("style", ["table", "csv", "latex", "html"])
def test_a_survey_without_theory_is_reported(stored, style):
    assert "1, 1, 2, 3, 6, 10" in output("report", stored / "survey.db", "--format", style, "--nature", "unknown")


def test_a_checkpoint(stored):
    checkpoint = Checkpoint(stored / "checkpoint", gpuwalks.model("kreweras"), 420)
    assert checkpoint.load_prime(2**31 - 1) is not None and checkpoint.load_grid(2147483629)
    assert gpuwalks.count("kreweras", 420, device="cpu", checkpoint=checkpoint.folder) == gpuwalks.count(
        "kreweras", 420
    )


def test_a_checkpoint_with_sinks(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "data" / "format-2" / "checkpoint", tmp_path / "checkpoint")
    assert Checkpoint(folder, gpuwalks.model("kreweras-3d"), 300).load_grid(PRIME)
    resumed = gpuwalks.count("kreweras-3d", 300, modulus=PRIME, device="cpu", checkpoint=folder)
    assert resumed == gpuwalks.count("kreweras-3d", 300, modulus=PRIME, device="cpu")
