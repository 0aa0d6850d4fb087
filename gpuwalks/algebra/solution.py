"""One solution of a differential equation and of a recurrence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from gpuwalks.algebra.numbers import all_to_flint
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.algebra.polynomials import index_roots


def free_indices(differential: DifferentialOperator, offset: int) -> list[int]:
    """The coefficients that the differential equation leaves open: the integer exponents at 0."""
    return [root for root in index_roots(differential.theta_form()[0]) if root >= offset]


@dataclass(frozen=True)
class Solution:
    differential: DifferentialOperator
    recurrence: Recurrence
    initial: Sequence[Any]  # from a(offset) on
    offset: int = 0

    def terms(self, count: int, tick: Callable[[], None] = lambda: None) -> list[Any]:
        """FLINT's numbers. Where the recurrence leaves a term open, the differential equation gives it."""
        known = dict(enumerate(all_to_flint(self.initial[:count]), self.offset))
        missing = [k for k in self.recurrence.undetermined(self.offset) if k not in known and k < self.offset + count]
        if missing:
            derived = self.differential.to_recurrence()
            derived = replace(derived, valid_from=min(-1, self.offset - derived.order))
            known = dict(
                enumerate(derived.unroll(known, missing[-1] + 1 - self.offset, self.offset, tick), self.offset)
            )
        return self.recurrence.unroll(known, count, self.offset, tick)
