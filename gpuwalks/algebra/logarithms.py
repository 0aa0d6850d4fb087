"""Whether the solutions at a regular singular point have logarithms, decided exactly by Frobenius' method.

A logarithm can only arise where an exponent lies a whole number above another, so the terms up to the last such
exponent decide it. They are computed in Q[t] modulo the polynomial of the point, with no root approximated and no
prime that could divide the obstruction.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from flint import fmpq_poly, fmpz_poly

from gpuwalks.algebra.local import SingularPoint, exponent_classes
from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.algebra.polynomials import X, falling_factorials, split_off

_MAX_WORK = 10**11  # bits that products may hold in all: some ten seconds
_PRODUCT_OVERHEAD = 10**5  # what Python adds to each, in the same unit

Tick = Callable[[], None]  # is called now and then, and may stop the work by raising
LogTerm = list[fmpq_poly]  # entry k belongs to log(x)^k / k!


def local_rows(
    rows: Sequence[fmpz_poly], point: SingularPoint, count: int
) -> tuple[list[list[fmpq_poly]], list[fmpz_poly]]:
    """At a regular point, the operator is a power of x times the sum of table[j][i] x^j basis[i](xD).

    Gives the table for j below `count`, and the basis. The entries are polynomials in the point, not yet reduced.
    """
    order, falling = len(rows) - 1, falling_factorials(len(rows))
    if point.polynomial is None:
        top = rows[-1].degree() - order
        count = min(count, top + order + 1)
        table = [[fmpq_poly([row[top + i - j]]) for i, row in enumerate(rows)] for j in range(count)]
        return table, [product(-X) for product in falling]
    height = split_off(rows[-1], point.factor)[0]
    count = min(count, max(row.degree() + order - i for i, row in enumerate(rows)) - height + 1)
    table = [[fmpq_poly()] * len(rows) for _ in range(count)]
    for i, row in enumerate(rows):
        for k, coefficient in enumerate(_taylor(row, point.factor, count + height - order + i)):
            j = k - height + order - i
            if j >= 0:
                table[j][i] = coefficient
    return table, falling


def _taylor(row: fmpz_poly, factor: fmpz_poly, count: int) -> Iterator[fmpq_poly]:
    if factor.degree() == 1:
        moved = fmpq_poly(row)(fmpq_poly([-factor[0], factor[1]]) / factor[1])
        yield from (fmpq_poly([moved[k]]) for k in range(count))
        return
    for k in range(count):
        yield fmpq_poly(row)
        row = row.derivative() // (k + 1)


def cancelling_term(unit: fmpq_poly, owed: LogTerm) -> LogTerm:
    """Solves unit(S) term = -owed, where S moves each entry down by one, and unit(0) is not 0."""
    solved: LogTerm = []
    for debt in reversed(owed):
        solved.insert(0, -sum((unit[d] * value for d, value in enumerate(solved, 1)), debt) / unit[0])
    return solved


class _Frobenius:
    """The recurrence for the series of one class of exponents. On a term, xD acts as its power plus a shift S."""

    def __init__(self, rows: Sequence[fmpz_poly], point: SingularPoint, same: Sequence[Rational]) -> None:
        self.lowest, self.gap = to_flint(same[0]), int(same[-1] - same[0])
        self.free = Counter(int(exponent - same[0]) for exponent in same)  # multiplicity, by height in the class
        self.modulus = fmpq_poly(point.factor if point.polynomial else X)
        # Reducing inflates the numbers by the degree of the point, which pays only over a longer run than that.
        self.reduces = self.modulus.degree() <= self.gap
        table, self.basis = local_rows(rows, point, self.gap + 1)
        self.table = [[self._reduced(entry) for entry in row] for row in table]
        self.leading = self.table[0][-1] * self.basis[-1].leading_coefficient()
        self.indicial = fmpq_poly(list(point.indicial or ())) / (point.indicial or (1,))[-1]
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
        else:  # scaling the solution spares an inverse in the number field
            for term in terms.values():
                term[:] = [self._reduced(self._times(value, self.leading)) for value in term]
        terms[n] = [fmpq_poly()] * self.free[n] + cancelling_term(unit, owed)

    def powers(self, enough: int, tick: Tick) -> int | None:
        """How many powers of the logarithm occur, or `enough` once so many do. None if it is too much work."""
        most = max(self.free.values())
        for first, multiplicity in self.free.items():
            terms = {first: [fmpq_poly()] * (multiplicity - 1) + [fmpq_poly([1])]}
            for n in range(first + 1, self.gap + 1):
                if most >= enough:
                    return enough
                if self.work > _MAX_WORK:
                    return None
                if not terms:
                    break
                tick()
                self._extend(terms, n)
                most = max(most, len(terms.get(n, ())))
        return min(most, enough)


def logarithm_powers(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> list[int]:
    """For each class of exponents, how many powers of the logarithm suffice for its solutions; 1 means none."""
    found = []
    for same in exponent_classes(point.exponents):
        powers = _Frobenius(rows, point, same).powers(len(same), tick) if len(same) > 1 else 1
        found.append(len(same) if powers is None else powers)  # there are never more than exponents
    return found


def has_logarithm(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> bool | None:
    """For a point with rational exponents. None where they are too far apart to tell.

    >>> from gpuwalks import DifferentialOperator
    >>> operator = DifferentialOperator([[1], [], [0, 1]])      # t F'' + F, with the exponents 0 and 1 at 0
    >>> has_logarithm(operator.polynomials, operator.singular_points()[0])
    True
    """
    if len(set(point.exponents)) < len(point.exponents):
        return True
    classes = [same for same in exponent_classes(point.exponents) if len(same) > 1]
    found = [_Frobenius(rows, point, same).powers(2, tick) for same in classes]
    if 2 in found:
        return True
    return None if None in found else False


def is_removable(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> bool:
    """Whether all solutions are known to be one power of the local variable times power series."""
    return point.rational and len(exponent_classes(point.exponents)) == 1 and has_logarithm(rows, point, tick) is False


def is_apparent(rows: Sequence[fmpz_poly], point: SingularPoint, tick: Tick = lambda: None) -> bool:
    """Whether every solution is known to be analytic there."""
    return all(isinstance(e, int) and e >= 0 for e in point.exponents) and is_removable(rows, point, tick)
