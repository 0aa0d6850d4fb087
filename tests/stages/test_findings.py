"""From the findings of a stage to the fields of a result, and to the stages that a survey has left."""

import ast
from dataclasses import replace
from math import inf
from string import Formatter

import pytest
from walks import ROOT

import gpuwalks
from gpuwalks.budget import NotFound, OutOfTime
from gpuwalks.classify import amended, of_model
from gpuwalks.migration import due_stages, migrated
from gpuwalks.reports.causes import _WORDS
from gpuwalks.stages.findings import Incomplete, Note, ran_out
from gpuwalks.stages.nature import Nature
from gpuwalks.surveys import tasks

BY_THEOREM = "The series is algebraic by theorem, but its polynomial was not found."


@pytest.fixture(scope="module")
def simple():
    return gpuwalks.pipeline("simple", 100, budget=0)


def test_a_value_takes_the_place_of_a_cause_and_back(simple):
    solved = amended(simple, {"closed_form": "t"})
    assert (solved.closed_form, simple.missing.keys() - solved.missing.keys()) == ("t", {"closed_form"})
    lost = amended(solved, {"closed_form": NotFound("no luck")})
    assert (lost.closed_form, lost.missing["closed_form"]) == (None, "no luck")
    partly = amended(lost, {"closed_form": Incomplete("t", NotFound("short"))})
    assert (partly.closed_form, partly.missing["closed_form"], partly.notes) == ("t", "short", simple.notes)


def test_the_type_of_a_cause_decides_and_not_its_words():
    assert not ran_out({"proof": NotFound("the budget of 3 s ran out")})
    assert ran_out({"growth": Incomplete({}, OutOfTime("no more digits"))})


def test_each_note_in_the_source_has_words_for_its_facts():
    calls = [
        node
        for path in (ROOT / "gpuwalks" / "stages").glob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Note"
    ]
    given = [
        (topic.value, {keyword.arg for keyword in call.keywords})
        for call in calls
        for topic in (call.args[0], getattr(call.args[0], "body", None), getattr(call.args[0], "orelse", None))
        if isinstance(topic, ast.Constant)
    ]
    assert len(given) > 20
    for topic, facts in given:
        assert {name for _, name, _, _ in Formatter().parse(_WORDS[topic]) if name} == facts, topic


def test_a_theorem_settles_an_undecided_nature_and_keeps_the_other_notes(monkeypatch):
    undecided = Nature("undecided", "no polynomial", (Note("small prime"),))
    monkeypatch.setattr("gpuwalks.stages.equations.decide_nature", lambda *_: undecided)
    monkeypatch.setattr("gpuwalks.stages.evidence.thin_evidence", lambda _: [Note("few bad primes")])
    result = gpuwalks.pipeline("tandem", 100, budget=0, region="y>=0")
    assert (result.verdict, result.verdict_basis) == ("algebraic", "theorem")
    assert result.notes == (BY_THEOREM, _WORDS["few bad primes"])


def test_a_theorem_settles_a_result_that_was_stored_without_theory():
    result = gpuwalks.pipeline("tandem", 100, budget=0, region="y>=0")
    stored = replace(result, theory=None, verdict="undecided", algebraic=None, notes=("In any words.",))
    settled = of_model(stored, stored.model)
    assert (settled.verdict, settled.verdict_basis, settled.notes) == ("algebraic", "theorem", (BY_THEOREM,))


@pytest.mark.parametrize("stage", ["growth", "proof", "analyses"])
def test_a_stage_stays_due_only_if_it_ran_out(simple, stage):
    due = {"growth": 0.0, "proof": 0.0, "analyses": 0.0}
    short = tasks.advance(simple.to_dict(), due, stage, 1e-9)
    assert short.due == due | {stage: 1e-9}
    full = tasks.advance(*short, stage, 60)
    assert full.due.keys() == due.keys() - {stage}
    assert set(full.result["missing"].values()) == {"skipped"}


@pytest.mark.parametrize(
    ("stored", "had", "due"),
    [
        ({"missing": {}}, 0.0, {"theory": 0, "growth": 0, "proof": 0, "analyses": 0}),
        ({"missing": {"growth": "skipped"}, "verdict": "no-equation", "theory": {"series": None}}, 0.0, {"growth": 0}),
        ({"missing": {"growth": "no formula", "proof": "no method"}}, inf, {"theory": 0}),
        (
            {
                "growth": {"rho": "3"},
                "missing": {
                    "growth": "alpha has fewer than 16 digits, as the budget of 1e-05 s ran out",
                    "proof": "the telescoper is too large for the budget of 2.5 s",
                },
            },
            7.0,
            {"theory": 0, "growth": 1e-5, "proof": 2.5, "analyses": 7},
        ),
    ],
    ids=["untried", "skipped", "final", "ran out"],
)
def test_the_stages_that_an_earlier_survey_has_left(stored, had, due):
    assert due_stages(migrated({"verdict": "algebraic"} | stored), had) == due
