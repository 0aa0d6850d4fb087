"""1 / |root| as an algebraic number, for a root of an integer polynomial."""

from fractions import Fraction

from flint import acb, fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.polynomials import X
from gpuwalks.asymptotics.algebraic_numbers import AlgebraicNumber, algebraic_number, of_powers
from gpuwalks.asymptotics.waves import turn_of

_MAX_PAIRED_DEGREE = 24  # the products of two roots have about half its square as their degree


def reciprocal_modulus(factor: fmpz_poly, root: acb) -> AlgebraicNumber | None:
    """None where its polynomial would be too large."""
    turn = turn_of(root)
    if turn is not None:
        return algebraic_number(_at_turn(factor, turn), 1 / abs(root))
    inner, power = factor.deflation()
    if inner.degree() > _MAX_PAIRED_DEGREE:
        return None
    return algebraic_number(_pair_products(fmpz_poly(inner.coeffs()[::-1])).inflate(2 * power), 1 / abs(root))


def _at_turn(factor: fmpz_poly, turn: Fraction) -> fmpz_poly:
    """One that vanishes at 1/|root|, for a root of `factor` with that argument.

    If the turn has the denominator m, then 1/|root|^m is 1/root^m.

    >>> _at_turn(fmpz_poly([1, 2, 4]), Fraction(1, 3))      # for the root exp(2 pi i / 3) / 2
    x^3 + (-8)
    """
    inner, power = factor.deflation()
    if power > 1:
        return _at_turn(inner, turn * power).inflate(power)
    reciprocal, order = fmpz_poly(factor.coeffs()[::-1]), turn.denominator
    if order == 1:
        return reciprocal
    if order == 2:
        return reciprocal(-X)
    return of_powers(reciprocal, order).inflate(order)


def _pair_products(polynomial: fmpz_poly) -> fmpz_poly:
    """The one whose roots are the products of two different roots, by Newton's identities both ways.

    >>> _pair_products((X - 2) * (X - 3) * (X - 5)) == (X - 6) * (X - 10) * (X - 15)
    True
    """
    degree = polynomial.degree()
    count = degree * (degree - 1) // 2
    c = [fmpq(value, polynomial[degree]) for value in polynomial.coeffs()[::-1]] + [fmpq(0)] * 2 * count
    sums = [fmpq(degree)]
    for k in range(1, 2 * count + 1):
        sums.append(-k * c[k] - sum(c[j] * sums[k - j] for j in range(1, min(k, degree + 1))))
    paired, found = [(sums[k] ** 2 - sums[2 * k]) / 2 for k in range(count + 1)], [fmpq(1)]
    for k in range(1, count + 1):
        found.append(-sum(found[j] * paired[k - j] for j in range(k)) / k)
    return fmpq_poly(found[::-1]).numer()
