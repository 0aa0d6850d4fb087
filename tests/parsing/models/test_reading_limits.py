"""Reading a model is cheap and ends without a traceback, however large or garbled its text is."""

import random
import subprocess
import sys
from contextlib import suppress

import pytest

from gpuwalks import InputError, model

BAR = "\u0304"


@pytest.mark.parametrize(
    ("option", "text"),
    [
        ("steps", "(" * 5000 + "x"), ("steps", r"\frac{" * 5000 + " x"), ("steps", "(x+y+z+1)^9999"),
        ("steps", "((9^99)^99)^99x"), ("steps", "(x+1/x)" * 3000), ("steps", "1," * 10**6),
        ("steps", "x" + "+x" * 9999), ("steps", "9" * 5000),
        ("steps", "(±1,±1,±1,±1,±1,±1)" * 999), ("region", "not (" * 999 + "x>0"),
        ("region", "<=".join(f"|x+{k}|" for k in range(400))),
        ("region", "+".join(f"|x+{k}|" for k in range(99)) + "<=9"),
    ],
    ids=lambda text: text[:12],
)  # fmt: skip
def test_limits_refuse(option, text):
    with pytest.raises(InputError, match="limit|more than"):
        model(**{option: text})


def test_the_largest_step_set_reads_back():
    walks = model([(-10_000,) * 6] * 4096)
    assert model(walks.steps_text) == walks


def test_no_text_gives_a_traceback():
    rng = random.Random(3)
    pieces = [
        *"0112xxyyzNS()()[]{}<>,,;:=+--*/^|_.'\"&~!$\\ \n±∓²⁻₁½→", BAR, "10", ">=", "<=", " or ", " and ",
        "not ", "abs",
        "vector", "matrix", "S=", "->", r"\frac", r"\bar", r"\{", r"\begin{pmatrix}", r"\end{pmatrix}", r"\\",
    ]  # fmt: skip
    seeds = [
        "(-1,0) 2*(0,±1)", r"S(x,y) = \frac{1}{x} + (y+x̄)^2", "matrix(2,2,[1,0,0,1])", "1̄0, 01̄", "{(1,0): 2}", "1,0",
        "0<=x,y<=2, |x|<3", "x=0 y=1", "",
    ]  # fmt: skip
    for _ in range(2500):
        text = rng.choice(seeds)
        for _ in range(rng.randint(1, 4)):
            at = rng.randint(0, len(text))
            text = text[:at] + rng.choice(pieces) + text[at + rng.randint(0, 2) :]
        for option in ("steps", "start", "end", "region"):
            try:
                model(**{option: text})
            except InputError as error:
                assert "\n" not in str(error), text
        with suppress(InputError):
            model([text, {text: 1}, (text, 1)][: rng.randint(1, 3)])


def test_reading_a_model_imports_no_heavy_library():
    script = "import sys, gpuwalks.cli.commands; gpuwalks.model('x+1/x'); assert not {'numpy','sympy'} & {*sys.modules}"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_plain_and_stored_models_need_no_grammar():
    script = """
import sys
from gpuwalks.cli import run
from gpuwalks.parsing.models.build import model, model_from_dict
assert run(["count", "kreweras", "-n", "5"]) == 0
for steps in ("dyck", "W,S,NE", "01010001", "{(-1, 0), (1, 1)}", [(1, 0, 1), (0, -1, 0)], {(1,) * 5: 0.5}):
    for end in ("any", "origin", "x=2"):
        assert model_from_dict(model(steps, end=end).to_dict()) == model(steps, end=end)
assert "lark" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
