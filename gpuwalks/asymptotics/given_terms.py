"""rho, alpha and kappa in a(n) ~ kappa rho^n n^alpha, for given terms with no equation.

No theory stands behind such terms, so they must vouch for the law themselves: the most precise of many fits has to
converge on every residue class. Only half of the digits on which it settles are given.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import comb, gcd, inf, lcm, log, sqrt
from typing import Any

from flint import arb, ctx

from gpuwalks.asymptotics.digits import enclosed_digits, estimate_of, estimated_digits, hull, shared_digits
from gpuwalks.asymptotics.extrapolation import Extrapolation, Extrapolator, working_bits
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.result_parts import Estimate

_FEWEST_TERMS = 36  # that are not zero; on fewer, one singularity can pass for another that is close to it
_PERIODS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12)  # of signs or oscillations, beyond that of the zeros
_MOST_CLASSES = 60  # each takes a fit of its own
_MOST_DRIFT = 5e-4  # many corrections can bring the drift of a factor log(n) down to 0.002
_SLIGHT_DRIFT = 1e-7  # below it, the corrections are taken to be all there is
_NO_DRIFT = 1e-28  # leaves no digit for a longer period to add
_SAME_DRIFT, _FEWEST_LEVEL = 30, 3  # within that factor, so many schemes
_LEAST_DECAY = 0.65  # a factor log(n) gives about 2/log(n)
_STEADY_DECAY = 4  # a faster one comes from exponentially small terms, which many corrections magnify
# A factor log(n) + c moves alpha by 1/c, and its drift by only 1/c^2. So an error is taken as the root of the drift.
_SAFETY = 3
_LEAST_ERROR = 1e-13
_MOST_DIFFERENCES = 24
_MOST_ROUGHNESS = 0.02  # of a fourth difference of log |a(n)|, which is thrice a jump

_UNSETTLED = "the fits of kappa rho^n n^alpha do not settle: the terms follow another law, or are too few"
_METHOD = "fits that converge; later terms could grow otherwise"


def estimate_given(values: Sequence[Any], offset: int, deadline: Deadline) -> Estimate:
    """Correctly rounded digits, for terms from a(offset) on. Raises NotFound if no digit of rho can be given.

    >>> from math import comb
    >>> found = estimate_given([(-1) ** n * comb(2 * n, n) for n in range(200)], 0, Deadline())
    >>> found["rho"][:8], found["alpha"][:8], [kappa[:8] for kappa in found["kappa"]]
    ('4.000000', '-0.50000', ['0.564189', '-0.56418'])
    """
    terms = {n: term for n, term in enumerate(values, offset) if n > 0}
    if sum(map(bool, terms.values())) < _FEWEST_TERMS:
        raise NotFound(f"a fit takes at least {_FEWEST_TERMS} terms that are not zero")
    last = max(terms)
    with ctx.workprec(working_bits(last)):
        period, classes = _converged_classes(terms, deadline)
        errors = {
            r: max(_LEAST_ERROR, _SAFETY * sqrt(found.drift), _SAFETY * _bumps(terms, period, r))
            for r, found in classes.items()
        }
        # To move log a(n) by e near the last term, alpha moves by about e/log(n), and log rho by less than e/n.
        rho = hull((found.law.log_rho + arb(0, errors[r] / last)).exp() for r, found in classes.items())
        alpha = hull(found.law.alpha + arb(0, 2 * errors[r] / log(last)) for r, found in classes.items())
        kappas = [arb(0)] * period
        for residue, found in classes.items():
            sign = 1 if terms[last - (last - residue) % period] > 0 else -1
            kappas[residue] = sign * (found.law.log_kappa + arb(0, 2 * errors[residue])).exp()
        if max(alpha.rad() * log(last), last * rho.rad() / rho.mid()) > 3 * max(errors.values()):
            raise NotFound(f"the residue classes of n modulo {period} grow in different ways")
        if (digits := enclosed_digits(rho * arb(1, _LEAST_ERROR))) is None:
            raise NotFound(_UNSETTLED)
        return estimate_of(digits, shared_digits(alpha), _kappa_digits(kappas), len(values), _METHOD)


def _converged_classes(terms: Mapping[int, Any], deadline: Deadline) -> tuple[int, dict[int, Extrapolation]]:
    """A period, and the fit of each class that is not zero.

    Only the scheme that drifts least is asked. A coarser one could converge, and hide a small term that grows.
    """
    extrapolator = Extrapolator(terms, deadline)
    last = extrapolator.last
    support = [n for n, term in terms.items() if term and n >= last // 3]
    if len(support) < 2:
        raise NotFound(_UNSETTLED)
    stride = gcd(*(n - support[-1] for n in support))
    periods = sorted({period for step in _PERIODS if (period := lcm(stride, step)) <= _MOST_CLASSES})
    tried: list[Extrapolation] = []
    for period in periods:
        if _has_steady_signs(terms, period) and all(found.drift > _NO_DRIFT for found in tried):
            tried += extrapolator.schemes(period, support[-1])
    best = min(tried, key=lambda found: found.drift, default=None)
    if best is None or not _is_borne_out(best, tried):
        raise NotFound(_UNSETTLED)
    period, classes = best.scheme.period, {}
    for residue in sorted({n % period for n in support}):
        found = extrapolator.run(best.scheme, residue)
        members = [terms[n] for n in support if n % period == residue]
        if found is None or found.drift > _MOST_DRIFT or found.decay < _LEAST_DECAY or not _is_smooth(members):
            raise NotFound(_UNSETTLED)
        classes[residue] = found
    return period, classes


def _has_steady_signs(terms: Mapping[int, Any], period: int) -> bool:
    """Whether each class is positive, negative or zero in the last two thirds."""
    last = max(terms)
    signs = {(n % period, term > 0, term < 0) for n, term in terms.items() if n >= last // 3}
    return len(signs) <= period


def _is_borne_out(best: Extrapolation, tried: Sequence[Extrapolation]) -> bool:
    """Whether the drift that no correction removes is seen to decay.

    The error from too few corrections always decays, and can mask one that does not. So several schemes must have come
    down to the same drift, unless hardly any is left.
    """
    close = [found for found in tried if found.scheme.root == best.scheme.root]
    close = [found for found in close if found.drift <= _SAME_DRIFT * best.drift]
    period = best.scheme.period
    is_level = sum(found.scheme.period == period for found in close) >= _FEWEST_LEVEL or best.drift <= _SLIGHT_DRIFT
    # Where two errors cancel, a single scheme seems not to decay. Several others must then outweigh it.
    # One of another period objects only if its drift grows.
    slow = sum(found.decay < (_LEAST_DECAY if found.scheme.period == period else 0) for found in close)
    steady = sum(_LEAST_DECAY <= found.decay <= _STEADY_DECAY for found in close)
    return is_level and steady >= _FEWEST_LEVEL * slow


def _is_smooth(members: Sequence[Any]) -> bool:
    """The fits see a few terms each, and would miss the steps of a factor like floor(log n)."""
    with ctx.workprec(64):
        differences = [float(abs(arb(term)).log()) for term in members]
    for _ in range(4):
        differences = [after - before for before, after in pairwise(differences)]
    return all(abs(difference) <= _MOST_ROUGHNESS for difference in differences)


def _bumps(terms: Mapping[int, Any], period: int, residue: int) -> float:
    """About the most by which single terms of the class stand out, in the later half. The fits may step over those.

    Differences of order k multiply such a bump by a central binomial coefficient, and wipe a smooth law out.
    """
    last = max(terms)
    differences = [abs(arb(term)).log() for n, term in terms.items() if n % period == residue and 2 * n >= last]
    least = inf
    for k in range(1, min(_MOST_DIFFERENCES, max(2, len(differences) // 2)) + 1):
        differences = [after - before for before, after in pairwise(differences)]
        least = min(least, max((float(abs(value)) for value in differences), default=inf) / comb(k, k // 2))
    return least


def _kappa_digits(kappas: list[arb]) -> list[str | None]:
    """For the shortest period that the balls allow. The digits then hold for all the classes that they stand for."""
    count = len(kappas)
    period = next(
        period
        for period in range(1, count + 1)
        if count % period == 0 and all(kappa.overlaps(kappas[k % period]) for k, kappa in enumerate(kappas))
    )
    balls = [hull(kappas[residue::period]) for residue in range(period)]
    return ["0" if ball.is_zero() else estimated_digits(ball) for ball in balls]
