"""Rational functions over Q."""

from dataclasses import dataclass
from typing import Any

from flint import fmpq_poly


@dataclass(frozen=True)
class Quotient:
    """In lowest terms, with a monic bottom.

    >>> Quotient.of([0, 2], [0, 0, 4]).derivative()
    Quotient(top=(-1/2), bottom=x^2)
    """

    top: fmpq_poly
    bottom: fmpq_poly

    @classmethod
    def of(cls, top: Any, bottom: Any = 1) -> "Quotient":
        top, bottom = fmpq_poly(top), fmpq_poly(bottom)
        common = top.gcd(bottom) * bottom.leading_coefficient()
        return cls(top // common, bottom // common)

    def __hash__(self) -> int:
        return hash((*self.top.coeffs(), None, *self.bottom.coeffs()))

    def __bool__(self) -> bool:
        return self.top != 0

    def __add__(self, other: "Quotient") -> "Quotient":
        return Quotient.of(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + other.times(-1)

    def __mul__(self, other: "Quotient") -> "Quotient":
        return self.times(other.top, other.bottom)

    def times(self, top: Any, bottom: Any = 1) -> "Quotient":
        return Quotient.of(self.top * top, self.bottom * bottom)

    def derivative(self) -> "Quotient":
        return Quotient.of(self.top.derivative() * self.bottom - self.top * self.bottom.derivative(), self.bottom**2)
