"""The minimal polynomial of a rational function's value at a critical point, by resultants.

After each resultant, the factors that are seen not to vanish at the point are dropped, which keeps the degrees low.
"""

from collections.abc import Iterable
from itertools import pairwise
from math import factorial, prod
from typing import NamedTuple

from flint import arb, ctx, fmpq_mpoly_ctx, fmpz_mpoly, fmpz_poly

from gpuwalks.theory.exact.point import CriticalPoint, length_bits
from gpuwalks.theory.forms import Check

_BITS = 400
_MOST_DEGREE = 700  # of a polynomial in one variable
_MOST_WORK = 4 * 10**6  # of a resultant: its terms times the square of its matrix's size. That is some seconds.
_MOST_FACTORED = 10**7  # its terms times their bits; factoring cannot be interrupted, and then takes about a second
_MOST_AT_ONCE = 2 * 10**7  # its work times its bits, up to which FLINT takes a tenth of a second

_Equation = list[fmpz_mpoly]  # irreducible polynomials, of which at least one vanishes at the point


def minimal_polynomial(point: CriticalPoint, top: fmpz_mpoly, bottom: fmpz_mpoly) -> fmpz_poly | None:
    """That of top/bottom. None if it would take too long, or if the resultants lose the point.

    >>> import numpy as np
    >>> from gpuwalks.theory.forms import Form
    >>> point = CriticalPoint([1, 2], [Form((1, -1), start=0)], np.array([0.35, -0.35]), lambda: None)
    >>> minimal_polynomial(point, point.moment(), point.scale)      # the least value of x + 2/x
    x^2 + (-8)
    """
    definition = point.ring.gens()[-1] * bottom - top
    if max(max(polynomial.degrees()) for polynomial in (definition, *point.equations)) > _MOST_DEGREE:
        return None
    with ctx.workprec(_BITS):
        value = point.value(top, _BITS) / point.value(bottom, _BITS)
    equations = [_vanishing(point, [equation], value) for equation in (*point.equations, definition)]
    variables = list(range(len(point.variables)))
    while variables:
        # The last equation is no pivot, so that the unknown stays out of the others.
        choices = [(_degree(e, k), k, i) for k in variables for i, e in enumerate(equations[:-1]) if _degree(e, k)]
        if not choices:
            break
        _, variable, index = min(choices)
        variables.remove(variable)
        pivot = equations.pop(index)
        for i, equation in enumerate(equations):
            if not (resultants := _resultants(point, pivot, equation, variable)):
                return None
            equations[i] = _vanishing(point, resultants, value)
    if len(equations[-1]) != 1 or any(equations[-1][0].degrees()[:-1]):
        return None
    return in_last_variable(equations[-1][0])


def in_last_variable(polynomial: fmpz_mpoly) -> fmpz_poly:
    """The others must not occur in it."""
    terms = {powers[-1]: coefficient for powers, coefficient in polynomial.terms()}
    return fmpz_poly([terms.get(k, 0) for k in range(max(terms) + 1)])


def _degree(equation: _Equation, variable: int) -> int:
    return int(max(factor.degrees()[variable] for factor in equation))


def _resultants(point: CriticalPoint, pivot: _Equation, equation: _Equation, variable: int) -> list[fmpz_mpoly]:
    """Polynomials without the variable, of which one vanishes; or none."""
    found = []
    for second in equation:
        if not second.degrees()[variable]:
            found.append(second)
            continue
        for first in pivot:
            point.check()
            if first == second or _is_too_large(first, second, variable):
                return []
            found.append(_resultant(first, second, variable, point.check) if first.degrees()[variable] else first)
    return found


class _Size(NamedTuple):
    """Bounds for a resultant."""

    degrees: list[int]
    bits: int
    work: int


def _size(first: fmpz_mpoly, second: fmpz_mpoly, variable: int) -> _Size:
    m, n = first.degrees()[variable], second.degrees()[variable]
    degrees = [int(a * n + b * m) * (k != variable) for k, (a, b) in enumerate(zip(first.degrees(), second.degrees()))]
    bits = n * length_bits(first) + m * length_bits(second)
    return _Size(degrees, int(bits), prod(d + 1 for d in degrees) * int(m + n) ** 2)


def _is_too_large(first: fmpz_mpoly, second: fmpz_mpoly, variable: int) -> bool:
    degrees, bits, work = _size(first, second, variable)
    return max(degrees) > _MOST_DEGREE or work > _MOST_WORK or prod(d + 1 for d in degrees) * bits > _MOST_FACTORED


def _resultant(first: fmpz_mpoly, second: fmpz_mpoly, variable: int, check: Check) -> fmpz_mpoly:
    """A large one is interpolated from its values, which is quicker than FLINT's way and can be interrupted."""
    check()
    degrees, bits, work = _size(first, second, variable)
    if work * bits <= _MOST_AT_ONCE or not any(degrees):
        return first.resultant(second, variable)
    other, last = degrees.index(max(degrees)), -max(degrees) // 2
    values: list[fmpz_mpoly] = []
    while len(values) <= max(degrees):  # at places in a row, where no leading coefficient vanishes
        last += 1
        one, two = first.subs({other: last}), second.subs({other: last})
        if all(a.degrees()[variable] == b.degrees()[variable] for a, b in ((one, first), (two, second))):
            values.append(_resultant(one, two, variable, check))
        else:
            values = []
    differences: list[fmpz_mpoly] = []  # Newton's, from the last place backwards
    while values:
        check()
        differences.append(values[-1] / factorial(len(differences)))
        values = [after - before for before, after in pairwise(values)]
    total, unknown = 0 * first, first.context().gen(other)
    for k, difference in reversed(list(enumerate(differences))):
        total = total * (unknown - (last - k)) + difference
    return total


def _vanishing(point: CriticalPoint, polynomials: Iterable[fmpz_mpoly], value: arb) -> _Equation:
    factors = {str(factor): factor for polynomial in polynomials for factor in irreducible_factors(polynomial)}
    if len(factors) == 1:
        return list(factors.values())
    return [factor for factor in factors.values() if point.value(factor, _BITS, value).contains(0)]


def irreducible_factors(polynomial: fmpz_mpoly) -> list[fmpz_mpoly]:
    """By way of the rationals: over the integers, python-flint 0.9 overflows as it sorts factors with long numbers."""
    ring = polynomial.context()
    _, factors = fmpq_mpoly_ctx.get(ring.names()).from_dict(polynomial.to_dict()).factor()
    return [ring.from_dict({powers: c.p for powers, c in factor.terms()}) for factor, _ in factors]  # they are integral
