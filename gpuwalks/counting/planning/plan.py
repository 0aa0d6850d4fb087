"""Chooses how the CPU and CUDA kernels count a model: the order of the axes, and whether they get sinks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from math import inf, prod

from gpuwalks import _native
from gpuwalks.counting.planning.axes import Axis
from gpuwalks.counting.planning.frame import Frame, frame_of
from gpuwalks.counting.planning.lattice import has_full_rank
from gpuwalks.counting.planning.packing import Plan, pack
from gpuwalks.counting.planning.rules import MAX_AXES, Rules, Tally
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.models.space import Wall

# The bookkeeping of a plane and of a row, in cell updates.
_PLANE_COST = 700
_ROW_COST = 30
_SINK_COST = 5  # of a layer of sink, in average layers: sinks lie along the widest part of a grid

# The terms of a trial with unit steps, by the number of axes. A longer trial predicts better, but costs about
# terms^(axes + 1) for each order that is tried. With more axes than are listed, it has the fewest terms.
_TRIAL_TERMS = {2: 36, 3: 36, 4: 19, 5: 13, 6: 10, 7: 7, 8: 5}
_FEWEST_TRIAL_TERMS = 4

_MOST_ROTATED = 8  # axes; more stay in the order that they come in

# A trial with more is not run, for the memory that it would take.
_MOST_TRIAL_PLANES = 10**7
_MOST_TRIAL_PLANE_CELLS = 10**8


@dataclass(frozen=True, order=True)
class _Trial:
    """One way to count, and what a short run predicts of it. The least is the best."""

    cost: float
    axes: Sequence[Axis] = field(compare=False)
    sinks: bool
    plane_share: float = 1.0
    cell_share: float = 1.0


@lru_cache(maxsize=256)
def make_plan(model: Model, terms: int, with_endpoints: bool = False) -> Plan:
    """The plan for the lengths 0 to terms - 1. Trials count cells and not time, so it is the same on every machine.

    Raises InputError if the model has too many axes, or its walks spread too far.

    >>> from gpuwalks import model
    >>> make_plan(model("kreweras"), 10).strides      # an axis that never moves, x, and every third y
    (1, 1, 3)
    """
    frame = frame_of(model, terms, with_endpoints)
    axes, ticks, delay = list(frame.axes), frame.ticks, [frame.delay] if frame.delay else []
    if (size := len(delay) + len(axes)) > MAX_AXES:
        raise InputError(f"{size} walls and ends matter here; the limit is {MAX_AXES}, or use --device numpy")
    if any(misses_end(axis, ticks - 1) for axis in axes):  # a plan without steps, so that all its terms are 0
        tally = frame.rules.tally and Tally(Wall(()), 0, 1, frame.rules.tally.terms)
        return pack([Axis((), start=0, end=1)], 0, ticks, rules=Rules(tally=tally))
    trial_terms = _trial_terms(axes) if axes else 0
    if len(axes) < 2 or (len(axes) <= 3 and ticks <= 2 * trial_terms):  # too short to repay the trials
        return pack([*delay, *axes], frame.step_count, ticks, rules=frame.rules)

    sinks = not with_endpoints and not delay and allow_sinks(axes)
    rotations = range(len(axes) if len(axes) <= _MOST_ROTATED else 1)
    best = min(_try(axes[k:] + axes[:k], sinks, frame, trial_terms) for k in rotations)
    if len(axes) == 3:  # the last axis decides the rows and the cells, and the order of the others only the planes
        first, second, last = best.axes
        best = min(best, _try([second, first, last], sinks, frame, trial_terms))
    if sinks:
        best = min(best, _try(best.axes, False, frame, trial_terms))
    plan = pack([*delay, *best.axes], frame.step_count, ticks, shortcuts=True, sinks=best.sinks, rules=frame.rules)
    return replace(plan, plane_share=min(1.0, best.plane_share), cell_share=min(1.0, best.cell_share))


def misses_end(axis: Axis, length: int) -> bool:
    if axis.end is None:
        return False
    if (axis.lowest is not None and axis.end < axis.lowest) or (axis.limit is not None and axis.end > axis.limit):
        return True
    return not -axis.down * length <= axis.end - axis.start <= axis.up * length


def _trial_terms(axes: Sequence[Axis]) -> int:
    """Longer steps get fewer terms, so that the grid is about as wide as with unit steps, which span 2."""
    span = max(2, *(axis.up + axis.down for axis in axes))
    return max(_FEWEST_TRIAL_TERMS, _TRIAL_TERMS.get(len(axes), _FEWEST_TRIAL_TERMS) * 2 // span)


def allow_sinks(axes: Sequence[Axis]) -> bool:
    """A walk in a sink is no longer held by a limit; and tied axes would give each set of sinks a whole grid."""
    return all(axis.limit is None for axis in axes) and has_full_rank(list(zip(*(axis.moves for axis in axes))))


def _try(axes: Sequence[Axis], sinks: bool, frame: Frame, trial_terms: int) -> _Trial:
    """Follows the bounds of a short walk near the corner, without holes or delays, and scales its work up."""
    step_count, terms = frame.step_count, frame.ticks
    # Indices from the back, which stay right when `pack` puts axes in front.
    sunk = [k for k in range(-len(axes), -1) if sinks and axes[k].is_summed]
    near = [_near_corner(axis, k in sunk) for k, axis in enumerate(axes, -len(axes))]
    trial = pack(near, step_count, min(terms, trial_terms), shortcuts=True, rules=Rules(frame.rules.weights))
    if trial.mirrored and (axes[-3].start, axes[-3].end) != (axes[-2].start, axes[-2].end):
        trial = replace(trial, mirrored=False)  # only the short walk is symmetric
    plane_slots = prod(trial.slots[:-2])
    if plane_slots > _MOST_TRIAL_PLANES or _native.plane_shape(trial.packed, 0)[0] > _MOST_TRIAL_PLANE_CELLS:
        return _Trial(inf, axes, sinks=False)

    # Against the planes, rows grow by one more power of the scale and cells by two. What is common to all is left out.
    work, scale = trial.work(), terms / trial.terms
    bookkeeping = (_PLANE_COST * work.planes + _ROW_COST * work.rows * scale) * (step_count + 2)
    additions = trial.additions if sunk else trial.additions + 1  # without sinks, all cells are added up as well
    cost = bookkeeping + work.cells * scale**2 * additions
    cost *= prod(1 + _SINK_COST * trial.periods[k] / (scale * trial.slots[k] * trial.strides[k]) for k in sunk)
    return _Trial(
        cost,
        axes,
        sinks=bool(sunk),
        plane_share=work.planes_held / plane_slots,
        cell_share=work.cells * (1 + trial.mirrored) / trial.terms / prod(trial.slots),
    )


@lru_cache(maxsize=64)
def _near_corner(axis: Axis, has_sink: bool) -> Axis:
    """The axis with its start, and its end if it has one, where a short walk feels the wall as a long one would."""
    floor = axis.lowest or 0
    start, limit = min(axis.start - floor, 2 * axis.down), None if axis.limit is None else axis.limit - floor
    # A sink would be most of so small a grid. An end at the wall leaves the same cells live, without it.
    end = 0 if has_sink else None if axis.end is None else start
    return replace(axis, start=start, end=end, lowest=None if axis.lowest is None else 0, limit=limit)
