"""A formula for a real root of an integer polynomial: in radicals where they are short, else as a CRootOf."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import arb, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from gpuwalks.formula import Formula, Name, call, expanded, from_sympy

_MAX_SYMPY_DEGREE = 16  # SymPy isolates roots in Python, with no way to stop it, so larger ones do without it
_LONG_RADICALS = 160  # characters; from here on, a quartic's root reads better as a CRootOf
_SAME_ROOT = 1e-12  # a relative distance, a little over what floats lose


@dataclass(frozen=True)
class AlgebraicNumber:
    minimal: fmpz_poly
    value: arb

    @cached_property
    def expression(self) -> Any:
        """For SymPy; None where the degree is high."""
        if self.minimal.deflation()[0].degree() <= _MAX_SYMPY_DEGREE:
            with suppress(ValueError):  # SymPy can fail to factor a large radicand
                return _root_formula(self.minimal, self.value)
        return None

    @property
    def formula(self) -> Formula:
        if self.expression is not None:
            return from_sympy(self.expression)
        inner, power = self.minimal.deflation()  # minimal(x) = inner(x^power)
        root = call("CRootOf", expanded(inner, Name("t")), _place_among_real_roots(inner, self.value**power))
        return root ** fmpq(1, power)


def algebraic_number(polynomial: fmpz_poly, value: arb) -> AlgebraicNumber:
    """The positive root of an integer polynomial that is nearest to `value`. The polynomial may be reducible.

    >>> algebraic_number(fmpz_poly([-1, -2, 1]), arb(2.414)).expression      # (x - 1)^2 = 2
    1 + sqrt(2)
    """
    factors = [factor for factor, _ in polynomial.factor()[1]]
    minimal = min(factors, key=lambda f: abs(f(value) / f.derivative()(value)).mid())  # the shortest step of Newton's
    return AlgebraicNumber(minimal, value)


def of_powers(polynomial: fmpz_poly, exponent: int) -> fmpz_poly:
    """The minimal polynomial of a power of its roots, which are the eigenvalues of a product by that power."""
    size, power = polynomial.degree(), fmpq_poly(1).left_shift(exponent) % polynomial
    rows = [power.left_shift(k) % polynomial for k in range(size)]
    return fmpq_mat([[row[k] for k in range(size)] for row in rows]).minpoly().numer()


def _place_among_real_roots(factor: fmpz_poly, value: arb) -> int:
    mean = -factor[factor.degree() - 1] // (factor.degree() * factor.leading_coefficient())
    with ctx.workprec(53):  # they are isolated at any precision, and far sooner at a low one and around 0
        real = [root.real for root, _ in factor(fmpz_poly([mean, 1])).complex_roots() if root.imag.is_zero()]
    return min(range(len(real)), key=lambda k: abs(real[k] + mean - value).lower())


def _root_formula(factor: fmpz_poly, value: arb) -> Any:
    """A polynomial in a power of x, or of x less the mean of the roots, gives a radical of a simpler number.

    That covers every quadratic.
    """
    import sympy

    degree = factor.degree()
    if degree == 1:
        return sympy.Rational(-int(factor[0]), int(factor[1]))
    mean = fmpq(-factor[degree - 1], degree * factor[degree])
    for shift in (fmpq(0), mean):
        inner, power = fmpq_poly(factor)(fmpq_poly([shift, 1])).numer().deflation()
        if power > 1:
            sign = 1 if value > arb(shift) else -1
            inside = sign**power * _root_formula(inner, (value - shift) ** power)
            return sympy.factor_terms(sympy.Rational(int(shift.p), int(shift.q)) + sign * sympy.root(inside, power))
    exact = sympy.Poly([int(c) for c in reversed(factor.coeffs())], sympy.Symbol("t"))
    if degree == 4 and not _needs_cube_roots(factor):
        for root in sympy.roots(exact, cubics=False, quartics=True):
            readable = not root.has(sympy.I) and len(sympy.sstr(root, order="none")) < _LONG_RADICALS  # sorting is slow
            if readable and abs(sympy.N(root, 30) / float(value) - 1) < _SAME_ROOT:
                return sympy.sqrtdenest(root)
    return sympy.CRootOf(exact, _place_among_real_roots(factor, value))


def _needs_cube_roots(quartic: fmpz_poly) -> bool:
    """Whether the resolvent cubic is irreducible. Such radicals are never short, and SymPy is slow to write them."""
    d, c, b, a, _ = (fmpq(coefficient, quartic[4]) for coefficient in quartic.coeffs())
    return not fmpq_poly([4 * b * d - a * a * d - c * c, a * c - 4 * d, -b, 1]).roots()
