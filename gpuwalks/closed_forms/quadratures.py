"""Solves factor(target) = image for a factor of order 1 or 2, by variation of constants.

The image has a formula, or is None for zero. The target is known as a series, which fixes the constants of integration.
"""

from flint import fmpz_poly

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.closed_forms.elementary.first_order import hyperexponential
from gpuwalks.closed_forms.factoring.substitutions import twisted
from gpuwalks.closed_forms.puiseux import Puiseux
from gpuwalks.closed_forms.series_formulas import MAX_EXPANDED_DEGREE, SeriesFormula


def through_first_order(
    factor: DifferentialOperator, image: SeriesFormula | None, target: Puiseux, length: int
) -> SeriesFormula:
    """With the factor's solution W: (target / W)' = image / (leading W).

    >>> from gpuwalks.reports.formulas import text
    >>> derivative = DifferentialOperator([[], [1]])
    >>> text(through_first_order(derivative, SeriesFormula.fraction(1, 1, 5), Puiseux.of([3, 1], 5), 5).formula)
    '3 + Integral(1, (t1, 0, t))'
    """
    solution = _wronskian(factor, length)
    integrand = None if image is None else _integrating_factor(factor, length) * image
    return _with_constant(solution, integrand, target)


def through_second_order(
    factor: DifferentialOperator, y: SeriesFormula, image: SeriesFormula | None, target: Puiseux, length: int
) -> SeriesFormula:
    """With one solution y and the Wronskian W: (y^2 (target / y)' / W)' = y image / (leading W)."""
    slope = (target / y.series).derivative()
    if not slope:
        return _with_constant(y, None, target)
    weight = _wronskian(factor, length) / y / y
    integrand = None if image is None else _integrating_factor(factor, length) * y * image
    return _with_constant(y, _with_constant(weight, integrand, slope), target)


def _with_constant(unit: SeriesFormula, integrand: SeriesFormula | None, target: Puiseux) -> SeriesFormula:
    """target = unit (constant + integral of the integrand)."""
    constant = SeriesFormula.fraction((target / unit.series).coefficient(0), 1, target.length)
    return constant * unit if integrand is None else unit * (constant + integrand.integral())


def _wronskian(factor: DifferentialOperator, length: int) -> SeriesFormula:
    """By Abel's identity, W' / W = -lower / leading."""
    *_, lower, leading = factor.polynomials
    return _with_slope(-lower, leading, length)


def _integrating_factor(factor: DifferentialOperator, length: int) -> SeriesFormula:
    """1 / (leading W), as one product so that its powers cancel."""
    *_, lower, leading = factor.polynomials
    return _with_slope(lower - leading.derivative(), leading, length).scaled(1 / Puiseux.exact(leading, 1).body[0])


def _with_slope(top: fmpz_poly, bottom: fmpz_poly, length: int) -> SeriesFormula:
    """The function with that logarithmic derivative whose series starts with the coefficient 1."""
    points = DifferentialOperator([-top, bottom]).normalized().singular_points()
    powers = [(point.factor, to_flint(point.exponents[0])) for point in points[:-1] if point.rational]
    if all(point.rational for point in points):
        return SeriesFormula.product(powers, length)
    large = [(base, exponent) for base, exponent in powers if abs(exponent) * base.degree() > MAX_EXPANDED_DEGREE]
    lower, leading = twisted(DifferentialOperator([-top, bottom]), large).polynomials
    rest = hyperexponential(-lower, leading, length)
    return SeriesFormula.product(large, length) * rest if large else rest
