"""Thousands of seeded inputs, of which the quick tests take a few. Each case is a block of seeds."""

import pytest
from known_nature import false_statements, make_case
from proof_cases import is_true, proved, spoiled
from theory_cases import clashes, random_model

import gpuwalks
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.proofs.checker.refusal import Refused
from gpuwalks.proofs.checker.verify import verify

pytestmark = pytest.mark.thorough

BLOCK = 40
SPOILINGS = 10  # of each proof


def blocks(count):
    return pytest.mark.parametrize("seeds", [range(k, k + BLOCK) for k in range(0, count, BLOCK)], ids=str)


@blocks(2000)
def test_nothing_false_is_said_of_a_series_whose_nature_is_known(seeds):
    cases = [make_case(seed, 60) for seed in seeds]
    results = [case.run(1) for case in cases]
    assert [
        (case.name, fault) for case, result in zip(cases, results) for fault in false_statements(case, result)
    ] == []
    assert any(result.differential for result in results)


@blocks(600)
def test_the_theorems_agree_with_the_guessed_equations(seeds):
    models = map(random_model, seeds)
    results = [gpuwalks.pipeline(model, 200 if model.dimension == 3 else 400, threads=1, budget=3) for model in models]
    assert [(str(result.model), clash) for result in results for clash in clashes(result)] == []
    assert any(result.differential and result.growth for result in results)


def is_accepted(data):
    """A check that takes over two seconds counts as a refusal."""
    try:
        return bool(verify(data, Deadline(2).check))
    except (Refused, OutOfTime):
        return False


@blocks(600)
def test_no_false_result_is_accepted_when_a_proof_is_spoiled(seeds):
    proofs = 0
    for seed in seeds:
        model = random_model(seed)
        result = proved(model, 120 if model.dimension == 3 else 300, 10)
        assert not [note for note in result.notes if "is dropped" in note], model
        assert "checker refused" not in result.missing.get("proof", ""), model
        if result.proof:
            proofs += 1
            changed = [spoiled(result.to_dict(), seed * SPOILINGS + k) for k in range(SPOILINGS)]
            assert [k for k, data in enumerate(changed) if is_accepted(data) and not is_true(data)] == [], model
    assert proofs
