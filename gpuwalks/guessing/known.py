"""An operator that is known to hold, in the form that guessing leaves it in: minimal if it can be, and searchable."""

from dataclasses import dataclass, field
from math import gcd

from flint import nmod_poly

from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.solution import Solution
from gpuwalks.guessing.ansatz import Kind, to_table
from gpuwalks.guessing.differential import minimize
from gpuwalks.guessing.extend import extend
from gpuwalks.guessing.extended import ExtendedSeries
from gpuwalks.guessing.outcomes import Equations
from gpuwalks.guessing.polynomial import PolynomialSearch
from gpuwalks.guessing.search import Witness
from gpuwalks.guessing.series import GivenSeries
from gpuwalks.guessing.support import Support
from gpuwalks.modular import Residues

_EXACT_TERMS = 64  # on the support, past the initial ones


@dataclass(frozen=True)
class _KnownWitness(Witness):
    operator: DifferentialOperator = field(repr=False)

    def extend(self, residues: Residues, length: int, prime: int) -> Residues:
        table = to_table([nmod_poly(row, prime) for row in self.operator.polynomials])
        return extend(self.kind, table, residues, length, prime)


def known_equations(solution: Solution, seconds: float) -> Equations:
    """For a series that is not zero, and whose initial terms determine it by the differential equation alone.

    >>> from gpuwalks.algebra.operators import Recurrence
    >>> multiple = DifferentialOperator([[], [-2], [1, -1]])      # for 1/(1 - t), and for 1
    >>> found = known_equations(Solution(multiple, Recurrence([[-1], [1]]), [1, 1]), 10)
    >>> found.differential.order, found.minimal
    (1, True)
    """
    rows = solution.differential.theta_form()
    first, *others = (k for k, term in enumerate(solution.initial) if term != 0)
    stride = gcd(*(k - first for k in others), *(j for j, row in enumerate(rows) if row != 0)) or 1
    support = Support(solution.offset, first, stride)
    inner = DifferentialOperator.from_theta([row(support.first + stride * X) for row in rows[::stride]])

    count = len(solution.initial) // stride + _EXACT_TERMS
    series = GivenSeries(solution.terms(support.span(count)), solution.offset)
    prime, residues = series.screen(0)
    witness = _KnownWitness(Kind.DIFFERENTIAL, inner.order, inner.degree, count, inner)
    extended = ExtendedSeries(series, support, witness, residues, prime)
    operator, minimal = minimize(inner, extended, seconds)
    polynomial = PolynomialSearch(extended, operator, series.terms[first::stride])
    return Equations(support.differential(operator), solution.recurrence, series.length, minimal, polynomial)
