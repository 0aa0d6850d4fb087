"""The minimal operator of a G-series has nilpotent p-curvatures; that of an algebraic series has almost all zero.

What a number of seconds allows is worked out from the sizes, not read off a clock, so every run tries the same primes.
The clock only stops a run that is slower than that.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from math import ceil, lcm, log2

from flint import fmpz, fmpz_poly, nmod_poly

from gpuwalks.algebra.curvature import MAX_PRIME, PCurvature, expected_seconds
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.budget import DEFAULT_BUDGET, Deadline, OutOfTime
from gpuwalks.result_parts import Evidence
from gpuwalks.sieves.sieve import Sieve

PRIMES = 50  # for the sieve; no verdict rests on these

_SMALL_PRIMES, _EXCEPTIONS = 10, 2  # "almost all" passes over the first ten primes, and two of the others
_ZEROS_WANTED, _FEWEST_ZEROS = 40, 12  # in a row, for the conjecture that a series is algebraic
_NONZERO_WANTED = 6  # each half as large again as the last, for the conjecture that it is not


def good_primes(operator: DifferentialOperator, above: int = 0) -> Iterator[int]:
    """Those above the order, modulo which the leading coefficient keeps its degree and the exponents are defined."""
    spoiled = operator.polynomials[-1].leading_coefficient() * _denominator(operator)
    return (p for p in range(max(above, operator.order) + 1, MAX_PRIME) if fmpz(p).is_prime() and spoiled % p != 0)


def _denominator(operator: DifferentialOperator) -> int:
    return lcm(*(exponent.denominator for point in operator.singular_points() for exponent in point.exponents))


def gap_bound(operator: DifferentialOperator) -> int:
    """Up to about here, an algebraic series can have a p-curvature other than zero at every prime.

    Moving an exponent by whole numbers brings in factorials of sums of exponents, times their denominator.
    """
    spreads = [point.exponents[-1] - point.exponents[0] for point in operator.singular_points() if point.exponents]
    return ceil(_denominator(operator) * (operator.order + sum(max(0, gap - operator.order) for gap in spreads)))


def almost_all(exceptions: Sequence[int], primes: Sequence[int]) -> bool | None:
    """The theorems allow finitely many exceptions. They are mostly small primes, which divide the order of a group."""
    if len(primes) < _SMALL_PRIMES + _FEWEST_ZEROS:
        return None
    return sum(p > primes[_SMALL_PRIMES - 1] for p in exceptions) <= _EXCEPTIONS


def _curvatures(operator: DifferentialOperator, primes: Iterable[int], seconds: float) -> Iterator[PCurvature]:
    """For as many of the primes as the time allows."""
    deadline, cost = Deadline(seconds, "p-curvature"), 0.0
    with suppress(OutOfTime):
        for prime in primes:
            cost += expected_seconds(operator.order, operator.degree, prime)
            if cost > seconds:
                return
            deadline.check()
            yield operator.p_curvature(prime)


def p_curvature_sieve(operator: DifferentialOperator, seconds: float = DEFAULT_BUDGET) -> Sieve:
    """Passes if the p-curvature is nilpotent for every prime that is tried (Katz).

    >>> p_curvature_sieve(DifferentialOperator([[-1], [1]])).summary      # exp(t)
    'not nilpotent for 50 of 50 good primes up to 229, zero for none'
    """
    operator = operator.normalized()
    found = list(_curvatures(operator, islice(good_primes(operator), PRIMES), seconds))
    primes = [curvature.prime for curvature in found]
    if not primes:
        summary = f"not computed: the operator is too large for {seconds:g} s"
        return Sieve(None, summary, {"points_to_g_series": None, "points_to_algebraic": None})

    failing = [curvature.prime for curvature in found if not curvature.nilpotent]
    zero = [curvature.prime for curvature in found if curvature.zero]

    nilpotent = f"not nilpotent for {len(failing)} of" if failing else "nilpotent for all"
    summary = f"{nilpotent} {len(primes)} good primes up to {primes[-1]}, zero for {len(zero) or 'none'}"
    if len(primes) < PRIMES:
        summary += f"; {seconds:g} s allow no more of the usual {PRIMES}"
    vanishes = almost_all([p for p in primes if p not in zero], primes)
    if not vanishes and sum(p > gap_bound(operator) for p in primes if p not in zero) < _FEWEST_ZEROS:
        vanishes = None
    evidence: Evidence = {
        "primes": primes,
        "not_nilpotent": failing,
        "zero": zero,
        "points_to_g_series": almost_all(failing, primes),
        "points_to_algebraic": vanishes,
    }
    return Sieve(not failing, summary, evidence)


@dataclass(frozen=True)
class BeyondGaps:
    """The p-curvature at primes where it means something."""

    bound: int
    zero: list[int]
    not_zero: list[int]
    vanishes: bool | None  # for almost all primes, by conjecture; None if too few could be tried


def _poles_and_branch_points(operator: DifferentialOperator) -> fmpz_poly:
    """The polynomial that has them and 0 as its roots."""
    points = X
    for point in operator.singular_points()[:-1]:
        if point.factor != X and any(exponent < 0 or exponent % 1 for exponent in point.exponents):
            points = points * point.factor
    return points


def _keeps_points_apart(points: fmpz_poly, prime: int) -> bool:
    reduced = nmod_poly(points, prime)
    return bool(reduced.gcd(reduced.derivative()) == 1)


def curvature_beyond_gaps(operator: DifferentialOperator, seconds: float) -> BeyondGaps:
    """For an operator whose exponents are all rational.

    A constant in the operator can make the p-curvature zero at each of its prime factors. So a run of zeros goes on,
    as time allows, until the product of its primes outgrows the coefficients.
    """
    bound, points = gap_bound(operator), _poles_and_branch_points(operator)
    zero: list[int] = []
    not_zero: list[int] = []
    run: list[int] = []
    least = bound  # it rises while the primes are drawn
    primes = (prime for prime in good_primes(operator, bound) if prime >= least and _keeps_points_apart(points, prime))
    for curvature in _curvatures(operator, primes, seconds):
        prime = curvature.prime
        if curvature.zero:
            zero.append(prime)
            run.append(prime)
        else:
            not_zero.append(prime)
            run, least = [], prime * 3 // 2
        if len(not_zero) >= _NONZERO_WANTED:
            return BeyondGaps(bound, zero, not_zero, False)
        if len(run) >= _ZEROS_WANTED and sum(map(log2, run)) > operator.bits:
            break
    if len(run) >= _FEWEST_ZEROS * (1 + len(not_zero)):
        return BeyondGaps(bound, zero, not_zero, True)
    return BeyondGaps(bound, zero, not_zero, None)
