"""a(n) ~ kappa rho^n n^alpha log(n)^beta, by singularity analysis of the solution itself."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import ceil, log2
from typing import Any

from flint import arb, ctx

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics import transfer
from gpuwalks.asymptotics.continuation import ORDERS, Continuation, PartialFractions, Root, continuation_of
from gpuwalks.asymptotics.digits import BITS, agreeing_digits
from gpuwalks.asymptotics.dominant import IRREGULAR_BITS, MAX_FAR_TERMS, ZERO_OR_TINY, DominantPart, OtherForm
from gpuwalks.asymptotics.doubt import MAX_DOUBT
from gpuwalks.asymptotics.moduli import reciprocal_modulus
from gpuwalks.asymptotics.transfer import Contribution
from gpuwalks.asymptotics.waves import Laws, Naming, Term, is_doubtful_zero, share_of, turn_of
from gpuwalks.budget import Deadline, NotFound, OutOfTime, PastLimit
from gpuwalks.formula import ZERO
from gpuwalks.result_parts import FarCheck

_MAX_BITS = 1200  # of the operator's coefficients; the precision that a zero takes grows with them
ONE_PASS_BITS = 2 * BITS  # past this, a cheap pass first shows whether the costly one is needed
_SPARE_BITS_FOR_LATER_TERMS = 100
_CHECKED_DIGITS = 5  # of far terms, which a cut-off expansion gives only roughly where another point is near
_MOST_CHECKED_TERMS = 13  # a whole period and one term more are compared, up to this many


def singular_laws(
    solution: Solution,
    deadline: Deadline,
    fraction: AlgebraicEquation | None,
    minimal: bool,
    doubt: int,
    later: int,
    radius: arb,
    as_waves: bool = False,
) -> Laws:
    """As `laws.asymptotic_laws`. Raises OtherForm for growth that no regular singular point gives."""
    operator = solution.differential
    if any(point.factor == X and not point.regular for point in operator.singular_points()):
        raise OtherForm("0 is an irregular singular point, as with factorial growth, so the form does not apply")
    if operator.bits > _MAX_BITS and not fraction:
        raise PastLimit(f"the equation has coefficients of over {_MAX_BITS:,} bits")
    with ctx.workprec(2 * BITS):
        continuation = continuation_of(solution, fraction, deadline)
    finder = DominantPart(continuation, minimal, doubt, radius)
    if doubt <= ONE_PASS_BITS or fraction or ((later or as_waves) and doubt <= MAX_DOUBT):
        return _at_precision(finder, max(BITS, doubt), later, as_waves)
    return _in_passes(finder, later, as_waves)


def _in_passes(finder: DominantPart, later: int, as_waves: bool) -> Laws:
    """Only zeros and formulas need `doubt` bits. If time runs out, digits that rest on no zero stand without them."""
    bits, doubt = BITS, finder.doubt
    laws = _at_precision(finder, bits, later, as_waves)
    while finder.zero_bits < doubt and bits < doubt:  # a tiny constant may show well before
        bits = 2 * bits if 4 * bits <= doubt else doubt
        if bits > MAX_DOUBT:
            raise NotFound(ZERO_OR_TINY)
        laws = _at_precision(finder, bits, later, as_waves)
    rough = laws.asymptotics
    if bits == doubt or doubt > MAX_DOUBT or (rough and not any(rough["kappa_exact"])):
        return laws
    try:
        return _at_precision(finder, doubt)
    except OutOfTime:
        if not rough or ZERO in rough["kappa_exact"]:
            raise
    return Laws(rough | {"kappa_exact": [None] * len(rough["kappa"])})


def _at_precision(finder: DominantPart, bits: int, later: int = 0, as_waves: bool = False) -> Laws:
    """Later terms are sought among twice as many powers of n. Power j can lose about j! to cancellation."""
    orders = ORDERS + 2 * later
    finder.continuation.orders = orders
    working = bits + (_SPARE_BITS_FOR_LATER_TERMS + ceil(orders * log2(orders)) if later else 0)
    with ctx.workprec(2 * working):
        circle, contributions = finder.find(working, leading_only=not later)
        terms = list(islice(_terms(finder, contributions, orders - 1 if later else 0, bits), later + 1))
        if not as_waves and _has_doubtful_class(terms[0], finder.continuation):
            if not finder.fuchsian:
                if bits >= IRREGULAR_BITS:
                    raise NotFound(ZERO_OR_TINY)
                return _at_precision(finder, IRREGULAR_BITS, later)
            finder.take_as_zero(bits)
        return _described(finder, circle, contributions, terms, later, as_waves)


def _has_doubtful_class(leading: Term, continuation: Continuation) -> bool:
    """Whether some kappa may be zero, on a residue class whose far terms are not."""
    kappas, known = leading.kappas(), continuation.terms.known
    far = islice(enumerate(known, continuation.solution.offset), len(known) // 2, None)
    used = {n % len(kappas) for n, term in far if not term == 0} if kappas else set()  # noqa: SIM201 (balls)
    return any(is_doubtful_zero(kappas[residue]) for residue in used)


def _terms(finder: DominantPart, contributions: Sequence[Contribution], depth: int, bits: int) -> Iterator[Term]:
    """From the fastest on, for `depth` powers of n. They end early at a constant that is neither zero nor known."""
    fastest = max(transfer.growth(*key) for _, part in contributions for key in part)
    shares = defaultdict(list)
    for root, part in contributions:
        if not root.imag > 0:  # its mirror image speaks for it
            finder.continuation.deadline.check()
            for key, weight in transfer.asymptotic_weights(part, fastest[0] - depth).items():
                shares[key].append(share_of(weight, 1 / root))
    scale = max(abs(share.weight).mid() for share in shares[fastest])
    for key in sorted(shares, reverse=True):
        shown = [share for share in shares[key] if not share.weight.contains(0)]
        zeros = [share.weight for share in shares[key] if share.weight.contains(0) and not share.weight.is_zero()]
        if key != fastest and not all(abs(zero) < scale * arb(2) ** -bits for zero in zeros):
            return
        if any(share.weight.rel_accuracy_bits() < BITS // 2 for share in shown):
            return
        if zeros:
            finder.take_as_zero(bits)
        if shown:
            yield Term(*key, shown)


def _described(
    finder: DominantPart,
    circle: Sequence[Root],
    contributions: Sequence[Contribution],
    terms: Sequence[Term],
    later: int,
    as_waves: bool,
) -> Laws:
    """By residue classes as far as the terms are periodic; and by waves too, if they are not all so."""
    continuation, leading = finder.continuation, terms[0]
    check = _check_far_terms(continuation, contributions, leading.period or _MOST_CHECKED_TERMS)
    simplest = min((root for root, _ in contributions), key=lambda root: _period(turn_of(root)))
    rho = reciprocal_modulus(next(root.point.factor for root in circle if root.rough.overlaps(simplest)), simplest)
    points = continuation.solution.differential.singular_points()
    denominators = {exponent.denominator for point in points for exponent in point.exponents}
    with_formulas = finder.doubt <= max(MAX_DOUBT, ctx.prec)
    naming = Naming(rho, denominators, continuation.deadline, not finder.fuchsian, with_formulas, finder.zero_bits)
    laws = naming.laws(terms, later, 1 / abs(simplest), continuation.method, check, as_waves)
    finder.zero_bits = naming.zero_bits
    return laws


def _period(turn: Fraction | None) -> float:
    return float("inf") if turn is None else turn.denominator


def _agreeing_digits(contributions: Sequence[Contribution], n: int, term: Any, deadline: Deadline) -> int:
    with ctx.workprec(min(ctx.prec, 4 * BITS)):  # Gamma is slow at thousands of digits
        value, size = transfer.coefficient(contributions, n, deadline.check)
    return agreeing_digits(value - term, size)


def _check_far_terms(continuation: Continuation, contributions: Sequence[Contribution], period: int) -> FarCheck:
    """Compares the singular parts with the last known terms, and with twice as many until they agree.

    Raises NotFound if they never do, as where a constant was wrongly taken as zero.
    """
    offset, count = continuation.solution.offset, len(continuation.terms.known)
    most = max(count, MAX_FAR_TERMS)
    while True:
        last = list(enumerate(continuation.terms.first(count), offset))[-min(period + 1, _MOST_CHECKED_TERMS) :]
        digits = min(_agreeing_digits(contributions, n, term, continuation.deadline) for n, term in last)
        if digits >= _CHECKED_DIGITS or isinstance(continuation, PartialFractions):  # these assume nothing
            return {"n": offset + count - 1, "digits": digits}
        if count == most:
            raise NotFound(
                "the singular expansion does not agree with far terms of the recurrence, so no number is given"
            )
        count = min(2 * count, most)
