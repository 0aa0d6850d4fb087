"""Factors of order 1, solved in elementary functions."""

from collections.abc import Sequence

from flint import fmpz_poly

from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.elementary.formulas import as_formula, series_of
from gpuwalks.closed_forms.elementary.integration import Elementary, Integrator, collected, multiplied
from gpuwalks.closed_forms.elementary.kernels import Kernel, with_slope
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.formula_values import has_its_series
from gpuwalks.closed_forms.puiseux import Puiseux
from gpuwalks.closed_forms.series_formulas import SeriesFormula


def hyperexponential(top: fmpz_poly, bottom: fmpz_poly, length: int) -> SeriesFormula:
    """The function with the logarithmic derivative top / bottom whose series starts with the coefficient 1.

    >>> from gpuwalks.reports.formulas import text
    >>> text(hyperexponential(fmpz_poly([0, 1]), fmpz_poly([1, -1]), 40).formula)
    'exp(-t)/(1 - t)'
    """
    kernel, weight = with_slope(Quotient.of(top, bottom))
    integrator = Integrator(Deadline())
    first = series_of({((), kernel): weight}, integrator, 1).body[0]
    found = as_formula({((), kernel): weight.times(1, first)}, integrator, length)
    if not has_its_series(found.formula, found.series):
        raise NotFound("the solution of a factor of order 1 could not be confirmed")
    return found


def elementary_target(
    factors: Sequence[DifferentialOperator], targets: Sequence[Puiseux], length: int, deadline: Deadline
) -> tuple[SeriesFormula | None, int]:
    """The last of the targets up to which all are found to be elementary, and how many factors that solves.

    With a factor's solution W, (target / W)' = image / (leading W), where the image is the target before.
    """
    integrator, solved = Integrator(deadline), 0
    image: Elementary = {}
    for factor, target in zip(factors, targets):
        if factor.order != 1:
            break
        lower, leading = factor.polynomials
        try:
            kernel, weight = with_slope(Quotient.of(-lower, leading))
            inverse = with_slope(Quotient.of(lower, leading))
        except NotFound:  # quadratures.py leaves large powers unexpanded
            break
        # Both are products of powers of the same polynomials, so they are exact inverses.
        integral = integrator.integral(multiplied(image, inverse[0], inverse[1].times(1, leading)))
        if integral is None:
            break
        unit = series_of({((), kernel): weight}, integrator, length)
        constant = (target / unit).coefficient(0) - series_of(integral, integrator, length).coefficient(0)
        image = multiplied(collected([*integral.items(), (((), Kernel()), Quotient.of(constant))]), kernel, weight)
        solved += 1
    found = as_formula(image, integrator, length)
    return (found, solved) if has_its_series(found.formula, found.series) else (None, 0)
