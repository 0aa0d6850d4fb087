"""The two ways that guessing can end."""

from dataclasses import dataclass, field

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


@dataclass(frozen=True)
class NoEquation:
    excluded: Excluded
    excluded_from: int  # the recurrences that are ruled out are those that hold from this n on
    searched: int
    note: str | None = None
