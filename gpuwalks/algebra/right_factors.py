"""Bounds on the degrees of an operator's right factors, by Fuchs' relation.

The method is that of Bostan, Rivoal and Salvy, "Minimization of differential equations and algebraic values of
E-functions" (arXiv:2209.01827). The solutions of a right factor are among the operator's, which bounds the order of
their Wronskian from below at each singular point. The orders at all points add up to zero, which bounds the
Wronskian's other zeros: the apparent singular points of the factor.
"""

from fractions import Fraction
from math import floor
from typing import NamedTuple

from gpuwalks.algebra.formal import FormalSolutions, formal_solutions
from gpuwalks.algebra.local import SingularPoint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X

_Places = list[tuple[SingularPoint, FormalSolutions]]


class FactorBound(NamedTuple):
    """For a right factor R of order k, of an operator of order r. Denominators are cleared."""

    degree: int  # of R
    column_degree: int  # of the coefficients of D^(k - 1) in the remainders of 1, D, ..., D^(r - 1) by R


def _is_harmless(operator: DifferentialOperator, point: SingularPoint) -> bool:
    """Whether a factor's coefficients have poles there only as at an ordinary point: by a zero of its Wronskian.

    At a simple root of the leading coefficient, the exponents are 0 to order - 2 and one more. If that is a larger
    integer, a logarithm multiplies a series that vanishes too often for any pole to show in a smaller Wronskian.
    """
    if point.polynomial is None or not point.rational or operator.polynomials[-1] % point.factor**2 == 0:
        return False
    return all(isinstance(e, int) for e in point.exponents) and point.exponents[-1] >= operator.order - 1


def _wronskian_order(solutions: FormalSolutions, size: int, with_zero: bool) -> Fraction:
    """A lower bound for any `size` solutions. `with_zero` says that one of them has the exponent 0."""
    exponents = list(solutions.least_exponents)
    if with_zero and 0 in exponents:
        exponents.insert(0, exponents.pop(exponents.index(Fraction(0))))
    # Each pair of solutions takes off 1, and the degree of the difference of their exponential parts.
    pairs = sum((size - 1 - k) * (1 + slope) for k, slope in enumerate(solutions.slopes[:size]))
    return sum(exponents[:size], Fraction(0)) - pairs


def degree_bounds(operator: DifferentialOperator) -> dict[int, int] | None:
    """For each lower order, a bound on the degree of a right factor that annihilates a series with a constant term.

    An order that no such factor can have is left out. None where the solutions at some point are not known.

    >>> degree_bounds(DifferentialOperator([[-625], [1, -51], [0, 1, -1]]))      # the sum of C(n + 24, 24)^2 t^n
    {1: 26}
    """
    if operator.order <= 1:
        return {}
    bounds = _bounds(operator, with_constant=True)
    return None if bounds is None else {size: bound.degree for size, bound in bounds.items()}


def factor_bounds(operator: DifferentialOperator) -> dict[int, FactorBound] | None:
    """For each lower order, bounds that hold for every right factor, with any algebraic numbers in its coefficients.

    An order that no factor can have is left out. None where the solutions at some point are not known.

    >>> factor_bounds(DifferentialOperator([[-625], [1, -51], [0, 1, -1]]))
    {1: FactorBound(degree=26, column_degree=26)}
    """
    return _bounds(operator, with_constant=False)


def _bounds(operator: DifferentialOperator, with_constant: bool) -> dict[int, FactorBound] | None:
    if (places := _places(operator)) is None:
        return None
    bounds = {}
    for size in range(1, operator.order):
        if (apparent := _apparent_points(places, size, with_constant)) >= 0:
            poles = sum(_count(point) * _pole_order(point, solutions, size) for point, solutions in places)
            steps = operator.order - size
            column = sum(_count(point) * _column_pole_order(point, solutions, steps) for point, solutions in places)
            bounds[size] = FactorBound(apparent + poles, apparent + column)
    return bounds


def _places(operator: DifferentialOperator) -> _Places | None:
    places = []
    for point in operator.singular_points():
        if _is_harmless(operator, point):
            continue
        solutions = formal_solutions(operator, point)
        if solutions is None:
            return None
        places.append((point, solutions))
    return places


def _count(point: SingularPoint) -> int:
    return 1 if point.polynomial is None else int(point.factor.degree())


def _apparent_points(places: _Places, size: int, with_constant: bool) -> int:
    """The most zeros that the Wronskian of a factor can have outside the places. Negative if there is no factor."""
    apparent = Fraction(-size * (size - 1))  # the change of variable at infinity takes off so much
    for point, solutions in places:
        apparent -= _count(point) * _wronskian_order(solutions, size, with_constant and point.factor == X)
    return floor(apparent)


def _pole_order(point: SingularPoint, solutions: FormalSolutions, size: int) -> int:
    """The most that the coefficients of a monic factor of order `size` can have there."""
    if point.polynomial is None:
        return floor(sum(slope - 1 for slope in solutions.slopes[:size] if slope > 1))
    return size + floor(sum(solutions.slopes[:size]))


def _column_pole_order(point: SingularPoint, solutions: FormalSolutions, steps: int) -> int:
    """The same for the column of a `FactorBound`: each step from D^j to D^(j + 1) adds 1 and the steepest slope.

    Elsewhere its entries are minors of the Wronskian matrix over the Wronskian, so their poles do not grow with j.
    """
    steepest = solutions.slopes[0]
    return floor(steps * (max(steepest - 1, Fraction(0)) if point.polynomial is None else steepest + 1))
