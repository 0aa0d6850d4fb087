"""Polynomials and their quotients as text that SymPy reads."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpz

from gpuwalks.algebra.polynomials import X, expanded_text, factored_text, primitive

PLACEHOLDER = "@"  # stands for a variable that is named later

_ONE_POWER = re.compile(rf"([\w{PLACEHOLDER}]+|\([^()]*\))(\*\*[0-9]+)?")  # as a divisor, it needs no more brackets
_SMOOTH_BITS = 20  # square factors of larger primes stay under a root


def fraction_text(top: Any, bottom: Any, variable: str = "t") -> str:
    """Factored, and in lowest terms.

    >>> fraction_text(2 * X, 4 * (X + 1) ** 2)
    't/(2*(t + 1)**2)'
    """
    top, bottom = primitive([top, bottom])
    upper, lower = (factored_text(part, variable).replace("^", "**") for part in (top, bottom))
    if bottom == 1:
        return upper
    return f"{upper}/{lower}" if _ONE_POWER.fullmatch(lower) else f"{upper}/({lower})"


def rising_text(base: fmpq_poly, variable: str) -> str:
    """From the constant term up, and ready to be raised to a power."""
    if base == X:
        return variable
    terms = [expanded_text(fmpq_poly([c]).left_shift(k), variable) for k, c in enumerate(base.coeffs()) if c]
    return f"({' + '.join(terms)})".replace("+ -", "- ").replace("^", "**")


def sum_text(summands: Iterable[str]) -> str:
    return " + ".join(summands).replace("+ -", "- ") or "0"


def quotient_text(upper: Sequence[str], lower: Sequence[str]) -> str:
    """Of two lists of factors, none of which is a bare sum. Only the first of `upper` may have a sign.

    >>> quotient_text(["-1", "t"], ["1", "(1 - t)"])
    '-t/(1 - t)'
    >>> quotient_text(["1"], ["2*(1 - t)", "(1 + t)"])
    '1/(2*(1 - t)*(1 + t))'
    """
    top, bottom = ("*".join(factor for factor in side if factor != "1") or "1" for side in (upper, lower))
    if top.startswith("-1*"):
        top = "-" + top.removeprefix("-1*")
    if bottom == "1":
        return top
    outside = bottom
    while (shorter := re.sub(r"\([^()]*\)", "x", outside)) != outside:
        outside = shorter
    return f"{top}/({bottom})" if re.search(r"[*/]", outside.replace("**", "")) else f"{top}/{bottom}"


def monomial_text(number: fmpq, power: int, factor: str = "1") -> str:
    """number t^power factor."""
    monomial = {0: "1", 1: "t"}.get(abs(power), f"t**{abs(power)}")
    above, below = (monomial, "1") if power > 0 else ("1", monomial)
    return quotient_text([str(number.p), above, factor], [str(number.q), below])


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


def root_texts(irreducible: fmpq_poly) -> list[str]:
    """All its roots.

    >>> root_texts(fmpq_poly([1, 1, 1]))
    ['-1/2 - sqrt(3)*I/2', '-1/2 + sqrt(3)*I/2']
    """
    monic = irreducible / irreducible.leading_coefficient()
    if monic.degree() == 1:
        return [str(-monic[0])]
    if monic.degree() > 2:
        polynomial = expanded_text(monic.numer(), "x").replace("^", "**")
        return [f"CRootOf({polynomial}, {k})" for k in range(monic.degree())]
    centre = -monic[1] / 2
    size, d = split_square(centre**2 - monic[0])
    factors = [f"sqrt({abs(d)})" if abs(d) != 1 else "1", "I" if d < 0 else "1"]
    gaps = [quotient_text([str(sign * size.p), *factors], [str(size.q)]) for sign in (-1, 1)]
    return [sum_text([str(centre), gap]) if centre else gap for gap in gaps]
