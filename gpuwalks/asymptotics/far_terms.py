"""Thousands of terms of a solution, kept for the several steps that need them."""

from functools import reduce
from math import inf
from typing import Any

from flint import arb, ctx, fmpz

from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline

_EXACT_TERMS = 200  # enough to see how denominators grow
_CHEAP_BITS_A_TERM = 2  # denominators that grow faster than this are not reduced


class FarTerms:
    """They are exact, or balls at the working precision where reducing their fractions would take most of the time."""

    def __init__(self, solution: Solution, deadline: Deadline) -> None:
        self.solution, self.deadline = solution, deadline
        self.known: list[Any] = []
        self._known_bits = inf
        self._last_open = _last_open(solution)

    def first(self, count: int) -> list[Any]:
        if len(self.known) < count or self._known_bits < ctx.prec:
            self._compute(count)
        return self.known[:count]

    def _compute(self, count: int) -> None:
        if len(self.known) >= self._last_open + _EXACT_TERMS and self._known_bits == inf:
            self.known = self._from_known(count)
            return
        exact = self.solution.terms(min(count, self._last_open + _EXACT_TERMS), self.deadline.check)
        if len(exact) == count < self._last_open + _EXACT_TERMS:
            self.known = exact
        elif max(term.denominator.bit_length() for term in exact) > _CHEAP_BITS_A_TERM * len(exact):
            self.known = self._with_balls(exact, max(count, len(self.known)))
            self._known_bits = ctx.prec
        else:
            self.known = exact
            self.known = self._from_known(count)

    def _from_known(self, count: int) -> list[Any]:
        offset = self.solution.offset
        return self.solution.recurrence.unroll(dict(enumerate(self.known, offset)), count, offset, self.deadline.check)

    def _with_balls(self, exact: list[Any], count: int) -> list[Any]:
        windows = FarWindows(self.solution, self.deadline, exact)
        return exact + [windows.at(self.solution.offset + k, 1)[0] for k in range(len(exact), count)]


class FarWindows:
    """A few terms at a time, ever further out, as balls.

    The recurrence runs on integers over one growing denominator, so nothing is rounded before the end.
    """

    def __init__(self, solution: Solution, deadline: Deadline, exact: list[Any] | None = None) -> None:
        self.rows, self.deadline = solution.recurrence.polynomials, deadline
        order = len(self.rows) - 1
        exact = exact or solution.terms(_last_open(solution) + 2 * order + 1, deadline.check)
        self.index = solution.offset + len(exact) - order  # of the first top
        self._bottom = reduce(fmpz.lcm, (term.denominator for term in exact[-order:]))
        self._tops = [(term * self._bottom).numerator for term in exact[-order:]]

    def at(self, index: int, count: int) -> list[arb]:
        """No more terms than the order, and none before those of an earlier call."""
        *lower, leading = self.rows
        while self.index + len(lower) < index + count:
            self.deadline.check()
            divisor, total = -leading(self.index), sum(row(self.index) * top for row, top in zip(lower, self._tops))
            self._tops = [*(top * divisor for top in self._tops[1:]), total]
            self._bottom *= divisor
            self.index += 1
        return [arb(top) / self._bottom for top in self._tops[index - self.index :][:count]]


def _last_open(solution: Solution) -> int:
    """How far into the terms the recurrence leaves some open."""
    open_terms = solution.recurrence.undetermined(solution.offset)
    return max(len(solution.initial), max(open_terms, default=0) - solution.offset)
