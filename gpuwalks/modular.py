"""Word-size primes, Chinese remainders, and integers too long for `int` and `str`."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from math import prod

import numpy as np
from flint import fmpz, fmpz_mat
from numpy.typing import NDArray

Residues = NDArray[np.uint32]


def primes(bits: int = 31) -> Iterator[int]:
    """The odd primes below 2^bits, largest first.

    >>> list(primes(bits=4))
    [13, 11, 7, 5, 3]
    """
    return (candidate for candidate in range(2**bits - 1, 2, -2) if fmpz(candidate).is_prime())


def prime_unrelated_to(numbers: Iterable[int]) -> int:
    """One of 61 bits. Large numbers could be built to agree modulo a fixed prime, so they choose it by their digest."""
    if not (large := sorted(number for number in numbers if number >= 2**20)):
        return 2**61 - 1
    first = 2**60 + 2 * int.from_bytes(hashlib.sha256(repr(large).encode()).digest()[:7]) + 1
    return next(candidate for candidate in count(first, 2) if fmpz(candidate).is_prime())


class ChineseRemainder:
    """For moduli that are coprime in pairs. One product of matrices lifts many integers at once.

    >>> ChineseRemainder([3, 5]).lifted([np.array([2, 1]), np.array([3, 0])])
    [8, 10]
    """

    def __init__(self, moduli: Sequence[int]) -> None:
        self.product = product = fmpz(prod(moduli))
        # Each is 1 modulo its own modulus, and 0 modulo the others.
        self.units = fmpz_mat([[product // p * pow(int(product // p % p), -1, p) for p in moduli]])

    def lifted(self, residues: Sequence[Residues]) -> list[int]:
        """The least non-negative integers with these residues, which have a row for each modulus."""
        combined = self.units * fmpz_mat([row.tolist() for row in residues])
        return [int(value % self.product) for value in combined.entries()]


def powers_modulo(base: int, exponents: Sequence[int], modulus: int | NDArray[np.int64]) -> Residues:
    """By squaring, for all exponents at once. A column of moduli gives a row for each."""
    left, square = np.array(exponents), np.array(base % np.array(modulus, object), np.int64)
    found = np.ones(np.broadcast_shapes(left.shape, square.shape), np.int64)
    while left.any():
        found = np.where(left & 1, found * square % modulus, found)
        left, square = left >> 1, square * square % modulus
    return found.astype(np.uint32)


def residue_of(number: int | Fraction, modulus: int) -> int:
    """The denominator must be coprime to the modulus."""
    return number.numerator * pow(number.denominator, -1, modulus) % modulus


def fraction_text(number: int | Fraction) -> str:
    return decimal(number.numerator) + (f"/{decimal(number.denominator)}" if number.denominator > 1 else "")


def decimal(number: int) -> str:
    """`str(number)`, without Python's limit of 4,300 digits."""
    return str(number if abs(number) < 2**64 else fmpz(number))


def from_decimal(digits: str) -> int:
    """`int(digits)`, without that limit."""
    return int(fmpz(digits.lstrip("+")))


def is_word_prime(number: int) -> bool:
    """Whether the kernels can guess modulo it."""
    return 1 < number < 2**31 and bool(fmpz(number).is_prime())
