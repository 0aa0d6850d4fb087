"""A differential operator near one point: Fuchs' criterion and the indicial polynomial."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly, nmod, nmod_mat, nmod_poly

from gpuwalks.algebra.numbers import Rational, to_flint, to_python
from gpuwalks.algebra.polynomials import X, expanded_text, falling_factorials, rational_roots, split_off, valuation
from gpuwalks.modular import primes

_MAX_EXPONENT_GAP = 300  # past it, all logarithms are taken to occur, which is the safe side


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

    def to_dict(self) -> dict[str, Any]:
        return {
            "point": self.name,
            "polynomial": self.polynomial and expanded_text(self.factor, "t"),
            "count": len(self.polynomial) - 1 if self.polynomial else 1,
            "regular": self.regular,
            "rational": self.rational,
            "indicial": self.indicial and expanded_text(fmpz_poly(list(self.indicial)), "t"),
            "exponents": [str(to_flint(e)) for e in self.exponents],
        }


def _regular(place: tuple[int, ...] | None, indicial: Any) -> SingularPoint:
    whole = (fmpq_poly(indicial) / indicial.leading_coefficient()).numer()
    return SingularPoint(place, True, tuple(map(int, whole.coeffs())), tuple(map(to_python, rational_roots(whole))))


def at_roots(rows: Sequence[fmpz_poly], factor: fmpz_poly) -> SingularPoint:
    """Works in Q[t] modulo the irreducible `factor`, so that no root is ever approximated."""
    place, order, modulus = tuple(map(int, factor.coeffs())), len(rows) - 1, fmpq_poly(factor)
    height = split_off(fmpq_poly(rows[-1]), modulus)[0]
    leading = {}
    for i in range(max(0, order - height), order + 1):
        if rows[i] != 0:
            count, rest = split_off(fmpq_poly(rows[i]), modulus)
            if count < height - order + i:
                return SingularPoint(place, False, None, ())
            if count == height - order + i:
                leading[i] = rest * modulus.derivative() ** count % modulus
    indicial, falling = fmpq_poly(), falling_factorials(order + 1)
    for i, value in leading.items():
        ratio = value.leading_coefficient() / leading[order].leading_coefficient()
        if value != leading[order] * ratio:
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
    lowered = [
        row.right_shift(k) if (k := height - order + i) >= 0 else row.left_shift(-k) for i, row in enumerate(rows)
    ]
    falling = falling_factorials(order + 1)
    return [
        sum((lowered[i] * int(falling[i][k]) for i in range(k + 1, order + 1)), lowered[k]) for k in range(order + 1)
    ]


def _euler_rows_modulo(rows: Sequence[fmpz_poly], point: SingularPoint) -> list[nmod_poly]:
    """Modulo a 62-bit prime at which the point is rational."""
    if point.polynomial is not None:
        prime, roots = next((p, found) for p in primes(62) if (found := nmod_poly(point.factor, p).roots()))
        shifted = [nmod_poly(row, prime)(nmod_poly([roots[0][0], 1], prime)) for row in rows]
        return euler_rows(shifted, valuation(shifted[-1]))
    degree, euler = max(row.degree() for row in rows), [fmpz_poly()] * len(rows)
    for i, (row, falling) in enumerate(zip(rows, falling_factorials(len(rows)))):
        flipped = fmpz_poly(row.coeffs()[::-1]).left_shift(degree - row.degree() + i)
        euler = [q + flipped * falling(-X)[k] for k, q in enumerate(euler)]
    return [nmod_poly(q.right_shift(valuation(euler[-1])), next(primes(62))) for q in euler]


def exponent_classes(exponents: Sequence[Rational]) -> list[list[Rational]]:
    """Sorted exponents, grouped where they differ by integers."""
    return [[e for e in exponents if e % 1 == rest] for rest in dict.fromkeys(e % 1 for e in exponents)]


def logarithm_powers(rows: Sequence[fmpz_poly], point: SingularPoint) -> list[int]:
    """For each class of exponents, how many powers of the logarithm its solutions need; 1 means that they have none.

    The first terms decide it: the powers are enough once they allow as many solutions as there are exponents.
    """
    local, counts = _euler_rows_modulo(rows, point), []
    prime = local[0].modulus()
    for same in exponent_classes(point.exponents):
        size, lowest = int(same[-1] - same[0]) + 1, nmod(same[0].numerator, prime) / same[0].denominator
        if size > _MAX_EXPONENT_GAP:
            counts.append(len(same))
            continue
        theta = [nmod_poly([q[j] for q in local], prime) for j in range(size)]
        near = [[row(nmod_poly([lowest + m, 1], prime)) for row in theta[: size - m]] for m in range(size)]
        for powers in range(1, len(same) + 1):
            places = [(n, k) for n in range(size) for k in range(powers)]
            system = [[near[m][n - m][i - k] if m <= n and i >= k else 0 for m, i in places] for n, k in places]
            if len(places) - nmod_mat(system, prime).rank() == len(same):
                break
        counts.append(powers)
    return counts


def is_removable(rows: Sequence[fmpz_poly], point: SingularPoint) -> bool:
    """Whether all solutions are one power of the local variable times power series: no logarithm, no branching."""
    return point.rational and len(exponent_classes(point.exponents)) == 1 and logarithm_powers(rows, point) == [1]


def is_apparent(rows: Sequence[fmpz_poly], point: SingularPoint) -> bool:
    """Whether every solution is analytic there."""
    return all(isinstance(e, int) and e >= 0 for e in point.exponents) and is_removable(rows, point)
