"""A walk model: its steps, where its walks may go and finish, and what they are counted by."""

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from gpuwalks.models.point_sets import (
    EVERYWHERE,
    NOWHERE,
    Comparison,
    PointSet,
    all_of,
    compared,
    complement,
    factors,
)
from gpuwalks.models.space import Point, Wall, axis_names, format_point, format_steps, format_weighted, sum_text
from gpuwalks.result_parts import ModelJson

Weight = int | Fraction
Weights = tuple[tuple[Point, Weight], ...]

_MOST_REPEATS = 4  # a step with more colours is shown with its weight
_LATEX = {">=": r" \geq ", "<=": r" \leq ", "!=": r" \neq ", " and ": r" \land ", " or ": r" \lor "}


@dataclass(frozen=True)
class Model:
    """Walks from `start` that stay in `region` and finish at `end`, where None is a free coordinate.

    A step that is listed k times has k colours. The fields with a default hold what those four cannot say. Make a
    model with `gpuwalks.model`, which checks its input.
    """

    steps: tuple[Point, ...]
    start: Point
    end: tuple[int | None, ...]
    region: tuple[Wall, ...]
    weights: Weights = ()  # where they are too large for colours, or fractions; each step is then listed once
    shape: PointSet = EVERYWHERE  # the rest of the region, beside its walls
    avoid: PointSet = NOWHERE  # no step lands there
    ties: tuple[Wall, ...] = ()  # forms in several coordinates that are 0 at the end
    finish: PointSet = EVERYWHERE  # the rest of the end: its unions
    length: Wall | None = None  # the form that is n at the end; None counts the steps
    every: int = 1

    @property
    def dimension(self) -> int:
        return len(self.start)

    @property
    def weighted_steps(self) -> dict[Point, Weight]:
        if not self.weights:
            return dict(Counter(self.steps))
        weights = dict(self.weights)
        return {step: weights[step] for step in self.steps}

    @property
    def denominator(self) -> int:
        return lcm(*(weight.denominator for _, weight in self.weights))

    @property
    def whole_weights(self) -> dict[Point, int]:
        """The weights times their denominator."""
        denominator = self.denominator
        return {step: int(weight * denominator) for step, weight in self.weighted_steps.items()}

    @property
    def end_planes(self) -> list[Wall]:
        """The forms that are 0 at the end of every walk."""
        size = range(self.dimension)
        fixed = [(k, value) for k, value in enumerate(self.end) if value is not None]
        return [*(Wall(tuple(int(i == k) for i in size), -value) for k, value in fixed), *self.ties]

    @property
    def open_points(self) -> PointSet:
        """Where a step may land, if the walls allow it."""
        return all_of([self.shape, complement(self.avoid)])

    @property
    def landing_points(self) -> PointSet:
        return all_of([*map(compared, self.region), self.open_points])

    @property
    def end_points(self) -> PointSet:
        return all_of([*(compared(plane, "=") for plane in self.end_planes), self.finish])

    @property
    def is_convex(self) -> bool:
        """Whether walls and planes say all about where the walks go and finish."""
        return (self.shape, self.avoid, self.finish) == (EVERYWHERE, NOWHERE, EVERYWHERE)

    @property
    def steps_text(self) -> str:
        weights = self.weighted_steps
        if self.weights or max(weights.values(), default=0) > _MOST_REPEATS:
            return format_weighted(weights.items())
        return format_steps(self.steps)

    @property
    def end_text(self) -> str:
        if all(value == 0 for value in self.end):
            return "origin"
        fixed = [f"{name}={value}" for name, value in zip(axis_names(self.dimension), self.end) if value is not None]
        tied = [f"{sum_text(tie.normal)}={-tie.offset}" for tie in self.ties]
        return ",".join([*fixed, *tied, *map(str, factors(self.finish))]) or "any"

    @property
    def region_text(self) -> str:
        return ", ".join(map(str, (*self.region, *factors(self.shape)))) or "none"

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
        if self.weights:
            data["weights"] = [str(weight) for weight in self.weighted_steps.values()]
        return data | self._further_options()  # type: ignore[return-value]

    def __str__(self) -> str:
        region = self.region_text if self.region or self.shape != EVERYWHERE else "region none"
        parts = [f"steps {self.steps_text}", f"start {format_point(self.start)}", f"end {self.end_text}", region]
        return "; ".join([*parts, *(f"{name} {value}" for name, value in self._further_options().items())])

    def _repr_latex_(self) -> str:
        steps = ", ".join(_latex_step(step, weight) for step, weight in self.weighted_steps.items())
        region = _latex(self.region_text) if self.region_text != "none" else rf"\mathbb{{Z}}^{self.dimension}"
        options = "".join(rf", \quad \text{{{name} }} {_latex(str(v))}" for name, v in self._further_options().items())
        return (
            rf"$\mathfrak{{S}} = \{{{steps}\}}, \quad {region}, \quad "
            rf"\text{{from }} {format_point(self.start)} \text{{ to {self.end_text}}}{options}$"
        )


def _latex(condition: str) -> str:
    for text, command in _LATEX.items():
        condition = condition.replace(text, command)
    return condition


def _latex_step(step: Point, weight: Weight) -> str:
    if weight == 1:
        return format_point(step)
    return rf"{format_point(step)}^{{\times {weight}}}"


def split_region(points: PointSet) -> tuple[tuple[Wall, ...], PointSet]:
    """Into the walls, and the shape."""
    walls, rest = [], []
    for part in factors(points):
        if isinstance(part, Comparison) and part.relation == ">=":
            walls.append(part.form)
        else:
            rest.append(part)
    return tuple(sorted(walls, reverse=True)), all_of(rest)
