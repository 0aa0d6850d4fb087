"""The hypergeometric solutions of a recurrence over Q, by Petkovšek's algorithm.

The ratio h(n + 1) / h(n) of each is z A(n) C(n + 1) / (B(n) C(n)), where A divides the first row of the recurrence, B
divides the last one shifted, and the polynomial C solves a recurrence that follows from z, A and B.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import comb, prod
from typing import NamedTuple

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_poly

from gpuwalks.algebra.polynomials import X, falling_factorials, index_roots, primitive

# FLINT cannot be stopped while it factors a row, or solves for C.
_MAX_DEGREE, _MAX_BITS = 100, 5000
_MAX_CHOICES = 20_000  # of A and B, times the order


class Ratio(NamedTuple):
    """h(n + 1) / h(n) = base top(n) / bottom(n), where the polynomials are monic and coprime."""

    base: fmpq
    top: fmpq_poly
    bottom: fmpq_poly

    def at(self, n: int) -> fmpq:
        return self.base * self.top(n) / self.bottom(n)


def hypergeometric_solutions(rows: Sequence[fmpz_poly], tick: Callable[[], None] = lambda: None) -> Iterator[Ratio]:
    """Of the sum of rows[i](n) a(n + i). Some may come twice, and past the limits above some are missed.

    >>> rows = [2 * X * (X + 1), -(X**2) - 3 * X + 2, X - 1]      # of 2^n and n!
    >>> sorted({ratio.at(3) for ratio in hypergeometric_solutions(rows)})
    [2, 4]
    """
    order = len(rows) - 1
    if rows[0] == 0 or any(row.degree() > _MAX_DEGREE or row.height_bits() > _MAX_BITS for row in rows):
        return
    bases = {slope: _bases(rows, slope) for slope in range(-rows[-1].degree(), rows[0].degree() + 1)}
    ends = rows[0].factor()[1], rows[-1](X - order + 1).factor()[1]
    if order * prod(count + 1 for factors in ends for _, count in factors) > _MAX_CHOICES:
        return
    for top, bottom in product(*map(_monic_divisors, ends)):
        for base in bases[top.degree() - bottom.degree()]:
            tick()
            for polynomial in _polynomial_solutions(divided(rows, Ratio(base, top, bottom)), tick):
                above, below = top * polynomial(X + 1), bottom * polynomial
                common = above.gcd(below) * polynomial.leading_coefficient()
                yield Ratio(base, above // common, below // common)


def complements(rows: Sequence[fmpz_poly], tick: Callable[[], None]) -> Iterator[tuple[list[fmpz_poly], int]]:
    """Right factors whose order is lower by 1, each with an n from which on it maps solutions to multiples of one term.

    A solution w of the adjoint gives a first integral: a combination of a(n), ..., a(n + order - 1) that is constant.
    """
    order = len(rows) - 1
    for dual in hypergeometric_solutions([row(X + k) for k, row in enumerate(reversed(rows))], tick):
        w = _shifts(dual, order)
        sums = [sum((rows[order + j - k](X + k) * w[k] for k in range(j, order)), fmpq_poly()) for j in range(order)]
        factor = primitive([row(X - order) for row in sums])
        yield factor, past_roots(dual.top.numer(), dual.bottom.numer(), rows[-1]) + order


def past_roots(*polynomials: fmpz_poly) -> int:
    """The least n >= 0 from which on none of them vanishes."""
    return max([0, *(root + 1 for polynomial in polynomials for root in index_roots(polynomial))])


def _bases(rows: Sequence[fmpz_poly], slope: int) -> list[fmpq]:
    """The rational z for which a ratio of about z n^slope cancels the highest power of n."""
    highest = max(row.degree() + i * slope for i, row in enumerate(rows) if row != 0)
    edge = fmpq_poly([row[highest - i * slope] if highest >= i * slope else 0 for i, row in enumerate(rows)])
    return [root for root, _ in edge.roots() if root != 0]


def _monic_divisors(factors: Sequence[tuple[fmpz_poly, int]]) -> list[fmpq_poly]:
    divisors = [fmpq_poly(1)]
    for factor, count in factors:
        monic = fmpq_poly(factor) / factor.leading_coefficient()
        divisors = [divisor * monic**k for k in range(count + 1) for divisor in divisors]
    return divisors


def _shifts(ratio: Ratio, count: int) -> list[fmpq_poly]:
    """h(n + i) / h(n) for i below `count`, times their common denominator."""
    tops, bottoms = ([part(X + j) for j in range(count - 1)] for part in (ratio.base * ratio.top, ratio.bottom))
    return [prod([*tops[:i], *bottoms[i:]], start=fmpq_poly(1)) for i in range(count)]


def divided(rows: Sequence[fmpz_poly], ratio: Ratio) -> list[fmpq_poly]:
    """The recurrence for a solution over the term with that ratio."""
    return [row * shift for row, shift in zip(rows, _shifts(ratio, len(rows)))]


def indicial(rows: Sequence[fmpq_poly]) -> fmpz_poly:
    """Its roots are the e for which a solution can grow like n^e. The recurrence in differences shows them."""
    in_differences = [sum((comb(i, k) * row for i, row in enumerate(rows)), fmpq_poly()) for k in range(len(rows))]
    gain = max(row.degree() - k for k, row in enumerate(in_differences) if row != 0)
    pairs = enumerate(zip(in_differences, falling_factorials(len(rows))))
    return sum((row[gain + k] * fmpq_poly(power) for k, (row, power) in pairs if gain + k >= 0), fmpq_poly()).numer()


def _polynomial_solutions(rows: Sequence[fmpq_poly], tick: Callable[[], None]) -> Iterator[fmpq_poly]:
    degree = max((root for root in index_roots(indicial(rows)) if root <= _MAX_DEGREE), default=-1)
    if degree < 0:
        return
    images = [sum((row * (X + i) ** k for i, row in enumerate(rows)), fmpq_poly()) for k in range(degree + 1)]
    tick()
    matrix = fmpq_mat([[image[j] for image in images] for j in range(max(1, *map(len, images)))])
    kernel, count = matrix.numer_denom()[0].nullspace()
    yield from map(fmpq_poly, kernel.transpose().tolist()[:count])
