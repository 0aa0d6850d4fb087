"""Small things that FLINT's integer polynomials lack."""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from gpuwalks.formula import ordered_factors

X = fmpz_poly([0, 1])

_INDEX_PRIME = 2**61 - 1  # an integer root of up to 60 bits is its own residue, taken around zero


def primitive(polynomials: Sequence[Any]) -> list[fmpz_poly]:
    """Polynomials over Q, scaled together to coprime integer ones of which the last leads with a positive number."""
    scale = reduce(fmpz.lcm, (fmpq_poly(p).denom() for p in polynomials), fmpz(1))
    whole = [(fmpq_poly(p) * scale).numer() for p in polynomials]
    common = reduce(fmpz_poly.gcd, sorted(whole, key=fmpz_poly.degree), fmpz_poly())
    if common == 0:
        return whole
    sign = 1 if next(p for p in reversed(whole) if p != 0).leading_coefficient() > 0 else -1
    return [p // (common * sign) for p in whole]


def valuation(polynomial: Any) -> int:
    """The least power of the variable in a polynomial that is not zero."""
    return next(k for k in range(polynomial.length()) if polynomial[k] != 0)


def split_off(polynomial: Any, factor: Any) -> tuple[int, Any]:
    """How often `factor` divides a polynomial that is not zero, and what is left."""
    count = 0
    while True:
        quotient, remainder = divmod(polynomial, factor)
        if remainder != 0:
            return count, polynomial
        count, polynomial = count + 1, quotient


def divided_modulo(top: Any, bottom: Any, modulus: Any) -> Any:
    """Over Q or F_p, for a bottom that is coprime to the modulus."""
    _, inverse, _ = (bottom % modulus).xgcd(modulus)
    return top * inverse % modulus


def homogeneous(polynomial: Any, degree: int, top: Any, bottom: Any) -> Any:
    """bottom^degree polynomial(top / bottom), for coefficients that are numbers or polynomials."""
    total, power = top * 0, top * 0 + 1
    for k in range(degree, -1, -1):
        total = total * top + polynomial[k] * power
        power = power * bottom
    return total


def falling_factorials(count: int) -> list[fmpz_poly]:
    """1, x, x(x-1), ..."""
    products = [fmpz_poly(1)]
    for k in range(count - 1):
        products.append(products[-1] * (X - k))
    return products


def rational_roots(polynomial: Any) -> list[fmpq]:
    """Sorted, each as often as its multiplicity."""
    return sorted(root for root, count in fmpq_poly(polynomial).roots() for _ in range(count))


def index_roots(polynomial: fmpz_poly) -> list[int]:
    """The integer roots of up to 60 bits, sorted. Factoring finds them too, but takes minutes if they are many."""
    if polynomial.degree() < 1:
        return []
    reduced = nmod_poly(polynomial // polynomial.content(), _INDEX_PRIME)
    centred = ((int(root) + _INDEX_PRIME // 2) % _INDEX_PRIME - _INDEX_PRIME // 2 for root, _ in reduced.roots())
    return sorted(root for root in centred if polynomial(root) == 0)


def irreducible_factors(polynomial: fmpz_poly) -> list[fmpz_poly]:
    return sorted(
        (factor for factor, _ in polynomial.factor()[1]), key=lambda f: (f.degree(), f.height_bits(), f.coeffs())
    )


def expanded_text(polynomial: Any, variable: str) -> str:
    """In the syntax that SymPy, Sage, Maple and Mathematica all read."""
    text = ""
    for power, value in reversed(list(enumerate(polynomial.coeffs()))):
        if value != 0:
            monomial = _monomial_text(abs(value), variable, power)
            if text:
                text += f" - {monomial}" if value < 0 else f" + {monomial}"
            else:
                text = f"-{monomial}" if value < 0 else monomial
    return text or "0"


def _monomial_text(coefficient: Any, variable: str, power: int) -> str:
    if power == 0:
        return str(coefficient)
    text = variable if power == 1 else f"{variable}^{power}"
    return text if coefficient == 1 else f"{coefficient}*{text}"


def factored_text(polynomial: fmpz_poly, variable: str) -> str:
    """A product, with factors pulled out where that is cheap.

    >>> factored_text(fmpz_poly([0, 2, 0, -2]), "t")
    '-2*t*(t - 1)*(t + 1)'
    """
    content, factors = ordered_factors(polynomial)
    parts = [] if factors and abs(content) == 1 else [str(abs(content))]
    for factor, power in factors:
        base = variable if factor == X else f"({expanded_text(factor, variable)})"
        parts.append(base if power == 1 else f"{base}^{power}")
    sign = "-" if content < 0 else ""
    return sign + "*".join(parts)
