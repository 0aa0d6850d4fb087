"""Polynomial equations P(t, F(t)) = 0."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from flint import fmpq_poly, fmpz_mpoly_ctx, fmpz_poly

from gpuwalks.algebra.equation import Equation, exact_terms, sympy_left_side, whole_rows
from gpuwalks.algebra.extension import Cancel, Extension
from gpuwalks.algebra.numbers import Rational, to_python
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X, primitive
from gpuwalks.errors import InputError

PLANE = fmpz_mpoly_ctx.get(("T", "t"), "lex")


def horner(rows: Sequence[Any], series: Any, length: int) -> Any:
    """The sum of rows[i] series^i modulo t^length, for any of FLINT's polynomials in one variable."""
    total = series * 0
    for row in reversed(rows):
        total = total.mul_low(series, length) + row
    return total.truncate(length)


def to_bivariate(rows: Sequence[fmpz_poly]) -> Any:
    return PLANE.from_dict(
        {(i, j): value for i, row in enumerate(rows) for j, value in enumerate(row.coeffs()) if value}
    )


def from_bivariate(polynomial: Any) -> list[fmpz_poly]:
    """Its coefficients as a polynomial in T."""
    order, degree = polynomial.degrees()
    table = [[0] * (degree + 1) for _ in range(order + 1)]
    for (i, j), value in polynomial.terms():
        table[i][j] = value
    return [fmpz_poly(row) for row in table]


def first_relation(vectors: Iterable[Sequence[Any]], cancel: Cancel = primitive) -> list[Any]:
    """Polynomials that combine as few of the vectors as possible, from the first on, to zero.

    `cancel` divides a row by its common factor, in whichever ring the polynomials are over. This is Gaussian
    elimination without fractions, where each row carries the combination that made it.

    >>> first_relation([[fmpz_poly([0, 1])], [fmpz_poly([0, 0, 2])]])      # (-2x) x + 1 (2x^2) = 0
    [(-2)*x, 1]
    """
    reduced: list[tuple[int, list[Any]]] = []
    for vector in vectors:
        size = len(vector)
        zero = vector[0] * 0
        combination = [zero] * (size + 1)
        combination[len(reduced)] = zero + 1
        row = [*vector, *combination]
        for column, pivot in reduced:
            if row[column] != 0:
                row = cancel([a * pivot[column] - b * row[column] for a, b in zip(row, pivot)])
        columns = [k for k in range(size) if row[k] != 0]
        if not columns:
            return row[size : size + len(reduced) + 1]
        reduced.append((min(columns, key=lambda k: row[k].degree()), row))
    raise ValueError("the vectors are independent")


def _sympy_variable(left: Any, given: Any) -> Any:
    """A name finds its symbol whatever its assumptions, which SymPy counts as part of the symbol."""
    import sympy

    if isinstance(given, sympy.Symbol):
        return given
    if given is not None and not isinstance(given, str):
        raise InputError("the variable must be a SymPy symbol or its name")
    name = given or "t"
    return next((symbol for symbol in left.free_symbols if str(symbol) == name), sympy.Symbol(name))


def _sympy_unknown(left: Any, given: Any, variable: Any) -> Any:
    from sympy import Symbol
    from sympy.core.function import AppliedUndef, UndefinedFunction

    if given is not None and not isinstance(given, str | Symbol | AppliedUndef | UndefinedFunction):
        raise InputError("the unknown must be a SymPy symbol or function, or its name")
    names = ["F", "T"] if given is None else [given if isinstance(given, str) else given.name]
    if variable.name in names and given is not None:
        raise InputError("the unknown and the variable must differ")
    calls = {call for call in left.atoms(AppliedUndef) if call.args == (variable,)}
    found = [part for part in (left.free_symbols | calls) - {variable} if part.name in names]
    if len(found) > 1:
        raise InputError(f"the equation must have one unknown, not {' and '.join(sorted(map(str, found)))}")
    if not found and left.free_symbols - {variable}:
        raise InputError(f"the equation must be in {variable} and {' or '.join(names)}; or give unknown and variable")
    return found[0] if found else Symbol(names[0])


@dataclass(frozen=True, repr=False)
class AlgebraicEquation(Equation):
    """The sum of `coefficients[i][j]` t^j F(t)^i is zero; `order` is the degree in F.

    >>> print(AlgebraicEquation([[-1, 4], [], [1]]).to_differential())
    (4*t - 1)*F'(t) - 2*F(t) = 0
    """

    def unknown(self, i: int, latex: bool = False) -> str:
        return {0: "", 1: "F"}.get(i, f"F^{i}")

    def _sympy_unknowns(self, function: Any, variable: Any, count: int) -> list[Any]:
        return [type(variable)("T") ** i for i in range(count)]

    @classmethod
    def from_sympy(cls, expression: Any, unknown: Any = None, variable: Any = None) -> Self:
        """From a polynomial or Eq in t and one of F, F(t) and T, or in the two that are given."""
        import sympy

        left = sympy_left_side(expression)
        variable = _sympy_variable(left, variable)
        unknown = _sympy_unknown(left, unknown, variable)
        stand_in = sympy.Dummy()
        numerator = sympy.numer(sympy.together(left.xreplace({unknown: stand_in})))
        if left.has(sympy.Derivative, sympy.Float):
            raise InputError("an algebraic equation has no derivatives and no floats")
        try:
            rows = [sympy.Poly(row, variable) for row in sympy.Poly(numerator, stand_in).all_coeffs()]
            return cls(whole_rows(row.all_coeffs()[::-1] for row in reversed(rows)))
        except (InputError, sympy.polys.polyerrors.BasePolynomialError):
            raise InputError(f"the equation must be a polynomial over Q in {unknown} and {variable}") from None

    def apply(self, series: Iterable[Rational]) -> list[Rational]:
        """The first coefficients of P(t, series), as many as given."""
        terms = exact_terms(series)
        total = horner(self.polynomials, fmpq_poly(terms), len(terms))
        return [to_python(total[k]) for k in range(len(terms))]

    def to_differential(self) -> DifferentialOperator:
        """The operator of least order that annihilates all roots.

        Every derivative of F is a polynomial in F over Q(t), of lower degree than the equation. So the first few are
        dependent (Comtet, "Calcul pratique des coefficients de Taylor d'une fonction algébrique").
        """
        if self.order < 1:
            raise InputError("the equation does not depend on F")
        given = to_bivariate(self.polynomials)
        field = Extension(from_bivariate(given / given.gcd(given.derivative("T"))), primitive)
        # Each of F, F', ... is a polynomial in T, followed by its denominator. One more than the dimension is enough.
        functions = [primitive([*field.remainder([X * 0, X**0]), field.scale])]
        for _ in range(field.size):
            *top, bottom = functions[-1]
            change = [b * bottom - a * bottom.derivative() * field.bottom for a, b in zip(top, field.derivative(top))]
            functions.append(primitive([*change, field.bottom * bottom**2]))
        weights = first_relation(function[:-1] for function in functions)
        return DifferentialOperator(primitive([weight * function[-1] for weight, function in zip(weights, functions)]))
