"""The curve of an algebraic series modulo a prime, and its parametrisation or j-invariant there.

The series is a rational point of the curve. The differentials with at most a double pole there give the rest: in genus
0 the only one is d(1/u), and in genus 1 the quotient of the two is Weierstrass' function up to a linear map.
"""

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, nmod_mat, nmod_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation, horner
from gpuwalks.algebra.polynomials import X, homogeneous, valuation
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.function_field import FunctionField
from gpuwalks.closed_forms.polynomial_matrices import Vector
from gpuwalks.closed_forms.puiseux import Puiseux

Terms = Callable[[int], list[Any]]  # the coefficients of t^0, t^1, ...

_CHECKED_TERMS = 100  # beyond the unknowns of a relation
_UNUSED_TERMS = 4  # a margin at the end of each series
_LIKELY_LOST_TERMS = 16  # to a denominator that vanishes at the point; a low guess costs one more pass


class ReducedCurve:
    """Functions are series at the point, in the coordinate s with t = s / (1 + shift s).

    That puts t = 1 / shift at infinity, where `FunctionField` needs a fibre of distinct finite points.
    """

    def __init__(self, equation: AlgebraicEquation, terms: Terms, shift: int, prime: int, deadline: Deadline) -> None:
        self.equation, self.terms = equation, terms
        self.prime, self.shift, self.deadline = prime, shift, deadline
        rows = [nmod_poly(homogeneous(row, equation.degree, X, 1 + shift * X), prime) for row in equation.polynomials]
        self.field = FunctionField(rows, deadline)
        self.length = _CHECKED_TERMS + 2 * (equation.order + equation.degree)

    def has_series(self) -> bool:
        """False where the prime divides a denominator of the terms. Only the genus is known then."""
        return all(term.denominator % self.prime for term in self.terms(self.length))

    def parametrization(self) -> list[int]:
        """In genus 0: the coefficients of the denominator and the numerator of t, then those of T.

        The parameter is the one with u = t + O(t^3), which no prime affects.
        """
        pole, length = self._double_pole(), self.length
        # This is s / u, where d(1/u) is minus the differential, and 1/u starts like 1/t = 1/s + shift.
        inverse = nmod_poly([1, self.shift, *(-pole[k] / (k - 1) for k in range(2, length))], self.prime)
        u = inverse.inverse_series_trunc(length).left_shift(1)
        found = []
        for value, degree in ((self._t(length), self.equation.order), (self._series(length), self.equation.degree)):
            powers = [nmod_poly([1], self.prime)]
            for _ in range(degree):
                self.deadline.check()
                powers.append(powers[-1].mul_low(u, length))
            found += self._relation([*(-value * power for power in powers), *powers])
        return found

    def j_invariant(self) -> list[int]:
        """In genus 1, as a numerator and a denominator. It is read off y^2 = a0 + a1 x + a2 x^2 + a3 x^3."""
        length = self.length
        over_holomorphic = self._holomorphic().inverse_series_trunc(length)
        x = self._double_pole().mul_low(over_holomorphic, length)  # s^2 times the function
        y = (x.derivative().left_shift(1) - 2 * x).mul_low(over_holomorphic, length)  # s^3 times its derivative
        _, a0, a1, a2, a3 = self._relation([-y * y, *(x.pow_trunc(k, length).left_shift(6 - 2 * k) for k in range(4))])
        b, c, d = a2, a1 * a3, a0 * a3**2  # of the monic cubic in a3 x
        discriminant = b * b * c * c - 4 * c**3 - 4 * b**3 * d - 27 * d * d + 18 * b * c * d
        return [256 * (b * b - 3 * c) ** 3 * pow(discriminant, -1, self.prime) % self.prime, 1]

    def _double_pole(self) -> nmod_poly:
        """s^2 x, where x ds has a double pole at the point and no other.

        For an integral w, the trace of x w has the polar part of w / s^2, which takes two terms of w.
        """
        basis = self.field.basis
        return self._with_traces([self._value(row, [basis.bottom], 2) for row in basis.rows])

    def _holomorphic(self) -> nmod_poly:
        """The x for which x ds has no pole, in genus 1.

        The trace of x w is a polynomial whose degree is at most the pole order of w less 2. Only one w allows any.
        """
        return self._with_traces([nmod_poly([int(order == 2)], self.prime) for order in self.field.pole_orders])

    def _with_traces(self, traces: Vector) -> nmod_poly:
        top, bottom = self.field.element_with_traces(traces)
        return self._value(top, [row * bottom for row in self.field.derivative_in_T], self.length)

    def _t(self, length: int) -> nmod_poly:
        return nmod_poly([1, self.shift], self.prime).inverse_series_trunc(length).left_shift(1).truncate(length)

    def _series(self, length: int) -> nmod_poly:
        in_t = Puiseux(fmpq(0), fmpq_poly(self.terms(length)), length).modulo(self.prime)
        if not in_t:
            raise NotFound("the curve could not be confirmed on the series")
        return horner(in_t.coeffs(), self._t(length), length)

    def _value(self, top: Vector, bottom: Vector, length: int) -> nmod_poly:
        """A quotient of polynomials in T that has no pole at the point."""
        known = length + _LIKELY_LOST_TERMS
        while True:
            series = self._series(known)
            lower = horner(bottom, series, known)
            if lower == 0:
                known *= 2
            elif valuation(lower) + length > known:
                known = valuation(lower) + length
            else:
                break
        lost = valuation(lower)
        upper = horner(top, series, known).right_shift(lost)
        return upper.mul_low(lower.right_shift(lost).inverse_series_trunc(length), length)

    def _relation(self, series: Sequence[nmod_poly]) -> list[int]:
        """The one linear relation between some series, scaled to start with 1."""
        system = nmod_mat([[one[k] for one in series] for k in range(self.length - _UNUSED_TERMS)], self.prime)
        kernel, nullity = system.nullspace()
        if nullity != 1:
            raise NotFound("the curve could not be confirmed on the series")
        values = [kernel[k, 0] for k in range(len(series))]
        first = next(value for value in values if value)
        return [int(value / first) for value in values]
