"""`verify` accepts the verdict that the proved equations give, and no other."""

import json
from functools import cache

import pytest
from commands import gpuwalks, output
from proof_cases import proved

from gpuwalks.proofs.checker.refusal import Refused
from gpuwalks.proofs.checker.verify import verify
from gpuwalks.stages.recheck import rechecked_nature

MODELS = {  # with the nature that is published, or plain
    "quadrant": ("simple", {}, "transcendental"),
    "excursions": ("simple", {"end": "origin"}, "transcendental"),  # every second term is 0
    "late": ("tandem", {"end": (4, 0)}, "transcendental"),  # and here the first four
    "half line": ("-1,1", {}, "algebraic"),
    "Catalan": ("-1,1", {"end": 3}, "algebraic"),
    "tandem": ("tandem", {}, "algebraic"),
}


@cache
def without_polynomial(name):
    """The proofs of these models are of the differential equation, and hold without it."""
    steps, options, _ = MODELS[name]
    return {**proved(steps, 200, **options).to_dict(), "algebraic": None}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("basis", ["logarithm", "polynomial", "order 1", "p-curvature", "theorem", None])
def test_no_basis_carries_the_wrong_nature(name, basis):
    wrong = "algebraic" if MODELS[name][2] == "transcendental" else "transcendental"
    data = {**without_polynomial(name), "verdict": wrong, "verdict_basis": basis, "minimal": True}
    with pytest.raises(Refused, match="verdict"):
        rechecked_nature(data, 60)


@pytest.mark.parametrize("name", MODELS)
def test_the_right_nature_comes_out_again(name):
    data = without_polynomial(name)
    assert verify(data) and rechecked_nature(data, 60).verdict == MODELS[name][2]


@pytest.mark.parametrize(
    ("name", "changes", "nature"),
    [
        ("quadrant", {}, "transcendental: not in the certificate"),
        ("quadrant", {"verdict_basis": "p-curvature", "minimal": None}, "transcendental: not in the certificate"),
        ("half line", {"verdict_basis": "theorem"}, "algebraic: not in the certificate"),
        ("half line", {"verdict": "undecided", "verdict_basis": "no polynomial"}, "undecided"),
        ("half line", {"verdict": "transcendental", "verdict_basis": "no polynomial"}, "undecided"),  # as 0.1.0 wrote
    ],
)
def test_the_output_says_what_the_nature_rests_on(name, changes, nature):
    assert f"nature  {nature}" in output("verify", "-", input=json.dumps(without_polynomial(name) | changes))


@pytest.mark.parametrize(
    "changes", [{"verdict": "modular"}, {"verdict": "no-equation"}, {"verdict": None}, {"modulus": 7}, {"modulus": 0}]
)
def test_the_checker_refuses_a_modulus_and_the_verdicts_without_a_series(changes):
    with pytest.raises(Refused, match=r"verdict|modulo"):
        verify(without_polynomial("quadrant") | changes)


def test_a_wrong_verdict_in_a_report_gets_one_line():
    data = {"sequences": [without_polynomial("quadrant") | {"verdict": "algebraic"}]}
    done = gpuwalks("verify", "-", input=json.dumps(data))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "the equations give transcendental" in done.stderr
