"""From terms that are known only modulo a prime to their equations modulo that prime, or to what is ruled out."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeVar

import numpy as np
from flint import fmpz_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.guessing.ansatz import Kind
from gpuwalks.guessing.modular_equations import holds, reduced, unroll, without_common_factor
from gpuwalks.guessing.modular_fits import (
    Fit,
    fit,
    has_rival,
    is_small_beside,
    is_trivial,
    recurrence_of_inhomogeneous,
    require_early_start,
    shapes,
    tested,
)
from gpuwalks.guessing.outcomes import NoEquation, Obstacle
from gpuwalks.guessing.screening import FEW_TERMS
from gpuwalks.guessing.search import Excluded, Witness, scan, spare_needed
from gpuwalks.guessing.series import MAX_SEARCHED
from gpuwalks.guessing.support import Support
from gpuwalks.guessing.trust import Untested, irregular_terms_allowed
from gpuwalks.modular import Residues

_MOST_SHAPES = 4  # of each kind; they come smallest first
_MOST_FITTED = 4000  # predicted terms that a lower order is looked for in; all orders then take a few seconds

_Equation = TypeVar("_Equation", bound=Equation)


@dataclass(frozen=True)
class ModularEquations:
    """One at least is there. Modulo a small prime, one kind need not lead to another that says anything."""

    differential: DifferentialOperator | None
    recurrence: Recurrence | None
    algebraic: AlgebraicEquation | None
    guessed_from: int  # terms
    conditions: int  # that could have failed


def find_modular_equations(
    residues: Residues, offset: int, prime: int, deadline: Deadline
) -> ModularEquations | NoEquation:
    """Equations that hold on all terms.

    >>> from math import comb
    >>> central = np.array([comb(2 * n, n) % 7 for n in range(100)], dtype=np.uint32)
    >>> print(find_modular_equations(central, 0, 7, Deadline()).algebraic)
    (t - 2)*F^2 + 2 = 0
    """
    if not residues.any():
        return NoEquation(Excluded(), offset, len(residues), f"All terms are 0 modulo {prime}, which tests nothing.")
    support = Support.of(residues, offset)
    if support.stride % prime == 0:  # n would be the same for all terms on the support
        support = replace(support, stride=1)
    inner = support.take(residues)
    candidates, excluded = scan(inner[:MAX_SEARCHED], prime, Deadline())  # about a second at most
    note, obstacle = None, None
    if len(inner) < FEW_TERMS:
        note = f"There are too few terms ({len(residues)}) to find any but the smallest equations; more may show one."
    if not all(is_trivial(shape, prime) for shape in candidates):
        try:
            return _equations(residues, support, prime, deadline)
        except Untested as reason:
            note = str(reason)
        except OutOfTime as reason:
            note, obstacle = f"Some equations that fit were not tested on all terms: {reason}.", Obstacle.OUT_OF_TIME
    searched = min(len(residues), support.span(MAX_SEARCHED))
    return NoEquation(support.excluded(excluded), support.first, searched, note, obstacle)


def _equations(residues: Residues, support: Support, prime: int, deadline: Deadline) -> ModularEquations:
    inner, offset = support.take(residues), support.offset
    fits = _tested_fits(inner, prime, deadline)
    smallest = next(fits)
    found = _of_lowest_orders(smallest, inner, prime, deadline)
    evidence = [smallest] if found and len(inner) <= prime else [smallest, *fits]
    # Of a kind, the first is taken. Beside a small prime, one of a lower order may have no counterpart over Q.
    found += [fitted.equation for fitted in evidence]

    differential = _first(found, DifferentialOperator)
    algebraic = _first(found, AlgebraicEquation)
    recurrences = [equation for equation in found if isinstance(equation, Recurrence)]
    if algebraic and algebraic.order == 1:
        recurrences.append(recurrence_of_inhomogeneous(np.array(algebraic.coefficients) % prime))
    if differential and not recurrences:
        recurrences.append(differential.to_recurrence())
    recurrence = min(
        (_on_all_terms(candidate, residues, support, prime) for candidate in recurrences),
        key=lambda candidate: (candidate.order, candidate.degree),
        default=None,
    )
    if recurrence and recurrence.valid_from - support.first > irregular_terms_allowed(support, len(residues)):
        raise Untested(f"A recurrence holds from n = {recurrence.valid_from} on, with too few terms to trust it.")
    differential = differential and reduced(support.differential(differential), prime)
    algebraic = algebraic and reduced(support.algebraic(algebraic), prime)
    if not all(holds(equation, residues, offset, prime) for equation in (differential, algebraic) if equation):
        raise Untested("An equation fits all but the last terms.")
    guessed_from = support.span(max(fitted.witness.terms for fitted in evidence))
    conditions = min(fitted.conditions for fitted in evidence)
    return ModularEquations(differential, recurrence, algebraic, guessed_from, conditions)


def _first(equations: Iterable[Equation | None], kind: type[_Equation]) -> _Equation | None:
    return next((equation for equation in equations if isinstance(equation, kind)), None)


def _tested_fits(terms: Residues, prime: int, deadline: Deadline) -> Iterator[Fit]:
    """At most one of each class of equation, the smallest first. Raises Untested if there is none."""
    searched = terms[:MAX_SEARCHED]
    most = min(len(searched), len(terms) - spare_needed(len(terms)))
    candidates: list[Witness] = []
    for kind in Kind:
        candidates += sorted(shapes(kind, searched, prime, deadline), key=lambda shape: shape.terms)[:_MOST_SHAPES]
    for shape in candidates:
        # Before the p-th term, a fraction with an irregular start is suspect, and so is all that its tail confirms.
        is_early_fraction = (shape.kind, shape.order) == (Kind.ALGEBRAIC, 1) and len(terms) <= prime
        if is_early_fraction and (found := fit(shape, terms, most, prime, deadline)):
            require_early_start(found, terms, prime)
    reasons, done = [], set()
    for shape in sorted(candidates, key=lambda shape: shape.terms):
        found = fit(shape, terms, most, prime, deadline)
        if found and type(found.equation) not in done:
            try:
                found = tested(found, terms, prime)
                if shape.kind is Kind.ALGEBRAIC and has_rival(found, terms, len(searched), prime, deadline):
                    raise Untested("Two polynomials fit that contradict each other; more terms may tell.")
                yield found
                done.add(type(found.equation))
            except Untested as reason:
                reasons.append(str(reason))
    if not done:
        raise Untested(reasons[0] if reasons else "Some equations fit the first terms, but none fits them all.")


def _of_lowest_orders(smallest: Fit, given: Residues, prime: int, deadline: Deadline) -> list[Equation]:
    """From the terms that a tested equation predicts; none unless the prime is large enough to leave them alone.

    The equation of the lowest order often has a high degree, and needs several times the terms of the smallest one.
    """
    least = min(4 * smallest.witness.terms + 100, _MOST_FITTED)
    count = min(max(2 * least, len(given)), _MOST_FITTED, prime // 2)
    if count < least:
        return []
    terms = unroll([smallest.equation], given, max(2 * count, len(given)), 0, prime)
    count = min(count, len(terms) // 2)  # a fit must hold on as many terms again
    if count < least:
        return []
    found, searched = [], max(count, min(len(given), MAX_SEARCHED))
    with suppress(OutOfTime):
        for kind in (Kind.DIFFERENTIAL, Kind.RECURRENCE, Kind.ALGEBRAIC):
            tried = islice(shapes(kind, terms[:count], prime, deadline), _MOST_SHAPES)
            fits = filter(None, (fit(shape, terms, count, prime, deadline) for shape in tried))
            power = prime if kind is Kind.ALGEBRAIC else prime // 2  # a false linear one can trade degree for order
            lowest = next((fitted for fitted in fits if is_small_beside(fitted, power, prime)), None)
            if lowest and not (kind is Kind.ALGEBRAIC and has_rival(lowest, terms, searched, prime, deadline)):
                found.append(lowest.equation)
    return found


def _on_all_terms(inner: Recurrence, residues: Residues, support: Support, prime: int) -> Recurrence:
    """A recurrence of the terms on the support as one of all terms, with its `valid_from`."""
    index = fmpz_poly([-support.first, 1]) * pow(support.stride, -1, prime)
    rows = [fmpz_poly()] * (support.stride * inner.order + 1)
    rows[:: support.stride] = [row(index) for row in inner.polynomials]
    return without_common_factor(rows, residues, support.offset, prime)
