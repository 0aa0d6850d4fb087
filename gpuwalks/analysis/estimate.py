"""Growth estimated from terms alone, for sequences with no equation."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import floor, gcd, lcm, log10
from typing import Any

from flint import arb, arb_mat, ctx

_MAX_DIGITS = 12
_SAFETY = 10  # the error of a slowly converging estimate is several times its drift


@dataclass(frozen=True)
class Estimate:
    rho: str | None
    alpha: str | None
    terms: int


def _fit(terms: Sequence[Any], last: int, spacing: int, corrections: int) -> tuple[float, float] | None:
    """rho and alpha from log a(n) = c + n log(rho) + alpha log(n) + c1/n + c2/n^2 + ..., at evenly spaced n."""
    places = [last - k * spacing for k in range(corrections + 3)]
    if places[-1] < last // 4 or places[-1] < 1 or not all(terms[n] for n in places):
        return None
    rows = [[n, arb(n).log(), *(arb(n) ** -k for k in range(corrections + 1))] for n in places]
    solution = arb_mat(rows).solve(arb_mat([[arb(terms[n]).log()] for n in places]))
    return float(solution[0, 0].exp()), float(solution[1, 0])


def _stable_digits(error: float, value: float) -> str | None:
    places = min(_MAX_DIGITS, floor(-log10(2 * max(error, 1e-30))))
    while places >= 0 and f"{value - error:.{places}f}" != f"{value + error:.{places}f}":
        places -= 1
    return f"{round(value, places) + 0.0:.{places}f}" if places >= 0 else None


def estimate_growth(terms: Sequence[Any]) -> Estimate | None:
    """The digits that stay the same when the fit uses fewer terms, or one more correction."""
    support = [n for n, term in enumerate(terms) if term]
    if len(support) < 12:
        return None
    last, period = support[-1], gcd(*(n - support[-1] for n in support[len(support) // 2 :]))
    best = [(float("inf"), 0.0), (float("inf"), 0.0)]
    with ctx.workprec(512):
        for spacing in {lcm(period, step) for step in (2, 4, 6, 10, 12, 14)}:
            ends = [last - round(share * last / spacing) * spacing for share in (0, 0.25, 0.5)]
            for corrections in range(7 * (len(set(ends)) == 3)):
                fits = [_fit(terms, end, spacing, corrections) for end in ends]
                found = [fit for fit in (*fits, _fit(terms, last, spacing, corrections + 1)) if fit]
                for k in range(2 * (len(found) == 4)):
                    drift = max(abs(fit[k] - found[0][k]) for fit in found)
                    best[k] = min(best[k], (_SAFETY * drift, found[0][k]))
    rho, alpha = (_stable_digits(*pair) if pair[0] < 1 else None for pair in best)
    return Estimate(rho, alpha, len(terms)) if rho else None
