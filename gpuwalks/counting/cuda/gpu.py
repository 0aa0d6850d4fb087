"""Counting on CUDA cards: checks each card on first use, and feeds it from a thread."""

import queue
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from gpuwalks.counting.backend import UNWATCHED, Grid, Job, Watch, require_memory
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.cuda import cards
from gpuwalks.counting.cuda.batches import lane_groups, make_batches
from gpuwalks.counting.cuda.card import Card, lanes_for, translated
from gpuwalks.counting.cuda.packed import PackedBatch, estimated_bytes
from gpuwalks.counting.cuda.running import TooLarge, count_batch
from gpuwalks.counting.planning.packing import end_points
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.errors import GpuwalksError, InputError
from gpuwalks.models import parse
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues, primes

_POLL_SECONDS = 0.1  # between reports of progress
_PARTING_SECONDS = 0.5  # for a thread to notice that it is to stop; a save under way may take longer, and is dropped

open_cards: dict[int, Card] = {}
_opening = threading.Lock()


def open_card(number: int) -> Card:
    """Compiles the kernels for a card and checks them against the CPU, once in a process."""
    with _opening:
        if number not in open_cards:
            present = cards.card_count()
            if number >= present:
                raise InputError(f"there is no GPU {number}: this machine has {present}, numbered from 0")
            card = Card(number)
            _check(card)
            open_cards[number] = card
        return open_cards[number]


def _check(card: Card) -> None:
    """The models take each path: chunks of both sizes, every shift, windows, sinks, cosets, mirrors and rules."""
    steps = [(-1, 0, 1), (0, -1, 0), (1, 1, -1), (1, 1, 1), (-1, -1, 0), (0, 0, 1)]
    jobs = [Job(parse.model(steps), 12, p) for p in islice(primes(), 4)]
    jobs += [Job(parse.model(steps[1:], end=end), 18, 101) for end in ("any", "z=1")]
    jobs += [Job(parse.model("kreweras-3d"), 20, 101)]
    jobs += [Job(parse.model("gessel"), 40, p) for p in islice(primes(), 16)]
    jobs += [Job(parse.model([(-down,), (0,), (1,)]), 100, 2**31) for down in (1, 2, 3)]
    jobs += [Job(parse.model("king", region=f"0<=x<={width}, y>=0"), 40, 2**31 - 1) for width in (2, 5)]
    jobs += [
        Job(parse.model("9^9*E, 1/7*N, NE", avoid=(2, 1), end="x=y or y=0", length="x"), 12, p) for p in (101, 2**31)
    ]
    expected = dict(CpuBackend(1).residues(jobs))
    found = dict(_run([card], jobs, UNWATCHED))
    if not all(np.array_equal(found[job], expected[job]) for job in jobs):
        raise GpuwalksError(
            f"GPU {card.number} miscounts a test model, so it is not used; check the card and its driver"
        )


def _run(used: Sequence[Card], jobs: Sequence[Job], watch: Watch) -> Iterator[tuple[Job, Residues]]:
    waiting = deque(make_batches(jobs, len(used), watch.checkpoint))
    results: queue.SimpleQueue[tuple[Job, Residues] | BaseException] = queue.SimpleQueue()
    stop = threading.Event()
    begun = [0.0] * len(used)  # jobs' worth of work on each card that is not yet among the results

    def carry_on(slot: int, size: int, share: float) -> bool:
        begun[slot] = size * share
        return not stop.is_set()

    def count_next(slot: int, card: Card) -> bool:
        try:
            batch = waiting.popleft()
        except IndexError:
            return False
        try:
            counted = count_batch(card, batch, watch.checkpoint, partial(carry_on, slot, len(batch.jobs)))
        except TooLarge:
            waiting.extendleft(batch.halves())
            return True
        begun[slot] = 0
        for pair in counted:
            results.put(pair)
        return True

    def feed(slot: int, card: Card) -> None:
        try:
            with translated(card.number, OSError):  # from saving a checkpoint
                try:
                    while not stop.is_set() and count_next(slot, card):
                        pass
                finally:
                    card.release()
        except BaseException as error:
            results.put(error)

    feeders = [threading.Thread(target=feed, args=pair, daemon=True) for pair in enumerate(used)]
    for feeder in feeders:
        feeder.start()
    try:
        done = 0
        while done < len(jobs):
            try:
                result = results.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                watch.progress((done + sum(begun)) / len(jobs))
                continue
            if isinstance(result, BaseException):
                raise result
            done += 1
            yield result
    finally:
        stop.set()
        for feeder in feeders:
            feeder.join(timeout=_PARTING_SECONDS)


class CudaBackend:
    def __init__(self, numbers: Sequence[int]) -> None:
        self.cards = [open_card(number) for number in numbers]
        self.name = ",".join(map(str, numbers))

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        return _run(self.cards, jobs, watch)

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        card, plan = self.cards[0], make_plan(model, terms, with_endpoints=True)
        groups = list(lane_groups(moduli))
        needed = sum(estimated_bytes(plan, lanes_for(len(group))) for group in groups)
        with translated(card.number), card.held():
            require_memory(needed, card.free_bytes(), f"memory on GPU {card.number}")
            sources = [
                PackedBatch(card, [plan.packed], [group], [[*map(plan.factors, group)]], with_points=True).grids()
                for group in groups
            ]
        for _ in range(plan.terms):
            with translated(card.number), card.held():  # but not while the caller has a grid
                parts = [next(source) for source in sources]
            points, wanted = end_points(plan, parts[0][0])
            yield points, [lane[wanted] for group, (_, cells) in zip(groups, parts) for lane in cells[: len(group)]]
