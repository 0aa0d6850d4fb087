"""The degree p of the harmonic function of some level walls, exactly where it can be.

Walls that meet all others at right angles form a *block*, and p is the sum over the blocks. One wall has 1, and two
have pi/angle. If all angles of a block are pi/k, its walls are mirrors of a finite group, and p counts all its mirrors.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from math import acos, cos, pi

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpz_poly

from gpuwalks.budget import NotFound
from gpuwalks.theory.cones import PARALLEL
from gpuwalks.theory.exact.elimination import minimal_polynomial
from gpuwalks.theory.exact.point import CriticalPoint
from gpuwalks.theory.forms import Form

Block = tuple[Form, ...]

_SPARE_BITS = 100  # so that no fraction lies in an angle's ball by chance
_MOST_DENOMINATOR = 60  # of an angle that is checked; 2, 3, 4, 5, 6, 8 and 12 are those that occur


def blocks(point: CriticalPoint, walls: Sequence[Form]) -> list[Block]:
    found: list[list[Form]] = []
    for wall in walls:
        linked = [block for block in found if any(point.sign(point.moment(wall, other)) for other in block)]
        found = [block for block in found if block not in linked]
        found.append([*(other for block in linked for other in block), wall])
    return [tuple(sorted(block, key=walls.index)) for block in found]


def correlation(point: CriticalPoint, first: Form, second: Form, bits: int) -> arb:
    """The walls meet at the angle acos(-correlation)."""
    both, one, other = (point.value(point.moment(*pair), bits) for pair in ((first, second), [first] * 2, [second] * 2))
    with ctx.workprec(bits):
        return both / (one * other).sqrt()


def correlations(point: CriticalPoint, block: Block, bits: int) -> arb_mat:
    return arb_mat([[1 if a == b else correlation(point, a, b, bits) for b in block] for a in block])


def correlation_polynomial(point: CriticalPoint, first: Form, second: Form) -> fmpz_poly | None:
    """One that has the correlation, and its negative, as roots."""
    of_square = minimal_polynomial(
        point, point.moment(first, second) ** 2, point.moment(first, first) * point.moment(second, second)
    )
    return None if of_square is None else of_square.inflate(2)


def rational_angle(point: CriticalPoint, first: Form, second: Form) -> Fraction | None:
    """The angle divided by pi; None proves that this is irrational. Raises NotFound if it cannot be decided.

    For an angle of pi p/q, the number 2 cos(2 angle) = 4 c^2 - 2 has the degree phi(q)/2, and phi(q)^2 >= q/2. It lies
    in the field of the point, which bounds q.
    """
    most = 8 * point.degree_bound**2
    bits = 2 * most.bit_length() + _SPARE_BITS
    with ctx.workprec(bits):
        turn = (-correlation(point, first, second, bits)).acos() / arb.pi()
        if not turn.rad() * 4 * most**2 < 1:
            raise NotFound(f"{PARALLEL} to give alpha")
        mantissa, exponent = map(int, turn.mid().man_exp())
        nearest = (mantissa * Fraction(2) ** exponent).limit_denominator(most)
        if not turn.overlaps(arb(fmpq(nearest.numerator, nearest.denominator))):
            return None
    if nearest.denominator > _MOST_DENOMINATOR:
        raise NotFound("an angle between the walls could not be told from a rational multiple of pi")
    bottom = point.moment(first, first) * point.moment(second, second)
    top = 4 * point.moment(first, second) ** 2 - 2 * bottom
    wanted = fmpz_poly.cos_minpoly(nearest.denominator)
    at_point = sum(c * top**k * bottom ** (wanted.degree() - k) for k, c in enumerate(wanted.coeffs()))
    return None if point.sign(at_point) else nearest


def mirrors(point: CriticalPoint, block: Block) -> Fraction | None:
    """Their number, which is p, if all angles of the block are pi/k."""
    gram = np.eye(len(block))
    for (i, first), (j, second) in combinations(enumerate(block), 2):
        angle = rational_angle(point, first, second)
        if angle is None or angle.numerator != 1:
            return None
        gram[i, j] = gram[j, i] = -cos(pi * angle)
    # The group has n h/2 mirrors, where h is its Coxeter number, and 1 - cos(pi/h) the least eigenvalue.
    coxeter_number = round(pi / acos(1 - np.linalg.eigvalsh(gram)[0]))
    return Fraction(len(block) * coxeter_number, 2)
