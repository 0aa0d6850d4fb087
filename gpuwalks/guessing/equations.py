"""From a series to its minimal equations over Q, each verified on the exact terms."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np
from flint import fmpq_poly, fmpz_poly, nmod_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation, horner
from gpuwalks.algebra.differential import DifferentialOperator
from gpuwalks.algebra.numbers import height_bits
from gpuwalks.algebra.polynomials import X, primitive
from gpuwalks.algebra.recurrence import Recurrence
from gpuwalks.guessing.ansatz import Kind, to_polynomial
from gpuwalks.guessing.core import Core
from gpuwalks.guessing.extend import evaluate
from gpuwalks.guessing.minimal import MAX_ALGEBRAIC_TERMS, Minimizer, Unlucky
from gpuwalks.guessing.search import Excluded, Witness, scan, search
from gpuwalks.guessing.series import Series, reduce_terms
from gpuwalks.modular import Residues, primes

_ATTEMPTS = 4
_FEW_TERMS = 120
_IRREGULAR_TERMS = 8  # so many are allowed at the start however few terms there are; or a third of them
_LEAST_PREDICTED_BITS = 12
_EXACT_PRODUCT_BITS = 25 * 10**6  # past this size, a polynomial is checked modulo primes


@dataclass(frozen=True)
class Equations:
    differential: DifferentialOperator
    recurrence: Recurrence
    guessed_from: int
    used_primes: Callable[[], set[int]] = set
    # Searches that many terms for the polynomial. It is put off, as the p-curvature tells whether it is worth it.
    find_algebraic: Callable[[int], AlgebraicEquation | None] = field(default=lambda limit: None, repr=False)


@dataclass(frozen=True)
class NoEquation:
    excluded: Excluded
    searched: int
    note: str | None = None


def find_equations(series: Series) -> Equations | NoEquation:
    broken_at: list[int] = []
    for attempt in range(_ATTEMPTS):
        prime, residues = series.screen(attempt)
        if (finite := _finite_equations(series, residues, prime)) is not None:
            return finite
        core = Core.of(residues, series.offset)
        found, place = search(core.take(residues), prime, series.searched)
        if isinstance(found, Excluded):
            broken_at = [] if place is None else [core.first + core.stride * place]
            break
        try:
            return _minimal_equations(series, core, found, residues, prime)
        except Unlucky as error:
            broken_at += error.args
            if len(broken_at) > len(set(broken_at)):
                break
    inner = core.take(residues)[: series.searched]
    excluded = _excluded(found if isinstance(found, Excluded) else scan(inner, prime)[1], core)
    note = None
    if broken_at:
        note = f"An equation fits the terms before a({broken_at[-1]}), but not that one. Check it for a typing error."
    elif len(inner) < _FEW_TERMS:
        note = f"There are too few terms ({len(residues)}) to find any but the smallest equations; more may show one."
    return NoEquation(excluded, min(len(residues), core.span(series.searched)), note)


def rule_out(residues: Residues, prime: int) -> NoEquation | None:
    """A quick test for surveys, for which a small prime will do. None means that the sequence needs a closer look."""
    core = Core.of(residues, 0)
    inner = core.take(residues)
    if len(inner) < _FEW_TERMS:
        return None
    fits, excluded = scan(inner, prime)
    return None if fits else NoEquation(_excluded(excluded, core), len(residues))


def _excluded(found: Excluded, core: Core) -> Excluded:
    """What is ruled out for F itself, where the search ran on its core."""
    # An equation of F splits by residue classes into equations of G. The factor t^first costs what is taken off here.
    stride, first = core.stride, abs(core.first)
    lists = (
        [(r, stride * (d - r) - r if stride > 1 else d - r * (first > 0)) for r, d in found.differential],
        [(stride * (r + 1) - 1, d) for r, d in found.recurrence],
        [(r, stride * d - first * r) for r, d in found.algebraic],
    )
    return Excluded(*(tuple(shape for shape in shapes if shape[1] >= 0) for shapes in lists))


def _finite_equations(series: Series, residues: Residues, prime: int) -> Equations | None:
    """The equations of a polynomial, if the zeros at the end clearly outlast the gaps before them."""
    support = np.flatnonzero(residues)
    head = int(support[-1]) + 1 if len(support) else 0
    zeros, widest = len(residues) - head, int(np.diff(support).max(initial=1))
    if zeros < 4 * widest or zeros < min(head, 8):
        return None
    terms = series.exact(head + 1)
    if any(term != 0 for term in terms[head:]):
        return None
    if not head:
        zero = AlgebraicEquation([[], [1]])
        return Equations(
            DifferentialOperator([[1]]), Recurrence([[1]], series.offset), 1, lambda: {prime}, lambda _: zero
        )
    core = Core(series.offset, int(support[0]), 1)
    polynomial = fmpq_poly(terms[core.skipped : head])
    differential = core.differential(DifferentialOperator(primitive([-polynomial.derivative(), polynomial])))
    algebraic = core.algebraic(AlgebraicEquation(primitive([-polynomial, fmpz_poly(1)])))
    valid_from = series.offset + (int(support[-2]) + 1 if len(support) > 1 else 0)
    recurrence = Recurrence([X - (series.offset + head - 1)], valid_from)
    return Equations(differential, recurrence, head, lambda: {prime}, lambda _: algebraic)


def _multiple_shape(witness: Witness) -> tuple[int, int]:
    """The order of some differential equation that follows from a witness, and about its degree."""
    order, degree = witness.order, witness.degree
    return {
        Kind.DIFFERENTIAL: (order, degree),
        Kind.THETA: (order, order + degree),
        Kind.INHOMOGENEOUS: (order, order + 2 * degree),
        Kind.RECURRENCE: (degree + 1, degree + 2 * order + 1),
        Kind.ALGEBRAIC: (order, 2 * degree),
    }[witness.kind]


def _minimal_equations(series: Series, core: Core, witness: Witness, residues: Residues, prime: int) -> Equations:
    def supply(moduli: Sequence[int], count: int) -> list[Residues | None]:
        return [None if found is None else core.take(found) for found in series.residues(moduli, core.span(count))]

    guessed_from = core.span(witness.terms)
    terms = series.exact(0)
    if np.count_nonzero(residues[guessed_from:]) < _LEAST_PREDICTED_BITS:  # a few small terms can be right by chance
        sizes = [
            1 + height_bits(term) for term in series.exact(len(residues))[guessed_from : len(residues)] if term != 0
        ]
        if sum(sizes) < _LEAST_PREDICTED_BITS * (1 if len(sizes) > 2 else 3):
            raise Unlucky
    minimizer = Minimizer(witness, core.take(residues), prime, supply)

    def find_algebraic(limit: int = MAX_ALGEBRAIC_TERMS) -> AlgebraicEquation | None:
        limit = max(limit, 2 * witness.terms + 32) if witness.kind is Kind.ALGEBRAIC else limit
        try:
            shape = minimizer.algebraic_shape(limit)
            equation = shape and AlgebraicEquation(minimizer.lift(Kind.ALGEBRAIC, shape))
        except Unlucky:
            return None
        holds = equation and _polynomial_holds(equation, terms[core.skipped :: core.stride], set(minimizer.terms))
        return core.algebraic(equation) if equation and holds else None

    shape = minimizer.operator_shape(Kind.DIFFERENTIAL, *_multiple_shape(witness))
    if shape is None:
        raise Unlucky
    inner = DifferentialOperator(minimizer.lift(Kind.DIFFERENTIAL, shape))
    differential, multiple = core.differential(inner), inner.to_recurrence()
    outer = differential.to_recurrence()
    _verify(outer, terms, series.offset, series.offset - outer.order)

    shape = minimizer.operator_shape(Kind.RECURRENCE, multiple.order, multiple.degree)
    least = Recurrence(minimizer.lift(Kind.RECURRENCE, shape)) if shape and shape[0] else multiple.normalized()
    recurrence = core.recurrence(least)
    recurrence = replace(recurrence, valid_from=_valid_from(recurrence, core, minimizer))
    if recurrence.valid_from - core.first > max(_IRREGULAR_TERMS * core.stride, (len(residues) - core.skipped) // 3):
        raise Unlucky  # a sequence that changes its rule so late, like floor(log n), may well do so again
    _verify(recurrence, terms, series.offset, recurrence.valid_from)
    return Equations(differential, recurrence, guessed_from, lambda: set(minimizer.terms), find_algebraic)


def _valid_from(recurrence: Recurrence, core: Core, minimizer: Minimizer) -> int:
    longest = minimizer.longest
    residues = np.zeros(core.span(len(longest)), dtype=np.uint32)
    residues[core.skipped :: core.stride] = longest
    wrong = np.flatnonzero(recurrence_residuals(recurrence, residues, core.offset, minimizer.prime))
    return core.offset + (int(wrong[-1]) + 1 if len(wrong) else 0)


def recurrence_residuals(recurrence: Recurrence, residues: Residues, offset: int, prime: int) -> Residues:
    """The left side modulo a prime, for n from `offset` on."""
    count = max(0, len(residues) - recurrence.order)
    shifts = [i for i, row in enumerate(recurrence.polynomials) if row != 0]
    table = np.array([[value % prime for value in recurrence.coefficients[i]] for i in shifts], dtype=np.uint32)
    places = np.arange(count)[:, None]
    products = evaluate(table, places + offset, prime) * residues[places + shifts] % prime
    return (products.sum(axis=1) % prime).astype(np.uint32)


def polynomial_residual(equation: AlgebraicEquation, residues: Residues, prime: int) -> nmod_poly:
    rows = [nmod_poly(row, prime) for row in equation.polynomials]
    return horner(rows, to_polynomial(residues, prime), len(residues))


def _verify(recurrence: Recurrence, terms: list[Any], offset: int, first: int) -> None:
    for n, residual in enumerate(recurrence.residuals(terms, offset, first), first):
        if residual != 0:
            raise Unlucky(n + recurrence.order)


def _polynomial_holds(equation: AlgebraicEquation, terms: list[Any], used: set[int]) -> bool:
    """Exactly, as far as that is quick; and on all terms modulo four primes that had no part in the guess."""
    count = len(terms)
    while count * max(map(height_bits, terms[:count])) * equation.order > _EXACT_PRODUCT_BITS and count > 8:
        count //= 2
    if horner(equation.polynomials, fmpq_poly(terms[:count]), count) != 0:
        return False
    images = ((p, reduce_terms(terms, p)) for p in primes(30) if p not in used)
    fresh = islice(((p, residues) for p, residues in images if residues is not None), 4 * (count < len(terms)))
    return all(polynomial_residual(equation, residues, p) == 0 for p, residues in fresh)
