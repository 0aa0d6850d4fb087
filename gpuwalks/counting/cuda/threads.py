"""Feeds each card from a thread of its own."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial

from gpuwalks.counting.backend import Job, Watch
from gpuwalks.counting.crew import Crew
from gpuwalks.counting.cuda.batches import make_batches
from gpuwalks.counting.cuda.card import Card
from gpuwalks.counting.cuda.running import TooLarge, count_batch
from gpuwalks.modular import Residues


def count_on_cards(used: Sequence[Card], jobs: Sequence[Job], watch: Watch) -> Iterator[tuple[Job, Residues]]:
    waiting, crew = deque(make_batches(jobs, len(used), watch.checkpoint)), Crew(saves=bool(watch.checkpoint))
    done, begun = 0, dict.fromkeys(used, 0.0)  # jobs' worth of work on each card that is not yet among the results

    def carry_on(card: Card, size: int, share: float) -> bool:
        begun[card] = size * share
        return not crew.stopping

    def feed(card: Card) -> Iterator[tuple[Job, Residues]]:
        with card.borrowed(OSError):  # from saving a checkpoint
            for batch in crew.taken(waiting):
                try:
                    yield from count_batch(card, batch, watch.checkpoint, partial(carry_on, card, len(batch.jobs)))
                except TooLarge:
                    waiting.extendleft(batch.halves())
                begun[card] = 0

    def report() -> None:
        watch.progress((done + sum(begun.values())) / len(jobs))

    with closing(crew):
        for result in crew.run(feed, used, len(used), report):
            done += 1
            yield result
