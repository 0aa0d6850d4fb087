"""Exact terms from residues: how many primes they take, and how they are put together."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import log2

import numpy as np
from flint import fmpq, fmpz

from gpuwalks.counting.backend import MAX_MODULUS, number_bytes, require_memory
from gpuwalks.counting.sizes import bits_bound
from gpuwalks.errors import GpuwalksError
from gpuwalks.models.clock import clock_of
from gpuwalks.models.model import Model, Weight
from gpuwalks.modular import ChineseRemainder, Residues, powers_modulo, primes, residue_of

_RESIDUES_AT_ONCE = 2**16  # that are lifted
_LIFTED_BYTES = 80  # of a residue, on its way through Python and FLINT


def usable_primes(model: Model, bits: int = 31) -> Iterator[int]:
    """Those that divide no weight's numerator or denominator."""
    weights = () if model.has_colours else model.weights
    parts = {part for _, weight in weights for part in (weight.numerator, weight.denominator)}
    return (prime for prime in primes(bits) if all(part % prime for part in parts))


def term_bytes(model: Model, terms: int, modulus: int | None) -> float:
    """The most that one of the terms takes in a list."""
    if modulus:
        return number_bytes(modulus.bit_length())
    return _exact_bytes(model, bits_bound(model, terms), clock_of(model, terms).most_steps)


def _exact_bytes(model: Model, bits: float, most_steps: int) -> float:
    size = number_bytes(bits)
    if model.denominator > 1:  # a Fraction takes what a small number does
        size += number_bytes(0) + number_bytes(most_steps * log2(model.denominator))
    return size


class Lifting:
    """`moduli` is the modulus itself if the kernels take it; else primes enough for exact terms, and a spare.

    Raises InputError unless the `bytes` of all residues and terms fit in memory.
    """

    def __init__(self, model: Model, terms: int, modulus: int | None) -> None:
        self.model, self.modulus = model, modulus
        self.most_steps = clock_of(model, terms).most_steps
        if modulus is not None and modulus <= MAX_MODULUS:
            self.moduli, self.bytes = [modulus], terms * (4 + term_bytes(model, terms, modulus))
            require_memory(self.bytes)
            return
        bits = bits_bound(model, terms)
        each = term_bytes(model, terms, modulus) if modulus else _exact_bytes(model, bits, self.most_steps)
        most_primes = bits / 30 + 2
        at_once = min(terms * most_primes, _RESIDUES_AT_ONCE + most_primes)
        self.bytes = terms * (4 * most_primes + each) + at_once * _LIFTED_BYTES
        self.bytes += 2 * most_primes * number_bytes(bits)  # the units of the Chinese remainders
        require_memory(self.bytes)
        supply, self.moduli = usable_primes(model), []
        while bits > 0:
            self.moduli.append(next(supply))
            bits -= log2(self.moduli[-1])
        self.moduli.append(next(supply))

    def lifted(self, residues: Sequence[Residues], indices: Sequence[int]) -> list[Weight]:
        """Counts for the terms with these indices. Raises GpuwalksError if the spare prime disagrees."""
        if len(self.moduli) == 1 or not len(residues[0]):
            return residues[0].tolist()
        counts, at_once = [], 1 + _RESIDUES_AT_ONCE // len(self.moduli)
        for k in range(0, len(indices), at_once):
            counts += self._lifted([row[k : k + at_once] for row in residues], indices[k : k + at_once])
        return counts

    @cached_property
    def _base(self) -> ChineseRemainder:
        return ChineseRemainder(self.moduli[:-1])

    def _lifted(self, residues: Sequence[Residues], indices: Sequence[int]) -> list[Weight]:
        counts: list[Weight]
        if (denominator := self.model.denominator) == 1:
            counts = list(self._whole(residues))
        else:
            powers = [self.most_steps if self.model.length else index * self.model.every for index in indices]
            moduli = np.array(self.moduli)[:, None]
            scaled = list(np.array(residues, np.int64) * powers_modulo(denominator, powers, moduli) % moduli)
            counts = [as_weight(fmpq(top, fmpz(denominator) ** k)) for top, k in zip(self._whole(scaled), powers)]
        return counts if self.modulus is None else [residue_of(count, self.modulus) for count in counts]

    def _whole(self, residues: Sequence[Residues]) -> list[int]:
        exact = self._base.lifted(residues[:-1])
        if not np.array_equal([value % self.moduli[-1] for value in exact], residues[-1]):
            raise GpuwalksError(
                "the spare prime contradicts the others, which points to faulty hardware; no terms are given"
            )
        return exact


def as_weight(value: fmpq) -> Weight:
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
