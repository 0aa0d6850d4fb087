"""The pictures of a result's equations and asymptotics. Each gives None where there is nothing to draw.

The styles "first" and "second" are the blue and the orange of page.css.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import cos, isfinite, log, pi, sin
from typing import NamedTuple

from flint import arb, ctx

from gpuwalks.algebra.logarithms import is_apparent
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.precision import own_precision
from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.reports.html.svg import Figure, Plot, Range
from gpuwalks.result import Result, solution_of
from gpuwalks.result_parts import Asymptotics

_MOST_DEGREE = 400  # every root of the leading coefficient is isolated, so a higher one slows the page
_FRAMED_RADII = 6  # a wider frame would hold more points, and shrink the circle of convergence
_FRAMED_DISTANCE = 1e9  # where the radius is not known
_CIRCLE_SIDES = 80

_PLOTTED_TERMS = 1500  # more would come closer to the limit, in a larger page
_FEW_RATIOS = 20
_UNSETTLED_RATIOS = 30  # the first ones may be far off, so they have no say in the scale
_RATIO_BITS = 128  # rho^n loses about log2(n) of them, and a float needs 53


class _Singularity(NamedTuple):
    place: complex
    apparent: bool
    exponents: str


@own_precision()
def singularities_figure(result: Result) -> Figure | None:
    """The finite singular points of the differential equation, in the complex plane."""
    if result.modulus or not result.differential or result.differential.degree > _MOST_DEGREE:
        return None
    points = _singularities(result.differential)
    radius = 0.0  # of convergence, if it is known
    if law := result.asymptotics:
        radius = 1 / (float(law["rho_decimal"]) or 1)
    side = _half_side(points, radius)
    if not points or not isfinite(side):
        return None
    plot = Plot((-side, side), (-side, side), ("Re t", "Im t"))
    plot.path([(-side, 0), (side, 0), (0, 0), (0, -side), (0, side)], "axis")
    angles = [2 * pi * k / _CIRCLE_SIDES for k in range(_CIRCLE_SIDES + 1)]
    plot.path([(radius * cos(angle), radius * sin(angle)) for angle in angles], "guide")
    for point in sorted(points, key=lambda point: not point.apparent):  # the true ones come out on top
        style = "hollow" if point.apparent else "first"
        plot.dot(point.place.real, point.place.imag, style, title=f"{point.place:.5g}; exponents {point.exponents}")
    caption = "Hollow ones are apparent."
    if law and radius:
        caption += f" The dashed circle is {'guessed to be ' if is_guessed(law) else ''}that of convergence."
    if outside := sum(not plot.contains(point.place.real, point.place.imag) for point in points):
        caption += f" Outside the frame: {outside}."
    return plot.figure("Singular points", caption)


def _singularities(operator: DifferentialOperator) -> list[_Singularity]:
    *finite, _infinity = operator.singular_points()
    found = []
    for conjugates in finite:
        apparent = is_apparent(operator.polynomials, conjugates)
        exponents = ", ".join(map(str, conjugates.exponents))
        found += [_Singularity(complex(root), apparent, exponents) for root, _ in conjugates.factor.complex_roots()]
    return found


def _half_side(points: list[_Singularity], radius: float) -> float:
    """Of a frame that holds the true singularities near the circle of convergence, with a fifth to spare."""
    limit = _FRAMED_RADII * radius if radius else _FRAMED_DISTANCE
    distances = [abs(point.place) for point in points if not point.apparent]
    farthest = max((distance for distance in distances if distance <= limit), default=0)
    return 1.2 * farthest if farthest else 1


@own_precision()
def convergence_figure(result: Result) -> Figure | None:
    """The terms over their asymptotic form, which tend to kappa if that form is right."""
    growth = result.asymptotics
    if not growth:
        return None
    ratios = _ratios(result, growth)
    kappas = [float(kappa) for kappa in growth["kappa"]]
    framed = kappas + list(ratios.values())[_UNSETTLED_RATIOS:]
    if len(ratios) < _FEW_RATIOS or not all(map(isfinite, framed)):
        return None
    left, right = min(ratios) - 2, max(ratios) + 1
    plot = Plot((left, right), _padded(framed), ("n", ""))
    for kappa in kappas:
        plot.path([(left, kappa), (right, kappa)], "guide")
    for n, ratio in ratios.items():
        residue = n % len(kappas)
        plot.dot(n, ratio, "second" if residue % 2 else "first", radius=1)
    limit = "guessed limit" if is_guessed(growth) else "limit"
    divisor = "rho^n n^alpha" + " log(n)^beta" * (growth["beta"] > 0)
    return plot.figure("Convergence", f"a(n) / ({divisor}), and its {limit} kappa, which is dashed.")


def _ratios(result: Result, growth: Asymptotics) -> dict[int, float]:
    """a(n) / (rho^n n^alpha log(n)^beta) from n = 2 on, in balls since the terms overflow a float."""
    with ctx.workprec(_RATIO_BITS):
        rho, alpha = arb(growth["rho_decimal"]), float(Fraction(growth["alpha"]))
        return {
            n: float(arb(term) / (rho**n * arb(n) ** alpha * log(n) ** growth["beta"]))
            for n, term in enumerate(solution_of(result).terms(_PLOTTED_TERMS), result.offset)
            if n > 1
        }


def _padded(values: list[float]) -> Range:
    """Their range with a margin, which is not empty even if all are equal.

    >>> _padded([0, 100]), _padded([100, 100])
    ((-12.0, 112.0), (99.0, 101.0))
    """
    low, high = min(values), max(values)
    margin = max(0.12 * (high - low), 0.01 * max(map(abs, values))) or 1
    return low - margin, high + margin


def search_figure(result: Result) -> Figure:
    """Orders against degrees: the shapes that were ruled out, or those within reach and the equations found."""
    # N terms reach up to order times degree = N. The frame holds the bend of that hyperbola, and the equations.
    styled = (("differential", result.differential, "first"), ("recurrence", result.recurrence, "second"))
    found = [(name, equation.order, equation.degree, style) for name, equation, style in styled if equation]
    bend = result.searched_terms**0.5
    orders = max([1.4 * bend, *(1.2 * order for _, order, _, _ in found)])
    degrees = max([5 * bend, *(1.2 * degree for _, _, degree, _ in found)])
    plot = Plot((0, orders + 1), (0, degrees + 1), ("order", "degree"), whole=True)
    if result.excluded:
        plot.path(_staircase(result.excluded.differential), "region first")
        plot.path(_staircase(result.excluded.recurrence), "region second")
        caption = "Shapes ruled out for differential equations (blue), for recurrences (orange) and for both (grey)."
    else:
        plot.path(_staircase(_overdetermined(result.searched_terms)), "region first")
        least = "" if result.modulus else "minimal "
        caption = (
            f"The shapes that {result.searched_terms:,} terms overdetermine, and the {least}differential "
            "equation (blue) and recurrence (orange). One outside was reached through a multiple of higher order."
        )
    for name, order, degree, style in found:
        plot.dot(order, degree, style, radius=5, title=f"{name}: order {order}, degree {degree}")
    return plot.figure("Search", caption)


def _overdetermined(terms: int) -> list[tuple[int, int]]:
    """For each order r, the largest degree d whose (r + 1)(d + 1) unknowns leave r + 1 of the terms - r conditions.

    >>> _overdetermined(15)
    [(1, 5), (2, 2), (3, 1)]
    """
    return [(order, max(0, (terms - order) // (order + 1) - 2)) for order in range(1, int(terms**0.5) + 1)]


def _staircase(shapes: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The outline of all shapes below the given ones, which come by rising order.

    >>> _staircase([(1, 5), (3, 2)])
    [(0, 0), (0, 5), (1, 5), (1, 2), (3, 2), (3, 0)]
    """
    corners, left = [(0, 0)], 0
    for order, degree in shapes:
        corners += [(left, degree), (order, degree)]
        left = order
    return [*corners, (left, 0)]
