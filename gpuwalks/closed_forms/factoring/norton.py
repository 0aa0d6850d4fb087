"""A right factor of any order, or a proof that there is none, by Norton's test from the MeatAxe.

Let W be the solutions of a proper right factor, and let the map of seeds.py have rank 1. Either it is not zero on W,
and W holds the seed. Or it is, and the adjoint's seed is a linear form that vanishes on W. Each case gives a linear
relation among known series, with polynomial coefficients whose degree Fuchs' relation bounds. A relation over the
algebraic numbers reduces to one modulo any prime, so if one prime shows neither, the operator is irreducible.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, islice
from math import factorial, isqrt

from flint import fmpz_poly, nmod_poly

from gpuwalks import _native, simd
from gpuwalks.algebra.lifting import Lifter
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.right_factors import FactorBound, factor_bounds
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.factoring.reductions import (
    BadPrime,
    Reduction,
    derivatives,
    first_integral,
    reductions,
    solution,
)
from gpuwalks.closed_forms.factoring.seeds import ExponentClass, Seed, classes_at, seeds
from gpuwalks.closed_forms.factoring.substitutions import exponential_parts, reflected, shifted
from gpuwalks.guessing.ansatz import to_polynomial, to_residues
from gpuwalks.modular import Residues

_MAX_WORK = 10**10  # series times terms squared, in one order basis: about 2 s in which the deadline is not read
_FULL_SECONDS = 10  # a smaller budget allows only its share of that
_SPARE_TERMS = 32  # against chance relations, which would only waste a lift
# A factor that is not over Q never lifts, so a lift stops at this many primes and as many again for each 100 bits
# of the operator. Those of the octant need under a tenth of that.
_LIFTING_PRIMES = 25


@dataclass(frozen=True)
class _Shape:
    """What to look for: a factor of one of these orders, each up to its degree."""

    degrees: dict[int, int]
    column_degree: int


class _Search:
    """The relations that one seed gives, for an operator that may have factors within `bounds`."""

    def __init__(
        self, operator: DifferentialOperator, same: ExponentClass, seed: Seed, of_adjoint: bool, deadline: Deadline
    ) -> None:
        self.operator, self.same, self.seed, self.of_adjoint, self.deadline = operator, same, seed, of_adjoint, deadline
        self.rows = (operator.adjoint() if of_adjoint else operator).polynomials
        self.ordinary = next(point for point in count() if operator.polynomials[-1](point) != 0)

    def _length(self, series: int, degree: int) -> int:
        """The first terms are spare too: the rows may start with as many zeros as the operator has coefficients."""
        spare = _SPARE_TERMS + len(self.seed) + self.operator.degree + 2 * self.operator.order
        return series * (degree + 1) + spare

    def _relation(self, series: Residues, degree: int, prime: int) -> list[nmod_poly] | None:
        """The one of least degree, if that is at most `degree`."""
        self.deadline.check()
        needed = series[:, : self._length(len(series), degree)].copy()
        least, table = _native.least_approximant(needed, prime, False, True, simd.variant())
        if least > degree:
            return None
        return [to_polynomial(row, prime) for row in table.reshape(-1, len(series)).T]

    def _derivatives(self, at: Reduction, shift: int, initial: Sequence[int], order: int, degree: int) -> Residues:
        terms = solution(self.operator.polynomials, at, shift, initial, self._length(order + 1, degree))
        return derivatives(terms, at, order + 1)

    def _column(self, at: Reduction, degree: int) -> list[nmod_poly] | None:
        """A vector that the adjoint's seed takes to zero, as it does the column of a `FactorBound`."""
        at = replace(at, exponent=(self.same.adjoint_offset - at.exponent) % at.prime)
        terms = solution(self.rows, at, self.same.shift, at.terms(self.seed), self._length(self.operator.order, degree))
        return self._relation(first_integral(self.operator.polynomials, terms, at), degree, at.prime)

    def has_relation(self, at: Reduction, shape: _Shape) -> bool:
        """False proves that no factor of that shape has the seed as a solution, or as a form that vanishes on all."""
        if self.of_adjoint:
            return self._column(at, shape.column_degree) is not None
        order, degree = max(shape.degrees), max(shape.degrees.values())
        series = self._derivatives(at, self.same.shift, at.terms(self.seed), order, degree)
        return self._relation(series, degree, at.prime) is not None

    def _factor_modulo(self, at: Reduction, shape: _Shape) -> tuple[list[nmod_poly], _Shape] | None:
        """A factor of the least order, scaled to lead with 1, and the narrow shape that finds it at other primes."""
        shift, initial, column_degree = self.same.shift, at.terms(self.seed), 0
        if self.of_adjoint:
            # At an ordinary point, the column holds the initial values of a solution on which the form vanishes.
            if (column := self._column(at, shape.column_degree)) is None:
                return None
            initial = [int(entry(self.ordinary - at.point) / factorial(i)) for i, entry in enumerate(column)]
            at, shift = Reduction(at.prime, self.ordinary, 0), -self.operator.order
            column_degree = max(entry.degree() for entry in column)
        series = self._derivatives(at, shift, initial, max(shape.degrees), max(shape.degrees.values()))
        for order, degree in sorted(shape.degrees.items()):
            if (rows := self._relation(series[: order + 1], degree, at.prime)) and rows[-1] != 0:
                back, scale = nmod_poly([-at.point, 1], at.prime), 1 / rows[-1].leading_coefficient()
                narrow = _Shape({order: max(row.degree() for row in rows)}, column_degree)
                return [row.compose(back) * scale for row in rows], narrow
        return None

    def _factors_modulo(self, shape: _Shape) -> Iterator[list[nmod_poly]]:
        """For one prime after another, as far as they agree on the shape."""
        narrow = None
        for at in reductions(self.same, self.deadline):
            with suppress(BadPrime):
                found = self._factor_modulo(at, narrow or shape)
                if found is None or narrow not in (None, found[1]):
                    return
                rows, narrow = found
                yield rows

    def factor(self, shape: _Shape) -> DifferentialOperator | None:
        """A proper right factor over Q, verified by exact division."""
        lifter, rejected = None, None
        for rows in islice(self._factors_modulo(shape), _LIFTING_PRIMES * (2 + self.operator.bits // 100)):
            width = max(row.length() for row in rows)
            lifter = lifter or Lifter(width * len(rows))
            lifter.add([value for row in rows for value in to_residues(row, width).tolist()], rows[-1].modulus())
            if (values := lifter.integers()) is None:
                continue
            if values == rejected:
                return None
            factor = DifferentialOperator([values[k : k + width] for k in range(0, len(values), width)]).normalized()
            if factor.order > 0 and not self.operator.right_divide(factor)[2]:
                return factor
            rejected = values
        return None


def _affordable(bounds: dict[int, FactorBound], order: int, seconds: float) -> tuple[_Shape, bool]:
    """The shape to search, and whether it covers the bounds."""
    most = isqrt(int(_MAX_WORK * min(1, seconds / _FULL_SECONDS)) // order) // order
    shape = _Shape(
        {size: min(bound.degree, most) for size, bound in bounds.items()},
        min(max(bound.column_degree for bound in bounds.values()), most),
    )
    return shape, max(map(max, bounds.values())) <= most


def _with_relation(searches: Sequence[_Search], shape: _Shape, deadline: Deadline) -> list[_Search]:
    """All are tested at one reduction, so that they speak of the same point and the same exponent."""
    for at in reductions(searches[0].same, deadline):
        with suppress(BadPrime):
            return [search for search in searches if search.has_relation(at, shape)]
    return list(searches)


def _split_by_classes(
    operator: DifferentialOperator, classes: Sequence[ExponentClass], deadline: Deadline
) -> DifferentialOperator | bool:
    bounds = factor_bounds(operator)
    if bounds == {}:
        return True
    if bounds is None:  # a factor may still turn up, at a degree like the operator's
        guess = FactorBound(operator.order * (operator.degree + 1), operator.order * (operator.degree + 1))
        shape, covers = (
            _affordable(dict.fromkeys(range(1, operator.order), guess), operator.order, deadline.seconds)[0],
            False,
        )
    else:
        shape, covers = _affordable(bounds, operator.order, deadline.seconds)
    postponed = []
    for same in sorted(classes, key=lambda same: (len(same.heights), same.point.degree() * same.lowest.degree())):
        own, dual = (
            [_Search(operator, same, seed, side, deadline) for seed in seeds(operator, same, side, deadline)]
            for side in (False, True)
        )
        if len(own) > 1 or len(dual) > 1:
            postponed += own + dual
            continue
        related = _with_relation(own + dual, shape, deadline)
        if not related and covers:
            return True
        for search in related:
            if factor := search.factor(shape):
                return factor
    # These prove nothing, but they find a factor that occurs twice in a direct sum.
    for search in postponed:
        if _with_relation([search], shape, deadline) and (factor := search.factor(shape)):
            return factor
    return False


def _split_at(
    operator: DifferentialOperator, points: Sequence[fmpz_poly], deadline: Deadline
) -> DifferentialOperator | bool:
    """By the solutions at those points: first with no exponential part, then with each in turn divided out."""
    classes = [same for point in points for same in classes_at(operator, point)]
    if found := _split_by_classes(operator, classes, deadline):
        return found
    for point in (point for point in points if point.degree() == 1):
        for top, bottom in exponential_parts(operator, point):
            deadline.check()
            divided = shifted(operator, top, bottom)
            if found := _split_by_classes(divided, list(classes_at(divided, point)), deadline):
                return found if isinstance(found, bool) else shifted(found, -top, bottom)
    return False


def split(operator: DifferentialOperator, deadline: Deadline) -> DifferentialOperator | bool:
    """A proper right factor over Q; or True if none exists, even over the algebraic numbers; or False if undecided.

    >>> gauss = DifferentialOperator([[-2], [9, -18], [0, 9, -9]])      # 2F1(1/3, 2/3; 1; t)
    >>> split(gauss, Deadline()), split(gauss * gauss, Deadline()) == gauss.normalized()
    (True, True)
    """
    if found := _split_at(operator, [point.factor for point in operator.singular_points()[:-1]], deadline):
        return found
    found = _split_at(reflected(operator), [X], deadline)
    return found if isinstance(found, bool) else reflected(found)
