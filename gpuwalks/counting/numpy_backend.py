"""The plain recurrence on the model itself. It shares nothing with the plan, so it can judge the other back ends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.backend import UNWATCHED, Grid, Job, Watch, end_point_bytes, number_bytes, require_memory
from gpuwalks.models.clock import clock_of
from gpuwalks.models.model import Model
from gpuwalks.models.point_sets import Comparison, Intersection, PointSet
from gpuwalks.models.space import Wall, orthant
from gpuwalks.modular import Residues, residue_of

_Ints = NDArray[np.int64]

_WORKING_BOXES = 5  # that a step needs beside those that are kept
_LENGTH_BOXES = 4  # more, to sort the cells by their lengths
_LARGEST_HEIGHT = 2**62  # beyond it, heights are Python's integers


def _ends(model: Model, most_steps: int, modulus: int) -> Iterator[tuple[_Ints, _Ints]]:
    """For each number of steps, the lowest corner of a box and the walks that finish at each of its points.

    >>> from gpuwalks import model
    >>> [box.tolist() for _, box in _ends(model("motzkin"), most_steps=3, modulus=101)]
    [[1], [1, 1], [2, 2, 1], [4, 5, 3, 1]]
    """
    steps = np.array(list(model.weighted_steps))
    weights = [residue_of(weight, modulus) for weight in model.weighted_steps.values()]
    has_wall = np.array([wall in model.walls for wall in orthant(model.dimension)])
    landings, ends = model.landing_points, model.end
    corner, box = np.array(model.start), np.ones((1,) * model.dimension, dtype=np.int64)
    for n in range(most_steps + 1):
        if n:
            corner, box = _take_step(corner, box, steps, weights, modulus, has_wall)
            box *= _mask(landings, corner, box.shape)
        yield corner, box * _mask(ends, corner, box.shape)


def _take_step(
    corner: _Ints, box: _Ints, steps: _Ints, weights: Sequence[int], modulus: int, has_wall: NDArray[np.bool_]
) -> tuple[_Ints, _Ints]:
    """The corner and box one step later, without the negative part of each coordinate that has a wall."""
    low, high = steps.min(axis=0), steps.max(axis=0)
    grown = np.zeros(box.shape + (high - low), dtype=np.int64)
    for shift, weight in zip(steps - low, weights):
        place = tuple(slice(a, a + size) for a, size in zip(shift, box.shape))
        grown[place] += box if weight == 1 else box * weight % modulus
    outside = np.where(has_wall, np.maximum(0, -(corner + low)), 0)
    return corner + low + outside, grown[tuple(slice(a, None) for a in outside)] % modulus


def _heights(form: Wall, corner: _Ints, shape: tuple[int, ...]) -> NDArray[Any]:
    """It broadcasts to the shape of the box."""
    lowest = form.height(tuple(corner.tolist()))
    largest = abs(lowest) + sum(abs(factor) * (size + 1) for factor, size in zip(form.normal, shape))
    axes = np.indices(shape, sparse=True)
    kind = np.int64 if largest < _LARGEST_HEIGHT else object
    if kind is object:
        require_memory(2 * prod(shape) * number_bytes(largest.bit_length()))
    return np.asarray(lowest + sum(factor * axis.astype(kind) for factor, axis in zip(form.normal, axes) if factor))


def _mask(points: PointSet, corner: _Ints, shape: tuple[int, ...]) -> Any:
    if isinstance(points, Comparison):
        heights = _heights(points.form, corner, shape)
        return heights >= 0 if points.relation == ">=" else (heights == 0) == (points.relation == "=")
    masks = (_mask(part, corner, shape) for part in points.parts)
    return (
        reduce(np.logical_and, masks, True) if isinstance(points, Intersection) else reduce(np.logical_or, masks, False)
    )


def _require_room(model: Model, most_steps: int, cell_bytes: float, more: float = 0) -> None:
    """Raises InputError unless the boxes of the last length fit in memory, with so much beside for each cell."""
    sides = []
    for moves, start, wall in zip(zip(*model.steps), model.start, orthant(model.dimension)):
        side = most_steps * (max(moves) - min(moves))
        if wall in model.walls:
            side = min(side, start + most_steps * max(0, *moves) - min(0, *moves))
        sides.append(side + 1)
    require_memory((8 * _WORKING_BOXES + cell_bytes) * prod(sides) + more)


def _add_by_length(totals: _Ints, model: Model, corner: _Ints, box: _Ints) -> None:
    assert model.length
    live = np.nonzero(box)
    lengths = np.broadcast_to(_heights(model.length, corner, box.shape), box.shape)[live]
    wanted = (lengths % model.every == 0) & (lengths >= 0) & (lengths < len(totals) * model.every)
    np.add.at(totals, (lengths[wanted] // model.every).astype(np.int64), box[live][wanted])


class NumpyBackend:
    name = "numpy"

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        for done, job in enumerate(jobs):
            model, most_steps = job.model, clock_of(job.model, job.terms).most_steps
            boxes = 1 + (_LENGTH_BOXES + model.dimension) * bool(model.length)
            if not done or jobs[done - 1] != replace(job, modulus=jobs[done - 1].modulus):
                _require_room(model, most_steps, 8 * boxes, 8 * job.terms + watch.reserved)
            totals = np.zeros(job.terms, np.int64)
            for n, (corner, box) in enumerate(_ends(model, most_steps, job.modulus)):
                if model.length:
                    _add_by_length(totals, model, corner, box)
                    totals %= job.modulus
                elif n % model.every == 0:  # row by row, so that no sum outgrows 64 bits
                    totals[n // model.every] = (box.sum(axis=-1) % job.modulus).sum() % job.modulus
                watch.progress((done + (n / (most_steps + 1)) ** (model.dimension + 1)) / len(jobs))
            yield job, totals.astype(np.uint32)

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        most_steps = clock_of(model, terms).most_steps
        boxes_held = 4 * len(moduli) + 4 * model.dimension
        _require_room(model, most_steps, 8 * boxes_held + 2 * end_point_bytes(model.dimension, len(moduli)))
        for boxes in zip(*(_ends(model, most_steps, modulus) for modulus in moduli)):
            live = np.nonzero(np.any([box for _, box in boxes], axis=0))
            corner, _ = boxes[0]  # the same for every modulus
            yield np.transpose(live) + corner, [box[live].astype(np.uint32) for _, box in boxes]
