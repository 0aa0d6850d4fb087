"""Growth of any form, from the formal solutions of the recurrence. Their constants are fitted to far terms.

Two fits, one twice as far out as the other, give the digits that are stable. These have no proven bound. Here a
constant can be as small as exp(-2^(size of the input)), so one that would change the growth is never taken as zero.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from itertools import islice
from math import inf
from typing import Any

from flint import acb, acb_mat, arb, ctx, fmpz_poly

from gpuwalks.algebra.numbers import to_python
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.constants import algebraic_formula
from gpuwalks.asymptotics.digits import BITS, agreeing_digits, error_ball
from gpuwalks.asymptotics.far_terms import FarWindows
from gpuwalks.asymptotics.formal_solutions import MAX_LENGTH, Branch, FormalSolution, formal_solutions
from gpuwalks.asymptotics.moduli import reciprocal_modulus
from gpuwalks.asymptotics.waves import Naming, Share, Term, share_of
from gpuwalks.budget import Deadline, NotCovered, NotFound, PastLimit
from gpuwalks.formula import Formula, from_sympy, number
from gpuwalks.result_parts import AsymptoticForm

_METHOD = "a fit of the recurrence's formal solutions to far terms"

_FIRST_INDEX, _FITS = 1000, 7  # each fit is twice as far out as the last
_ORDERS = 48  # of the series in 1/n, and more for a higher accuracy: each gives about
_BITS_AN_ORDER = 8
_LOST_BITS_AN_ORDER = 24
_STABLE_BITS = 64  # the fewest on which a constant is printed
_CHECKED_DIGITS = 15

_Order = tuple[Any, int]  # alpha, for SymPy, and beta


@dataclass(frozen=True)
class _Fit:
    index: int
    constants: list[acb]


def fitted_form(solution: Solution, later: int, doubt: int, deadline: Deadline) -> AsymptoticForm:
    """With up to `later` further terms. No constant is taken as zero on fewer than `doubt` bits."""
    wanted = min(max(BITS, doubt), MAX_LENGTH * _BITS_AN_ORDER)  # longer series are not computed
    orders = max(_ORDERS, wanted // _BITS_AN_ORDER) + 2 * later
    rows = list(solution.recurrence.polynomials)
    shift = next(i for i, row in enumerate(rows) if row)
    rows = [row(X - shift) for row in rows[shift:]]
    if len(rows) == 1:
        raise NotCovered("the sequence is finite")
    with ctx.workprec(2 * wanted + _LOST_BITS_AN_ORDER * orders):
        basis, windows = formal_solutions(rows, orders, deadline), FarWindows(solution, deadline)
        index = _FIRST_INDEX + 2 * max(0, windows.index)
        old = _fit(basis, index, windows)
        for remaining in reversed(range(_FITS - 1)):
            between = 3 * old.index // 2
            term = windows.at(between, 1)[0]
            new = _fit(basis, 2 * old.index, windows)
            found = _Outcome(basis, old, new, max(_STABLE_BITS, doubt))
            terms = list(islice(found.terms(), later + 1)) if found.family else []
            accuracy = min((_accuracy(term.shares) for term in terms), default=0)
            enough = accuracy >= BITS and found.zero_bits >= wanted and not found.was_cut
            if terms and (enough or not remaining) and found.zero_bits >= found.least_zero_bits:
                return _written(found, terms, between, term, deadline, with_formulas=doubt <= wanted)
            old = new
    raise NotFound(f"the constant of the fastest formal solution is zero, tiny or not stable by n = {old.index:,}")


def _fit(basis: Sequence[FormalSolution], index: int, windows: FarWindows) -> _Fit:
    terms = windows.at(index, len(basis))
    if all(term.is_zero() for term in terms):
        raise NotCovered("the sequence is finite")
    columns = [[solution.at(index + i).mid() for i in range(len(basis))] for solution in basis]
    sizes = [abs(column[0]).mid() for column in columns]
    matrix = acb_mat([[value / size for value in column] for column, size in zip(columns, sizes)]).transpose()
    weights = matrix.solve(acb_mat([[term] for term in terms]), nonstop=True).entries()
    return _Fit(index, [weight / size for weight, size in zip(weights, sizes)])


def _accuracy(shares: Sequence[Share]) -> int:
    return min(share.weight.rel_accuracy_bits() for share in shares)


def _compare(first: Branch, second: Branch) -> int:
    """By their growth."""
    if first.factorial != second.factorial:
        return 1 if first.factorial > second.factorial else -1
    ours, theirs = dict(first.exponential), dict(second.exponential)
    gaps = [(ours.get(g, acb(0)) - theirs.get(g, acb(0))).real for g in sorted(ours | theirs, reverse=True)]
    return next((1 if gap > 0 else -1 for gap in (abs(first.base) - abs(second.base), *gaps) if not gap.contains(0)), 0)


class _Outcome:
    """What two fits agree on. The `family` has the fastest solutions, up to powers of n, if one of them shows."""

    def __init__(self, basis: Sequence[FormalSolution], old: _Fit, new: _Fit, least_zero_bits: int) -> None:
        self.least_zero_bits = least_zero_bits
        constants = [b + error_ball(2 * (a - b).abs_upper()) for a, b in zip(old.constants, new.constants)]
        self.stable = [(s, c) for s, c in zip(basis, constants) if c.rel_accuracy_bits() >= _STABLE_BITS]
        self.zero_bits, self.was_cut = inf, False
        self.family: list[tuple[FormalSolution, acb]] = []
        fastest = max((s.branch for s in basis), key=cmp_to_key(_compare))
        if any(_compare(s.branch, fastest) == 0 for s, _ in self.stable):
            self.family = [(s, c) for s, c in zip(basis, constants) if _compare(s.branch, fastest) == 0]
        self.branch = fastest

    def _take_as_zero(self, size: arb) -> None:
        if not size.is_zero():
            bits = -float(size.abs_upper().log_base(2)) if size.is_finite() else 0
            self.zero_bits = min(self.zero_bits, bits)

    def terms(self) -> Iterator[Term]:
        """From the fastest on, as far as they are stable. Those that are zero are left out."""
        weights, possible, floor = self._weights()
        scale = max(abs(c).mid() for _, c in self.family if c.rel_accuracy_bits() >= _STABLE_BITS)
        is_first = True
        for alpha, beta in sorted(weights, key=lambda key: (key[0].evalf(50), key[1]), reverse=True):
            shares = [share_of(w, branch.base, drift) for (branch, drift), w in weights[alpha, beta].items()]
            shown = [share for share in shares if not share.weight.contains(0)]
            zeros = [abs(share.weight) / scale for share in shares if share.weight.contains(0)]
            if alpha <= floor:
                return
            unsure = not all(zero < arb(2) ** -self.least_zero_bits for zero in zeros)
            if unsure or (shown and _accuracy(shown) < _STABLE_BITS):
                self.was_cut = True
                return
            if is_first and not shown and (alpha, beta) in possible:
                return
            for zero in zeros:
                self._take_as_zero(zero)
            if shown:
                is_first = False
                scale = max(scale, *(abs(share.weight).mid() for share in shown))
                yield Term(to_python(alpha) if alpha.is_Rational else from_sympy(alpha), beta, shown)

    def _weights(self) -> tuple[dict[_Order, dict[tuple[Branch, Formula], acb]], set[_Order], Any]:
        """Of each n^alpha log(n)^beta, by wave; those that some solution has; and the alpha at which the series end.

        Mirror images are left out.
        """
        import sympy

        weights: dict[_Order, dict[tuple[Branch, Formula], acb]] = defaultdict(lambda: defaultdict(acb))
        possible, floors = set(), []
        for solution, constant in self.family:
            branch, q = solution.branch, solution.branch.ramification
            turning = (branch.base, *(c for _, c in branch.exponential), solution.alpha)
            if next((value.imag < 0 for value in turning if not value.imag.contains(0)), False):
                continue
            top, turn = _formula(solution.alpha.real), _formula(solution.alpha.imag) * sympy.log(sympy.Symbol("n"))
            drift = from_sympy(_power_sum([(g, c.imag) for g, c in branch.exponential]) + turn)
            floors.append(top - sympy.Rational(len(solution.parts[0]), q))
            for k, part in enumerate(solution.parts):
                for j, c in enumerate(part):
                    key = top - sympy.Rational(j, q), k
                    weights[key][branch, drift] += constant * c / arb.fac_ui(k)
                    if not c.contains(0):
                        possible.add(key)
        return weights, possible, max(floors)


def _formula(value: arb) -> Any:
    found = algebraic_formula(value)
    if found is None:
        raise PastLimit("an exponent of the growth is an algebraic number of too high a degree or size")
    return found


def _power_sum(terms: Sequence[tuple[Fraction, arb]]) -> Any:
    import sympy

    return sympy.Add(*(_formula(c) * sympy.Symbol("n") ** sympy.Rational(power) for power, c in terms))


def _written(
    found: _Outcome, terms: Sequence[Term], n: int, term: arb, deadline: Deadline, with_formulas: bool
) -> AsymptoticForm:
    """After a test at an index that neither fit saw."""
    values = [constant.mid() * solution.at(n) for solution, constant in found.stable]
    if (digits := agreeing_digits(sum(values) - term, sum(map(abs, values)))) < _CHECKED_DIGITS:
        raise NotFound("the formal solutions do not agree with far terms of the recurrence, so no number is given")
    branch = found.branch
    rho = reciprocal_modulus(fmpz_poly(branch.polynomial.coeffs()[::-1]), 1 / branch.base)
    denominators = [] if isinstance(terms[0].alpha, Formula) else [terms[0].alpha.denominator]
    accuracy = min(BITS, *(_accuracy(term.shares) for term in terms))
    naming = Naming(rho, denominators, deadline, True, with_formulas, found.zero_bits, accuracy)
    form = naming.form(terms, abs(branch.base), _METHOD, {"n": n, "digits": digits})
    exponential = from_sympy(_power_sum([(g, c.real) for g, c in branch.exponential]))
    return form | {"factorial": number(branch.factorial), "exponential": exponential, "digits": "stable"}
