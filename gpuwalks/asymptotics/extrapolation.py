"""Fits of log |a(n)| = log kappa + n log rho + alpha log n + corrections on one residue class, and how they drift.

A fit takes as many evenly spaced terms as it has unknowns, as in Richardson's extrapolation. It is repeated at earlier
ends. Where the law is right the fits converge quickly; where it is not, they drift. fits.py takes the steadiest, for
terms whose law is known in advance; given_terms.py asks the fits to vouch for the law too.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from math import inf, log
from operator import mul
from typing import Any, NamedTuple

from flint import arb, arb_mat

from gpuwalks.budget import Deadline

_EXACT = 1e-60  # a smaller drift may be that of the arithmetic

_CORRECTIONS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 22)
_ENDS = [2 ** (-k / 9) for k in range(10)]  # as shares of the last index; three steps make a window
_LOWEST_SHARE = 4  # a fit reaches back to a quarter of its end
_PATIENCE = 2  # so many times in a row may more corrections fail to help


class Scheme(NamedTuple):
    period: int
    corrections: int
    root: int  # the corrections are powers of n^(-1/root)


class Law(NamedTuple):
    log_rho: arb
    alpha: arb
    log_kappa: arb


@dataclass(frozen=True)
class Extrapolation:
    """The fit to the last terms, and how the fits move on their way there."""

    scheme: Scheme
    law: Law
    drift: float  # per unit of log(n), in the last of three windows
    decay: float  # the drift falls like n^-decay at least, from window to window


def working_bits(last: int) -> int:
    """Each unknown of a fit at neighbouring points near n loses up to twice the bits of n."""
    return 256 + 2 * (_CORRECTIONS[-1] + 4) * last.bit_length()


class Extrapolator:
    """For terms by their index, at FLINT's present precision. With log rho and alpha `known`, only kappa is fitted."""

    def __init__(self, terms: Mapping[int, Any], deadline: Deadline, known: Sequence[arb] = ()) -> None:
        self.terms, self.last, self.deadline, self.known = terms, max(terms), deadline, known
        self._logarithm = cache(lambda n: abs(arb(terms[n])).log())
        self._row = cache(_row)

    def fit(self, scheme: Scheme, end: int) -> Law | None:
        """None if the terms up to `end` are too few for the scheme, or include a zero."""
        places = [end - k * scheme.period for k in range(scheme.corrections + 3 - len(self.known))]
        if places[-1] < max(1, end // _LOWEST_SHARE) or not all(self.terms.get(n) for n in places):
            return None
        rows, count = [self._row(n, scheme.root) for n in places], len(self.known)
        sides = [[self._logarithm(n) - sum(map(mul, self.known, row))] for n, row in zip(places, rows)]
        matrix = arb_mat([row[count : count + len(places)] for row in rows])
        return Law(*[*self.known, *matrix.solve(arb_mat(sides), algorithm="approx").entries()][:3])

    def schemes(self, period: int, residue: int) -> Iterator[Extrapolation]:
        """With ever more corrections, for as long as they help."""
        for root in (1, 2):
            least, failures = inf, 0
            for corrections in _CORRECTIONS:
                found = self.run(Scheme(period, corrections, root), residue)
                if found is None:
                    break
                yield found
                least, failures = (found.drift, 0) if found.drift < least else (least, failures + 1)
                if failures >= _PATIENCE or found.decay == inf:
                    break

    def run(self, scheme: Scheme, residue: int) -> Extrapolation | None:
        """None if the terms are too few for the scheme, or include a zero."""
        self.deadline.check()
        ends = [end - (end - residue) % scheme.period for end in (round(share * self.last) for share in _ENDS)]
        if any(len(set(ends[k : k + 4])) < 3 for k in (0, 3, 6)):
            return None
        laws = []
        for end in reversed(ends):  # the lowest is the first to fail
            if (law := self.fit(scheme, end)) is None:
                return None
            laws.append(law)
        # Fits can stand still by chance, at a turning point. One with a further correction then differs.
        rival = self.fit(scheme._replace(corrections=scheme.corrections + 1), ends[0])
        if rival is None:
            return None
        # A fit speaks of the middle of its terms, which moves faster than their end.
        reach = scheme.period * (scheme.corrections + 2)
        middles = [log(end * (end - reach)) / 2 for end in reversed(ends)]
        windows = [(middles[k], middles[k + 3], _spread(laws[k : k + 4])) for k in (0, 3, 6)]
        drifts = [((low + high) / 2, spread / (high - low)) for low, high, spread in windows]
        decay = min(log(before / after) / (y - x) for (x, before), (y, after) in pairwise(drifts))
        drift = max(drifts[-1][1], _spread([laws[-1], rival]))
        return Extrapolation(scheme, laws[-1], drift, inf if windows[-1][2] <= _EXACT else decay)


def _row(n: int, root: int) -> list[arb]:
    step = 1 / arb(n).root(root)
    return [arb(n), arb(n).log(), arb(1), *(step**k for k in range(1, _CORRECTIONS[-1] + 2))]


def _spread(laws: list[Law]) -> float:
    """Of log kappa and of alpha. A drift of rho shows in both, n times larger."""
    gaps = [abs(law.log_kappa - other.log_kappa) + abs(law.alpha - other.alpha) for law in laws for other in laws]
    return max(_EXACT, *map(float, gaps))
