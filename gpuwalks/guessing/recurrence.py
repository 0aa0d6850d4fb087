"""The recurrence of a series whose differential equation is known. Its order is proved least only for a fraction."""

from dataclasses import replace
from math import prod

import numpy as np
from flint import fmpz_poly

from gpuwalks.algebra.local import SingularPoint
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.algebra.polynomials import X
from gpuwalks.budget import Deadline
from gpuwalks.guessing.ansatz import Kind, Shape
from gpuwalks.guessing.extended import ExtendedSeries
from gpuwalks.guessing.lift import TooTall, lift
from gpuwalks.guessing.residuals import recurrence_residuals
from gpuwalks.guessing.shapes import ShapeSearch

# Where the terms do not reach the least order, the lowest that shows can have ten times the digits of the operator. So
# lifting gets a share of the time, by a model of its cost: a clock would give each run another recurrence.
_SHARE_FOR_LOW_ORDER = 1 / 8
_PRODUCTS_A_SECOND = 6e9


def find_recurrence(
    series: ExtendedSeries, minimal: DifferentialOperator, multiple: DifferentialOperator, deadline: Deadline
) -> tuple[Recurrence, bool]:
    """The recurrence of the whole sequence, from two operators of the terms on the support; and whether one of a lower
    order was passed over.

    An operator's degree is the order of the recurrence that follows from it. The minimal one can have a far larger
    degree than its multiple, so the search starts from whichever has less.
    """
    derived = min(minimal, multiple, key=lambda operator: operator.degree).to_recurrence()
    try:
        inner, passed_over = _lowest(series, minimal, derived, deadline), False
    except TooTall:
        inner, passed_over = derived.normalized(), True
    recurrence = series.support.recurrence(inner)
    return replace(recurrence, valid_from=_valid_from(recurrence, series)), passed_over


def poles_if_rational(operator: DifferentialOperator) -> list[SingularPoint]:
    """The finite poles of the solution, if the operator has order 1 and whole exponents only; otherwise none.

    >>> [pole.name for pole in poles_if_rational(DifferentialOperator([[2], [-1, 2]]))]      # 1/(1 - 2t)
    ['1/2']
    """
    points = operator.singular_points()
    if operator.order > 1 or not all(point.rational and point.exponents[0] % 1 == 0 for point in points):
        return []
    return [point for point in points[:-1] if point.exponents[0] < 0]


def _lowest(
    series: ExtendedSeries, operator: DifferentialOperator, derived: Recurrence, deadline: Deadline
) -> Recurrence:
    search, pole_orders = ShapeSearch(series, deadline), _pole_orders(operator)
    if poles := poles_if_rational(operator):  # the least order is their number
        denominator = prod((point.factor for point in poles), start=fmpz_poly(1))
        if pole_orders == denominator.degree():  # all are simple, so the coefficients are constant
            return Recurrence([[c] for c in reversed(denominator.coeffs())]).normalized()
        shape = search.at_order(Kind.RECURRENCE, Shape(denominator.degree(), 1))
    else:
        known, witness = Shape(derived.order, derived.degree), series.witness
        if witness.kind is Kind.RECURRENCE:
            known = min(known, Shape(witness.order, witness.degree))
        shape = search.low_order(Kind.RECURRENCE, known, pole_orders)
    if shape is None:
        return derived.normalized()
    products = (shape.order + 1) * Kind.RECURRENCE.terms_needed(*shape) ** 2  # for each prime
    most_primes = _SHARE_FOR_LOW_ORDER * deadline.seconds * _PRODUCTS_A_SECOND / max(1, products)
    return Recurrence(lift(series, Kind.RECURRENCE, shape, deadline, most_primes=most_primes))


def _pole_orders(operator: DifferentialOperator) -> int:
    """Their sum. A recurrence can trade order for about so much degree, as where a(n) = n^50 + 1."""
    points = [point for point in operator.singular_points()[:-1] if point.factor != X]
    return int(sum(point.factor.degree() * -min((0, *point.exponents)) for point in points))


def _valid_from(recurrence: Recurrence, series: ExtendedSeries) -> int:
    """The n after the last at which it fails modulo the first prime. The exact terms are checked from there on."""
    support = series.support
    residuals = recurrence_residuals(recurrence, support.spread(series.known), support.offset, series.prime)
    wrong = np.flatnonzero(residuals)
    return support.offset + (int(wrong[-1]) + 1 if len(wrong) else 0)
