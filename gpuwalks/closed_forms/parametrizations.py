"""A rational parametrisation of a curve: from its coefficients to a short form that is checked exactly."""

from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.polynomials import X, homogeneous, primitive
from gpuwalks.budget import NotFound
from gpuwalks.closed_forms.polynomial_formulas import fraction, written_length
from gpuwalks.formula import Name
from gpuwalks.result_parts import Parametrization

U = Name("u")

Quotient = list[fmpz_poly]  # a numerator and a denominator

_SCALES = (1, 2, 3, 4, fmpq(1, 2), fmpq(1, 3), fmpq(1, 4))  # of the parameter; they only serve to shorten the text


def checked_parametrization(equation: AlgebraicEquation, integers: list[int], lead: int) -> Parametrization:
    """Of t and of t^lead T, from the integers that `ReducedCurve.parametrization` gives modulo each prime.

    On a curve of degree n in T and d in t, the function t has degree n and T has degree d. Raises NotFound unless t has
    that degree and the equation holds.
    """
    n, d = equation.order, equation.degree
    split = 2 * (n + 1)
    t, value = _shortest(_quotient(integers[:split]), _quotient(integers[split:]), n, d)
    rows = [homogeneous(row, d, *t) for row in equation.polynomials]
    if homogeneous(rows, n, *value) != 0 or max(part.degree() for part in t) != n:
        raise NotFound("the parametrisation that was found does not satisfy the equation")
    x, y = fraction(t[0], t[1], U), fraction(value[0], value[1], U)
    return {"t": x, "T": x**lead * y}


def _quotient(coefficients: list[int]) -> Quotient:
    half = len(coefficients) // 2
    return [fmpz_poly(coefficients[half:]), fmpz_poly(coefficients[:half])]


def _shortest(t: Quotient, value: Quotient, n: int, d: int) -> tuple[Quotient, Quotient]:
    """The shortest form among those that move a rational zero or pole to infinity. u = 0 stays at the series."""
    roots = {root for part in (*t, *value) for root, _ in fmpq_poly(part).roots() if root} if value[0] != 0 else set()
    forms = []
    for bottom in (fmpq_poly(1), *(fmpq_poly([1, 1 / root]) for root in sorted(roots))):
        moved_t = [homogeneous(part, n, fmpq_poly(X), bottom) for part in t]
        moved_value = [homogeneous(part, d, fmpq_poly(X), bottom) for part in value]
        forms += [(_scaled(moved_t, scale), _scaled(moved_value, scale)) for scale in _SCALES]
    return min(forms, key=lambda form: sum(written_length(fraction(*quotient)) for quotient in form))


def _scaled(parts: list[fmpq_poly], scale: Any) -> Quotient:
    return primitive([part(fmpq_poly([0, scale])) for part in parts])
