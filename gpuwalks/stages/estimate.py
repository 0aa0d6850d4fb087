"""rho, alpha and kappa in a(n) ~ kappa rho^n n^alpha, for walks with no equation: the digits that can be trusted.

A fit describes only the terms that it saw, and theory/laws.py may only say what to expect. So a digit is given where
both agree, or where the theory suffices.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial
from math import floor, gcd, log10
from typing import Any, NamedTuple

from flint import arb, ctx

from gpuwalks.asymptotics.digits import BITS, ball_of, estimate_of, estimated_digits, shared_digits
from gpuwalks.asymptotics.fits import fit_constant, fit_law
from gpuwalks.budget import Deadline, NotCovered, NotFound, OutOfTime, PastLimit
from gpuwalks.counting.count import MAX_TERMS
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.sizes import bits_bound
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.result_parts import Estimate, Growth
from gpuwalks.theory.forms import classical
from gpuwalks.theory.growth import lattice_period, period
from gpuwalks.theory.laws import Law, Strip, law_of
from gpuwalks.theory.mixing import mixing_length

_ADDITIONS_A_SECOND = 3e9  # of one core; 3e9 to 1.2e10 were measured
_COUNTING_SHARE = 0.5  # of the budget; a count cannot be interrupted
_PRIME_BITS = 31  # of the moduli of an exact count
_EXTRA_PRIMES = 2  # one for rounding up, and the spare
_FEWEST_TERMS = 40  # fewer leave the fit nothing to compare
_MOST_CLASSES = 60  # each takes a fit of its own
_ALPHA_ERROR = 1e-5  # to which a triangle is refined; fits are seldom better


class _Fit(NamedTuple):
    """What the counted terms suggest. A ball is None where the fit does not settle."""

    counted: Sequence[Any] = ()
    rho: arb | None = None
    alpha: arb | None = None


def estimate_walks(
    model: Model, exact: Callable[[int], list[Any]], terms: int, deadline: Deadline, growth: Growth | None = None
) -> Estimate:
    """`rho` and `alpha` as correctly rounded digits, the number of `terms` that were fitted, and the `method`.

    `exact(n)` counts n terms, and is asked for at most `terms`. Where alpha is None, `method` ends with the reason.
    With the model's `growth`, the terms may also give `kappa`. Raises NotFound if no digit of rho can be given.

    Steps of 1 and -1 between 0 and 2 double their number of walks every second step:

    >>> import gpuwalks
    >>> strip = gpuwalks.model([1, -1], region="0<=x<=2")
    >>> found = estimate_walks(strip, lambda n: gpuwalks.count(strip, n), 100, Deadline())
    >>> found["rho"], found["terms"]
    ('1.414213562373', 0)
    """
    if classical(model) is None:
        raise NotCovered("a fit is trusted only in a convex region, to an end without unions, by the number of steps")
    law, count_and_fit = law_of(model, deadline), cache(partial(_count_and_fit, model, exact, terms, deadline))
    is_affordable = law.terms_needed(MAX_TERMS) <= terms
    with ctx.workprec(BITS):
        rho, fit, method = _rho(law, count_and_fit)
        try:
            if isinstance(law, Strip) and not law.exponent.shares:  # then alpha needs no terms either
                alpha = shared_digits(next(law.alphas()))
            else:
                fit = count_and_fit() if is_affordable else fit
                alpha = _confirmed_alpha(law, fit)
                method += ", and a fit for alpha" if isinstance(law, Strip) else ""
        except NotFound as reason:
            alpha, method = None, f"{method}; {reason}"
        kappas: list[str | None] = []
        if growth and (growth["status"] == "theorem" or alpha) and is_affordable:
            with suppress(NotFound):
                kappas = _kappas(law, growth, count_and_fit().counted)
                fit = count_and_fit() if set(kappas) - {"0", None} else fit
    return estimate_of(rho, alpha, kappas, len(fit.counted), method)


def _rho(law: Law, count_and_fit: Callable[[], _Fit]) -> tuple[str, _Fit, str]:
    """Its digits, the fit that they took, and the method."""
    enclosure, states = law.per_term(law.walk.rho), len(law.walk.section.states)
    if isinstance(law, Strip):
        if (rho := shared_digits(enclosure)) is None:
            raise NotFound("the largest eigenvalue of the transfer matrix could not be enclosed")
        return rho, _Fit(), f"the transfer matrix of the cross-section, with {states:,} state{'s' * (states > 1)}"
    fit = count_and_fit()
    if (rho := shared_digits(enclosure, fit.rho)) is None:
        raise NotFound(f"{len(fit.counted):,} terms confirm no digit of rho; that would take {_terms_text(law, fit)}")
    return rho, fit, "a fit, as far as it agrees with the minimum of the step polynomial"


def _confirmed_alpha(law: Law, fit: _Fit) -> str:
    """The digits that the formula shares with a fit to enough terms. Raises NotFound if there are none."""
    law.check_visible()
    alphas, digits = law.alphas(), None
    if fit.alpha is not None and len(fit.counted) >= law.terms_needed(MAX_TERMS):
        for ball in alphas:
            digits = shared_digits(ball, fit.alpha)
            if ball.rad() < max(_ALPHA_ERROR, fit.alpha.rad()):
                break
    if digits is None or "." not in digits:  # most exponents differ by less than 1
        raise NotFound(f"alpha would take {_terms_text(law, fit)}")
    return digits


def _kappas(law: Law, growth: Growth, counted: Sequence[Any]) -> list[str | None]:
    """By residue class. It is "0" where the lattice forbids the class, and None where no digit settles."""
    if growth["alpha_decimal"] is None or len(counted) < law.terms_needed(MAX_TERMS) or not any(counted):
        return []
    law.check_visible()
    periods = period(law.walk, law.roles), lattice_period(law.walk)
    classes, spacing = (steps // gcd(steps, law.model.every) for steps in periods)
    if classes > _MOST_CLASSES or len(counted) * law.model.every < mixing_length(law.walk, law.roles):
        return []
    rho, alpha = ball_of(growth["rho_decimal"]), ball_of(growth["alpha_decimal"])
    reached = next(n for n, term in enumerate(counted) if term)
    kappas: list[str | None] = ["0"] * classes
    for residue in range(classes):
        if (residue - reached) % spacing == 0:
            ball = fit_constant(counted, rho, alpha, residue, classes, law.deadline)
            kappas[residue] = None if ball is None else estimated_digits(ball)
    return kappas


def _terms_text(law: Law, fit: _Fit) -> str:
    """How many terms it would take, given that those of the fit did not suffice."""
    count, needed = len(fit.counted), law.terms_needed(MAX_TERMS)
    if not count < needed < MAX_TERMS:
        return f"more than {max(count, needed):,} terms"
    unit = 10 ** max(0, floor(log10(needed)) - 1)  # to round up to two digits
    return f"about {-(-needed // unit) * unit:,} terms"


def _count_and_fit(model: Model, exact: Callable[[int], list[Any]], terms: int, deadline: Deadline) -> _Fit:
    try:
        count = _affordable_terms(model, terms, deadline)
        counted = exact(count)[:count]  # a cache may hold more, and the digits must not depend on that
    except (InputError, MemoryError) as reason:
        raise PastLimit(f"the terms for a fit could not be counted: {str(reason) or 'out of memory'}") from None
    return _Fit(counted, *fit_law(counted, deadline))


def _affordable_terms(model: Model, terms: int, deadline: Deadline) -> int:
    """The most terms whose count fits the budget, by a model of its cost: a clock would give each run other digits."""
    count, allowed = terms, _ADDITIONS_A_SECOND * _COUNTING_SHARE * deadline.seconds
    while True:
        deadline.check()
        plan = make_plan(model, count)
        primes = bits_bound(model, count) / _PRIME_BITS + _EXTRA_PRIMES
        additions = primes * plan.terms * plan.cells * (plan.additions + 1)
        if additions <= allowed:
            return count
        # The cost grows at most like count^(dimension + 2). Plans take time too, so each try drops a twentieth or more.
        count = min(count * 19 // 20, floor(count * (allowed / additions) ** (1 / (model.dimension + 2))))
        if count < _FEWEST_TERMS:
            raise OutOfTime(f"the budget of {deadline.seconds:g} s pays for too few terms to fit")
