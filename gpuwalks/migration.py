"""Brings what an earlier release stored to today's shape. Nothing else knows its wordings, or the keys it lacks."""

import re
from collections.abc import Mapping
from math import inf
from typing import Any

from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.result_parts import ResultJson

_LATER_KEYS = "modulus minimal excluded_from asymptotic_form linear_recurrence term_formula pfq theory growth proof"
_RAN_OUT = re.compile(r"budget of (\S+) s")


def migrated(stored: Mapping[str, Any]) -> ResultJson:
    """A result of today comes back as it is.

    >>> migrated({"verdict": "transcendental", "verdict_basis": "no polynomial"})["verdict"]
    'undecided'
    """
    result = {**dict.fromkeys(_LATER_KEYS.split()), **stored}
    # Up to 0.1.0, every equation had one of the two natures.
    if result["verdict"] in ("algebraic", "transcendental") and result["modulus"]:
        result["verdict"] = "modular"
    elif (result["verdict"], result.get("verdict_basis")) == ("transcendental", "no polynomial"):
        result["verdict"] = "undecided"
    for key in ("asymptotics", "asymptotic_form"):
        if (law := result.get(key)) and "standing" not in law:
            result[key] = {"zero_to_digits": None, **law, "standing": "guessed" if is_guessed(law) else "follows"}
    return result


def due_stages(result: ResultJson, analyses_had: float) -> dict[str, float]:
    """For a row of a survey that kept only the budget of the analyses, and the others in the words of `missing`."""
    has_equation = result["verdict"] != "no-equation"
    due = {} if result["theory"] else {"theory": 0.0}
    for stage in ("growth", "proof") if has_equation else ("growth",):
        cause = result["missing"].get(stage, "")
        if ran_out := _RAN_OUT.search(cause):
            due[stage] = float(ran_out[1])
        elif result[stage] is None and cause in ("", "skipped"):
            due[stage] = 0.0
    if has_equation and analyses_had < inf:
        due["analyses"] = analyses_had
    return due
