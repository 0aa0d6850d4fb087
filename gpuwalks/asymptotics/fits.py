"""The steadiest of many fits, for terms that are expected to grow like kappa rho^n n^alpha.

Its errors describe these terms only: later ones may grow otherwise.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import gcd, inf, lcm
from typing import Any

from flint import arb, ctx

from gpuwalks.algebra.numbers import all_to_flint
from gpuwalks.asymptotics.extrapolation import Extrapolator, Law, Scheme, working_bits
from gpuwalks.budget import Deadline

_SAFETY = 10  # the error of a slowly converging estimate is several times its drift
_FEWEST_TERMS = 12  # that are not zero
_SPACINGS = (2, 4, 6, 10, 12, 14)  # a multiple of the period of an oscillation hides it
_MOST_CORRECTIONS = 6  # each gains a power of n, and reaches back to an earlier term
_DROPPED_SHARES = (0, 0.25, 0.5)  # of the terms, to see how far a fit drifts
_LEAST_ERROR = 1e-12  # of log kappa, relative


def fit_law(terms: Sequence[Any], deadline: Deadline) -> tuple[arb | None, arb | None]:
    """Balls for rho and alpha, from how far the fit moves with fewer terms, or with one more correction.

    >>> from math import comb
    >>> rho, alpha = fit_law([comb(2 * n, n) for n in range(60)], Deadline())
    >>> rho.contains(4), alpha.contains(-0.5), alpha.rad() < 0.001
    (True, True, True)
    """
    support = [n for n, term in enumerate(terms) if term]
    if len(support) < _FEWEST_TERMS:
        return None, None
    last = support[-1]
    period = gcd(*(n - last for n in support[len(support) // 2 :]))
    with ctx.workprec(working_bits(last)):
        groups = list(_rival_fits(Extrapolator(dict(enumerate(all_to_flint(terms))), deadline), last, period))
        log_rho = _steadiest([[law.log_rho for law in laws] for laws in groups])
        alpha = _steadiest([[law.alpha for law in laws] for laws in groups])
        return None if log_rho is None else log_rho.exp(), alpha


def fit_constant(
    terms: Sequence[Any], rho: arb, alpha: arb, residue: int, period: int, deadline: Deadline
) -> arb | None:
    """A ball for kappa on one residue class, where rho and alpha are known.

    The corrections are taken as powers of 1/n or of its root. Others make the fits drift, which widens the ball.

    >>> from math import comb
    >>> kappa = fit_constant([comb(2 * n, n) for n in range(60)], arb(4), arb(-0.5), 0, 1, Deadline())
    >>> kappa.contains(1 / arb.pi().sqrt()), kappa.rad() < 1e-8
    (True, True)
    """
    last = len(terms) - 1 - (len(terms) - 1 - residue) % period
    with ctx.workprec(working_bits(last)):
        fitter = Extrapolator(dict(enumerate(all_to_flint(terms))), deadline, (rho.mid().log(), alpha.mid()))
        # The spacing could hide an oscillation, so the fit that ends one period earlier must agree too.
        groups = _rival_fits(fitter, last, period, roots=(1, 2), further_ends=[last - period])
        if (found := _steadiest([[law.log_kappa for law in laws] for laws in groups])) is None:
            return None
        doubt = last * rho.rad() / rho + alpha.rad() * arb(last).log()
        return (found + arb(0, (_SAFETY * doubt + _LEAST_ERROR * (1 + abs(found))).upper())).exp()


def _rival_fits(
    fitter: Extrapolator, last: int, period: int, roots: Sequence[int] = (1,), further_ends: Sequence[int] = ()
) -> Iterator[list[Law]]:
    """For each scheme: the fit, then those with fewer terms and with one more correction."""
    spacings = sorted({lcm(period, step) for step in _SPACINGS})
    for spacing, corrections, root in product(spacings, range(_MOST_CORRECTIONS + 1), roots):
        fitter.deadline.check()
        ends = [last - round(share * last / spacing) * spacing for share in _DROPPED_SHARES]
        if len(set(ends)) == len(ends):
            fits = [fitter.fit(Scheme(spacing, corrections, root), end) for end in (*ends, *further_ends)]
            fits.append(fitter.fit(Scheme(spacing, corrections + 1, root), last))
            if all(fits):
                yield [law for law in fits if law]


def _steadiest(groups: Sequence[Sequence[arb]]) -> arb | None:
    """A ball around the first value of the group whose others stray least from it. None if it is too wide to tell."""
    estimates = [(_SAFETY * max(float(abs(rival - value)) for rival in rivals), value) for value, *rivals in groups]
    error, value = min(estimates, key=lambda estimate: estimate[0], default=(inf, 0))
    return arb(value, error) if error < 1 else None
