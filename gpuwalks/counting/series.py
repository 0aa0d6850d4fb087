"""A model's terms on demand, in the form that the guesser asks for."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from math import inf
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from gpuwalks.counting.backend import MAX_MODULUS, UNWATCHED, Backend, Watch
from gpuwalks.counting.count import count_terms, counted_residues
from gpuwalks.counting.exact import usable_primes
from gpuwalks.counting.hadamard.plane import PlaneSplit
from gpuwalks.counting.hadamard.splits import combining_cost, quicker_split
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.errors import InputError, require_integer
from gpuwalks.models.horizon import first_contact, horizon
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues, primes

MAX_SEARCH_LENGTH = 100_000

# The usual length by the number of axes. A count costs about length^(axes + 1).
_SEARCHED = {1: 1000, 2: 1000, 3: 400, 4: 120, 5: 56, 6: 36}
_HORIZONS = 4  # one to feel the model, up to two to guess from, and one to hold back
_MAX_DEFAULT_LENGTH = 16_000  # the guesser extends no series further
_DEFAULT_SECONDS = 3.0  # for one prime, where the default grows to meet the horizon; lifting takes dozens
_MOST_SHORTENING, _FEWEST_SEARCHED = 4, 12  # where holes, lengths or `every` make the usual length slow
_FULL_SEARCH = 2000  # the cost of trying every shape is cubic: a second here
_ADDITIONS_A_SECOND = 4e9  # on one core
_MOST_SKIPPED = 32  # primes; a sum of weights has no more factors of this size
_LONG_WALK = 10**6  # terms for which a far wall matters too


def default_search_length(dimension: int) -> int:
    return _SEARCHED[dimension]


def check_search_length(terms: int) -> int:
    return require_integer(terms, "the number of terms to search", 1, MAX_SEARCH_LENGTH)


class WalkSeries:
    """A `guessing.series.Series` of `terms` terms, or by default as many as suit the model.

    Raises InputError if they are too few to show the walls and the end.
    """

    offset = 0
    is_counted = True

    def __init__(self, model: Model, terms: int | None, backend: Backend, watch: Watch = UNWATCHED) -> None:
        self.model, self.backend, self.watch = model, backend, watch
        self.unit = "terms" if model.length or model.every > 1 else "steps"  # of the horizon, for messages
        dimension = model.dimension
        if dimension > 3:  # only then do needless walls buy more terms
            dimension = min(dimension, max(3, len(frame_of(replace(model, length=None, every=1), _LONG_WALK).axes)))
        usual = _SEARCHED[dimension]
        if not model.is_convex or model.length or model.every > 1:
            usual = self._quick_length(usual, least=usual // (_MOST_SHORTENING * model.every) + _FEWEST_SEARCHED)
        if terms is None:
            self.length = self._default_length(usual)
            self.searched = min(self.length, _FULL_SEARCH)
        else:
            self.searched = self.length = check_search_length(terms)
        frame_of(model, self.length)  # refuses an infinite term
        self._require_contact()
        self.reach = self.length
        self.affordable = min(self.length, usual * 3 // 4)  # exact terms that take about a second
        self._fewest_exact = 40 if dimension <= 3 else 18  # so that small requests share one cheap count
        self._exact: list[Any] = []

    def _require_contact(self) -> None:
        """Until they meet a wall the walks are free, and their terms fit the equation of free walks."""
        contact = first_contact(self.model)
        if self.length >= _HORIZONS and contact > max(2, self.length // _HORIZONS):
            obstacle = "a wall" if self.model.is_convex else "a wall, a hole"
            raise InputError(
                f"these walks take {contact:,} {self.unit} to meet {obstacle} or their end, so {self.length:,} terms "
                f"would suggest a false equation; search at least {_HORIZONS * contact:,}"
            )

    @cached_property
    def horizon(self) -> int:
        return horizon(self.model)

    def _default_length(self, usual: int) -> int:
        """More than is usual where the walks need it, as far as that is quick."""
        return self._quick_length(min(_HORIZONS * self.horizon, _MAX_DEFAULT_LENGTH), least=usual)

    def _quick_length(self, length: int, least: int) -> int:
        while length > least and self.expected_seconds(length) > _DEFAULT_SECONDS:
            length = length * 7 // 8
        return max(length, least)

    def expected_seconds(self, count: int) -> float:
        """For one prime. It comes from the size of the grid, so it is the same on every machine and device."""
        try:
            split = quicker_split(self.model, count, exact=False)
            costly = split.outer if isinstance(split, PlaneSplit) else split.inner if split else self.model
            plan = make_plan(costly, split.ticks if split else count)
            plan.require_addressable(MAX_MODULUS)
        except InputError:
            return inf
        combining = combining_cost(split, exact=False) if split else 0
        return (plan.all_additions + combining) / _ADDITIONS_A_SECOND

    def screen(self, attempt: int) -> tuple[int, Residues]:
        """Weights can add up to a multiple of the prime, so the zeros are compared with those of the bare steps."""
        tries = 1 if self.model.has_colours else _MOST_SKIPPED
        for prime in islice(usable_primes(self.model), attempt * tries, (attempt + 1) * tries):
            [residues] = self._counted(self.model, [prime], self.length)
            if self.model.has_colours or residues.all() or np.array_equal(residues != 0, self._support):
                break
        return prime, residues

    @cached_property
    def _support(self) -> NDArray[np.bool_]:
        bare = replace(self.model, weights=tuple((step, 1) for step in self.model.steps))
        [residues] = self._counted(bare, [next(primes())], self.length)
        return residues != 0

    def residues(self, moduli: Sequence[int], count: int) -> list[Residues | None]:
        """None for a prime that divides a denominator."""
        defined = [modulus for modulus in moduli if self.model.denominator % modulus]
        found = dict(zip(defined, self._counted(self.model, defined, count)))
        return [found.get(modulus) for modulus in moduli]

    def _counted(self, model: Model, moduli: Sequence[int], count: int) -> list[Residues]:
        found = dict(counted_residues(model, count, moduli, self.backend, self.watch))
        return [found[modulus] for modulus in moduli]

    def exact(self, at_least: int) -> list[Any]:
        count = max(at_least, self._fewest_exact)
        if len(self._exact) < count:
            counted = count_terms(self.model, count, None, self.backend, self.watch)
            self._exact = [
                fmpq(*term.as_integer_ratio()) if term.denominator > 1 else fmpz(int(term)) for term in counted
            ]
        return self._exact
