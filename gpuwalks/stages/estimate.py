"""rho, alpha and kappa in a(n) ~ kappa rho^n n^alpha, for walks with no equation: the digits that can be trusted.

A fit describes only the terms that it saw, and theory/growth.py may only say what to expect. So a digit is given where
both agree, or where the theory suffices.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from math import floor, gcd, inf, log10, nextafter
from typing import Any

from flint import arb, ctx, fmpz

from gpuwalks.asymptotics.digits import BITS, estimated_digits, last_place
from gpuwalks.asymptotics.fits import Range, fit_constant, fit_growth, shared_digits, with_errors
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.counting.count import MAX_TERMS
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.sizes import bits_bound
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.result_parts import Estimate, Growth
from gpuwalks.theory.cones import MOST_WALLS
from gpuwalks.theory.forms import NoTheory, classical
from gpuwalks.theory.growth import (
    TiltedWalk,
    alpha_range,
    lattice_period,
    period,
    rho_ball,
    roles_of,
    terms_needed,
    tilted_walk,
)
from gpuwalks.theory.mixing import mixing_terms

_ADDITIONS_A_SECOND = 3e9  # of one core; 3e9 to 1.2e10 were measured
_COUNTING_SHARE = 0.5  # of the budget; a count cannot be interrupted
_PRIME_BITS = 31  # of the moduli of an exact count
_EXTRA_PRIMES = 2  # one for rounding up, and the spare
_FEWEST_TERMS = 40  # fewer leave the fit nothing to compare
_MOST_CLASSES = 60  # each takes a fit of its own


@dataclass(frozen=True)
class _Fit:
    """What so many exact terms suggest. A range is None where the fit does not settle."""

    terms: int
    rho: Range | None
    alpha: Range | None
    counted: Sequence[Any] = ()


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
        raise NotFound("a fit is trusted only in a convex region, to an end without unions, by the number of steps")
    walk = tilted_walk(model, deadline)
    count_and_fit = cache(partial(_count_and_fit, model, exact, terms, deadline))
    if walk.forms.bounded:
        estimate = _from_transfer_matrix(walk, count_and_fit, terms)
    else:
        estimate = _from_fit(walk, count_and_fit())
    estimate["kappa"] = None
    if growth and (growth["status"] == "theorem" or estimate["alpha"]) and terms_needed(walk, MAX_TERMS) <= terms:
        with suppress(NoTheory, NotFound), ctx.workprec(BITS):
            fit = count_and_fit()
            if kappas := _kappas(walk, growth, fit.counted, deadline):
                estimate["kappa"], estimate["terms"] = kappas, fit.terms
    return with_errors(estimate)


def _kappas(walk: TiltedWalk, growth: Growth, counted: Sequence[Any], deadline: Deadline) -> list[str | None] | None:
    """By residue class. It is "0" where the lattice forbids the class, and None where no digit settles."""
    if growth["alpha_decimal"] is None or len(counted) < terms_needed(walk, MAX_TERMS) or not any(counted):
        return None
    roles = roles_of(walk)
    classes, spacing = (steps // gcd(steps, walk.every) for steps in (period(walk, roles), lattice_period(walk)))
    if classes > _MOST_CLASSES or len(counted) * walk.every < mixing_terms(walk, roles):
        return None
    rho, alpha = _ball(growth["rho_decimal"]), _ball(growth["alpha_decimal"])
    reached = next(n for n, term in enumerate(counted) if term)
    kappas: list[str | None] = []
    for residue in range(classes):
        if (residue - reached) % spacing:
            kappas.append("0")
        else:
            ball = fit_constant(counted, rho, alpha, residue, classes, deadline)
            kappas.append(None if ball is None else estimated_digits(ball))
    return kappas if set(kappas) - {"0", None} else None


def _floats(ball: arb) -> Range:
    return nextafter(float(ball.lower()), -inf), nextafter(float(ball.upper()), inf)


def _ball(decimal: str) -> arb:
    return arb(0) if decimal == "0" else arb(decimal) + arb(0, float(last_place(decimal)))


def _from_fit(walk: TiltedWalk, fit: _Fit) -> Estimate:
    rho = shared_digits(_floats(rho_ball(walk)), fit.rho)
    if rho is None:
        raise NotFound(f"{fit.terms:,} terms confirm no digit of rho; that would take {_terms_text(walk, fit.terms)}")
    method = "a fit, as far as it agrees with the minimum of the step polynomial"
    try:
        alpha = _confirmed_alpha(walk, fit)
    except (NoTheory, NotFound) as reason:
        return {"rho": rho, "alpha": None, "terms": fit.terms, "method": f"{method}; {reason}"}
    return {"rho": rho, "alpha": alpha, "terms": fit.terms, "method": method}


def _from_transfer_matrix(walk: TiltedWalk, count_and_fit: Callable[[], _Fit], terms: int) -> Estimate:
    """rho is enclosed, and needs no terms. Nor does alpha, unless two walls are level: then it is only expected."""
    rho = shared_digits(_floats(rho_ball(walk)))
    if rho is None:
        raise NotFound("the largest eigenvalue of the transfer matrix could not be enclosed")
    states = len(walk.section.states)
    method = f"the transfer matrix of the cross-section, with {states:,} state{'s' if states > 1 else ''}"
    fit = _Fit(terms=0, rho=None, alpha=None)
    try:
        roles = roles_of(walk)
        if len(roles.level) < 2:
            alpha = shared_digits(alpha_range(walk, roles))
        else:
            if terms_needed(walk, MAX_TERMS) <= terms:
                fit = count_and_fit()
            alpha = _confirmed_alpha(walk, fit)
            method += ", and a fit for alpha"
    except (NoTheory, NotFound) as reason:
        return {"rho": rho, "alpha": None, "terms": fit.terms, "method": f"{method}; {reason}"}
    return {"rho": rho, "alpha": alpha, "terms": fit.terms, "method": method}


def _confirmed_alpha(walk: TiltedWalk, fit: _Fit) -> str:
    """The digits that the formula shares with a fit to enough terms. Raises NotFound or NoTheory if there are none."""
    roles = roles_of(walk)
    if len(roles.level) > MOST_WALLS:
        raise NotFound(f"alpha is not known where more than {MOST_WALLS} walls hold the walk back")
    digits = None
    if fit.alpha and fit.terms >= terms_needed(walk, MAX_TERMS):
        digits = shared_digits(alpha_range(walk, roles), fit.alpha)
    if digits is None or "." not in digits:  # most exponents differ by less than 1
        raise NotFound(f"alpha would take {_terms_text(walk, fit.terms)}")
    return digits


def _terms_text(walk: TiltedWalk, count: int) -> str:
    """How many terms it would take, given that `count` did not suffice."""
    needed = terms_needed(walk, MAX_TERMS)
    if not count < needed < MAX_TERMS:
        return f"more than {max(count, needed):,} terms"
    unit = 10 ** max(0, floor(log10(needed)) - 1)  # to round up to two digits
    return f"about {-(-needed // unit) * unit:,} terms"


def _count_and_fit(model: Model, exact: Callable[[int], list[Any]], terms: int, deadline: Deadline) -> _Fit:
    try:
        count = _affordable_terms(model, terms, deadline)
        counted = exact(count)[:count]  # a cache may hold more, and the digits must not depend on that
    except (InputError, MemoryError) as reason:
        raise NotFound(f"the terms for a fit could not be counted: {str(reason) or 'out of memory'}") from None
    scale = fmpz(model.denominator) ** model.every  # the fit is made for whole numbers
    rho, alpha = fit_growth([term * scale**n for n, term in enumerate(counted)], deadline)
    if rho and scale > 1:
        rho = _floats(arb(rho[0]).union(arb(rho[1])) / scale)
    return _Fit(count, rho, alpha, counted)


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
            raise NotFound(f"the budget of {deadline.seconds:g} s pays for too few terms to fit")
