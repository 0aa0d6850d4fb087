"""From one equation that is proved, to the operator, the recurrence, the polynomial and the terms of a result."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from math import prod

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.proofs.checker.quotients import RING, Quotient, X, from_rows
from gpuwalks.proofs.checker.refusal import Refuted, require, tick
from gpuwalks.proofs.checker.systems import roots_near
from gpuwalks.proofs.checker.telescoping import Part

Rows = Sequence[fmpz_poly]

_MOST_TERMS = 20_000
_SPARE_TERMS = 12  # no theorem needs them; they would show a fault in this checker
_N = fmpz_poly([0, 1])


def recurrence_of(operator: Rows) -> list[fmpz_poly]:
    """The operator annihilates a series just if the sum of rows[i](n) a(n + i) is 0 for all integers n."""
    rows: dict[int, fmpz_poly] = {}
    shifts = [i - j for i, row in enumerate(operator) for j, value in enumerate(row.coeffs()) if value]
    for i, row in enumerate(operator):
        tick()
        falling = prod((_N - k for k in range(i)), start=_N**0)
        for j, value in enumerate(row.coeffs()):
            rows[i - j] = rows.get(i - j, 0) + value * falling
    return [rows.get(shift, 0 * _N)(_N + shift - min(shifts)) for shift in range(min(shifts), max(shifts) + 1)]


def _past_roots(polynomial: fmpz_poly, least: int) -> int:
    return max([least, *(int(root) + 1 for root, _ in polynomial.roots())])


def _open_terms(recurrence: Rows) -> int:
    """A power series solution is determined by so many first terms."""
    return _past_roots(recurrence[-1](_N - len(recurrence) + 1), 0)


def _left_side(recurrence: Rows, terms: Sequence[fmpq], n: int) -> fmpq:
    tick()
    return sum((row(n) * terms[n + i] for i, row in enumerate(recurrence) if n + i >= 0 and row != 0), fmpq())


def _require_few(count: int) -> None:
    require(count <= _MOST_TERMS, f"the check needs more than the limit of {_MOST_TERMS:,} terms")


def _require_solution(recurrence: Rows, terms: Sequence[fmpq]) -> None:
    places = range(1 - len(recurrence), len(terms) + 1 - len(recurrence))
    holds = not any(_left_side(recurrence, terms, n) for n in places)
    require(holds, "the differential equation fails on counted terms", Refuted)


class Terms:
    """Of a series, once it is proved that the operator, or a left `multiple` of it, annihilates that.

    In the second case the operator is checked: the first term at which it could fail is one that the multiple leaves
    open.
    """

    def __init__(
        self, counted: Callable[[int], Sequence[int | fmpq]], operator: Rows, multiple: Rows | None = None
    ) -> None:
        self.operator, self.recurrence = operator, recurrence_of(operator)
        self.open = _open_terms(self.recurrence)
        count = max(self.open + _SPARE_TERMS, _open_terms(recurrence_of(multiple)) if multiple else 0)
        _require_few(count)
        self._known = [fmpq(term) for term in counted(count)]
        _require_solution(self.recurrence, self._known)

    def first(self, count: int) -> list[fmpq]:
        _require_few(count)
        *lower, leading = self.recurrence
        while len(self._known) < count:
            n = len(self._known) - len(lower)
            self._known.append(-_left_side(lower, self._known, n) / leading(n))
        return self._known[:count]


def _divides(divisor: Rows, dividend: Rows, raised: Callable[[Rows], Rows]) -> bool:
    """On the right. `raised` multiplies an operator by the derivative or by the shift.

    The rows that the division has reached have the denominator `scale`; those below are still as they were.
    """
    multiples, below, scale = [divisor], list(dividend), _N**0
    reached: list[fmpz_poly] = []
    while len(multiples[-1]) < len(dividend):
        tick()
        multiples.append(raised(multiples[-1]))
    while len(below) + len(reached) >= len(divisor):
        tick()
        multiple = multiples.pop()
        while below and any(multiple[: len(below)]):
            reached.insert(0, below.pop() * scale)
        top = reached.pop()
        common = top.gcd(multiple[-1])
        lift, top = multiple[-1] / common, top / common
        reached = [lift * a - top * b for a, b in zip(reached, multiple[len(below) :])]
        scale, *reached = cancelled_row([scale * lift, *reached])
    return not any(below + reached)


def cancelled_row(rows: Rows) -> list[fmpz_poly]:
    """Without their common factor, which one gcd mostly finds. They must not all be zero."""
    common = next(row for row in rows if row).gcd(sum(k * row for k, row in enumerate(rows)))
    while True:
        tick()
        quotients, rests = zip(*(divmod(row, common) for row in rows))
        if not any(rests):
            return list(quotients)
        common = common.gcd(next(row for row, rest in zip(rows, rests) if rest))


def _derived(rows: Rows) -> Rows:
    return [same.derivative() + lower for same, lower in zip([*rows, 0 * _N], [0, *rows])]


def _shifted(rows: Rows) -> Rows:
    return [0 * _N, *(row(_N + 1) for row in rows)]


def product(left: Rows, right: Rows) -> Rows:
    """Of two differential operators."""
    total = [0 * _N] * (len(left) + len(right) - 1)
    for row in left:
        tick()
        total, right = [a + row * b for a, b in zip_longest(total, right, fillvalue=0)], _derived(right)
    return total


def check_recurrence(terms: Terms, recurrence: Rows, valid_from: int) -> None:
    """If it divides the proved one, the quotient takes its left sides to 0, and determines them from some n on."""
    proved, first = terms.recurrence, max(valid_from, 1 - len(recurrence))
    end = _past_roots(recurrence[-1], _past_roots(proved[-1], max(first, 0))) + max(0, len(proved) - len(recurrence))
    known = terms.first(end + len(recurrence))
    for n in range(first, end):
        require(not _left_side(recurrence, known, n), f"the recurrence fails at n = {n}", Refuted)
    if not _divides(recurrence, proved, _shifted):
        failures = fmpq_poly([_left_side(recurrence, known, n) for n in range(1 - len(recurrence), first)]).numer()
        follows = _divides(terms.operator, _as_differential(recurrence, failures), _derived)
        require(follows, "the recurrence does not follow from the differential equation")


def _as_differential(recurrence: Rows, failures: fmpz_poly) -> Rows:
    """M takes the series to that of the left sides. It is a multiple of p = `failures` just if (pD - p')M kills it."""
    rows = [row(_N - i) for i, row in enumerate(recurrence)][::-1]
    power, total = [_N**0], [0 * _N]
    for k in range(max(row.degree() for row in rows) + 1):
        factor = fmpz_poly([row[k] for row in rows])
        total = [*(a + b * factor for a, b in zip(total, power)), 0 * _N]
        power = [row * _N for row in _derived(power)]  # that of tD
    if failures == 0:
        return total
    return [a * failures - b * failures.derivative() for a, b in zip(_derived(total), total)]


def roots_integrand(polynomial: Rows) -> list[Part]:
    """x P'(x)/P(x), whose residues are the roots of P."""
    curve = from_rows(list(polynomial))
    return [Part(Quotient(RING.gen(X) * curve.derivative(X), curve), Quotient(curve**0))]


def check_root(terms: Terms, polynomial: Rows) -> None:
    """That a series of integers is a root of the polynomial, if the operator annihilates it and all roots."""
    count, curve = terms.open + 1, from_rows(list(polynomial))
    require(curve.gcd(curve.derivative(X)).degrees()[X] == 0, "the polynomial has a repeated root")
    while (roots := roots_near(curve, fmpz_poly([term.p for term in terms.first(count)]), count)) > 1:
        count *= 2
    require(roots == 1, "the series is no root of the polynomial", Refuted)


def check_terms(terms: Terms, stated: Sequence[fmpq], name: str) -> None:
    require(fmpq_poly(list(stated)) == fmpq_poly(terms.first(len(stated))), f"{name} differs from the counts")
