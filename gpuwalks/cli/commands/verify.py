"""`verify`: checks the proof in a result's JSON."""

import json
import sys
from itertools import repeat
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from gpuwalks.budget import Deadline, OutOfTime, check_budget
from gpuwalks.cli.output import emit
from gpuwalks.errors import GpuwalksError, InputError, excerpt
from gpuwalks.files import read_text

_MOST_BYTES = 100 * 10**6  # parsed, a file takes some twenty times its size
_MOST_GB = 4
_DEFAULT_BUDGET = 600.0
_WORDS = {
    "differential": "the differential equation",
    "recurrence": "the recurrence",
    "algebraic": "the polynomial",
    "terms": "the terms",
    "initial_terms": "the initial terms",
}


def verify(
    file: Annotated[str, Argument(help="From pipeline --json, or report --format json; - for standard input.")],
    budget: Annotated[float, Option(help="CPU seconds for each proof.")] = _DEFAULT_BUDGET,
) -> None:
    """Check the proof of a result's equations, and its verdict. The exit status is 0 only if they hold."""
    check_budget(budget)
    name = "standard input" if file == "-" else file
    data = _read(file, name)
    if not isinstance(data.get("sequences"), list):
        emit([_checked(data, name, budget)])
        return
    if data.keys() & {"model", "proof", "terms"}:
        raise InputError(f"{name} is damaged: it has the keys of a result and those of a survey's report")
    entries = enumerate(data["sequences"], 1)
    proved = [(number, entry) for number, entry in entries if isinstance(entry, dict) and entry.get("proof")]
    if not proved:
        raise GpuwalksError(f"{name}: not proved: no sequence has a proof")
    for number, entry in proved:
        emit([_checked(entry, f"{name}, sequence {number}", budget)])
    emit([f"{len(proved):,} proofs hold; {len(data['sequences']) - len(proved):,} sequences have none.\n"])


def _read(file: str, name: str) -> dict[str, Any]:
    text = read_text(sys.stdin.buffer if file == "-" else Path(file), _MOST_BYTES, name)
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if not text.lstrip().startswith("{"):
            raise InputError(f"{name} is no JSON of a result; write one with pipeline --json") from None
        raise InputError(f"{name} is damaged or cut off: its JSON breaks at character {error.pos:,}") from None
    except InputError as error:
        raise InputError(f"{name} is damaged: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{name} is damaged: it is nested too deeply, or has too long a number") from None
    if not isinstance(data, dict):
        raise InputError(f"{name} is no JSON of a result; write one with pipeline --json")
    return data


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Of a repeated key, a reader could see one value and the checker the other."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"the key {excerpt(key)} is repeated")
        found[key] = value
    return found


def _standing(verdict: str, basis: str) -> str:
    if verdict == "undecided":
        return "the series may be algebraic or not"
    if basis == "p-curvature":
        return "not proved, but conjectured from the p-curvature"
    return f"not in the certificate, but decided again as in pipeline ({basis})"


def _checked(result: dict[str, Any], name: str, budget: float) -> str:
    from gpuwalks.cli.confinement import Stopped, confined
    from gpuwalks.models.space import format_point, format_weighted
    from gpuwalks.proofs.checker.refusal import Refused
    from gpuwalks.proofs.checker.verify import verify as check
    from gpuwalks.stages.recheck import rechecked_nature

    def judge() -> tuple[list[str], str]:
        covered = check(result, Deadline(budget).check)
        if "algebraic" in covered:
            return covered, "algebraic: proved, by the polynomial"
        nature = rechecked_nature(result, budget)
        return covered, f"{nature.verdict}: {_standing(nature.verdict, nature.basis)}"

    try:
        covered, nature = confined(judge, budget, _MOST_GB * 10**9)
    except Refused as reason:
        raise GpuwalksError(f"{name}: not proved: {reason}") from None
    except OutOfTime:
        raise GpuwalksError(f"{name}: not checked: the budget of {budget:g} s ran out") from None
    except Stopped:
        raise GpuwalksError(f"{name}: not checked: it takes more than {budget:g} s or {_MOST_GB} GB") from None
    *others, last = (_WORDS[key] for key in covered)
    model = result["model"]
    steps = format_weighted(zip(model["steps"], model.get("weights") or repeat(1)))
    start, every = format_point(model["start"]), f"; every {model['every']}" if "every" in model else ""
    end, region = (" ".join(model[key].split()) for key in ("end", "region"))
    return (
        f"Proved: {', '.join(others)} and {last}.\n"
        f"  model   steps {steps}; start {start}; end {end}; {'region ' * (region == 'none')}{region}{every}\n"
        f"  method  {result['proof']['method']}\n"
        f"  nature  {nature}\n"
        "Nothing else in the result is checked.\n"
    )
