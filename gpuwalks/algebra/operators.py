"""Linear differential operators and recurrences, with polynomial coefficients.

The two share a module because each converts to the other: on the coefficients of a series, t is a shift and tD is n.
The longer algorithms are in theta.py, unrolling.py, local.py and curvature.py.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, ClassVar, Self

from flint import fmpq_poly, fmpz_poly

from gpuwalks.algebra import curvature, local, theta
from gpuwalks.algebra.equation import exact_terms, sympy_rows
from gpuwalks.algebra.numbers import Rational, to_flint, to_python
from gpuwalks.algebra.ore import Operator, sympy_function_calls
from gpuwalks.algebra.polynomials import X, index_roots, irreducible_factors
from gpuwalks.algebra.unrolling import Unrolling
from gpuwalks.errors import InputError, require_integer
from gpuwalks.result_parts import EquationJson

_MAX_INDEX = 10**18  # `index_roots` finds roots of up to 60 bits
_MAX_EXCEPTIONS = 2000  # each n at which a recurrence fails adds 1 to the order of its differential operator


@dataclass(frozen=True, repr=False)
class DifferentialOperator(Operator):
    """The sum of `coefficients[i][j]` t^j D^i, where D is d/dt.

    >>> root = DifferentialOperator([[-2], [-1, 4]])      # annihilates sqrt(1 - 4t)
    >>> print(root)
    (4*t - 1)*F'(t) - 2*F(t) = 0
    >>> root.to_recurrence().terms([1], 5)
    [1, -2, -2, -4, -10]
    """

    @staticmethod
    def _generator_times(rows: Sequence[fmpz_poly]) -> list[fmpz_poly]:
        return [same.derivative() + lower for same, lower in zip([*rows, fmpz_poly()], [0, *rows])]

    def unknown(self, i: int, latex: bool = False) -> str:
        if i <= 3:
            return "F" + "'" * i + "(t)"
        return f"F^{{({i})}}(t)" if latex else f"F^({i})(t)"

    def _sympy_unknowns(self, function: Any, variable: Any, count: int) -> list[Any]:
        return [function(variable).diff(variable, i) for i in range(count)]

    @classmethod
    def from_sympy(cls, expression: Any) -> Self:
        """From an expression or Eq in F(t) and its derivatives, under any names."""
        import sympy

        left, calls, variable = sympy_function_calls(expression)
        if {call.args[0] for call in calls} != {variable}:
            raise InputError(f"the unknown function must have {variable} as its argument")
        orders = {part: int(part.derivative_count) for part in left.atoms(sympy.Derivative)}
        return cls(sympy_rows(left, {**orders, calls.pop(): 0}, variable))

    def theta_form(self) -> list[fmpz_poly]:
        """Polynomials Q_j such that the operator is a power of t times the sum of t^j Q_j(tD), with Q_0 not zero."""
        self._require_nonzero()
        return theta.from_derivatives(self.polynomials)

    @classmethod
    def from_theta(cls, rows: Sequence[Any]) -> Self:
        """The sum of t^j `rows[j](tD)`, normalized."""
        return cls(theta.to_derivatives(rows))

    def to_recurrence(self) -> "Recurrence":
        """A recurrence for the coefficients of every power series solution; not always the minimal one.

        Its `valid_from` is negative: it also holds where it reaches back before a(0), to terms that are zero.
        """
        rows = [row(X + i) for i, row in enumerate(reversed(self.theta_form()))]
        content = fmpz_poly([value for row in rows for value in row.coeffs()]).content()
        if rows[-1].leading_coefficient() < 0:
            content = -content
        return Recurrence([row // content for row in rows], valid_from=1 - len(rows))

    def apply(self, series: Iterable[Rational]) -> list[Rational]:
        """The first coefficients of the operator applied to a power series: all but `order` of as many as given."""
        terms = exact_terms(series)
        derivative, total = fmpq_poly(terms), fmpq_poly()
        for polynomial in self.polynomials:
            total, derivative = total + polynomial * derivative, derivative.derivative()
        return [to_python(total[k]) for k in range(len(terms) - max(self.order, 0))]

    def adjoint(self) -> Self:
        """The sum of (-D)^i c_i(t). It reverses products."""
        rows: list[fmpz_poly] = []
        for polynomial in reversed(self.polynomials):
            rows = [-row for row in self._generator_times(rows)]
            rows[0] += polynomial
        return type(self)(rows)

    def singular_points(self) -> list[local.SingularPoint]:
        """One for each irreducible factor of the leading coefficient, then infinity."""
        self._require_nonzero()
        return list(_singular_points(self))

    def exponents(self, point: Rational | str) -> list[Rational]:
        """The local exponents at a rational point or at "infinity", where they are powers of 1/t.

        Raises InputError unless the point is regular and they are all rational; `singular_points` tells more.
        """
        self._require_nonzero()
        if isinstance(point, Hashable) and point in ("infinity", "oo", float("inf")):
            found = local.at_infinity(self.theta_form(), self.order)
        else:
            value = to_flint(point)
            found = local.at_roots(self.polynomials, fmpz_poly([-value.numerator, value.denominator]))
        if not found.regular:
            raise InputError(f"{point} is irregular")
        if not found.rational:
            raise InputError(f"the exponents at {point} are not rational")
        return list(found.exponents)

    def p_curvature(self, prime: int) -> curvature.PCurvature:
        """Whether the p-curvature is nilpotent, and whether it is zero."""
        self._require_nonzero()
        return curvature.p_curvature(self.polynomials, prime)

    def _require_nonzero(self) -> None:
        if not self:
            raise InputError("the operator is zero")


@lru_cache(maxsize=16)
def _singular_points(operator: DifferentialOperator) -> tuple[local.SingularPoint, ...]:
    finite = (local.at_roots(operator.polynomials, factor) for factor in irreducible_factors(operator.polynomials[-1]))
    return (*finite, local.at_infinity(operator.theta_form(), operator.order))


def _index(value: object, name: str) -> int:
    return require_integer(value, name, -_MAX_INDEX, _MAX_INDEX)


@dataclass(frozen=True, repr=False)
class Recurrence(Operator):
    """The sum of `coefficients[i][j]` n^j a(n + i) is zero for n >= valid_from.

    Sums, products and quotients are those of the operators, and have valid_from 0.

    >>> catalan = Recurrence([[-2, -4], [2, 1]])
    >>> print(catalan)
    (n + 2)*a(n+1) - 2*(2*n + 1)*a(n) = 0
    >>> catalan.terms([1], 6)
    [1, 1, 2, 5, 14, 42]
    """

    valid_from: int = 0

    variable: ClassVar[str] = "n"

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "valid_from", _index(self.valid_from, "valid_from"))

    @staticmethod
    def _generator_times(rows: Sequence[fmpz_poly]) -> list[fmpz_poly]:
        return [fmpz_poly(), *(row(X + 1) for row in rows)]

    def unknown(self, i: int, latex: bool = False) -> str:
        return f"a(n+{i})" if i else "a(n)"

    def _sympy_unknowns(self, function: Any, variable: Any, count: int) -> list[Any]:
        return [function(variable + i) for i in range(count)]

    def normalized(self) -> Self:
        """Without a common factor. At its zeros the recurrence says nothing, so valid_from moves past it."""
        reduced = super().normalized()
        if not self:
            return reduced
        factor = self.polynomials[-1] // reduced.polynomials[-1]
        return replace(reduced, valid_from=max([self.valid_from, *(root + 1 for root in index_roots(factor))]))

    def to_dict(self) -> EquationJson:
        return {**super().to_dict(), "valid_from": self.valid_from}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        recurrence = super().from_dict(data)
        if "valid_from" not in data:
            raise InputError("the mapping has no key 'valid_from', and so holds no recurrence")
        return replace(recurrence, valid_from=data["valid_from"])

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

    def _from_offset(self, offset: int) -> Unrolling:
        return Unrolling(self.polynomials, self.valid_from, offset)

    def _require_nonzero(self) -> None:
        if not self:
            raise InputError("the zero recurrence determines no terms")

    def residuals(self, terms: Sequence[Any], offset: int, first: int) -> Iterator[Any]:
        """The left side from n = first on, as far as the terms reach. Terms before `offset` are zero."""
        return self._from_offset(offset).residuals(terms, first)

    def apply(self, terms: Iterable[Rational], offset: int = 0) -> list[Rational]:
        """The left side for n = offset, offset + 1, ..., where the terms start with a(offset)."""
        values, offset = exact_terms(terms), _index(offset, "the offset")
        if not self:
            return [0] * len(values)
        return [to_python(value) for value in self.residuals(values, offset, offset)]

    def undetermined(self, offset: int = 0) -> list[int]:
        """The indices of the terms that the recurrence does not give, for a sequence that starts at `offset`."""
        self._require_nonzero()
        return self._from_offset(_index(offset, "the offset")).undetermined()

    def unroll(
        self, known: Mapping[int, Any], count: int, offset: int = 0, tick: Callable[[], None] = lambda: None
    ) -> list[Any]:
        """`terms`, unchecked and on FLINT's numbers. `tick` is called for each, and may stop the work by raising."""
        return self._from_offset(offset).unroll(known, count, tick)

    def terms(
        self, initial: Iterable[Rational] | Mapping[int, Rational], count: int, offset: int = 0
    ) -> list[Rational]:
        """`count` terms from a(offset) on.

        `initial` is the first terms, or maps indices to terms. It must cover `undetermined(offset)`, which includes
        the terms at zeros of the leading coefficient; an InputError names the first that is missing. It is an
        InputError too if the given terms contradict the recurrence at some n >= valid_from.
        """
        self._require_nonzero()
        count, offset = require_integer(count, "the number of terms", 0), _index(offset, "the offset")
        if isinstance(initial, Mapping):
            known = {_index(index, "an index"): to_flint(value) for index, value in initial.items()}
        else:
            known = dict(enumerate(exact_terms(initial), offset))
        if known and min(known) < offset:
            raise InputError(f"a({min(known)}) lies before the offset {offset}")
        return [to_python(term) for term in self._from_offset(offset).unroll_and_check(known, count)]

    def to_differential(self, initial: Iterable[Rational] = ()) -> DifferentialOperator:
        """An operator that annihilates the sum of a(n) t^n over n >= 0; not always the minimal one.

        It does so for every solution, or, with enough initial terms, at a lower order for the one they start.

        Multiplied by n - k for each k at which it may fail, the recurrence holds at every n, with zeros before a(0).
        It then translates term by term.

        >>> print(Recurrence([[-2, -4], [2, 1]]).to_differential([1]))      # the Catalan numbers
        t*(4*t - 1)*F''(t) + 2*(5*t - 1)*F'(t) + 2*F(t) = 0
        """
        if not self:
            raise InputError("the zero recurrence holds for every series, so no operator follows from it")
        terms, factor = exact_terms(initial), fmpz_poly(1)
        self._from_offset(0).require_solution(terms)
        if self.valid_from > _MAX_EXCEPTIONS:
            raise InputError(f"valid_from adds to the order of the operator, and is limited to {_MAX_EXCEPTIONS:,}")
        for n in range(-self.order, self.valid_from):
            used = [(n + i, row(n)) for i, row in enumerate(self.polynomials) if n + i >= 0 and row(n) != 0]
            if any(index >= len(terms) for index, _ in used) or sum(weight * terms[k] for k, weight in used) != 0:
                factor *= X - n
        rows = [(factor * row)(X - i) for i, row in enumerate(self.polynomials)]
        return DifferentialOperator.from_theta(rows[::-1])
