"""A rational series whose nearest poles are roots of some 1 - c t^m: its terms are exact, class by class."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from math import factorial, lcm, prod

from flint import arb, ctx, fmpq, fmpq_poly, fmpz_poly, nmod_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.polynomials import X, valuation
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.continuation import MAX_ROOTS
from gpuwalks.asymptotics.digits import BITS, agreeing_digits, known_digits
from gpuwalks.budget import Deadline
from gpuwalks.formula import Formula, from_sympy, number
from gpuwalks.modular import primes
from gpuwalks.result_parts import Asymptotics, FarCheck, LaterTerm

EXACT_METHOD = "exact partial fractions"

_MAX_PERIOD = 100_000  # a longer one is given by its waves
_FAR_TERMS = 2400
_FAR_BITS = 20_000  # of a far term, roughly: fractions cost a gcd at each step


@dataclass(frozen=True)
class _Poles:
    """The roots of an irreducible factor of 1 - scale t^order, in the series top / bottom."""

    factor: fmpz_poly
    multiplicity: int
    order: int
    top: fmpz_poly
    bottom: fmpz_poly
    deadline: Deadline

    @cached_property
    def scale(self) -> fmpq:
        return 1 / (fmpq_poly(1).left_shift(self.order) % self.factor)[0]

    @property
    def period(self) -> int:
        return self.order if self.scale > 0 else 2 * self.order

    @cached_property
    def polynomials(self) -> list[fmpq_poly]:
        """Their part of a(n), for n = q order + r, is scale^q times entry r at n."""
        m, e, power = self.order, self.multiplicity, fmpq_poly(self.factor**self.multiplicity)
        _, inverse, _ = _remainder(self.bottom // self.factor**e, power).xgcd(power)
        over = _remainder(self.top, power) * inverse % power * ((1 - fmpq_poly(self.scale).left_shift(m)) ** e // power)
        # The part is over / (1 - scale t^m)^e, and t^(r + k m) in `over` gives scale^(q - k) C(q - k + e - 1, e - 1).
        n = fmpq_poly(X)
        totals, shape = [fmpq_poly()] * m, prod((n + j * m for j in range(1, e)), start=fmpq_poly(1))
        for k in range(e):
            for r in range(m):
                self.deadline.check()
                totals[r] += over[r + k * m] * shape
            shape = shape * (n - k * m) // (n + (e - 1 - k) * m) / self.scale
        found = []
        for r, total in enumerate(totals):
            self.deadline.check()
            found.append(total(n - r) / (factorial(e - 1) * m ** (e - 1)))
        return found


def _remainder(polynomial: fmpz_poly, modulus: fmpq_poly) -> fmpq_poly:
    """The power of t that an offset gives goes by squaring."""
    shift, power = valuation(polynomial), fmpq_poly(1)
    for bit in f"{shift:b}":
        power = (power * power).left_shift(int(bit)) % modulus
    return power * polynomial.right_shift(shift) % modulus


def exact_asymptotics(
    solution: Solution, fraction: AlgebraicEquation, later: int, deadline: Deadline
) -> Asymptotics | None:
    """None for other poles, and for too long a period. `later` is the number of further terms."""
    poles = _nearest_poles(-fraction.polynomials[0], fraction.polynomials[1], deadline)
    if not poles:
        return None
    levels = list(islice(_levels(poles, deadline), later + 1))
    if any(lcm(*(pole.period for pole in used)) > _MAX_PERIOD for _, used in levels):
        return None
    with ctx.workprec(2 * BITS):
        rho = _Radical(abs(poles[0].scale), poles[0].order)
        first, *rest = (_term(alpha, used, rho, deadline) for alpha, used in levels)
        found: Asymptotics = {
            "rho": rho.formula(fmpq(1), 1),
            **first,
            "rho_decimal": known_digits(rho.value),
            "method": EXACT_METHOD,
            "check": _far_check(solution, levels, deadline),
            "zero_to_digits": None,
        }
    return found | {"expansion": rest} if later else found


def _nearest_poles(top: fmpz_poly, bottom: fmpz_poly, deadline: Deadline) -> list[_Poles]:
    """Empty unless they are all of this kind."""
    periodic, others = [], []
    for factor, multiplicity in bottom.factor()[1]:
        deadline.check()
        if factor != X:
            if order := _order(factor):
                periodic.append(_Poles(factor, multiplicity, order, top, bottom, deadline))
            else:
                others.append(factor)
    nearest: list[_Poles] = []
    for pole in periodic:
        first = nearest[0] if nearest else pole
        gain = abs(pole.scale) ** first.order - abs(first.scale) ** pole.order
        if gain >= 0:
            nearest = [pole] if gain else [*nearest, pole]
    for factor in others if nearest else ():
        deadline.check()
        inner, power = factor.deflation()
        radius = arb(1 / abs(nearest[0].scale)) ** fmpq(power, nearest[0].order)
        if inner.degree() > MAX_ROOTS or not all(abs(root) > radius for root, _ in inner.complex_roots()):
            return []
    return nearest


def _order(factor: fmpz_poly) -> int | None:
    """The least m for which t^m is a constant modulo the factor. A large one may be missed.

    >>> _order(fmpz_poly([1, -2, 2])), _order(fmpz_poly([1, -1, -1]))      # (1 + i)^4 = -4
    (4, None)
    """
    inner, power = factor.deflation()
    prime = next(p for p in primes() if inner[0] * inner.leading_coefficient() % p)
    modulus, residue = nmod_poly(inner, prime), nmod_poly([1], prime)
    for order in range(1, min(6 * inner.degree() ** 2, 50 * inner.degree()) + 1):
        residue = residue.left_shift(1) % modulus
        if residue.degree() == 0:
            return order * power if (fmpq_poly(1).left_shift(order) % inner).degree() == 0 else None
    return None


def _levels(poles: Sequence[_Poles], deadline: Deadline) -> Iterator[tuple[int, list[_Poles]]]:
    """Each power of n that occurs, from the highest, with the poles that have it."""
    for alpha in reversed(range(max(pole.multiplicity for pole in poles))):
        deadline.check()
        if used := [p for p in poles if p.multiplicity > alpha and any(row[alpha] for row in p.polynomials)]:
            yield alpha, used


@dataclass(frozen=True)
class _Radical:
    radicand: fmpq
    index: int

    @cached_property
    def value(self) -> arb:
        return arb(self.radicand).root(self.index)

    def formula(self, factor: fmpq, power: int) -> Formula:
        """Of factor times that power."""
        if self.radicand == 1 or not factor:
            return number(factor)
        import sympy

        radicand, rational = (sympy.Rational(int(x.p), int(x.q)) for x in (self.radicand, factor))
        return from_sympy(rational * radicand ** sympy.Rational(power, self.index))


def _kappa(alpha: int, poles: Sequence[_Poles], n: int) -> fmpq:
    """Times rho^n."""
    return sum((pole.polynomials[n % pole.order][alpha] * pole.scale ** (n // pole.order) for pole in poles), fmpq(0))


def _term(alpha: int, poles: Sequence[_Poles], rho: _Radical, deadline: Deadline) -> LaterTerm:
    constants, written = [], {}
    for n in range(lcm(*(pole.period for pole in poles))):
        deadline.check()
        key = _kappa(alpha, poles, n) / rho.radicand ** (n // rho.index), 0 if rho.radicand == 1 else n % rho.index
        if key not in written:
            written[key] = known_digits(arb(key[0]) / rho.value ** key[1]), rho.formula(key[0], -key[1])
        constants.append(written[key])
    return {
        "alpha": number(alpha),
        "beta": 0,
        "kappa": [digits for digits, _ in constants],
        "kappa_exact": [formula for _, formula in constants],
    }


def _far_check(solution: Solution, levels: Sequence[tuple[int, Sequence[_Poles]]], deadline: Deadline) -> FarCheck:
    """The terms that are printed against the last term of the recurrence at which they do not all vanish."""
    terms = solution.terms(
        min(_FAR_TERMS, _FAR_BITS // max(1, solution.recurrence.bits)) + len(solution.initial), deadline.check
    )
    for n, term in reversed(list(enumerate(terms, solution.offset))):
        parts = [_kappa(alpha, poles, n) * n**alpha for alpha, poles in levels]
        if any(parts):
            return {"n": n, "digits": agreeing_digits(arb(sum(parts) - term), arb(sum(map(abs, parts))))}
    return {"n": solution.offset + len(terms) - 1, "digits": 0}
