"""The terms of an asymptotic expansion as sums of waves, listed by residue classes or wave by wave."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import takewhile
from math import inf, lcm, log2
from typing import Any, NamedTuple

from flint import acb, arb

from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.asymptotics.algebraic_numbers import AlgebraicNumber
from gpuwalks.asymptotics.constants import identify, identify_angle, identify_ratio
from gpuwalks.asymptotics.digits import BITS, known_digits
from gpuwalks.budget import Deadline
from gpuwalks.formula import ZERO, Formula, from_sympy, number
from gpuwalks.result_parts import AsymptoticForm, Asymptotics, Constant, FarCheck, FormTerm, LaterTerm, Wave

MAX_PERIOD = 1000  # each residue of n has a kappa of its own to identify and print

_MOST_FAILED_SEARCHES = 4  # each takes half a second
_MOST_UNITS = 4


class Laws(NamedTuple):
    """`reason` says why there are no `asymptotics`, if so."""

    asymptotics: Asymptotics | None
    form: AsymptoticForm | None = None
    reason: str = ""

    @property
    def later_terms(self) -> int:
        if self.form:
            return len(self.form["terms"]) - 1
        return len(self.asymptotics.get("expansion", ())) if self.asymptotics else 0


@dataclass(frozen=True)
class Share:
    """The real part of weight exp(i (frequency n + drift)), with a frequency from 0 to pi."""

    weight: acb
    frequency: arb
    turn: Fraction | None  # the frequency as a share of a full turn, if that is a fraction with a small denominator
    drift: Formula = ZERO  # in n

    def at(self, n: int) -> arb:
        assert self.turn is not None
        return (self.weight * acb(to_flint(2 * n * self.turn)).exp_pi_i()).real


@dataclass(frozen=True)
class Term:
    """n^alpha log(n)^beta times the sum of the shares."""

    alpha: Rational | Formula
    beta: int
    shares: Sequence[Share]

    @property
    def period(self) -> int | None:
        """None if it has none, or one that is too long to list."""
        if any(share.turn is None or share.drift != ZERO for share in self.shares):
            return None
        period = lcm(*(share.turn.denominator for share in self.shares if share.turn))
        return period if period <= MAX_PERIOD else None

    def kappas(self) -> list[arb]:
        return [sum((share.at(n) for share in self.shares), arb(0)) for n in range(self.period or 0)]


def is_doubtful_zero(value: arb) -> bool:
    return bool(value.contains(0) and not value.is_zero())


def turn_of(value: acb) -> Fraction | None:
    """The argument as a share of a full turn, if that is a fraction with a small denominator."""
    if value.imag.contains(0):
        return Fraction(0) if value.real > 0 else Fraction(1, 2)
    share = value.arg() / (2 * arb.pi())
    turn = Fraction(float(share)).limit_denominator(MAX_PERIOD)
    return turn if share.overlaps(arb(to_flint(turn))) else None


def share_of(weight: acb, base: acb, drift: Formula = ZERO) -> Share:
    """That of weight base^n, for a base on or above the real axis, with its mirror image if it has one."""
    if base.imag.contains(0):
        real = weight.real if drift == ZERO else 2 * weight
        return Share(acb(real), arb(0) if base.real > 0 else arb.pi(), turn_of(base), drift)
    return Share(2 * weight, base.arg(), turn_of(base), drift)


@dataclass
class Naming:
    """Writes terms out, with the formulas that it can guess for their constants. Later ones build on earlier ones."""

    rho: AlgebraicNumber | None
    denominators: Collection[int]  # of the operator's exponents
    deadline: Deadline
    with_e: bool = False
    with_formulas: bool = True
    zero_bits: float = inf  # the fewest on which a constant was taken as zero
    accuracy: int = BITS  # those on which a phase or a later kappa is written as 0 for its ball alone
    _units: list[tuple[arb, Any]] = field(default_factory=list)
    _failures: int = 0

    def laws(self, terms: Sequence[Term], later: int, rho: arb, method: str, check: FarCheck, as_waves: bool) -> Laws:
        """By residue classes as far as the terms are periodic; and by waves too, if they are not all so."""
        periodic = [] if as_waves or not self.rho else list(takewhile(lambda term: term.period, terms))
        asymptotics: Asymptotics | None = None
        if periodic and self.rho:
            asymptotics = {
                "rho": self.rho.formula,
                **self._by_residues(terms[0], is_leading=True),
                "rho_decimal": known_digits(self.rho.value),
                "method": method,
                "check": check,
            }
            if later:
                asymptotics["expansion"] = [self._by_residues(term) for term in periodic[1:]]
            asymptotics["zero_to_digits"] = self._zero_digits()
        if len(periodic) == len(terms):
            return Laws(asymptotics)
        has_period = all(share.turn is not None for share in terms[0].shares)
        period = f"a period over {MAX_PERIOD}" if has_period else f"no period up to {MAX_PERIOD}"
        reason = f"the terms oscillate with {period}, so the form does not apply"
        return Laws(asymptotics, self.form(terms, rho, method, check), reason)

    def form(self, terms: Sequence[Term], rho: arb, method: str, check: FarCheck) -> AsymptoticForm:
        """Wave by wave."""
        return {
            "factorial": ZERO,
            "rho": self.rho and self.rho.formula,
            "rho_decimal": known_digits(rho),
            "exponential": ZERO,
            "terms": [self._by_waves(term) for term in terms],
            "digits": "bounded",
            "method": method,
            "check": check,
            "zero_to_digits": self._zero_digits(),
        }

    def _zero_digits(self) -> int | None:
        return int(self.zero_bits / log2(10)) if self.zero_bits < inf else None

    def _record_zeros(self, *values: arb) -> None:
        if any(map(is_doubtful_zero, values)):
            self.zero_bits = min(self.zero_bits, self.accuracy)

    def _by_residues(self, term: Term, is_leading: bool = False) -> LaterTerm:
        kappas = term.kappas()
        if not is_leading:
            self._record_zeros(*kappas)
        constants = [self._constant(kappa, term.alpha, is_leading) for kappa in kappas]
        return {
            "alpha": number(term.alpha),
            "beta": term.beta,
            "kappa": [constant["decimal"] for constant in constants],
            "kappa_exact": [constant["exact"] for constant in constants],
        }

    def _by_waves(self, term: Term) -> FormTerm:
        shares = sorted(term.shares, key=lambda share: share.frequency.mid())
        return {"alpha": number(term.alpha), "beta": term.beta, "waves": [self._wave(s, term.alpha) for s in shares]}

    def _wave(self, share: Share, alpha: Rational | Formula) -> Wave:
        import sympy

        self.deadline.check()
        exact = self._angle(share.frequency) if share.turn is None else sympy.pi * sympy.Rational(2 * share.turn)
        if share.weight.imag.contains(0):
            amplitude, phase = share.weight.real, arb(0)
            self._record_zeros(share.weight.imag)
        else:
            amplitude, phase = abs(share.weight), share.weight.arg()
        known = (share.frequency, exact) if exact is not None and share.turn is None else None
        return {
            "amplitude": self._constant(amplitude, alpha),
            "frequency": _written(share.frequency, exact),
            "phase": _written(phase, self._angle(phase, known)),
            "drift": share.drift,
        }

    def _angle(self, value: arb, known: tuple[arb, Any] | None = None) -> Any:
        return identify_angle(value, known) if self.with_formulas or value.contains(0) else None

    def _constant(self, value: arb, alpha: Rational | Formula, is_leading: bool = False) -> Constant:
        self.deadline.check()
        if value.contains(0):
            return {"decimal": "0", "exact": ZERO}
        return _written(value, self._formula(value, 0 if isinstance(alpha, Formula) else alpha, is_leading))

    def _formula(self, value: arb, alpha: Rational, is_leading: bool) -> Any:
        if not self.with_formulas:
            return None
        for unit, formula in () if is_leading else self._units:
            if (found := identify_ratio(value, unit, formula, self.rho)) is not None:
                return found
        if self._failures >= _MOST_FAILED_SEARCHES and not is_leading:
            return None
        found = identify(value, alpha, self.rho, self.denominators, self.with_e, self.deadline.check)
        if found is None:
            self._failures += 1
        elif len(self._units) < _MOST_UNITS:
            self._units.append((value, found))
        return found


def _written(value: arb, expression: Any) -> Constant:
    return {"decimal": known_digits(value), "exact": None if expression is None else from_sympy(expression)}
