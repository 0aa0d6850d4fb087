"""What the guesser needs of a sequence, and a sequence that is given as a list."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from flint import fmpz

from gpuwalks.errors import InputError, check_term_count, require_integer
from gpuwalks.modular import Residues, is_word_prime, primes

MAX_SEARCHED = 2000  # terms that an equation is guessed from; more only check it


class Series(Protocol):
    offset: int  # the index of the first term
    length: int
    searched: int  # how many terms an equation of any shape may be guessed from
    reach: int  # and one of a low order
    is_counted: bool  # so that no term is a typing error, and more can be had

    def screen(self, attempt: int) -> tuple[int, Residues]:
        """A prime, another for each attempt, and the terms modulo it. A residue is zero only if its term is."""

    def residues(self, moduli: Sequence[int], count: int) -> Sequence[Residues | None]:
        """The first terms modulo each prime; None where a prime divides a denominator."""

    def exact(self, at_least: int) -> list[Any]:
        """Exact terms: all that there are, or where they must be computed, at least so many."""


def check_modulus(modulus: int) -> int:
    modulus = require_integer(modulus, "the modulus", 2)
    if not is_word_prime(modulus):
        raise InputError(f"the modulus must be a prime below 2^31, such as {2**31 - 1}")
    return modulus


class GivenSeries:
    searched = reach = MAX_SEARCHED
    is_counted = False

    def __init__(self, terms: list[Any], offset: int = 0) -> None:
        check_term_count(len(terms))
        self.terms, self.offset, self.length = terms, offset, len(terms)
        support = [k for k, term in enumerate(terms) if term != 0]
        self._screened = support[2 * MAX_SEARCHED] if len(support) > 2 * MAX_SEARCHED else len(terms)
        self._nonzero = min(len(support), 2 * MAX_SEARCHED)

    def screen(self, attempt: int) -> tuple[int, Residues]:
        supply = primes(31 - attempt)  # an unlucky prime may be one of many in a row
        while True:
            prime = next(supply)
            [found] = self.residues([prime], self._screened)
            if found is not None and np.count_nonzero(found) == self._nonzero:
                return prime, found

    def residues(self, moduli: Sequence[int], count: int) -> list[Residues | None]:
        return [reduce_terms(self.terms[:count], prime) for prime in moduli]

    def exact(self, at_least: int) -> list[Any]:
        return self.terms


def reduce_terms(terms: Sequence[Any], prime: int) -> Residues | None:
    """None if the prime divides a denominator."""
    if all(type(term) is fmpz for term in terms):
        return np.array([int(term % prime) for term in terms], dtype=np.uint32)
    try:
        values = [
            int(term.numerator % prime)
            * (1 if term.denominator == 1 else pow(int(term.denominator % prime), -1, prime))
            for term in terms
        ]
    except ValueError:
        return None
    return (np.array(values, dtype=np.uint64) % prime).astype(np.uint32)
