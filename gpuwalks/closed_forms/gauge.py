"""From a pullback of 2F1 to the solutions of an operator: a product of powers, and weights in Q(t)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from flint import fmpq, fmpz_poly

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X, irreducible_factors, split_off
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.hermite_pade import find_relation
from gpuwalks.closed_forms.puiseux import Puiseux, hypergeometric_series
from gpuwalks.closed_forms.pullbacks import Pullback
from gpuwalks.closed_forms.series_formulas import Powers, SeriesFormula

_ORDINARY_EXPONENTS = (0, 1)


@dataclass(frozen=True)
class Gauge:
    """An operator of order 2 is solved by `prefactor` times a combination over Q(t) of a 2F1 and its derivative."""

    pullback: Pullback
    prefactor: Powers
    exponent: fmpq  # of that solution at 0

    def basis(self, length: int) -> list[SeriesFormula]:
        """The derivative of 2F1(a, b; c) is written as 2F1(a + 1, b + 1; c + 1), which is c / (a b) times it."""
        w = self.pullback
        argument = Puiseux.exact(w.top, length) / Puiseux.exact(w.bottom, length)
        series = hypergeometric_series((w.a, w.b, w.c), Puiseux(argument.exponent, argument.body, length))
        slope = (series.derivative() / argument.derivative()).times(w.c / (w.a * w.b))
        prefactor = SeriesFormula.product(self.prefactor, length)
        return [prefactor * SeriesFormula(w.formula(k), value) for k, value in enumerate((series, slope))]


def combination(target: Puiseux, basis: Sequence[SeriesFormula], deadline: Deadline) -> SeriesFormula | None:
    """The target as a sum of the basis with weights in Q(t), checked on all known terms; else None."""
    relation = find_relation([target, *(part.series for part in basis)], deadline)
    if relation is None:
        return None
    bottom, *tops = relation
    if bottom == 0 or not any(tops):
        return None
    parts = [SeriesFormula.fraction(-top, bottom, target.length) * part for top, part in zip(tops, basis) if top != 0]
    total = sum(parts[1:], parts[0])
    return total if total.series.agrees_with(target) else None


def gauges(operator: DifferentialOperator, w: Pullback, exponent: fmpq) -> Iterator[Gauge]:
    """Those that fit the operator's exponents, for its solution with that exponent at 0.

    The other solution at 0 of Gauss' equation, w^(1 - c) 2F1(a + 1 - c, b + 1 - c; 2 - c; w), is tried as well.
    """
    solutions = [w]
    if w.c != 1:
        solutions.append(Pullback(w.a + 1 - w.c, w.b + 1 - w.c, 2 - w.c, w.top, w.bottom))
    for pullback in solutions:
        if pullback.a * pullback.b == 0:  # the 2F1 is constant
            continue
        for powers in _prefactors(operator, pullback):
            yield Gauge(pullback, [*powers, (X, _fractional_part(exponent))], exponent)


def _prefactors(operator: DifferentialOperator, w: Pullback) -> Iterator[Powers]:
    """The powers, modulo 1, that take the exponents of 2F1(w) to the operator's at every point but 0."""
    bases = irreducible_factors(operator.polynomials[-1] * w.bottom * (w.bottom - w.top))
    return product(*([(base, shift) for shift in _shifts(operator, w, base)] for base in bases if base != X))


def _shifts(operator: DifferentialOperator, w: Pullback, base: fmpz_poly) -> set[fmpq]:
    """At the roots of `base`. There is one for each way to pair the exponents that keeps their difference."""
    points = operator.singular_points()
    wanted = next((point.exponents for point in points if point.factor == base), _ORDINARY_EXPONENTS)
    given = _exponents(w, base)
    shifts = []
    for first, second in (wanted, wanted[::-1]):
        if (to_flint(second - first) - (given[1] - given[0])).denominator == 1:
            shifts.append(to_flint(first) - given[0])
    # At a pole of w, the power that makes up for its zero is negative.
    sign = -1 if w.bottom % base == 0 else 1
    return {sign * _fractional_part(sign * shift) for shift in shifts}


def _exponents(w: Pullback, base: fmpz_poly) -> tuple[fmpq, fmpq]:
    """2F1 has a and b at infinity, and 0 and c - a - b at 1. They are multiplied by the order with which w is there."""
    if poles := split_off(w.bottom, base)[0]:
        return poles * w.a, poles * w.b
    ones = split_off(w.bottom - w.top, base)[0]
    return fmpq(0), ones * (w.c - w.a - w.b)


def _fractional_part(value: fmpq) -> fmpq:
    return value - fmpq(value).floor()
