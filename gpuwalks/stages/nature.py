"""Algebraic or transcendental: what follows from a guessed operator, and what is only conjectured.

A series is algebraic only if all solutions of its minimal operator are. So a logarithm, an irrational exponent or an
irregular point of that operator proves it transcendental (Bostan, Salvy and Singer, arXiv:2504.16697).
"""

from collections.abc import Mapping
from dataclasses import dataclass

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.logarithms import has_logarithm
from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.guessing.outcomes import Equations
from gpuwalks.modular import Residues
from gpuwalks.result import ALGEBRAIC, NO_POLYNOMIAL, TRANSCENDENTAL, UNDECIDED
from gpuwalks.result_parts import Verdict
from gpuwalks.sieves.p_curvature import BeyondGaps, curvature_beyond_gaps
from gpuwalks.sieves.singularities import short_name

IF_RIGHT = "If the equation is right"

_LOGARITHM, _NO_G_SERIES, _NOT_KNOWN = "logarithm", "no G-series", "not known"


@dataclass(frozen=True)
class Nature:
    verdict: Verdict
    basis: str
    note: str | None = None
    algebraic: AlgebraicEquation | None = None
    curvature: BeyondGaps | None = None


@dataclass(frozen=True)
class _Obstacle:
    """Why not all solutions of an operator are algebraic, or why that is not known."""

    kind: str
    text: str


def _obstacle(operator: DifferentialOperator, deadline: Deadline) -> _Obstacle | None:
    points, doubt = operator.singular_points(), None
    for point in points:
        if not point.rational:
            what = "an exponent that is not rational" if point.regular else "an irregular singular point"
            return _Obstacle(_NO_G_SERIES, f"{what} at {short_name(point)}")
    # A repeated exponent settles it at once, and a point of low degree soon.
    for point in sorted(points, key=lambda point: (len(set(point.exponents)), point.factor.degree())):
        try:
            found = has_logarithm(operator.polynomials, point, deadline.check)
        except OutOfTime:
            found = None
        if found:
            return _Obstacle(_LOGARITHM, f"a logarithm at {short_name(point)}")
        if found is None:
            doubt = _Obstacle(_NOT_KNOWN, f"exponents at {short_name(point)} too far apart to rule out a logarithm")
    return doubt


def decide_nature(found: Equations, seconds: float, fresh: Mapping[int, Residues]) -> Nature:
    """The logarithms, the polynomial and the p-curvature each get `seconds`. `fresh` has further terms, by prime."""
    if isinstance(found.polynomial, AlgebraicEquation):
        return Nature(ALGEBRAIC, "polynomial", algebraic=found.polynomial)
    operator = found.differential
    obstacle = _obstacle(operator, Deadline(seconds, "looking for a logarithm"))
    if obstacle and obstacle.kind != _NOT_KNOWN and found.minimal:
        return _transcendental(obstacle)
    polynomial, searched = found.polynomial.run(Deadline(seconds, "searching for a polynomial"), fresh)
    if polynomial:
        return Nature(ALGEBRAIC, "polynomial", algebraic=polynomial)

    failed = f"No polynomial was found from {searched:,} terms."
    if obstacle:
        but = "" if obstacle.kind == _NOT_KNOWN else ", but it is not proved minimal"
        return _undecided(f"The operator has {obstacle.text}{but}. {failed}")
    if operator.order == 1:
        note = f"An equation of order 1 with rational exponents has only algebraic solutions. {failed}"
        return Nature(ALGEBRAIC, "order 1", note)
    return _by_curvature(curvature_beyond_gaps(operator, seconds), found.minimal, failed)


def _transcendental(obstacle: _Obstacle) -> Nature:
    note = f"{IF_RIGHT}, the series is transcendental: its operator is proved minimal, and has {obstacle.text}."
    if obstacle.kind == _NO_G_SERIES:
        note += (
            " So it is no G-series: one that converges, with denominators of at most exponential growth. The last two "
            "sieves test for that. Failing them casts doubt on the equation only if the series is known to be one, as "
            "every count of walks is."
        )
    return Nature(TRANSCENDENTAL, obstacle.kind, note)


def _undecided(reason: str, curvature: BeyondGaps | None = None) -> Nature:
    return Nature(UNDECIDED, NO_POLYNOMIAL, f"The series may be algebraic or not. {reason}", curvature=curvature)


def _by_curvature(curvature: BeyondGaps, minimal: bool, failed: str) -> Nature:
    tried = len(curvature.zero) + len(curvature.not_zero)
    where = f"of {tried} primes above {curvature.bound:,}, where the gaps of the exponents no longer matter"
    if curvature.vanishes:
        note = (
            f"That the series is algebraic is a conjecture. It rests on the p-curvature alone, which is zero for "
            f"{len(curvature.zero)} {where}, and on Grothendieck's conjecture. {failed}"
        )
        return Nature(ALGEBRAIC, "p-curvature", note, curvature=curvature)
    if curvature.vanishes is None:
        reason = f"The p-curvature tells only above {curvature.bound:,}, where the budget allows {tried} primes."
        return _undecided(f"{reason} {failed}", curvature)
    nonzero = f"not zero for {len(curvature.not_zero)} {where}"
    if not minimal:
        return _undecided(f"The p-curvature is {nonzero}, but the operator is not proved minimal. {failed}", curvature)
    note = (
        f"That the series is transcendental is a conjecture. Its minimal operator has no logarithm, so it rests on "
        f"the p-curvature alone, which is {nonzero}. {failed}"
    )
    return Nature(TRANSCENDENTAL, "p-curvature", note, curvature=curvature)
