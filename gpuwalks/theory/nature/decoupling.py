"""Whether x^a y^b = f(x) + g(y) on the curves tS = 1, for a quadrant model of genus 1 with an infinite group.

Two points of a curve with the same y have f(x') - f(x) = x'^a y^b - x^a y^b. So along one orbit, the values of f are
known up to a constant, and f is a rational interpolant. If there is none modulo a prime, there is none at all.

Its degree is at most 9 (a + b). The poles of x and y are base points of the pencil of curves, which become disjoint
sections of a rational elliptic surface. The difference of two has a height of at most 2, and the rotation one of at
least 1/30 (Oguiso and Shioda). So two poles in one orbit are at most 7 rotations apart, as 8^2/30 > 2. The poles of f
lie between them or next to them, at 9 points at most, and the orders of the worst in each orbit add up to at most
2 (a + b). That bounds the degree on the curve, where x itself has the degree 2.
"""

import random
from collections.abc import Sequence
from math import isqrt, lcm

from flint import fmpq, fmpz_mod_poly, fmpz_mod_poly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

from gpuwalks.models.space import Point
from gpuwalks.theory.orbit import reflect
from gpuwalks.theory.projection import Projection

_ORBIT_POINTS = 9
_MOST_EXPONENTS = 120  # a + b, up to which the search takes under a second
_MOST_LIFTED_DEGREE = 40  # of f in x and in t
_LIFTING_PRIMES = (2**521 - 1, 2**2203 - 1)  # each must be over twice the square of f's coefficients

_Interpolant = tuple[fmpz_mod_poly, fmpz_mod_poly]  # the denominator is monic


def is_decoupled(walk: Projection) -> bool | None:
    """Both answers are proved. None if the start is too far, or if f was seen modulo a prime but not found.

    >>> steps = {(-1, 0): 1, (0, -1): 1, (1, 1): 1, (0, 1): 1}
    >>> is_decoupled(Projection(steps, start=(0, 0))), is_decoupled(Projection(steps, start=(1, 0)))
    (True, False)
    """
    exponents = sum(walk.start) + 2
    if exponents > _MOST_EXPONENTS:
        return None
    generator = random.Random(0)
    _, found = _on_one_curve(walk, _ORBIT_POINTS * exponents, fmpz_mod_poly_ctx(walk.prime), generator)
    if found is None:
        return False
    degree = max(part.degree() for part in found)
    if degree > _MOST_LIFTED_DEGREE:
        return None
    for prime in (walk.prime, *_LIFTING_PRIMES):
        candidate = _lifted(walk, degree, fmpz_mod_poly_ctx(prime), generator)
        if candidate and _decouples(walk, *candidate):
            return True
    return None


def _on_one_curve(
    walk: Projection, degree: int, ring: fmpz_mod_poly_ctx, generator: random.Random
) -> tuple[int, _Interpolant | None]:
    """A random value of t, and f for it."""
    prime, steps, (a, b) = int(ring.modulus()), dict(walk.steps), (height + 1 for height in walk.start)
    point: Point = (generator.randrange(2, prime), generator.randrange(2, prime))
    total = sum(weight * pow(point[0], i, prime) * pow(point[1], j, prime) for (i, j), weight in steps.items())
    places, values = [point[0]], [0]
    for _ in range(2 * degree + 1):
        x, y = reflect(steps, point, 0, prime)
        values.append((values[-1] + (pow(x, a, prime) - pow(point[0], a, prime)) * pow(y, b, prime)) % prime)
        places.append(x)
        point = reflect(steps, (x, y), 1, prime)
    found = _interpolant(places, values, degree, ring)
    if found:  # the constant is fixed by a rule that is the same for all t
        top, bottom = found
        found = top - top[bottom.degree()] * bottom, bottom
    return pow(total, -1, prime), found


def _interpolant(
    places: Sequence[int], values: Sequence[int], degree: int, ring: fmpz_mod_poly_ctx
) -> _Interpolant | None:
    """N and D of at most that degree with N = D value at 2 degree + 2 different places, by Euclid's algorithm."""
    polynomial, vanishing = ring(0), ring(1)
    for place, value in zip(places, values):
        polynomial += vanishing * ((value - polynomial(place)) / vanishing(place))
        vanishing *= ring([-place, 1])
    before, (top, bottom) = (vanishing, ring(0)), (polynomial, ring(1))
    while top.degree() > degree:
        quotient, rest = divmod(before[0], top)
        before, (top, bottom) = (top, bottom), (rest, before[1] - quotient * bottom)
    if bottom.degree() > degree:
        return None
    return top / bottom.leading_coefficient(), bottom.monic()


def _lifted(
    walk: Projection, degree: int, ring: fmpz_mod_poly_ctx, generator: random.Random
) -> tuple[fmpz_mpoly, fmpz_mpoly] | None:
    """A candidate for the numerator and denominator of f, as polynomials in x and t over the integers."""
    times: list[int] = []
    rows = []  # the coefficients of both, for each t
    in_t = 2
    while in_t <= _MOST_LIFTED_DEGREE:
        while len(times) < 2 * in_t + 2:
            time, found = _on_one_curve(walk, degree, ring, generator)
            if found is None:
                return None
            times.append(time)
            rows.append([int(part[k]) for part in found for k in range(degree + 1)])
        fractions = [_interpolant(times, column, in_t, ring) for column in zip(*rows)]
        if all(fractions):
            return _over_the_integers([fraction for fraction in fractions if fraction], ring)
        in_t += in_t // 2
    return None


def _over_the_integers(coefficients: Sequence[_Interpolant], ring: fmpz_mod_poly_ctx) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    common = ring(1)
    for _, bottom in coefficients:
        common *= bottom // bottom.gcd(common)
    prime = int(ring.modulus())
    table = [[_fraction(int(c), prime) for c in (top * (common // low)).coeffs()] for top, low in coefficients]
    scale = lcm(*(int(value.q) for row in table for value in row))
    plane, half = fmpz_mpoly_ctx.get(("x", 2)), len(table) // 2
    top, bottom = (
        plane.from_dict({(i, j): (value * scale).p for i, row in enumerate(rows) for j, value in enumerate(row)})
        for rows in (table[:half], table[half:])
    )
    return top, bottom


def _fraction(residue: int, prime: int) -> fmpq:
    """The one with a small numerator and denominator, if there is one."""
    before, (top, bottom), limit = (prime, 0), (residue, 1), isqrt(prime // 2)
    while top > limit:
        quotient = before[0] // top
        before, (top, bottom) = (top, bottom), (before[0] - quotient * top, before[1] - quotient * bottom)
    return fmpq(top, bottom)


def _decouples(walk: Projection, top: fmpz_mpoly, bottom: fmpz_mpoly) -> bool:
    """Whether x^a y^b - f(x, t) is a function of y and t on the curve: exactly, by division by the kernel.

    Modulo the kernel, which is quadratic in x, its numerator and denominator are linear in x, and must be in ratio.
    """
    space = fmpz_mpoly_ctx.get(("x", 3))
    x, y, t = space.gens()
    top, bottom = top.compose(x, t, ctx=space), bottom.compose(x, t, ctx=space)
    top = x ** (walk.start[0] + 1) * y ** (walk.start[1] + 1) * bottom - top
    kernel = x * y - t * space.from_dict({(i + 1, j + 1, 0): weight for (i, j), weight in walk.steps.items()})
    (top_0, top_1), (bottom_0, bottom_1) = _remainder(top, kernel), _remainder(bottom, kernel)
    return not bottom.is_zero() and bool(top_0 * bottom_1 == top_1 * bottom_0)


def _remainder(polynomial: fmpz_mpoly, kernel: fmpz_mpoly) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    """The coefficients of 1 and x modulo the kernel, times a function of y and t."""
    low, middle, high = _by_power_of_x(kernel)
    constant, linear, scale = 0 * low, 0 * low, low**0
    for coefficient in reversed(_by_power_of_x(polynomial)):  # Horner's rule
        scale *= high
        constant, linear = scale * coefficient - linear * low, high * constant - linear * middle
    return constant, linear


def _by_power_of_x(polynomial: fmpz_mpoly) -> list[fmpz_mpoly]:
    rows: list[dict[Point, int]] = [{} for _ in range(polynomial.degrees()[0] + 1)]
    for (power, *rest), coefficient in polynomial.terms():
        rows[power][(0, *rest)] = coefficient
    return [polynomial.context().from_dict(row) for row in rows]
