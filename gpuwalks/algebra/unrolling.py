"""The terms of a sequence from its recurrence, and which of them the recurrence leaves open."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from gpuwalks.algebra.polynomials import index_roots
from gpuwalks.errors import InputError

_MAX_UNDETERMINED = 10**7  # their indices are returned as a list
_CHECKED_AHEAD = 10**4  # terms computed beyond those asked for, only to check a given one


@dataclass(frozen=True)
class Unrolling:
    """The sum of rows[i](n) a(n + i) is zero for n >= valid_from, on a sequence that starts with a(offset).

    Terms are FLINT's numbers. A list of them starts at the offset; a mapping takes an index to its term.

    >>> catalan = Unrolling([fmpz_poly([-2, -4]), fmpz_poly([2, 1])], valid_from=0, offset=0)
    >>> catalan.undetermined(), catalan.unroll({0: fmpz(1)}, 6)
    ([0], [1, 1, 2, 5, 14, 42])
    """

    rows: Sequence[fmpz_poly]
    valid_from: int
    offset: int

    @property
    def order(self) -> int:
        return len(self.rows) - 1

    @property
    def first(self) -> int:
        """The least n to use. A recurrence that holds from a negative n on takes terms before the offset as zero."""
        if self.valid_from <= min(-1, self.offset - self.order):
            return self.offset - self.order
        return max(self.valid_from, self.offset)

    def residuals(self, terms: Sequence[Any], first: int) -> Iterator[Any]:
        """The left side from n = first on, as far as the terms reach. Terms before the offset are zero."""
        rows = [(i - self.offset, row) for i, row in enumerate(self.rows) if row != 0]
        for n in range(first, self.offset + len(terms) - self.order):
            yield sum((row(n) * terms[n + shift] for shift, row in rows if n + shift >= 0), fmpz(0))

    def undetermined(self) -> list[int]:
        """The indices of the terms before the recurrence applies, and of those where its leading coefficient is 0."""
        if self.first - self.offset > _MAX_UNDETERMINED:
            raise InputError(
                f"more than the limit of {_MAX_UNDETERMINED:,} terms lie between the offset and valid_from"
            )
        singular = [root + self.order for root in index_roots(self.rows[-1]) if root >= self.first]
        return [*range(self.offset, self.first + self.order), *sorted(singular)]

    def unroll(self, known: Mapping[int, Any], count: int, tick: Callable[[], None] = lambda: None) -> list[Any]:
        """`count` terms, of which the known ones are taken on trust. `tick` is called for each."""
        *lower, leading = self.rows
        order, first = self.order, self.first
        lagged = [(i - order, row) for i, row in enumerate(lower) if row != 0]
        terms: list[Any] = [fmpz(0)] * order
        for index in range(self.offset, self.offset + count):
            tick()
            if index in known:
                terms.append(known[index])
                continue
            n = index - order
            divisor = -leading(n)
            if n < first or divisor == 0:
                raise InputError(f"the recurrence does not determine a({index}); give it with the initial terms")
            total = sum([row(n) * terms[lag] for lag, row in lagged], fmpz(0))
            terms.append(_quotient(total, divisor))
        return terms[order:]

    def unroll_and_check(self, known: Mapping[int, Any], count: int) -> list[Any]:
        """As `unroll`, with an InputError if the known terms contradict the recurrence."""
        terms = self.unroll(known, self._checkable_end(known, self.offset + count) - self.offset)
        if known:  # the terms after the last known one satisfy the recurrence by construction
            self.require_solution(terms[: max(known) + 1 - self.offset])
        return terms[:count]

    def require_solution(self, terms: Sequence[Any]) -> None:
        if self.offset < 0:
            first = self.first
        elif self.offset == 0:
            first = max(self.valid_from, -self.order)
        else:  # the terms may be the tail of a solution, so nothing is assumed of those before
            first = max(self.valid_from, self.offset)
        for n, residual in enumerate(self.residuals(terms, first), first):
            if residual != 0:
                zeros = f", where terms before a({self.offset}) are zero" if n < self.offset else ""
                raise InputError(f"the initial terms contradict the recurrence at n = {n}{zeros}")

    def _checkable_end(self, known: Mapping[int, Any], end: int) -> int:
        """The index after the last term to compute: `end`, or further if known terms there can be checked."""
        if max(known, default=self.offset) < end:
            return end
        for index in range(end, end + len(known) + _CHECKED_AHEAD):
            n = index - self.order
            if index in known:
                end = index + 1
            elif n < self.first or self.rows[-1](n) == 0:
                break
        return end


def _quotient(total: Any, divisor: fmpz) -> Any:
    """An integer where it can be: a fraction costs a gcd at every later step."""
    if isinstance(total, fmpz):
        quotient, remainder = divmod(total, divisor)
        if remainder == 0:
            return quotient
    return fmpq(total) / divisor
