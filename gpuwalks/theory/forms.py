"""A model as its walls and its end see it: linear forms on the steps, and exact tests on the cone that they span."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul

from flint import fmpz_mat

from gpuwalks.budget import NotCovered, PastLimit
from gpuwalks.models.ends import height_at_end
from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.models.model import Feature, Model, summed_weights
from gpuwalks.models.point_sets import within
from gpuwalks.models.simplify import simplified
from gpuwalks.models.space import Point, Wall, is_whole_combination, rank
from gpuwalks.models.walls import needed_walls, usable_steps

CLASSICAL = frozenset({Feature.WEIGHTS, Feature.END_PLANES, Feature.EVERY})
MOST_STEPS = 400  # different ones; a pivot of the simplex method costs their square

Check = Callable[[], None]  # called in loops; it raises when time is up


@dataclass(frozen=True)
class Form:
    """A height that starts at `start`, changes by `moves[k]` with step k, and is not negative when the walk ends."""

    moves: tuple[int, ...]
    start: int

    def __neg__(self) -> "Form":
        return Form(tuple(-move for move in self.moves), -self.start)


@dataclass(frozen=True)
class Forms:
    """All that the growth of a model depends on. A strip has two bounded walls, and a fixed end pins a third:

    >>> from gpuwalks import model
    >>> forms = forms_of(model("N,S,E,W", region="x>=0, 0<=y<=5", end="x=0"), check=lambda: None)
    >>> [wall.start for wall in forms.bounded], [wall in forms.pinned for wall in forms.walls]
    ([0, 5], [True, True, True])
    """

    weights: tuple[int, ...]  # of the different steps
    walls: tuple[Form, ...]  # these are never negative
    ends: tuple[Form, ...]  # these end at zero

    @property
    def end_moves(self) -> list[Point]:
        """For each step, its move along each end, and then 1 for the length."""
        return list(zip(*(end.moves for end in self.ends), (1,) * len(self.weights)))

    @cached_property
    def cone(self) -> list[Form]:
        """Tilting by a non-negative mix of these bounds the counts from above."""
        return [*self.walls, *self.ends, *(-end for end in self.ends)]

    @cached_property
    def bounded(self) -> list[Form]:
        """The walls that others face, so that the height over them is bounded."""
        return two_sided(self.walls)

    @cached_property
    def pinned(self) -> list[Form]:
        """The forms that are bounded where the walk ends."""
        return two_sided(self.cone)

    @cached_property
    def unbounded(self) -> list[Form]:
        """The forms of the cone that the bounded walls do not determine."""
        return [form for form in self.cone if independent([form], self.bounded)]

    @cached_property
    def rare_steps(self) -> list[bool]:
        """Flags some steps that a walk takes a bounded number of times; none only if the polynomial has a minimum.

        They lower a non-negative mix of the cone that no step raises, and that is not negative at the end.
        """
        if len(self.weights) > MOST_STEPS:
            return [False] * len(self.weights)
        rows, totals = by_step(self.cone, len(self.weights)), [sum(form.moves) for form in self.cone]
        mix = solve_inequalities([*rows, totals], [*[0] * len(rows), -1])  # a mix can be scaled, so -1 stands for < 0
        return [mix is not None and sum(map(mul, mix, row)) < 0 for row in rows]


def all_forms(model: Model) -> Forms:
    """The forms on all steps of a convex model, without the walls that others imply. The weights are made whole."""
    weights = model.whole_weights
    walls = _heights_over(needed_walls(model, model.steps), list(weights), model.start)
    return Forms(tuple(weights.values()), walls, _heights_over(model.end_planes, list(weights), model.start))


def usable_forms(model: Model, check: Check) -> Forms:
    """The forms, without steps that are found to be of no use to a walk that reaches the end."""
    while True:  # without one step, others may become unusable
        check()
        steps = _usable_both_ways(model)
        if steps == model.steps:
            forms = all_forms(model)
            unusable = {step for step, flag in zip(Counter(steps), _unusable(forms, check)) if flag}
            if not unusable:
                return forms
            steps = tuple(step for step in steps if step not in unusable)
        model = model.with_steps(steps)


def classical(model: Model) -> Model | None:
    """The same walks between walls, to an end of planes, by their number of steps. No theorem here covers others."""
    model = simplified(model)
    return model if model.has_only(CLASSICAL) else None


def meets_lattice(forms: Forms, every: int = 1) -> bool:
    """Whether whole steps, forwards or backwards, lead to the end in a multiple of `every`."""
    steps = [*forms.end_moves, (*(0 for _ in forms.ends), every)]
    return is_whole_combination([*(end.start for end in forms.ends), 0], steps)


def forms_of(given: Model, check: Check) -> Forms:
    """The usable forms. Raises NotCovered unless each step can be used again and again, and some terms are not 0."""
    if (model := classical(given)) is None:
        raise NotCovered("the theory does not cover these holes or unions, nor a length other than the number of steps")
    if len(set(model.steps)) > MOST_STEPS:
        raise PastLimit(f"growth is estimated for at most {MOST_STEPS} different steps")
    forms = usable_forms(model, check)
    if not forms.weights:
        raise NotCovered("no walk can take a step and then reach the end")
    if any(forms.rare_steps):
        raise NotCovered("some steps can be taken only a bounded number of times, which the estimate does not cover")
    if model.every > 1 and forms.ends and forms.bounded:
        raise NotCovered("in a strip, it is not known which of the lengths that --every keeps reach the end")
    if model.every > 1 and not meets_lattice(forms, model.every):
        raise NotCovered(f"no walk reaches the end in a multiple of {model.every} steps")
    return forms


def _heights_over(walls: Sequence[Wall], steps: Sequence[Point], start: Point) -> tuple[Form, ...]:
    return tuple(Form(tuple(map(wall.along, steps)), wall.height(start)) for wall in walls)


def _usable_both_ways(model: Model) -> tuple[Point, ...]:
    """The steps that are usable from the start, and also from the end when the walk is read backwards.

    Backwards, only those walls count whose height the end determines.
    """
    steps, planes = usable_steps(model), model.end_planes
    known = [Wall(wall.normal, height) for wall in model.walls if (height := height_at_end(wall, planes)) is not None]
    back = tuple(tuple(-value for value in step) for step in steps)
    backwards = Model(summed_weights((step, 1) for step in set(back)), (0,) * model.dimension, within(tuple(known)))
    kept = set(usable_steps(backwards))
    return tuple(step for step, opposite in zip(steps, back) if opposite in kept)


def _unusable(forms: Forms, check: Check) -> list[bool]:
    """Flags the rare steps that take a mix which no step raises below zero at once, since it cannot recover."""
    rows = by_step(forms.cone, len(forms.weights))
    flags = []
    for row, is_rare in zip(rows, forms.rare_steps):
        check()
        after = [form.start + move for form, move in zip(forms.cone, row)]
        flags.append(is_rare and solve_inequalities([*rows, after], [*[0] * len(rows), -1]) is not None)
    return flags


def by_step(forms: Sequence[Form], steps: int) -> list[Point]:
    """For each of so many steps, its moves along the forms."""
    return [tuple(form.moves[k] for form in forms) for k in range(steps)]


def independent(forms: Sequence[Form], given: Sequence[Form]) -> list[Form]:
    """The forms whose moves are no combination of those of earlier ones and of the `given`."""
    rows, chosen = [form.moves for form in given], []
    for form in forms:
        if rank([*rows, form.moves]) > rank(rows):
            rows.append(form.moves)
            chosen.append(form)
    return chosen


def in_cone(form: Form, others: Sequence[Form]) -> bool:
    """Whether the moves of `form` are a non-negative mix of those of `others`.

    >>> x, y = Form((1, 0), start=0), Form((0, 1), start=0)
    >>> in_cone(Form((2, 3), start=0), [x, y]), in_cone(Form((2, -3), start=0), [x, y])
    (True, False)
    """
    # Each step gives an equation for the shares. The echelon form leaves few, and each becomes two inequalities.
    equations = [list(row) for row in zip(*(other.moves for other in others), form.moves)]
    echelon, _, height = fmpz_mat(equations).rref()
    rows = []
    for equation in echelon.tolist()[:height]:
        rows.append([int(value) for value in equation])
        rows.append([-int(value) for value in equation])
    return solve_inequalities([row[:-1] for row in rows], [row[-1] for row in rows]) is not None


def two_sided(forms: Sequence[Form]) -> list[Form]:
    """The forms whose opposites lie in their cone too, as for the two walls of a strip."""
    if rank([form.moves for form in forms]) == len(forms):
        return []
    return [form for form in forms if in_cone(-form, forms)]


def extreme(forms: Sequence[Form], given: Sequence[Form]) -> list[Form]:
    """As few of the forms as span the same cone, together with the `given`."""
    return pruned(forms, lambda form, others: in_cone(form, [*others, *given]))


def pruned(forms: Sequence[Form], follows: Callable[[Form, list[Form]], bool]) -> list[Form]:
    """Drops in turn each form that follows from the others that are left."""
    kept = list(forms)
    for form in forms:
        others = kept.copy()
        others.remove(form)
        if follows(form, others):
            kept = others
    return kept
