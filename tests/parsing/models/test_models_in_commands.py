"""Models as the words of a command line, and as the lines of a survey's list."""

import pytest

from gpuwalks import InputError, model
from gpuwalks.cli import run
from gpuwalks.surveys.options import make_options, read_models


@pytest.mark.parametrize(
    ("arguments", "terms"),
    [
        (["1,0", "0,1", "-1,-1"], "1, 2, 4, 10, 26, 66"), (["[-1,0;0,-1;1,1]"], "1, 1, 3, 7, 17, 47"),
        (["-1,0; 0,-1; 1,1"], "1, 1, 3, 7, 17, 47"), (["-1", "1"], "1, 1, 2, 3, 6, 10"),
        (["-x+2x+1/x"], "1, 1, 2, 3, 6, 10"), (["--start", "-1", "--region", "-1<=x", "-1,1"], "1, 1, 2, 3, 6, 10"),
        (["simple", "--region", "x>=0", "--region", "y<=x"], "1, 2, 7, 21, 78, 260"),
        (["simple", "--end", "x=0", "--end", "y=0"], "1, 0, 2, 0, 10, 0"),
        (["dyck", "--start", "origin", "--start", "0", "-n", "2"], "1, 1, 2, 3, 6, 10"),
    ],
)  # fmt: skip
def test_command_line(arguments, terms, capsys):
    assert run(["count", *arguments, "-n", "6", "--format", "list"]) == 0
    assert capsys.readouterr().out.strip() == terms


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("count simple --start 1,0 --start 0,1", "both"), ("pipeline simple --end origin --end x=1", "two different"),
        ("survey --dim 2 --db x --end x=0 --end x=1", "two different"), ("count -1,1 -q", "No such option"),
        ("count dyck -n -1", "at least"), ("count simple --stop 3 -n 2 4", "No such option"),
    ],
)  # fmt: skip
def test_refused_command_lines(arguments, cause, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(arguments.split()) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "status", "told"),
    [
        ("-1,0 0,-1 1,1 --end 0,0 1,1", 2, "'1,1' stands behind"), ("-1 1 --end 0 2", 2, "'2' stands behind"),
        ("-1 1 --start 1 0", 2, "'0' stands behind"), ("-1 1 --end=0 -2", 2, "'-2' stands behind"),
        ("simple --start 1 0", 2, "'0' stands behind"), ("--end 0 -1 1", 0, ""), ("-1 1 --end 0", 0, ""),
        ("simple --avoid x=1", 0, ""), ("E,N --length=x", 2, "is infinite"), ("-1,1 --every 2", 0, ""),
    ],
)  # fmt: skip
def test_words_around_options(arguments, status, told, capsys):
    assert run(["count", "-n", "3", *arguments.split()]) == status
    error = capsys.readouterr().err
    assert told in error and error.count("\n") == bool(told)


def test_survey_lists(tmp_path, caplog):
    path = tmp_path / "models"
    path.write_text("xy + x̄ + ȳ # polynomial\n1̄0, 01̄, 11\n\n-1,0; 0,-1; 1,1;\n", encoding="utf-8")
    assert {steps for steps, _ in read_models(path)} == {model("kreweras").steps}
    assert make_options(2, None, None, None, ["x=0", "y=0"]).end == "origin"
    assert not caplog.messages
    path.write_text("-1,0\n0,-1\n1,1\n")
    with pytest.raises(InputError, match="models in 1D or the steps of one"):
        read_models(path)
    path.write_text("(-1) (0)\n(0) (-1)\n(1) (1)\n")
    assert len(read_models(path)) == 3
    path.write_text("-1,1\n-1,0,0,-1,1,1\n")
    with pytest.raises(InputError, match="line 2: .*coordinates"):
        read_models(path)
    path.write_text("simple\n" + "(1,1)\n" * 7)
    read_models(path)
    assert "line 2: (1,1) is read as one step" in caplog.text and "2 more lines" in caplog.text
    path.write_text("sep=,\n-1,#N/A,2\n")
    with pytest.raises(InputError, match="line 2: #N/A"):
        read_models(path)


@pytest.mark.parametrize(("end", "avoid"), [("origin", "origin"), ("y=0", "y=0"), ("x=y", "x>=y")])
def test_count_says_that_the_end_is_avoided(end, avoid, capsys, caplog):
    assert (
        run(["count", "simple", "--region", "none", "--avoid", avoid, "--end", end, "-n", "5", "--format", "list"]) == 0
    )
    assert capsys.readouterr().out.strip() == "1, 0, 0, 0, 0"
    assert "the end is among the points to avoid" in caplog.text
