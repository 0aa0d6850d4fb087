"""A sequence whose fastest summands are hypergeometric terms. The factors of its recurrence give their weights exactly.

Each term is a product of Gamma values, so its constant is known however small it is, and none is taken as zero.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, product, takewhile
from math import log2, prod

from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from gpuwalks.algebra.hypergeometric import Ratio, complements, divided, hypergeometric_solutions, indicial, past_roots
from gpuwalks.algebra.numbers import Rational, height_bits, to_flint, to_python
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.algebraic_numbers import algebraic_number
from gpuwalks.asymptotics.continuation import ORDERS
from gpuwalks.asymptotics.digits import BITS
from gpuwalks.asymptotics.doubt import doubtful_bits, gamma_bits
from gpuwalks.asymptotics.formal_solutions import bases
from gpuwalks.asymptotics.waves import Laws, Naming, Term, is_doubtful_zero, share_of
from gpuwalks.budget import Deadline, NotFound, PastLimit
from gpuwalks.formula import number
from gpuwalks.result_parts import FarCheck

_METHOD = "hypergeometric summands with exact weights"

_MAX_START = 2000  # terms before the recurrence gives all others
_CHECKED_TERM = 100  # past those
_MAX_FORMULA_BITS = 3000  # a constant that could hide more gets digits only
_MAX_MAGNITUDE = 10**15  # digits; Python's decimals have no larger exponent than 10^18


@dataclass(frozen=True)
class _Summand:
    """It is `first` at n = `start`, and later about constant n!^factorial base^n n^alpha."""

    ratio: Ratio
    start: int
    first: fmpq

    @property
    def factorial(self) -> int:
        return int(self.ratio.top.degree() - self.ratio.bottom.degree())

    @property
    def alpha(self) -> Rational:
        return to_python(_in_reciprocal(self.ratio, 2)[1]) - self.factorial

    @property
    def bits(self) -> int:
        """Of the numbers that make it up."""
        parts = self.ratio.top.numer(), self.ratio.bottom.numer()
        return int(height_bits(self.first) + height_bits(self.ratio.base) + sum(p.height_bits() for p in parts))

    def exact(self, n: int) -> fmpq:
        return prod(map(self.ratio.at, range(self.start, n)), start=self.first)

    def _gammas(self, n: int) -> arb:
        top, bottom = (
            prod(((n - root).gamma() ** count for root, count in part.numer().complex_roots()), start=acb(1))
            for part in (self.ratio.top, self.ratio.bottom)
        )
        return (top / bottom).real * arb(self.ratio.base) ** n

    @cached_property
    def constant(self) -> arb:
        return self.first / self._gammas(self.start)

    def at(self, n: int) -> arb:
        return self.constant * self._gammas(n)

    def corrections(self, count: int) -> list[fmpq]:
        """The c_k of the factor 1 + c_1/n + c_2/n^2 + ..., which the ratio fixes one after the other."""
        ratio, found = _in_reciprocal(self.ratio, count + 1), [fmpq(1)]
        for k in range(1, count):
            gaps = (_binomial(ratio[1] - j, k + 1 - j) - ratio[k + 1 - j] for j in range(k))
            found.append(sum(c * gap for c, gap in zip(found, gaps)) / k)
        return found


def _binomial(top: fmpq, k: int) -> fmpq:
    return prod(((top - j) / (j + 1) for j in range(k)), start=fmpq(1))


def _in_reciprocal(ratio: Ratio, count: int) -> list[fmpq]:
    """The first coefficients of top / bottom in 1/n, from its leading 1 on."""
    top, bottom = (fmpq_poly(part.coeffs()[::-1]) for part in (ratio.top, ratio.bottom))
    found: list[fmpq] = []
    for k in range(count):
        found.append(top[k] - sum(c * bottom[k - j] for j, c in enumerate(found)))
    return found


def _split(solution: Solution, deadline: Deadline) -> tuple[list[_Summand], Sequence[fmpz_poly]]:
    """The hypergeometric summands that are not zero, and a recurrence for far terms of what they leave."""
    rows, start = solution.recurrence.polynomials, max(solution.offset, solution.recurrence.valid_from)
    summands: list[_Summand] = []
    ratios = list(hypergeometric_solutions(rows, deadline.check))
    while len(rows) > 1 and (found := _direct_sum(rows, ratios, start, solution.offset + _MAX_START, deadline)):
        unit, rows = found
        start = unit.start
        terms = solution.terms(start - solution.offset + len(rows), deadline.check)[-len(rows) :]
        rest = [term - sum(summand.exact(n) for summand in summands) for n, term in enumerate(terms, start)]
        if weight := sum(row(start) * term for row, term in zip(rows, rest)) / _image(unit, rows):
            summands.append(_Summand(unit.ratio, start, weight))
        ratios = list(hypergeometric_solutions(rows, deadline.check)) if len(rows) > 1 else []
    return summands, rows


def _direct_sum(
    rows: Sequence[fmpz_poly], ratios: Sequence[Ratio], start: int, most: int, deadline: Deadline
) -> tuple[_Summand, list[fmpz_poly]] | None:
    """A term and a right factor that does not annihilate it: every solution is a multiple of it plus one of that."""
    for (factor, valid_from), ratio in product(complements(rows, deadline.check) if ratios else (), ratios):
        deadline.check()
        unit = _Summand(ratio, max(start, valid_from, past_roots(ratio.top.numer(), ratio.bottom.numer())), fmpq(1))
        if unit.start <= most and _image(unit, factor) != 0:
            return unit, factor
    return None


def _image(summand: _Summand, rows: Sequence[fmpz_poly]) -> fmpq:
    return sum((row(summand.start) * summand.exact(n) for n, row in enumerate(rows, summand.start)), fmpq(0))


def _rival_powers(rows: Sequence[fmpz_poly], factorial: int, rho: fmpq) -> list[arb] | None:
    """The powers of n in those solutions that may reach n!^factorial rho^n. None if one may outgrow all powers."""
    powers = []
    for branch, multiplicity in bases(rows):
        if branch.factorial < factorial or (branch.factorial == factorial and abs(branch.base) < rho):
            continue
        # On the circle, rho^2 / z is the mirror image of z, and so a root too.
        mirrored = fmpq_poly(branch.polynomial.coeffs()[::-1])(fmpq_poly([0, 1 / rho**2]))
        is_tied = mirrored % branch.polynomial == 0 and abs(branch.base).overlaps(arb(rho))
        if branch.factorial > factorial or not is_tied:
            return None
        if branch.polynomial.degree() == 1:
            top, bottom = (fmpq_poly([1, 1]) ** max(0, power) for power in (factorial, -factorial))
            exponents = indicial(divided(rows, Ratio(rho if branch.base.real > 0 else -rho, top, bottom)))
            if exponents.degree() < multiplicity:  # the others have factors like exp(sqrt(n))
                return None
            powers += [root.real for root, _ in exponents.complex_roots()]
            continue
        if multiplicity > 1:
            return None
        powers.append(_power_of_n(rows, factorial, branch.base).real)
    return powers


def _power_of_n(rows: Sequence[fmpz_poly], s: int, z: acb) -> acb:
    """The alpha of the solution n!^s z^n n^alpha, for a simple root z.

    Its a(n + i) / a(n) is z^i n^(i s) (1 + (i alpha + s i (i + 1) / 2) / n + ...), and the terms in 1/n must cancel.
    """
    highest = max(row.degree() + i * s for i, row in enumerate(rows) if row != 0)
    slope, constant = acb(0), acb(0)
    for i, row in enumerate(rows):
        first, second = (row[k] if k >= 0 else 0 for k in (highest - i * s, highest - i * s - 1))
        slope += z**i * i * first
        constant += z**i * (second + first * s * (i * (i + 1) // 2))
    return -constant / slope


def hypergeometric_laws(solution: Solution, later: int, deadline: Deadline) -> Laws | None:
    """None where no such summand is known to be the fastest, or the constants of the fastest may cancel."""
    summands, rest = _split(solution, deadline)
    if not summands:
        return None
    factorial, rho = max((s.factorial, abs(s.ratio.base)) for s in summands)
    fastest = [s for s in summands if (s.factorial, abs(s.ratio.base)) == (factorial, rho)]
    parts = [part.numer() for s in fastest for part in (s.ratio.top, s.ratio.bottom)]
    doubt = doubtful_bits(sum(s.bits for s in fastest) + sum(map(gamma_bits, parts)))
    height = max(*(s.bits for s in summands), *(row.height_bits() * len(rest) ** 2 for row in rest))
    with_formulas = doubt <= _MAX_FORMULA_BITS
    with ctx.workprec(2 * max(BITS, doubt if with_formulas else 0) + 2 * height):
        if (rivals := _rival_powers(rest, factorial, rho)) is None:
            return None
        known = _terms(fastest, ORDERS + 2 * later if later else 1, deadline)
        ahead = takewhile(lambda term: all(rival < to_flint(term.alpha) for rival in rivals), known)
        terms = list(islice(ahead, later + 1))
        if not terms:
            return None
        check = _check(solution, summands, deadline) if len(rest) == 1 else FarCheck(n=fastest[0].start, digits=0)
        base = algebraic_number(fmpz_poly([-rho.p, rho.q]), arb(rho))
        denominators = {int(factor[1]) for part in parts for factor, _ in part.factor()[1] if factor.degree() == 1}
        naming = Naming(base, denominators, deadline, with_formulas=with_formulas)
        laws = naming.laws(terms, later, base.value, _METHOD, check, as_waves=factorial != 0)
    if laws.form and factorial:
        reason = "the growth has a power of n!, so the form does not apply"
        return Laws(None, laws.form | {"factorial": number(factorial)}, reason)
    return laws


def _terms(summands: Sequence[_Summand], count: int, deadline: Deadline) -> Iterator[Term]:
    """From the fastest on, for `count` powers of n. They end early where constants may cancel."""
    weights: dict[Rational, dict[fmpq, arb]] = defaultdict(lambda: defaultdict(arb))
    for summand in summands:
        deadline.check()
        if abs(abs(summand.constant).log_base(10)) > _MAX_MAGNITUDE:
            raise PastLimit("a constant of the growth is too large or too small to write")
        for k, correction in enumerate(summand.corrections(count)):
            if correction != 0:
                weights[summand.alpha - k][summand.ratio.base] += correction * summand.constant
    lowest = max(weights) - count
    for alpha in sorted((alpha for alpha in weights if alpha > lowest), reverse=True):
        term = Term(alpha, 0, [share_of(acb(weight), acb(base)) for base, weight in weights[alpha].items()])
        constants = [*weights[alpha].values(), *term.kappas()]
        if any(is_doubtful_zero(value) or value.rel_accuracy_bits() < BITS for value in constants):
            return
        yield term


def _check(solution: Solution, summands: Sequence[_Summand], deadline: Deadline) -> FarCheck:
    """The Gamma values against a later term of the recurrence."""
    n, values = summands[-1].start + _CHECKED_TERM, []
    for summand in summands:
        deadline.check()
        values.append(summand.at(n))
    error = (sum(values) - solution.terms(n + 1 - solution.offset, deadline.check)[-1]).abs_upper()
    if not error / sum(map(abs, values)) < arb(2) ** -BITS:
        raise NotFound("the hypergeometric terms do not agree with the recurrence, so no number is given")
    return {"n": n, "digits": int(BITS / log2(10))}
