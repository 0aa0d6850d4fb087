"""The paper's tables and studies, in full."""

import pytest
from monodromy import monodromy_dimension, shows_irreducible, untwisted
from theory_cases import clashes
from walks import published

import gpuwalks

pytestmark = pytest.mark.thorough

KINDS = ("recurrence", "differential", "algebraic")


@pytest.mark.parametrize("name", published())
def test_a_row_of_the_tables(name):
    row = published()[name]
    result = gpuwalks.pipeline(row["steps"], budget=0).to_dict()
    sizes = [result[kind] and [result[kind]["order"], result[kind]["degree"]] for kind in KINDS]
    assert sizes == [row[kind] for kind in KINDS]
    assert [sieve["passed"] for sieve in result["sieves"].values()] == [True] * 4


def test_the_theorems_agree_with_the_equations_of_a_survey(survey):
    assert sum(result.differential is not None for result in survey) == {92: 36, 3333: 134}[len(survey)]
    assert [(str(result.model), clash) for result in survey for clash in clashes(result)] == []


def test_the_monodromy_shows_the_factors_of_a_survey_irreducible(survey):
    factored = [result for result in survey if result.verdict == "transcendental"]
    assert len(factored) == {92: 17, 3333: 84}[len(survey)]
    for result in factored:
        assert all(result.factors_irreducible), result.model
        for factor in untwisted(result.factors):
            assert factor.order == 1 or shows_irreducible(monodromy_dimension(factor, 400), factor.order), result.model
