"""From a singular term (1 - t)^exponent log(1 - t)^logs / logs! to its coefficients.

This is the standard scale of singularity analysis (Flajolet and Sedgewick, "Analytic Combinatorics", chapter VI). All
follows from the coefficient of t^n in (1 - t)^e, which is Gamma(n - e) / (Gamma(-e) n!), by derivatives in e.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import floor

from flint import acb, acb_series, arb, fmpq, fmpq_poly

from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.asymptotics.continuation import Expansion

Contribution = tuple[acb, Expansion]  # a singular point, and the part of the solution that is singular there


def is_singular(exponent: Rational, logs: int) -> bool:
    return logs > 0 or not _is_natural(exponent)


def _is_natural(exponent: Rational) -> bool:
    return exponent >= 0 and exponent % 1 == 0


def growth(exponent: Rational, logs: int) -> tuple[Rational, int]:
    """alpha and beta, where the coefficients grow like n^alpha log(n)^beta. A larger pair grows faster.

    At a natural exponent 1 / Gamma(-e) vanishes, and its derivative takes one logarithm.

    >>> growth(-2, 0)      # 1 / (1 - t)^2 has the coefficients n + 1
    (1, 0)
    >>> growth(0, 1)       # log(1 - t) has -1/n
    (-1, 0)
    """
    beta = logs - 1 if _is_natural(exponent) else logs
    return -exponent - 1, beta


def asymptotic_weights(part: Expansion, lowest: Rational) -> dict[tuple[Rational, int], acb]:
    """Those of root^-n n^alpha log(n)^beta in the coefficients of a singular part, for alpha >= lowest.

    >>> weights = asymptotic_weights({(1, 1): acb(1)}, -3)      # (1 - t) log(1 - t) has 1 / (n (n - 1))
    >>> {key: float(weight.real) for key, weight in weights.items()}
    {(-2, 0): 1.0, (-3, 0): 1.0}
    """
    weights: dict[tuple[Rational, int], acb] = defaultdict(acb)
    for (exponent, logs), c in part.items():
        alpha, most = growth(exponent, logs)
        if alpha < lowest:
            continue
        reciprocal = acb_series([to_flint(-exponent), -1], prec=logs + 1).rgamma()
        for j, ratio in enumerate(_gamma_ratio(exponent, logs + 1, floor(alpha - lowest) + 1)):
            series = acb_series(ratio.coeffs(), prec=logs + 1) * reciprocal
            for beta in range(most + 1):  # from n^-e
                weights[alpha - j, beta] += c * series[logs - beta] * (-1) ** beta / arb.fac_ui(beta)
    return dict(weights)


def _gamma_ratio(exponent: Rational, length: int, count: int) -> list[fmpq_poly]:
    """The coefficients in 1/n of n^(e + 1) Gamma(n - e) / n!, each as a series of that length around the exponent.

    By Stirling's series, its logarithm has (-1)^(m + 1) (B(-e) - B(1)) / (m (m + 1)) at n^-m, where B is the Bernoulli
    polynomial of degree m + 1.
    """
    minus_e, slopes, found = fmpq_poly([to_flint(-exponent), -1]), [], [fmpq_poly(1)]
    for m in range(1, count):
        bernoulli = fmpq_poly.bernoulli_poly(m + 1)
        slopes.append((bernoulli(minus_e) - bernoulli(1)).truncate(length) * fmpq((-1) ** (m + 1), m + 1))
        found.append(sum(a.mul_low(b, length) for a, b in zip(slopes, reversed(found))) / m)
    return found


def coefficient(contributions: Sequence[Contribution], n: int, tick: Callable[[], None]) -> tuple[acb, arb]:
    """That of t^n in the singular parts, and the size of what the points add to it, which may cancel."""
    total, size = acb(0), arb(0)
    for root, part in contributions:
        value = acb(0)
        for (exponent, logs), c in part.items():
            tick()
            minus_e = acb_series([to_flint(-exponent), -1], prec=logs + 1)  # as a series around the exponent
            value += c * ((minus_e + n).gamma() * minus_e.rgamma())[logs]
        value *= root**-n / arb.fac_ui(n)
        total += value
        size += abs(value)
    return total, size
