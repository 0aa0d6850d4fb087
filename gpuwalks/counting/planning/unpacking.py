"""The numbers of a packed plan, by name. A checkpoint keeps only the packed form, so the cards start from that."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.planning.packing import AXIS_INTS, FREE, PLAN_INTS, RULES_AT, SINK
from gpuwalks.models.space import Point


class GridAxis(NamedTuple):
    """The Axis of kernels/lattice.h, which says what the fields mean."""

    start: int
    drift: int
    up: int
    down: int
    top: int
    end: int
    period: int
    stride: int
    shear: Point

    @property
    def slots(self) -> int:
        return self.top // self.stride + 1

    @property
    def wall(self) -> int:
        """The lowest coordinate above the sink; 0 without one."""
        return self.down + self.period + self.up if self.end == SINK else 0

    @property
    def goal(self) -> int:
        """The highest coordinate that matters after the last step."""
        if self.end == FREE:
            return self.period - 1
        return self.wall - 1 if self.end == SINK else self.end

    def in_sink(self, coordinate: int) -> int:
        return self.down + (coordinate - self.down) % self.period


class Geometry(NamedTuple):
    terms: int
    axes: tuple[GridAxis, ...]
    steps: tuple[tuple[Point, int], ...]  # each with how often it is listed
    weighted: int = 0  # so many of them have a factor
    has_rules: bool = False  # a delay, or tables
    tallies: int = 0  # the number of terms, if the plan has a tally

    def residues(self, length: int, slots: Point) -> Point:
        """Modulo the strides, the coordinates of the cells in a row. `slots` are the row's, on all axes but the last.

        >>> from gpuwalks import model
        >>> from gpuwalks.counting.planning.plan import make_plan
        >>> simple = unpack(make_plan(model("simple"), 10).packed)      # x + y has the parity of the length
        >>> simple.residues(0, (0, 1)), simple.residues(1, (0, 1))
        ((0, 0, 1), (0, 0, 0))
        """
        point = [axis.start + length * axis.drift for axis in self.axes]
        for k, (axis, slot) in enumerate(zip(self.axes, slots)):
            multiple = slot - point[k] // axis.stride
            point = [coordinate + multiple * shear for coordinate, shear in zip(point, axis.shear)]
        return tuple(coordinate % axis.stride for coordinate, axis in zip(point, self.axes))


def unpack(packed: NDArray[np.int32]) -> Geometry:
    size, terms, step_count = packed[:3].tolist()
    rows = packed[3:RULES_AT].reshape(-1, AXIS_INTS)[:size].tolist()
    axes = tuple(GridAxis._make([*row[:8], tuple(row[8 : 8 + size])]) for row in rows)
    steps = packed[PLAN_INTS : PLAN_INTS + step_count * size].reshape(-1, size).tolist()
    weighted, *rules, tally = packed[RULES_AT:PLAN_INTS].tolist()
    listed = tuple(Counter(map(tuple, steps)).items())
    return Geometry(terms, axes, listed, weighted, any((*rules, tally)), int(packed[tally]) if tally else 0)
