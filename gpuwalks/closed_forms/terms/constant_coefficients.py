"""The recurrence with constant coefficients of a rational series."""

from flint import fmpq_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.polynomials import primitive, valuation
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.result_parts import LinearRecurrence

_CHECKED_TERMS = 100


def linear_recurrence(equation: AlgebraicEquation, solution: Solution, deadline: Deadline) -> LinearRecurrence:
    """The shortest one, for an equation of degree 1 in T. It refers to no term before the offset.

    In lowest terms F = P / (t^v Q) with Q(0) = 1. So Q F is a Laurent polynomial, and the recurrence that Q stands for
    holds beyond its degree. A polynomial has the empty signature.

    >>> from gpuwalks import Recurrence
    >>> fibonacci = Recurrence([[-1], [-1], [1]])
    >>> solution = Solution(fibonacci.to_differential([0, 1]), fibonacci, [0, 1])
    >>> linear_recurrence(AlgebraicEquation([[0, -1], [1, -1, -1]]), solution, Deadline())
    {'signature': ['1', '1'], 'valid_from': 2}
    """
    top, bottom = primitive(equation.polynomials)
    poles = valuation(bottom)
    denominator = fmpq_poly(bottom.right_shift(poles)) / bottom[poles]
    order, offset = denominator.degree(), solution.offset
    valid_from = offset + order
    if top != 0:
        valid_from = max(valid_from, top.degree() - poles + 1)
    count = valid_from - offset + order + _CHECKED_TERMS
    residuals = fmpq_poly(solution.terms(count, deadline.check)).mul_low(denominator, count)
    if residuals.degree() >= valid_from - offset:
        raise NotFound("the recurrence with constant coefficients does not give the terms")
    return {"signature": [str(-value) for value in denominator.coeffs()[1:]], "valid_from": valid_from}
