"""Factors of order 1 at either end of an operator."""

from collections.abc import Iterator, Sequence
from itertools import product

from flint import fmpq_poly, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly

from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.factoring.reductions import BadPrime, Reduction, solution
from gpuwalks.closed_forms.factoring.substitutions import twisted
from gpuwalks.guessing.ansatz import to_polynomial
from gpuwalks.modular import primes

_MAX_DEGREE = 3000  # of a polynomial solution that is ruled out
_MAX_LIFTED_DEGREE = 600  # of one that is found: FLINT cannot be stopped while it solves for that
_SPARE_TERMS = 16  # with fewer, more choices pass the screen in vain

_Powers = Sequence[tuple[fmpz_poly, Rational]]


class _Screen:
    """Rules out choices of powers modulo a prime, at a small part of the cost of `twisted`.

    If a solution over the product of the powers is a polynomial, then some combination of the series at an ordinary
    point, over that product, has no terms past the degree. A rank over Q is at least that modulo the prime.
    """

    def __init__(self, operator: DifferentialOperator, degree: int) -> None:
        rows, self.order = operator.polynomials, operator.order
        self.at = next(
            Reduction(prime, point, 0) for point, prime in enumerate(primes()) if rows[-1](point) % prime != 0
        )
        self.length = degree + 1 + self.order + _SPARE_TERMS
        self.basis = [self._series(rows, [int(i == j) for i in range(self.order)]) for j in range(self.order)]
        self._inverses: dict[tuple[str, Rational], nmod_poly] = {}

    def _series(self, rows: Sequence[fmpz_poly], initial: list[int]) -> nmod_poly:
        return to_polynomial(solution(rows, self.at, -len(initial), initial, self.length), self.at.prime)

    def _inverse(self, base: fmpz_poly, exponent: Rational) -> nmod_poly:
        if (key := (str(base), exponent)) not in self._inverses:
            self._inverses[key] = self._series(
                [base.derivative() * exponent.numerator, base * exponent.denominator], [1]
            )
        return self._inverses[key]

    def rules_out(self, powers: _Powers, degree: int) -> bool:
        inverse = nmod_poly([1], self.at.prime)
        try:
            for base, exponent in powers:
                inverse = inverse.mul_low(self._inverse(base, exponent), self.length)
        except BadPrime:
            return False
        quotients = [series.mul_low(inverse, self.length) for series in self.basis]
        window = range(degree + 1, degree + 1 + self.order + _SPARE_TERMS)
        return bool(nmod_mat([[row[n] for n in window] for row in quotients], self.at.prime).rank() == self.order)


def _polynomial_solutions(operator: DifferentialOperator, degree: int) -> list[fmpz_poly]:
    """A basis of those up to that degree, in echelon form from the highest power down."""
    if degree > _MAX_LIFTED_DEGREE:
        raise NotFound(f"a factor may have a degree over {_MAX_LIFTED_DEGREE}")
    theta = operator.theta_form()
    columns = [[*[0] * n, *(row(n) for row in theta), *[0] * (degree - n)] for n in range(degree + 1)]  # of t^n
    kernel, count = fmpz_mat(columns).transpose().nullspace()
    if count == 0:
        return []
    falling = fmpz_mat([column[::-1] for column in kernel.transpose().tolist()[:count]])
    return [fmpz_poly(row[::-1]) for row in falling.rref()[0].tolist()]


def _lowest_of_each_class(exponents: Sequence[Rational]) -> list[Rational]:
    """Of sorted exponents, modulo 1."""
    return list({exponent % 1: exponent for exponent in reversed(exponents)}.values())


def _right_factors(operator: DifferentialOperator, deadline: Deadline) -> Iterator[DifferentialOperator]:
    """From solutions that are a polynomial times rational powers of the singular factors.

    Every factor of order 1 of a Fuchsian operator with rational exponents has such a solution, so none is missed.
    Each choice of an exponent at every finite point is tried, and the exponents at infinity bound the degree of the
    polynomial. This is the classical search for hyperexponential solutions; its cost is the product of the choices.
    """
    finite = operator.singular_points()[:-1]
    growths = [root for root, _ in fmpq_poly(operator.theta_form()[-1]).roots()]  # a solution grows like t^growth
    if not growths or not all(point.exponents for point in finite):
        return
    most = max(growths) - sum(point.factor.degree() * to_flint(point.exponents[0]) for point in finite)
    screen = _Screen(operator, min(max(int(most.floor()), 0), _MAX_DEGREE))
    for choice in product(*(_lowest_of_each_class(point.exponents) for point in finite)):
        deadline.check()
        powers = [(point.factor, exponent) for point, exponent in zip(finite, choice) if exponent]
        spent = sum(base.degree() * to_flint(exponent) for base, exponent in powers)
        degrees = [int(growth - spent) for growth in growths if (growth - spent).denominator == 1 and growth >= spent]
        if not degrees:
            continue
        if max(degrees) > _MAX_DEGREE:
            raise NotFound(f"a factor could have a degree over {_MAX_DEGREE:,}")
        if screen.rules_out(powers, max(degrees)):
            continue
        inverse = [(base, -exponent) for base, exponent in powers]
        for polynomial in _polynomial_solutions(twisted(operator, powers), max(degrees)):
            yield twisted(DifferentialOperator([-polynomial.derivative(), polynomial]), inverse)


def right_factor(operator: DifferentialOperator, deadline: Deadline) -> DifferentialOperator | None:
    """The simplest of order 1 that the search finds. Raises NotFound if it would need too high a degree."""
    return min(_right_factors(operator, deadline), key=lambda factor: (factor.degree, factor.bits), default=None)


def without_left_factor(operator: DifferentialOperator, deadline: Deadline) -> DifferentialOperator | None:
    """A right divisor whose order is lower by 1, from a right factor of the adjoint."""
    adjoint = operator.adjoint()
    if (factor := right_factor(adjoint, deadline)) is None:
        return None
    # scale * adjoint = quotient * factor, so the operator is factor' * quotient' / scale, with ' for the adjoint.
    scale, quotient, _ = adjoint.right_divide(factor)
    return twisted(quotient.adjoint(), [(scale.polynomials[0], -1)])
