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
        solution, start, tick = self.solution, self._last_open + _EXACT_TERMS, self.deadline.check
        exact = self.known
        if len(exact) < start or self._known_bits < inf:
            exact = solution.terms(min(count, start), tick)
            if count < start:
                self.known = exact
                return
            if max(term.denominator.bit_length() for term in exact) > _CHEAP_BITS_A_TERM * len(exact):
                windows, later = FarWindows(solution, self.deadline, exact), range(start, max(count, len(self.known)))
                self.known = exact + [windows.at(solution.offset + k, 1)[0] for k in later]
                self._known_bits = ctx.prec
                return
        self.known = solution.recurrence.unroll(dict(enumerate(exact, solution.offset)), count, solution.offset, tick)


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
