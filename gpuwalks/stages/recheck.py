"""Holds the verdict of a stored result against its proved equations. A certificate has no part for the nature."""

from collections.abc import Mapping
from typing import Any

from gpuwalks.algebra.precision import own_precision
from gpuwalks.guessing.known import known_equations
from gpuwalks.migration import migrated
from gpuwalks.parsing.models.build import model_from_dict
from gpuwalks.proofs.checker.refusal import require
from gpuwalks.result import ALGEBRAIC, BY_THEOREM, NO_POLYNOMIAL, UNDECIDED, Result, solution_of
from gpuwalks.stages.nature import Nature, decide_nature
from gpuwalks.theory.nature.decide import theory_of

_PROVED_KEYS = ("format", "verdict", "terms", "initial_terms", "differential", "recurrence")
_SHARE = 1 / 4  # of the time, for each of the three tests of `decide_nature`


def rechecked_nature(data: Mapping[str, Any], seconds: float) -> Nature:
    """For a result without a polynomial that the checker has accepted. Raises Refused unless its verdict comes out."""
    claim = migrated({key: data.get(key) for key in ("verdict", "verdict_basis", "modulus")})
    verdict, basis = claim["verdict"], claim["verdict_basis"]
    if verdict == UNDECIDED:
        return Nature(UNDECIDED, NO_POLYNOMIAL)
    if verdict == ALGEBRAIC and basis == BY_THEOREM:
        with own_precision():
            series = theory_of(model_from_dict(data["model"]))["series"]
        require(series in ("rational", "algebraic"), "no theorem makes the series algebraic, as the verdict says")
        return Nature(ALGEBRAIC, BY_THEOREM)
    solution = solution_of(Result.from_dict({key: data[key] for key in _PROVED_KEYS} | {"searched_terms": 0}))
    nature = Nature(ALGEBRAIC, "polynomial")
    if any(solution.initial):
        nature = decide_nature(known_equations(solution, seconds), seconds * _SHARE, {})
    require(nature.verdict == verdict, f"the verdict is {verdict}, but the equations give {nature.verdict}")
    require(nature.basis != "p-curvature" or basis == nature.basis, "the verdict is only a conjecture, and hides that")
    return nature
