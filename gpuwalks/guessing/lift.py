"""The integer coefficients of an equation whose shape is known, from its images modulo many primes."""

from collections.abc import Callable, Iterator
from functools import reduce
from math import inf

import numpy as np
from flint import nmod_poly

from gpuwalks.algebra.lifting import Lifter
from gpuwalks.budget import Deadline
from gpuwalks.guessing.ansatz import Ansatz, Kind, Shape, Table, to_polynomial, to_residues
from gpuwalks.guessing.extended import ExtendedSeries, Unlucky

Rows = list[list[int]]

_TRY_GROWTH = 6  # reconstruction costs more than an image, so it waits for a sixth more primes
_FREE_MISFITS = 8  # past so many images of another shape, and twice the good ones, the first prime is the odd one


class TooTall(Exception):
    """The coefficients have more digits than the primes that were allowed."""


def lift(
    series: ExtendedSeries,
    kind: Kind,
    shape: Shape,
    deadline: Deadline,
    is_right: Callable[[Rows], bool] = lambda rows: True,
    most_primes: float = inf,
) -> Rows:
    """Chinese remainders and rational reconstruction. Raises Unlucky if the other primes have no such equation,
    and TooTall if `most_primes` do not suffice.

    Unlike a count, the coefficients have no bound: primes are added until they are small. A multiple of a nearby prime
    looks small too soon, so rows that are not right get more primes while they change.
    """
    length = _deciding_length(series, kind, shape, deadline)
    first = image(series, kind, shape, series.prime, length, deadline)
    if first is None:
        raise Unlucky
    lifter, width = Lifter(first.size), first.shape[1]
    lifter.add(first.ravel().tolist(), series.prime)
    images = _images_like(first, series, kind, shape, length, deadline)
    used, next_try, refused = 1, 1, None
    while used < most_primes:
        prime, table = next(images)
        lifter.add(table.ravel().tolist(), prime)
        used += 1
        if used < next_try:
            continue
        next_try = used + 1 + used // _TRY_GROWTH
        if integers := lifter.integers():
            rows = [integers[k : k + width] for k in range(0, first.size, width)]
            if is_right(rows):
                return rows
            if rows == refused:
                raise Unlucky
            refused = rows
    raise TooTall


def image(
    series: ExtendedSeries, kind: Kind, shape: Shape, prime: int, length: int, deadline: Deadline
) -> Table | None:
    """The equation of `length` terms modulo a prime, monic and with no common factor; None if it has another shape."""
    deadline.check()
    if not series.is_defined_modulo(prime):
        return None
    ansatz = Ansatz(kind, series.terms(length, prime), prime)
    table = ansatz.solve(shape.order)
    if len(ansatz.terms) < length or table.shape[1] != shape.degree + 1 or not table[-1].any():
        return None
    rows = [to_polynomial(row, prime) for row in table]
    common = reduce(nmod_poly.gcd, rows, rows[-1])
    common *= (rows[-1] // common).leading_coefficient()
    return np.array([to_residues(row // common, shape.degree + 1 - common.degree()) for row in rows])


def _images_like(
    first: Table, series: ExtendedSeries, kind: Kind, shape: Shape, length: int, deadline: Deadline
) -> Iterator[tuple[int, Table]]:
    """Further primes, with their images. One that divides a leading coefficient or a resultant is passed over."""
    used, misfits = 1, 0
    for prime in series.other_primes():
        table = image(series, kind, shape, prime, length, deadline)
        if table is not None and table.shape == first.shape and _leading_place(table) == _leading_place(first):
            used += 1
            yield prime, table
        elif series.is_defined_modulo(prime):
            misfits += 1
            if misfits > _FREE_MISFITS + 2 * used:
                raise Unlucky


def _deciding_length(series: ExtendedSeries, kind: Kind, shape: Shape, deadline: Deadline) -> int:
    """Few terms on which the true equation fits best. On fewer, one that fails later can have its degree."""
    known = series.known
    ansatz, length = Ansatz(kind, known, series.prime), kind.terms_needed(*shape) + 8
    while length < len(known) and not series.holds(kind, ansatz.solve(shape.order, length), known):
        deadline.check()
        length += 1 + length // 8
    return min(len(known), length + 4 + length // 16)  # another prime may need a little more


def _leading_place(table: Table) -> int:
    return int(np.flatnonzero(table[-1])[-1])
