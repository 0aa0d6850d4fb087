"""Polynomials from their constant term up, and products of their powers, with a placeholder for t."""

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from gpuwalks.algebra.polynomials import X
from gpuwalks.closed_forms.elementary.kernels import at, places
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.polynomial_text import PLACEHOLDER, monomial_text, quotient_text, sum_text


def polynomial_text(polynomial: fmpq_poly, variable: str = PLACEHOLDER) -> str:
    return sum_text(monomial_text(c, k) for k, c in enumerate(polynomial.coeffs()) if c).replace("t", variable)


def power_text(base: fmpq_poly, exponent: fmpq) -> str:
    """For an exponent over 0."""
    inner = polynomial_text(base)
    if exponent == fmpq(1, 2):
        return f"sqrt({inner})"
    inner = inner if base == X else f"({inner})"
    if exponent == 1:
        return inner
    return f"{inner}**{exponent}" if exponent.q == 1 else f"{inner}**({exponent})"


def root_text(radicand: fmpq_poly) -> str:
    return "1" if radicand == 1 else power_text(radicand, fmpq(1, 2))


def product_text(weight: Quotient, above: Sequence[str] = (), below: Sequence[str] = ()) -> str:
    """The weight, factored into integer polynomials that are positive for small t, and further factors.

    >>> product_text(Quotient.of([0, 1], [-4, 2]), ["exp(@)"])
    '-@*exp(@)/(2*(2 - @))'
    """
    number, sides = weight.top.leading_coefficient(), []
    for polynomial, sign in ((weight.top, 1), (weight.bottom, -1)):
        factors = [(fmpq_poly(at(place).numer()), count) for place, count in places(polynomial)]
        for base, count in factors:
            number /= base.leading_coefficient() ** (sign * count)
        sides.append([power_text(base, fmpq(count)) for base, count in factors])
    return quotient_text([str(number.p), *sides[0], *above], [str(number.q), *sides[1], *below])
