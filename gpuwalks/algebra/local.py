"""A differential operator near one point: its expansion there, Fuchs' criterion and the indicial polynomial."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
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


def taylor_coefficients(polynomial: fmpz_poly, count: int) -> Iterator[fmpz_poly]:
    """The first of them, each as a polynomial in the centre."""
    for k in range(count):
        yield polynomial
        polynomial = polynomial.derivative() // (k + 1)


class LocalOperator:
    """The sum of rows[i] D^i at the roots of an irreducible `factor`, regular or not. The factor 0 stands for infinity.

    It is x^shift times the sum of table[j][i] x^j basis[i](xD), where x is the distance from the point, or 1/t.

    >>> bessel = LocalOperator([X, fmpz_poly([1]), X], X)      # t F'' + F' + t F = ((tD)^2 + t^2) F / t
    >>> bessel.shift, bessel.regular, bessel.indicial
    (-1, True, x^2)
    """

    def __init__(self, rows: Sequence[fmpz_poly], factor: fmpz_poly) -> None:
        self.rows, self.factor, self.basis = rows, factor, falling_factorials(len(rows))
        self.modulus = fmpq_poly(factor or X)
        order = len(rows) - 1
        if factor:
            height = split_off(rows[-1], factor)[0]
            shifts = [split_off(row, factor)[0] - i for i, row in enumerate(rows) if row and i >= order - height]
        else:
            shifts = [i - row.degree() for i, row in enumerate(rows) if row]
            self.basis = [product(-X) for product in self.basis]
        self.shift = min(shifts)
        self.regular = shifts[-1] == self.shift  # Fuchs' criterion
        highest = max(row.degree() - i for i, row in enumerate(rows)) if factor else order
        self.length = highest - self.shift + 1  # of the whole table

    def table(self, count: int) -> list[list[fmpq_poly]]:
        """Up to `count` rows. The entries are polynomials in the point, reduced only if that is rational."""
        count = min(count, self.length)
        if not self.factor:
            return [[fmpq_poly([row[i - self.shift - j]]) for i, row in enumerate(self.rows)] for j in range(count)]
        root = fmpq(-self.factor[0], self.factor[1]) if self.factor.degree() == 1 else None
        table = [[fmpq_poly()] * len(self.rows) for _ in range(count)]
        for i, row in enumerate(self.rows):
            for j, entry in enumerate(taylor_coefficients(row, self.shift + i + count), -self.shift - i):
                if j >= 0:
                    table[j][i] = fmpq_poly(entry if root is None else [entry(root)])
        return table

    def in_powers(self, row: Sequence[fmpq_poly]) -> list[fmpq_poly]:
        """A row of the table as the coefficients of 1, xD, (xD)^2, ..."""
        return [sum(entry * product[k] for entry, product in zip(row, self.basis)) for k in range(len(row))]

    @cached_property
    def leading(self) -> dict[int, fmpq_poly]:
        """The entries of the table's first row that are not zero at the point, reduced."""
        return {i: rest for i, entry in enumerate(self.table(1)[0]) if (rest := entry % self.modulus)}

    @cached_property
    def indicial(self) -> fmpq_poly | None:
        """It is monic. None if it is not over Q."""
        top, total = self.leading[max(self.leading)], fmpq_poly()
        for i, entry in self.leading.items():
            ratio = entry.leading_coefficient() / top.leading_coefficient()
            if entry != top * ratio:
                return None
            total += fmpq_poly(self.basis[i]) * ratio
        return total / total.leading_coefficient()


def at_roots(rows: Sequence[fmpz_poly], factor: fmpz_poly) -> SingularPoint:
    """The point at the roots of an irreducible `factor`, for the sum of rows[i] D^i. No root is approximated.

    >>> at_roots([fmpz_poly([-2]), fmpz_poly([-1, 4])], fmpz_poly([-1, 4])).exponents      # sqrt(1 - 4t), at 1/4
    (Fraction(1, 2),)
    """
    place, local = tuple(map(int, factor.coeffs())), LocalOperator(rows, factor)
    if local.regular and local.indicial is not None:
        return _regular(place, local.indicial)
    return SingularPoint(place, local.regular, None, ())


def at_infinity(theta_rows: Sequence[fmpz_poly], order: int) -> SingularPoint:
    if theta_rows[-1].degree() < order:
        return SingularPoint(None, False, None, ())
    return _regular(None, theta_rows[-1](-X))


def lower_edges(heights: Mapping[int, Rational]) -> Iterator[tuple[Fraction, list[int]]]:
    """Newton's polygon below the points (i, heights[i]): from left to right, each edge's slope and the i on it.

    >>> list(lower_edges({0: 1, 1: 0, 2: 5, 3: 3}))
    [(Fraction(-1, 1), [0, 1]), (Fraction(3, 2), [1, 3])]
    """
    corner = min(heights)
    while slopes := {i: Fraction(heights[i] - heights[corner], i - corner) for i in sorted(heights) if i > corner}:
        least = min(slopes.values())
        edge = [corner, *(i for i in slopes if slopes[i] == least)]
        yield least, edge
        corner = edge[-1]


def exponent_classes(exponents: Sequence[Rational]) -> list[list[Rational]]:
    """Sorted exponents, grouped where they differ by integers."""
    classes: dict[Rational, list[Rational]] = {}
    for exponent in exponents:
        classes.setdefault(exponent % 1, []).append(exponent)
    return list(classes.values())
