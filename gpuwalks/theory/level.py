"""Which forms are level at the minimum of the step polynomial, and which are tilted, decided exactly.

The drift along a form is the mean of its moves under the tilted weights. Floating point can only call a form flat, with
a drift that may be zero. It is level if the drift is zero.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gpuwalks.budget import NotCovered, NotFound
from gpuwalks.models.space import rank
from gpuwalks.theory.forms import Form, Forms, by_step, extreme, independent, two_sided

TINY_DRIFT = "alpha depends on a drift that is too small to tell from zero"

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


def check_level(forms: Forms, active: Sequence[Form], flat: Sequence[Form]) -> None:
    """For a minimum that is known only in floats, tilts by the `active` forms, and may be level along the `flat`.

    The walk is confined along the least face of the cone that holds the tilt, and has no drift there. Along any
    other form a tiny drift changes alpha, so NotFound is raised unless one of two exact tests shows that there is none.
    """
    face, weights = _face(forms, active), forms.weights
    if all(form in face for form in flat):
        return
    kinds = list(zip(by_step(forms.bounded, len(weights)), by_step(active, len(weights))))
    for form in flat:
        if not (_moves_like(form, [*forms.bounded, *active], kinds, weights) or _is_mirrored(form, kinds, weights)):
            raise NotFound(TINY_DRIFT)


def roles_among(forms: Forms, active: Sequence[Form], driftless: Sequence[Form]) -> Roles:
    """Where it is known exactly along which forms there is no drift."""
    face = _face(forms, active)
    level = extreme([wall for wall in forms.walls if wall in driftless], forms.bounded)
    if len(independent(level, forms.bounded)) < len(level):
        raise NotCovered("alpha is not known for a cone with more walls than dimensions")
    tilted = [wall for wall in level if wall in face]
    return Roles(level, tilted, confined=independent(face, forms.bounded))


def _face(forms: Forms, active: Sequence[Form]) -> list[Form]:
    return two_sided([*forms.cone, *(-form for form in active)])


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
