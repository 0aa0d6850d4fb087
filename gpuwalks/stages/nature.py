"""Algebraic or transcendental: what follows from a guessed operator, and what is only conjectured.

A series is algebraic only if all solutions of its minimal operator are. So a logarithm, an irrational exponent or an
irregular point of that operator proves it transcendental (Bostan, Salvy and Singer, arXiv:2504.16697).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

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
from gpuwalks.stages.findings import Note


@dataclass(frozen=True)
class Nature:
    verdict: Verdict
    basis: str
    notes: tuple[Note, ...] = ()
    algebraic: AlgebraicEquation | None = None
    curvature: BeyondGaps | None = None


def _obstacle(operator: DifferentialOperator, deadline: Deadline) -> tuple[str | None, Note | None]:
    """The basis on which not all solutions are algebraic, and where that shows. A note alone says why it is open."""
    points, doubt = operator.singular_points(), None
    for point in points:
        if not point.rational:
            topic = "irrational exponent" if point.regular else "irregular point"
            return "no G-series", Note(topic, point=short_name(point))
    # A repeated exponent settles it at once, and a point of low degree soon.
    for point in sorted(points, key=lambda point: (len(set(point.exponents)), point.factor.degree())):
        try:
            found = has_logarithm(operator.polynomials, point, deadline.check)
        except OutOfTime:
            found = None
        if found:
            return "logarithm", Note("logarithm", point=short_name(point))
        if found is None:
            doubt = Note("wide gap", point=short_name(point))
    return None, doubt


def decide_nature(found: Equations, seconds: float, fresh: Mapping[int, Residues]) -> Nature:
    """The logarithms, the polynomial and the p-curvature each get `seconds`. `fresh` has further terms, by prime."""
    if isinstance(found.polynomial, AlgebraicEquation):
        return Nature(ALGEBRAIC, "polynomial", algebraic=found.polynomial)
    operator = found.differential
    basis, obstacle = _obstacle(operator, Deadline(seconds, "looking for a logarithm"))
    if basis and found.minimal:
        note = Note("transcendental" if basis == "logarithm" else "no G-series", obstacle=obstacle)
        return Nature(TRANSCENDENTAL, basis, (note,))
    polynomial, searched = found.polynomial.run(Deadline(seconds, "searching for a polynomial"), fresh)
    if polynomial:
        return Nature(ALGEBRAIC, "polynomial", algebraic=polynomial)
    if obstacle:
        return _undecided(Note("obstacle, not minimal" if basis else "obstacle in doubt", obstacle=obstacle), searched)
    if operator.order == 1:
        return Nature(ALGEBRAIC, "order 1", (Note("order 1", searched=searched),))
    curvature = curvature_beyond_gaps(operator, seconds)
    return replace(_by_curvature(curvature, found.minimal, searched), curvature=curvature)


def _undecided(reason: Note, searched: int) -> Nature:
    return Nature(UNDECIDED, NO_POLYNOMIAL, (Note("undecided", reason=reason, searched=searched),))


def _by_curvature(curvature: BeyondGaps, minimal: bool, searched: int) -> Nature:
    zero, not_zero = len(curvature.zero), len(curvature.not_zero)
    note = partial(Note, zero=zero, not_zero=not_zero, tried=zero + not_zero, bound=curvature.bound, searched=searched)
    if curvature.vanishes:
        return Nature(ALGEBRAIC, "p-curvature", (note("zero curvature"),))
    if curvature.vanishes is None:
        return _undecided(note("too few primes"), searched)
    if not minimal:
        return _undecided(note("curvature, not minimal"), searched)
    return Nature(TRANSCENDENTAL, "p-curvature", (note("curvature"),))
