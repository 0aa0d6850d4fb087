"""How small a constant an input is thought to hide. This is a scale and no bound, so what rests on it is a guess."""

from collections.abc import Iterable
from math import ceil

from flint import acb_poly, arb, ctx, fmpz_poly

from gpuwalks.algebra.local import LocalOperator, SingularPoint
from gpuwalks.algebra.numbers import height_bits, to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.solution import Solution, free_indices
from gpuwalks.result_parts import AsymptoticForm, Asymptotics

MAX_DOUBT = 30_000  # bits; at more, one call into FLINT can take seconds

_MARGIN_BITS = 100  # past the smallest constant that an input is thought to hide
_GAMMA_BITS = 3  # for each unit of an exponent: |Gamma(i y)| is about exp(-pi y / 2), which is 2^(-2.3 y)


def is_guessed(law: Asymptotics | AsymptoticForm) -> bool:
    """Whether it rests on more than the equation: on a constant that was taken as zero, or on a fit."""
    return bool(law.get("zero_to_digits")) or law.get("digits") == "stable"


def doubtful_bits(input_bits: float) -> int:
    """An input can hide a constant of about its own size, or of twice that where it holds a rational approximation."""
    return _MARGIN_BITS + ceil(2 * input_bits)


def number_bits(solution: Solution) -> int:
    """Of the operator's coefficients, and of the terms that it leaves open."""
    free = [k - solution.offset for k in free_indices(solution.differential, solution.offset)]
    terms = [height_bits(to_flint(solution.initial[k])) for k in free if k < len(solution.initial)]
    return max(solution.differential.bits, *terms, 0)


def exponent_bits(operator: DifferentialOperator) -> int:
    """Constants hold Gamma at the local exponents, and the distances between singular points to such powers.

    Every exponent counts by its modulus, rational or not, but for the small integers that any operator has.

    >>> exponent_bits(DifferentialOperator([[10000, -1], [0, 1], [0, 0, 1]]))      # 100i and -100i at 0
    800
    """
    theta, small = operator.theta_form(), 2 * operator.order
    sizes, height = [_large_roots(theta[0], small), _large_roots(theta[-1], small)], 1  # at 0 and at infinity
    for point in operator.singular_points()[:-1]:
        if point.factor != X:
            sizes.append(point.factor.degree() * _large_exponents(operator, point, small))
            if not point.rational or point.exponents != (*range(operator.order - 1), operator.order):  # else apparent
                height = max(height, point.factor.height_bits() // point.factor.degree())
    return sum(sizes) * (_GAMMA_BITS + height)


def _large_exponents(operator: DifferentialOperator, point: SingularPoint, small: int) -> int:
    if point.indicial:
        return _large_roots(fmpz_poly(list(point.indicial)), small)
    if not point.regular:  # there, no constant that changes the growth is taken as zero
        return 0
    leading = LocalOperator(operator.polynomials, point.factor).leading
    # The indicial polynomial is not over Q. Its roots are about as large as these roots of its coefficients.
    order, rows = operator.order, {i: acb_poly(row) for i, row in leading.items()}
    with ctx.workprec(64 + 2 * max(row.numer().height_bits() for row in leading.values())):
        ratios = [
            abs(row(root) / rows[order](root)).upper().root(order - i)
            for root, _ in point.factor.complex_roots()
            for i, row in rows.items()
            if i < order
        ]
        return (order - min(rows)) * (_whole([2 * max(ratios)]) + order)


def _large_roots(polynomial: fmpz_poly, small: int) -> int:
    """The sum of the moduli of its roots, without the integers up to `small`."""
    factors = [(f, count) for f, count in polynomial.factor()[1] if f.degree() > 1 or f[1] > 1 or abs(f[0]) > small]
    return _whole(count * abs(root) for factor, count in factors for root, _ in factor.complex_roots())


def gamma_bits(polynomial: fmpz_poly) -> int:
    """The bits that Gamma at its roots can hide."""
    return _GAMMA_BITS * _large_roots(polynomial, 0)


def _whole(sizes: Iterable[arb]) -> int:
    return int(sum(sizes, arb(0)).mid().ceil().unique_fmpz())
