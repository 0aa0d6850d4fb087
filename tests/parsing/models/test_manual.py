"""The tables of docs/models.md, run as they stand."""

import re
import shlex

import pytest
from walks import ROOT

from gpuwalks import InputError, model
from gpuwalks.cli import run
from gpuwalks.parsing.models.names import MODELS
from gpuwalks.parsing.models.places import read_region

MANUAL = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")


def rows(*headings):
    """The cells of the table under each heading."""
    for heading in headings:
        table = re.search(rf"^#+ {heading}\n[^#]*?^\| ---.*\n((?:\|.*\n)+)", MANUAL, re.M)[1]
        yield from (re.split(r" \| ", line[2:-2]) for line in table.splitlines())


def examples(cell):
    return [code.replace(r"\|", "|").replace("⏎", "\n") for code in re.findall("`([^`]+)`", cell) if code != "Dict"]


def spellings(*headings):
    return [(example, *examples(row[2])) for row in rows(*headings) for example in examples(row[1])]


def column(heading, number):
    return [example for row in rows(heading) for example in examples(row[number])]


@pytest.mark.parametrize(("wording", "arguments", "terms"), list(rows("From the OEIS's wordings")))
def test_wordings(wording, arguments, terms, capsys):
    assert run(["count", *shlex.split(arguments.strip("`")), "-n", "6", "--format", "list"]) == 0
    assert capsys.readouterr().out.strip() == terms, wording


@pytest.mark.parametrize(("text", "steps"), spellings("Steps", "Pasted steps", "Weights", "Step polynomials"))
def test_steps(text, steps, caplog):
    assert model(text) == model(steps)
    assert not caplog.messages


def test_named_models():
    named = dict(zip(*(column("Named models", k) + column("Named models", k + 2) for k in (0, 1))))
    assert {name: model(name) for name in MODELS} == {name: model(steps) for name, steps in named.items()}


@pytest.mark.parametrize(("text", "same"), spellings("Conditions"))
def test_conditions(text, same):
    assert read_region(text, 2) == read_region(same, 2)


@pytest.mark.parametrize("text", column("Refused steps", 0))
def test_refused_steps(text):
    with pytest.raises(InputError, match="^cannot read the step set") as refusal:
        model(text)
    assert "goes wrong" not in str(refusal.value)


@pytest.mark.parametrize("text", column("Refused conditions", 0))
def test_refused_conditions(text):
    with pytest.raises(InputError, match="which axes|comma may be missing|two groups"):
        read_region(text, 3)


def test_what_to_write_instead_reads_back():
    for walks in [*map(model, column("Refused steps", 2))]:
        assert model(walks.steps_text) == walks
    for text in column("Refused conditions", 2):
        walks = model("simple", region=text)
        assert model("simple", region=walks.region_text) == walks


@pytest.mark.parametrize("text", column("Steps with a note", 0))
def test_notes(text, caplog):
    assert model(text).dimension == 3
    assert len(caplog.messages) == 1
