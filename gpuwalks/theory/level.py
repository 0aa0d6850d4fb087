"""Which forms are level at the minimum of the step polynomial, and which are tilted, decided exactly.

The drift along a form is the mean of its moves under the tilted weights. Floating point can only call a form flat, with
a drift that may be zero. It is level if the drift is zero.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpz_poly

from gpuwalks.models.space import rank
from gpuwalks.theory.forms import Form, Forms, NoTheory, extreme, independent, two_sided

_MOST_DEGREE = 2000  # of the polynomials whose common divisor is taken; up to here that takes milliseconds

# A step's moves along the bounded walls, and along the active forms. Steps of one kind are tilted alike.
_Kind = tuple[tuple[int, ...], tuple[int, ...]]


@dataclass(frozen=True)
class Roles:
    """alpha = -(p(level) + p(tilted) + len(confined)) / 2, where p is the degree of the walls' harmonic function.

    One wall has p = 1. So steps of 1 and -1 on x >= 0 have alpha = -1/2, from one level wall. If they must end at 0,
    that wall counts as tilted too and confines one direction, which gives the -3/2 of the Catalan numbers.
    """

    level: list[Form]  # the walls that the tilted walk has no drift from
    tilted: list[Form]  # those of them that it ends near
    confined: list[Form]  # a basis of the directions in which it ends within a bounded range


def roles(forms: Forms, active: Sequence[Form], flat: Sequence[Form]) -> Roles:
    """The roles at a minimum that tilts by the `active` forms, where the drift may be zero only along the `flat`.

    The walk is confined along the least face of the cone that holds the tilt, and has no drift there. Along any
    other form a tiny drift changes alpha, so NoTheory is raised unless an exact test shows that there is none.
    """
    face = _face(forms, active)
    if any(form not in face for form in flat) and not all(_has_no_drift(form, forms, active) for form in flat):
        raise NoTheory("alpha depends on a drift that is too small to tell from zero")
    return roles_among(forms, active, flat)


def roles_among(forms: Forms, active: Sequence[Form], driftless: Sequence[Form]) -> Roles:
    """Where it is known exactly along which forms there is no drift."""
    face = _face(forms, active)
    level = extreme([wall for wall in forms.walls if wall in driftless], forms.bounded)
    if len(independent(level, forms.bounded)) < len(level):
        raise NoTheory("alpha is not known for a cone with more walls than dimensions")
    tilted = [wall for wall in level if wall in face]
    return Roles(level, tilted, confined=independent(face, forms.bounded))


def _face(forms: Forms, active: Sequence[Form]) -> list[Form]:
    return two_sided([*forms.cone, *(-form for form in active)])


def _has_no_drift(form: Form, forms: Forms, active: Sequence[Form]) -> bool:
    """True is a proof. False says only that none of three sufficient tests applies."""
    if len(active) == 1 and not forms.bounded and max(active[0].moves) - min(active[0].moves) <= _MOST_DEGREE:
        return _vanish_together(form, active[0], forms.weights)
    kinds = [
        (tuple(wall.moves[k] for wall in forms.bounded), tuple(other.moves[k] for other in active))
        for k in range(len(forms.weights))
    ]
    if _moves_like(form, [*forms.bounded, *active], kinds, forms.weights):
        return True
    return _is_mirrored(form, kinds, forms.weights)


def _moves_like(form: Form, still: Sequence[Form], kinds: Sequence[_Kind], weights: Sequence[int]) -> bool:
    """Whether, kind by kind, the form moves on average like one combination of the `still`, which have no drift."""

    def totals(along: Form) -> list[int]:
        sums = dict.fromkeys(kinds, 0)
        for kind, weight, move in zip(kinds, weights, along.moves):
            sums[kind] += weight * move
        return list(sums.values())

    rows = [totals(other) for other in still]
    return rank([*rows, totals(form)]) == rank(rows)


def _is_mirrored(form: Form, kinds: Sequence[_Kind], weights: Sequence[int]) -> bool:
    """Whether the opposite tilt along the form transposes the transfer matrix, so that its root is an even function."""
    steps: Counter[tuple[_Kind, int]] = Counter()
    mirrored: Counter[tuple[_Kind, int]] = Counter()
    for (across, along), weight, move in zip(kinds, weights, form.moves):
        back = tuple(-value for value in across)
        steps[(across, along), move] += weight
        mirrored[(back, along), -move] += weight
    return steps == mirrored


def _vanish_together(form: Form, tilted: Form, weights: Sequence[int]) -> bool:
    """Whether `form` has no drift at a minimum that tilts along one form only, by a factor t for each unit.

    Both drifts are polynomials in t, and the minimum is the one positive root of the second. Take the steps N, S, E, W,
    with weight 4 for S. Along x they have no drift at any t. With NE for E it is t - 1, but the minimum is at t^2 = 2:

    >>> x, weights = Form((0, 0, 1, -1), start=0), (1, 4, 1, 1)
    >>> _vanish_together(x, Form((1, -1, 0, 0), start=0), weights)
    True
    >>> _vanish_together(x, Form((1, -1, 1, 0), start=0), weights)
    False
    """
    lowest, highest = min(tilted.moves), max(tilted.moves)

    def drift(along: Form) -> fmpz_poly:
        coefficients = [0] * (highest - lowest + 1)
        for weight, power, move in zip(weights, tilted.moves, along.moves):
            coefficients[power - lowest] += weight * move
        return fmpz_poly(coefficients)

    # That root is simple, so a divisor has it just if its signs at 0 and at infinity differ.
    common = drift(form).gcd(drift(tilted)).coeffs()
    return bool(common[0] * common[-1] < 0)
