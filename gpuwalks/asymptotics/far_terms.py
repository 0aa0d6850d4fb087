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
        open_terms = solution.recurrence.undetermined(solution.offset)
        self._last_open = max(len(solution.initial), max(open_terms, default=0) - solution.offset)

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
        """The recurrence runs on integers over one growing denominator, so nothing is rounded before the end."""
        *lower, leading = self.solution.recurrence.polynomials
        order, offset = len(lower), self.solution.offset
        window = exact[-order:]
        bottom = reduce(fmpz.lcm, (term.denominator for term in window))
        tops = [(term * bottom).numerator for term in window]
        terms = list(exact)
        for n in range(offset + len(exact) - order, offset + count - order):
            self.deadline.check()
            divisor, total = -leading(n), sum(row(n) * top for row, top in zip(lower, tops))
            tops = [*(top * divisor for top in tops[1:]), total]
            bottom = bottom * divisor
            terms.append(arb(total) / bottom if total else total)
        return terms
