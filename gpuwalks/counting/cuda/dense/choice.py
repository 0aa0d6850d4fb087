"""Whether a model suits a dense box, and with which axis last."""

from contextlib import suppress
from functools import lru_cache
from math import prod

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.cuda.dense.faces import row_lengths
from gpuwalks.counting.cuda.dense.stencils import table_work
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.packing import FREE, Plan, pack
from gpuwalks.counting.planning.plan import allow_sinks, misses_end
from gpuwalks.counting.planning.unpacking import Geometry, unpack
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model

# A source in the table of stencils takes some microseconds of Python. Only a long count repays more than a few.
_CHEAP_TABLE, _LARGEST_TABLE = 20_000, 200_000
_CELLS_A_SOURCE = 200_000  # of the box, over all lengths, that packed rows would take as long for
_LONGEST_STEP = 10_000  # so that the normals of the steps' hull fit 64 bits with room to spare
_MOST_WEIGHT = 2**28  # of a stencil, for the kernel's reduction
_ROW_COST = 12  # in cells: half a chunk of overshoot with one prime, and the ghosts
_SAMPLES = 16  # on each axis and in time, for a volume


def suits_a_box(geometry: Geometry) -> bool:
    """The kernels fold nothing, so each axis but the last must have a sink or a fixed end, or never move."""
    if geometry.weighted or geometry.has_rules:
        return False
    if len(geometry.axes) > 3 or any(axis.end == FREE and axis.up + axis.down for axis in geometry.axes[:-1]):
        return False
    if max(axis.up + axis.down for axis in geometry.axes) > _LONGEST_STEP:
        return False
    landings = prod(axis.wall + 1 for axis in geometry.axes)
    weight = landings * sum(weight for _, weight in geometry.steps)
    repaid = geometry.terms * prod(axis.slots for axis in geometry.axes) // _CELLS_A_SOURCE
    return weight <= _MOST_WEIGHT and table_work(geometry) <= min(max(_CHEAP_TABLE, repaid), _LARGEST_TABLE)


@lru_cache(maxsize=256)
def dense_plan(model: Model, terms: int, for_checkpoints: bool = False) -> Plan | None:
    """None for over three axes, for what needs rules, and for strips and tied walls, which leave a box nearly empty.

    The CPU can resume this plan too. `for_checkpoints` adds its cuts and bundles, which a card does not read.

    >>> from gpuwalks import model
    >>> dense_plan(model("kreweras"), 100).strides, dense_plan(model("simple", region="0<=x<=3, y>=0"), 100)
    ((1, 1, 3), None)
    """
    frame = frame_of(model, terms)
    axes, step_count, terms = list(frame.axes), frame.step_count, frame.ticks
    if not model.has_colours or frame.rules.has_tables or frame.delay:
        return None
    if not 1 <= len(axes) <= 3 or not step_count or not allow_sinks(axes):
        return None
    if any(misses_end(axis, terms - 1) for axis in axes):
        return None
    orders = [axes[k:] + axes[:k] for k in range(len(axes))]
    costs = {}
    for k, order in enumerate(orders):
        with suppress(InputError):  # sinks take room, so this order may not fit the kernels' integers where others do
            plan = pack(order, step_count, terms, sinks=True)
            if suits_a_box(geometry := unpack(plan.packed)):
                costs[k] = _cost(geometry) / (1 + plan.mirrored)
    if not costs:
        return None
    return pack(orders[min(costs, key=costs.__getitem__)], step_count, terms, shortcuts=for_checkpoints, sinks=True)


def _sampled_rows(geometry: Geometry) -> tuple[NDArray[np.float64], float]:
    """The lengths of some rows, by time, x and y; and how many rows each stands for."""
    x, y, _ = geometry.axes
    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    lengths = row_lengths(geometry, *np.ix_(shares * geometry.terms, shares * x.top, shares * y.top))
    return lengths, x.slots * y.slots / _SAMPLES**2


def _cost(geometry: Geometry) -> float:
    lengths, rows = _sampled_rows(geometry)
    return float((lengths + _ROW_COST * (lengths > 0)).sum() * rows)


def most_cells(geometry: Geometry) -> float:
    """About how many cells matter at the busiest length."""
    lengths, rows = _sampled_rows(geometry)
    return float(lengths.sum(axis=(1, 2)).max() * rows)
