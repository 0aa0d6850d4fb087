"""Adds a proof of the guessed equations to the result of a model."""

from dataclasses import replace

from gpuwalks.budget import Deadline, NotFound
from gpuwalks.models.model import Feature
from gpuwalks.proofs.checker.refusal import Refuted
from gpuwalks.proofs.provers.prove import prove
from gpuwalks.result import NO_EQUATION, Result, solution_of
from gpuwalks.result_parts import Missing
from gpuwalks.stages.nature import IF_RIGHT
from gpuwalks.stages.theorems import without_equations

_COVERED = frozenset({Feature.WEIGHTS, Feature.END_PLANES, Feature.EVERY})


def with_proof(result: Result, budget: float) -> Result:
    """`missing` says why there is none. An equation that the attempt shows to be false is dropped."""
    if result.verdict == NO_EQUATION:
        return result
    missing: Missing = {name: reason for name, reason in result.missing.items() if name != "proof"}
    deadline = Deadline(budget, "proof")
    try:
        deadline.check()
        if result.model and not result.model.has_only(_COVERED):
            raise NotFound("no method covers holes, unions, or a length other than the number of steps")
        proof = prove(result.to_dict(), solution_of(result), deadline)
    except Refuted as reason:
        return without_equations(result, str(reason))
    except NotFound as reason:
        return replace(result, missing={**missing, "proof": str(reason)})
    notes = tuple(note.replace(f"{IF_RIGHT}, the", "The") for note in result.notes)
    return replace(result, proof=proof, missing=missing, notes=notes)
