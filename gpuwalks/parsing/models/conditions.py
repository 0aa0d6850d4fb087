"""The conditions of expressions.lark as sets of points, and its linear forms as lengths."""

import re
from itertools import pairwise
from math import lcm

from gpuwalks.models.point_sets import NOWHERE, PointSet, all_of, any_of, compared, comparisons, complement
from gpuwalks.models.space import MAX_COORDINATE, Wall, orthant
from gpuwalks.parsing.models.arithmetic import Absolute, Arithmetic, Terms, check_words, plus
from gpuwalks.parsing.models.coordinates import at_point, axis_numbers
from gpuwalks.parsing.models.limits import MAX_COMPARISONS, Unreadable
from gpuwalks.parsing.models.syntax import Node, kind, parse, quoted

_INNERMOST_BARS = r"\|((?=[^|]*[xyzXYZ])[^|<>=,;\n]*[\w)\]}⌋] *)\|"
_BREAK_INSIDE = r"(?i)([-+*/<>=&(\[{]|\band|\bor) *\n\s*|\n\s*+(?=[*/<>=&)\]}]|and|or\b)"
_TOO_MANY = f"it passes the limit of {MAX_COMPARISONS:,} comparisons; one with k absolute values counts as 2^k"
_RELATIONS = {"=>": ">=", "=<": "<="}


def read_condition(text: str, dimension: int, advice: str, *, only_equations: bool = False) -> PointSet:
    """
    >>> print(read_condition("|x| <= 3, y < x/2 or y != 0", 2, ""))
    x>=-3 and x<=3 and (x>=2y+1 or y!=0)
    """
    text = _prepared(text)
    return _Conditions(text, dimension, advice, only_equations).of(parse("expressions", "all", text, advice))


def read_form(text: str, dimension: int, advice: str) -> tuple[Wall, int]:
    """A linear form times the least factor that clears its denominators, and that factor."""
    sides = Arithmetic(text := _prepared(text), axis_numbers(dimension), dimension, linear=True)
    form = sides.of(parse("expressions", "sum", text, advice))
    if sides.is_constant(form) or _absolutes(form):
        raise Unreadable(
            f"it {'has an absolute value' if _absolutes(form) else 'does not depend on any axis'}; {advice}"
        )
    return _whole_form(form, dimension)


def _prepared(text: str) -> str:
    """With the bars paired from the inside out, which LALR cannot do. Those that are left mean `or`."""
    check_words(text, "xyz")
    text, count = re.sub(_BREAK_INSIDE, r"\1 ", text), 1
    while count:
        text, count = re.subn(_INNERMOST_BARS, r"⌊\1⌋", text, count=1)
    return text


def _absolutes(form: Terms) -> list[Absolute]:
    return [key for key in form if isinstance(key, Absolute)]


def _outermost(node: Node, end: int) -> Node:
    """The comparison that a condition starts or ends with, if any."""
    is_open = kind(node) in ("any", "both") or (kind(node) == "negation" and end == -1)
    return _outermost(node.children[end], end) if is_open else node


def _whole_form(form: Terms, dimension: int) -> tuple[Wall, int]:
    scale = lcm(*(value.denominator for value in form.values()))
    normal = tuple(int(scale * form.get(axis.normal, 0)) for axis in orthant(dimension))
    return Wall(normal, int(scale * form.get((0,) * dimension, 0))), scale


class _Conditions:
    """Turns the tree of one text into its points, within one allowance of comparisons."""

    def __init__(self, text: str, dimension: int, advice: str, only_equations: bool) -> None:
        self._sides = Arithmetic(text, axis_numbers(dimension), dimension, linear=True)
        self._dimension, self._advice, self._only_equations = dimension, advice, only_equations
        self._comparisons = 0

    def of(self, node: Node) -> PointSet:
        text = self._sides.text_of(node)
        match kind(node):
            case "group" if point := re.fullmatch(r".( *[-+]?[0-9]{1,30} *(?:, *[-+]?[0-9]{1,30} *)*).", text):
                return at_point([int(number) for number in point[1].split(",")], self._dimension)
            case "origin":
                return at_point([0] * self._dimension, self._dimension)
            case "group" | "both":
                return all_of([self.of(part) for part in node.children])
            case "all":
                self._check_commas(node.children)
                return all_of([self.of(part) for part in node.children])
            case "any":
                return any_of([self.of(part) for part in node.children])
            case "negation" if self._only_equations:
                raise Unreadable(f"it has 'not', which only a region may have; {self._advice}")
            case "negation":
                return complement(self.of(node.children[0]))
            case "chain":
                return self._chain(node.children[::2], node.children[1::2], quoted(text))
        advice = "write fractions as 1/2, and no commas in a number" if text[0].isdigit() else self._advice
        raise Unreadable(f"{quoted(text)} is compared with nothing: {advice}")

    def _check_commas(self, parts: list[Node]) -> None:
        """A model prints its unions last, so only that order is sure to mean the loosest `and`."""
        if any(kind(first) == "any" != kind(second) for first, second in pairwise(parts[1:])):
            raise Unreadable("a, b or c, d may be two groups or three: write (a, b) or (c, d), or a, (b or c), d")
        for before, after in pairwise(parts):
            first, second = _outermost(before, -1), _outermost(after, 0)
            if kind(first) == kind(second) == "chain" and self._is_box(first, second):
                both = quoted(" and ".join(map(self._sides.text_of, (first, second))))
                raise Unreadable(f"it is not clear which axes each bound is for: write {both}, or each chain in full")

    def _is_box(self, first: Node, second: Node) -> bool:
        """Whether the two may be meant as one chain, as 0<=x,y<=2 may, and 0<=x above a line -y<=3."""
        (low, relation, tail, *more), (head, following, high, *_) = first.children, second.children
        gap = self._sides.text[first.meta.end_pos : second.meta.start_pos + 1].strip(" ")
        if more or self._axis_count(low) or not self._axis_count(head) or not re.match(r",|\n\s*[-+]", gap):
            return False
        if kind(tail) == "LAST_AXES":
            return gap[0] != "," or kind(head) in ("VARIABLE", "FIRST_AXES")
        is_onward = relation[0] in "<>" and relation[0] == following[0]
        # Forms share their bounds only if they are alike, as x+y and x-y are: 0<=x, x+y<=5 are two conditions.
        is_alike = gap[0] != "," or kind(head) == "FIRST_AXES" or self._axis_count(tail) == self._axis_count(head)
        return is_onward and is_alike and self._forms(tail) not in (self._forms(head), self._forms(high))

    def _axis_count(self, side: Node) -> int:
        return len(re.findall("[xyzXYZ]", self._sides.text_of(side)))

    def _forms(self, side: Node) -> list[Terms]:
        """One form, or one for each axis of x,y and each sign of ±x."""
        if kind(side) in ("FIRST_AXES", "LAST_AXES"):
            axes = [(self._sides.variable(name), "⌊" in name) for name in side.split(",")]
            return [self._sides.absolute(axis) if has_bars else axis for axis, has_bars in axes]
        if kind(side) != "plus_minus":
            return [self._sides.of(side)]
        sign, term = side.children
        if sign == "∓" or kind(term) == "sum":
            raise Unreadable("± goes with one term, so put brackets around a sum; ∓ links signs only in (±1,∓1)")
        return [plus({}, self._sides.of(term), factor) for factor in (1, -1)]

    def _chain(self, sides: list[Node], marks: list[str], shown: str) -> PointSet:
        relations = [_RELATIONS.get(mark, str(mark)) for mark in marks]
        if self._only_equations and set(relations) != {"="}:
            raise Unreadable(f"{shown} is an inequality, which only a region may have; {self._advice}")
        if "=>" in marks and len(set(marks)) > 1:
            raise Unreadable("=> is read as >=, and implications are not supported")
        self._check_sides(sides, relations, shown)
        parts = []
        for (left, right), relation in zip(pairwise(sides), relations):
            is_either = relation == "=" and kind(right) == "plus_minus"
            for one in self._forms(left):
                cases = [self._compared(one, relation, other, shown) for other in self._forms(right)]
                parts += [any_of(cases)] if is_either else cases
        if NOWHERE in parts:
            raise Unreadable(f"{shown} holds nowhere: no whole numbers satisfy it")
        return all_of(parts)

    def _check_sides(self, sides: list[Node], relations: list[str], shown: str) -> None:
        kinds = set(map(kind, sides))
        if "LAST_AXES" in kinds and (len(relations) > 1 or self._axis_count(sides[0])):
            raise Unreadable(f"in {shown}, only a number may bound several axes, as in 0<=x,y")
        if "plus_minus" in kinds and relations not in (["="], ["!="]):
            raise Unreadable(f"in {shown}, ± may only follow a single = or !=")
        # With a comma forgotten, x>=1 y>=1 must not become x >= 1*y >= 1. Mathematica's 0 <= 2 x <= 5 is one chain.
        for k, side in enumerate(sides[1:-1]):
            before = r"[xyzXYZ][\w)⌋]*" if k == 0 and not self._axis_count(sides[0]) else r"[\w.)}⌋]"
            if re.search(before + r" +[a-zA-Z(⌊]|[\w.)}⌋] +-\S", self._sides.text_of(side)):
                raise Unreadable(f"a comma may be missing in {shown}: put one in, or leave out the space")

    def _compared(self, left: Terms, relation: str, right: Terms, shown: str) -> PointSet:
        height = plus(right, left, -1) if relation[0] == "<" else plus(left, right, -1)
        if self._sides.is_constant(height):
            raise Unreadable(f"{shown} does not depend on any axis")
        if relation not in ("=", "!="):
            return self._above(height, relation in ("<", ">"))
        if (equations := self._as_equations(height)) is not None:
            points = any_of([self._linear(form, "=") for form in equations])
        elif self._only_equations:
            raise Unreadable(f"{shown} is no union of linear equations, as |x|=1 and |x|=|y| are")
        else:
            points = all_of([self._above(side, False) for side in (height, plus({}, height, -1))])
        return points if relation == "=" else complement(points)

    def _as_equations(self, height: Terms) -> list[Terms] | None:
        """Linear forms, one of which is 0 just where the height is: for u, |u| - c and |u| - |v|. Else None."""
        absolutes = [(dict(key.terms), height[key]) for key in _absolutes(height)]
        rest = {key: value for key, value in height.items() if not isinstance(key, Absolute)}
        if not absolutes:
            return [height]
        if any(_absolutes(inner) for inner, _ in absolutes):
            return None
        (first, factor), *others = absolutes
        if not others and self._sides.is_constant(rest):
            has_solutions = factor * sum(rest.values()) <= 0
            return [plus(rest, first, sign * factor) for sign in (1, -1)] if has_solutions else []
        if len(others) == 1 and not rest and factor * others[0][1] < 0:
            return [plus(plus({}, *others[0]), first, sign * factor) for sign in (1, -1)]
        return None

    def _above(self, height: Terms, strict: bool) -> PointSet:
        """|u| is the greater of u and -u, and -|u| the lesser."""
        if not (absolutes := _absolutes(height)):
            return self._linear(height, ">" if strict else ">=")
        if 2 ** len(absolutes) > MAX_COMPARISONS:
            raise Unreadable(_TOO_MANY)
        rest = dict(height)
        factor = rest.pop(absolutes[0])
        cases = [self._above(plus(rest, dict(absolutes[0].terms), sign * factor), strict) for sign in (1, -1)]
        return any_of(cases) if factor > 0 else all_of(cases)

    def _linear(self, height: Terms, relation: str) -> PointSet:
        self._comparisons += 1
        if self._comparisons > MAX_COMPARISONS:
            raise Unreadable(_TOO_MANY)
        form, _ = _whole_form(height, self._dimension)
        points = compared(form, "=") if relation == "=" else compared(form.raised(-(relation == ">")))
        for part in comparisons(points):
            if max(map(abs, (*part.form.normal, part.form.offset))) > MAX_COORDINATE + 1:
                raise Unreadable("it needs numbers beyond the limit of 10^18")
        return points
