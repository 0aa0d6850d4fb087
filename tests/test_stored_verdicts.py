"""Release 0.1.0 called every equation algebraic or transcendental. What it stored is read into today's verdicts."""

import json
import shutil

import pytest
from commands import output, report
from walks import ROOT

import gpuwalks

DATA = ROOT / "tests" / "data" / "release-0.1.0"


@pytest.mark.parametrize(
    ("name", "then", "now"),
    [
        ("undecided", "transcendental", "undecided"),  # a sum of two roots, so algebraic
        ("modular polynomial", "algebraic", "modular"),
        ("modular linear", "transcendental", "modular"),
        ("modular none", "no-equation", "no-equation"),
        ("transcendental", "transcendental", "transcendental"),
    ],
)
def test_a_result(name, then, now):
    data = json.loads((DATA / "results.json").read_text())[name]
    assert data["verdict"] == then
    result = gpuwalks.Result.from_dict(data)
    assert result.verdict == now
    assert {**data, "verdict": now}.items() <= result.to_dict().items()


def test_a_survey(tmp_path):
    """C(28n, 13n) is algebraic, and was stored as transcendental."""
    db = shutil.copy(DATA / "survey.db", tmp_path)

    def listed(verdict):
        return [(entry["terms"][1], entry["verdict"]) for entry in report(db, "--verdict", verdict)["sequences"]]

    assert listed("undecided") == [("37442160", "undecided")]
    assert listed("transcendental") == [("2", "transcendental")]
    assert listed("d-finite") == [("37442160", "undecided"), ("2", "transcendental")]
    page = output("report", db, "--format", "html")
    assert "2 D-finite, of which 0 algebraic and 1 undecided" in page and "<option>undecided</option>" in page
