"""a(n) ~ kappa rho^n n^alpha log(n)^beta, by singularity analysis of the solution itself."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import lcm, log, log2
from typing import Any

import numpy as np
from flint import acb, acb_series, arb, ctx, fmpq, fmpq_mat, fmpz_poly

from gpuwalks.algebra.local import is_apparent
from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.solution import Solution
from gpuwalks.analysis.budget import Deadline, NotFound
from gpuwalks.analysis.connection import Continuation, Expansion, Root
from gpuwalks.analysis.constants import BITS, algebraic_number, correct_digits, identify
from gpuwalks.analysis.expansions import accuracy_bits

_FAR_TERMS = 2400
_MAX_FAR_TERMS = 40_000
_MAX_PERIOD = 1000
_MAX_BITS = 1200
_GROWTH_ERROR = 0.003  # of the rough growth rate, with a wide margin
_VISIBLE_BITS = 200
_CHECKED_DIGITS = 5

Contribution = tuple[acb, Expansion]  # a singular point, and the part of the solution that is singular there


def asymptotics(solution: Solution, deadline: Deadline) -> dict[str, Any]:
    """Raises NotFound, with the reason, where the form does not apply."""
    operator = solution.differential
    if operator.order == 0 or solution.recurrence.order == 0:
        raise NotFound("the sequence is finite")
    if operator.bits > _MAX_BITS:
        raise NotFound(f"the equation has coefficients of over {_MAX_BITS:,} bits")
    points = operator.singular_points()[:-1]
    if any(point.factor == X and not point.regular for point in points):
        raise NotFound("0 is an irregular singular point, as with factorial growth, so the form does not apply")
    with ctx.workprec(2 * BITS):
        points = [point for point in points if point.factor != X]
        true = [point for point in points if not is_apparent(operator.polynomials, point)]
        with ctx.workprec(2 * BITS + 2 * operator.bits):  # enough to tell moduli apart
            roots = [Root(point, value) for point in points for value, _ in point.factor.complex_roots()]
        continuation = Continuation(solution, [root for root in roots if root.point in true], roots, deadline)
        for circle in _circles(continuation):
            if contributions := _singular_parts(continuation, circle):
                return _describe(continuation, circle, contributions)
    raise NotFound("the series has no singularity: its terms fall faster than any exponential")


def _circles(continuation: Continuation) -> Iterator[list[Root]]:
    """The singular points that the solution may use, grouped by modulus, the nearest first."""
    roots = sorted(continuation.true_roots, key=lambda root: abs(root.rough).mid())
    terms = continuation.terms(_FAR_TERMS + len(continuation.solution.initial))
    if not any(terms[len(terms) // 2 :]):
        raise NotFound("the sequence is finite")
    log_radius = -_log_growth(terms)
    # A nearer singular point is passed over if far terms, which the result is checked against, would show it even
    # with a tiny constant. Any other is visited.
    while roots and (gap := log_radius - float(abs(roots[0].rough).log())) > _GROWTH_ERROR:
        if (needed := log(2) * (_VISIBLE_BITS + _extra_bits(continuation)) / gap) > _MAX_FAR_TERMS / 2:
            break
        continuation.terms(int(needed))
        roots.pop(0)
    while roots:
        circle = [root for root in roots if abs(root.rough).overlaps(abs(roots[0].rough))]
        yield circle
        roots = [root for root in roots if root not in circle]


def _extra_bits(continuation: Continuation) -> int:
    """Huge coefficients in an equation can hide constants that are as tiny."""
    bits = continuation.solution.differential.bits
    return 2 * bits if bits > 400 else 0


def _log_growth(terms: Sequence[Any]) -> float:
    """Roughly log(rho), from the largest terms of three windows."""
    count, slope = len(terms), 0.0
    windows = [range(count * k // 8, count * (k + 1) // 8) for k in (2, 4, 7)]
    sizes = {n: float(abs(arb(terms[n])).log()) for window in windows for n in window if terms[n] != 0}
    for _ in range(3):
        peaks = [max((n for n in w if n in sizes), key=lambda n: sizes[n] - slope * n, default=0) for w in windows]
        if not all(peaks):
            raise NotFound("the terms are too sparse to judge their growth")
        slope = np.linalg.solve([[n, log(n), 1] for n in peaks], [sizes[n] for n in peaks])[0]
    return float(slope)


def _singular_parts(continuation: Continuation, circle: Sequence[Root]) -> list[Contribution]:
    """Coefficients whose balls contain zero, at more than BITS bits, are taken to be zero."""
    found = []
    for root in circle:
        if not root.point.rational:
            kind = "has exponents that are not rational" if root.point.regular else "is irregular"
            raise NotFound(f"the nearest singular point {kind}, so the form does not apply")
        if root.rough.imag < 0:
            continue
        wanted = BITS + _extra_bits(continuation)
        bits = wanted + 30 + 7 * continuation.solution.differential.order
        while True:
            expansion = continuation.expansion(root, bits)
            leading = [c for (exponent, _), c in expansion.items() if exponent <= root.point.exponents[-1]]
            singular = {(e, k): c for (e, k), c in expansion.items() if (k or e < 0 or e % 1) and not c.contains(0)}
            dominant = [c for key, c in singular.items() if _growth(*key) == max(_growth(*other) for other in singular)]
            reached = min(accuracy_bits(leading), accuracy_bits(dominant or leading))
            if reached >= wanted:
                break
            bits += int(wanted - reached) + 60
        if singular:
            found.append((root.value(), singular))
            if root.rough.imag > 0:
                found.append((root.value().conjugate(), {key: c.conjugate() for key, c in singular.items()}))
    return found


def _growth(exponent: Rational, logs: int) -> tuple[Rational, int]:
    """alpha and beta of the coefficients of (1 - t)^exponent log(1 - t)^logs."""
    return -exponent - 1, logs - (exponent >= 0 and exponent % 1 == 0)


def _leading_factor(exponent: Rational, logs: int) -> arb:
    """Their kappa, over logs!. At a natural exponent 1/Gamma vanishes, and its derivative takes one logarithm."""
    beta = _growth(exponent, logs)[1]
    gamma = arb(to_flint(-exponent)).rgamma() if beta == logs else -((-1) ** int(exponent)) * arb.fac_ui(int(exponent))
    return gamma * (-1) ** beta / arb.fac_ui(beta)


def _describe(
    continuation: Continuation, circle: Sequence[Root], contributions: Sequence[Contribution]
) -> dict[str, Any]:
    alpha, beta = max(_growth(*key) for _, part in contributions for key in part)
    dominant = [
        (root, c * _leading_factor(*key))
        for root, part in contributions
        for key, c in part.items()
        if _growth(*key) == (alpha, beta)
    ]
    turns = [_turn(root) for root, _ in dominant]
    period = lcm(*(turn.denominator for turn in turns))
    if period > _MAX_PERIOD:
        raise NotFound(f"the terms oscillate with a period over {_MAX_PERIOD}")
    kappas: list[arb] = [
        sum(weight * acb(to_flint(-2 * n * turn)).exp_pi_i() for (_, weight), turn in zip(dominant, turns)).real
        for n in range(period)
    ]
    check = _check_far_terms(continuation, contributions, period)
    root = dominant[0][0]
    factor = next(other.point.factor for other in circle if other.rough.overlaps(root))
    denominators = {
        exponent.denominator
        for point in continuation.solution.differential.singular_points()
        for exponent in point.exponents
    }
    rho = algebraic_number(_modulus_polynomial(factor, turns[0].denominator), 1 / abs(root))
    return {
        "rho": str(rho.formula),
        "alpha": str(alpha),
        "beta": beta,
        "kappa": ["0" if kappa.contains(0) else correct_digits(kappa) for kappa in kappas],
        "kappa_exact": ["0" if kappa.contains(0) else identify(kappa, alpha, rho, denominators) for kappa in kappas],
        "rho_decimal": correct_digits(1 / abs(root)),
        "method": "numerical continuation in ball arithmetic",
        "check": check,
    }


def _turn(root: acb) -> Fraction:
    """The argument as a share of a full turn."""
    if root.imag.is_zero():
        return Fraction(0) if root.real > 0 else Fraction(1, 2)
    share = root.arg() / (2 * arb.pi())
    turn = Fraction(float(share)).limit_denominator(_MAX_PERIOD)
    if not share.overlaps(arb(to_flint(turn))):
        raise NotFound("the terms oscillate with no period, so the form does not apply")
    return turn


def _modulus_polynomial(factor: fmpz_poly, order: int) -> fmpz_poly:
    """One that vanishes at 1/|root|, for a root whose power `order` is positive."""
    size, inverse = factor.degree(), factor.coeffs()[::-1]
    companion = fmpq_mat(
        [
            [fmpq(-inverse[i], inverse[-1]) if j == size - 1 else int(i == j + 1) for j in range(size)]
            for i in range(size)
        ]
    )
    return (companion**order).charpoly().numer().inflate(order)


def _predicted(contributions: Sequence[Contribution], n: int) -> tuple[acb, arb]:
    """The coefficient of t^n in the singular expansions, and the size of the parts that it is made of."""
    total, size = acb(0), arb(0)
    for root, part in contributions:
        value = acb(0)
        for (exponent, logs), c in part.items():
            minus = acb_series([to_flint(-exponent), -1], prec=logs + 1)
            value += c * ((minus + n).gamma() * minus.rgamma())[logs]
        value *= root**-n / arb.fac_ui(n)
        total, size = total + value, size + abs(value)
    return total, size


def _check_far_terms(continuation: Continuation, contributions: Sequence[Contribution], period: int) -> dict[str, int]:
    offset, count = continuation.solution.offset, len(continuation.known_terms)
    most = max(count, _MAX_FAR_TERMS)
    while count <= most:
        terms, digits = continuation.terms(count), BITS / log2(10)
        for index in range(count - min(period + 1, 13), count):
            value, size = _predicted(contributions, offset + index)
            digits = min(digits, -float(((value - terms[index]).abs_upper() / size + arb(2) ** -BITS).log_base(10)))
        if digits >= _CHECKED_DIGITS:
            return {"n": offset + count - 1, "digits": int(digits)}
        count *= 2
    raise NotFound("the singular expansion does not agree with far terms of the recurrence, so no number is given")
