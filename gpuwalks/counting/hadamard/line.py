"""The outer walk is on one axis, with steps of length 1. A recurrence gives all Q_n, in n^2 operations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, islice, repeat
from math import log2
from typing import Any

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly, nmod_poly

from gpuwalks.counting.backend import MAX_MODULUS, number_bytes
from gpuwalks.counting.exact import as_weight
from gpuwalks.counting.planning.axes import Axis
from gpuwalks.models.model import Model, Weight

_PADDING = 16
_POLYNOMIALS = 20  # and lists of terms, that are held at once


@dataclass(frozen=True)
class LineSplit:
    whole: Model
    axis: Axis
    moves: tuple[tuple[int, int], ...]  # the weights in U and V of a step down, of none, and of one up
    inner: Model
    ticks: int  # the terms of `inner` that are needed

    def _is_field(self, modulus: int | None) -> bool:
        """The recurrence divides by numbers below twice the length, so any other modulus waits until the end."""
        return bool(modulus and 2 * self.ticks < modulus <= MAX_MODULUS and fmpz(modulus).is_prime())

    def bytes_needed(self, modulus: int | None) -> float:
        """For `combined`."""
        bits = 31 if self._is_field(modulus) else self.ticks * log2(sum(self.whole.whole_weights.values()))
        return _POLYNOMIALS * self.ticks * number_bytes(bits + (modulus or 0).bit_length())

    def combined(self, inner: Sequence[Weight], modulus: int | None, progress: Callable[[float], None]) -> list[Weight]:
        """The terms of the whole, from those of `inner`. Both are exact, or both modulo `modulus`."""
        is_field = self._is_field(modulus)
        ring: Callable[[Any], Any] = (lambda values: nmod_poly(values, modulus)) if is_field else fmpz_poly
        numbers = [fmpz(int(term)) for term in inner]
        column = lru_cache(1)(lambda size: fmpz_mat(size, 1, (numbers + [fmpz()] * _PADDING)[:size]))
        backwards, terms = ring(numbers[::-1]), []
        every, denominator = self.whole.every, self.whole.denominator
        down, level, up = (ring(list(move)) for move in self.moves)
        polynomials = _on_the_axis(self.axis, down, level, up, self.ticks)
        for n, polynomial in islice(enumerate(polynomials), 0, self.ticks, every):
            if is_field:
                total = polynomial.mul_low(backwards.right_shift(self.ticks - 1 - n), n + 1)[n]
            else:
                total = _dot(polynomial.coeffs(), column)
            terms.append(_over_power(int(total), denominator, n, modulus))
            progress((n / self.ticks) ** 3)
        return terms


def _dot(left: list[fmpz], column: Callable[[int], fmpz_mat]) -> fmpz:
    """Padded with zeros, so that one column serves many lengths."""
    left += [fmpz()] * (-len(left) % _PADDING)
    return (fmpz_mat(1, len(left), left) * column(len(left)))[0, 0]


def _over_power(total: int, denominator: int, n: int, modulus: int | None) -> Weight:
    if modulus:
        return total * pow(denominator, -n, modulus) % modulus
    return as_weight(fmpq(total, denominator**n))


def _on_the_axis(axis: Axis, down: Any, level: Any, up: Any, ticks: int) -> Iterator[Any]:
    """The weight of the walks of each length, by the reflection principle. Any ring will do."""
    zero = 0 * level

    def free(rises: int, falls: int, gap: int) -> Iterator[Any]:
        if gap >= ticks:
            return repeat(zero)
        factor = up**rises * down**falls
        return _trinomials(gap, factor, level, level * level - 4 * up * down)

    def between(start: int, end: int) -> Iterator[Any]:
        straight = free(max(0, end - start), max(0, start - end), abs(end - start))
        if axis.lowest is None:
            return straight
        if end < 0:
            return repeat(zero)
        return (a - b for a, b in zip(straight, free(end + 1, start + 1, start + end + 2)))

    if axis.end is not None:
        yield from between(axis.start, axis.end)
        return
    total = zero + 1
    for at_the_wall in repeat(zero) if axis.lowest is None else between(axis.start, 0):
        yield total
        total = total * (down + level + up) - down * at_the_wall


def _trinomials(gap: int, factor: Any, level: Any, discriminant: Any) -> Iterator[Any]:
    """factor [x^gap] (down/x + level + up x)^n / up^gap, for each n. Gegenbauer's recurrence gives them.

    >>> [int(value[0]) for value in islice(_trinomials(1, fmpz_poly(1), fmpz_poly(1), fmpz_poly(-3)), 6)]
    [0, 1, 2, 6, 16, 45]
    """
    before, current = 0 * factor, factor
    yield from repeat(before, gap)
    for n in count(gap + 1):
        yield current
        total = n * (2 * n - 1) * level * current - n * (n - 1) * discriminant * before
        before, current = current, total / (n * n - gap * gap)
