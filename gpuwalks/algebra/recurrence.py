"""Linear recurrences with polynomial coefficients."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Self

from flint import fmpq, fmpz, fmpz_poly

from gpuwalks.algebra.equation import sympy_rows
from gpuwalks.algebra.numbers import Rational, all_to_flint, to_flint, to_python
from gpuwalks.algebra.ore import Operator, sympy_function_calls
from gpuwalks.algebra.polynomials import X
from gpuwalks.errors import InputError

if TYPE_CHECKING:
    from gpuwalks.algebra.differential import DifferentialOperator


@dataclass(frozen=True, repr=False)
class Recurrence(Operator):
    """The sum of coefficients[i][j] n^j a(n + i) is zero for n >= valid_from.

    Sums, products and quotients are those of the operators, and have valid_from 0.

    >>> catalan = Recurrence([[-2, -4], [2, 1]])
    >>> print(catalan)
    (n + 2)*a(n+1) - 2*(2*n + 1)*a(n) = 0
    >>> catalan.terms([1], 6)
    [1, 1, 2, 5, 14, 42]
    """

    valid_from: int = 0

    variable: ClassVar[str] = "n"

    @staticmethod
    def _generator_times(rows: Sequence[fmpz_poly]) -> list[fmpz_poly]:
        return [fmpz_poly(), *(row(X + 1) for row in rows)]

    def unknown(self, i: int, latex: bool = False) -> str:
        return f"a(n+{i})" if i else "a(n)"

    def _sympy_unknowns(self, function: Any, variable: Any, count: int) -> list[Any]:
        return [function(variable + i) for i in range(count)]

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "valid_from": self.valid_from}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        return cls(data["coefficients"], data["valid_from"])

    @classmethod
    def from_sympy(cls, expression: Any) -> Self:
        """From an expression or Eq in a(n + i), under any names. The lowest shift becomes a(n)."""
        left, calls, variable = sympy_function_calls(expression)
        shifts = {call: call.args[0] - variable for call in calls}
        if not all(shift.is_Integer for shift in shifts.values()):
            raise InputError(f"the arguments in a recurrence must be {variable} plus an integer")
        lowest = min(0, *map(int, shifts.values()))
        rows = sympy_rows(left, {call: int(shift) - lowest for call, shift in shifts.items()}, variable)
        return cls([row(X - lowest) for row in rows])

    def residuals(self, terms: Sequence[Any], offset: int, first: int) -> Iterator[Any]:
        """The left side from n = first on, as far as the terms reach. Terms before `offset` are zero."""
        rows = [(i - offset, row) for i, row in enumerate(self.polynomials) if row != 0]
        for n in range(first, offset + len(terms) - self.order):
            yield sum((row(n) * terms[n + shift] for shift, row in rows if n + shift >= 0), fmpz(0))

    def apply(self, terms: Iterable[Rational], offset: int = 0) -> list[Rational]:
        """The left side for n = offset, offset + 1, ..., where the terms start with a(offset)."""
        return [to_python(value) for value in self.residuals(all_to_flint(terms), offset, offset)]

    def _first(self, offset: int) -> int:
        """The least n to use. A recurrence that holds from a negative n on takes the terms before `offset` as zero."""
        return offset - self.order if self.valid_from <= min(-1, offset - self.order) else max(self.valid_from, offset)

    def undetermined(self, offset: int = 0) -> list[int]:
        """The indices of the terms that the recurrence does not give, for a sequence that starts at `offset`."""
        first = self._first(offset)
        singular = [int(root) + self.order for root, _ in self.polynomials[-1].roots() if root >= first]
        return [*range(offset, first + self.order), *sorted(singular)]

    def unroll(
        self, known: Mapping[int, Any], count: int, offset: int = 0, tick: Callable[[], None] = lambda: None
    ) -> list[Any]:
        """`terms`, on FLINT's numbers. `tick` is called for each, and may stop the work by raising."""
        *lower, leading = self.polynomials
        rows = [(i - self.order, row) for i, row in enumerate(lower) if row != 0]
        terms: list[Any] = [fmpz(0)] * self.order
        first = self._first(offset)
        for index in range(offset, offset + count):
            tick()
            n = index - self.order
            if index in known:
                terms.append(known[index])
                continue
            if n < first or (divisor := -leading(n)) == 0:
                raise InputError(f"the recurrence does not determine a({index}); give it with the initial terms")
            total = sum((row(n) * terms[lag] for lag, row in rows), fmpz(0))
            quotient, rest = divmod(total, divisor) if isinstance(total, fmpz) else (None, 1)
            terms.append(quotient if rest == 0 else fmpq(total) / divisor)
        return terms[self.order :]

    def terms(
        self, initial: Iterable[Rational] | Mapping[int, Rational], count: int, offset: int = 0
    ) -> list[Rational]:
        """`count` terms from a(offset) on.

        `initial` is the first terms, or maps indices to terms. It must cover `undetermined(offset)`, which includes
        the terms at zeros of the leading coefficient; an InputError names the first that is missing.
        """
        if not self:
            raise InputError("the zero recurrence determines no terms")
        pairs = initial.items() if isinstance(initial, Mapping) else enumerate(initial, offset)
        known = {int(index): to_flint(value) for index, value in pairs}
        return [to_python(term) for term in self.unroll(known, count, offset)]

    def to_differential(self, initial: Iterable[Rational] = ()) -> "DifferentialOperator":
        """An operator that annihilates the sum of a(n) t^n over n >= 0; not always the minimal one.

        It does so for every solution, or, with enough initial terms, at a lower order for the one they start.
        """
        from gpuwalks.algebra.differential import DifferentialOperator

        terms, factor = all_to_flint(initial), fmpz_poly(1)
        for n in range(-self.order, self.valid_from):
            used = [(n + i, row(n)) for i, row in enumerate(self.polynomials) if n + i >= 0 and row(n) != 0]
            if any(index >= len(terms) for index, _ in used) or sum(weight * terms[k] for k, weight in used) != 0:
                factor *= X - n
        rows = [(factor * row)(X - i) for i, row in enumerate(self.polynomials)]
        return DifferentialOperator.from_theta(rows[::-1])
