"""A model's terms on demand, in the form that the guesser asks for."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from flint import fmpz

from gpuwalks.counting.axes import orthant_axes
from gpuwalks.counting.backend import UNWATCHED, Backend, Job, Watch
from gpuwalks.counting.count import count_terms
from gpuwalks.errors import InputError, require_integer
from gpuwalks.models.model import Model
from gpuwalks.models.walls import first_contact
from gpuwalks.modular import Residues, primes

MAX_SEARCH_LENGTH = 100_000

_SEARCHED = {1: 1000, 2: 1000, 3: 400, 4: 120, 5: 56, 6: 36}


def default_search_length(dimension: int) -> int:
    return _SEARCHED[dimension]


def check_search_length(terms: int) -> int:
    return require_integer(terms, "the number of terms to search", 1, MAX_SEARCH_LENGTH)


class WalkSeries:
    offset = 0

    def __init__(self, model: Model, terms: int | None, backend: Backend, watch: Watch = UNWATCHED) -> None:
        self.model, self.backend, self.watch = model, backend, watch
        axes = min(model.dimension, max(3, len(orthant_axes(model, 10**6)[0])))
        self.searched = self.length = _SEARCHED[axes] if terms is None else check_search_length(terms)
        self.affordable = min(self.searched, _SEARCHED[axes] * 3 // 4)  # exact terms that take about a second
        self._fewest_exact = 40 if axes <= 3 else 18
        if (contact := first_contact(model)) > self.searched // 4 > 0 and contact > 2:
            raise InputError(
                f"these walks take {contact:,} steps to meet a wall or their end, so {self.searched:,} terms would "
                f"suggest a false equation; search at least {4 * contact:,}"
            )
        self._exact: list[Any] = []

    def screen(self, attempt: int) -> tuple[int, Residues]:
        prime = next(islice(primes(), attempt, None))
        return prime, self.residues([prime], self.searched)[0]

    def residues(self, moduli: Sequence[int], count: int) -> list[Residues]:
        jobs = [Job(self.model, count, modulus) for modulus in moduli]
        found = dict(self.backend.residues(jobs, self.watch))
        return [found[job] for job in jobs]

    def exact(self, at_least: int) -> list[Any]:
        count = max(at_least, self._fewest_exact)
        if len(self._exact) < count:
            self._exact = [fmpz(term) for term in count_terms(self.model, count, None, self.backend, self.watch)]
        return self._exact
