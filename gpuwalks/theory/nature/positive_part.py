"""Whether the full series is the positive part of a rational function, which makes it D-finite.

With small steps and a finite group, the signed sum of the functional equation over the group has no unknown sections:

    the sum of sign(g) g(xy... Q) = (the orbit sum) / (1 - tS).

Expand each coefficient of t^n in one field of iterated Laurent series. If no g but the identity sends a monomial with
positive exponents to a series that has such a monomial, the positive part of the left side is xy... Q.
"""

from collections.abc import Sequence
from itertools import permutations, product
from operator import sub

from flint import fmpz_mpoly

from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.space import Point
from gpuwalks.theory.orbit import Element

_MOST_WALLS = 4  # there are walls! 2^walls fields to try

_Supports = list[tuple[list[Point], list[Point]]]  # the exponents of the numerator and denominator of each image


def is_positive_part(group: Sequence[Element]) -> bool:
    """True is a proof. A field is an order of the variables, each large or small.

    >>> from gpuwalks.theory.orbit import Projection, finite_group
    >>> tandem, kreweras = {(1, 0): 1, (-1, 1): 1, (0, -1): 1}, {(-1, 0): 1, (0, -1): 1, (1, 1): 1}
    >>> [is_positive_part(finite_group(Projection(steps, (0, 0)))) for steps in (tandem, kreweras)]
    [True, False]
    """
    walls = len(group[0].images)
    if walls > _MOST_WALLS:
        return False
    others = [[(_exponents(top, walls), _exponents(low, walls)) for top, low in g.images] for g in group[1:]]
    for signs, order in product(product((1, -1), repeat=walls), permutations(range(walls))):
        failing = next((supports for supports in others if not _stays_outside(supports, order, signs)), None)
        if failing is None:
            return True
        others.remove(failing)
        others.insert(0, failing)  # it is likely to fail in the next field too
    return False


def _exponents(polynomial: fmpz_mpoly, walls: int) -> list[Point]:
    return list({tuple(map(int, monomial[:walls])) for monomial in polynomial.monoms()})


def _stays_outside(supports: _Supports, order: Sequence[int], signs: Sequence[int]) -> bool:
    """Whether some weights >= 0 of the variables, not all 0, give no term in the series of an image a degree above 0.

    The exponents in the series of N/D are sums of those of N/m and of D/m, where m is the term that leads D.
    """
    generators = set()
    for top, bottom in supports:
        leading = max(bottom, key=lambda exponents: [signs[k] * exponents[k] for k in order])
        generators |= {tuple(map(sub, exponents, leading)) for exponents in (*top, *bottom)}
    if any(max(column) <= 0 for column in zip(*generators)):
        return True
    return solve_inequalities([*generators, [-1] * len(order)], [*[0] * len(generators), -1]) is not None
