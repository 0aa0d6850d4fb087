"""The one type of formulas: a frozen tree that keeps the form in which it was built.

Build one from `Name`, `number`, `call`, `Hyper` and `Integral` with + - * / and **, which also take exact numbers. Or
convert it with `from_sympy`, `expanded` or `factored`. Nothing is simplified but signs, zeros and ones.

reports/formulas/ prints a formula, and parsing/formulas.py reads a stored one. To look into one, `match` on its class.

>>> from gpuwalks.reports.formulas import text
>>> t = Name("t")
>>> text((1 - call("sqrt", 1 - 4 * t)) / (2 * t))
'(1 - sqrt(1 - 4*t))/(2*t)'
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

_MAX_FACTORED_DEGREE, _MAX_FACTORED_BITS = 200, 5000  # factoring only for display must not keep the user waiting


class Formula:
    """Equal formulas are equal trees: 1 + t is not t + 1."""

    def __neg__(self) -> "Formula":
        if isinstance(self, Negative):
            return self.inner
        return self if self == ZERO else Negative(self)

    def __add__(self, other: Any) -> "Formula":
        return total([self, other])

    def __radd__(self, other: Any) -> "Formula":
        return total([other, self])

    def __sub__(self, other: Any) -> "Formula":
        return total([self, -other])

    def __rsub__(self, other: Any) -> "Formula":
        return total([other, -self])

    def __mul__(self, other: Any) -> "Formula":
        return product([self, other])

    def __rmul__(self, other: Any) -> "Formula":
        return product([other, self])

    def __truediv__(self, other: Any) -> "Formula":
        bottom = number(other)
        if isinstance(self, Negative):
            return -(self.inner / bottom)
        if isinstance(bottom, Negative):
            return -(self / bottom.inner)
        return self if bottom == ONE else Ratio(self, bottom)

    def __rtruediv__(self, other: Any) -> "Formula":
        return number(other) / self

    def __pow__(self, other: Any) -> "Formula":
        exponent = number(other)
        if exponent == ZERO or self == ONE:
            return ONE
        return self if exponent == ONE else Power(self, exponent)

    def __rpow__(self, other: Any) -> "Formula":
        return number(other) ** self

    def parts(self) -> Iterator["Formula"]:
        """Itself, and every formula within it."""
        yield self
        for field in vars(self).values():
            for part in field if isinstance(field, tuple) else [field]:
                if isinstance(part, Formula):
                    yield from part.parts()

    def replaced(self, old: "Formula", new: "Formula") -> "Formula":
        def within(field: Any) -> Any:
            if isinstance(field, tuple):
                return tuple(map(within, field))
            return field.replaced(old, new) if isinstance(field, Formula) else field

        return new if self == old else type(self)(*map(within, vars(self).values()))


@dataclass(frozen=True)
class Integer(Formula):
    value: int  # never negative


@dataclass(frozen=True)
class Name(Formula):
    """A variable, or one of the constants pi, I, E and EulerGamma."""

    name: str


@dataclass(frozen=True)
class Negative(Formula):
    """The sign of a product or a ratio stands outside of it."""

    inner: Formula


@dataclass(frozen=True)
class Sum(Formula):
    terms: tuple[Formula, ...]


@dataclass(frozen=True)
class Product(Formula):
    factors: tuple[Formula, ...]


@dataclass(frozen=True)
class Ratio(Formula):
    top: Formula
    bottom: Formula


@dataclass(frozen=True)
class Power(Formula):
    """On the principal branch."""

    base: Formula
    exponent: Formula


@dataclass(frozen=True)
class Call(Formula):
    """A function by SymPy's name, such as sqrt, gamma, rf or CRootOf; or an unknown one, as in a(n - 1)."""

    name: str
    arguments: tuple[Formula, ...]


@dataclass(frozen=True)
class Hyper(Formula):
    """pFq(upper; lower; argument)."""

    upper: tuple[Formula, ...]
    lower: tuple[Formula, ...]
    argument: Formula


@dataclass(frozen=True)
class Integral(Formula):
    integrand: Formula
    variable: Formula
    low: Formula
    high: Formula


ZERO, ONE = Integer(0), Integer(1)


def number(value: Any) -> Formula:
    """Of an integer or a fraction of Python, FLINT or SymPy. A formula stays as it is."""
    if isinstance(value, Formula):
        return value
    top, bottom = int(value.numerator), int(value.denominator)
    size = Integer(abs(top)) if bottom == 1 else Ratio(Integer(abs(top)), Integer(bottom))
    return Negative(size) if top < 0 else size


def call(name: str, *arguments: Any) -> Formula:
    return Call(name, tuple(map(number, arguments)))


def summands(formula: Formula) -> tuple[Formula, ...]:
    return formula.terms if isinstance(formula, Sum) else (formula,)


def total(terms: Iterable[Any]) -> Formula:
    flat = tuple(part for term in terms for part in summands(number(term)) if part != ZERO)
    return Sum(flat) if len(flat) > 1 else next(iter(flat), ZERO)


def product(factors: Iterable[Any]) -> Formula:
    flat: list[Formula] = []
    is_negative = False
    for factor in map(number, factors):
        if isinstance(factor, Negative):
            factor, is_negative = factor.inner, not is_negative
        if factor == ZERO:
            return ZERO
        if factor != ONE:
            flat += factor.factors if isinstance(factor, Product) else [factor]
    size = Product(tuple(flat)) if len(flat) > 1 else next(iter(flat), ONE)
    return -size if is_negative else size


def expanded(polynomial: Any, variable: Formula, rising: bool = False) -> Formula:
    """Of a polynomial of FLINT, from the highest power down, or if `rising` from the constant term up."""
    terms = [c.numerator * variable**k / c.denominator for k, c in enumerate(polynomial.coeffs()) if c]
    return total(terms if rising else reversed(terms))


def factored(polynomial: Any, variable: Formula) -> Formula:
    """Of an integer polynomial of FLINT, with factors pulled out where that is cheap.

    >>> from flint import fmpz_poly
    >>> from gpuwalks.reports.formulas import text
    >>> text(factored(fmpz_poly([0, 2, 0, -2]), Name("t")))
    '-2*t*(t - 1)*(t + 1)'
    """
    content, factors = ordered_factors(polynomial)
    return product([content, *(expanded(base, variable) ** power for base, power in factors)])


def ordered_factors(polynomial: Any) -> tuple[Any, list[tuple[Any, int]]]:
    """As `factor()` gives them, the simplest first. A large polynomial stays whole."""
    if polynomial.degree() > _MAX_FACTORED_DEGREE or polynomial.height_bits() > _MAX_FACTORED_BITS:
        return 1, [(polynomial, 1)]
    content, factors = polynomial.factor()
    return content, sorted(factors, key=lambda pair: (pair[0].degree(), pair[0][0] != 0, pair[0].coeffs()[::-1]))


def from_sympy(expression: Any) -> Formula:
    """Of an expression without floats, in the order and form in which SymPy prints it.

    >>> import sympy
    >>> from gpuwalks.reports.formulas import text
    >>> text(from_sympy(sympy.gamma(sympy.Rational(1, 4)) / sympy.sqrt(4 * sympy.pi)))
    'gamma(1/4)/(2*sqrt(pi))'
    """
    import sympy

    if expression.is_Rational:
        return number(expression)
    if isinstance(expression, sympy.CRootOf):
        return call("CRootOf", from_sympy(expression.expr), expression.index)
    if expression.is_Atom and not expression.is_Number:
        return Name(str(expression))
    if expression.is_Add:
        return total(map(from_sympy, expression.as_ordered_terms()))
    if expression.is_Mul:
        return _from_sympy_product(expression)
    if expression.is_Pow:
        base, exponent = from_sympy(expression.base), expression.exp
        if exponent in (sympy.S.Half, -sympy.S.Half):
            base, exponent = call("sqrt", base), 2 * exponent
        return 1 / base if exponent == -1 else base ** from_sympy(exponent)
    if expression.is_Function:
        return call(expression.func.__name__, *map(from_sympy, expression.args))
    raise TypeError(f"{expression} is not an exact formula")


def _from_sympy_product(expression: Any) -> Formula:
    upper, lower = [], []
    for factor in expression.as_ordered_factors():
        if factor.is_Rational:
            upper.append(factor.p)
            lower.append(factor.q)
        elif factor.is_Pow and factor.exp.as_coeff_Mul()[0] < 0:
            lower.append(from_sympy(factor.func(factor.base, -factor.exp, evaluate=False)))
        else:
            upper.append(from_sympy(factor))
    return product(upper) / product(lower)
