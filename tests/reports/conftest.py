"""Results and a survey that the tests of several writers share, as they take seconds to make."""

from fractions import Fraction
from math import factorial

import pytest
from commands import output
from hostile import HOSTILE

import gpuwalks


@pytest.fixture(scope="session")
def results():
    return [
        gpuwalks.pipeline("kreweras"),
        gpuwalks.pipeline("SW,SE,W,NW,NE", budget=0),
        gpuwalks.pipeline("simple", end="origin"),
        gpuwalks.guess([7, 7, *(Fraction(n - 9, factorial(n)) for n in range(2, 40))], 3),
        gpuwalks.guess([10**4400 * 2**n for n in range(20)], budget=0),
    ]


@pytest.fixture(scope="session")
def others():
    """Without an exact equation, or with waves."""
    return [
        gpuwalks.pipeline("W,S,SW,NE", 100, end="origin"),
        gpuwalks.pipeline("1/3*(1,0) (-1,0) (0,1) 2*(0,-1)", 40, avoid=(1, 1), budget=0),
        gpuwalks.guess([2, 3, 5]),
        gpuwalks.guess([factorial(2 * n) // factorial(n) ** 2 for n in range(60)], modulus=10007),
        gpuwalks.guess([int(((1 + 2j) ** n).real) for n in range(20)]),
    ]


@pytest.fixture(scope="session")
def survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    (folder / "models").write_text(f"tandem # </script>{HOSTILE}\nsimple\nW,S,NE,N\n(-2,1) (1,0) (1,0)\n")
    output("survey", "--models", folder / "models", "-n", 200, "--db", folder / f"{HOSTILE}.db")
    return folder / f"{HOSTILE}.db"
