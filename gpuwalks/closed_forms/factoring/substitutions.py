"""Changes of the unknown or of the variable that take the factors of an operator to those of another."""

from collections.abc import Iterator, Sequence
from math import prod

from flint import fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.polynomials import X, primitive, split_off


def shifted(operator: DifferentialOperator, top: fmpq_poly, bottom: fmpq_poly) -> DifferentialOperator:
    """With D + top / bottom for D. That divides the solutions by the exponential of the fraction's integral."""
    # (D + top / bottom)^i is bottom^-i times an operator with polynomial coefficients.
    power, total = [fmpq_poly(1)], [fmpq_poly()] * (operator.order + 1)
    for i, row in enumerate(operator.polynomials):
        total = [bottom * old + (row * power[k] if k <= i else 0) for k, old in enumerate(total)]
        shift = top - i * bottom.derivative()
        power = [bottom * (p.derivative() + lower) + shift * p for p, lower in zip([*power, fmpq_poly()], [0, *power])]
    return DifferentialOperator(primitive(total))


def twisted(operator: DifferentialOperator, powers: Sequence[tuple[fmpz_poly, Rational]]) -> DifferentialOperator:
    """The operator whose solutions are those of `operator` divided by the product of the powers.

    >>> print(twisted(DifferentialOperator([[], [1]]), [(fmpz_poly([0, 1]), 3)]))      # from 1 to 1 / t^3
    t*F'(t) + 3*F(t) = 0
    """
    bottom = prod((base for base, _ in powers), start=fmpq_poly(1))
    top = sum((bottom // base * base.derivative() * to_flint(exponent) for base, exponent in powers), fmpq_poly())
    return shifted(operator, top, bottom)


def reflected(operator: DifferentialOperator) -> DifferentialOperator:
    """With 1/t for t."""
    return DifferentialOperator.from_theta([row(-X) for row in reversed(operator.theta_form())])


def exponential_parts(
    operator: DifferentialOperator, point: fmpz_poly, most: int | None = None
) -> Iterator[tuple[fmpq_poly, fmpq_poly]]:
    """At the root of a linear polynomial, the q' of the formal solutions exp(q) x^e (1 + ...), as far as q' is over Q.

    Each is a top and a bottom, with a pole of order 2 to `most`. The first terms of a q' are listed as well.

    >>> list(exponential_parts(DifferentialOperator([[-3], [0, 0, 1]]), X))      # exp(-3/t)
    [(3, x^2)]
    """
    root = fmpq(-point[0], point[1])
    lowest = {i: split_off(row, point) for i, row in enumerate(operator.polynomials) if row != 0}
    for pole in range(2, (most or max(count for count, _ in lowest.values())) + 1):
        # If y'/y starts with c / point^pole, then the most singular terms of the operator have to cancel.
        heights = {i: count - i * pole for i, (count, _) in lowest.items()}
        least = min(heights.values())
        edge = fmpq_poly([lowest[i][1](root) if heights.get(i) == least else 0 for i in range(operator.order + 1)])
        bottom = fmpq_poly(point) ** pole
        for leading in (fmpq_poly([c]) for c, _ in edge.roots() if c != 0):
            yield leading, bottom
            for top, lower in exponential_parts(shifted(operator, leading, bottom), point, pole - 1):
                yield leading + top * (bottom // lower), bottom
