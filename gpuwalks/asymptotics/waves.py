"""The terms of an asymptotic expansion as sums of waves, and their JSON: by residue classes, or wave by wave."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import takewhile
from math import lcm, log2
from typing import Any, NamedTuple

from flint import acb, arb

from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.asymptotics.algebraic_numbers import AlgebraicNumber
from gpuwalks.asymptotics.constants import identify, identify_angle, identify_ratio
from gpuwalks.asymptotics.digits import BITS, known_digits
from gpuwalks.budget import Deadline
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
    drift: str = "0"  # a formula in n

    def at(self, n: int) -> arb:
        assert self.turn is not None
        return (self.weight * acb(to_flint(2 * n * self.turn)).exp_pi_i()).real


@dataclass(frozen=True)
class Term:
    """n^alpha log(n)^beta times the sum of the shares."""

    alpha: Any  # a fraction, or SymPy's number
    beta: int
    shares: Sequence[Share]

    @property
    def period(self) -> int | None:
        """None if it has none, or one that is too long to list."""
        if any(share.turn is None or share.drift != "0" for share in self.shares):
            return None
        period = lcm(*(share.turn.denominator for share in self.shares if share.turn))
        return period if period <= MAX_PERIOD else None

    def kappas(self) -> list[arb]:
        return [sum((share.at(n) for share in self.shares), arb(0)) for n in range(self.period or 0)]


def is_doubtful_zero(value: arb) -> bool:
    return bool(value.contains(0) and not value.is_zero())


def turn_of(number: acb) -> Fraction | None:
    """The argument as a share of a full turn, if that is a fraction with a small denominator."""
    if number.imag.contains(0):
        return Fraction(0) if number.real > 0 else Fraction(1, 2)
    share = number.arg() / (2 * arb.pi())
    turn = Fraction(float(share)).limit_denominator(MAX_PERIOD)
    return turn if share.overlaps(arb(to_flint(turn))) else None


def share_of(weight: acb, base: acb, drift: str = "0") -> Share:
    """That of weight base^n, for a base on or above the real axis, with its mirror image if it has one."""
    if base.imag.contains(0):
        real = weight.real if drift == "0" else 2 * weight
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
    took_zero: bool = False  # whether a phase or a later kappa was written as 0 for its ball alone
    _units: list[tuple[arb, Any]] = field(default_factory=list)
    _failures: int = 0

    def laws(
        self, terms: Sequence[Term], later: int, rho: arb, method: str, check: FarCheck, as_waves: bool, zero: int = 0
    ) -> Laws:
        """By residue classes as far as the terms are periodic; and by waves too, if they are not all so.

        `zero` is the fewest bits on which a constant was taken as zero, if one was.
        """

        def zero_to_digits() -> int | None:
            return int((min(zero or BITS, BITS) if self.took_zero else zero) / log2(10)) or None

        periodic = [] if as_waves or not self.rho else list(takewhile(lambda term: term.period, terms))
        asymptotics: Asymptotics | None = None
        if periodic and self.rho:
            asymptotics = {
                "rho": str(self.rho.formula),
                **self.by_residues(terms[0], is_leading=True),
                "rho_decimal": known_digits(self.rho.value),
                "method": method,
                "check": check,
            }
            if later:
                asymptotics["expansion"] = [self.by_residues(term) for term in periodic[1:]]
            asymptotics["zero_to_digits"] = zero_to_digits()
        if len(periodic) == len(terms):
            return Laws(asymptotics)
        form: AsymptoticForm = {
            "factorial": "0",
            "rho": str(self.rho.formula) if self.rho else None,
            "rho_decimal": known_digits(rho),
            "exponential": "0",
            "terms": [self.by_waves(term) for term in terms],
            "digits": "bounded",
            "method": method,
            "check": check,
            "zero_to_digits": zero_to_digits(),
        }
        has_period = all(share.turn is not None for share in terms[0].shares)
        period = f"a period over {MAX_PERIOD}" if has_period else f"no period up to {MAX_PERIOD}"
        return Laws(asymptotics, form, f"the terms oscillate with {period}, so the form does not apply")

    def by_residues(self, term: Term, is_leading: bool = False) -> LaterTerm:
        kappas = term.kappas()
        self.took_zero |= not is_leading and any(map(is_doubtful_zero, kappas))
        constants = [self._constant(kappa, term.alpha, is_leading) for kappa in kappas]
        return {
            "alpha": str(term.alpha),
            "beta": term.beta,
            "kappa": [constant["decimal"] for constant in constants],
            "kappa_exact": [constant["exact"] for constant in constants],
        }

    def by_waves(self, term: Term) -> FormTerm:
        shares = sorted(term.shares, key=lambda share: share.frequency.mid())
        return {"alpha": str(term.alpha), "beta": term.beta, "waves": [self._wave(s, term.alpha) for s in shares]}

    def _wave(self, share: Share, alpha: Any) -> Wave:
        import sympy

        self.deadline.check()
        exact = self._angle(share.frequency) if share.turn is None else sympy.pi * sympy.Rational(2 * share.turn)
        if share.weight.imag.contains(0):
            amplitude, phase = share.weight.real, arb(0)
            self.took_zero |= is_doubtful_zero(share.weight.imag)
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

    def _constant(self, value: arb, alpha: Any, is_leading: bool = False) -> Constant:
        self.deadline.check()
        return _written(value, 0 if value.contains(0) else self._formula(value, alpha, is_leading))

    def _formula(self, value: arb, alpha: Any, is_leading: bool) -> Any:
        if not self.with_formulas:
            return None
        for unit, formula in () if is_leading else self._units:
            if (found := identify_ratio(value, unit, formula, self.rho)) is not None:
                return found
        if self._failures >= _MOST_FAILED_SEARCHES and not is_leading:
            return None
        hint: Rational = Fraction(str(alpha)) if getattr(alpha, "is_Rational", True) else 0
        found = identify(value, hint, self.rho, self.denominators, self.with_e, self.deadline.check)
        if found is None:
            self._failures += 1
        elif len(self._units) < _MOST_UNITS:
            self._units.append((value, found))
        return found


def _written(value: arb, formula: Any) -> Constant:
    return {"decimal": known_digits(value), "exact": None if formula is None else str(formula)}
