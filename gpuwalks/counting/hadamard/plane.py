"""The end and the length of an outer walk determine its power of v, so its own grid gives Q_n."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gpuwalks.counting.backend import Backend, Job, Watch
from gpuwalks.counting.planning.marks import MarkedModel
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues, powers_modulo

MAX_TICKS = 20_000  # the table of the Q_n has the square of this, and so many products add up within 63 bits

_ENTRIES_AT_ONCE = 2**16  # of that table, whose copy in 64 bits then stays in cache


@dataclass(frozen=True)
class PlaneSplit:
    whole: Model
    outer: MarkedModel
    inner: Model
    ticks: int

    def residues(self, moduli: Sequence[int], backend: Backend, watch: Watch) -> Iterator[tuple[int, Residues]]:
        """The terms of the whole for each modulus, as they are finished. Only the outer grids are worth saving."""
        inner = {
            job.modulus: terms for job, terms in backend.residues([Job(self.inner, self.ticks, m) for m in moduli])
        }
        store = watch.checkpoint and watch.checkpoint.part("outer", self.outer, self.ticks)
        jobs = [Job(self.outer, self.ticks, m) for m in moduli]
        for job, table in backend.residues(jobs, Watch(watch.progress, store, watch.reserved)):
            yield job.modulus, self._combined(table, inner[job.modulus], job.modulus)
            if store:
                store.drop_grid(job.modulus)

    def _combined(self, table: Residues, inner: Residues, modulus: int) -> Residues:
        halves = np.array(divmod(inner.astype(np.int64), 2**16)).T
        rows, at_once = table.reshape(self.ticks, -1)[:: self.whole.every], max(1, _ENTRIES_AT_ONCE // self.ticks)
        high, low = np.concatenate([rows[k : k + at_once] @ halves for k in range(0, len(rows), at_once)]).T % modulus
        terms = ((high << 16) + low) % modulus
        if self.whole.denominator > 1:
            lengths = range(0, self.ticks, self.whole.every)
            terms = terms * powers_modulo(pow(self.whole.denominator, -1, modulus), lengths, modulus) % modulus
        return terms.astype(np.uint32)
