"""Local solutions modulo a prime, each the exact reduction of one over the algebraic numbers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpz_poly, nmod_poly
from numpy.typing import NDArray

from gpuwalks import _native
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.factoring.seeds import ExponentClass, Seed
from gpuwalks.guessing.ansatz import to_polynomial, to_residues
from gpuwalks.modular import Residues, primes

_Series = NDArray[np.int64]


class BadPrime(Exception):
    """The prime may divide a denominator of the solution."""


@dataclass(frozen=True)
class Reduction:
    """A prime, with the residues of a point and of an exponent there."""

    prime: int
    point: int
    exponent: int

    def moved(self, rows: Sequence[fmpz_poly]) -> list[nmod_poly]:
        """Polynomials in t, as polynomials in the distance x from the point."""
        return [nmod_poly(row, self.prime).compose(nmod_poly([self.point, 1], self.prime)) for row in rows]

    def terms(self, seed: Seed) -> list[int]:
        if any(term.denom() % self.prime == 0 for term in seed):
            raise BadPrime
        return [int(nmod_poly(term.numer(), self.prime)(self.point) / int(term.denom() % self.prime)) for term in seed]


def reductions(same: ExponentClass, deadline: Deadline) -> Iterator[Reduction]:
    """For the primes at which the point and the exponent have residues. By Chebotarev's theorem, those never end."""
    for prime in primes():
        deadline.check()
        if same.point.leading_coefficient() * same.lowest.leading_coefficient() % prime == 0:
            continue
        points, exponents = ([int(root) for root, _ in nmod_poly(f, prime).roots()] for f in (same.point, same.lowest))
        if points and exponents:
            yield Reduction(prime, min(points), min(exponents))


def _weights(rows: Sequence[fmpz_poly], at: Reduction, shift: int, first: int, length: int) -> Residues:
    """Row n - first holds the factors of the terms up to the n-th, in the recurrence that gives that one."""
    prime, moved = at.prime, at.moved(rows)
    reach = max(row.degree() - i for i, row in enumerate(rows) if row != 0) - shift
    # table[i][j] belongs to x^(shift + j) x^i D^i, which multiplies the term n - j by a falling factorial.
    table = np.array([[int(row[shift + i + j]) if shift + i + j >= 0 else 0 for j in range(reach + 1)]
                      for i, row in enumerate(moved)])  # fmt: skip
    powers = (at.exponent + np.arange(first - reach, length)) % prime
    falling = np.ones((len(powers), len(rows)), dtype=np.int64)
    for i in range(1, len(rows)):
        falling[:, i] = falling[:, i - 1] * (powers - i + 1) % prime
    weights = np.empty((length - first, reach + 1), dtype=np.uint32)
    for j in range(reach + 1):
        block = falling[reach - j : reach - j + length - first]
        high, low = divmod(table[:, j], 2**16)  # so that the sums fit 63 bits
        weights[:, reach - j] = ((block @ high % prime << 16) + block @ low) % prime
    return weights


def solution(rows: Sequence[fmpz_poly], at: Reduction, shift: int, initial: Sequence[int], length: int) -> _Series:
    """The terms of x^exponent (a_0 + a_1 x + ...). `shift` is that of the operator at the point, as in a class."""
    terms = np.zeros(max(length, len(initial) + 1), dtype=np.uint32)
    terms[: len(initial)] = initial
    if _native.unroll_recurrence(_weights(rows, at, shift, len(initial), len(terms)), terms, at.prime) < len(terms):
        raise BadPrime
    return terms.astype(np.int64)


def _padded(terms: _Series, count: int) -> _Series:
    """From x^(exponent - count) on, which leaves room for `count` derivatives."""
    return np.concatenate([np.zeros(count, dtype=np.int64), terms])


def _derivative(padded: _Series, at: Reduction, count: int) -> _Series:
    return (padded * ((at.exponent - count + np.arange(len(padded))) % at.prime) % at.prime)[1:]


def derivatives(terms: _Series, at: Reduction, count: int) -> Residues:
    """The rows y, y', ..., `count` in all, over a common power of x, with as many terms as given."""
    found = [_padded(terms, count)]
    while len(found) < count:
        found.append(_derivative(found[-1], at, count))
    return np.array([row[: len(terms)] for row in found], dtype=np.uint32)


def first_integral(rows: Sequence[fmpz_poly], terms: _Series, at: Reduction) -> Residues:
    """For a solution z of the adjoint, the z_i such that the sum of z_i y^(i) is constant for each solution y.

    The derivative of that sum is to be z times the operator on y, so z_(i-1) = rows[i] z - z_i'.
    """
    order = len(rows) - 1
    series = to_polynomial(_padded(terms, order), at.prime)
    found, derivative = [], np.zeros(len(terms) + order, dtype=np.int64)
    for row in reversed(at.moved(rows)[1:]):
        found.append((to_residues(row.mul_low(series, len(derivative)), len(derivative)) - derivative) % at.prime)
        derivative = _derivative(found[-1], at, order)
    return np.array([row[: len(terms)] for row in reversed(found)], dtype=np.uint32)
