"""The integral basis of an algebraic function field over F_p, from its derivation.

A basis w of an order has w' = A w. At a prime q, the order is maximal exactly when A has at most a simple pole there
and the eigenvalues of its residue, which are the valuations of the basis, are below 1. Whenever that fails, the
failure itself names an integral element with denominator q. So no Puiseux series and no field extension is needed.
"""

from flint import nmod_poly

from gpuwalks.algebra.algebraic import first_relation
from gpuwalks.algebra.extension import Extension
from gpuwalks.algebra.polynomials import divided_modulo, split_off
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.polynomial_matrices import (
    FractionMatrix,
    Vector,
    cancel,
    left_eigenvector,
    prime_field_eigenvalues,
    weak_popov_form,
)

_MAX_NUMERATOR = 10**6  # of a valuation; far below the prime, so that its residue tells a fraction


class FunctionField(Extension):
    """F_p(s)[T] modulo P, the sum of rows[i](s) T^i, where the fibre at s = infinity is made of distinct finite points.

    A row of `basis` is an element of the integral basis, as a polynomial in T.

    >>> s = nmod_poly([0, 1], 2**61 - 1)
    >>> field = FunctionField([-(s**2) * (s + 1), s * 0, s**3 + 2], Deadline())      # a node at s = T = 0
    >>> field.genus, field.basis.bottom
    (1, x)
    """

    def __init__(self, rows: Vector, deadline: Deadline) -> None:
        super().__init__(rows, cancel)
        self.prime = rows[-1].modulus()
        start = self._first_basis()
        self.basis = FractionMatrix(start, self.zero + 1)
        self._connection = FractionMatrix([_coordinates(self.derivative(w), start) for w in start], self.bottom)  # A
        for factor, _ in self._connection.bottom.factor()[1]:
            while weights := self._divisible_element(factor):
                deadline.check()
                self._adjoin(weights, factor)
        self.basis.rows = weak_popov_form(self.basis.rows)
        # The basis now has poles of these orders at infinity, and no combination has lower ones.
        self.pole_orders = [
            max(entry.degree() for entry in row) - self.basis.bottom.degree() for row in self.basis.rows
        ]
        # By Riemann and Hurwitz, as the discriminant has twice their sum as its degree.
        self.genus = sum(self.pole_orders) - self.size + 1

    def _first_basis(self) -> list[Vector]:
        """Dedekind's order: 1, and a_n T^i + ... + a_(n-i+1) T. These are integral even where a_n vanishes."""
        size, zero = self.size, self.zero
        basis = [[zero + 1, *[zero] * (size - 1)]]
        return basis + [[zero, *self.rows[size - i + 1 :], *[zero] * (size - 1 - i)] for i in range(1, size)]

    def _divisible_element(self, q: nmod_poly) -> Vector | None:
        """The coordinates of an element that q divides in the maximal order, but not yet in this one."""
        pole, unit = split_off(self._connection.bottom, q)
        if pole == 0:
            return None
        leading = ([entry % q for entry in row] for row in self._connection.rows)
        if pole > 1:  # q w' is integral
            return next(row for row in leading if any(row))
        scale = divided_modulo(1, unit * q.derivative(), q)
        trace = sum((row[k] for k, row in enumerate(self._connection.rows)), self.zero) * scale % q
        if 2 * trace == 1:  # a simple branch point, which is the commonest case
            return None
        residue = [[entry * scale % q for entry in row] for row in leading]
        if weights := left_eigenvector(residue, 1, q):  # as at a node; it spares the characteristic polynomial
            return weights
        large = next((value for value in prime_field_eigenvalues(residue, q) if self._is_at_least_one(value)), None)
        return None if large is None else left_eigenvector(residue, large, q)

    def _is_at_least_one(self, valuation: int) -> bool:
        """It is the residue of a fraction, with a ramification index as its denominator."""
        return any(index <= valuation * index % self.prime < _MAX_NUMERATOR for index in range(1, self.size + 1))

    def _adjoin(self, weights: Vector, q: nmod_poly) -> None:
        """Replaces one element of the basis by the combination with these weights, over q."""
        index = max(k for k, weight in enumerate(weights) if weight != 0)
        scale = divided_modulo(1, weights[index], q)
        weights = [weight * scale % q for weight in weights]
        self.basis.rows[index] = self.basis.combined(weights)
        self.basis.divide_row(index, q)

        connection = self._connection
        # The derivative of the combination, in the old basis.
        connection.rows[index] = [
            a + connection.bottom * w.derivative() for a, w in zip(connection.combined(weights), weights)
        ]
        # The old element is q times the new one, less the others with their weights.
        for row in connection.rows:
            old = row[index]
            row[:] = [entry - weight * old if weight else entry for entry, weight in zip(row, weights)]
            row[index] = old * q
        # The quotient rule.
        connection.rows[index][index] -= connection.bottom * q.derivative()
        connection.divide_row(index, q)

    def element_with_traces(self, traces: Vector) -> tuple[Vector, nmod_poly]:
        """The x with Tr(x w_i) = traces[i], as a polynomial in T and a denominator; both are to be divided by P_T."""
        columns = [list(column) for column in zip(*self.basis.rows)]
        *moments, bottom = first_relation([*columns, [-trace * self.basis.bottom for trace in traces]], cancel)
        # Euler: the basis dual to the powers of T is made of the coefficients of P(X) / (X - T), over P_T.
        top = [sum((z * row for z, row in zip(moments, self.rows[k + 1 :])), self.zero) for k in range(self.size)]
        return top, bottom


def _coordinates(element: Vector, basis: list[Vector]) -> Vector:
    """In a basis whose element i has degree i in T. They must be polynomials."""
    coordinates: Vector = []
    for i in reversed(range(len(basis))):
        multiple = element[i] // basis[i][i]
        element = [a - multiple * b for a, b in zip(element, basis[i])]
        coordinates.insert(0, multiple)
    return coordinates
