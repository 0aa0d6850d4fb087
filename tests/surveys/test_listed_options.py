"""Lists whose models have weights and options."""

import pytest
from commands import gpuwalks, output, report

from gpuwalks import InputError, Result, count, model
from gpuwalks.parsing.model_lists import as_line
from gpuwalks.parsing.models.build import TypedOptions
from gpuwalks.surveys.options import read_models

LINES = """
kreweras
simple --region "x>=0 or y>=0"   # three quadrants
E,N,NE --end x=y --length=x
"simple --region none --avoid ""y=0, x<=0\"\"",,
1/3*(1,1) 2/3*(-1,0) --start 1,0 --every 2
"""
MODELS = [
    model("kreweras"),
    model("simple", region="x>=0 or y>=0"),
    model("E,N,NE", end="x=y", length="x"),
    model("simple", region="none", avoid="y=0, x<=0"),
    model("1/3*(1,1) 2/3*(-1,0)", start=(1, 0), every=2),
]


def test_each_line_has_its_own_options(tmp_path):
    (tmp_path / "list").write_text(LINES)
    command = ("survey", "--models", tmp_path / "list", "-n", 200, "--budget", 5, "--db", tmp_path / "db")
    assert output(*command) == output(*command)
    entries = report(tmp_path / "db")["sequences"]
    results = {result.model: result for result in map(Result.from_dict, entries)}
    assert set(results) == set(MODELS)
    assert all(result.predict(30) == count(walks, 30, device="numpy") for walks, result in results.items())
    for style in ("table", "csv", "html", "latex"):
        assert "region" in output("report", tmp_path / "db", "--format", style)
    assert "other options" in gpuwalks(*command, "--avoid", "9,9").stderr


def test_the_options_of_the_command_hold_for_all(tmp_path):
    (tmp_path / "list").write_text("simple\nking --end x=1\n")
    listed = read_models(tmp_path / "list", TypedOptions(region=["none"], end=["y=-1"], every=2))
    assert [walks for walks, _ in listed] == [
        model("simple", region="none", end="y=-1", every=2),
        model("king", region="none", end="1,-1", every=2),
    ]
    assert "--models" in gpuwalks("survey", "--dim", 2, "--every", 2, "--db", tmp_path / "db").stderr


def test_a_model_is_written_as_it_is_read(tmp_path):
    (tmp_path / "list").write_text("\n".join(map(as_line, MODELS[1:])))
    assert [walks for walks, _ in read_models(tmp_path / "list")] == MODELS[1:]


@pytest.mark.parametrize(
    ("line", "cause"),
    [("E,N --length x", "is infinite"), ("E,N --mod 7", "not --mod"), ("E,N --every two", "whole number")],
)
def test_a_bad_line_is_named(tmp_path, line, cause):
    (tmp_path / "list").write_text(f"simple\n{line}\n")
    with pytest.raises(InputError, match=f"line 2: .*{cause}"):
        read_models(tmp_path / "list")


def test_quoted_cells(tmp_path):
    (tmp_path / "list").write_text('"-1","0","1"\n"-1","2","--end 1",""\n"(-2)","(1)" --avoid "3","5"\n')
    expected = [model("motzkin").steps, model("-1,2", end=1), model("-2,1", avoid=[3, 5])]
    assert [walks for walks, _ in read_models(tmp_path / "list")] == expected
    (tmp_path / "list").write_text('"-1","0","0","-1","1","1"\n')
    with pytest.raises(InputError, match="line 1: .*coordinates of"):
        read_models(tmp_path / "list")
