"""The formal solutions of a recurrence at infinity, in the sense of Birkhoff and Trjitzinsky:

    n!^s base^n exp(the sum of c n^g, for 0 < g < 1) n^alpha (a series in z = n^(-1/q), with powers of log n).

Newton's polygon of the rows gives s and the base, exactly. With these divided out, the polygon in the difference
operator gives the terms c n^g one by one, and what is left has a regular point. Those steps are in balls, and one
that holds zero is taken as zero: fitted_form.py tests the outcome on far terms.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import comb, lcm
from operator import add

from flint import acb, acb_poly, acb_series, arb, ctx, fmpz_poly

from gpuwalks.algebra.local import lower_edges
from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.polynomials import falling_factorials
from gpuwalks.asymptotics.digits import error_ball
from gpuwalks.asymptotics.frobenius import GrowingSeries, extend_basis
from gpuwalks.budget import Deadline, NotFound, PastLimit

MAX_LENGTH = 400  # of a series in z

_NEWTON_STEPS = 12  # each doubles the digits of a root
_START_BITS = 200


@dataclass(frozen=True, eq=False)
class Branch:
    """What grows or falls faster than a power of n."""

    factorial: Fraction
    polynomial: fmpz_poly  # that of the base
    base: acb
    exponential: tuple[tuple[Fraction, acb], ...] = ()  # the pairs (g, c), by falling g

    @property
    def ramification(self) -> int:
        return lcm(self.factorial.denominator, *(power.denominator for power, _ in self.exponential))

    def at(self, n: int) -> acb:
        exponent = sum((c * arb(n) ** to_flint(power) for power, c in self.exponential), acb(0))
        return (exponent + arb(n + 1).lgamma() * to_flint(self.factorial)).exp() * self.base**n


@dataclass(frozen=True)
class FormalSolution:
    """The branch times the sum of parts[k][j] n^(alpha - j/q) log(n)^k / k!."""

    branch: Branch
    alpha: acb
    parts: Sequence[Sequence[acb]]

    def at(self, n: int) -> acb:
        z, logarithm = acb(1 / arb(n).root(self.branch.ramification)), arb(n).log()
        series = sum(acb_poly(list(part))(z) * logarithm**k / arb.fac_ui(k) for k, part in enumerate(self.parts))
        return self.branch.at(n) * (self.alpha * logarithm).exp() * series


def formal_solutions(rows: Sequence[fmpz_poly], orders: int, deadline: Deadline) -> list[FormalSolution]:
    """A basis for the sum of rows[i](n) a(n + i), whose first and last rows are not zero, to about n^-orders.

    >>> with ctx.workprec(300):      # a(n + 1) = (n + 3) a(n) has the solution n! n^2 (1 + 3/n + 2/n^2)
    ...     [found] = formal_solutions([fmpz_poly([3, 1]), fmpz_poly([-1])], 3, Deadline())
    >>> found.branch.factorial, float(found.alpha.real), [float(c.real) for c in found.parts[0]]
    (Fraction(1, 1), 2.0, [1.0, 3.0, 2.0])
    """
    found: list[FormalSolution] = []
    for branch, multiplicity in bases(rows):
        for full, indicial, valuation in _regular_parts(rows, branch, multiplicity, deadline):
            length = min(MAX_LENGTH, orders * full.ramification)
            for top, multiplicities in _classes(indicial, full.ramification):
                found += _solutions(rows, full, top, multiplicities, valuation, length, deadline)
    if len(found) != len(rows) - 1:
        raise NotFound("the formal solutions of the recurrence could not be told apart")
    return found


def bases(rows: Sequence[fmpz_poly]) -> Iterator[tuple[Branch, int]]:
    """With their multiplicities, along the edges of the polygon of the points (i, degree of row i)."""
    for slope, edge in reversed(list(lower_edges({i: -row.degree() for i, row in enumerate(rows) if row}))):
        leading = [rows[i].leading_coefficient() if i in edge else 0 for i in range(edge[0], edge[-1] + 1)]
        for factor, multiplicity in fmpz_poly(leading).factor()[1]:
            yield from ((Branch(slope, factor, root), multiplicity) for root, _ in factor.complex_roots())


def _binomial(i: int, power: Fraction | acb, q: int, length: int) -> acb_series:
    """(1 + i/n)^power."""
    exponent = power if isinstance(power, acb) else acb(to_flint(power))
    coefficients, c = [acb(0)] * length, acb(1)
    for k, place in enumerate(range(0, length, q)):
        coefficients[place], c = c, c * (exponent - k) * i / (k + 1)
    return acb_series(coefficients, prec=length)


def _divided_rows(rows: Sequence[fmpz_poly], branch: Branch, length: int) -> list[acb_series]:
    """Those of the recurrence for a(n) / branch, over their largest power of n."""
    q, s = branch.ramification, branch.factorial
    top = max(row.degree() + s * i for i, row in enumerate(rows) if row)
    divided, rising = [], acb_series([1], prec=length)
    for i, row in enumerate(rows):
        rising *= _binomial(i, s, q, length)
        falling = (
            fmpz_poly(row.coeffs()[::-1]).inflate(q).left_shift(int(q * (top - row.degree() - s * i))) if row else row
        )
        exponent = acb_series([], prec=length)
        for power, c in branch.exponential:  # c ((n + i)^g - n^g)
            exponent += c * acb_series((_binomial(i, power, q, length + q) - 1).coeffs()[int(q * power) :], prec=length)
        divided.append(acb_series(falling.coeffs()[:length], prec=length) * rising * exponent.exp() * branch.base**i)
    return divided


def _regular_parts(
    rows: Sequence[fmpz_poly], branch: Branch, multiplicity: int, deadline: Deadline
) -> Iterator[tuple[Branch, acb_poly, int]]:
    """The branches that extend this one, each with its indicial polynomial and the power of z at which that stands.

    The difference operator multiplies exp(c n^g) by about c g n^(g - 1), so a slope 1 - g gives such a term.
    """
    deadline.check()
    q = branch.ramification
    length = q * multiplicity + 1
    if length > MAX_LENGTH:
        raise PastLimit("the formal solutions of the recurrence are too ramified")
    divided = _divided_rows(rows, branch, length)
    points: dict[int, tuple[Fraction, acb]] = {}  # for each power of the difference, its first term in 1/n
    for k in range(multiplicity + 1):
        series = reduce(add, (comb(i, k) * row for i, row in enumerate(divided)))
        if (j := next((j for j in range(length) if not series[j].contains(0)), None)) is not None:
            points[k] = Fraction(j, q), series[j]
    if not points:
        return
    done = 1 - branch.exponential[-1][0] if branch.exponential else 0
    last = min(points, key=lambda k: points[k][0] + k * done)
    while last:
        slopes = {k: (points[k][0] - points[last][0]) / (last - k) for k in points if k < last}
        slope = min([Fraction(1), *slopes.values()])
        edge = [k for k in range(last + 1) if k == last or slopes.get(k) == slope]
        if slope == 1:
            falling = falling_factorials(last + 1)
            indicial = sum((acb_poly(falling[k]) * points[k][1] for k in edge), acb_poly())
            yield branch, indicial, int(q * (points[last][0] + last))
            return
        for root, _ in _roots(acb_poly([points[k][1] if k in edge else 0 for k in range(edge[0], last + 1)])):
            longer = replace(branch, exponential=(*branch.exponential, (1 - slope, root / to_flint(1 - slope))))
            yield from _regular_parts(rows, longer, multiplicity, deadline)
        last = edge[0]


def _roots(polynomial: acb_poly) -> list[tuple[acb, int]]:
    """With their multiplicities."""
    common, rest = polynomial, polynomial.derivative()
    while rest.length():
        remainder = (common % rest).coeffs()
        while remainder and remainder[-1].contains(0):
            remainder.pop()
        common, rest = rest, acb_poly(remainder)
    simple, found = polynomial // common, []
    try:
        starts = acb_poly([c.mid() for c in simple.coeffs()]).roots(tol=2.0**-_START_BITS, maxprec=4 * ctx.prec)
    except ValueError:
        raise NotFound("the formal solutions of the recurrence could not be told apart") from None
    for root in starts:
        for _ in range(_NEWTON_STEPS):
            step = simple(root.mid()) / simple.derivative()(root.mid())
            root = root.mid() - step
        root += error_ball(2 * step.abs_upper())
        multiplicity, derivative = 1, polynomial.derivative()
        while derivative.length() and derivative(root).contains(0):
            multiplicity, derivative = multiplicity + 1, derivative.derivative()
        found.append((root, multiplicity))
    return found


def _classes(indicial: acb_poly, q: int) -> list[tuple[acb, dict[int, int]]]:
    """The exponents modulo 1/q: the largest of each class, and the multiplicities by the distance from it."""
    classes: list[tuple[acb, dict[int, int]]] = []
    for root, multiplicity in sorted(_roots(indicial), key=lambda pair: -pair[0].real.mid()):
        for top, members in classes:
            if (distance := (q * (top - root)).unique_fmpz()) is not None:
                members[int(distance)] = multiplicity
                break
        else:
            classes.append((root, {0: multiplicity}))
    return classes


def _solutions(
    rows: Sequence[fmpz_poly],
    branch: Branch,
    top: acb,
    multiplicities: dict[int, int],
    valuation: int,
    length: int,
    deadline: Deadline,
) -> list[FormalSolution]:
    """As in frobenius.py. The shift by i multiplies n^a by (1 + i/n)^a, and a derivative in a gives a logarithm."""
    length += max(multiplicities)
    if length > 2 * MAX_LENGTH:
        raise PastLimit("the exponents of the recurrence lie too far apart")
    q, size, logs = branch.ramification, length + valuation, sum(multiplicities.values())
    used = [i for i, row in enumerate(rows) if row]
    divided = _divided_rows(rows, branch, size)
    moved = [divided[i] * _binomial(i, top, q, size) for i in used]
    steps = [_binomial(i, Fraction(-1, q), q, size) for i in used]
    logarithms = [_binomial(i, Fraction(1), q, size).log() for i in used]
    solutions: list[GrowingSeries] = []
    for j in range(length):
        deadline.check()
        new, action, powers = multiplicities.get(j, 0), [], moved
        for d in range(logs + new):
            if d:
                powers = [row * logarithm / d for row, logarithm in zip(powers, logarithms)]
            action.append(acb_poly(reduce(add, powers).coeffs()[valuation:]))
        extend_basis(solutions, j, new, logs, acb_poly([row[0] for row in action[new:]]), action)
        moved = [acb_series(row.coeffs(), prec=size - j) * step for row, step in zip(moved, steps)]
    return [FormalSolution(branch, top, solution.parts) for solution in solutions]
