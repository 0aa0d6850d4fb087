"""The formula and the series of an elementary function."""

from collections import Counter
from math import prod

from flint import fmpq, fmpq_poly

from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import primitive
from gpuwalks.budget import NotFound
from gpuwalks.closed_forms.elementary.integration import Elementary, Integrator, Monomial
from gpuwalks.closed_forms.elementary.kernels import ORIGIN, Kernel, at, weighted
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.polynomial_formulas import radical, rising
from gpuwalks.closed_forms.puiseux import Puiseux, solve_at_zero
from gpuwalks.closed_forms.series_formulas import SeriesFormula
from gpuwalks.formula import Formula, call, total


def as_formula(function: Elementary, integrator: Integrator, length: int) -> SeriesFormula:
    return SeriesFormula(_sum(function, integrator), series_of(function, integrator, length))


def series_of(function: Elementary, integrator: Integrator, length: int) -> Puiseux:
    """Each logarithm is the integral of its derivative from 0."""
    logarithms = {}
    for number in {number for monomial, _ in function for number in monomial}:
        slope = integrator.derivative({((number,), Kernel()): Quotient.of(1)})
        logarithms[number] = series_of(slope, integrator, length).integral()
    terms = [
        prod((logarithms[number] for number in monomial), start=_term_series(kernel, weight, length))
        for (monomial, kernel), weight in function.items()
    ]
    return sum(terms[1:], terms[0]) if terms else Puiseux.of(0, length)


def _term_series(kernel: Kernel, weight: Quotient, length: int) -> Puiseux:
    if kernel.rate.bottom[0] == 0:
        raise NotFound("a factor of order 1 has an essential singularity at 0")
    slope = kernel.slope()
    equation = DifferentialOperator(primitive([-slope.top, slope.bottom]))
    series = solve_at_zero(equation, dict(kernel.roots).get(ORIGIN, fmpq(0)), length)
    return series.times(weight.top) / Puiseux.exact(weight.bottom, length)


def _sum(function: Elementary, integrator: Integrator) -> Formula:
    ordered = sorted(function.items(), key=lambda term: (len(term[0][0]), term[0][0], len(term[0][1].roots)))
    return total(_term(monomial, kernel, weight, integrator) for (monomial, kernel), weight in ordered)


def _term(monomial: Monomial, kernel: Kernel, weight: Quotient, integrator: Integrator) -> Formula:
    weight, above, below = _with_roots(kernel, weight)
    if kernel.rate:
        above.append(call("exp", _exponent(kernel.rate, integrator)))
    for number, power in Counter(monomial).items():
        logarithm = integrator.logarithms[number]
        weight = weight.times(logarithm.square ** (power // 2))
        above.insert(0, radical(logarithm.square ** (power % 2)))
        above.append(logarithm.formula**power)
    return weighted(weight, above, below)


def _with_roots(kernel: Kernel, weight: Quotient) -> tuple[Quotient, list[Formula], list[Formula]]:
    """Each root takes the whole powers of its base from the weight, and those with equal exponents are joined."""
    bases: dict[fmpq, fmpq_poly] = {}
    for place, exponent in kernel.roots:
        while weight.bottom % at(place) == 0:
            weight, exponent = weight.times(at(place)), exponent - 1
        while weight.top % at(place) == 0:
            weight, exponent = weight.times(1, at(place)), exponent + 1
        bases[exponent] = bases.get(exponent, fmpq_poly(1)) * at(place)
    above = [radical(base, exponent) for exponent, base in bases.items() if exponent > 0]
    return weight, above, [radical(base, -exponent) for exponent, base in bases.items() if exponent < 0]


def _exponent(rate: Quotient, integrator: Integrator) -> Formula:
    """The integral of the rate from 0."""
    integral = integrator.integral({((), Kernel()): rate})
    if integral is None:
        raise NotFound("the solution of a factor of order 1 has logarithms at too many points")
    rational = integral.pop(((), Kernel()), Quotient.of(0))
    rational -= Quotient.of(rational.top[0], rational.bottom[0])
    return (rising(rational.top) if rational.bottom == 1 else weighted(rational)) + _sum(integral, integrator)
