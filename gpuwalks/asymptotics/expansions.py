"""Series solutions at a regular point, summed in ball arithmetic with a proven bound on the tail."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from math import ceil, comb
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_poly, ctx, fmpz_poly

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.polynomials import falling_factorials
from gpuwalks.asymptotics.digits import error_ball
from gpuwalks.asymptotics.frobenius import LogSeries
from gpuwalks.budget import Deadline, NotFound

# A path is halved until, on each piece, the leading row keeps this share of its size at the middle. A larger share
# gives tighter bounds from more pieces.
_STEADY_SHARE = 0.7
_MAX_PIECES = 20_000
_BOUND_BITS = 128  # a bound needs few digits,
BITS_A_DEGREE = 4  # but moving a polynomial to a piece cancels some for each degree
_TINY = 2.0**-100  # FLINT takes no root of 0
_CUT_BITS, _FEWEST_BOUND_BITS = 48, 16

_TERMS_PAST_GROWTH = 20  # the bound on a tail is finite only for more than `norm` terms
_BLOCK = 64  # terms
_BITS_AT_ONCE = 50_000  # blocks times the precision, in one product that cannot be stopped
_MAX_QUARTER_BITS = 10**4


@dataclass(frozen=True)
class PathBounds:
    """What holds for the sum of p_i(x) x^i D^i, of order r, on a whole segment from 0."""

    growth: arb  # a K with |p_i / p_r| <= (K/2)^(r-i)
    least_leading: arb  # at most |p_r|
    order: int

    @property
    def norm(self) -> arb:
        """That of the system in xD for the vector of the x^i D^i y / K^i."""
        return self.growth + self.order - 1

    @property
    def fewest_terms(self) -> float:
        return float(self.norm) + _TERMS_PAST_GROWTH


class Chart:
    """An operator in x = (t - centre) / scale, as the sum of q_i(x) (xD)^i, to be evaluated at `point`.

    `rows` are its coefficients of 1, D, D^2, ... The last vanishes to order `height` at the centre, a regular point.
    """

    def __init__(self, rows: Sequence[fmpz_poly], centre: acb, scale: acb, height: int, point: acb) -> None:
        line = acb_poly([centre, scale])
        moved = [acb_poly(row)(line) * scale**-i for i, row in enumerate(rows)]
        self.order = len(rows) - 1
        # The same operator as the sum of p_i(x) x^i D^i. Most exponents are 0, 1, 2, ..., which keeps these small.
        self._p = [row.left_shift(self.order - i).right_shift(height) for i, row in enumerate(moved)]
        falling = falling_factorials(len(rows))
        self.q = [sum((p * f[k] for p, f in zip(self._p[k:], falling[k:])), acb_poly()) for k in range(len(rows))]
        self.scale = scale
        self.x = (point - centre) / scale
        self.width = max(q.length() for q in self.q)
        self._norms: dict[int, list[arb]] = {}
        self._tables: dict[range, acb_mat] = {}

    def bound_path(self, deadline: Deadline) -> PathBounds:
        """For the segment from 0 to x. Raises NotFound if that meets a singular point, or nearly does."""
        growth, least = arb(1), arb("inf")
        with ctx.workprec(_BOUND_BITS + BITS_A_DEGREE * self.width):
            whole_piece = acb(arb(0, 1))  # from -1 to 1
            # Pieces of the interval from 0 to 1: the middle, half the length, and the rows in a variable from -1 to 1.
            pieces = [(arb(0.5), arb(0.5), _moved(self._p, self.x / 2, self.x / 2))]
            for _ in range(_MAX_PIECES):
                if not pieces:
                    return PathBounds(growth, least, self.order)
                deadline.check()
                middle, half, rows = pieces.pop()
                if rows[-1][0].rel_accuracy_bits() < _FEWEST_BOUND_BITS:  # what was cut off matters here
                    rows = _moved(self._p, self.x * middle, self.x * half)
                floor = rows[-1](whole_piece).abs_lower()
                if not floor > rows[-1][0].abs_upper() * _STEADY_SHARE:
                    pieces += [(middle + side * half, half / 2, _moved(rows, side, 0.5)) for side in (-0.5, 0.5)]
                    continue
                least = min(least, floor)
                for i, q in enumerate(rows[:-1]):
                    ratio = q(whole_piece).abs_upper() / floor
                    growth = max(growth, (2 * (ratio + _TINY).root(self.order - i)).upper())
        raise NotFound("no path clear of the singular points was found")

    def derivatives(self, series: LogSeries, path: PathBounds, tick: Callable[[], None] = lambda: None) -> list[acb]:
        """A solution and its derivatives in t at the point, from its first terms. The radii include the tail.

        >>> rows = [fmpz_poly([-1]), fmpz_poly([1, -1])]      # (1 - t) F' = F
        >>> chart = Chart(rows, centre=acb(0), scale=acb(1), height=0, point=acb(0.5))
        >>> first_terms = LogSeries(0, [[1] * 20], 20)      # they add up to 2 - 2^-19
        >>> [value] = chart.derivatives(first_terms, chart.bound_path(Deadline()))
        >>> value.contains(2), value.rad() < 0.001
        (True, True)
        """
        x, exponent = self.x, acb(to_flint(series.exponent))
        with ctx.workprec(_BOUND_BITS):
            error = self._tail_bound(series, path)
        logarithm = x.log()
        weights = [x**exponent * logarithm**k / arb.fac_ui(k) for k in range(len(series.parts))]
        # xD multiplies term n by n + exponent, and takes each power of the logarithm to the next lower.
        parts, euler = [self._moments(part, tick) for part in series.parts], []  # euler[i] is (xD)^i of the solution
        for _ in range(self.order):
            euler.append(sum(part[0] * weight for part, weight in zip(parts, weights)))
            above = [*parts[1:], [0] * self.order]
            parts = [[m * exponent + n + u for m, n, u in zip(part, part[1:], up)] for part, up in zip(parts, above)]
        found = []
        for i, falling in enumerate(falling_factorials(self.order)):  # x^i D^i is the falling factorial of xD
            total = sum((value * c for value, c in zip(euler, falling.coeffs())), error_ball(error * path.growth**i))
            found.append(total / (x * self.scale) ** i)
        return found

    def _moments(self, terms: Sequence[Any], tick: Callable[[], None]) -> list[acb]:
        """The sums of n^i terms[n] x^n. With n = a + b, for b below a block's length, they take two matrix products."""
        sums, stride = acb_mat(self.order, self.order), _BLOCK * (1 + _BITS_AT_ONCE // ctx.prec)
        for first in range(0, len(terms), stride):
            tick()
            part = terms[first : first + stride]
            starts = range(first, first + len(part), _BLOCK)
            blocks = acb_mat(len(starts), _BLOCK, [*part, *[0] * (-len(part) % _BLOCK)])
            sums += self._powers(starts).transpose() * (blocks * self._powers(range(_BLOCK)))
        return [sum(comb(i, k) * sums[i - k, k] for k in range(i + 1)) for i in range(self.order)]

    def _powers(self, indices: range) -> acb_mat:
        """n^i x^n, with a row for each n."""
        if indices not in self._tables:
            powers = ((n, self.x**n) for n in indices)
            self._tables[indices] = acb_mat([[x * n**i for i in range(self.order)] for n, x in powers])
        return self._tables[indices]

    def _tail_bound(self, series: LogSeries, path: PathBounds) -> arb:
        """A bound on every |x^i D^i e| / K^i at x, for the tail e and i below the order. Infinite for too few terms.

        The tail solves L e = -R, where R is what the operator leaves of the truncated series. The vector of the
        x^i D^i e / K^i solves a system of norm N, with a right side of at most C s^m at s x. By Gronwall's
        inequality it is at most C / (m - N) at x. One power of s pays for the logarithms. Rounded terms add to R
        from their own power m on.
        """
        x, exponent = self.x, acb(to_flint(series.exponent))
        margin = series.length + exponent.real - 1 - path.norm  # m - N
        if not margin > 0:
            return arb("inf")
        # Only the last terms reach into R, each by the high powers of the rows, and xD multiplies it by at most `top`.
        size, top = x.abs_upper(), series.length + ceil(max(series.exponent, -series.exponent)) + 1
        reaching = list(zip(reversed(range(series.length)), self._norms_from(top)[1:]))
        sizes = (abs(acb(part[n])) * size**n * norm for part in series.parts for n, norm in reaching)
        residual = sum(sizes, arb(0)) / margin
        if not series.residual.is_zero():
            residual += series.residual / (margin - series.length + series.rounded_from)
        residual *= abs(x**exponent)
        if len(series.parts) > 1:
            residual *= abs(x.log()).exp()  # at least every |log(x)|^k / k!
        return residual / (path.least_leading * path.growth ** (self.order - 1))

    def _norms_from(self, top: int) -> list[arb]:
        """Entry j is the sum of top^i |q_i|(|x|), over the powers of x from j on."""
        if top not in self._norms:
            total = arb_poly()
            for q in reversed(self.q):
                total = total * top + arb_poly([abs(c) for c in q.coeffs()])
            sizes = [c * self.x.abs_upper() ** j for j, c in enumerate(total.coeffs())]
            self._norms[top] = list(accumulate(reversed(sizes)))[::-1]
        return self._norms[top]

    def bits_lost_per_term(self) -> float:
        """Radii grow as if all coefficients of the leading row had one sign, which is faster than the terms do.

        This is the least b, in quarters, at which the constant term of that row outweighs the others at |x| / 2^b.
        """
        leading = self.q[-1]
        sizes = {j: abs(leading[j] / leading[0]) * abs(self.x) ** j for j in range(1, leading.length())}

        def suffices(bits: float) -> bool:
            return bool(sum(size / arb(2) ** (j * bits) for j, size in sizes.items()) < 1)

        with ctx.workprec(53):
            return next(k / 4 for k in range(_MAX_QUARTER_BITS) if suffices(k / 4))


def _moved(rows: Sequence[acb_poly], middle: acb | float, half: acb | float) -> list[acb_poly]:
    """Each row at middle + half u, for |u| <= 1. Negligible powers of u go into the radius of the constant term."""
    moved = []
    for row in rows:
        coefficients = row(acb_poly([middle, half])).coeffs()
        if coefficients:
            negligible, tail = coefficients[0].abs_lower() * arb(2) ** -_CUT_BITS, arb(0)
            while len(coefficients) > 1 and (size := coefficients[-1].abs_upper()) < negligible:
                tail += size
                coefficients.pop()
            coefficients[0] += error_ball(tail)
        moved.append(acb_poly(coefficients))
    return moved


def accuracy_bits(values: Sequence[acb]) -> float:
    """Of a vector, relative to its largest entry."""
    size, radius = max(abs(value).mid() for value in values), max(value.rad() for value in values)
    if not radius.is_finite() or not size > 0:
        return 0
    return float("inf") if radius == 0 else float((size / radius).log_base(2))
