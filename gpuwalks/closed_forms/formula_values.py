"""The value of a formula in ball arithmetic, which checks its branches."""

from math import prod
from typing import Any

from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly

from gpuwalks.closed_forms.puiseux import Puiseux
from gpuwalks.formula import Call, Formula, Hyper, Integer, Name, Negative, Power, Product, Ratio, Sum, summands

_CHECKED_TERMS = 24
_MARGIN = 40  # bits by which the point lies within the radius that the first terms suggest
_DOUBLINGS = 6  # of the precision, for the bits that cancel
_MAX_INTEGER, _MAX_SUMMANDS = 10**4300, 1000  # Python, and so SymPy, may not read a text with more


def has_its_series(formula: Formula, series: Puiseux) -> bool:
    """Whether a formula without integrals, with principal branches, has the value of the series at a small t > 0.

    A pFq counts with its first terms only, so it may diverge.

    >>> series, negative = Puiseux.exact([1, -1], 30), Name("t") - 1
    >>> has_its_series(Call("sqrt", (negative**2,)), series), has_its_series(negative, series)
    (True, False)
    """
    count = min(series.length, _CHECKED_TERMS)
    if not series or _is_unreadable(formula):
        return False
    ratios = [(k, series.body[k] / series.body[0]) for k in range(1, series.length)]
    growth = max([0, *((ratio.p.bit_length() - ratio.q.bit_length()) // k + 1 for k, ratio in ratios if ratio)])
    tolerance = arb(2) ** (-_MARGIN * (count - 1))
    for doubling in range(_DOUBLINGS):
        with ctx.workprec(_MARGIN * (count + 2) << doubling):
            point = acb(2) ** -(growth + _MARGIN)
            wanted = acb_poly(series.body.truncate(count))(point) * point ** acb(series.exponent)
            if abs(_value(formula, point) / wanted - 1) < tolerance:
                return True
    return False


def has_value(formula: Formula, n: int, wanted: fmpq) -> bool:
    """Whether a formula in n has that value, to 100 bits.

    >>> has_value(Call("factorial", (2 * Name("n"),)), 2, fmpq(24))
    True
    """
    if _is_unreadable(formula):
        return False
    for doubling in range(_DOUBLINGS):
        with ctx.workprec(256 << 2 * doubling):
            if abs(_value(formula, acb(n)) - wanted) < abs(arb(wanted or 1)) * arb(2) ** -100:
                return True
    return False


def _is_unreadable(formula: Formula) -> bool:
    return any(
        part.value >= _MAX_INTEGER if isinstance(part, Integer) else len(summands(part)) > _MAX_SUMMANDS
        for part in formula.parts()
    )


def _first_terms(upper: list[acb], lower: list[acb], argument: acb) -> acb:
    total = term = acb(1)
    for k in range(_CHECKED_TERMS):
        term = term * argument * prod(a + k for a in upper) / prod(b + k for b in lower) / (k + 1)
        total = total + term
    return total


def _value(formula: Formula, variable: Any) -> Any:
    """In the ring of the variable."""
    match formula:
        case Integer(value):
            return variable * 0 + value
        case Name("pi"):
            return acb.pi()
        case Name(name):
            return acb(0, 1) if name == "I" else variable
        case Negative(inner):
            return -_value(inner, variable)
        case Sum(terms):
            return sum(_value(term, variable) for term in terms)
        case Product(factors):
            return prod(_value(factor, variable) for factor in factors)
        case Ratio(top, bottom):
            return _value(top, variable) / _value(bottom, variable)
        case Power(base, exponent):
            power = exponent.value if isinstance(exponent, Integer) else _value(exponent, variable)
            return _value(base, variable) ** power
        case Hyper(upper, lower, argument):
            above, below = ([_value(parameter, variable) for parameter in side] for side in (upper, lower))
            return _first_terms(above, below, _value(argument, variable))
        case Call("CRootOf", (polynomial, Integer(index))):
            # Not in SymPy's order, but the formulas are symmetric in the roots.
            return _value(polynomial, fmpq_poly([0, 1])).complex_roots()[index][0]
        case Call("factorial", (argument,)):
            return (_value(argument, variable) + 1).gamma()
        case Call("rf", (start, length)):
            return _value(start, variable).rising(_value(length, variable))
        case Call(name, (argument,)):
            return getattr(_value(argument, variable), name)()
    raise TypeError(f"{formula!r} has no value here")
