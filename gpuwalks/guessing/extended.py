"""A series that goes on at will, modulo any prime, because a witness extends it."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from flint import nmod_poly

from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.guessing.ansatz import Ansatz, Kind, Table, to_table
from gpuwalks.guessing.extend import extend
from gpuwalks.guessing.residuals import operator_holds, polynomial_residual, recurrence_residuals
from gpuwalks.guessing.search import Witness
from gpuwalks.guessing.series import Series
from gpuwalks.guessing.support import Support
from gpuwalks.modular import Residues, primes

MAX_TERMS = 16_000  # no series is extended further: an order basis costs the square of the terms

_MANY_TERMS = 320  # fewer are counted about as quickly as they are unrolled
_BATCH_GROWTH = 12  # a batch gains two primes for so many at hand, so at most a sixth are counted in vain


class Unlucky(Exception):
    """What showed modulo the first prime is not there over Q."""


class ExtendedSeries:
    """The terms on the support. For each new prime, only the few that determine the witness are counted or reduced."""

    def __init__(self, series: Series, support: Support, witness: Witness, residues: Residues, prime: int) -> None:
        self.series, self.support, self.witness, self.prime = series, support, witness, prime
        self._terms: dict[int, Residues | None] = {prime: support.take(residues)}  # None: it divides a denominator
        self._operator: DifferentialOperator | None = None
        self._needed = witness.terms  # of each new prime, from the series itself

    def rely_on(self, operator: DifferentialOperator) -> None:
        """An exact operator needs far fewer terms than the witness, whose coefficients are fitted for each prime."""
        length = self.witness.terms
        if not self.series.is_counted or length < _MANY_TERMS:
            return
        self._operator, self._needed = operator, _MANY_TERMS // 4
        if not np.array_equal(self._unrolled(self.known[: self._needed], self.prime), self.known[:length]):
            self._operator, self._needed = None, length

    def _unrolled(self, first: Residues, prime: int) -> Residues:
        if not self._operator:
            return first
        table = to_table([nmod_poly(row, prime) for row in self._operator.polynomials])
        return extend(Kind.DIFFERENTIAL, table, first, self.witness.terms, prime)

    @property
    def known(self) -> Residues:
        """All terms so far modulo the first prime."""
        return self.terms()

    @property
    def primes_used(self) -> set[int]:
        return set(self._terms)

    def is_defined_modulo(self, prime: int) -> bool:
        return self._terms[prime] is not None

    def terms(self, length: int | None = None, prime: int | None = None) -> Residues:
        """By default modulo the first prime. They are fewer than `length` where the witness leaves a term open."""
        prime = prime or self.prime
        known = self._terms[prime]
        assert known is not None
        if length and len(known) < length:
            longer = self.witness.extend(known, length, prime)
            if len(longer) > len(known):
                self._terms[prime] = known = longer
        return known[:length]

    def ansatz(self, kind: Kind, length: int) -> Ansatz:
        return Ansatz(kind, self.terms(length), self.prime)

    def holds(self, kind: Kind, table: Table, terms: Residues) -> bool:
        """Whether an equation modulo the first prime holds on these terms."""
        if kind is Kind.RECURRENCE:
            return not recurrence_residuals(Recurrence(table.tolist()), terms, 0, self.prime).any()
        if kind is Kind.ALGEBRAIC:
            return bool(polynomial_residual(table.tolist(), terms, self.prime) == 0)
        return operator_holds(DifferentialOperator(table.tolist()), terms, self.prime)

    def other_primes(self) -> Iterator[int]:
        """Those at hand, then new ones in growing batches, which a back end can count side by side."""
        yield from [prime for prime in self._terms if prime != self.prime]
        fresh = (p for p in primes(self.prime.bit_length()) if p < self.prime and p not in self._terms)
        while True:
            batch = list(islice(fresh, 2 * (1 + len(self._terms) // _BATCH_GROWTH)))
            for prime, residues in zip(batch, self.series.residues(batch, self.support.span(self._needed))):
                self._terms[prime] = None if residues is None else self._unrolled(self.support.take(residues), prime)
            yield from batch
