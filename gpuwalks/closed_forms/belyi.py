"""Arguments w for 2F1(1/12, 5/12; 1; w), the period of an elliptic curve with j = 1728 / w.

This 2F1 has a logarithm at 0, and the differences of exponents 1/2 at 1 and 1/3 at infinity. If w ramifies only
there, then w = c Z / (E A^3) and 1 - w = G B^2 / (E A^3). Z is a product of powers of the operator's logarithmic
points, E of those with a difference of 1/3, and G is the product of those with 1/2. A and B are unknown. No gauge
transformation changes any of this.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product
from math import prod

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.polynomials import X, primitive
from gpuwalks.budget import Deadline

_MAX_DEGREE = 36
_MAX_WIDTHS = 3000  # choices of Z that are tried; each takes about a millisecond
_SPARE_CONDITIONS = 3  # on c; the caller checks each w on the series

Point = tuple[fmpz_poly | None, Fraction]  # a true singular point or infinity, with its folded difference of exponents

_HALF, _THIRD = Fraction(1, 2), Fraction(1, 3)


def modular_arguments(points: Sequence[Point], deadline: Deadline) -> Iterator[list[fmpz_poly]]:
    """The top and the bottom of each w. The point 0 must be among the logarithmic ones.

    >>> points = [(X, 0), (X**2 + 11 * X - 1, 0), (None, 0)]
    >>> next(modular_arguments(points, Deadline()))[1].factor()
    (1, [(x^4 + 12*x^3 + 14*x^2 + (-12)*x + 1, 3)])
    """
    if any(difference not in (0, _HALF, _THIRD) for _, difference in points):
        return
    cusps = [base for base, difference in points if base is not None and difference == 0 and base != X]
    halves = prod((base for base, difference in points if base is not None and difference == _HALF), start=X**0)
    thirds = [base for base, difference in points if difference == _THIRD]
    # By Riemann and Hurwitz, the degree is the ratio of the two orbifolds' areas. A point of E may be a double pole.
    area = sum((1 - difference) * _count(base) for base, difference in points) - 2
    for orders in product((1, 2), repeat=len(thirds)):
        degree = int(6 * area) - 2 * sum(_count(base) * (order - 1) for base, order in zip(thirds, orders))
        if not 0 < degree <= _MAX_DEGREE:
            continue
        poles = prod((base**order for base, order in zip(thirds, orders) if base is not None), start=X**0)
        for zeros in islice(_products([X, *cusps], degree), _MAX_WIDTHS):
            deadline.check()
            if (zeros.degree() < degree) == ((None, 0) in points):
                yield from _arguments(zeros, poles, halves, (degree - poles.degree()) // 3)


def _count(base: fmpz_poly | None) -> int:
    return 1 if base is None else int(base.degree())


def _products(bases: Sequence[fmpz_poly], degree: int) -> Iterator[fmpz_poly]:
    """Those of positive powers of all the bases, up to that degree.

    High powers of the first come first: a w that stays small for longer gives a formula that holds further out.
    """
    if not bases:
        yield fmpz_poly(1)
        return
    for power in range(degree // bases[0].degree(), 0, -1):
        yield from (bases[0] ** power * rest for rest in _products(bases[1:], degree - power * bases[0].degree()))


def _arguments(zeros: fmpz_poly, poles: fmpz_poly, halves: fmpz_poly, degree: int) -> Iterator[list[fmpz_poly]]:
    """Those with Z, E and G as given, and an A of at most that degree.

    w' vanishes only at the roots of B and of Z. So, with all polynomials scaled to start with 1 and Z = t^k + ...,
    k B = S (A t (Z' / Z - E' / E) - 3 t A'), where S has the roots of Z E but 0, once. Then E A^3 - G B^2 = c Z
    gives the coefficients of A one by one, as polynomials in c. Those beyond its degree must vanish.
    """
    lead = next(k for k, value in enumerate(zeros.coeffs()) if value)
    z, e, g = (fmpq_poly(part) / part[0] for part in (zeros.right_shift(lead), poles, halves))
    s = z * e // (z * e).gcd((z * e).derivative())
    s /= s[0]
    slope = s + (s * z.derivative() // z - s * e.derivative() // e).left_shift(1) / lead
    # A, B, A^2, B^2 and A^3, as lists of their coefficients.
    a, b, square, b_square, cube = ([fmpq_poly(1)] for _ in range(5))
    condition = fmpq_poly(0)
    for n in range(1, max(degree, lead) + _SPARE_CONDITIONS + 1):
        a.append(fmpq_poly(0))
        b.append(_coefficient(slope, a) - _coefficient(s, [value * k for k, value in enumerate(a)]) * 3 / lead)
        square.append(_coefficient(a, a))
        cube.append(_coefficient(square, a))
        b_square.append(_coefficient(b, b))
        error = _coefficient(e, cube) - _coefficient(g, b_square) - fmpq_poly([0, z[n - lead] if n >= lead else 0])
        if n > degree:
            condition = condition.gcd(error)
            if condition != 0 and not any(root for root, _ in condition.roots()):
                return
            continue
        # That was for a[n] = 0, and all is linear in it.
        a[n] = -error / (1 + fmpq(6 * n, lead))
        change = a[n] * (1 - fmpq(3 * n, lead))
        b[n], b_square[n] = b[n] + change, b_square[n] + 2 * change
        square[n], cube[n] = square[n] + 2 * a[n], cube[n] + 3 * a[n]
    for c, _ in condition.roots() if condition != 0 else []:
        if c != 0:
            yield primitive([z.left_shift(lead) * c, e * fmpq_poly([value(c) for value in a]) ** 3])


def _coefficient(first: fmpq_poly | list[fmpq_poly], second: list[fmpq_poly]) -> fmpq_poly:
    """That of their product at the last place of `second`."""
    return sum((first[k] * value for k, value in enumerate(reversed(second))), fmpq_poly(0))
