"""Logarithms, arctangents and arcsines whose derivatives have simple poles at a given place.

Each vanishes at 0, has a series over Q, and is real for small t > 0 with principal branches. Most are odd parts
log((U + V y) / (U - V y)) with y^2 = d q, where q is the radicand of the kernel and d an integer. Their poles are the
roots of the norm U^2 - d q V^2. For d < 0 that is an arctangent.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from gpuwalks.algebra.polynomials import divided_modulo, primitive, split_off, valuation
from gpuwalks.closed_forms.elementary.kernels import ORIGIN, Kernel, Place, at, weighted
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.elementary.reduction import INFINITY
from gpuwalks.closed_forms.polynomial_formulas import all_roots, radical, rising, split_square, t
from gpuwalks.formula import Formula, call, expanded, total

_MAX_TORSION = 6  # the highest power of a place that is tried as a norm; a conic needs 2
_MAX_ROOTS = 12  # of a place whose logarithms are written one by one

_ONE = Kernel()
_T = fmpq_poly([0, 1])


@dataclass(frozen=True)
class Logarithm:
    """The function sqrt(square) times the formula."""

    formula: Formula
    derivative: dict[Kernel, Quotient]
    square: Any = 1


def candidates(kernel: Kernel, place: Place, numerator: fmpq_poly) -> Iterator[Logarithm]:
    """Those that may account for one entry of a remainder, the simplest first.

    >>> from gpuwalks.reports.formulas import text
    >>> [text(found.formula) for found in candidates(Kernel(), (1, 0, 1), fmpq_poly(1))][:2]
    ['log(1 + t**2)', 'atan(t)']
    """
    q = kernel.radicand()
    if q is None:
        return
    if place == INFINITY:
        yield from _at_infinity(kernel, q)
        return
    base = at(place)
    if place != ORIGIN:
        yield Logarithm(call("log", rising(base)), {_ONE: Quotient.of(base.derivative(), base)})
    for top in _numerators(numerator, base):
        yield from _with_quadratic_residues(kernel, q, top, base)
    if q == 1 and 2 < base.degree() <= _MAX_ROOTS:
        yield _over_all_roots(_without_trace(numerator, base), base)


def _without_trace(top: fmpq_poly, base: fmpq_poly) -> fmpq_poly:
    slope = base.derivative()
    return top - slope * top[slope.degree()] / slope.leading_coefficient()


def _numerators(top: fmpq_poly, base: fmpq_poly) -> Iterator[fmpq_poly]:
    """The given one, then those that are symmetric under t -> -t or t -> 1 / t, of which it may be a sum."""
    yield top
    if base.degree() > _MAX_ROOTS:
        return
    last = base.degree() - 2
    yield from (_T**k for k in range(last + 2))
    for k in range((last + 1) // 2):
        yield from (_T**k + _T ** (last - k), _T**k - _T ** (last - k))


def _with_quadratic_residues(kernel: Kernel, q: fmpq_poly, top: fmpq_poly, base: fmpq_poly) -> Iterator[Logarithm]:
    """For top / (base sqrt(q)), if the square of its residues is rational.

    They then pick one value w of y over each root of `base`, and U + V y must vanish there. Such U and V of low degree
    come from Euclid's algorithm on w and a power of `base`.
    """
    w = divided_modulo(_without_trace(top, base) if q == 1 else top, base.derivative(), base)
    square = divided_modulo(w**2, q, base)
    if square.degree() != 0:
        return
    size, d = split_square(square[0])
    w /= size
    for power in range(1, _MAX_TORSION + 1):
        modulus = base**power
        w = (w + divided_modulo(d * q, w, modulus)) / 2 % modulus  # Newton's step for the root of d q
        (u0, v0), (u, v) = (modulus, fmpq_poly(0)), (w, fmpq_poly(1))
        while u != 0:
            if split_off(u**2 - d * q * v**2, base)[1].degree() == 0:
                yield _of_norm(kernel, q, d, u, v)
                return
            (u0, v0), (u, v) = (u, v), (u0 % u, v0 - u0 // u * v)


def _at_infinity(kernel: Kernel, q: fmpq_poly) -> Iterator[Logarithm]:
    """Those with a constant norm: where q is a power of t times a binomial, or a square plus a constant."""
    odd = valuation(q)
    power, c = q.degree() - odd, q.leading_coefficient()
    if power % 2 == odd and power > 0 and q.right_shift(odd) == 1 + c * _T**power:
        yield _of_binomial(kernel, q, c, power)
    elif q.degree() % 2 == 0 and q.degree() > 0:
        u = _T ** (q.degree() // 2)
        for k in reversed(range(u.degree())):
            u += (q / c - u**2)[u.degree() + k] / 2 * _T**k
        if (q / c - u**2).degree() == 0:
            size, d = split_square(c)
            yield _of_norm(kernel, q, d, u * size * d, fmpq_poly(1))


def _of_binomial(kernel: Kernel, q: fmpq_poly, c: fmpq, power: int) -> Logarithm:
    """arcsin(x) or arsinh(x), with x^2 = |c| t^power."""
    size, d = split_square(abs(c))
    monomial = _T ** (power // 2) * size
    x = weighted(Quotient.of(monomial), [radical(_T ** (power % 2) * d)])
    formula = call("asin", x) if c < 0 else call("log", x + radical(1 + c * _T**power))
    top = _T ** ((power - 1) // 2) * size * d * power / 2
    return Logarithm(formula, {kernel: Quotient.of(top, q)}, d)


def _of_norm(kernel: Kernel, q: fmpq_poly, d: fmpz, u: fmpq_poly, v: fmpq_poly) -> Logarithm:
    if q == 1:  # a constant factor makes V(0) = 0
        u, v = u * u[0] - d * v * v[0], v * u[0] - u * v[0]
    u, v = (fmpq_poly(part) for part in primitive([u, v]))
    u, v = (part * (1 if part[valuation(part)] > 0 else -1) for part in (u, v))
    norm = u**2 - d * q * v**2
    # The derivative of artanh(V y / U) is sqrt(d q) times this.
    slope = Quotient.of(2 * q * (u * v.derivative() - u.derivative() * v) + u * v * q.derivative(), 2 * q * norm)
    if d < 0:
        formula, sign = _angle(q, -d, u, v)
        return Logarithm(formula, {kernel: slope.times(-d * sign)}, -d)
    if d == 1 and q[0] != 0:
        formula = call("log", _conjugate(u, v, q) / (u[0] + v[0]))
        return Logarithm(formula, {kernel: slope, _ONE: Quotient.of(norm.derivative(), 2 * norm)})
    ratio = _conjugate(u, v, d * q) / _conjugate(u, -v, d * q)
    if v[0] * q[0] != 0:
        u, v = u.truncate(1), v.truncate(1)
        ratio *= _conjugate(u, -v, d) / _conjugate(u, v, d)
    return Logarithm(call("log", ratio), {kernel: slope.times(2 * d)}, d)


def _conjugate(u: fmpq_poly, v: fmpq_poly, square: Any) -> Formula:
    return rising(u) + weighted(Quotient.of(v), [radical(square)])


def _angle(q: fmpq_poly, d: fmpz, u: fmpq_poly, v: fmpq_poly) -> tuple[Formula, int]:
    """The argument of U + i V sqrt(d q) less its value at 0, times the sign that comes with it."""
    norm = u**2 + d * q * v**2
    if norm.degree() == 0:  # V > 0, so the argument is pi / 2 less an arcsine
        name, sign, weight, radicand = "asin", -1, Quotient.of(u, norm), norm
    elif u[0] == 0:
        name, sign, weight, radicand = "atan", -1, Quotient.of(u, d * q * v), d * q
    else:
        name, sign, weight, radicand = "atan", 1, Quotient.of(v, u), d * q

    def angle(weight: Quotient, radicand: fmpq_poly) -> Formula:
        size = split_square(radicand[valuation(radicand)])[0]
        return call(name, weighted(weight.times(size), [radical(radicand / size**2)]))

    if weight.top[0] * radicand[0] == 0:
        return angle(weight, radicand), sign
    return angle(weight, radicand) - angle(Quotient.of(weight.top[0], weight.bottom[0]), radicand.truncate(1)), sign


def _over_all_roots(top: fmpq_poly, base: fmpq_poly) -> Logarithm:
    """The sum of residue(z) log(1 - t / z)."""
    residue = divided_modulo(top, base.derivative(), base)
    formula = total(expanded(residue, z, rising=True) * call("log", 1 - t / z) for z in all_roots(base))
    return Logarithm(formula, {_ONE: Quotient.of(top, base)})
