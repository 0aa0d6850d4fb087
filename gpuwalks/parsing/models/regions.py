"""Conditions as sets of points: regions, and what a walk avoids."""

from collections.abc import Sequence
from math import lcm

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.point_sets import (
    EVERYWHERE,
    NOWHERE,
    Comparison,
    PointSet,
    all_of,
    any_of,
    compared,
    comparisons,
    complement,
    depth,
    factors,
)
from gpuwalks.models.space import MAX_COORDINATE, Wall, orthant
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.conditions import AllOf, AnyOf, Chain, Condition, Not, Place, read_condition
from gpuwalks.parsing.models.limits import (
    MAX_COMPARISONS,
    MAX_CONDITION_CHARACTERS,
    MAX_DEPTH,
    MAX_WALLS,
)
from gpuwalks.parsing.models.linear import CONSTANT, Form, form_of, is_constant, plus
from gpuwalks.parsing.models.messages import Unreadable, reading
from gpuwalks.parsing.models.objects import printed

REGION, AVOID = "the region", "the set to avoid"  # the roles of a condition, as messages name them


def read_region(source: object, dimension: int, notes: list[str], limit: int = MAX_CONDITION_CHARACTERS) -> PointSet:
    """The points of a condition, or of a list of conditions that all hold. `limit` is on the characters of each.

    >>> print(read_region("|x| <= 3, y < x/2 or y != 0", 2, []))
    x>=-3 and x<=3 and (x>=2y+1 or y!=0)
    """
    parts = []
    for part in as_list(source):
        with reading(REGION, part):
            text = condition_text(part, limit)
            points = (
                EVERYWHERE if text.lower() == "none" else Meaning(REGION, dimension).of(read_condition(text, notes))
            )
            if isinstance(points, Comparison) and points.relation == "=":  # far likelier an end than a region
                raise Unreadable(f"{excerpt(text)} is an equation: write inequalities such as y<=2x+1")
        parts.append(points)
    region = within_limits(all_of(parts), REGION)
    walls = sum(isinstance(part, Comparison) and part.relation == ">=" for part in factors(region))
    if walls > MAX_WALLS:
        raise InputError(f"the region has {walls} inequalities that must all hold; the limit is {MAX_WALLS}")
    return region


def as_list(source: object) -> Sequence[object]:
    return list(source) if isinstance(source, list | tuple | set | frozenset) and source else [source]


def condition_text(source: object, limit: int) -> str:
    if isinstance(source, bytes | bool):
        raise Unreadable(f"expected inequalities as text, not {type(source).__name__}")
    return normalized(printed(source), limit)


def within_limits(points: PointSet, role: str) -> PointSet:
    if (count := sum(1 for _ in comparisons(points))) > MAX_COMPARISONS:
        raise InputError(f"{role} has {count:,} comparisons; the limit is {MAX_COMPARISONS:,}")
    if depth(points) > MAX_DEPTH:
        raise InputError(f"{role} has 'and' and 'or' nested deeper than the limit of {MAX_DEPTH}")
    return points


def whole_form(form: Form, dimension: int) -> tuple[Wall, int]:
    """A form without absolute values, times the least factor that clears its denominators; and that factor."""
    scale = lcm(*(value.denominator for value in form.values()))
    normal = tuple(int(scale * form.get(axis, 0)) for axis in range(dimension))
    return Wall(normal, int(scale * form.get(CONSTANT, 0))), scale


class Meaning:
    """Turns the tree of one text into its points, within one allowance of comparisons."""

    def __init__(self, role: str, dimension: int) -> None:
        self.role, self.dimension = role, dimension
        self._comparisons = 0

    def of(self, condition: Condition) -> PointSet:
        match condition:
            case AllOf(parts):
                return all_of([self.of(part) for part in parts])
            case AnyOf(parts):
                return any_of([self.of(part) for part in parts])
            case Not(inner):
                return complement(self.of(inner))
            case Place(coordinates):
                return self.point(coordinates or (0,) * self.dimension)
        return self.chain(condition)

    def point(self, coordinates: Sequence[int]) -> PointSet:
        if len(coordinates) != self.dimension:
            raise InputError(f"{self.role} has {len(coordinates)} coordinates, but the steps have {self.dimension}")
        if any(abs(value) > MAX_COORDINATE for value in coordinates):
            raise InputError(f"{self.role} has a coordinate of more than 18 digits")
        return all_of(compared(axis.raised(-value), "=") for axis, value in zip(orthant(self.dimension), coordinates))

    def chain(self, chain: Chain) -> PointSet:
        sides, shown = [form_of(side, self.dimension) for side in chain.sides], excerpt(chain.text)
        parts = []
        for left, relation, right in zip(sides, chain.relations, sides[1:]):
            height = plus(right, left, -1) if relation[0] == "<" else plus(left, right, -1)
            if is_constant(height):
                raise InputError(f"{shown} in {self.role} does not depend on any axis")
            parts.append(self.equal(height, shown) if relation == "=" else self._unequal(height, relation, shown))
        if NOWHERE in parts:
            raise InputError(f"{shown} in {self.role} holds nowhere: no whole numbers satisfy it")
        return all_of(parts)

    def _unequal(self, height: Form, relation: str, shown: str) -> PointSet:
        if relation == "!=":
            return complement(self.equal(height, shown))
        return self._above(height, relation in ("<", ">"), shown)

    def equal(self, height: Form, shown: str) -> PointSet:
        """Where the height is 0."""
        if (alternatives := as_equations(height)) is not None:
            return any_of([self._linear(form, "=", shown) for form in alternatives])
        return all_of([self._above(side, False, shown) for side in (height, plus({}, height, -1))])

    def _above(self, height: Form, strict: bool, shown: str) -> PointSet:
        """|u| is the greater of u and -u, and -|u| the lesser."""
        inner = next((key for key in height if isinstance(key, tuple)), None)
        if inner is None:
            return self._linear(height, ">" if strict else ">=", shown)
        rest, factor = {key: value for key, value in height.items() if key != inner}, height[inner]
        if 2 ** sum(isinstance(key, tuple) for key in height) > MAX_COMPARISONS:
            raise self._too_many(shown)
        join = any_of if factor > 0 else all_of
        return join([self._above(plus(rest, dict(inner), sign * factor), strict, shown) for sign in (1, -1)])

    def _linear(self, height: Form, relation: str, shown: str) -> PointSet:
        self._comparisons += 1
        if self._comparisons > MAX_COMPARISONS:
            raise self._too_many(shown)
        form, _ = whole_form(height, self.dimension)
        points = compared(form, "=") if relation == "=" else compared(form.raised(-(relation == ">")))
        for part in comparisons(points):
            if any(abs(value) > MAX_COORDINATE + 1 for value in (*part.form.normal, part.form.offset)):
                raise InputError(f"{shown} in {self.role} needs numbers beyond the limit of 10^18")
        return points

    def _too_many(self, shown: str) -> InputError:
        return InputError(
            f"at {shown}, {self.role} passes the limit of {MAX_COMPARISONS:,} comparisons; "
            "one with k absolute values counts as 2^k"
        )


def as_equations(height: Form) -> list[Form] | None:
    """Linear forms, one of which is 0 just where the height is: for u, |u| - c and |u| - |v|. Else None."""
    absolutes = [(dict(key), factor) for key, factor in height.items() if isinstance(key, tuple)]
    rest: Form = {key: value for key, value in height.items() if isinstance(key, int)}
    if not absolutes:
        return [height]
    if any(isinstance(key, tuple) for inner, _ in absolutes for key in inner):
        return None
    (first, factor), *others = absolutes
    if not others and is_constant(rest):
        has_solutions = factor * rest.get(CONSTANT, 0) <= 0
        return [plus(rest, first, sign * factor) for sign in (1, -1)] if has_solutions else []
    if len(others) == 1 and not rest and factor * others[0][1] < 0:
        return [plus(plus({}, *others[0]), first, sign * factor) for sign in (1, -1)]
    return None
