"""A differential operator near one point: Fuchs' criterion and the indicial polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.numbers import Rational, to_flint, to_python
from gpuwalks.algebra.polynomials import X, expanded_text, falling_factorials, rational_roots, split_off
from gpuwalks.result_parts import PointJson


@dataclass(frozen=True)
class SingularPoint:
    """The roots of an irreducible polynomial, which all behave alike; or infinity, where `polynomial` is None."""

    polynomial: tuple[int, ...] | None
    regular: bool
    indicial: tuple[int, ...] | None  # None if the point is irregular, or the polynomial is not over Q
    exponents: tuple[Rational, ...]  # the rational ones

    @property
    def rational(self) -> bool:
        return self.indicial is not None and len(self.exponents) == len(self.indicial) - 1

    @property
    def factor(self) -> fmpz_poly:
        return fmpz_poly(list(self.polynomial or ()))

    @property
    def name(self) -> str:
        if self.polynomial is None:
            return "infinity"
        if len(self.polynomial) == 2:
            return str(fmpq(-self.polynomial[0], self.polynomial[1]))
        return f"roots of {expanded_text(self.factor, 't')}"

    def to_dict(self) -> PointJson:
        return {
            "point": self.name,
            "polynomial": expanded_text(self.factor, "t") if self.polynomial else None,
            "count": len(self.polynomial) - 1 if self.polynomial else 1,
            "regular": self.regular,
            "rational": self.rational,
            "indicial": expanded_text(fmpz_poly(list(self.indicial)), "t") if self.indicial else None,
            "exponents": [str(to_flint(e)) for e in self.exponents],
        }


def _regular(place: tuple[int, ...] | None, indicial: Any) -> SingularPoint:
    whole = (fmpq_poly(indicial) / indicial.leading_coefficient()).numer()
    return SingularPoint(place, True, tuple(map(int, whole.coeffs())), tuple(map(to_python, rational_roots(whole))))


def leading_rows(rows: Sequence[fmpz_poly], factor: fmpz_poly) -> dict[int, fmpq_poly] | None:
    """The indicial polynomial on the falling factorials, modulo an irreducible `factor`. None at an irregular point.

    By Fuchs' criterion it is regular if rows[i] / rows[order] has a pole of order at most order - i. The rows that
    reach this bound make the indicial polynomial.
    """
    order, modulus = len(rows) - 1, fmpq_poly(factor)
    height = split_off(rows[-1], factor)[0]
    leading = {}
    for i in range(max(0, order - height), order + 1):
        if rows[i] == 0:
            continue
        count, rest = split_off(rows[i], factor)
        if count < height - order + i:
            return None
        if count == height - order + i:
            leading[i] = rest * modulus.derivative() ** count % modulus
    return leading


def at_roots(rows: Sequence[fmpz_poly], factor: fmpz_poly) -> SingularPoint:
    """The point at the roots of an irreducible `factor`, for the sum of rows[i] D^i. No root is approximated.

    >>> at_roots([fmpz_poly([-2]), fmpz_poly([-1, 4])], fmpz_poly([-1, 4])).exponents      # sqrt(1 - 4t), at 1/4
    (Fraction(1, 2),)
    """
    place, order = tuple(map(int, factor.coeffs())), len(rows) - 1
    if (leading := leading_rows(rows, factor)) is None:
        return SingularPoint(place, False, None, ())
    indicial, falling = fmpq_poly(), falling_factorials(order + 1)
    for i, value in leading.items():
        ratio = value.leading_coefficient() / leading[order].leading_coefficient()
        if value != leading[order] * ratio:  # the indicial polynomial is not over Q
            return SingularPoint(place, True, None, ())
        indicial += fmpq_poly(falling[i]) * ratio
    return _regular(place, indicial)


def at_infinity(theta_rows: Sequence[fmpz_poly], order: int) -> SingularPoint:
    if theta_rows[-1].degree() < order:
        return SingularPoint(None, False, None, ())
    return _regular(None, theta_rows[-1](-X))


def euler_rows(rows: Sequence[Any], height: int) -> list[Any]:
    """At a regular point 0 where the leading row vanishes to order `height`: the q_i of the sum of q_i(x) (xD)^i."""
    order = len(rows) - 1
    lowered = []
    for i, row in enumerate(rows):
        shift = height - order + i
        lowered.append(row.right_shift(shift) if shift >= 0 else row.left_shift(-shift))
    falling = falling_factorials(order + 1)
    return [
        sum((lowered[i] * int(falling[i][k]) for i in range(k + 1, order + 1)), lowered[k]) for k in range(order + 1)
    ]


def exponent_classes(exponents: Sequence[Rational]) -> list[list[Rational]]:
    """Sorted exponents, grouped where they differ by integers."""
    classes: dict[Rational, list[Rational]] = {}
    for exponent in exponents:
        classes.setdefault(exponent % 1, []).append(exponent)
    return list(classes.values())
