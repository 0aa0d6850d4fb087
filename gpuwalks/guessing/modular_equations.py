"""Equations whose integer coefficients stand for residues modulo a prime: their form, their test, and their terms."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from math import isqrt
from typing import TypeVar

import numpy as np
from flint import fmpz_poly, nmod_poly
from numpy.typing import NDArray

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.algebra.polynomials import valuation
from gpuwalks.guessing.ansatz import Kind, to_table
from gpuwalks.guessing.extend import evaluate, extend
from gpuwalks.guessing.residuals import polynomial_residual, recurrence_residuals
from gpuwalks.modular import Residues

_Equation = TypeVar("_Equation", bound=Equation)


def reduced(equation: _Equation, prime: int) -> _Equation:
    """With residues around zero, scaled to small ones where that is possible, and a positive leading one.

    >>> print(reduced(AlgebraicEquation([[51], [50], [0, 51]]), 101))
    t*F^2 - F + 1 = 0
    """
    rows = [[value % prime for value in row] for row in equation.coefficients]
    values = [value for row in rows for value in row if value]
    if not values:
        return replace(equation, coefficients=[])
    monic, bound = pow(values[-1], -1, prime), isqrt(prime // 2)
    lead = 1
    for value in values:
        lead *= _denominator(value * monic * lead % prime, prime, bound)
        if lead > bound:
            lead = 1
            break
    half = (prime - 1) // 2
    return replace(equation, coefficients=[[(c * monic * lead + half) % prime - half for c in row] for row in rows])


def _denominator(residue: int, prime: int, bound: int) -> int:
    """Of a fraction with that residue and a numerator within the bound, by Euclid's algorithm."""
    (before, factor_before), (rest, factor) = (prime, 0), (residue, 1)
    while rest > bound:
        quotient = before // rest
        before, factor_before, rest, factor = rest, factor, before % rest, factor_before - quotient * factor
    return abs(factor)


def _failures(recurrence: Recurrence, terms: Residues, offset: int, prime: int) -> NDArray[np.intp]:
    """The n from `offset` on at which it fails."""
    return np.flatnonzero(recurrence_residuals(recurrence, terms, offset, prime)) + offset


def without_common_factor(rows: Sequence[fmpz_poly], terms: Residues, offset: int, prime: int) -> Recurrence:
    """The recurrence with these polynomials. A common factor stood for an irregular start, as `valid_from` now does."""
    residues = [nmod_poly(row, prime) for row in rows]
    common = reduce(nmod_poly.gcd, residues)
    recurrence = reduced(Recurrence([list(map(int, (row // common).coeffs())) for row in residues]), prime)
    last = _failures(recurrence, terms, offset, prime).max(initial=offset - 1)
    return replace(recurrence, valid_from=int(last) + 1)


def holds(equation: Equation, terms: Residues, offset: int, prime: int) -> bool:
    """On all terms, of which the first is a(offset)."""
    if isinstance(equation, DifferentialOperator):
        derived = reduced(equation.to_recurrence(), prime)
        return not len(_failures(derived, np.pad(terms, (derived.order, 0)), offset - derived.order, prime))
    if isinstance(equation, Recurrence):
        return not np.any(_failures(equation, terms, offset, prime) >= equation.valid_from)
    return bool(polynomial_residual(_rows_from_offset(equation, offset, prime), terms, prime) == 0)


def open_terms(equation: Equation, count: int, offset: int, prime: int) -> NDArray[np.bool_]:
    """Which terms a linear equation does not give from those before them: where its leading coefficient vanishes."""
    if isinstance(equation, DifferentialOperator):
        equation = reduced(equation.to_recurrence(), prime)
    if not isinstance(equation, Recurrence):
        return np.zeros(count, dtype=np.bool_)
    places = np.arange(count) + offset - equation.order
    leading = np.array([[value % prime for value in equation.coefficients[-1]]], dtype=np.uint32)
    return np.asarray((evaluate(leading, places[:, None], prime)[:, 0] == 0) | (places < equation.valid_from))


def unroll(equations: Sequence[Equation], known: Residues, count: int, offset: int, prime: int) -> Residues:
    """`count` terms that start with the known ones; fewer if all the equations leave one open."""
    terms = known[:count]
    while True:
        before = len(terms)
        for equation in equations:
            terms = _extended(equation, terms, count, offset, prime)
        if len(terms) in (before, count):
            return terms


def _extended(equation: Equation, known: Residues, count: int, offset: int, prime: int) -> Residues:
    if isinstance(equation, AlgebraicEquation):
        return extend(Kind.ALGEBRAIC, to_table(_rows_from_offset(equation, offset, prime)), known, count, prime)
    zeros = 0
    if isinstance(equation, DifferentialOperator):  # its recurrence reaches back to the zeros before the first term
        equation = reduced(equation.to_recurrence(), prime)
        zeros = equation.order
    assert isinstance(equation, Recurrence)
    if not zeros and offset + len(known) - equation.order < equation.valid_from:
        return known
    index = nmod_poly([offset - zeros, 1], prime)
    table = to_table([nmod_poly(row, prime)(index) for row in equation.polynomials])
    return extend(Kind.RECURRENCE, table, np.pad(known, (zeros, 0)), count + zeros, prime)[zeros:]


def _rows_from_offset(equation: Equation, offset: int, prime: int) -> list[nmod_poly]:
    """The polynomial equation of F/t^offset, with no common power of t."""
    rows = [nmod_poly(row, prime) for row in equation.polynomials]
    lowest = min(valuation(row) + i * offset for i, row in enumerate(rows) if row != 0)
    shifts = (i * offset - lowest for i in range(len(rows)))
    return [row.left_shift(shift) if shift > 0 else row.right_shift(-shift) for row, shift in zip(rows, shifts)]
