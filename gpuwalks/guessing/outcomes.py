"""The two ways that guessing can end."""

from dataclasses import dataclass, field
from enum import Enum

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.guessing.polynomial import PolynomialSearch
from gpuwalks.guessing.search import Excluded


@dataclass(frozen=True)
class Equations:
    differential: DifferentialOperator
    recurrence: Recurrence
    guessed_from: int  # terms
    minimal: bool  # proved, of the differential equation
    polynomial: AlgebraicEquation | PolynomialSearch = field(repr=False)  # known at once only for a finite sequence
    conditions: int | None = None  # that could have failed; not worked out where more terms can be counted
    has_lower_recurrence: bool = False  # one showed modulo a prime, but was too costly to lift


class Obstacle(Enum):
    """What stopped a search that did not simply come up empty. The values are for the headline."""

    OUT_OF_TIME = "the budget ran out before the search was over"
    NOT_LIFTED = "an equation shows modulo a prime, but the budget ran out before it was found exactly"
    TOO_LARGE = "an equation shows modulo a prime, but is too large to find exactly"
    WITHHELD = "an equation fits the terms, but is withheld, as it could not be tested far enough"
    REJECTED = "an equation fits the terms, but failed a later test"


@dataclass(frozen=True)
class NoEquation:
    excluded: Excluded
    excluded_from: int  # the recurrences that are ruled out are those that hold from this n on
    searched: int
    note: str | None = None
    obstacle: Obstacle | None = None
