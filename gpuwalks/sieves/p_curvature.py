"""The minimal operator of a G-series has nilpotent p-curvatures; that of an algebraic series has almost all zero."""

from collections.abc import Iterator, Sequence
from itertools import count, islice
from math import lcm

from flint import fmpz

from gpuwalks.algebra.differential import DifferentialOperator
from gpuwalks.sieves.sieve import Sieve

PRIMES = 50

_MAX_COST = 10**7  # order times degree squared: about a minute


def good_primes(operator: DifferentialOperator) -> Iterator[int]:
    """Those above the order, modulo which the leading coefficient keeps its degree and the exponents are defined."""
    denominators = {exponent.denominator for point in operator.singular_points() for exponent in point.exponents}
    spoiled = operator.polynomials[-1].leading_coefficient() * lcm(*denominators)
    return (p for p in count(operator.order + 1) if fmpz(p).is_prime() and spoiled % p != 0)


def almost_all(exceptions: Sequence[int], primes: Sequence[int]) -> bool:
    """The theorems allow finitely many exceptions. They are mostly small primes, which divide the order of a group."""
    return sum(p > primes[9] for p in exceptions) <= 2


def p_curvature_sieve(operator: DifferentialOperator) -> Sieve:
    if operator.order * operator.degree**2 > _MAX_COST:
        return Sieve(
            None, "not computed: the operator is too large", {"points_to_g_series": None, "points_to_algebraic": None}
        )
    operator = operator.normalized()
    primes = list(islice(good_primes(operator), PRIMES))
    found = [operator.p_curvature(p) for p in primes]
    failing = [curvature.prime for curvature in found if not curvature.nilpotent]
    zero = [curvature.prime for curvature in found if curvature.zero]

    nilpotent = f"not nilpotent for {len(failing)} of" if failing else "nilpotent for all"
    summary = f"{nilpotent} {PRIMES} good primes up to {found[-1].prime}, zero for {len(zero) or 'none'}"
    evidence = {
        "primes": primes,
        "not_nilpotent": failing,
        "zero": zero,
        "points_to_g_series": almost_all(failing, primes),
        "points_to_algebraic": almost_all([p for p in primes if p not in zero], primes),
    }
    return Sieve(not failing, summary, evidence)
