"""Formulas that carry their own series, so that what is printed is what gets checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.closed_forms.factoring.substitutions import twisted
from gpuwalks.closed_forms.polynomial_text import PLACEHOLDER, fraction_text, rising_text
from gpuwalks.closed_forms.puiseux import Puiseux, solve_at_zero

MAX_EXPANDED_DEGREE = 100

Powers = Sequence[tuple[fmpz_poly, Any]]  # a product, as its bases and their rational exponents


@dataclass(frozen=True)
class Formula:
    """Each operation acts on the text and on the series alike.

    >>> root = Formula.product([(1 - 4 * X, fmpq(-1, 2))], 4)
    >>> root.text, root.series.body.coeffs()
    ('(1 - 4*t)**(-1/2)', [1, 2, 6, 20])
    """

    template: str  # with a placeholder for the variable, which changes inside an integral
    series: Puiseux
    depth: int = 0  # of nested integrals
    is_sum: bool = False

    @classmethod
    def fraction(cls, top: Any, bottom: Any, length: int) -> "Formula":
        return cls(fraction_text(top, bottom, PLACEHOLDER), Puiseux.exact(top, length) / Puiseux.exact(bottom, length))

    @classmethod
    def product(cls, powers: Powers, length: int) -> "Formula":
        """The powers of some polynomials, each scaled to start with 1, so that the product is real for small t > 0."""
        powers = [(base, fmpq(exponent)) for base, exponent in powers if exponent != 0]
        lead = sum((exponent for base, exponent in powers if base == X), fmpq(0))
        # The operator D is solved by 1, so this one is solved by the product.
        equation = twisted(DifferentialOperator([[], [1]]), [(base, -exponent) for base, exponent in powers])
        return cls(_product_text(powers), solve_at_zero(equation, lead, length))

    @classmethod
    def call(cls, name: str, arguments: str, top: Any, bottom: Any, series: Puiseux) -> "Formula":
        """name(arguments, top / bottom), whose series the caller vouches for."""
        return cls(f"{name}({arguments}, {fraction_text(top, bottom, PLACEHOLDER)})", series)

    @property
    def text(self) -> str:
        return self.template.replace(PLACEHOLDER, "t")

    def __add__(self, other: "Formula") -> "Formula":
        if self.template == "0":
            return other
        if other.template == "0":
            return self
        joined = f"{self.template} + {other.template}".replace("+ -", "- ")
        return Formula(joined, self.series + other.series, max(self.depth, other.depth), is_sum=True)

    def __mul__(self, other: "Formula") -> "Formula":
        left = f"({self.template})" if self.is_sum else self.template
        right = f"({other.template})" if other.is_sum or other.template.startswith("-") else other.template
        if "0" in (left, right):
            joined = "0"
        elif left == "1":
            joined = right
        elif right == "1":
            joined = left
        else:
            joined = f"{left}*{right}"
        return Formula(joined, self.series * other.series, max(self.depth, other.depth))

    def __truediv__(self, other: "Formula") -> "Formula":
        joined = f"({self.template})/({other.template})"
        return Formula(joined, self.series / other.series, max(self.depth, other.depth))

    def scaled(self, factor: fmpq) -> "Formula":
        return Formula.fraction(factor, 1, self.series.length) * self

    def integral(self) -> "Formula":
        """From 0. The terms that would make it diverge there are taken out, and integrated by hand.

        Raises NotFound if one of them is 1/t.

        >>> Formula.fraction(X**2 - 1, X**2, 6).integral().text
        'Integral((t1 - 1)*(t1 + 1)/t1**2 + 1/t1**2, (t1, 0, t)) + 1/t'
        """
        series = self.series
        count = max(0, int((-series.exponent).floor()))
        polar = Puiseux(series.exponent, series.body.truncate(count), series.length)
        integrand = self + _written_out(polar.times(-1))
        variable = f"t{self.depth + 1}"
        template = f"Integral({integrand.template.replace(PLACEHOLDER, variable)}, ({variable}, 0, {PLACEHOLDER}))"
        return Formula(template, integrand.series.integral(), self.depth + 1) + _written_out(polar.integral())


def _product_text(powers: Powers) -> str:
    """The small whole powers as one fraction, then the others."""
    top, bottom, roots = fmpq_poly(1), fmpq_poly(1), []
    for base, exponent in powers:
        scaled = fmpq_poly(base) / (base[0] or 1)
        if exponent.denominator != 1 or abs(exponent) * base.degree() > MAX_EXPANDED_DEGREE:
            roots.append(f"{rising_text(scaled, PLACEHOLDER)}**({exponent})")
        elif exponent > 0:
            top *= scaled ** int(exponent)
        else:
            bottom *= scaled ** int(-exponent)
    return "*".join([fraction_text(top, bottom, PLACEHOLDER), *roots]).removeprefix("1*")


def _written_out(series: Puiseux) -> Formula:
    """A series with finitely many terms."""
    if not series:
        return Formula("0", series)
    return Formula.fraction(series.body, 1, series.length) * Formula.product([(X, series.exponent)], series.length)


def first_order_powers(top: fmpz_poly, bottom: fmpz_poly) -> tuple[Powers, bool]:
    """The rational powers in the function whose logarithmic derivative is top / bottom, and whether it has no more."""
    points = DifferentialOperator([-top, bottom]).normalized().singular_points()
    powers = [(point.factor, fmpq(to_flint(point.exponents[0]))) for point in points[:-1] if point.rational]
    return powers, all(point.rational for point in points)
