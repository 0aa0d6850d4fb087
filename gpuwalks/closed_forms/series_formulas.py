"""Formulas that carry their own series, so that what is printed is what gets checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.closed_forms.factoring.substitutions import twisted
from gpuwalks.closed_forms.polynomial_formulas import fraction, rising, t
from gpuwalks.closed_forms.puiseux import Puiseux, solve_at_zero
from gpuwalks.formula import ZERO, Formula, Integral, Name, product

MAX_EXPANDED_DEGREE = 100

Powers = Sequence[tuple[fmpz_poly, Any]]  # a product, as its bases and their rational exponents


@dataclass(frozen=True)
class SeriesFormula:
    """A formula in t. Each operation acts on it and on its series alike."""

    formula: Formula
    series: Puiseux

    @classmethod
    def fraction(cls, top: Any, bottom: Any, length: int) -> "SeriesFormula":
        return cls(fraction(top, bottom), Puiseux.exact(top, length) / Puiseux.exact(bottom, length))

    @classmethod
    def product(cls, powers: Powers, length: int) -> "SeriesFormula":
        """The powers of some polynomials, each scaled to start with 1, so that the product is real for small t > 0."""
        powers = [(base, fmpq(exponent)) for base, exponent in powers if exponent != 0]
        lead = sum((exponent for base, exponent in powers if base == X), fmpq(0))
        # The operator D is solved by 1, so this one is solved by the product.
        equation = twisted(DifferentialOperator([[], [1]]), [(base, -exponent) for base, exponent in powers])
        return cls(_product_formula(powers), solve_at_zero(equation, lead, length))

    def __add__(self, other: "SeriesFormula") -> "SeriesFormula":
        if ZERO in (self.formula, other.formula):  # exactly, so no known terms are lost
            return other if self.formula == ZERO else self
        return SeriesFormula(self.formula + other.formula, self.series + other.series)

    def __mul__(self, other: "SeriesFormula") -> "SeriesFormula":
        return SeriesFormula(self.formula * other.formula, self.series * other.series)

    def __truediv__(self, other: "SeriesFormula") -> "SeriesFormula":
        return SeriesFormula(self.formula / other.formula, self.series / other.series)

    def scaled(self, factor: fmpq) -> "SeriesFormula":
        return SeriesFormula.fraction(factor, 1, self.series.length) * self

    def integral(self) -> "SeriesFormula":
        """From 0. The terms that would make it diverge there are taken out, and integrated by hand.

        Raises NotFound if one of them is 1/t.

        >>> from gpuwalks.reports.formulas import text
        >>> text(SeriesFormula.fraction(X**2 - 1, X**2, 6).integral().formula)
        'Integral((t1 - 1)*(t1 + 1)/t1**2 + 1/t1**2, (t1, 0, t)) + 1/t'
        """
        series = self.series
        count = max(0, int((-series.exponent).floor()))
        polar = Puiseux(series.exponent, series.body.truncate(count), series.length)
        integrand = self + _written_out(polar.times(-1))
        inner = {part.variable for part in self.formula.parts() if isinstance(part, Integral)}
        variable = Name(f"t{len(inner) + 1}")
        formula = Integral(integrand.formula.replaced(t, variable), variable, ZERO, t)
        return SeriesFormula(formula, integrand.series.integral()) + _written_out(polar.integral())


def _product_formula(powers: Powers) -> Formula:
    """The small whole powers as one fraction, then the others."""
    top, bottom, roots = fmpq_poly(1), fmpq_poly(1), []
    for base, exponent in powers:
        scaled = fmpq_poly(base) / (base[0] or 1)
        if exponent.denominator != 1 or abs(exponent) * base.degree() > MAX_EXPANDED_DEGREE:
            roots.append(rising(scaled) ** exponent)
        elif exponent > 0:
            top *= scaled ** int(exponent)
        else:
            bottom *= scaled ** int(-exponent)
    return product([fraction(top, bottom), *roots])


def _written_out(series: Puiseux) -> SeriesFormula:
    """A series with finitely many terms."""
    if not series:
        return SeriesFormula(ZERO, series)
    body = SeriesFormula.fraction(series.body, 1, series.length)
    return body * SeriesFormula.product([(X, series.exponent)], series.length)
