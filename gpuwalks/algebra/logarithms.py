"""Frobenius' method in exact arithmetic, and whether the solutions at a regular singular point have logarithms.

A logarithm can only arise where an exponent lies a whole number above another, so the terms up to the last such
exponent decide it. They are computed in Q[t] modulo the polynomial of the point, with no root approximated and no
prime that could divide the obstruction.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from flint import fmpq_poly, fmpz_poly

from gpuwalks.algebra.local import LocalOperator, SingularPoint, exponent_classes
from gpuwalks.algebra.numbers import Rational, to_flint

_MAX_WORK = 10**11  # bits that products may hold in all: some ten seconds
_PRODUCT_OVERHEAD = 10**5  # what Python adds to each, in the same unit

Tick = Callable[[], None]  # is called now and then, and may stop the work by raising
LogTerm = list[fmpq_poly]  # entry k belongs to log(x)^k / k!


def cancelling_term(unit: Any, owed: Sequence[Any]) -> list[Any]:
    """Solves unit(S) term = -owed, exactly or in balls. S moves each entry down by one, and unit(0) is not 0."""
    solved: list[Any] = []
    for debt in reversed(owed):
        solved.insert(0, -sum((unit[d] * value for d, value in enumerate(solved, 1)), debt) / unit[0])
    return solved


class Frobenius:
    """The series of one class of rational exponents, given rising. On a term, xD acts as its power plus a shift S.

    Unless it `divides`, each term comes with its own constant factor, which spares an inverse in the number field.

    >>> local = LocalOperator([fmpz_poly([1]), fmpz_poly(), fmpz_poly([0, 1])], fmpz_poly([0, 1]))      # t F'' + F
    >>> list(Frobenius(local, [0, 1], divides=True).solution(0, lambda: None))      # 1 - t log t + ...
    [[1], [0, (-1)]]
    """

    def __init__(self, local: LocalOperator, same: Sequence[Rational], divides: bool = False) -> None:
        assert local.indicial is not None
        self.lowest, self.gap = to_flint(same[0]), int(same[-1] - same[0])
        self.free = Counter(int(exponent - same[0]) for exponent in same)  # multiplicity, by height in the class
        self.modulus, self.basis, self.indicial = local.modulus, local.basis, local.indicial
        # Reducing inflates the numbers by the degree of the point, which pays only over a longer run than that.
        self.reduces = divides or self.modulus.degree() <= self.gap
        top = self.indicial.degree()
        inverse = local.leading[top].xgcd(self.modulus)[1] if divides else 1
        self.table = [[self._reduced(entry * inverse) for entry in row] for row in local.table(self.gap + 1)]
        self.leading = self.table[0][top] * self.basis[top].leading_coefficient()
        self.work = 0
        self._basis_near = cache(self._shifted_basis)

    def _reduced(self, value: fmpq_poly) -> fmpq_poly:
        return value % self.modulus if self.reduces else value

    def _times(self, first: fmpq_poly, second: Any) -> fmpq_poly:
        product = first * second
        self.work += _PRODUCT_OVERHEAD + product.length() * product.numer().height_bits()
        return product

    def _shifted_basis(self, n: int) -> list[fmpq_poly]:
        return [fmpq_poly(product)(fmpq_poly([self.lowest + n, 1])) for product in self.basis]

    def _owed(self, terms: dict[int, LogTerm], n: int) -> LogTerm:
        """What the earlier terms add to the coefficient of x^n."""
        owed = [fmpq_poly()] * max(map(len, terms.values()), default=0)
        for m, term in terms.items():
            for shift in range(len(term)):
                pairs = zip(self.table[n - m], self._basis_near(m))
                weight = sum((self._times(entry, near[shift]) for entry, near in pairs if near[shift]), fmpq_poly())
                for k, value in enumerate(term[shift:]):
                    owed[k] += self._times(weight, value)
        owed = [self._reduced(value) for value in owed]
        while owed and self._is_zero(owed[-1], n):
            owed.pop()
        return owed

    def _is_zero(self, value: fmpq_poly, n: int) -> bool:
        """Only at an exponent does a zero decide anything, so only there is it worth a reduction."""
        if value == 0:
            return True
        return self.free[n] > 0 and bool(value % self.modulus == 0)

    def _extend(self, terms: dict[int, LogTerm], n: int) -> None:
        """Solves indicial(n + S) term = -owed. At an exponent S divides that, and the logarithm's power rises."""
        terms.pop(n - len(self.table), None)
        if not (owed := self._owed(terms, n)):
            return
        unit = self.indicial(fmpq_poly([self.lowest + n, 1])).right_shift(self.free[n])
        if self.leading.degree() == 0:
            unit *= self.leading
        else:
            for term in terms.values():
                term[:] = [self._reduced(self._times(value, self.leading)) for value in term]
        terms[n] = [fmpq_poly()] * self.free[n] + cancelling_term(unit, owed)

    def solution(self, first: int, tick: Tick) -> Iterator[LogTerm]:
        """The terms from that height to the last exponent, or to the end of a polynomial.

        It starts with the most logarithms that it can, so these solutions generate all under S.
        """
        terms = {first: [fmpq_poly()] * (self.free[first] - 1) + [fmpq_poly([1])]}
        yield terms[first]
        for n in range(first + 1, self.gap + 1):
            if not terms:
                return
            tick()
            self._extend(terms, n)
            yield terms.get(n, [])


def _powers(
    rows: Sequence[fmpz_poly], point: SingularPoint, same: list[Rational], enough: int, tick: Tick
) -> int | None:
    """How many powers of the logarithm occur in a class, or `enough` once so many do. None if it is too much work."""
    if len(same) == 1:
        return 1
    frobenius = Frobenius(LocalOperator(rows, point.factor), same)
    most = max(frobenius.free.values())
    for first in frobenius.free:
        for term in frobenius.solution(first, tick):
            if (most := max(most, len(term))) >= enough:
                return enough
            if frobenius.work > _MAX_WORK:
                return None
    return most


def logarithm_powers(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> list[int]:
    """For each class of exponents, how many powers of the logarithm suffice for its solutions; 1 means none."""
    # There are never more than exponents.
    return [_powers(rows, point, same, len(same), tick) or len(same) for same in exponent_classes(point.exponents)]


def has_logarithm(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> bool | None:
    """For a point with rational exponents. None where they are too far apart to tell.

    >>> from gpuwalks import DifferentialOperator
    >>> operator = DifferentialOperator([[1], [], [0, 1]])      # t F'' + F, with the exponents 0 and 1 at 0
    >>> has_logarithm(operator.polynomials, operator.singular_points()[0])
    True
    """
    if len(set(point.exponents)) < len(point.exponents):
        return True
    found = [_powers(rows, point, same, 2, tick) for same in exponent_classes(point.exponents)]
    if 2 in found:
        return True
    return None if None in found else False


def is_removable(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> bool:
    """Whether all solutions are known to be one power of the local variable times power series."""
    return point.rational and len(exponent_classes(point.exponents)) == 1 and has_logarithm(rows, point, tick) is False


def is_apparent(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> bool:
    """Whether every solution is known to be analytic there."""
    return all(isinstance(e, int) and e >= 0 for e in point.exponents) and is_removable(rows, point, tick)
