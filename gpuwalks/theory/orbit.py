"""The group of a projection, decided exactly. It acts on the axes with a wall; the others are parameters.

A point modulo a prime proves inequalities: that a rotation has no small order, or that an orbit sum is not zero.
Equalities are checked on rational functions.
"""

import random
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from math import prod
from typing import TypeVar

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from gpuwalks.models.space import Point
from gpuwalks.theory.projection import Projection

MOST_ROTATION = 6  # the curves 1 = tS form a rational elliptic surface, which has no torsion of higher order
_MOST_ELEMENTS = 400  # with three walls, a finite group is one of reflections in space, and has at most 120
_MOST_DEGREE = 100  # of the monomial whose orbit sum is expanded
_LONGEST_PARAMETER_STEP = 20  # the gcds of longer ones could take long

Quotient = tuple[fmpz_mpoly, fmpz_mpoly]  # in lowest terms, and the denominator leads with a positive coefficient
_Image = TypeVar("_Image")


@dataclass(frozen=True)
class Element:
    images: tuple[Quotient, ...]  # of the variables of the walls
    sign: int


def reflect(steps: Mapping[Point, int], point: Point, axis: int, prime: int) -> Point:
    """Replaces x by A/(B x), where A/x and B x are the steps down and up. Raises ValueError if B is zero there."""
    sums = {-1: 0, 1: 0}
    for step, term in steps.items():
        if step[axis]:
            for k, x in enumerate(point):
                if k != axis and step[k] != -1:  # both sums are multiplied by x, which spares most inversions
                    term *= pow(x, step[k] + 1, prime)
            sums[step[axis]] += term
    image = sums[-1] * pow(sums[1] * point[axis], -1, prime) % prime
    return (*point[:axis], image, *point[axis + 1 :])


def some_point(walk: Projection) -> Point:
    generator = random.Random(0)
    return tuple(generator.randrange(2, walk.prime) for _ in range(walk.axes))


def has_long_rotation(walk: Projection, most: int = MOST_ROTATION) -> bool:
    """True proves that the product of two generators has an order above `most`. Above 6, the group is infinite."""
    steps, start = walk.steps, some_point(walk)
    for first, second in combinations(range(walk.walls), 2):
        point = start
        for _ in range(most):
            point = reflect(steps, reflect(steps, point, first, walk.prime), second, walk.prime)
            if point == start:
                break
        else:
            return True
    return False


def finite_group(walk: Projection) -> list[Element] | None:
    """All elements, the identity first. None unless the group is proved finite.

    >>> tandem = Projection({(1, 0): 1, (-1, 1): 1, (0, -1): 1}, start=(0, 0))
    >>> group = finite_group(tandem)
    >>> len(group), group[1], orbit_sum_is_zero(tandem, group)
    (6, Element(images=((x1, x0), (x1, 1)), sign=-1), False)
    """
    if not walk.has_group or has_long_rotation(walk):
        return None
    if any(abs(move) > _LONGEST_PARAMETER_STEP for step in walk.steps for move in step):
        return None
    if not (points := orbit_modulo_prime(walk)):
        return None
    ring = fmpz_mpoly_ctx.get(("x", walk.axes))
    identity = tuple((x, ring.constant(1)) for x in ring.gens()[: walk.walls])
    elements = _orbit(identity, partial(_reflected, walk), walk.walls, len(points), key=str)
    return [Element(*element) for element in elements] or None


def orbit_modulo_prime(walk: Projection, most: int = _MOST_ELEMENTS) -> list[tuple[Point, int]]:
    return _orbit(some_point(walk), partial(reflect, walk.steps, prime=walk.prime), walk.walls, most, key=tuple)


def orbit_sum_modulo_prime(walk: Projection, points: list[tuple[Point, int]]) -> int:
    """Of x^(a+1) y^(b+1) ..., for the start (a, b, ...)."""
    terms = (sign * prod(pow(x, a + 1, walk.prime) for x, a in zip(point, walk.start)) for point, sign in points)
    return sum(terms) % walk.prime


def _orbit(
    start: _Image, reflected: Callable[[_Image, int], _Image], axes: int, most: int, key: Callable[[_Image], Hashable]
) -> list[tuple[_Image, int]]:
    """Each image of `start`, with -1 to the fewest reflections that lead to it. Empty if there are over `most`."""
    found, seen = [(start, 1)], {key(start)}
    for element, sign in found:
        if len(found) > most:
            return []
        for axis in range(axes):
            if (name := key(image := reflected(element, axis))) not in seen:
                seen.add(name)
                found.append((image, -sign))
    return found


def _reflected(walk: Projection, images: tuple[Quotient, ...], axis: int) -> tuple[Quotient, ...]:
    """`reflect` on rational functions. Both sums are multiplied by all that could be in a denominator."""
    top, bottom = images[axis]
    ring = top.context()
    powers = [{-1: low * low, 0: high * low, 1: high * high} for high, low in images]
    lowest = [min(moves) for moves in zip(*walk.steps)]
    sums = {-1: ring.constant(0), 1: ring.constant(0)}
    for step, weight in walk.steps.items():
        if step[axis]:
            exponents = [0 if k < walk.walls else move - lowest[k] for k, move in enumerate(step)]
            others = (powers[k][step[k]] for k in range(walk.walls) if k != axis)
            sums[step[axis]] += prod(others, start=ring.term(weight, exponents))
    return (*images[:axis], _in_lowest_terms(sums[-1] * bottom, sums[1] * top), *images[axis + 1 :])


def _in_lowest_terms(top: fmpz_mpoly, bottom: fmpz_mpoly) -> Quotient:
    common = top.gcd(bottom)  # all our denominators have positive values, but a factor may lead with either sign
    if (bottom / common).leading_coefficient() < 0:
        common = -common
    return top / common, bottom / common


def orbit_sum_is_zero(walk: Projection, group: list[Element]) -> bool | None:
    """None if it seems so, but is too large to expand."""
    exponents, points = [height + 1 for height in walk.start], orbit_modulo_prime(walk)
    if len(points) == len(group) and orbit_sum_modulo_prime(walk, points):
        return False
    if sum(exponents) > _MOST_DEGREE:
        return None
    ring = group[0].images[0][0].context()
    top, bottom = ring.constant(0), ring.constant(1)
    for element in group:
        high, low = (prod(part**e for part, e in zip(parts, exponents)) for parts in zip(*element.images))
        top, bottom = _in_lowest_terms(top * low + element.sign * high * bottom, bottom * low)
    return bool(top.is_zero())
