"""Exact terms from residues: how many primes they take, and how they are put together."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import log2

import numpy as np
from flint import fmpq, fmpz

from gpuwalks.counting.backend import MAX_MODULUS, require_memory
from gpuwalks.counting.sizes import bits_bound
from gpuwalks.errors import GpuwalksError
from gpuwalks.models.clock import clock_of
from gpuwalks.models.model import Model, Weight
from gpuwalks.modular import Residues, chinese_remainder, powers_modulo, primes, residue_of

_FEW_BITS_IN_ALL = 1e8  # exact terms with fewer need no look at the free memory


def usable_primes(model: Model, bits: int = 31) -> Iterator[int]:
    """Those that divide no weight's numerator or denominator."""
    parts = {part for _, weight in model.weights for part in (weight.numerator, weight.denominator)}
    return (prime for prime in primes(bits) if all(part % prime for part in parts))


def require_room(terms: int, bits: float) -> None:
    if terms * bits > _FEW_BITS_IN_ALL:
        require_memory(terms * bits * 2)  # 48 bytes a residue, on its way through Python and FLINT


class Lifting:
    """`moduli` is the modulus itself if the kernels take it; else primes enough for exact terms, and a spare."""

    def __init__(self, model: Model, terms: int, modulus: int | None) -> None:
        self.model, self.modulus = model, modulus
        self.most_steps = clock_of(model, terms).most_steps
        if modulus is not None and modulus <= MAX_MODULUS:
            self.moduli = [modulus]
            return
        bits = bits_bound(model, terms)
        require_room(terms, bits)
        supply, self.moduli = usable_primes(model), []
        while bits > 0:
            self.moduli.append(next(supply))
            bits -= log2(self.moduli[-1])
        self.moduli.append(next(supply))

    def lifted(self, residues: Sequence[Residues], indices: Sequence[int]) -> list[Weight]:
        """Counts for the terms with these indices. Raises GpuwalksError if the spare prime disagrees."""
        if len(self.moduli) == 1 or not len(residues[0]):
            return residues[0].tolist()
        counts: list[Weight]
        if (denominator := self.model.denominator) == 1:
            counts = list(self._whole(residues))
        else:
            powers = [self.most_steps if self.model.length else index * self.model.every for index in indices]
            scaled = [
                row.astype(np.int64) * powers_modulo(denominator, powers, p) % p
                for row, p in zip(residues, self.moduli)
            ]
            counts = [as_weight(fmpq(top, fmpz(denominator) ** k)) for top, k in zip(self._whole(scaled), powers)]
        return counts if self.modulus is None else [residue_of(count, self.modulus) for count in counts]

    def _whole(self, residues: Sequence[Residues]) -> list[int]:
        exact = chinese_remainder(residues[:-1], self.moduli[:-1])
        if not np.array_equal([value % self.moduli[-1] for value in exact], residues[-1]):
            raise GpuwalksError(
                "the spare prime contradicts the others, which points to faulty hardware; no terms are given"
            )
        return exact


def as_weight(value: fmpq) -> Weight:
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
