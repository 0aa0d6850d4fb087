"""The shapes of what a survey reports. They are plain dicts at run time, and `report --format json` prints them."""

from typing import NotRequired, TypedDict

from gpuwalks.result_parts import ResultJson

# One sequence: the result of the step set that was counted for it, which always has a model and a group. Further keys:
#   step_sets               how many give this sequence
#   reversal_has_equation   None until the reversed steps are classified
#   labels, line            of --models; `line` only for a model with weights or options
EntryJson = ResultJson


class SummaryJson(TypedDict):
    """Of the whole survey. From `sequences` on, 1, 0, 0, ... and reversals that nobody listed are left out."""

    step_sets: int
    trivial_step_sets: int  # those that give 1, 0, 0, ...
    sequences: int
    d_finite: int
    algebraic: int
    undecided: int
    proved: int  # those whose equations have a proof
    reversal_without_equation: int  # D-finite, though the reversed steps have no equation
    finite_group_without_equation: int
    proved_d_finite: int  # by theorem, whether an equation was found or not
    proved_not_d_finite: int
    without_theory: int  # as an earlier release stored them
    pending: int
    failed: int
    damaged: int  # rows that are left out
    complete: bool


class FailureJson(TypedDict):
    """A model whose last try failed."""

    steps: list[list[int]]
    failures: int  # over all runs
    error: str
    line: NotRequired[str]
