"""A walk model: its steps, where its walks may go and finish, and what they are counted by."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import TypeGuard

from gpuwalks import display
from gpuwalks.models.ends import End, split_end
from gpuwalks.models.point_sets import (
    EVERYWHERE,
    NOWHERE,
    Comparison,
    PointSet,
    all_of,
    compared,
    complement,
    factors,
    within,
)
from gpuwalks.models.space import (
    Point,
    Wall,
    axis_names,
    format_point,
    format_steps,
    format_weighted,
    orthant,
    sum_text,
)
from gpuwalks.result_parts import ModelJson

Weight = int | Fraction
Weights = tuple[tuple[Point, Weight], ...]

MAX_STEPS = 4096  # as they are listed, whatever their weights

_MOST_REPEATS = 4  # a step with more colours is shown with its weight


class Feature(StrEnum):
    """What a model may have beyond a set of steps, a start and walls. Each method names those that it covers."""

    WEIGHTS = "weights"  # positive ones, other than 1
    SIGNS = "negative weights"
    HOLES = "holes or unions"
    END_PLANES = "an end"  # which linear equations give
    END_SET = "an end with unions or inequalities"
    LENGTH = "length"
    EVERY = "every"


@dataclass(frozen=True)
class Model:
    """Weighted walks from `start` that stay in `region` and finish in `end`. Make one with `gpuwalks.model`."""

    weights: Weights  # each step once, in order
    start: Point
    region: PointSet
    end: PointSet = EVERYWHERE  # with its equations in echelon form
    avoid: PointSet = NOWHERE  # no step lands there, but the start may lie there
    length: Wall | None = None  # the form that is n at the end; None counts the steps
    every: int = 1

    @cached_property
    def features(self) -> frozenset[str]:
        """A further field that is set counts as a feature of its own name, so no method takes it unasked."""
        weights = {weight for _, weight in self.weights}
        used: dict[str, object] = {
            Feature.WEIGHTS: weights - {1},
            Feature.SIGNS: min(weights, default=0) < 0,
            Feature.HOLES: self.open_points != EVERYWHERE,
            Feature.END_PLANES: self.end_planes,
            Feature.END_SET: self.finish != EVERYWHERE,
        }
        for option in fields(self):
            if option.name not in ("weights", "start", "region", "end", "avoid"):
                used[option.name] = getattr(self, option.name) != option.default
        return frozenset(name for name, is_used in used.items() if is_used)

    def has_only(self, covered: frozenset[Feature]) -> bool:
        return self.features <= covered

    @property
    def dimension(self) -> int:
        return len(self.start)

    @cached_property
    def has_colours(self) -> bool:
        """Whether the weights are small whole numbers, so that a step can be listed once for each colour."""
        weights = [weight for _, weight in self.weights]
        return all(weight.denominator == 1 and weight > 0 for weight in weights) and sum(weights) <= MAX_STEPS

    @cached_property
    def steps(self) -> tuple[Point, ...]:
        """Each as often as its weight where the model `has_colours`, and else once."""
        return tuple(step for step, weight in self.weights for _ in range(int(weight) if self.has_colours else 1))

    @property
    def weighted_steps(self) -> dict[Point, Weight]:
        return dict(self.weights)

    @cached_property
    def denominator(self) -> int:
        return lcm(*(weight.denominator for _, weight in self.weights))

    @property
    def whole_weights(self) -> dict[Point, int]:
        """The weights times their denominator."""
        return {step: int(weight * self.denominator) for step, weight in self.weights}

    def with_steps(self, kept: Iterable[Point]) -> "Model":
        """Without its other steps."""
        steps = set(kept)
        return replace(self, weights=tuple(pair for pair in self.weights if pair[0] in steps))

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        """The inequalities that hold in all of the region."""
        return tuple(sorted((part.form for part in factors(self.region) if _is_wall(part)), reverse=True))

    @cached_property
    def shape(self) -> PointSet:
        """The conditions of the region beside its walls."""
        return all_of(part for part in factors(self.region) if not _is_wall(part))

    @cached_property
    def open_points(self) -> PointSet:
        """Where a step may land, if the walls allow it."""
        return all_of([self.shape, complement(self.avoid)])

    @property
    def landing_points(self) -> PointSet:
        return all_of([self.region, complement(self.avoid)])

    @cached_property
    def _end_parts(self) -> End:
        return split_end(self.end, self.dimension)

    @property
    def fixed_end(self) -> tuple[int | None, ...]:
        """None for a coordinate that the end does not fix."""
        return self._end_parts.coordinates

    @property
    def ties(self) -> tuple[Wall, ...]:
        """The forms in several coordinates that are 0 at the end."""
        return self._end_parts.ties

    @property
    def finish(self) -> PointSet:
        """The conditions of the end beside its equations."""
        return self._end_parts.finish

    @property
    def loose_end(self) -> PointSet:
        """All conditions of the end but its fixed coordinates."""
        return all_of([self.finish, *(compared(tie, "=") for tie in self.ties)])

    @property
    def end_planes(self) -> list[Wall]:
        """The forms that are 0 at the end of every walk."""
        fixed = zip(orthant(self.dimension), self.fixed_end)
        return [*(axis.raised(-value) for axis, value in fixed if value is not None), *self.ties]

    @property
    def is_convex(self) -> bool:
        """Whether walls and planes say all about where the walks go and finish."""
        return self.open_points == self.finish == EVERYWHERE

    @property
    def steps_text(self) -> str:
        weights = self.weighted_steps
        if not self.has_colours or max(weights.values(), default=0) > _MOST_REPEATS:
            return format_weighted(weights.items())
        return format_steps(self.steps)

    @property
    def end_text(self) -> str:
        if all(value == 0 for value in self.fixed_end):
            return "origin"
        fixed = [
            f"{name}={value}" for name, value in zip(axis_names(self.dimension), self.fixed_end) if value is not None
        ]
        tied = [f"{sum_text(tie.normal)}={-tie.offset}" for tie in self.ties]
        return ",".join([*fixed, *tied, *map(str, factors(self.finish))]) or "any"

    @property
    def region_text(self) -> str:
        return ", ".join(map(str, (*self.walls, *factors(self.shape)))) or "none"

    def _further_options(self) -> dict[str, str | int]:
        options: dict[str, str | int] = {}
        if self.avoid != NOWHERE:
            options["avoid"] = str(self.avoid)
        if self.length:
            options["length"] = sum_text(self.length.normal, self.length.offset)
        if self.every > 1:
            options["every"] = self.every
        return options

    def to_dict(self) -> ModelJson:
        """A key for a weight or an option is there only if the model uses it."""
        data: ModelJson = {
            "steps": [list(step) for step in self.steps],
            "start": list(self.start),
            "end": self.end_text,
            "region": self.region_text,
            "dimension": self.dimension,
        }
        if not self.has_colours:
            data["weights"] = [str(weight) for weight in self.weighted_steps.values()]
        return data | self._further_options()  # type: ignore[return-value]

    def __str__(self) -> str:
        region = self.region_text if self.region != EVERYWHERE else "region none"
        parts = [f"steps {self.steps_text}", f"start {format_point(self.start)}", f"end {self.end_text}", region]
        return "; ".join([*parts, *(f"{name} {value}" for name, value in self._further_options().items())])

    def _repr_latex_(self) -> str:
        return display.latex(self)


def _is_wall(condition: PointSet) -> TypeGuard[Comparison]:
    return isinstance(condition, Comparison) and condition.relation == ">="


def summed_weights(weighted: Iterable[tuple[Point, Weight]]) -> Weights:
    """
    >>> summed_weights([((1,), Fraction(1, 2)), ((-1,), 0), ((1,), Fraction(3, 2))])
    (((1,), 2),)
    """
    totals: dict[Point, Weight] = {}
    for step, weight in weighted:
        totals[step] = totals.get(step, 0) + weight
    return tuple((step, int(w) if w.denominator == 1 else w) for step, w in sorted(totals.items()) if w)


def in_corner(steps: Sequence[Point], dimension: int, end: PointSet = EVERYWHERE) -> Model:
    """The walks from the corner of the orthant. A step that is listed k times has the weight k."""
    return Model(summed_weights((step, 1) for step in steps), (0,) * dimension, within(orthant(dimension)), end)
