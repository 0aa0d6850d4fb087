"""Cuts jobs into batches, each of which a card counts in one go."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from gpuwalks.counting.backend import Job
from gpuwalks.counting.checkpoint import Checkpoint, SavedGrid
from gpuwalks.counting.cuda.card import MAX_LANES, lanes_for
from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.cuda.snapshot import Snapshot
from gpuwalks.counting.planning.frame import frame_of

_MOST_MODELS = 64  # with one prime each, on packed rows
_ALWAYS_PADDED = 8  # lanes; so few cost little more than the launches of a second batch

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Batch:
    groups: list[list[Job]]  # for each model its jobs, as many for each. Only packed rows take several models.
    saved: Sequence[SavedGrid] = ()  # for each job of a single model, all with the same plan, length and rows

    @property
    def jobs(self) -> list[Job]:
        return [job for group in self.groups for job in group]

    def halves(self) -> list["Batch"]:
        if len(self.groups) > 1:
            middle = len(self.groups) // 2
            return [Batch(self.groups[:middle]), Batch(self.groups[middle:])]
        [jobs], middle = self.groups, lanes_for(len(self.groups[0])) // 2
        return [Batch([jobs[:middle]], self.saved[:middle]), Batch([jobs[middle:]], self.saved[middle:])]

    def snapshot(self) -> Snapshot | None:
        if not self.saved:
            return None
        rows = self.saved[0].rows.reshape(-1, self.saved[0].plan[0] + 1)
        totals, values, tallies = (
            np.stack(parts) for parts in zip(*((g.totals, g.values, g.tallies) for g in self.saved))
        )
        return Snapshot(totals, rows, values, tallies)


def lane_groups(items: Sequence[_Item], width: int = MAX_LANES) -> Iterator[list[_Item]]:
    """Groups of `width`, and the rest in one group or two. A group is padded to a power of two, by under a third.

    >>> [[len(group) for group in lane_groups(range(count))] for count in (5, 17, 23, 27, 61)]
    [[5], [16, 1], [16, 7], [27], [32, 29]]
    """
    for first in range(0, len(items), width):
        group = list(items[first : first + width])
        lanes = lanes_for(len(group))
        if lanes <= _ALWAYS_PADDED or 4 * len(group) > 3 * lanes:
            yield group
        else:
            yield from (group[: lanes // 2], group[lanes // 2 :])


def make_batches(jobs: Sequence[Job], cards: int, checkpoint: Checkpoint | None = None) -> list[Batch]:
    """Enough of them to keep all cards busy. Jobs share a batch only if they resume from the same place."""
    alike: dict[object, list[tuple[Job, SavedGrid | None]]] = defaultdict(list)
    for job in jobs:
        saved = checkpoint.load_grid(job.modulus) if checkpoint else None
        place = (saved.plan.tobytes(), len(saved.totals), saved.rows.tobytes()) if saved else None
        alike[job.model, job.terms, place].append((job, saved))

    width = min(MAX_LANES, lanes_for(-(-len(jobs) // cards)))
    batches: list[Batch] = []
    to_share: dict[tuple[int, int], list[list[Job]]] = defaultdict(list)
    for members in alike.values():
        for group in lane_groups(members, width):
            chosen = [job for job, _ in group]
            frame = frame_of(chosen[0].model, chosen[0].terms)
            if (
                checkpoint
                or frame.rules.has_tables
                or frame.delay
                or dense_plan(chosen[0].model, chosen[0].terms, False)
            ):
                batches.append(Batch([chosen], [saved for _, saved in group if saved]))
            else:
                to_share[frame.ticks, len(chosen)].append(chosen)
    for (_, lanes), groups in to_share.items():
        most = _MOST_MODELS if lanes == 1 else max(1, MAX_LANES // lanes)
        size = min(most, -(-len(groups) // cards))
        batches += [Batch(groups[k : k + size]) for k in range(0, len(groups), size)]
    return batches
