"""The plain recurrence on the model itself. It shares nothing with the plan, so it can judge the other back ends."""

from collections.abc import Iterator, Sequence
from math import prod

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.backend import UNWATCHED, Grid, Job, Watch, require_memory
from gpuwalks.models.model import Model, orthant
from gpuwalks.modular import Residues


def _ends(model: Model, terms: int, modulus: int) -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64]]]:
    """For each length, the corner of a box and the walks that finish at each of its points."""
    steps = np.array(model.steps)
    low, high = steps.min(axis=0), steps.max(axis=0)
    corner, box = np.array(model.start), np.ones((1,) * model.dimension, dtype=np.int64)
    for n in range(terms):
        if n:
            grown = np.zeros(box.shape + (high - low), dtype=np.int64)
            for shift in steps - low:
                grown[tuple(slice(a, a + size) for a, size in zip(shift, box.shape))] += box
            cut = np.maximum(0, -(corner + low)) * [wall in model.region for wall in orthant(model.dimension)]
            corner, box = corner + low + cut, grown[tuple(slice(a, None) for a in cut)] % modulus
        coordinates = [axis + a for axis, a in zip(np.indices(box.shape, sparse=True), corner)]
        for wall in model.region:
            box *= sum(factor * axis for factor, axis in zip(wall.normal, coordinates) if factor) + wall.offset >= 0
        finished = box
        for axis, value in zip(coordinates, model.end):
            finished = finished if value is None else finished * (axis == value)
        yield corner, finished


def _require_room(model: Model, terms: int, boxes: int) -> None:
    sides = []
    for moves, start, wall in zip(zip(*model.steps), model.start, orthant(model.dimension)):
        side = (terms - 1) * (max(moves) - min(moves))
        sides.append(1 + (min(side, start + terms * max(0, *moves)) if wall in model.region else side))
    require_memory(8 * (3 + boxes) * prod(sides))


class NumpyBackend:
    name = "numpy"

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        for done, job in enumerate(jobs):
            _require_room(job.model, job.terms, 1)
            totals = []
            for n, (_, box) in enumerate(_ends(job.model, job.terms, job.modulus)):
                totals.append(int((box.sum(axis=-1) % job.modulus).sum()) % job.modulus)
                watch.progress((done + (n / job.terms) ** (job.model.dimension + 1)) / len(jobs))
            yield job, np.array(totals, dtype=np.uint32)

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        _require_room(model, terms, 3 * len(moduli))
        for boxes in zip(*(_ends(model, terms, modulus) for modulus in moduli)):
            live = np.nonzero(np.any([box for _, box in boxes], axis=0))
            yield np.transpose(live) + boxes[0][0], [box[live].astype(np.uint32) for _, box in boxes]
