"""Formulas for polynomials, for their quotients and powers, and for their roots."""

from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from gpuwalks.algebra.polynomials import primitive
from gpuwalks.formula import ONE, Formula, Integer, Name, Negative, Power, Product, Ratio, Sum, call, expanded, factored
from gpuwalks.modular import decimal

_SMOOTH_BITS = 20  # square factors of larger primes stay under a root
_HALF = fmpq(1, 2)

t = Name("t")


def fraction(top: Any, bottom: Any, variable: Formula = t) -> Formula:
    """Factored, and in lowest terms."""
    top, bottom = primitive([top, bottom])
    return factored(top, variable) / factored(bottom, variable)


def rising(polynomial: Any) -> Formula:
    """In t, from the constant term up."""
    return expanded(polynomial, t, rising=True)


def radical(base: Any, exponent: fmpq = _HALF) -> Formula:
    """A power of a polynomial in t; by default its square root."""
    inner = rising(fmpq_poly(base))
    return call("sqrt", inner) if exponent == _HALF and inner != ONE else inner**exponent


def monomial(number: fmpq, power: int, factor: Formula = ONE) -> Formula:
    """number t^power factor."""
    return number.p * t ** max(power, 0) * factor / (number.q * t ** max(-power, 0))


def written_length(formula: Formula) -> int:
    """Its characters, by which the shortest of several is chosen. Exact for a `fraction`, with a sum in brackets."""
    length = 0
    for part in formula.parts():
        match part:
            case Integer(value):
                length += len(decimal(value))
            case Sum(terms):
                length += 3 * len(terms) - 1 - sum(isinstance(term, Negative) for term in terms[1:])
            case Product(factors):
                length += len(factors) - 1
            case Ratio(_, Product()):
                length += 3
            case _:
                length += 2 if isinstance(part, Power) else 1
    return length


def split_square(number: fmpq) -> tuple[fmpq, fmpz]:
    """r > 0 and an integer d with number = r^2 d, which is not 0.

    >>> split_square(fmpq(-8, 3))
    (2/3, -6)
    """
    root, rest = fmpz(1), number.p * number.q
    for base, count in abs(rest).factor_smooth(_SMOOTH_BITS):
        root *= base ** (count // 2)
    rest //= root**2
    if abs(rest).is_square():
        root, rest = root * abs(rest).isqrt(), rest // abs(rest)
    return fmpq(root, number.q), rest


def all_roots(irreducible: fmpq_poly) -> list[Formula]:
    """
    >>> from gpuwalks.reports.formulas import text
    >>> list(map(text, all_roots(fmpq_poly([1, 1, 1]))))
    ['-1/2 - sqrt(3)*I/2', '-1/2 + sqrt(3)*I/2']
    """
    monic = irreducible / irreducible.leading_coefficient()
    if monic.degree() == 1:
        return [monomial(-monic[0], 0)]
    if monic.degree() > 2:
        return [call("CRootOf", expanded(monic.numer(), Name("x")), k) for k in range(monic.degree())]
    centre = -monic[1] / 2
    size, d = split_square(centre**2 - monic[0])
    gap = monomial(size, 0, radical(abs(d)) * (Name("I") if d < 0 else 1))
    return [centre - gap, centre + gap]
