"""The sides of conditions as linear forms with rational coefficients, plus multiples of absolute values."""

from fractions import Fraction

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.space import axis_names
from gpuwalks.parsing.models.expressions import Absolute, Expression, Power, Product, Sum, Variable
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.numbers import bounded, bounded_power

CONSTANT = -1  # the key of the constant term; the axes have the keys from 0 up

Inner = tuple[tuple["int | Inner", Fraction], ...]  # the sorted terms of the form inside an absolute value
Form = dict[int | Inner, Fraction]  # the non-zero factors of axes, of CONSTANT and of absolute values


def axis_number(name: str, dimension: int) -> int:
    """From 0. In any dimension the axes may be called x1, x2, ..., and the first three x, y, z."""
    names = {f"x{k + 1}": k for k in range(dimension)}
    names.update(zip("xyz", range(dimension)))
    if name not in names:
        raise InputError(f"there is no axis {excerpt(name)}; the axes are {', '.join(axis_names(dimension))}")
    return names[name]


def is_constant(form: Form) -> bool:
    return set(form) <= {CONSTANT}


def plus(form: Form, other: Form, factor: Fraction | int = 1) -> Form:
    """form + factor * other."""
    total = dict(form)
    for key, value in other.items():
        total[key] = bounded(total.get(key, 0) + factor * value)
        if not total[key]:
            del total[key]
    return total


def _scaled(form: Form, factor: Fraction | int) -> Form:
    return plus({}, form, factor)


def _constant(value: Fraction) -> Form:
    return {CONSTANT: bounded(value)} if value else {}


def form_of(tree: Expression, dimension: int) -> Form:
    """The expression with like terms gathered. Raises InputError if it is not linear, or has an unknown axis.

    >>> form_of(Sum((Variable("y"), Fraction(3), Variable("x2"))), 2) == {1: 2, CONSTANT: 3}      # 2y + 3
    True
    """
    match tree:
        case Fraction():
            return _constant(tree)
        case Variable(name):
            return {axis_number(name, dimension): Fraction(1)}
        case Sum(terms):
            total: Form = {}
            for term in terms:
                total = plus(total, form_of(term, dimension))
            return total
        case Product(factors):
            product: Form = {CONSTANT: Fraction(1)}
            for factor in factors:
                product = _times(product, form_of(factor, dimension))
            return product
        case Power(base, exponent):
            return _power(form_of(base, dimension), form_of(exponent, dimension))
        case Absolute(inner):
            return _absolute(form_of(inner, dimension))
    raise Unreadable("it is not linear: it has a bar")


def _times(left: Form, right: Form) -> Form:
    if is_constant(left):
        return _scaled(right, left.get(CONSTANT, 0))
    if is_constant(right):
        return _scaled(left, right.get(CONSTANT, 0))
    raise Unreadable("it is not linear: it multiplies axes")


def _power(base: Form, exponent: Form) -> Form:
    value = exponent.get(CONSTANT, Fraction(0))
    if exponent == {CONSTANT: 1}:
        return base
    if not is_constant(base) or not is_constant(exponent):
        raise Unreadable("it is not linear: it has an axis in a power or a denominator")
    if value.denominator != 1:
        raise Unreadable("exponents must be whole numbers")
    return _constant(bounded_power(base.get(CONSTANT, Fraction(0)), int(value)))


def _absolute(form: Form) -> Form:
    if is_constant(form):
        return {key: abs(value) for key, value in form.items()}
    terms = sorted(form.items(), key=lambda term: str(term[0]))
    scale = terms[-1][1]  # so that |x|, |-x| and |2x| are like terms
    return {tuple((key, value / scale) for key, value in terms): abs(scale)}
