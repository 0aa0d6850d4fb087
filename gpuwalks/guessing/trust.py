"""Which fits deserve to be called a guess: those that the terms had a real chance to contradict.

Counted terms are asked less, as their equations go on to meet a fresh and longer count.
"""

import numpy as np

from gpuwalks.algebra.numbers import height_bits
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.guessing.ansatz import Kind
from gpuwalks.guessing.conditions import real_conditions
from gpuwalks.guessing.recurrence import poles_if_rational
from gpuwalks.guessing.screening import Screening
from gpuwalks.guessing.search import Witness
from gpuwalks.guessing.support import Support

_IRREGULAR_TERMS = 8  # so many are allowed at the start however few terms there are; or a third of them
_LEAST_PREDICTED_BITS = 12  # a chance of 1 in 4,096; one or two terms alone must have three times the bits
LEAST_CONDITIONS = 2
TOO_FEW = "An equation fits, but too few of the terms could have contradicted it; more may show one."


class Untested(Exception):
    """A fit that the terms do not test enough. The message says so to the user."""


def require_predicted_bits(screening: Screening, witness: Witness) -> None:
    """Small terms can be right by chance."""
    residues = screening.residues
    held_back = slice(screening.support.span(witness.terms), len(residues))
    if np.count_nonzero(residues[held_back]) >= _LEAST_PREDICTED_BITS:
        return
    sizes = [1 + height_bits(term) for term in screening.series.exact(len(residues))[held_back] if term != 0]
    if sum(sizes) < _LEAST_PREDICTED_BITS * (1 if len(sizes) > 2 else 3):
        raise Untested(TOO_FEW)


def witness_conditions(screening: Screening, witness: Witness) -> int | None:
    """How many conditions could have failed, which must be one at least. None for counted terms."""
    if screening.series.is_counted:
        return None
    inner = screening.inner
    conditions = min(real_conditions(witness, inner, screening.prime), len(inner) - witness.terms)
    if not conditions:
        raise Untested(TOO_FEW)
    return conditions


def irregular_terms_allowed(support: Support, count: int) -> int:
    return max(_IRREGULAR_TERMS * support.stride, (count - support.skipped) // 3)


def require_early_start(screening: Screening, recurrence: Recurrence) -> None:
    """A sequence that changes its rule late, like floor(log n), may well do so again."""
    support = screening.support
    allowed = irregular_terms_allowed(support, len(screening.residues))
    if recurrence.valid_from - support.first > allowed and not screening.series.is_counted:
        raise Untested(f"A recurrence holds from n = {recurrence.valid_from} on, with too few terms to trust it.")


def enough_conditions(screening: Screening, operator: DifferentialOperator, conditions: int | None) -> int | None:
    """Those of the witness; or, if they are too few and the series is rational, those of its fraction."""
    if conditions is None or conditions >= LEAST_CONDITIONS:
        return conditions
    if poles_if_rational(operator):  # the fraction has the fewest unknowns, and so leaves the most tests
        fraction = Witness(Kind.ALGEBRAIC, 1, 0, len(screening.inner))
        conditions = real_conditions(fraction, screening.inner, screening.prime)
    if conditions < LEAST_CONDITIONS:
        raise Untested(TOO_FEW)
    return conditions
