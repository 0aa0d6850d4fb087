"""Growth estimated from terms alone, and the digits that a range of values determines."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from math import floor, gcd, inf, isfinite, lcm, log10
from typing import Any

from flint import arb, arb_mat, ctx

from gpuwalks.asymptotics.digits import rounding_error
from gpuwalks.budget import Deadline
from gpuwalks.result_parts import Estimate

Range = tuple[float, float]

_MAX_DIGITS = 12  # decimal places; the fits are compared as floats, which hold few more
_SAFETY = 10  # the error of a slowly converging estimate is several times its drift
_FEWEST_TERMS = 12  # that are not zero
_SPACINGS = (2, 4, 6, 10, 12, 14)  # a multiple of the period of an oscillation hides it
_MOST_CORRECTIONS = 6  # each gains a power of n, and reaches back to an earlier term
_DROPPED_SHARES = (0, 0.25, 0.5)  # of the terms, to see how far a fit drifts
_LEAST_RHO = 0.5  # integers have rho >= 1; wild fits underflow to 0, where they would agree perfectly
_PRECISION = 512  # bits; the linear systems are ill-conditioned


def _fit(terms: Sequence[Any], last: int, spacing: int, corrections: int) -> tuple[float, float] | None:
    """rho and alpha from log a(n) = c + n log(rho) + alpha log(n) + c1/n + c2/n^2 + ..., at evenly spaced n.

    As in Richardson's extrapolation, it takes as many terms as there are unknowns. None if those reach into the first
    quarter or include a zero, or if the answer is wild.
    """
    places = [last - k * spacing for k in range(corrections + 3)]
    if places[-1] < last // 4 or places[-1] < 1 or not all(terms[n] for n in places):
        return None
    rows = [[n, arb(n).log(), *(arb(n) ** -k for k in range(corrections + 1))] for n in places]
    solution = arb_mat(rows).solve(arb_mat([[arb(terms[n]).log()] for n in places]))
    rho, alpha = float(solution[0, 0].exp()), float(solution[1, 0])
    return (rho, alpha) if _LEAST_RHO < rho < inf and isfinite(alpha) else None


def _rival_ends(last: int, spacing: int) -> list[int]:
    """The last indices of the fits that are compared. There are none if two would be the same."""
    ends = [last - round(share * last / spacing) * spacing for share in _DROPPED_SHARES]
    return ends if len(set(ends)) == len(ends) else []


def _rival_fits(
    terms: Sequence[Any], last: int, period: int, deadline: Deadline
) -> Iterator[list[tuple[float, float]]]:
    """For each spacing and number of corrections: the fit, then those with fewer terms and with one more correction."""
    for spacing in {lcm(period, step) for step in _SPACINGS}:
        if not (ends := _rival_ends(last, spacing)):
            continue
        for corrections in range(_MOST_CORRECTIONS + 1):
            deadline.check()
            fits = [_fit(terms, end, spacing, corrections) for end in ends]
            fits.append(_fit(terms, last, spacing, corrections + 1))
            found = [fit for fit in fits if fit]
            if len(found) == len(fits):
                yield found


def _steadiest(groups: Sequence[Sequence[float]]) -> Range | None:
    """A range around the first value of the group whose others stray least from it. None if it is too wide to tell."""
    estimates = [(_SAFETY * max(abs(rival - value) for rival in rivals), value) for value, *rivals in groups]
    error, value = min(estimates, default=(inf, 0.0))
    return (value - error, value + error) if error < 1 else None


def fit_growth(terms: Sequence[Any], deadline: Deadline) -> tuple[Range | None, Range | None]:
    """Ranges for rho and alpha, from how far the fit moves with fewer terms, or with one more correction.

    They describe these terms only, which must not be negative: later ones may grow otherwise.

    >>> from math import comb
    >>> rho, alpha = fit_growth([comb(2 * n, n) for n in range(60)], Deadline())
    >>> rho[0] < 4 < rho[1] < 4.001, alpha[0] < -0.5 < alpha[1] < -0.499
    (True, True)
    """
    support = [n for n, term in enumerate(terms) if term]
    if len(support) < _FEWEST_TERMS:
        return None, None
    last = support[-1]
    period = gcd(*(n - last for n in support[len(support) // 2 :]))
    with ctx.workprec(_PRECISION):
        groups = list(_rival_fits(terms, last, period, deadline))
    rhos = [[rho for rho, _ in fits] for fits in groups]
    alphas = [[alpha for _, alpha in fits] for fits in groups]
    return _steadiest(rhos), _steadiest(alphas)


def fit_constant(
    terms: Sequence[Any], rho: arb, alpha: arb, residue: int, period: int, deadline: Deadline
) -> arb | None:
    """A ball for kappa in a(n) ~ kappa rho^n n^alpha on one residue class, from how far its extrapolations move.

    The corrections are taken as powers of 1/n or of its root. Others make the fits drift, which widens the ball.

    >>> from math import comb
    >>> kappa = fit_constant([comb(2 * n, n) for n in range(60)], arb(4), arb(-0.5), 0, 1, Deadline())
    >>> kappa.contains(1 / arb.pi().sqrt()), kappa.rad() < 1e-8
    (True, True)
    """
    last = len(terms) - 1 - (len(terms) - 1 - residue) % period
    with ctx.workprec(_PRECISION):

        @cache
        def logarithm(n: int) -> arb:
            return arb(terms[n]).log() - n * rho.mid().log() - alpha.mid() * arb(n).log()

        def limit(end: int, spacing: int, corrections: int, power: float) -> float | None:
            places = [end - k * spacing for k in range(corrections + 1)]
            if places[-1] < max(1, end // 4) or not all(terms[n] for n in places):
                return None
            rows = arb_mat([[arb(n) ** (-k * power) for k in range(corrections + 1)] for n in places])
            return float(rows.solve(arb_mat([[logarithm(n)] for n in places]))[0, 0])

        groups = []
        for spacing, power in product({lcm(period, step) for step in _SPACINGS}, (1, 0.5)):
            if not (ends := _rival_ends(last, spacing)):
                continue
            for corrections in range(_MOST_CORRECTIONS + 1):
                deadline.check()
                fits = [limit(end, spacing, corrections, power) for end in ends]
                fits.append(limit(last, spacing, corrections + 1, power))
                fits.append(limit(last - period, spacing, corrections, power))  # the spacing could hide an oscillation
                if None not in fits:
                    groups.append([fit for fit in fits if fit is not None])
        found = _steadiest(groups)
        if found is None:
            return None
        doubt = last * rho.rad() / rho + alpha.rad() * arb(last).log()
        rounding = 10.0**-_MAX_DIGITS * (1 + abs(found[0]))
        return (arb(found[0]).union(arb(found[1])) + arb(0, (_SAFETY * doubt + rounding).upper())).exp()


def shared_digits(*ranges: Range | None) -> str | None:
    """The most places to which all values in all these ranges round alike; None if a range is missing.

    >>> shared_digits((3.14158, 3.14160), (3.1412, 3.1413))
    '3.14'
    """
    ends = [end for given in ranges if given for end in given]
    if None in ranges or not all(map(isfinite, ends)):
        return None
    low, high = min(ends), max(ends)
    most = _MAX_DIGITS if low == high else min(_MAX_DIGITS, floor(-log10(high - low)))
    for places in range(most, -1, -1):
        units = round(Fraction(low) * 10**places)
        if all(abs(Fraction(end) * 10**places - units) < Fraction(1, 2) for end in (low, high)):
            return _decimal_text(units, places)
    return None


def with_errors(estimate: Estimate) -> Estimate:
    """Its digits are correctly rounded, which gives their errors. A kappa of 0 is exact."""
    alpha, kappas = estimate["alpha"], estimate.get("kappa")
    return estimate | {
        "rho_error": rounding_error(estimate["rho"]),
        "alpha_error": alpha and rounding_error(alpha),
        "kappa_error": kappas and [rounding_error(kappa) if kappa and kappa != "0" else kappa for kappa in kappas],
    }


def _decimal_text(units: int, places: int) -> str:
    whole, rest = divmod(abs(units), 10**places)
    sign = "-" if units < 0 else ""
    return f"{sign}{whole}.{rest:0{places}}" if places else f"{sign}{whole}"
