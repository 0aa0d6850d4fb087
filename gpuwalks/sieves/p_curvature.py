"""The minimal operator of a G-series has nilpotent p-curvatures; that of an algebraic series has almost all zero."""

from collections.abc import Iterator
from itertools import count, islice

from flint import fmpz

from gpuwalks.algebra.differential import DifferentialOperator
from gpuwalks.sieves.sieve import Sieve

PRIMES = 50

_MAX_COST = 10**7  # order times degree squared: about a minute


def good_primes(operator: DifferentialOperator) -> Iterator[int]:
    """Those modulo which the leading coefficient keeps its degree."""
    leading = operator.polynomials[-1].leading_coefficient()
    return (p for p in count(2) if fmpz(p).is_prime() and leading % p != 0)


def p_curvature_sieve(operator: DifferentialOperator) -> Sieve:
    if operator.order * operator.degree**2 > _MAX_COST:
        return Sieve(None, "not computed: the operator is too large", {"points_to_algebraic": False})
    operator = operator.normalized()
    found = [operator.p_curvature(p) for p in islice(good_primes(operator), PRIMES)]
    failing = [curvature.prime for curvature in found if not curvature.nilpotent]
    zero = [curvature.prime for curvature in found if curvature.zero]
    # The smallest primes divide group orders and exponents' denominators, so they tell little.
    almost_all = not failing and sum(not curvature.zero for curvature in found[10:]) <= 2
    nilpotent = f"not nilpotent for {len(failing)} of" if failing else "nilpotent for all"
    summary = f"{nilpotent} {PRIMES} good primes up to {found[-1].prime}, zero for {len(zero) or 'none'}"
    evidence = {
        "primes": [curvature.prime for curvature in found],
        "not_nilpotent": failing,
        "zero": zero,
        "points_to_algebraic": almost_all,
    }
    return Sieve(not failing, summary, evidence)
