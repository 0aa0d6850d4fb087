"""Feeds each card from a thread of its own."""

import queue
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial

from gpuwalks.counting.backend import Job, Watch
from gpuwalks.counting.cuda.batches import make_batches
from gpuwalks.counting.cuda.card import Card
from gpuwalks.counting.cuda.running import TooLarge, count_batch
from gpuwalks.modular import Residues

_POLL_SECONDS = 0.1  # between reports of progress
_PARTING_SECONDS = 0.5  # for a thread to notice that it is to stop; a save under way may take longer, and is dropped


def count_on_cards(used: Sequence[Card], jobs: Sequence[Job], watch: Watch) -> Iterator[tuple[Job, Residues]]:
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
            with card.borrowed(OSError):  # from saving a checkpoint
                while not stop.is_set() and count_next(slot, card):
                    pass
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
