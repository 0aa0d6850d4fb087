"""The law a(n) ~ kappa rho^n n^alpha of a model from its steps alone, with a class for each kind of region.

Each part is computed when it is first asked for, so that the others stand if it raises NotFound. Balls come at FLINT's
present precision.

>>> from gpuwalks import model
>>> regions = "x>=0, y>=0", "x>=0, 0<=y<=3", "x>=0 or y>=0"
>>> [str(law_of(model("simple", region=region), Deadline()).exponent.rational) for region in regions]
['-1', '-1/2', '-1/3']
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from flint import arb, ctx, fmpq, fmpz_poly

from gpuwalks.budget import Deadline, NotCovered, NotFound
from gpuwalks.models.model import Model
from gpuwalks.theory.cones import triangle_degrees
from gpuwalks.theory.exact import angles
from gpuwalks.theory.exact.angles import Block
from gpuwalks.theory.exact.elimination import minimal_polynomial
from gpuwalks.theory.exact.notch import notch_of
from gpuwalks.theory.exact.point import CriticalPoint
from gpuwalks.theory.exact.strips import perron_root
from gpuwalks.theory.forms import Form, Forms, forms_of, independent
from gpuwalks.theory.growth import TiltedWalk, relaxed_length, tilt
from gpuwalks.theory.level import TINY_DRIFT, Roles, check_level, roles_among
from gpuwalks.theory.minimum import NO_MINIMUM

_MOST_PIVOTS = 12  # floats miss only the tilts and drifts that are tiny, so one or two are enough
_DENISOV_WACHTEL = "Denisov and Wachtel, arXiv:1110.1254"

Algebraic = tuple[fmpz_poly, arb]  # a polynomial, and a ball around one of its roots


class Exponent(NamedTuple):
    """alpha = rational - the sum of share * p over the blocks whose degree p has no known rational value."""

    rational: Fraction
    shares: dict[Block, Fraction]

    @property
    def needs_triangle(self) -> bool:
        return any(len(block) > 2 for block in self.shares)


@dataclass
class Law(ABC):
    """The forms have whole weights, and the values of rho are for one step with those: see `per_term`."""

    model: Model
    forms: Forms
    deadline: Deadline

    @cached_property
    def walk(self) -> TiltedWalk:
        return tilt(self.forms, self.deadline)

    def per_term(self, rho: arb) -> arb:
        return (rho / self.model.denominator) ** self.model.every

    def terms_needed(self, most: int) -> int:
        """For the terms to show the law; or `most`. Steps of 1 and -1 take some 10^2 to get down from height 10:

        >>> from gpuwalks import model
        >>> law_of(model([1, -1], start=(10,)), Deadline()).terms_needed(most=1000)
        400
        """
        return ceil(min(relaxed_length(self.walk) / self.model.every, most))

    @cached_property
    def exponent(self) -> Exponent:
        """That of Denisov and Wachtel, by the formula in `Roles`."""
        rational, shares = Fraction(-len(self.roles.confined), 2), {}
        for block, count in Counter([*self._blocks(self.roles.level), *self._blocks(self.roles.tilted)]).items():
            if degree := Fraction(1) if len(block) == 1 else self._rational_degree(block):
                rational -= count * degree / 2
            else:
                shares[block] = Fraction(count, 2)
        return Exponent(rational, shares)

    def alphas(self) -> Iterator[arb]:
        """A ball for alpha; or with a triangle, ever smaller ones."""
        rational, shares = self.exponent
        parts = {block: _ball(share) for block, share in shares.items()}
        rest = _ball(rational) - sum(parts[block] * next(self._degrees(block)) for block in parts if len(block) == 2)
        match [block for block in parts if len(block) > 2]:
            case []:
                return iter([rest])
            case [block] if len(block) == 3:
                return (rest - parts[block] * degree for degree in self._degrees(block))
        raise NotCovered("alpha is not known where more than 3 linked walls hold the walk back")

    @property
    def rho(self) -> arb:
        """The best ball that comes cheaply."""
        return self.walk.rho

    @abstractmethod
    def exact_rho(self) -> Algebraic | None:
        """None if its polynomial is too large to find."""

    @property
    @abstractmethod
    def origin(self) -> str:
        """What rho is."""

    @property
    @abstractmethod
    def theorem(self) -> str | None:
        """Why the law is a theorem, as a clause with its source; or None. `walk` has checked what all of them need."""

    @cached_property
    def roles(self) -> Roles:
        """What each wall does to alpha, as far as floats and a few exact tests tell."""
        walk = self.walk  # its forms have no weight on the steps that are too long for a strip
        check_level(walk.forms, walk.clearly_active, walk.flat)
        return roles_among(walk.forms, walk.clearly_active, walk.flat)

    def check_visible(self) -> None:
        """Raises NotFound if the roles hinge on a drift below rounding, which no terms could show."""
        if self.roles != roles_among(self.walk.forms, self.walk.clearly_active, self.walk.flat):
            raise NotFound(TINY_DRIFT)

    def _blocks(self, walls: Sequence[Form]) -> list[Block]:
        return [tuple(walls)] if walls else []

    def _rational_degree(self, block: Block) -> Fraction | None:
        return None

    def _degrees(self, block: Block) -> Iterator[arb]:
        yield self.walk.degree(block, self.deadline)


class Strip(Law):
    """The region is bounded in some direction. The minimum is known only in floats."""

    origin = "the least Perron root of the transfer matrix across the region"

    def exact_rho(self) -> Algebraic | None:
        return perron_root(self.walk, self.roles.confined, self.deadline.check)

    @property
    def theorem(self) -> str | None:
        if self.forms.unbounded:
            return None
        return "finitely many states tell which steps a walk may take (Perron and Frobenius)"


class _Minimum(NamedTuple):
    point: CriticalPoint
    active: list[Form]  # the walls that it tilts by, apart from the pinned
    driftless: list[Form]


class Cone(Law):
    """The minimum is an algebraic point, at which every sign and every angle is decided exactly."""

    origin = "the minimum of the step polynomial (Garbit and Raschel, arXiv:1306.6761)"

    @cached_property
    def _minimum(self) -> _Minimum:
        """Proves the conditions of Karush, Kuhn and Tucker: each tilt by a wall is positive, and no drift negative."""
        forms = self.forms
        fixed = independent([*forms.ends, *forms.pinned], [])
        loose = [wall for wall in forms.walls if wall not in forms.pinned]
        active = independent(self.walk.clearly_active, fixed)
        moves = np.array([form.moves for form in forms.unbounded], float).reshape(-1, len(forms.weights))
        for _ in range(_MOST_PIVOTS):
            axes = [*active, *fixed]
            point = CriticalPoint(forms.weights, axes, self.walk.point.tilt @ moves, self.deadline.check)
            if untilted := [wall for wall, x in zip(active, point.variables) if point.sign(x - 1) <= 0]:
                active.remove(untilted[0])
                continue
            drifts = {wall: point.sign(point.moment(wall)) for wall in loose if independent([wall], axes)}
            if not (falling := [wall for wall, drift in drifts.items() if drift < 0]):
                return _Minimum(point, active, [wall for wall in forms.walls if not drifts.get(wall)])
            active.append(falling[0])
        raise NotFound(NO_MINIMUM)

    @property
    def point(self) -> CriticalPoint:
        return self._minimum.point

    @property
    def rho(self) -> arb:
        return self.point.value(self.point.moment(), ctx.prec) / self.point.value(self.point.scale, ctx.prec)

    def exact_rho(self) -> Algebraic | None:
        polynomial = minimal_polynomial(self.point, self.point.moment(), self.point.scale)
        return (polynomial, self.rho) if polynomial else None

    @cached_property
    def roles(self) -> Roles:
        return roles_among(self.forms, self._minimum.active, self._minimum.driftless)

    @property
    def theorem(self) -> str | None:
        forms, roles = self.forms, self.roles
        has_end = any(any(end.moves) for end in forms.ends)
        if not forms.walls:
            return "no wall matters" + (" (the local limit theorem)" if has_end else "")
        if len(forms.walls) == 1:
            return f"only one wall matters (Banderier and Flajolet; {_DENISOV_WACHTEL})"
        if not has_end and not roles.level:
            return "the walks drift away from all walls (the law of large numbers)"
        if len(roles.level) < len(forms.walls):
            return None
        if all(wall in forms.pinned for wall in forms.walls):
            return f"the end is fixed ({_DENISOV_WACHTEL})"
        if not has_end and not roles.tilted:
            return f"the walks have no drift ({_DENISOV_WACHTEL})"
        if not has_end and roles.tilted == roles.level:
            return "the minimum tilts the walks away from every wall (Duraj, arXiv:1306.5996)"
        return None

    def cosine(self, wedge: Block) -> Algebraic | None:
        """Of the angle between two walls. The polynomial has its negative as a root too."""
        polynomial = angles.correlation_polynomial(self.point, *wedge)
        return (polynomial, self._cosine(wedge)) if polynomial else None

    def opening(self, angle: Any, pi: Any) -> Any:
        """The angle that is open to the walks, from that of `cosine`: as a ball, a formula or a multiple of pi."""
        return angle

    def _cosine(self, wedge: Block) -> arb:
        return -angles.correlation(self.point, wedge[0], wedge[1], ctx.prec)

    def _blocks(self, walls: Sequence[Form]) -> list[Block]:
        return angles.blocks(self.point, walls)

    def _rational_degree(self, block: Block) -> Fraction | None:
        """None proves that it is irrational only for two walls."""
        if len(block) > 2:
            return angles.mirrors(self.point, block)
        angle = angles.rational_angle(self.point, *block)
        return angle and 1 / self.opening(angle, 1)

    def _degrees(self, block: Block) -> Iterator[arb]:
        if len(block) > 2:
            return triangle_degrees(angles.correlations(self.point, block, ctx.prec), self.deadline)
        return iter([arb.pi() / self.opening(self._cosine(block).acos(), arb.pi())])


@dataclass
class NotchedPlane(Cone):
    """The forms are those of the whole plane, and the two sides of the wedge act as walls at a reflex angle."""

    sides: Block
    origin = "the growth of the same walks in the whole plane"

    @cached_property
    def roles(self) -> Roles:
        near = list(self.sides) if self.forms.ends else []
        return Roles(level=list(self.sides), tilted=near, confined=near)

    @property
    def theorem(self) -> str:
        case = "the end is fixed" if self.forms.ends else "the walks have no drift"
        return f"the region is a cone in the plane, and {case} ({_DENISOV_WACHTEL})"

    def opening(self, angle: Any, pi: Any) -> Any:
        return 2 * pi - angle

    def _blocks(self, walls: Sequence[Form]) -> list[Block]:
        """A reflex angle does not split, even where the sides are at right angles."""
        return Law._blocks(self, walls)


def law_of(model: Model, deadline: Deadline) -> Law:
    """Raises NotFound with the hypothesis that fails."""
    if notch := notch_of(model, deadline):
        return NotchedPlane(model, notch.plane, deadline, notch.sides)
    forms = forms_of(model, deadline.check)
    return (Strip if forms.bounded else Cone)(model, forms, deadline)


def irrational_exponent(model: Model) -> str | None:
    """Where alpha is proved irrational, a clause that says so and why.

    >>> from gpuwalks import model
    >>> irrational_exponent(model("W,S,SW,NE", end="origin"))[:20], irrational_exponent(model("gessel", end="origin"))
    ('alpha = -2.318861924', None)
    """
    with suppress(NotFound), ctx.workprec(100):
        law = law_of(model, Deadline())
        # There must be one wedge, as two irrational parts could cancel.
        if isinstance(law, Cone) and law.theorem and [len(block) for block in law.exponent.shares] == [2]:
            return f"alpha = {next(law.alphas()).str(10, radius=False)} (rounded), as {law.theorem}"
    return None


def _ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))
