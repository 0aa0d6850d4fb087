"""Which models get a proof, which must not, and how a result shows it."""

from dataclasses import replace

import pytest
from commands import output, report
from proof_cases import is_true, proved, sample
from walks import published, shared_entries

import gpuwalks
from gpuwalks.classify import Request, run_stages
from gpuwalks.reports.exports import export
from gpuwalks.reports.html.page import result_body
from gpuwalks.reports.phrases import headline


@pytest.mark.parametrize("part", [0, *(pytest.param(k, marks=pytest.mark.long) for k in range(1, 9))])
def test_the_published_telescopers(part):
    for row in shared_entries("telescopers.jsonl")[part::9]:
        result = proved(row["steps"], 400, end=row["end"])
        _, _, remainder = gpuwalks.DifferentialOperator(row["coefficients"]).right_divide(result.differential)
        assert result.proof["method"] == "orbit sum" and not remainder


@pytest.mark.long
def test_table_1_of_the_paper():
    assert all(proved(row["steps"], 400).proof for row in published().values() if row["table"] == 1)


@pytest.mark.parametrize(
    ("steps", "options"),
    [
        ("gessel", {}),
        ("E,N,SW,W,S,NE", {"end": "y=0"}),
        ("kreweras", {"start": (1, 1)}),
        ("simple", {"start": (20, 0)}),  # its recurrence is not minimal
        ("dyck", {"start": 60}),
        ("(1,1) (-1,-1)", {"end": (1, 0)}),  # no walk ends there
        ("SW,N,NE", {"region": "x>=0, 0<=y<=3"}),  # N is rare, and bounds x
        ("simple-3d", {"end": "origin", "terms": 120}),
        pytest.param("5*NE 2*W 3*S", {}, marks=pytest.mark.long),
        pytest.param("(1,0,0) (-1,0,0) (0,1,0) (0,-1,0) (1,1,0) (-1,-1,0) (0,0,1)", {}, marks=pytest.mark.long),
    ],
)
def test_further_models(steps, options):
    result = proved(steps, **{"terms": 400, **options})
    assert result.proof and "proof" not in result.missing and is_true(result.to_dict())


def test_no_proof_without_a_positive_part():
    """From here the orbit sum is not zero, and its positive part counts something else."""
    result = proved("gessel", 400, start=(0, 1))
    assert not result.proof and "positive part" in result.missing["proof"] and "conjectured" in headline(result)


@pytest.mark.parametrize("budget", [0, 1e-9])
def test_a_proof_obeys_the_budget(budget):
    result = gpuwalks.pipeline("simple", 100, budget=budget)
    assert not result.proof and result.missing["proof"] in ("skipped", "the budget of 1e-09 s ran out")


def test_a_false_guess_is_dropped():
    """Until the walks meet the far wall, they follow the equation of the half-plane."""
    near = gpuwalks.pipeline("simple", 100, region="y>=0", budget=0)
    result = run_stages(replace(near, model=gpuwalks.model("simple", start=(25, 0))), Request(60), ["proof"])
    assert result.verdict == "no-equation" and "fails on counted terms" in result.notes[0]


def test_each_report_shows_the_standing():
    result = gpuwalks.Result.from_dict(sample(7))
    assert headline(result) == "D-finite and transcendental (proved)" and "(proved)" in repr(result)
    assert headline(replace(result, minimal=None)) == "D-finite (proved); transcendental (conjectured)"
    for text in (result_body(result), export(result, "latex")):
        assert "part of (orbit sum)" in text and "not proved" not in text


def test_a_survey_stores_counts_and_filters_proofs(tmp_path):
    (tmp_path / "models").write_text("(-1,1,0) (0,-1,1) (0,0,-1) (1,0,0) # open\n(1,0,0) (-1,0,0) (0,0,1) # easy\n")
    command = ("survey", "--models", tmp_path / "models", "-n", 100, "--db", tmp_path / "db")
    assert "all conjectured" in output(*command, "--budget", 0) and "of 1 proved" in output(*command)
    for flag, label in (("--proved", "easy"), ("--unproved", "open")):
        assert [entry["labels"] for entry in report(tmp_path / "db", flag)["sequences"]] == [[label]]
    assert "1 proofs hold" in output("verify", "-", input=output("report", tmp_path / "db", "--format", "json"))
