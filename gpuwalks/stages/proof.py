"""Proves the guessed equations of a model."""

from gpuwalks.budget import Deadline, NotCovered
from gpuwalks.models.model import Feature
from gpuwalks.proofs.checker.refusal import Refuted
from gpuwalks.proofs.provers.prove import prove
from gpuwalks.result import Result, solution_of
from gpuwalks.result_parts import Proof
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.findings import Findings
from gpuwalks.stages.theorems import dropped

_COVERED = frozenset({Feature.WEIGHTS, Feature.END_PLANES, Feature.EVERY})


def proved(result: Result, budget: float) -> Findings:
    """An equation that the attempt shows to be false is dropped."""

    def search(deadline: Deadline) -> Proof:
        if result.model and not result.model.has_only(_COVERED):
            raise NotCovered("no method covers holes, unions, or a length other than the number of steps")
        return prove(result.to_dict(), solution_of(result), deadline)

    try:
        return {"proof": Attempts(budget).run("proof", search)}
    except Refuted as refutation:
        return dropped(refutation)
