"""Solutions at a regular point, summed to a wanted accuracy.

Lengths and precisions here are estimates. One that is too low makes a ball wide, never wrong; one that is too high
costs time.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, log2
from typing import NamedTuple

from flint import acb, acb_mat, arb, ctx, fmpz_poly

from gpuwalks.algebra.local import SingularPoint
from gpuwalks.algebra.logarithms import logarithm_powers
from gpuwalks.algebra.numbers import Rational
from gpuwalks.algebra.polynomials import split_off
from gpuwalks.asymptotics.expansions import BITS_A_DEGREE, Chart, PathBounds
from gpuwalks.asymptotics.frobenius import LogSeries, Rounding, frobenius_basis, taylor_series
from gpuwalks.budget import Deadline

_SPARE_TERMS = 50  # for the powers of n by which terms exceed a geometric series
_SPARE_BITS_AN_ORDER = 12  # each derivative multiplies the tail by about the number of terms
_SPARE_BITS_A_TERM = 0.5  # on top of `bits_lost_per_term`, which looks at the leading row only
_ROUNDING_SPARE_BITS = 64
_TOLERATED_BITS = 12
_ROUGH_SHORTFALL = 200  # a basis that only carries errors along can do without most spare bits, at a low order


class _Goal(NamedTuple):
    """As the arguments of `local_basis`."""

    exponents: Sequence[Rational]
    ratio: float
    bits: int
    overshoot: float
    orders: int = 0


class _Summation(NamedTuple):
    chart: Chart
    path: PathBounds
    goal: _Goal
    length: int
    precision: int
    rounding: Rounding

    def basis(self, logs: Sequence[int], deadline: Deadline) -> tuple[list[LogSeries], acb_mat]:
        with ctx.workprec(self.precision):
            basis = frobenius_basis(self.chart.q, self.goal.exponents, logs, self.length, deadline, self.rounding)
            return basis, acb_mat([self.chart.derivatives(y, self.path, deadline.check) for y in basis]).transpose()


def _planned(chart_at_precision: Callable[[], Chart], goal: _Goal, deadline: Deadline) -> _Summation:
    chart = chart_at_precision()
    plan = _sized(chart, chart.bound_path(deadline), goal)
    with ctx.workprec(plan.precision + BITS_A_DEGREE * chart.width):
        chart = chart_at_precision()
        return plan._replace(chart=chart, rounding=replace(plan.rounding, size=chart.x.abs_upper()))


def _sized(chart: Chart, path: PathBounds, goal: _Goal) -> _Summation:
    exponents, ratio, bits, overshoot, orders = goal
    growth_bits, gain_bits = log2(max(1, overshoot)), -log2(ratio)
    for_accuracy = (bits + _SPARE_BITS_AN_ORDER * chart.order) / gain_bits + _SPARE_TERMS
    polar_terms = max(0.0, -float(exponents[0]))
    length = ceil(max(path.fewest_terms, for_accuracy + polar_terms, orders + 1))
    spare = _ROUNDING_SPARE_BITS + _SPARE_BITS_AN_ORDER * chart.order

    def bits_for(n: int) -> int:
        return int(spare + max(0, bits + spare + (length - n) * growth_bits - n * gain_bits))

    least_power = max(path.fewest_terms, float(exponents[-1]) + orders)
    ball_terms = least_power - float(exponents[0])
    precision = bits_for(0) + int((chart.bits_lost_per_term() + _SPARE_BITS_A_TERM) * ball_terms)
    return _Summation(chart, path, goal, length, precision, Rounding(least_power, chart.x.abs_upper(), bits_for))


def local_basis(
    rows: Sequence[fmpz_poly],
    centre: Callable[[], acb],
    singular: SingularPoint | None,
    point: acb,
    ratio: float,
    bits: int,
    deadline: Deadline,
    overshoot: float = 1,
    orders: int = 0,
) -> tuple[list[LogSeries], acb_mat]:
    """The basis in x = 1 - t / centre, and its derivatives at `point` to about `bits` bits, a column each.

    `centre` gives the centre at the working precision, which is raised here. `singular` describes it, and must have
    rational exponents; None is an ordinary point. `ratio` is |x| over the radius of convergence, and `overshoot`
    is |x| over the distance to the nearest singular point, which may be apparent: rounding errors grow at that rate.
    The terms of the basis are enclosed up to `orders` past the largest exponent; later ones are approximate.

    >>> rows = [fmpz_poly([]), fmpz_poly([]), fmpz_poly([1])]      # F'' = 0 has the basis 1 and x = 1 - t
    >>> _, matrix = local_basis(rows, lambda: acb(1), None, acb(0.75), 0.25, 53, Deadline())
    >>> [[float(entry.real) for entry in row] for row in matrix.tolist()]
    [[1.0, 0.25], [0.0, -1.0]]
    """
    exponents: Sequence[Rational]
    if singular:
        height = split_off(rows[-1], singular.factor)[0]
        exponents, logs = singular.exponents, logarithm_powers(rows, singular, deadline.check)
    else:
        height, exponents, logs = 0, range(len(rows) - 1), [1]
    goal = _Goal(exponents, ratio, bits, overshoot, orders)
    return _planned(lambda: Chart(rows, centre(), -centre(), height, point), goal, deadline).basis(logs, deadline)


def taylor_step(
    rows: Sequence[fmpz_poly],
    start: acb,
    derivatives: Sequence[acb],
    point: acb,
    ratio: float,
    bits: int,
    deadline: Deadline,
    overshoot: float,
) -> list[acb]:
    """The derivatives at `point` of the solution that has these at the exact, ordinary point `start`.

    Only one solution, that of their midpoints, is summed in full. A rough basis carries their radii along.
    """
    goal = _Goal(range(len(derivatives)), ratio, bits, overshoot)
    plan = _planned(lambda: Chart(rows, start, -start, 0, point), goal, deadline)
    with ctx.workprec(plan.precision):
        first = [value * (-start) ** n / arb.fac_ui(n) for n, value in enumerate(derivatives)]  # in 1 - t / start
        series = taylor_series(plan.chart.q, [value.mid() for value in first], plan.length, deadline, plan.rounding)
        values = plan.chart.derivatives(series, plan.path, deadline.check)
        errors = acb_mat([[value - value.mid()] for value in first])
    return [value + error for value, error in zip(values, _carried(errors, plan, deadline))]


def _carried(errors: acb_mat, plan: _Summation, deadline: Deadline) -> list[acb]:
    """What errors in the first terms do at the point. The basis is refined until its own radii hardly add to that."""
    bits = max(plan.chart.order**2 - _ROUGH_SHORTFALL, -_SPARE_BITS_AN_ORDER * plan.chart.order // 2)
    while True:
        rough = _sized(plan.chart, plan.path, plan.goal._replace(bits=bits))
        _, matrix = rough.basis([1], deadline)
        with ctx.workprec(rough.precision):
            found, least = (matrix * errors).entries(), (matrix.mid() * errors).entries()
        excess = max(float((a.rad() / b.rad()).log_base(2)) if b.rad() > 0 else 0 for a, b in zip(found, least))
        if excess <= _TOLERATED_BITS or rough.length >= plan.length:
            return found
        bits += ceil(excess) + _SPARE_BITS_AN_ORDER if excess < plan.precision else plan.precision
