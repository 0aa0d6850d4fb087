"""Exact and modular terms from any back end."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, chain, islice, repeat
from math import gcd
from operator import mul
from pathlib import Path

import numpy as np

from gpuwalks.counting.backend import MAX_MODULUS, UNWATCHED, Backend, Grid, Job, Watch, end_point_bytes, require_memory
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.devices import Device, pick_backend
from gpuwalks.counting.exact import Lifting, term_bytes
from gpuwalks.counting.footprint import grid_bytes, most_end_points
from gpuwalks.counting.hadamard.line import LineSplit
from gpuwalks.counting.hadamard.plane import PlaneSplit
from gpuwalks.counting.hadamard.splits import quicker_split
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.errors import InputError, excerpt, require_integer
from gpuwalks.models.arrival import arrival_remark, why_no_arrival
from gpuwalks.models.loops import LengthRange
from gpuwalks.models.model import Model, Weight
from gpuwalks.models.point_sets import EVERYWHERE, contains
from gpuwalks.models.space import Point, format_point
from gpuwalks.modular import Residues, decimal, residue_of
from gpuwalks.parsing.models import build

DEFAULT_TERMS = 30
MAX_TERMS = 10**7

_DICT_BYTES = 240  # of one with few entries

_log = logging.getLogger("gpuwalks")


def count(
    model: build.Steps = "kreweras",
    terms: int = DEFAULT_TERMS,
    *,
    start: build.Start = None,
    end: build.End = None,
    region: build.Region = None,
    avoid: build.Avoid = None,
    length: str | None = None,
    every: int | None = None,
    modulus: int | None = None,
    endpoints: bool = False,
    device: Device = "auto",
    threads: int | None = None,
    checkpoint: str | Path | None = None,
) -> list[Weight] | list[dict[Point, Weight]]:
    """The numbers of walks of length 0 to terms - 1, exactly or modulo any `modulus` from 2 up.

    With weights, a term is the weight of the walks, and a Fraction where that is not whole. With `endpoints`, each
    entry maps the end points to their non-zero counts. Raises InputError for a bad model or option, for an infinite
    term, and for a count that cannot fit in memory.

    >>> count([(-1, 0), (0, -1), (1, 1)], terms=5)
    [1, 1, 3, 7, 17]
    >>> count("kreweras", terms=3, endpoints=True)[2]
    {(0, 1): 1, (1, 0): 1, (2, 2): 1}
    >>> count("1/2*(1) 1/2*(-1)", terms=3, end="origin", every=2)
    [1, Fraction(1, 4), Fraction(1, 8)]
    """
    walks = build.model(model, start=start, end=end, region=region, avoid=avoid, length=length, every=every)
    check_options(terms, modulus, endpoints, checkpoint)
    backend = pick_backend(device, threads)
    check_model(walks, terms, modulus)
    if endpoints:
        return list(count_endpoints(walks, terms, modulus, backend, keeps_all=True))
    store = None if checkpoint is None else Checkpoint(Path(checkpoint), walks, terms)
    return noted(walks, count_terms(walks, terms, modulus, backend, Watch(checkpoint=store)), modulus)


def check_options(terms: int, modulus: int | None, endpoints: bool, checkpoint: object) -> None:
    require_integer(terms, "the number of terms", 1, MAX_TERMS)
    if modulus is not None:
        require_integer(modulus, "the modulus", 2)
    if endpoints and checkpoint is not None:
        raise InputError("checkpoints keep terms, not end points: leave out --checkpoint or --endpoints")


def check_model(model: Model, terms: int, modulus: int | None) -> None:
    """Refuses what cannot be counted before any file is made, and logs why all terms are 0 where that is known."""
    for step, weight in model.weights if modulus else ():
        if (factor := gcd(weight.denominator, int(modulus or 1))) > 1:
            raise InputError(
                f"the modulus shares the factor {excerpt(decimal(factor))[1:-1]} with the denominator of "
                f"{weight}, the weight of {format_point(step)}; give another, or count exactly"
            )
    frame_of(model, int(terms))
    if remark := arrival_remark(model):
        _log.warning("%s", remark)


def noted(model: Model, terms: list[Weight], modulus: int | None) -> list[Weight]:
    """Logs that exact terms are all 0, unless `check_model` has said so."""
    if modulus is None and not any(terms) and not why_no_arrival(model):
        _log.warning("no walk of these lengths reaches the end, so all %s terms are 0", f"{len(terms):,}")
    return terms


def count_terms(
    model: Model, terms: int, modulus: int | None, backend: Backend, watch: Watch = UNWATCHED
) -> list[Weight]:
    """The terms of a model whose options are already checked. Primes that a checkpoint holds are not counted again."""
    terms, modulus = int(terms), modulus and int(modulus)
    if (weight := frame_of(model, terms).free_weight) is not None:
        return _powers(model, weight, terms, modulus)
    if why_no_arrival(model):
        require_memory(8 * terms)
        return [0] * terms
    split = usable_split(model, terms, backend, exact=not modulus or modulus > MAX_MODULUS)
    if isinstance(split, LineSplit):
        return _from_inner_terms(split, terms, modulus, backend, watch)
    lifting = Lifting(model, terms, modulus)
    found: dict[int, Residues | None] = {
        p: watch.checkpoint.load_prime(p) if watch.checkpoint else None for p in lifting.moduli
    }
    missing = [p for p, residues in found.items() if residues is None]
    watch = replace(watch, reserved=watch.reserved + lifting.bytes)
    for p, residues in counted_residues(model, terms, missing, backend, watch):
        found[p] = residues
        if watch.checkpoint:
            watch.checkpoint.save_prime(p, residues)
    return lifting.lifted([residues for residues in found.values() if residues is not None], range(terms))


def counted_residues(
    model: Model, terms: int, moduli: Sequence[int], backend: Backend, watch: Watch
) -> Iterator[tuple[int, Residues]]:
    """The terms for each modulus of the kernels, as they are finished, by the quickest way."""
    split = usable_split(model, terms, backend)
    if isinstance(split, PlaneSplit):
        return split.residues(moduli, backend, watch)
    if split or frame_of(model, terms).free_weight is not None:
        return ((m, np.array(count_terms(model, terms, m, backend), np.uint32)) for m in moduli)
    return ((job.modulus, found) for job, found in backend.residues([Job(model, terms, m) for m in moduli], watch))


def usable_split(model: Model, terms: int, backend: Backend, exact: bool = False) -> LineSplit | PlaneSplit | None:
    """The NumPy back end takes no shortcut, so that it can test them."""
    return None if backend.name == "numpy" else quicker_split(model, terms, exact)


def _from_inner_terms(
    split: LineSplit, terms: int, modulus: int | None, backend: Backend, watch: Watch
) -> list[Weight]:
    """The inner walk has the primes, the spare one and the checkpoint. The rest is exact, and as a rule quicker."""
    require_memory(reserved := watch.reserved + split.bytes_needed(modulus))
    store = watch.checkpoint and watch.checkpoint.part("inner", split.inner, split.ticks)
    halved = Watch(lambda done: watch.progress(done / 2), store, reserved)
    inner = count_terms(split.inner, split.ticks, modulus, backend, halved)
    return split.combined(inner, modulus, lambda done: watch.progress((1 + done) / 2))


def _powers(model: Model, weight: Weight, terms: int, modulus: int | None) -> list[Weight]:
    """Of the weight of `every` free steps."""
    require_memory(terms * term_bytes(model, terms, modulus))
    if modulus:
        ratio = pow(residue_of(weight, modulus), model.every, modulus)
        return list(accumulate(repeat(ratio, terms - 1), lambda term, _: term * ratio % modulus, initial=1))
    whole = weight if weight.denominator > 1 else int(weight)
    return list(accumulate(repeat(whole**model.every, terms - 1), mul, initial=1))


def count_endpoints(
    model: Model, terms: int, modulus: int | None, backend: Backend, watch: Watch = UNWATCHED, keeps_all: bool = False
) -> Iterator[dict[Point, Weight]]:
    """The polynomial of each length in turn. A count that is too large is refused here, before any output."""
    terms = int(terms)
    lifting = Lifting(model, terms, modulus and int(modulus))
    if keeps_all or model.length:
        _require_room_for_all(model, terms, lifting.moduli)
    if model.length:
        return iter(_by_length(model, terms, lifting, backend.grids(model, terms, lifting.moduli)))
    grids = backend.grids(replace(model, every=1), (terms - 1) * model.every + 1, lifting.moduli)
    first, ends = next(grids), model.loose_end  # a back end's grids need only keep to the fixed coordinates

    def polynomials() -> Iterator[dict[Point, Weight]]:
        for index, (points, residues) in enumerate(islice(chain([first], grids), 0, None, model.every)):
            counts = zip(zip(*points.T.tolist()), lifting.lifted(residues, [index] * len(points)))
            yield {point: number for point, number in sorted(counts) if number and contains(ends, point)}
            watch.progress((index / terms) ** (model.dimension + 1))

    return polynomials()


def _require_room_for_all(model: Model, terms: int, moduli: Sequence[int]) -> None:
    """Where the grids do not test the end, it is not known how few of their cells are kept."""
    needed = 2.0 * _DICT_BYTES * terms
    with suppress(InputError):  # the NumPy back end counts beyond the limits of a plan
        plan = make_plan(model, terms, with_endpoints=True)
        needed += grid_bytes(plan, moduli)
        if model.loose_end == EVERYWHERE:
            points = most_end_points(plan, np.arange(0, plan.terms, 1 if model.length else model.every)).sum()
            needed += points * end_point_bytes(model.dimension, len(moduli))
    require_memory(needed)


def _by_length(model: Model, terms: int, lifting: Lifting, grids: Iterator[Grid]) -> list[dict[Point, Weight]]:
    """A term may have walks of any number of ticks, so none is complete before the last."""
    assert model.length
    lengths, ends = LengthRange(model.length, (terms - 1) * model.every, model.every), model.loose_end
    found: list[dict[Point, Weight]] = [{} for _ in range(terms)]
    for points, residues in grids:
        kept = {}
        for column, point in enumerate(zip(*points.T.tolist())):
            if (index := lengths.term_of(point)) is not None and contains(ends, point):
                kept[column] = found[index], point
        numbers = lifting.lifted([row[list(kept)] for row in residues], [0] * len(kept))
        for (counts, point), number in zip(kept.values(), numbers):
            total = counts.get(point, 0) + number
            counts[point] = total % lifting.modulus if lifting.modulus else total
    return [{point: number for point, number in sorted(counts.items()) if number} for counts in found]
