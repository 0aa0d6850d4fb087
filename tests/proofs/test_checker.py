"""The checker accepts good results, and no spoiled one that is false."""

import faulthandler
import json
from math import prod

import pytest
from commands import gpuwalks, output
from flint import fmpz, fmpz_poly
from proof_cases import BY_METHOD, is_true, sample, spoiled

from gpuwalks import Recurrence
from gpuwalks.cli.confinement import Stopped, confined
from gpuwalks.proofs.checker.refusal import Refused
from gpuwalks.proofs.checker.verify import verify

CASES = pytest.mark.parametrize("index", range(len(BY_METHOD)), ids=[f"{case[0]}, {case[1]}" for case in BY_METHOD])


@CASES
@pytest.mark.no_cover  # tracing would triple its time
def test_a_good_result_holds_and_a_spoiled_one_only_if_it_is_true(index):
    data, refused = json.loads(json.dumps(sample(index))), 0
    assert data["proof"]["method"] == BY_METHOD[index][0] and "recurrence" in verify(data) and is_true(data)
    for seed in range(60):
        changed = spoiled(data, seed)
        try:
            verify(changed)
        except Refused:
            refused += 1
        else:
            assert is_true(changed), seed
    assert refused > 45


@pytest.mark.parametrize(("claims", "model"), [(6, 7), (7, 6), (10, 12), (12, 10), (2, 4), (0, 1), (13, 6)])
def test_the_equations_of_another_model(claims, model):
    """A certificate is no use with other equations, and none with another model."""
    for key in ("model", "proof"):
        with pytest.raises(Refused):
            verify({**sample(claims), key: sample(model)[key]})
    with pytest.raises(Refused):
        verify({**sample(claims), "model": sample(model)["model"], "proof": sample(model)["proof"]})


def test_a_recurrence_need_not_be_minimal():
    """This one divides no recurrence that is proved, so it is checked as a differential operator."""
    data = sample(6)
    multiple = Recurrence([[3, 1], [1]]) * Recurrence.from_dict(data["recurrence"])
    assert verify({**data, "recurrence": multiple.to_dict()})
    late = multiple + Recurrence([prod((fmpz_poly([-n, 1]) for n in range(60)), start=fmpz_poly([1]))])
    with pytest.raises(Refused, match="does not follow"):  # it holds up to n = 59
        verify({**data, "recurrence": late.to_dict()})


def test_the_command(tmp_path):
    data = sample(6)
    (tmp_path / "good").write_text(json.dumps(data, indent=1), encoding="utf-16")
    assert output("verify", tmp_path / "good").startswith("Proved: the differential equation, the recurrence, the poly")
    assert "1 proofs hold; 1 sequences" in output("verify", "-", input=json.dumps({"sequences": [data, {}]}))


@pytest.mark.parametrize(
    ("damage", "status", "cause"),
    [
        (lambda data: json.dumps({**data, "proof": None}), 1, "has no proof"),
        (lambda data: json.dumps({**data, "initial_terms": ["2"] * 9}), 1, "initial_terms differs"),
        (lambda data: json.dumps({**data, "initial_terms": []}), 1, "too few"),
        (lambda data: json.dumps({**data, "terms": ["9"], "sequences": [data]}), 2, "keys of a result"),
        (lambda data: json.dumps({**data, "model": {**data["model"], "region": "exit()"}}), 1, "cannot read"),
        (lambda data: json.dumps({**data, "model": {**data["model"], "start": [10**15, 0]}}), 1, "beyond the limit"),
        (lambda data: json.dumps(data)[:900], 2, "cut off"),
        (lambda data: json.dumps(data)[:-1] + ', "terms": []}', 2, "repeated"),
        (lambda data: '{"a": ' + "[" * 10**6, 2, "nested"),
        (lambda data: "Verdict: algebraic (proved)", 2, "no JSON of a result"),
    ],
)
def test_a_damaged_file_gets_one_line(tmp_path, damage, status, cause):
    (tmp_path / "file").write_text(damage(sample(6)))
    done = gpuwalks("verify", tmp_path / "file")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (status, "", 1) and cause in done.stderr


def test_an_oversized_file_is_not_read(tmp_path):
    with (tmp_path / "file").open("wb") as stream:
        stream.truncate(10**9)
    assert "larger than the limit" in gpuwalks("verify", tmp_path / "file").stderr


def test_a_call_that_cannot_be_interrupted_is_stopped():
    with pytest.raises(Stopped):
        confined(lambda: (faulthandler.disable(), fmpz(3) ** 10**10 % 7), seconds=1, more_bytes=10**8)
    assert confined(lambda: 7, seconds=float("inf"), more_bytes=10**9) == 7
