"""A report says that no finite group was found only where one was looked for."""

import pytest

import gpuwalks
from gpuwalks.classify import of_model
from gpuwalks.reports.phrases import structure_text

NOT_COMPUTED = "group not computed in these coordinates"


@pytest.mark.parametrize(
    ("steps", "options", "words"),
    [
        ("E,N", {"region": "y<=x"}, NOT_COMPUTED),
        ("(1,0,0,0) (0,1,0,0) (0,0,1,0) (0,0,0,1)", {"region": "x1>=x2>=x3>=x4"}, NOT_COMPUTED),  # tableaux
        ("(2,0) W N S", {}, NOT_COMPUTED),
        ("E,N,S", {}, NOT_COMPUTED),
        ("simple", {"avoid": (1, 1)}, NOT_COMPUTED),
        ("N,E,SW,SE", {}, "no finite group found"),
        ("(0,1,1) (1,0,1) (-1,-1,-1) (1,-1,0)", {}, "no finite group found on all 3 axes"),
        ("kreweras", {}, "group of order 6, orbit sum zero"),
    ],
)
def test_the_words_for_a_group(steps, options, words):
    result = of_model(gpuwalks.Result("no-equation", (1,), 1), gpuwalks.model(steps, **options))
    for read in (result, gpuwalks.Result.from_dict(result.to_dict())):
        assert structure_text(read).partition("; ")[2] == words
