"""Which singular points of its operator a series uses, and its singular parts at the nearest that it does.

Balls can show that a constant is not zero, never that it is. Where the monodromy shows that a point is used, the
precision grows until its constant shows. Elsewhere a constant is taken as zero, on record, at a precision that
follows the size of the input (doubt.py), and the law is then a guess.
"""

from collections.abc import Iterator, Sequence
from math import inf, log
from typing import Any

import numpy as np
from flint import arb, ctx

from gpuwalks.algebra.local import SingularPoint, exponent_classes
from gpuwalks.algebra.logarithms import is_removable, logarithm_powers
from gpuwalks.algebra.numbers import Rational
from gpuwalks.asymptotics.continuation import Continuation, Expansion, Root
from gpuwalks.asymptotics.expansions import accuracy_bits
from gpuwalks.asymptotics.transfer import Contribution, growth, is_singular
from gpuwalks.budget import NotCovered, NotFound

MAX_FAR_TERMS = 40_000  # n terms take about n^2 bits
ZERO_OR_TINY = "a constant that would change the growth is zero or tiny, and no bound tells which"

_FAR_TERMS = 2400  # to start with; more give a better rough growth rate, and take longer
_GROWTH_ERROR = 0.003  # of the rough growth rate, with a wide margin
_GROWTH_ROUNDS = 3
_MINOR_BITS = 120
_VISIBLE_BITS = 200  # 60 digits: the least on which far terms may dismiss a point
IRREGULAR_BITS = 2000  # how far a constant is sought where it could be as small as exp(-2^(size of the input))

# A guess at the bits that a continuation loses. It decides only the time: too few cost a second run, which asks for
# what was lacking and `_RETRY_BITS` more, and too many slow every run.
_LOST_BITS = 30  # and most of the square of the order
_RETRY_BITS = 60


class OtherForm(NotCovered):
    """The growth does not come from regular singular points with rational exponents."""


class DominantPart:
    """`minimal` says that the operator is proven minimal. Far terms dismiss no point on fewer than `doubt` bits.

    The series is known to converge within `radius`.
    """

    def __init__(self, continuation: Continuation, minimal: bool, doubt: int, radius: arb) -> None:
        self.continuation, self.doubt, self.radius = continuation, doubt, radius
        self.operator = continuation.solution.differential
        self.minimal = minimal
        self.fuchsian = continuation.fuchsian
        self._lost_bits = _LOST_BITS + self.operator.order**2 * 3 // 4
        self._alphas: dict[SingularPoint, Rational | float] = {}
        self.zero_bits = inf  # the fewest on which a constant was taken as zero, since the last `find`

    def find(self, bits: int, leading_only: bool = False) -> tuple[list[Root], list[Contribution]]:
        """The singular points on the circle of convergence, and the contributions of those that are used.

        The fastest growing terms of each have `bits` bits. With `leading_only`, a point that cannot reach the leading
        term gets only enough for a check. Raises NotFound if no point is used, and OtherForm if one that must be looked
        at is irregular or has an exponent that is not rational.
        """
        self.zero_bits = inf
        for circle in self._circles():
            contributions: list[Contribution] = []
            for root in sorted(circle, key=self._highest_alpha, reverse=True):
                alphas = [growth(*key)[0] for _, part in contributions for key in part]
                is_minor = leading_only and bool(alphas) and self._highest_alpha(root) < max(alphas)
                contributions += self._contributions(root, bits, is_minor)
            if contributions:
                return circle, contributions
        if self.continuation.true_roots:
            raise NotFound("no singular point of the equation was seen in the series, though one may show later")
        if self.fuchsian:
            raise NotCovered("the sequence is finite")
        raise OtherForm("the series has no singularity: its terms fall faster than any exponential")

    def _highest_alpha(self, root: Root) -> Rational | float:
        """That a solution can have there. Natural exponents count only in a class with logarithms."""
        point = root.point
        if not point.rational:
            return inf
        if point not in self._alphas:
            powers = logarithm_powers(self.operator.polynomials, point, self.continuation.deadline.check)
            classes = zip(exponent_classes(point.exponents), powers)
            singular = [same[0] for same, logs in classes if is_singular(same[0], logs - 1)]
            self._alphas[point] = -min(singular, default=inf) - 1
        return self._alphas[point]

    def take_as_zero(self, bits: int) -> None:
        self.zero_bits = min(self.zero_bits, bits)

    def _must_be_used(self, root: Root) -> bool:
        """The continuations of the series span the solutions of its minimal operator, so one of them is singular here.

        It is the series itself, unless some other point has branches to change to.
        """
        if self.operator.order == 1:
            return True
        others = {other.point for other in self.continuation.true_roots if other is not root}
        rows, tick = self.operator.polynomials, self.continuation.deadline.check
        return self.minimal and all(is_removable(rows, point, tick) and point.exponents[0] % 1 == 0 for point in others)

    def _circles(self) -> Iterator[list[Root]]:
        """The singular points that the solution may use, grouped by modulus, the nearest first."""
        roots = sorted(self.continuation.true_roots, key=lambda root: abs(root.rough).mid())
        terms = self.continuation.terms.first(_FAR_TERMS + len(self.continuation.solution.initial))
        if all(term == 0 for term in terms[len(terms) // 2 :]):
            raise NotCovered("the sequence is finite")
        while roots and self.fuchsian and not self._must_be_used(roots[0]) and self._far_terms_miss(roots[0]):
            roots.pop(0)
        while roots:
            circle = [root for root in roots if abs(root.rough).overlaps(abs(roots[0].rough))]
            yield circle
            roots = [root for root in roots if root not in circle]

    def _far_terms_miss(self, root: Root) -> bool:
        """Whether far terms, which the result is checked against, would show the point even with a tiny constant.

        Its part would gain a factor of exp(gap) a term on them, and so make up for 2^-bits within `needed` terms.
        """
        is_inside = abs(root.rough) < self.radius  # then only a wrong equation could use it
        bits, terms = max(_VISIBLE_BITS, 0 if is_inside else self.doubt), self.continuation.terms
        while True:
            self.continuation.deadline.check()
            gap = -_log_growth(terms.known) - float(abs(root.rough).log())
            if not gap > _GROWTH_ERROR:
                return False
            needed = int(log(2) * bits / gap)
            if needed > MAX_FAR_TERMS / 2:
                return False
            if needed <= len(terms.known):
                if not is_inside:
                    self.take_as_zero(bits)
                return True
            terms.first(needed + needed // 16)  # a few more, since the gap moves with them

    def _contributions(self, root: Root, wanted: int, is_minor: bool) -> list[Contribution]:
        """The series is real, so a point above the real axis answers for its mirror image too."""
        if not root.point.rational:
            kind = "has exponents that are not rational" if root.point.regular else "is irregular"
            raise OtherForm(f"the nearest singular point {kind}, so the form does not apply")
        if root.rough.imag < 0:
            return []
        if is_minor:
            singular, _ = self._singular_part(root, _MINOR_BITS, _MINOR_BITS)
        else:
            singular = self._settled_singular_part(root, wanted)
        if not singular:
            return []
        value = root.value()
        if root.rough.imag > 0:
            return [(value, singular), (value.conjugate(), {key: c.conjugate() for key, c in singular.items()})]
        return [(value, singular)]

    def _settled_singular_part(self, root: Root, wanted: int) -> Expansion:
        """Doubles the depth while a faster term may be hidden, and may not be taken as zero."""
        depth = wanted
        while True:
            singular, hidden = self._singular_part(root, wanted, depth)
            if not hidden:
                return singular
            sure_to_show = not singular and self._must_be_used(root)
            if not sure_to_show:
                if self.fuchsian:
                    self.take_as_zero(depth)
                    return singular
                if depth > IRREGULAR_BITS:
                    raise NotFound(ZERO_OR_TINY)
            depth *= 2

    def _singular_part(self, root: Root, wanted: int, depth: int) -> tuple[Expansion, bool]:
        """The singular terms from the first that shows within `depth` bits of the largest; that one to `wanted` bits.

        Also whether a ball around zero might hide a term that outgrows them.
        """
        bits = depth + self._lost_bits
        while True:
            expansion = self.continuation.expansion(root, bits)
            # The terms up to the largest exponent determine the solution, and so set the scale.
            leading = [c for (exponent, _), c in expansion.items() if exponent <= root.point.exponents[-1]]
            possible = {key: c for key, c in expansion.items() if is_singular(*key) and not c.is_zero()}
            shown = {key: c for key, c in possible.items() if not c.contains(0)}
            fastest = max((growth(*key) for key in shown), default=None)
            dominant = [c for key, c in shown.items() if growth(*key) == fastest]
            lacking = max(depth - accuracy_bits(leading), wanted - accuracy_bits(dominant or leading))
            if lacking <= 0:
                kept = {key: c for key, c in possible.items() if fastest and growth(*key) <= fastest}
                return kept, not kept or len(kept) < len(possible)
            bits += int(lacking) + _RETRY_BITS


def _log_growth(terms: Sequence[Any]) -> float:
    """Roughly log(rho), from n log(rho) + alpha log(n) + c through the largest terms of three windows.

    Taking the largest steps over zeros and oscillations. Which they are depends on rho, so the fit is repeated.

    >>> round(_log_growth([n * (2**n + (-2) ** n) for n in range(80)]) / log(2), 6)
    1.0
    """
    count = len(terms)
    windows = []  # each maps n to log |a(n)|
    for eighth in (2, 4, 7):
        places = range(count * eighth // 8, count * (eighth + 1) // 8)
        with ctx.workprec(64):
            windows.append({n: float(abs(arb(terms[n])).log()) for n in places if terms[n] != 0})
    if not all(windows):
        raise NotFound("the terms are too sparse to judge their growth")
    slope = 0.0
    for _ in range(_GROWTH_ROUNDS):
        peaks = [max(window.items(), key=lambda item: item[1] - slope * item[0]) for window in windows]
        slope = np.linalg.solve([[n, log(n), 1] for n, _ in peaks], [size for _, size in peaks])[0]
    return float(slope)
