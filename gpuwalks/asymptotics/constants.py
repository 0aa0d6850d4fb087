"""Guesses a formula for a real number that is known as a ball.

Each form of formula amounts to an integer relation between some real numbers, which lattice reduction finds (Lenstra,
Lenstra and Lovász, "Factoring polynomials with rational coefficients"). The search sees only the first digits, so that
the others can test what it finds.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any

from flint import arb, fmpz, fmpz_mat, fmpz_poly

from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.algebra.polynomials import X
from gpuwalks.asymptotics.algebraic_numbers import AlgebraicNumber, algebraic_number

_SEARCHED_BITS = 250  # the search sees 75 digits,
_CHECKED_BITS = 322  # and a formula must match 96, or all that are known
_SHORTER_BITS = 20  # a relation's entries have so many bits fewer, in all, than those of a chance one
_MAX_MAGNITUDE = 3000  # digits; SymPy neither prints nor reads much longer integers

# The forms below are tried in order, and each costs a lattice reduction for every power of pi and of Gamma.
_PI_POWERS = [Fraction(halves, 2) for halves in (0, -2, -1, -3, -4, 1, 2, -5, -6, 3, 4)]
_MOST_GAMMAS = {Fraction(1, 4): 4, Fraction(1, 3): 6}  # the highest power of Gamma at each of these
# (degree, power): that power of the algebraic factor has that degree.
_FIRST_SHAPES = [(1, 1), (1, 4), (1, 12), (2, 2), (2, 4)]
_ALL_SHAPES = [*_FIRST_SHAPES, (2, 1), (4, 2), (2, 8), (3, 2), (4, 4), (2, 6), (6, 2), (8, 2)]
_RATIO_SHAPES = [(1, 1), (1, 2), (2, 1)]
_PLAIN_SHAPES = [*_RATIO_SHAPES, (1, 3), (2, 2), (3, 1), (1, 4), (4, 1), (3, 2), (2, 3), (5, 1), (6, 1), (4, 2), (6, 2)]
# (power, radicand): that power of the algebraic factor is sqrt(radicand) times a number in Q(rho).
_FIELD_SHAPES = [(1, 1), (1, 2), (1, 3), (1, 6), (2, 1), (2, 2), (2, 3), (4, 1), (3, 1), (6, 1)]

# The numbers in a relation share the searched bits: the more there are, the smaller the integers that can be found.
_MAX_FIELD_DEGREE = 8
_SMALL_PRIMES = (2, 3, 5, 7, 11, 13)
_MAX_GAMMA_VALUES = 15
_MAX_SINES = 7


@dataclass(frozen=True)
class _TranscendentalFactor:
    """pi^pi_power Gamma(argument)^gamma_power."""

    pi_power: Fraction
    argument: Fraction
    gamma_power: int

    def taken_from(self, value: arb) -> arb:
        return value / arb.pi() ** to_flint(self.pi_power) / arb(to_flint(self.argument)).gamma() ** self.gamma_power

    def times(self, formula: Any) -> Any:
        import sympy

        gamma = sympy.gamma(sympy.Rational(self.argument))
        return formula * sympy.pi ** sympy.Rational(self.pi_power) * gamma**self.gamma_power


def identify(
    value: arb,
    alpha: Rational = 0,
    rho: AlgebraicNumber | None = None,
    denominators: Collection[int] = (),
    with_e: bool = False,
    tick: Callable[[], None] = lambda: None,
) -> Any:
    """A formula for SymPy: an algebraic number times powers of pi and of Gamma values, if unseen digits confirm it.

    The other arguments say where to look. They are the alpha and rho of the growth whose constant this is, and the
    denominators of the operator's exponents. `with_e` allows a power of e, as irregular points give. The working
    precision must be at least `digits.BITS`.

    >>> from flint import ctx
    >>> with ctx.workprec(700):
    ...     identify(arb(27).sqrt() / 4)
    3*sqrt(3)/4
    """
    import sympy

    if value.rel_accuracy_bits() < _CHECKED_BITS or abs(abs(value).log_base(10)) > _MAX_MAGNITUDE:
        return None
    sign, size = (1, value) if value > 0 else (-1, -value)
    product = _as_product(size, lcm(*denominators), with_e) if with_e else None
    if product is not None and product.has(sympy.E, sympy.exp):  # else a shorter formula may follow
        return sign * product
    for factor in _transcendental_factors(alpha):
        tick()
        rest, found = factor.taken_from(size), None
        if rho and _has_small_field(rho):
            found = _in_field(rest, rho)
        if found is None:
            likely = factor.gamma_power == 0 or factor.argument == alpha % 1
            found = _as_algebraic(rest, _ALL_SHAPES if likely else _FIRST_SHAPES)
        if found is not None:
            return factor.times(sign * found)
    product = _as_product(size, lcm(*denominators))
    return None if product is None else sign * product


def algebraic_formula(value: arb) -> Any:
    """For SymPy, or None. A ball that holds zero is taken as zero."""
    import sympy

    if value.contains(0):
        return sympy.Integer(0)
    found = _as_algebraic(abs(value), _PLAIN_SHAPES) if value.rel_accuracy_bits() >= _CHECKED_BITS else None
    return found if found is None or value > 0 else -found


def identify_ratio(value: arb, unit: arb, formula: Any, rho: AlgebraicNumber | None) -> Any:
    """A formula for the value as a simple algebraic multiple of `unit`, which has this formula."""
    ratio = value / unit
    if ratio.rel_accuracy_bits() < _CHECKED_BITS:
        return None
    found = _as_algebraic(abs(ratio), _RATIO_SHAPES)
    if found is None and rho and _has_small_field(rho):
        found = _in_field(abs(ratio), rho)
    return None if found is None else (found if ratio > 0 else -found) * formula


def identify_angle(value: arb, known: tuple[arb, Any] | None = None) -> Any:
    """For SymPy, or None: rational multiples of pi and of a `known` angle, or the arccosine of an algebraic number.

    >>> from flint import ctx
    >>> with ctx.workprec(700):
    ...     identify_angle(arb.pi() / -4), identify_angle((arb(1) / 3).acos())
    (-pi/4, acos(1/3))
    """
    import sympy

    if value.contains(0):
        return sympy.Integer(0)
    if value.rel_accuracy_bits() < _CHECKED_BITS:
        return None
    balls, formulas = zip((arb.pi(), sympy.pi), *([known] if known else []))
    for first, *rest in _relations([value, *balls]):
        if first and _confirmed(first * value + sum(k * ball for k, ball in zip(rest, balls)), arb(first)):
            return sum(sympy.Rational(-int(k), int(first)) * formula for k, formula in zip(rest, formulas))
    cosine = algebraic_formula(value.cos())
    return None if cosine is None else sympy.acos(cosine) * (1 if value > 0 else -1)


def _transcendental_factors(alpha: Rational) -> list[_TranscendentalFactor]:
    """The likeliest first."""
    gammas = []  # as (argument, power)
    # Growth like n^alpha comes with 1 / Gamma(alpha + 1), which at halves is only a power of pi.
    if alpha.denominator > 2:
        gammas.append((Fraction(alpha % 1), -1))
    gammas.append((Fraction(1), 0))
    for power in range(1, max(_MOST_GAMMAS.values()) + 1):
        for argument, most in _MOST_GAMMAS.items():
            if power <= most:
                gammas += [(argument, -power), (argument, power)]
    return [_TranscendentalFactor(pi_power, *gamma) for gamma in dict.fromkeys(gammas) for pi_power in _PI_POWERS]


def _relations(values: Sequence[arb]) -> Iterator[list[fmpz]]:
    """Integer vectors that are nearly orthogonal to the values, and much shorter than chance would make them.

    >>> from flint import ctx
    >>> with ctx.workprec(700):
    ...     golden = (1 + arb(5).sqrt()) / 2
    ...     list(_relations([arb(1), golden, golden**2]))
    [[-1, -1, 1]]
    """
    scale = arb(2) ** _SEARCHED_BITS / max(abs(value).mid() for value in values)
    lattice = []
    for k, value in enumerate(values):
        unit_vector = [int(i == k) for i in range(len(values))]
        lattice.append([*unit_vector, (value * scale).mid().floor().unique_fmpz()])
    for row in fmpz_mat(lattice).lll().tolist():
        if len(values) * max(map(abs, row)).bit_length() < _SEARCHED_BITS - _SHORTER_BITS:
            yield row[:-1]


def _confirmed(error: arb, scale: arb) -> bool:
    return bool(error.contains(0) and abs(error) < abs(scale) * arb(2) ** -_CHECKED_BITS)


def _as_algebraic(value: arb, shapes: Sequence[tuple[int, int]]) -> Any:
    """A formula from the minimal polynomial of a power of the value, or None."""
    for degree, power in shapes:
        base = value**power
        for row in _relations([base**k for k in range(degree + 1)]):
            polynomial = fmpz_poly(row)
            # P(x) / (x P'(x)) is the relative distance to the root.
            if _confirmed(polynomial(base), (X * polynomial.derivative())(base)):
                return algebraic_number(polynomial.inflate(power), value).expression
    return None


def _has_small_field(rho: AlgebraicNumber) -> bool:
    return 1 < rho.minimal.degree() <= _MAX_FIELD_DEGREE and rho.expression is not None


def _in_field(value: arb, rho: AlgebraicNumber) -> Any:
    """A root of a polynomial in rho, whose coefficients are far smaller than those of the minimal polynomial."""
    import sympy

    for power, radicand in _FIELD_SHAPES:
        base = value**power / arb(radicand).sqrt()
        for first, *rest in _relations([base, *(rho.value**k for k in range(rho.minimal.degree()))]):
            if first and _confirmed(first * base + fmpz_poly(rest)(rho.value), first * base):
                inside = sum(sympy.Rational(-int(c), int(first)) * rho.expression**k for k, c in enumerate(rest))
                return sympy.root(sympy.sqrt(radicand) * sympy.factor_terms(sympy.expand(inside)), power)
    return None


def _as_product(value: arb, denominator: int, with_e: bool = False) -> Any:
    """Rational powers of small primes, of pi and of Gamma(k / denominator), by a relation between logarithms.

    Arguments over 1/2 are covered by sines, through Euler's reflection formula Gamma(a) Gamma(1 - a) = pi / sin(pi a).
    """
    import sympy

    arguments = [Fraction(k, denominator) for k in range(1, (denominator + 1) // 2)[:_MAX_GAMMA_VALUES]]
    bases = [(sympy.Integer(prime), arb(prime)) for prime in _SMALL_PRIMES]  # each as a formula and as a ball
    bases.append((sympy.pi, arb.pi()))
    bases += [(sympy.E, arb(1).exp())] if with_e else []
    bases += [(sympy.gamma(sympy.Rational(a)), arb(to_flint(a)).gamma()) for a in arguments]
    bases += [(sympy.sin(sympy.pi * sympy.Rational(a)), arb.sin_pi_fmpq(to_flint(a))) for a in arguments[:_MAX_SINES]]
    logs = [value.log(), *(ball.log() for _, ball in bases)]
    for first, *powers in _relations(logs):
        if first and _confirmed(sum(k * term for k, term in zip([first, *powers], logs)), arb(1)):
            return sympy.Mul(*(base ** sympy.Rational(-int(k), int(first)) for (base, _), k in zip(bases, powers)))
    return None
