"""Counting on CUDA cards, each of which is checked on first use."""

import threading
from collections.abc import Iterator, Sequence

from gpuwalks.counting.backend import UNWATCHED, Grid, Job, Watch, require_memory
from gpuwalks.counting.cuda import cards
from gpuwalks.counting.cuda.batches import lane_groups
from gpuwalks.counting.cuda.card import Card, lanes_for
from gpuwalks.counting.cuda.packed import PackedBatch, estimated_bytes
from gpuwalks.counting.cuda.self_check import self_check
from gpuwalks.counting.cuda.threads import count_on_cards
from gpuwalks.counting.planning.packing import Plan, end_points
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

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
            self_check(card)
            open_cards[number] = card
        return open_cards[number]


class CudaBackend:
    def __init__(self, numbers: Sequence[int]) -> None:
        self.cards = [open_card(number) for number in numbers]
        self.name = ",".join(map(str, numbers))

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        return count_on_cards(self.cards, jobs, watch)

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        card, plan = self.cards[0], make_plan(model, terms, with_endpoints=True)
        with card.borrowed():
            yield from _grids(card, plan, list(lane_groups(moduli)))


def _grids(card: Card, plan: Plan, groups: list[list[int]]) -> Iterator[Grid]:
    needed = sum(estimated_bytes(plan, lanes_for(len(group))) for group in groups)
    sources = []
    try:
        with card.held():
            require_memory(needed, card.free_bytes(), f"memory on GPU {card.number}")
            for group in groups:
                weights = [*map(plan.factors, group)]
                sources.append(PackedBatch(card, [plan.packed], [group], [weights], with_points=True).grids())
        for _ in range(plan.terms):
            with card.held():  # but not while the caller has a grid
                parts = [next(source) for source in sources]
            points, wanted = end_points(plan, parts[0][0])
            yield points, [lane[wanted] for group, (_, cells) in zip(groups, parts) for lane in cells[: len(group)]]
    finally:
        sources.clear()  # a traceback would keep their buffers
