"""Factors of a differential operator over Q(t). The searches are in factoring/, and docs/factors.md explains them."""

from dataclasses import dataclass

from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.budget import Deadline, NotFound, OutOfTime
from gpuwalks.closed_forms.factoring import first_order, norton

_MAX_SETTLED_ORDER = 3  # up to this order, any factorization has a factor of order 1 at one end
_ONE = DifferentialOperator([[1]])

_Link = tuple[DifferentialOperator, bool | None]  # a right divisor, and whether its quotient by the last is irreducible


@dataclass(frozen=True)
class Factorization:
    factors: tuple[DifferentialOperator, ...]  # left to right
    irreducible: tuple[bool | None, ...]  # over Q(t); None where that is not established


def _quotient(operator: DifferentialOperator, divisor: DifferentialOperator) -> DifferentialOperator:
    _, quotient, remainder = operator.right_divide(divisor)
    if remainder:
        raise NotFound("the factors that were found do not multiply to the operator")
    return quotient.normalized()


def _split(operator: DifferentialOperator, deadline: Deadline, any_order: bool) -> DifferentialOperator | bool:
    """A proper right divisor, or else whether the operator is proved irreducible."""
    if operator.order == 1:
        return True
    try:
        deadline.check()
        if found := first_order.right_factor(operator, deadline):
            return found
        if not any_order:
            return False
        if operator.order > 2 and (found := first_order.without_left_factor(operator, deadline)):
            return found
        if operator.order <= _MAX_SETTLED_ORDER and all(point.rational for point in operator.singular_points()):
            return True
    except OutOfTime:
        return False
    except NotFound:  # the degree is too high for that search, and the next has its own limit
        pass
    try:
        return any_order and norton.split(operator, deadline)
    except OutOfTime:
        return False


def _chain(
    lower: DifferentialOperator, upper: DifferentialOperator, deadline: Deadline, any_order: bool
) -> list[_Link]:
    """Right divisors of `upper`, from above `lower` up to itself, each dividing the next.

    They are kept without a common factor in their coefficients, which would add singular points to the quotients.
    """
    found = _split(_quotient(upper, lower), deadline, any_order)
    if isinstance(found, bool):
        return [(upper, found or None)]
    middle = (found * lower).normalized()
    return _chain(lower, middle, deadline, any_order) + _chain(middle, upper, deadline, any_order)


def factorize(operator: DifferentialOperator, deadline: Deadline, any_order: bool = True) -> Factorization:
    """Factors whose product is the operator, up to a rational function on the left.

    Where the deadline passes or no method applies, a factor stays whole, and its `irreducible` is None. Without
    `any_order`, only right factors of order 1 are sought.

    >>> for factor in factorize(DifferentialOperator([[], [-1], [1, -1]]), Deadline()).factors:      # of log(1 - t)
    ...     print(factor)
    (t - 1)*F'(t) + F(t) = 0
    F'(t) = 0
    """
    if operator.order < 1:
        return Factorization((operator,), (None,))
    chain = _chain(_ONE, operator, deadline, any_order)
    # To normalize a factor changes those to its left, so each is found by an exact division, from the right.
    factors: list[DifferentialOperator] = []
    joined = _ONE
    for divisor, _ in chain:
        if factors:
            joined = factors[0] * joined
        factors.insert(0, _quotient(divisor, joined))
    return Factorization(tuple(factors), tuple(irreducible for _, irreducible in reversed(chain)))
