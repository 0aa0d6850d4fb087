"""The linear systems behind each kind of equation, modulo one prime."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np
from flint import nmod_poly
from numpy.typing import NDArray

from gpuwalks import _native, simd
from gpuwalks.modular import Residues

Table = NDArray[np.uint32]  # row i, column j: the coefficient of the j-th power in the i-th polynomial


class Shape(NamedTuple):
    order: int
    degree: int


class Kind(Enum):
    DIFFERENTIAL = "F, F', F'', ..."
    THETA = "F, tF', t(tF')', ..."  # fewer unknowns than the first where 0 is a regular singular point
    INHOMOGENEOUS = "1, F, tF', ..."  # recurrences of high order, and irregular first terms
    RECURRENCE = "a(n), a(n+1), ..."
    ALGEBRAIC = "1, F, F^2, ..."

    def terms_lost(self, order: int) -> int:
        """How many fewer equations than terms there are."""
        return order if self in (Kind.DIFFERENTIAL, Kind.RECURRENCE) else 0

    def terms_needed(self, order: int, degree: int) -> int:
        """With this many terms, an equation of that shape always exists and is usually unique."""
        return (order + 1) * (degree + 1) - 1 + self.terms_lost(order)


def to_polynomial(residues: NDArray[np.integer], prime: int) -> nmod_poly:
    return nmod_poly(residues.tolist(), prime)


def to_residues(polynomial: nmod_poly, length: int) -> Residues:
    found = np.zeros(length, dtype=np.uint32)
    values = polynomial.coeffs()[:length]
    found[: len(values)] = list(map(int, values))
    return found


def to_table(rows: Sequence[nmod_poly]) -> Table:
    width = max(row.length() for row in rows)
    return np.array([to_residues(row, width) for row in rows])


class Ansatz:
    """One kind of equation for some terms. The order of an equation is its number of polynomials, less one.

    The kind gives a list of series, and an equation is polynomials that combine them to zero as far as the terms go.
    An order basis finds those of least degree (Beckermann and Labahn, "A uniform approach for the fast computation of
    matrix-type Padé approximants"), in time quadratic in the terms where elimination would be cubic.

    >>> fibonacci = Ansatz(Kind.ALGEBRAIC, np.array([1, 1, 2, 3, 5, 8, 13, 21], dtype=np.uint32), 101)
    >>> fibonacci.least_degree(1)      # -1 + (1 - t - t^2) F = 0
    2
    """

    def __init__(self, kind: Kind, terms: Residues, prime: int) -> None:
        self.kind, self.terms, self.prime = kind, terms, prime
        self._simd = simd.variant()
        self._rows = np.zeros((2, len(terms)), dtype=np.uint32)
        if kind in (Kind.INHOMOGENEOUS, Kind.ALGEBRAIC):  # these start with the series 1
            self._rows[0, :1] = 1
            self._filled = 2
        else:
            self._filled = 1
        self._rows[self._filled - 1] = terms

    def _next_row(self, last: Residues) -> NDArray[np.integer]:
        if self.kind is Kind.ALGEBRAIC:
            return _native.multiply_series(last, self._rows[1], self.prime, self._simd)
        if self.kind is Kind.RECURRENCE:
            return last[1:]
        weighted = last * np.arange(len(last), dtype=np.int64) % self.prime
        return weighted[1:] if self.kind is Kind.DIFFERENTIAL else weighted

    def _system(self, order: int, count: int | None) -> Table:
        if order >= len(self._rows):
            self._rows = np.concatenate([self._rows, np.zeros((order + 1, len(self.terms)), dtype=np.uint32)])
        while self._filled <= order:
            row = self._next_row(self._rows[self._filled - 1])
            self._rows[self._filled, : len(row)] = row
            self._filled += 1
        equations = max(0, (count or len(self.terms)) - self.kind.terms_lost(order))
        return np.ascontiguousarray(self._rows[: order + 1, :equations])

    def _solve(self, order: int, count: int | None, with_table: bool) -> tuple[int, Residues]:
        rows = self._system(order, count)
        return _native.least_approximant(rows, self.prime, self.kind is Kind.RECURRENCE, with_table, self._simd)

    def least_degree(self, order: int, count: int | None = None) -> int:
        """No equation of this order and a lower degree fits the first `count` terms."""
        return self._solve(order, count, False)[0]

    def solve(self, order: int, count: int | None = None) -> Table:
        """An equation of that least degree."""
        return self._solve(order, count, True)[1].reshape(-1, order + 1).T

    def columns(self, table: Table) -> NDArray[np.int64]:
        """The linear system written out, a column in each row, for the powers that an equation's polynomials span."""
        system = self._system(len(table) - 1, None).astype(np.int64)
        found = []
        for column, polynomial in zip(system, table):
            used = np.flatnonzero(polynomial)
            for power in range(used[-1] + 1 if len(used) else 0):
                if power >= used[0]:
                    found.append(column)
                column = self._times_variable(column)
        return np.array(found)

    def _times_variable(self, column: NDArray[np.int64]) -> NDArray[np.int64]:
        if self.kind is Kind.RECURRENCE:
            return column * np.arange(len(column)) % self.prime
        return np.append(0, column[:-1])
