"""A model's terms on demand, in the form that the guesser asks for."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from flint import fmpz

from gpuwalks.counting.backend import UNWATCHED, Backend, Job, Watch
from gpuwalks.counting.count import count_terms
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues, primes


class WalkSeries:
    offset = 0

    def __init__(
        self,
        model: Model,
        searched: int,
        backend: Backend,
        watch: Watch = UNWATCHED,
        screened: tuple[int, Residues] | None = None,
    ) -> None:
        """`screened` is a prime and `searched` terms modulo it, where a survey has counted them in a batch."""
        self.model, self.searched, self.backend, self.watch, self.screened = model, searched, backend, watch, screened
        self._exact: list[Any] = []

    def screen(self, attempt: int) -> tuple[int, Residues]:
        if attempt == 0 and self.screened:
            return self.screened
        prime = next(islice(primes(), attempt, None))
        return prime, self.residues([prime], self.searched)[0]

    def residues(self, moduli: Sequence[int], count: int) -> list[Residues]:
        jobs = [Job(self.model, count, modulus) for modulus in moduli]
        found = dict(self.backend.residues(jobs, self.watch))
        return [found[job] for job in jobs]

    def exact(self, at_least: int) -> list[Any]:
        count = max(at_least, 40 if self.model.dimension <= 3 else 18)
        if len(self._exact) < count:
            self._exact = [fmpz(term) for term in count_terms(self.model, count, None, self.backend, self.watch)]
        return self._exact
