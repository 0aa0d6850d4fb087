"""The tilted walk behind a(n) ~ kappa rho^n n^alpha, in floating point, and how many terms it takes to see that law.

To tilt a walk is to weigh each step by exp(tilt . step). If the tilt favours no way out of the region, the total weight
of the steps bounds the growth from above, and the least such bound is rho (Garbit and Raschel, "On the exit time from a
cone for random walks with drift"). The weights at that minimum, as probabilities, make a random walk that drifts into
no wall. Its chance to stay inside and reach the end falls like n^alpha (Denisov and Wachtel, "Random walks in cones").

For one step up and four down on x >= 0, the weight x + 4/x is least at x = 2, where it is 4:

>>> from gpuwalks import model
>>> from gpuwalks.theory.forms import all_forms
>>> rho = tilt(all_forms(model([1, -1, -1, -1, -1])), Deadline()).rho
>>> rho.contains(4), rho.rad() < 1e-12
(True, True)
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import add, sub

import numpy as np
from flint import arb, fmpz_mat

from gpuwalks.budget import Deadline, NotFound, PastLimit
from gpuwalks.models.space import Point
from gpuwalks.theory.cones import correlations, rough_degree
from gpuwalks.theory.forms import Form, Forms, independent
from gpuwalks.theory.level import Roles
from gpuwalks.theory.minimum import NO_MINIMUM, Family, Tilted, enclose, minimise, surround
from gpuwalks.theory.perron import EPSILON, Floats, Graph
from gpuwalks.theory.reach import reach_end
from gpuwalks.theory.section import Section, cross_section

MOST_ELIMINATION = 5 * 10**8  # states times bandwidth^2, as in a square of side 140: 0.2 s for each of some 50 solves
RELAXATIONS = 4  # a fit reads back to a quarter of the terms, and those too should be past every time scale

_MARGIN = 10  # the true minimum lies about as near as the probes around it; this allows for "about"


@dataclass(frozen=True)
class TiltedWalk:
    """The walk tilted to the minimum that is rho. The indices of `point` and `probes` follow `forms.unbounded`."""

    forms: Forms
    section: Section
    end_heights: dict[Form, int]  # over the pinned walls
    point: Tilted  # the minimum, up to rounding
    probes: list[Tilted]  # on all sides of it

    @property
    def rho(self) -> arb:
        """For one step, with whole weights."""
        low, high = enclose(self.point, self.probes)
        return arb(low).union(arb(high))

    @property
    def flat(self) -> list[Form]:
        return [self.forms.unbounded[k] for k in self.point.flat]

    @property
    def clearly_active(self) -> list[Form]:
        """A tilt that the probes could undo may be none. It is then tested exactly, like any other flat form."""
        point = self.point
        reach = max(np.abs(probe.tilt - point.tilt) @ point.deviations for probe in self.probes)
        return [self.forms.unbounded[k] for k in point.active if point.tilt[k] * point.deviations[k] > _MARGIN * reach]

    def degree(self, walls: Sequence[Form], deadline: Deadline) -> arb:
        """The harmonic degree of these walls. The probes show how well their correlations are known."""
        chosen = [self.forms.unbounded.index(wall) for wall in walls]
        centre, *near = (correlations(at.covariance[np.ix_(chosen, chosen)]) for at in (self.point, *self.probes))
        return rough_degree(centre, _MARGIN * (np.abs(np.array(near) - centre).max() + EPSILON), deadline)


def tilt(forms: Forms, deadline: Deadline) -> TiltedWalk:
    """Checks the hypotheses under which the minimum is rho, and finds it. Raises NotFound with the one that fails."""
    section = cross_section(forms, deadline.check)
    end_heights = reach_end(forms, section, deadline.check)
    used = section.used_steps
    forms = replace(forms, weights=tuple(weight if k in used else 0 for k, weight in enumerate(forms.weights)))
    family = _transfer_matrices(forms, section)
    try:
        point = minimise(family, deadline)
        basis = independent([forms.unbounded[k] for k in point.flat], forms.bounded)
        probes = surround(family, point, [forms.unbounded.index(form) for form in basis], deadline)
    except np.linalg.LinAlgError:
        raise NotFound(NO_MINIMUM) from None
    return TiltedWalk(forms, section, end_heights, point, probes)


def _transfer_matrices(forms: Forms, section: Section) -> Family:
    """The matrices of the section under all tilts by the unbounded forms. Their labels are the used steps."""
    used = section.used_steps
    graph = Graph(np.array(section.targets)[:, used])
    if graph.size * graph.bandwidth**2 > MOST_ELIMINATION:
        raise PastLimit(f"the region's cross-section, with {graph.size:,} states, is too wide for a transfer matrix")

    def moves(chosen: Sequence[Form]) -> Floats:
        return np.array([form.moves for form in chosen], dtype=float).reshape(-1, len(forms.weights))[:, used]

    weights = np.array(forms.weights, dtype=float)[used]
    return Family(graph, weights, forms=moves(forms.unbounded), gauges=moves(independent(forms.bounded, [])))


def period(walk: TiltedWalk, found: Roles) -> int:
    """kappa depends on n modulo this: the least length of a sum of cycles that returns in the confined directions.

    >>> from gpuwalks import model
    >>> from gpuwalks.theory.laws import law_of
    >>> laws = [law_of(model("kreweras", end=end), Deadline()) for end in ("any", "origin")]
    >>> [period(law.walk, law.roles) for law in laws]
    [1, 3]
    """
    moves = [(*(form.moves[k] for form in found.confined), 1) for k in range(len(walk.forms.weights))]
    reached: dict[int, Point] = {0: (0,) * len(moves[0])}  # for each state, the sum of the moves on some way to it
    waiting, cycles = [0], set()
    while waiting:
        state = waiting.pop()
        for move, target in zip(moves, walk.section.targets[state]):
            if target < 0:
                continue
            total = tuple(map(add, reached[state], move))
            if target not in reached:
                reached[target] = total
                waiting.append(target)
            cycles.add(tuple(map(sub, total, reached[target])))
    return lattice_steps(cycles)[-1]


def lattice_period(walk: TiltedWalk) -> int:
    """The lengths of any two walks to the end differ by a multiple of this."""
    return lattice_steps(walk.forms.end_moves)[-1]


def lattice_steps(vectors: Iterable[Point]) -> list[int]:
    """The pivots of Hermite's form. The last is the least length of a combination whose other entries are 0, if any."""
    rows = fmpz_mat([list(vector) for vector in vectors]).hnf().tolist()
    return [int(next(value for value in row if value)) for row in rows if any(row)]


def relaxed_length(walk: TiltedWalk) -> float:
    """A length well past every time that the walk takes to feel a wall, its start, its end or its drift."""
    return RELAXATIONS * max([1.0, *_times_along_unbounded(walk), *_times_across_section(walk)])


def _times_along_unbounded(walk: TiltedWalk) -> Iterator[float]:
    """In n steps, a height drifts by n * slope and spreads by the root of n * variance."""
    forms, point = walk.forms, walk.point
    for k, form in enumerate(forms.unbounded):
        variance, slope, tilt = float(point.covariance[k, k]), float(point.slopes[k]), float(point.tilt[k])
        if k not in point.flat:  # a drift away from a wall shows once it exceeds the spread
            yield variance / slope / slope
            continue
        distance = max(abs(form.start), walk.end_heights.get(form, 0), *map(abs, form.moves))
        yield distance**2 / variance
        if k in point.active and form not in forms.pinned:
            # A drift towards the wall is about tilt * variance. Distance/drift lies between this time and the last.
            yield 1 / (tilt * tilt * variance)


def _times_across_section(walk: TiltedWalk) -> Iterator[float]:
    """For each bounded wall, the time in which the walk spreads over all heights."""
    for wall, heights in zip(walk.forms.bounded, zip(*walk.section.states)):
        width = max(heights) - min(heights)
        if width:
            moves = np.array(wall.moves, dtype=float)[walk.section.used_steps]
            yield width**2 / (walk.point.chain.chances @ moves**2).mean()
