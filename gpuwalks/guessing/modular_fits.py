"""Equations that fit terms known only modulo a prime p, and which of them the terms have really tested.

Three things differ from characteristic 0. Every series satisfies D^p F = 0 and (n^p - n) a(n) = 0. A condition holds by
chance once in p times. And since F(t)^p = F(t^p), a false equation can hold up to a power of p: the sum of
(6n)!/(3n)!(2n)!n! t^n looks like a polynomial until n = p. Before a power q, the terms tell an exponent only modulo q:
modulo 101, (1 - t)^-41 and (1 - t)^(-3/5) share 101 terms. Linear equations survive that trade, and polynomials do not.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import takewhile
from math import isqrt, log2

import numpy as np
from flint import fmpz_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.algebra.polynomials import X
from gpuwalks.budget import Deadline
from gpuwalks.guessing.ansatz import Ansatz, Kind, Table, to_polynomial
from gpuwalks.guessing.conditions import real_conditions
from gpuwalks.guessing.modular_equations import holds, open_terms, reduced, unroll, without_common_factor
from gpuwalks.guessing.search import Witness, spare_needed
from gpuwalks.guessing.support import Support
from gpuwalks.guessing.trust import LEAST_CONDITIONS, TOO_FEW, Untested, irregular_terms_allowed
from gpuwalks.modular import Residues

_LEAST_PREDICTED_BITS = 30  # some hundred shapes are tried, so one sequence in millions fits by chance
_LEAST_CONDITION_BITS = 20  # for the worst-tested part of an equation
_FROBENIUS_SHARE = 12  # what holds only up to t^q, for a power q of p, has a degree like q/2, q/3, q/4 or q/6
_RIVAL_SHARE = 5  # exponents modulo q often have a polynomial with over q/5 unknowns by chance, so that says nothing
_HIGHEST_POLE = 100  # every root is some pole modulo q; one of a higher order is taken to be the less likely


@dataclass(frozen=True)
class Fit:
    """An equation that was found from the first `witness.terms` terms, and holds on all."""

    witness: Witness
    table: Table
    equation: Equation
    conditions: int = 0  # that could have failed


def is_trivial(shape: Witness, prime: int) -> bool:
    """Whether the shape has room for an equation that every series satisfies."""
    if shape.kind is Kind.ALGEBRAIC:
        return False
    if shape.kind is Kind.RECURRENCE:
        return shape.degree >= prime
    return shape.order - (shape.kind is Kind.INHOMOGENEOUS) >= prime


def next_power(prime: int, count: int) -> int:
    """The first power of the prime whose term is not among the first `count`."""
    power = prime
    while power < count:
        power *= prime
    return power


def is_small_beside(found: Fit, power: int, prime: int) -> bool:
    """Whether its degree in t, which for a recurrence is the order, is too low to come from that power of p."""
    shape = found.witness
    degree = shape.order if shape.kind is Kind.RECURRENCE else shape.degree
    if shape.kind is Kind.ALGEBRAIC:
        # A root of order b holds as well if F has a pole of order about power/b in its place, and the other way round.
        if _HIGHEST_POLE * shape.order + degree >= power and (shape.order > 1 or _has_multiple_pole(found, prime)):
            return False
        degree *= shape.order  # so many exponents a/b it has room for
    return _FROBENIUS_SHARE * max(degree, shape.terms // 4) <= power  # the terms also count an irregular start


def _has_multiple_pole(fraction: Fit, prime: int) -> bool:
    return any(order > 1 for _, order in to_polynomial(fraction.table[1], prime).factor_squarefree()[1])


def has_rival(found: Fit, terms: Residues, searched: int, prime: int, deadline: Deadline) -> bool:
    """Whether the terms fit both a fraction with a multiple pole and a polynomial of a lower degree in t.

    That is no multiple of the fraction, so one of the two is false. Against a fraction, only a small root counts.
    """
    own, small = found.witness, next_power(prime, len(terms)) // _RIVAL_SHARE
    highest = 1 if own.order > 1 else own.terms // 2
    for shape in takewhile(lambda shape: shape.order <= highest, shapes(own.kind, terms[:searched], prime, deadline)):
        if shape.order < own.order or (shape.degree < own.degree and shape.terms <= small):
            rival = fit(shape, terms, searched - spare_needed(searched), prime, deadline)
            if rival and (_has_multiple_pole(rival, prime) if shape.order == 1 else len(_powers_of_f(rival)) == 2):
                return True
    return False


def _powers_of_f(polynomial: Fit) -> list[int]:
    return [power for power, row in enumerate(polynomial.table) if row.any()]


def shapes(kind: Kind, terms: Residues, prime: int, deadline: Deadline) -> Iterator[Witness]:
    """Those that these terms overdetermine, by rising order."""
    ansatz, count = Ansatz(kind, terms, prime), len(terms)
    for order in range(1, isqrt(count) + 3):
        deadline.check()
        degree = ansatz.least_degree(order)
        shape = Witness(kind, order, degree, max(1, kind.terms_needed(order, degree)))
        if shape.terms + spare_needed(count) <= count and not is_trivial(shape, prime):
            yield shape


def fit(shape: Witness, terms: Residues, most: int, prime: int, deadline: Deadline) -> Fit | None:
    """From as few terms as will do, and at most `most`. Modulo a small prime, many add no condition."""
    ansatz, count = Ansatz(shape.kind, terms[:most], prime), shape.terms
    while count <= most:
        deadline.check()
        table = ansatz.solve(shape.order, count)
        equation = reduced(_equation(shape.kind, table), prime)
        if equation and holds(equation, terms, 0, prime):
            return Fit(replace(shape, terms=count), table, equation)
        count += 1 + (count - shape.terms) // 2
    return None


def _equation(kind: Kind, table: Table) -> Equation:
    if kind is Kind.ALGEBRAIC:
        return AlgebraicEquation(table.tolist())
    if kind is Kind.RECURRENCE:
        return Recurrence(table.tolist())
    if kind is Kind.DIFFERENTIAL:
        return DifferentialOperator(table.tolist())
    if kind is Kind.THETA:
        return DifferentialOperator.from_theta([fmpz_poly(row) for row in table.T.tolist()])
    return recurrence_of_inhomogeneous(table)


def recurrence_of_inhomogeneous(table: Table) -> Recurrence:
    """From the polynomials in t that multiply 1, F, tF', ...: it holds once the first of them has ended."""
    used = np.flatnonzero(table[1:].any(axis=0))
    if not len(used):
        return Recurrence([])
    by_shift = table[1:, used[0] : used[-1] + 1].T[::-1].tolist()
    valid_from = max(0, len(np.trim_zeros(table[0], "b")) - int(used[-1]))
    return Recurrence([fmpz_poly(row)(X + i) for i, row in enumerate(by_shift)], valid_from)


def tested(found: Fit, terms: Residues, prime: int) -> Fit:
    """With its number of conditions. Raises Untested unless the terms had a real chance to contradict it."""
    witness, count = found.witness, len(terms)
    # Where zeros abound, the place of another term is a prediction too. Zeros themselves confirm nothing.
    rarity = log2(count / np.count_nonzero(terms))
    predicted = np.where(open_terms(found.equation, count, 0, prime), 0, terms)[witness.terms :].tolist()
    sizes = [min(log2(prime), 1 + min(term, prime - term).bit_length()) + rarity for term in predicted if term]
    if len(sizes) < spare_needed(count) // 2 or sum(sizes) < _LEAST_PREDICTED_BITS:
        raise Untested(TOO_FEW)
    # The square of a polynomial that fails at t^q holds up to t^2q, but predicts no term.
    known = terms[: witness.terms]
    if witness.kind is Kind.ALGEBRAIC and len(unroll([found.equation], known, len(known) + 1, 0, prime)) == len(known):
        raise Untested(TOO_FEW)
    require_early_start(found, terms, prime)
    power = 1
    while not is_small_beside(found, power * prime, prime):
        power *= prime
    if power > 1 and count < (needed := witness.terms + power + spare_needed(count)):
        raise Untested(
            f"An equation fits, but modulo {prime} a false one can hold for {power:,} terms on end; "
            f"{needed - count:,} more may tell."
        )
    conditions = min(real_conditions(witness, terms, prime), count - witness.terms)
    if conditions < LEAST_CONDITIONS or conditions * (log2(prime) + rarity) < _LEAST_CONDITION_BITS:
        raise Untested(TOO_FEW)
    return replace(found, conditions=conditions)


def require_early_start(found: Fit, terms: Residues, prime: int) -> None:
    """A factor n - k excuses a failure in every p-th place, and so would let the steps of floor(sqrt(n)) pass."""
    equation = found.equation
    if isinstance(equation, DifferentialOperator):
        equation = equation.to_recurrence()
    elif isinstance(equation, AlgebraicEquation):
        if equation.order > 1:
            return
        equation = recurrence_of_inhomogeneous(found.table)
    start = without_common_factor(equation.polynomials, terms, 0, prime).valid_from
    if start > irregular_terms_allowed(Support(0, 0, 1), len(terms)):
        raise Untested("A recurrence holds for the last terms, but they are too few to trust it.")
    # By Lucas' theorem, what seems an irregular start may come back at the next power of p.
    power = next_power(prime, len(terms) - spare_needed(len(terms)) + 1)
    if _FROBENIUS_SHARE * start > power:
        raise Untested(
            f"A recurrence holds for the last terms, but modulo {prime} it takes over {power:,} to trust it."
        )
