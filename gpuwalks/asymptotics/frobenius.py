"""The series solutions at a regular point, by Frobenius' method, with balls as coefficients.

The operator is the sum of q_i(x) (xD)^i. A term is x^power times a vector, whose entry k belongs to log(x)^k / k!. On
such a term xD acts as power + S, where S shifts the vector down by one. So each new term solves

    indicial(power + S) term = -(what the earlier terms add to the coefficient of x^power).

Where the power is an exponent of multiplicity m, S^m divides the left side. The term then moves up by m logarithms, and
m new solutions start. algebra/logarithms.py runs the same recurrence exactly, to see how many logarithms arise.

Balls would grow by a bit or more with each term. So from some term on only their midpoints are kept, and what that
leaves of each equation is added up, for expansions.py to bound its effect.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from math import ceil, comb
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, ctx

from gpuwalks.algebra.local import exponent_classes
from gpuwalks.algebra.logarithms import cancelling_term
from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.budget import Deadline

_TERMS_AT_ONCE = 24


@dataclass(frozen=True)
class LogSeries:
    """The sum of x^exponent parts[k](x) log(x)^k / k!, cut off after `length` terms."""

    exponent: Rational
    parts: Sequence[Sequence[Any]]  # each with all its terms
    length: int
    rounded_from: int = 0  # the first term that is a midpoint
    residual: arb = field(default_factory=arb)  # at least the sum of |x|^n times what those leave of equation n


@dataclass(frozen=True)
class Rounding:
    least_power: float  # of x, in a term that may be rounded
    size: arb  # |x|
    bits: Callable[[int], int]  # the precision for a term, by its index


@dataclass
class GrowingSeries:
    """One solution on its way. Both lists have an entry for each power of the logarithm."""

    parts: list[list[acb]] = field(default_factory=list)
    owed: list[acb_poly] = field(default_factory=list)  # what the terms so far add to the equations still to come
    residual: arb = field(default_factory=arb)

    def solve(self, unit: acb_poly) -> list[acb]:
        """The vector that unit(S) takes to minus what is owed to the next equation."""
        return cancelling_term(unit, [debt[0] for debt in self.owed])

    def append(self, n: int, term: Sequence[acb], action: Sequence[acb_poly]) -> None:
        """Takes term n, on which the operator acts as the sum of action[d](x) S^d."""
        for k, value in enumerate(term):
            if k == len(self.parts):
                self.parts.append([acb(0)] * n)
                self.owed.append(acb_poly())
            self.parts[k].append(value)
            owed = self.owed[k]
            for row, y in zip(action, term[k:]):
                owed += row * y
            self.owed[k] = owed.right_shift(1)


def frobenius_basis(
    q: Sequence[acb_poly],
    exponents: Sequence[Rational],
    logs: Sequence[int],
    length: int,
    deadline: Deadline,
    rounding: Rounding | None = None,
) -> list[LogSeries]:
    """A basis in which each solution has coefficient 1 at one exponent and power of the logarithm, 0 at the rest.

    `exponents` are those of the operator at 0, sorted. `logs` says for each of their classes modulo 1 how many powers
    of the logarithm suffice. A series has `length` terms from the largest exponent of its class on.

    >>> q = [acb_poly([0, -1]), acb_poly([]), acb_poly([1])]      # (xD)^2 - x
    >>> plain, with_log = frobenius_basis(q, [0, 0], [2], 3, Deadline())
    >>> [float(c.real) for c in plain.parts[0]]                   # x^n / n!^2
    [1.0, 1.0, 0.25]
    >>> [[float(c.real) for c in part] for part in with_log.parts]
    [[0.0, -2.0, -0.75], [1.0, 1.0, 0.25]]
    """
    basis, table = [], _table(q)
    for same_class, most_logs in zip(exponent_classes(exponents), logs):
        lowest = same_class[0]
        multiplicities = Counter(int(exponent - lowest) for exponent in same_class)
        count = length + max(multiplicities)
        first = max(max(multiplicities) + 1, ceil(rounding.least_power - lowest)) if rounding else count
        solutions: list[GrowingSeries] = []
        for n, action in _actions(table, lowest, range(min(first, count)), most_logs, deadline):
            unit = _indicial_unit(q[-1][0], exponents, lowest + n)
            extend_basis(solutions, n, multiplicities[n], most_logs, unit, action)
        if rounding:
            _append_midpoints(solutions, table, lowest, range(first, count), most_logs, rounding, deadline)
        basis += [LogSeries(lowest, solution.parts, count, first, solution.residual) for solution in solutions]
    return basis


def extend_basis(
    solutions: list[GrowingSeries], n: int, new: int, logs: int, unit: acb_poly, action: Sequence[acb_poly]
) -> None:
    """Gives each solution its term n, and starts `new` ones there. The indicial polynomial is S^new unit(S)."""
    for solution in solutions:
        term = [acb(0)] * new + solution.solve(unit)
        solution.append(n, term[:logs], action)  # the entries beyond are known to be zero
    for k in range(new):
        solutions.append(GrowingSeries())
        solutions[-1].append(n, [acb(0)] * k + [acb(1)], action)


def taylor_series(
    q: Sequence[acb_poly], start: Sequence[acb], length: int, deadline: Deadline, rounding: Rounding
) -> LogSeries:
    """At an ordinary point, the solution with these first terms, as many as the order."""
    solution, table = GrowingSeries(), _table(q)
    first = max(len(start), ceil(rounding.least_power))
    for n, action in _actions(table, 0, range(min(first, length)), 1, deadline):
        solution.append(n, [start[n]] if n < len(start) else solution.solve(action[0]), action)
    _append_midpoints([solution], table, 0, range(first, length), 1, rounding, deadline)
    return LogSeries(0, solution.parts, length, first, solution.residual)


def _append_midpoints(
    solutions: Sequence[GrowingSeries],
    q: acb_mat,
    lowest: Rational,
    indices: range,
    logs: int,
    rounding: Rounding,
    deadline: Deadline,
) -> None:
    for k in range(0, len(indices), _TERMS_AT_ONCE):
        with ctx.workprec(min(ctx.prec, rounding.bits(indices[k]))):
            q = q * 1  # rounds it: a product costs by the length of its factors
            for n, action in _actions(q, lowest, indices[k : k + _TERMS_AT_ONCE], logs, deadline):
                unit = acb_poly([row[0] for row in action])  # past the exponents, it has no factor S
                weight = sum(map(abs, unit.coeffs())) * rounding.size**n
                for solution in solutions:
                    term = solution.solve(unit)
                    solution.residual += weight * sum(value.rad() for value in term)
                    solution.append(n, [value.mid() for value in term], action)


def _table(q: Sequence[acb_poly]) -> acb_mat:
    width = max(row.length() for row in q)
    return acb_mat([[row[j] for j in range(width)] for row in q]) * 1


def _actions(
    q: acb_mat, lowest: Rational, indices: range, count: int, deadline: Deadline
) -> Iterator[tuple[int, list[acb_poly]]]:
    """Each n, with the first coefficients in S of the sum of q_i(x) (lowest + n + S)^i. Matrix products are fastest."""
    degrees, start = range(q.nrows()), to_flint(lowest)
    for k in range(0, len(indices), _TERMS_AT_ONCE):
        deadline.check()
        block = indices[k : k + _TERMS_AT_ONCE]
        weights = [[comb(i, d) * (start + n) ** max(0, i - d) for i in degrees] for n in block for d in range(count)]
        rows = map(acb_poly, (acb_mat(weights) * q).tolist())
        yield from ((n, list(islice(rows, count))) for n in block)


def _indicial_unit(leading: acb, exponents: Sequence[Rational], power: Rational) -> acb_poly:
    """indicial(power + S) without its factors S. It is built from the exact exponents, as balls cannot show a zero."""
    unit = acb_poly([leading])
    for exponent in exponents:
        if exponent != power:
            unit *= acb_poly([to_flint(power - exponent), 1])
    return unit
