"""Runs every kernel of a card on small models, and compares the terms with the CPU's."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from gpuwalks.counting.backend import UNWATCHED, Job
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.cuda.card import Card
from gpuwalks.counting.cuda.dense.batch import GRAPH_STEPS
from gpuwalks.counting.cuda.dense.box import Box
from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.cuda.dense.widening import WideningBatch
from gpuwalks.counting.cuda.packed import PackedBatch
from gpuwalks.counting.cuda.threads import count_on_cards
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.planning.unpacking import unpack
from gpuwalks.errors import GpuwalksError
from gpuwalks.modular import Residues, primes
from gpuwalks.parsing.models import build

_Counted = Iterator[tuple[Job, Residues]]


def self_check(card: Card) -> None:
    """Raises GpuwalksError if the card fails or miscounts."""
    with card.borrowed():
        found = dict(chain(count_on_cards([card], _plain_jobs(), UNWATCHED), _widened(card), _resumed(card)))
    if not all(np.array_equal(found[job], terms) for job, terms in CpuBackend(1).residues(list(found))):
        raise GpuwalksError(
            f"GPU {card.number} miscounts a test model, so it is not used; check the card and its driver"
        )


def _plain_jobs() -> list[Job]:
    """The models take each path: chunks of both sizes, every shift, windows, sinks, cosets, mirrors and rules."""
    steps = [(-1, 0, 1), (0, -1, 0), (1, 1, -1), (1, 1, 1), (-1, -1, 0), (0, 0, 1)]
    ruled = build.model("9^9*E, 1/7*N, NE", avoid=(2, 1), end="x=y or y=0", length="x")
    return [
        *(Job(build.model(steps), 12, p) for p in islice(primes(), 4)),
        *(Job(build.model(steps[1:], end=end), 18, 101) for end in ("any", "z=1")),
        Job(build.model("kreweras-3d"), 20, 101),
        *(Job(build.model("gessel"), 40, p) for p in islice(primes(), 16)),
        *(Job(build.model([(-down,), (0,), (1,)]), 100, 2**31) for down in (1, 2, 3)),
        *(Job(build.model("king", region=f"0<=x<={width}, y>=0"), 40, 2**31 - 1) for width in (2, 5)),
        *(Job(ruled, 12, p) for p in (101, 2**31)),
    ]


def _widened(card: Card) -> _Counted:
    """From 8 lanes to 16 and 32, which only a large count does by itself. The cells have up to 1.6 bits a step."""
    model, terms, moduli = build.model("motzkin"), 16 * GRAPH_STEPS, list(islice(primes(), 32))
    plan = dense_plan(model, terms)
    assert plan
    geometry = unpack(plan.packed)
    stages = [(Box(geometry, 8), 7 * GRAPH_STEPS), (Box(geometry, 16), 14 * GRAPH_STEPS)]
    with card.held():
        totals = _finished(WideningBatch(card, stages, Box(geometry, 32), moduli))
    return zip((Job(model, terms, p) for p in moduli), totals)


def _resumed(card: Card) -> _Counted:
    """Packed rows that go on from a snapshot, as they do from a checkpoint."""
    job = Job(build.model("king", region="0<=x<=3, y>=0"), 36, 2**31 - 1)
    plan = make_plan(job.model, job.terms)
    count = [plan.packed], [[job.modulus]], [[plan.factors(job.modulus)]]
    with card.held():
        begun = PackedBatch(card, *count, with_points=True)
        begun.advance()
        return zip([job], _finished(PackedBatch(card, *count, begun.snapshot())))


def _finished(batch: WideningBatch | PackedBatch) -> Residues:
    """The terms, by lane."""
    while batch.length < batch.terms - 1:
        batch.advance()
    return batch.totals()[0]
