"""The nature and the proof give up when their time is spent. The clock here is a planted one."""

import time
from fractions import Fraction
from itertools import count
from math import factorial, prod

import pytest

import gpuwalks
from gpuwalks import DifferentialOperator
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.guessing.known import known_equations
from gpuwalks.proofs.checker.reading import Field, read_model
from gpuwalks.proofs.checker.walks import walks_of
from gpuwalks.proofs.provers.inner_walks import InnerGuess
from gpuwalks.result import solution_of
from gpuwalks.sieves.p_curvature import curvature_beyond_gaps, p_curvature_sieve
from gpuwalks.stages.nature import decide_nature

ROOT = DifferentialOperator([[2], [1, -4]])  # sqrt(1 - 4t)


@pytest.fixture
def slow_machine(monkeypatch):
    """Each reading of a clock finds a second gone."""
    for clock in ("thread_time", "monotonic"):
        monkeypatch.setattr(time, clock, count().__next__)


def test_the_p_curvature_stops_where_its_estimate_was_too_low(slow_machine):
    assert len(p_curvature_sieve(ROOT, 5).evidence["primes"]) == 4
    beyond = curvature_beyond_gaps(ROOT, 5)
    assert (len(beyond.zero), beyond.vanishes) == (4, None)


def test_the_search_for_a_logarithm_stops(request):
    """The one logarithm of 2F1(1/3, 1/5; 41; t) shows 40 terms above the exponent -40 at 0."""
    ratios = [(k + Fraction(1, 3)) * (k + Fraction(1, 5)) / ((k + 41) * (k + 1)) for k in range(40)]
    terms = [prod(ratios[:n]) for n in range(40)]
    found = known_equations(solution_of(gpuwalks.guess(terms, budget=0)), 60)
    assert decide_nature(found, 60, {}).basis == "logarithm"
    request.getfixturevalue("slow_machine")
    assert decide_nature(found, 1, {}).verdict == "undecided"


def test_the_factor_of_a_hadamard_product_is_guessed_within_the_budget(slow_machine):
    walks = walks_of(read_model(Field(gpuwalks.model("kreweras").to_dict())))
    with pytest.raises(OutOfTime, match="budget of 2 s"):
        InnerGuess(walks, Deadline(2))


@pytest.mark.parametrize(
    "term", [lambda n: (n - 90000) * factorial(n), lambda n: (n - 20000) * sum(Fraction(1, k) for k in range(1, n + 1))]
)
def test_a_far_root_of_the_recurrence_does_not_unroll_gigabytes(term):
    result = gpuwalks.guess([term(n) for n in range(60)], budget=0)
    assert len(result.initial_terms) == 60
    assert result.predict(200) == [term(n) for n in range(200)]
