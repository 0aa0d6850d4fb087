"""A transcendental series from the factors of its operator: a 2F1, and an integral for each factor of order 1."""

from collections.abc import Sequence

from flint import fmpq, fmpz_poly

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotFound, OutOfTime
from gpuwalks.closed_forms.elementary.first_order import elementary_target
from gpuwalks.closed_forms.gauge import Gauge, combination, gauges
from gpuwalks.closed_forms.puiseux import Puiseux, solve_at_zero
from gpuwalks.closed_forms.pullbacks import MAX_DEGREE, pullbacks
from gpuwalks.closed_forms.quadratures import through_first_order, through_second_order
from gpuwalks.closed_forms.series_formulas import SeriesFormula
from gpuwalks.formula import Formula

CHECKED_TERMS = 100

# Series are longer than that, for the terms that derivatives and cancellation take, and for the unknowns of a gauge.
_SPARE_TERMS, _SPARE_TERMS_A_DEGREE, _SPARE_TERMS_A_FACTOR = 40, 2, 10
_BITS_A_SECOND = 10**7  # of the budget, in one series: FLINT cannot be stopped while it divides by one


def _require_affordable(operator: DifferentialOperator, length: int, deadline: Deadline) -> None:
    """Each term is longer than the last by about the bits of the singular points."""
    bits = max(
        (point.factor.height_bits() // point.factor.degree() for point in operator.singular_points()[:-1]), default=0
    )
    if bits * length**2 > _BITS_A_SECOND * deadline.seconds:
        raise OutOfTime(f"the budget of {deadline.seconds:g} s is too small for series with such large terms")


def _length(operator: DifferentialOperator) -> int:
    return CHECKED_TERMS + _SPARE_TERMS + _SPARE_TERMS_A_DEGREE * operator.degree


def solve_order_two(operator: DifferentialOperator, deadline: Deadline) -> Gauge:
    """The first candidate that fits the series of one solution. Raises NotFound if none does.

    >>> squares = DifferentialOperator([[-4], [1, -32], [0, 1, -16]])      # of the sum of C(2n, n)^2 t^n
    >>> solve_order_two(squares, Deadline()).pullback
    Pullback(a=1/2, b=1/2, c=1, top=16*x, bottom=1)
    """
    length = _length(operator)
    for w in pullbacks(operator, deadline):
        _require_affordable(operator, length, deadline)
        exponent = _chosen_exponent(operator)
        target = solve_at_zero(operator, exponent, length)
        for gauge in gauges(operator, w, exponent):
            if combination(target, gauge.basis(length), deadline):
                return gauge
    raise NotFound(f"no 2F1 with rational parameters and an argument of degree up to {MAX_DEGREE} was found")


def _chosen_exponent(operator: DifferentialOperator) -> fmpq:
    """That of the solution without a logarithm at 0; where there are two, of a Laurent series."""
    exponents = [fmpq(to_flint(e)) for e in operator.exponents(0)]
    return max([e for e in exponents if e.denominator == 1] or exponents)


def assemble(
    solution: Solution, factors: Sequence[DifferentialOperator], gauge: Gauge | None, deadline: Deadline
) -> Formula:
    """A formula for the series, confirmed on `CHECKED_TERMS` terms; else raises NotFound.

    `gauge` solves the one factor of order 2, if there is one. With the factors A B C, the series B C F is a solution
    of A. Its formula gives one for C F by an integral, and that gives one for F. Those that come before the
    2F1 are done in elementary functions as far as possible.

    >>> from gpuwalks.reports.formulas import text
    >>> factors = [DifferentialOperator([[-1], [1, -1]]), DifferentialOperator([[], [1]])]      # of -log(1 - t)
    >>> operator = factors[0] * factors[1]
    >>> text(assemble(Solution(operator, operator.to_recurrence(), [0, 1]), factors, None, Deadline()))
    '-log(1 - t)'
    """
    length = len(solution.initial) + max(map(_length, factors)) + _SPARE_TERMS_A_FACTOR * len(factors)
    _require_affordable(solution.differential, length, deadline)
    targets = _targets(solution, factors, length)
    found, solved, basis = None, 0, []
    if gauge:
        basis = gauge.basis(length)
        found, solved = _without_integrals(factors, targets, basis, length, deadline)
    if not solved:
        found, solved = elementary_target(factors, targets, length, deadline)
    for factor, target in zip(factors[solved:], targets[solved:]):
        deadline.check()
        if factor.order == 1:
            found = through_first_order(factor, found, target, length)
        elif gauge and factor.order == 2:
            known = basis[0].series.length
            y = combination(solve_at_zero(factor, gauge.exponent, known), basis, deadline)
            if y is None:
                raise NotFound("the 2F1 does not fit more terms")
            found = through_second_order(factor, y, found, target, known)
        else:
            raise NotFound(f"a factor of order {factor.order} was not solved")
    if found is None or not _confirmed(found.series, targets[-1]):
        raise NotFound(f"the formula that was assembled could not be confirmed on {CHECKED_TERMS} terms")
    return found.formula


def _targets(solution: Solution, factors: Sequence[DifferentialOperator], length: int) -> list[Puiseux]:
    """Entry k is the series that factor k is applied to; the last is F itself."""
    found = [Puiseux.of(solution.terms(length), length, solution.offset)]
    for factor in reversed(factors[1:]):
        found.insert(0, found[0].under(factor))
    return found


def _without_integrals(
    factors: Sequence[DifferentialOperator],
    targets: Sequence[Puiseux],
    basis: Sequence[SeriesFormula],
    length: int,
    deadline: Deadline,
) -> tuple[SeriesFormula | None, int]:
    """The last target that is a combination of the 2F1, its derivative and 1, and how many factors that solves."""
    one = SeriesFormula.fraction(fmpz_poly(1), 1, length)
    first = [factor.order for factor in factors].index(2)
    for k in reversed(range(first, len(factors))):
        if found := combination(targets[k], [one, *basis], deadline):
            return found, k + 1
    return None, 0


def _confirmed(found: Puiseux, series: Puiseux) -> bool:
    return found.agrees_with(series) and found.known_to >= series.exponent + CHECKED_TERMS
