"""The nature and the proof give up when their time is spent. The clock here is a planted one."""

import time
from itertools import count

import pytest

import gpuwalks
from gpuwalks import DifferentialOperator
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.proofs.checker.reading import Field, read_model
from gpuwalks.proofs.checker.walks import walks_of
from gpuwalks.proofs.provers.inner_walks import InnerGuess
from gpuwalks.sieves.p_curvature import curvature_beyond_gaps, p_curvature_sieve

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


def test_the_factor_of_a_hadamard_product_is_guessed_within_the_budget(slow_machine):
    walks = walks_of(read_model(Field(gpuwalks.model("kreweras").to_dict())))
    with pytest.raises(OutOfTime, match="budget of 2 s"):
        InnerGuess(walks, Deadline(2))
