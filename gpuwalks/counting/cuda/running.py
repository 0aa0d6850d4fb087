"""One batch on one card, from choosing its kernels to its terms."""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.backend import Job, available_memory, format_bytes, require_memory
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.cuda.batches import Batch
from gpuwalks.counting.cuda.card import Card, lanes_for
from gpuwalks.counting.cuda.dense.batch import DenseBatch
from gpuwalks.counting.cuda.dense.box import Box
from gpuwalks.counting.cuda.dense.choice import dense_plan, most_cells, suits_a_box
from gpuwalks.counting.cuda.dense.widening import WideningBatch, narrow_stages
from gpuwalks.counting.cuda.packed import PackedBatch, estimated_bytes
from gpuwalks.counting.planning.packing import Plan
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.planning.unpacking import unpack
from gpuwalks.errors import InputError
from gpuwalks.modular import Residues

_GRAPHS_AHEAD = 2  # queued between looks at the progress and at Ctrl-C
_SMALL_BOX = 10**8  # bytes for one prime; 400 terms with small steps take less
_MOST_WASTE = 64  # a larger box against packed rows; very long steps make it nearly all margin
_BYTES_TO_SAVE = 12  # on the host, for a cell and lane: a snapshot, and copies while it is put together and written
_NONE = np.zeros(0, np.uint32)


class TooLarge(Exception):
    """The batch does not fit, but its halves might."""


@dataclass(frozen=True)
class _Begun:
    kernels: DenseBatch | WideningBatch | PackedBatch
    packed: NDArray[np.int32]  # the first model's plan, as a checkpoint keeps it
    plan: Plan  # one like it, for the progress
    weights: Sequence[Residues]  # of its weighted steps, for each job


def count_batch(
    card: Card, batch: Batch, checkpoint: Checkpoint | None, carry_on: Callable[[float], bool]
) -> list[tuple[Job, Residues]]:
    """The terms of each job; none if `carry_on`, which gets the share that is done, says no.

    Raises TooLarge, or InputError for a single job that does not fit.
    """
    with card.held():
        begun = _begin_dense(card, batch, bool(checkpoint)) or _begin_packed(card, batch, bool(checkpoint))
        try:
            if not _run(card, begun, batch.jobs, checkpoint, carry_on):
                return []
            tallies = begun.kernels.tallies()
            return [
                (job, job.picked(totals, _NONE if tallies is None else tallies[lane]))
                for group, lanes in zip(batch.groups, begun.kernels.totals())
                for lane, (job, totals) in enumerate(zip(group, lanes))
            ]
        finally:
            card.stream.synchronize()  # the graph must outlive its launches


def _begin_dense(card: Card, batch: Batch, saving: bool) -> _Begun | None:
    """None if the model does not suit a box, or if one prime's box is too large. Packed rows may then still fit."""
    jobs = batch.groups[0]
    plan = dense_plan(jobs[0].model, jobs[0].terms, saving)
    if plan is None:
        return None
    packed = batch.saved[0].plan if batch.saved else plan.packed
    geometry = unpack(packed)
    if not suits_a_box(geometry):
        return None
    single = Box(geometry, 1)
    if single.bytes > _SMALL_BOX and single.bytes > _MOST_WASTE * estimated_bytes(
        make_plan(jobs[0].model, jobs[0].terms), 1
    ):
        return None

    def fits(box: Box) -> bool:
        on_host = _BYTES_TO_SAVE * box.lanes * most_cells(geometry) if saving else 0
        return box.is_addressable() and box.bytes <= card.free_bytes() and (not saving or on_host <= available_memory())

    box = Box(geometry, lanes_for(len(jobs)), plan.mirrors(packed))
    if fits(box):
        moduli, weights = [job.modulus for job in jobs], [_NONE] * len(jobs)
        stages = [] if batch.saved else narrow_stages(box, jobs)
        if stages and box.bytes + sum(narrow.bytes for narrow, _ in stages) <= card.free_bytes():
            with suppress(card.cupy.cuda.memory.OutOfMemoryError):
                return _Begun(WideningBatch(card, stages, box, moduli), packed, plan, weights)
        with suppress(card.cupy.cuda.memory.OutOfMemoryError):
            return _Begun(DenseBatch(card, box, moduli, batch.snapshot()), packed, plan, weights)
    if len(jobs) > 1 and fits(single):
        raise TooLarge
    return None


def _begin_packed(card: Card, batch: Batch, saving: bool) -> _Begun:
    plans = [make_plan(group[0].model, group[0].terms) for group in batch.groups]
    free, divisible = card.free_bytes(), len(batch.jobs) > 1
    least = (
        max(estimated_bytes(plan, 1) for plan in plans) / 2
    )  # the estimate is rough, so only a clear case is refused
    require_memory(least, free, f"memory on GPU {card.number}")
    if saving:
        require_memory(least)
    needed = sum(estimated_bytes(plan, lanes_for(len(batch.groups[0]))) for plan in plans)
    if divisible and (needed > free or (saving and 2 * needed > available_memory())):
        raise TooLarge

    packed = [batch.saved[0].plan] if batch.saved else [plan.packed for plan in plans]
    moduli = [[job.modulus for job in group] for group in batch.groups]
    weights = [[plan.factors(modulus) for modulus in row] for plan, row in zip(plans, moduli)]
    if batch.saved:
        weights = [[grid.weights for grid in batch.saved]]
    try:
        kernels = PackedBatch(card, packed, moduli, weights, batch.snapshot(), with_points=saving)
        return _Begun(kernels, packed[0], plans[0], weights[0])
    except card.cupy.cuda.memory.OutOfMemoryError:
        if divisible:
            raise TooLarge from None
        raise InputError(f"this count does not fit in the {format_bytes(free)} free on GPU {card.number}") from None


def _run(
    card: Card, begun: _Begun, jobs: list[Job], checkpoint: Checkpoint | None, carry_on: Callable[[float], bool]
) -> bool:
    """Queues all steps, a few at a time. Saves the grids whenever that is due, and at a stop, which gives False."""
    kernels, last = begun.kernels, begun.kernels.terms - 1
    earlier, saved_at = None, time.monotonic()
    while True:
        for _ in range(_GRAPHS_AHEAD):
            if kernels.length < last:
                kernels.advance()
        if kernels.length >= last:
            return True
        # Waiting for the mark before this one leaves the card a queue of work.
        waited, earlier = earlier, card.mark()
        if waited is not None:
            waited.synchronize()
        stopped = not carry_on(begun.plan.progress(kernels.length))
        if checkpoint and (stopped or time.monotonic() - saved_at >= checkpoint.seconds):
            snapshot = kernels.snapshot()
            for lane, (job, weights) in enumerate(zip(jobs[: len(snapshot.totals)], begun.weights)):
                tallies = _NONE if snapshot.tallies is None else snapshot.tallies[lane]
                parts = (snapshot.totals[lane], snapshot.rows.ravel(), snapshot.values[lane], weights, tallies)
                checkpoint.save_grid(job.modulus, begun.packed, *map(np.ascontiguousarray, parts))
            saved_at = time.monotonic()
        if stopped:
            return False
