"""Hyperexponential functions, whose logarithmic derivative is rational, up to a rational factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

from flint import fmpq, fmpq_poly

from gpuwalks.algebra.polynomials import divided_modulo, split_off
from gpuwalks.budget import NotFound
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.polynomial_formulas import rising
from gpuwalks.formula import Formula, product

_MAX_POWER_BITS = 10**6  # of an expanded power; FLINT cannot be stopped while it takes gcds of such, or factors them

Place = tuple[fmpq, ...]  # the coefficients of an irreducible polynomial that is t, or is 1 at 0
ORIGIN: Place = (fmpq(0), fmpq(1))


def places(polynomial: fmpq_poly) -> list[tuple[Place, int]]:
    """Its factors with their multiplicities, the simplest first."""
    found = [(tuple((base / (base[0] or base[1])).coeffs()), count) for base, count in polynomial.factor()[1]]
    return sorted(found, key=lambda pair: (len(pair[0]), pair[0]))


def at(place: Place) -> fmpq_poly:
    return fmpq_poly(list(place))


def weighted(weight: Quotient, above: Sequence[Formula] = (), below: Sequence[Formula] = ()) -> Formula:
    """The weight, factored into integer polynomials that are positive for small t, and further factors.

    >>> from gpuwalks.reports.formulas import text
    >>> text(weighted(Quotient.of([0, 1], [-4, 2])))
    '-t/(2*(2 - t))'
    """
    number, sides = weight.top.leading_coefficient(), []
    for polynomial, sign in ((weight.top, 1), (weight.bottom, -1)):
        factors = [(at(place).numer(), count) for place, count in places(polynomial)]
        number /= prod(fmpq(base.leading_coefficient()) ** (sign * count) for base, count in factors)
        sides.append([rising(base) ** count for base, count in factors])
    return product([number.p, *sides[0], *above]) / product([number.q, *sides[1], *below])


@dataclass(frozen=True)
class Kernel:
    """The product of the `roots`, times exp of the integral of `rate` from 0.

    The exponents lie strictly between 0 and 1, and the residues of `rate` have trace 0 at each place. So no two
    kernels have a rational quotient.
    """

    roots: tuple[tuple[Place, fmpq], ...] = ()
    rate: Quotient = Quotient.of(0)

    def slope(self) -> Quotient:
        """The logarithmic derivative."""
        return sum((Quotient.of(at(p).derivative() * exponent, at(p)) for p, exponent in self.roots), self.rate)

    def times(self, other: "Kernel") -> tuple["Kernel", Quotient]:
        """With the rational factor that is left over."""
        exponents = dict(self.roots)
        for place, exponent in other.roots:
            exponents[place] = exponents.get(place, 0) + exponent
        return _reduced(exponents, self.rate + other.rate)

    def radicand(self) -> fmpq_poly | None:
        """The square of a kernel that is 1 or a square root."""
        if self.rate or any(exponent != fmpq(1, 2) for _, exponent in self.roots):
            return None
        return prod((at(place) for place, _ in self.roots), start=fmpq_poly(1))


def with_slope(slope: Quotient) -> tuple[Kernel, Quotient]:
    """The function with that logarithmic derivative, as a kernel and a rational factor.

    >>> kernel, factor = with_slope(Quotient.of([3, -4], [1, -4]))      # exp(t) / sqrt(1 - 4t)
    >>> kernel.roots, kernel.rate.top, factor.bottom
    ((((1, -4), 1/2),), 1, x + (-1/4))
    """
    exponents, rate = {}, slope
    for place, _ in places(slope.bottom):
        base = at(place)
        exponents[place] = _residue_sum(slope, base) / base.degree()
        rate -= Quotient.of(base.derivative() * exponents[place], base)
    return _reduced(exponents, rate)


def _residue_sum(function: Quotient, base: fmpq_poly) -> fmpq:
    """Over the roots of `base`. It is the coefficient of 1 / t at infinity of the partial fraction there."""
    rest = split_off(function.bottom, base)[1]
    power = function.bottom // rest
    return divided_modulo(function.top, rest, power)[power.degree() - 1] / power.leading_coefficient()


def _reduced(exponents: dict[Place, fmpq], rate: Quotient) -> tuple[Kernel, Quotient]:
    roots, factor = [], Quotient.of(1)
    for place, exponent in sorted(exponents.items()):
        whole = int(exponent.floor())
        if (whole * at(place).degree()) ** 2 * at(place).numer().height_bits() > _MAX_POWER_BITS:
            raise NotFound("a factor of order 1 has too large an exponent")
        factor = factor.times(at(place) ** max(whole, 0), at(place) ** max(-whole, 0))
        if exponent != whole:
            roots.append((place, exponent - whole))
    return Kernel(tuple(roots), rate), factor
