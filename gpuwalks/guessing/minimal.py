"""The minimal equation of each kind, for a series that a witness extends at will modulo any prime."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice

import numpy as np
from flint import nmod_poly

from gpuwalks.algebra.lifting import Lifter
from gpuwalks.guessing.ansatz import Ansatz, Kind, Table, to_polynomial, to_residues
from gpuwalks.guessing.search import Shape, Witness, orders
from gpuwalks.modular import Residues, primes

MAX_TERMS = 16_000
MAX_ALGEBRAIC_TERMS = 4096

# The first terms modulo each prime; None where a prime divides a denominator.
Supply = Callable[[Sequence[int], int], Sequence[Residues | None]]


class Unlucky(Exception):
    """What showed modulo the first prime is not there over Q. An argument is the index of a term that fails."""


class Minimizer:
    def __init__(self, witness: Witness, residues: Residues, prime: int, supply: Supply) -> None:
        self.witness, self.prime, self.supply = witness, prime, supply
        self.terms: dict[int, Residues | None] = {prime: residues}  # for every prime that was used

    @property
    def longest(self) -> Residues:
        """All terms so far modulo the first prime."""
        return self.series(self.prime)

    def series(self, prime: int, length: int | None = None) -> Residues:
        known = self.terms[prime]
        assert known is not None
        if length and len(known) < length:
            longer = self.witness.extend(known, length, prime)
            self.terms[prime] = known = longer if len(longer) > len(known) else known
        return known[:length]

    def _ansatz(self, kind: Kind, length: int) -> Ansatz:
        return Ansatz(kind, self.series(self.prime, length), self.prime)

    @staticmethod
    def _degree(ansatz: Ansatz, order: int) -> int | None:
        """The least degree at this order, if it is a true equation: the degree of a chance fit grows with the terms."""
        count = len(ansatz.terms)
        degree, fewer = ansatz.least_degree(order), count - max(3, count // 8)
        stable = ansatz.kind.terms_needed(order, degree) < fewer and ansatz.least_degree(order, fewer) == degree
        return degree if stable else None

    def _descend(self, ansatz: Ansatz, shape: Shape) -> Shape:
        missed = -1
        while missed + 1 < shape[0]:
            middle = (missed + shape[0]) // 2
            degree = self._degree(ansatz, middle)
            missed, shape = (middle, shape) if degree is None else (missed, (middle, degree))
        return shape

    def operator_shape(self, kind: Kind, order: int, degree: int) -> Shape | None:
        """The least order and its degree, given the order of some multiple and a guess at its degree.

        From one order to the next lower, the degree at most doubles (Chen, Jaroschek, Kauers and Singer's curve). So
        the descent ends when the order below fails on more than twice the terms that the best equation needs.
        """
        length = max(kind.terms_needed(order, degree), self.witness.terms) * 5 // 4 + 24
        while (found := self._degree(ansatz := self._ansatz(kind, length), order)) is None:
            if len(ansatz.terms) < length or length >= MAX_TERMS:
                return None
            length = min(2 * length, MAX_TERMS)
        shape = self._descend(ansatz, (order, found))
        while len(ansatz.terms) == length < (wanted := min(MAX_TERMS, kind.terms_needed(*shape) * 5 // 2 + 32)):
            length = wanted
            ansatz = self._ansatz(kind, length)
            while shape[0] and (found := self._degree(ansatz, shape[0] - 1)) is not None:
                shape = shape[0] - 1, found
        return shape

    def algebraic_shape(self, limit: int) -> Shape | None:
        length = 64
        while True:
            ansatz = self._ansatz(Kind.ALGEBRAIC, length)
            for order in orders(Kind.ALGEBRAIC, length):
                if (degree := self._degree(ansatz, order)) is not None:
                    return self._descend(ansatz, (order, degree))
            if len(ansatz.terms) < length or length >= limit:
                return None
            length = min(2 * length, limit)

    def _other_primes(self) -> Iterator[int]:
        """Those at hand, then new ones in growing batches, which the supply can count side by side."""
        yield from [p for p in self.terms if p != self.prime]
        fresh = (p for p in primes(self.prime.bit_length()) if p < self.prime and p not in self.terms)
        while True:
            batch = list(islice(fresh, 2 * (1 + len(self.terms) // 12)))
            self.terms.update(zip(batch, self.supply(batch, self.witness.terms)))
            yield from batch

    def _image(self, kind: Kind, shape: Shape, prime: int, length: int) -> Table | None:
        """The equation modulo a prime, without a common factor and monic; None if it does not have the shape."""
        if self.terms[prime] is None:
            return None
        ansatz = Ansatz(kind, self.series(prime, length), prime)
        table = ansatz.solve(shape[0])
        if len(ansatz.terms) < length or table.shape[1] != shape[1] + 1 or not table[-1].any():
            return None
        rows = [to_polynomial(row, prime) for row in table]
        common = reduce(nmod_poly.gcd, rows, rows[-1])
        common *= (rows[-1] // common).leading_coefficient()
        return np.array([to_residues(row // common, shape[1] + 1 - common.degree()) for row in rows])

    def lift(self, kind: Kind, shape: Shape) -> list[list[int]]:
        """The integer coefficients. Unlike a count, they have no bound: primes are added until they are small."""
        reference = Ansatz(kind, self.longest, self.prime)
        length = min(len(reference.terms), kind.terms_needed(*shape) + 8)
        while reference.least_degree(shape[0], length) < shape[1] and length < len(reference.terms):
            length += 1 + length // 8
        length = min(len(reference.terms), length + 4 + length // 16)
        first = self._image(kind, shape, self.prime, length)
        if first is None:
            raise Unlucky
        lifter, used, dropped, next_try = Lifter(first.size), 1, 0, 1
        lifter.add(first.ravel().tolist(), self.prime)
        others = self._other_primes()
        while True:
            prime = next(others)
            image = self._image(kind, shape, prime, length)
            if image is None or image.shape != first.shape or _leading_place(image) != _leading_place(first):
                dropped += self.terms[prime] is not None
                if dropped > 8 + 2 * used:
                    raise Unlucky
                continue
            lifter.add(image.ravel().tolist(), prime)
            used += 1
            if used >= next_try:
                if integers := lifter.integers():
                    return [integers[k : k + first.shape[1]] for k in range(0, first.size, first.shape[1])]
                next_try = used + 1 + used // 6


def _leading_place(table: Table) -> int:
    return int(np.flatnonzero(table[-1])[-1])
