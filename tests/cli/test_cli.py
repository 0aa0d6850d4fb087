"""What the commands print, and how they end after bad input, a signal or a failed write."""

import json
import os
import pty
import re
import resource
import shlex
import signal
import subprocess
import sys
import time

import psutil
import pytest
from commands import COMMAND, background, gpuwalks, output, wait_until

from gpuwalks.cli import run
from gpuwalks.cli.commands import EXAMPLES
from gpuwalks.modular import decimal
from gpuwalks.parsing.models.names import MODELS


def test_count_formats(capsys):
    printed = {}
    for style in ("bfile", "list", "json", "csv"):
        assert run(["count", "W", "S", "NE", "-n", "4", "--format", style]) == 0
        printed[style] = capsys.readouterr().out
    assert [line for line in printed["bfile"].splitlines() if line[0] != "#"] == ["0 1", "1 1", "2 3", "3 7"]
    assert (printed["list"], printed["csv"]) == ("1, 1, 3, 7\n", "n,a(n)\n0,1\n1,1\n2,3\n3,7\n")
    assert json.loads(printed["json"])["terms"] == ["1", "1", "3", "7"]
    assert run(["count", "-1,1", "-n", "3", "--endpoints", "--format", "csv"]) == 0
    assert capsys.readouterr().out == "n,x,count\n0,0,1\n1,1,1\n2,0,1\n2,2,1\n"


def test_the_default_model_is_announced_and_the_report_is_short():
    done = gpuwalks("pipeline")
    assert done.stderr == "gpuwalks: no model was given, so this is kreweras\n"
    assert done.stdout.startswith("Verdict: algebraic (proved)") and done.stdout.count("passed") == 4
    assert done.stdout.count("\n") < 65  # one page, even in 80 columns


@pytest.mark.parametrize(
    "arguments",
    [
        "count (1,0),(1,1,1)", "count {}", "count nonsense", "count --start -1,0", "count -n 0", "count -n x",
        "count --mod 1", "count --mod 2.5", "count --device tpu", "count --threads 0", "count --format xml",
        "count -o /no/such/folder/file", "count -o .", "count --bogus", "count simple-3d -n 100000", "bogus",
        "count --endpoints --checkpoint x", "pipeline -n -5", "pipeline --json --export sage", "pipeline --budget -1",
        "pipeline simple-3d -n 100000", "guess /no/such/file", "guess .", "guess", "survey --dim 2", "survey --db x",
        "survey --dim 2 --db x --deepen 5", "survey --dim 2 --db x --end z=0", "report /no/such/file",
    ],
)  # fmt: skip
def test_bad_input_is_one_line(capsys, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert run(arguments.split()) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.startswith("gpuwalks: ") and printed.err.count("\n") == 1
    assert not list(tmp_path.iterdir())


def test_terms_of_over_4300_digits(capsys):
    assert run(["count", ",".join(["1"] * 100), "-n", "2200"]) == 0
    assert capsys.readouterr().out.splitlines()[-1] == f"2199 {decimal(100**2199)}"


def test_a_closed_pipe_is_quiet():
    process = background("count", "king", "-n", 600)
    assert process.stdout.readline().startswith("#")
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", 0)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "terms").write_text("old")
    done = gpuwalks(
        "count",
        "king",
        "-n",
        300,
        "-o",
        tmp_path / "terms",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
    )
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_failed_save_names_its_file_and_keeps_the_others(tmp_path):
    arguments = ("count", "dyck", "-n", 3000, "--checkpoint", tmp_path)
    assert run([*map(str, arguments), "--mod", "7"]) == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = gpuwalks(*arguments, "--mod", 11, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)))
    assert (done.returncode, done.stderr) == (1, f"gpuwalks: {tmp_path}/prime-11.npz: File too large\n")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("arguments", ["--help", "count king"])
def test_a_full_standard_output_is_named(arguments):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, *arguments.split()], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (1, "gpuwalks: cannot write standard output: No space left on device\n")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_a_long_count(tmp_path, stop):
    """This count takes hours. The benchmark measures how soon it stops."""
    process = background("count", "kreweras-3d", "-n", 2000, "--device", "cpu", "-o", tmp_path / "terms")
    wait_until(lambda: psutil.Process(process.pid).cpu_times().user > 1.5)
    process.send_signal(stop)
    assert process.communicate(timeout=30) == ("", "gpuwalks: interrupted\n") and process.returncode == 1
    assert not list(tmp_path.iterdir())


def test_a_terminal_gets_a_progress_bar():
    master, slave = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, "count", "kreweras-3d", "-n", "900"], stderr=slave, env=os.environ | {"TERM": "xterm"}
    )
    os.close(slave)
    seen, deadline = b"", time.monotonic() + 60
    while b"left" not in seen and time.monotonic() < deadline:
        seen += os.read(master, 1000)
    process.kill()
    process.wait()
    assert b"counting" in seen and b"left" in seen


def test_help_is_light():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    )
    assert "pipeline" in imports.stdout
    assert not any(
        name in imports.stderr for name in ("sympy", "cupy", "distributed", "numpy", "flint", "lark", "jinja2")
    )


@pytest.mark.parametrize("command", ["", "count", "pipeline", "survey"])
def test_help_lists_the_named_models(capsys, command):
    assert run([*command.split(), "--help"]) == 0
    assert capsys.readouterr().out.partition("Named models:")[2].replace(",", " ").split() == list(MODELS)


@pytest.mark.long
def test_the_examples_in_the_help_run(capsys, tmp_path):
    for command in EXAMPLES:
        assert run([command.__name__, "--help"]) == 0
        examples = re.findall(r"^ +gpuwalks (.*)", capsys.readouterr().out.partition("Examples:")[2], re.M)
        assert examples == EXAMPLES[command]
        for example in examples:
            printed = ""
            for part in example.split(" | gpuwalks "):
                printed = output(*shlex.split(part), input=printed, cwd=tmp_path)


def test_guess_from_standard_input():
    result = json.loads(output("guess", "-", "--json", input="1 1\n2 1\n3 2\n4 3\n5 5\n6 8\n7 13\n8 21\n9 34\n10 55\n"))
    assert result["algebraic"]["coefficients"] == [["0", "1", "0"], ["-1", "1", "1"]]


def test_shell_completion():
    settings = {"_GPUWALKS_COMPLETE": "complete_bash", "COMP_WORDS": "gpuwalks count --che", "COMP_CWORD": "2"}
    assert output(env=os.environ | settings).split() == ["--checkpoint"]
