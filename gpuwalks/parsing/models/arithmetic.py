"""The sums of expressions.lark, multiplied out: step polynomials, the sides of conditions, and weights."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from operator import add
from typing import Any

from lark import Token

from gpuwalks.errors import excerpt
from gpuwalks.models.model import MAX_STEPS
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.limits import MAX_PRODUCTS, MAX_STEP_LENGTH, Unreadable, bounded, number_value
from gpuwalks.parsing.models.syntax import Node, kind, parse, quoted

Terms = dict[Any, Fraction]  # the non-zero factors of monomials, by their exponents, and of `Absolute` values


@dataclass(frozen=True)
class Absolute:
    terms: tuple[tuple[Any, Fraction], ...]  # of what is between the bars


def _order(term: tuple[Any, Fraction]) -> tuple[Any, ...]:
    key, factor = term
    return (0, list(map(_order, key.terms)), factor) if isinstance(key, Absolute) else (1, key[::-1], factor)


def plus(terms: Terms, other: Terms, factor: Fraction | int = 1) -> Terms:
    """terms + factor * other."""
    return _add_to(dict(terms), other, factor)


def _add_to(total: Terms, other: Terms, factor: Fraction | int) -> Terms:
    for key, value in other.items():
        total[key] = bounded(total.get(key, 0) + factor * value)
        if not total[key]:
            del total[key]
    return total


def variable_name(token: str) -> str:
    """x_1, x[1] and X1 are all x1."""
    return re.sub("[^a-z0-9]", "", token.lower())


def check_words(text: str, letters: str) -> None:
    """The grammar would take any word for a product of its letters."""
    for word in re.findall(r"(?<![\\a-zA-Z])[a-zA-Z]{2,}", text):
        if word.lower() not in ("and", "or", "not", "abs", "origin") and not set(word.lower()) <= set(letters):
            raise Unreadable(f"the word {excerpt(word)} is not known: the variables are {', '.join(letters)}")


def constant(text: str) -> Fraction:
    """
    >>> constant("2^3/6")
    Fraction(4, 3)
    """
    return Arithmetic(text, {}, 0).of(parse("expressions", "sum", text, "write a number")).get((), Fraction(0))


class Arithmetic:
    """Multiplies out the trees of one text, within one allowance of work. `axes` has the number of each variable."""

    def __init__(self, text: str, axes: Mapping[str, int], dimension: int, *, linear: bool = False) -> None:
        self.text, self.axes, self.linear = text, axes, linear
        self.origin = (0,) * dimension
        self._products = 0

    def text_of(self, node: Node) -> str:
        place = node if isinstance(node, Token) else node.meta
        return self.text[place.start_pos : place.end_pos]

    def is_constant(self, terms: Terms) -> bool:
        return terms.keys() <= {self.origin}

    def of(self, node: Node) -> Terms:
        if isinstance(node, Token):
            return plus({}, {self.origin: number_value(node)}) if node.type == "NUMBER" else self.variable(node)
        match node.data, node.children:
            case "group" | "all", [inner]:
                return self.of(inner)
            case "signed", [sign, inner]:
                return plus({}, self.of(inner), int(f"{sign}1"))
            case "sum", [first, *rest]:
                if len(rest) >= 2 * MAX_STEPS:
                    raise Unreadable(f"a sum has more terms than the limit of {MAX_STEPS:,}")
                total = self.of(first)
                for sign, term in zip(rest[::2], rest[1::2]):
                    _add_to(total, self.of(term), int(f"{sign}1"))
                return total
            case "product", _:
                return self._product(node)
            case "fraction", [top, bottom]:
                return self._times(self.of(top), self._power(self.of(bottom), -1))
            case "power", [base, exponent]:
                return self._power(self.of(base), self._whole(self.of(exponent)))
            case "absolute", [inner] if self.linear:
                return self.absolute(self.of(inner))
        raise Unreadable(f"{quoted(self.text_of(node))} is no sum of numbers and variables")

    def variable(self, token: str) -> Terms:
        if (name := variable_name(token)) not in self.axes:
            raise Unreadable(f"there is no axis {excerpt(name)} in {len(self.origin)}D")
        unit = tuple(int(axis == self.axes[name]) for axis in range(len(self.origin)))
        return self._power({unit: Fraction(1)}, -1 if BAR in token else 1)

    def absolute(self, inner: Terms) -> Terms:
        if self.is_constant(inner):
            return {key: abs(value) for key, value in inner.items()}
        terms = sorted(inner.items(), key=_order)
        scale = terms[-1][1]  # so that |x|, |-x| and |2x| are like terms
        return {Absolute(tuple((key, value / scale) for key, value in terms)): abs(scale)}

    def _product(self, node: Node) -> Terms:
        """A factor with no sign in front of it is refused where it may mean something else."""
        shown = quoted(self.text_of(node))
        if re.search(r"(?<![a-z])[a-z] *[(\[{] *-?[0-9]+ *[)}]|[0-9] *\\frac\{[0-9]+\}\{[0-9]+\}", self.text_of(node)):
            raise Unreadable(f"{shown} may have an index or a mixed number: write x1, or * between factors")
        product, divisor, operator, adjoining = {self.origin: Fraction(1)}, None, "*", set[str]()
        for child in node.children:
            if kind(child) == "OPERATOR":
                operator = child
                continue
            factor, base = self.of(child), child.children[0] if kind(child) == "power" else child
            if operator:
                divisor, adjoining = child if operator == "/" else None, set()
            elif divisor and not (self.linear and kind(divisor) == "NUMBER" and not self.is_constant(factor)):
                raise Unreadable(f"{shown} does not show where its denominator ends: write 1/(x*y) or y/x")
            if kind(base) == "VARIABLE" and variable_name(base) in adjoining:
                raise Unreadable(f"{shown} has a variable twice in one term: put + between steps, or * between factors")
            adjoining |= {variable_name(base)} if kind(base) == "VARIABLE" else set()
            product, operator = self._times(product, self._power(factor, -1 if operator == "/" else 1)), ""
        return product

    def _whole(self, exponent: Terms) -> int:
        value = exponent.get(self.origin, Fraction(0))
        if not self.is_constant(exponent) or value.denominator != 1 or abs(value) > MAX_STEP_LENGTH:
            raise Unreadable(f"exponents must be whole numbers, within the limit of {MAX_STEP_LENGTH:,}")
        return int(value)

    def _times(self, left: Terms, right: Terms) -> Terms:
        if left == {self.origin: 1}:
            return right
        self._products += max(1, len(left) * len(right))
        if self._products > MAX_PRODUCTS and not self.linear:
            raise Unreadable(f"multiplying it out takes more than the limit of {MAX_PRODUCTS:,} products")
        for factor, other in ((left, right), (right, left)):
            if self.is_constant(factor):
                return plus({}, other, factor.get(self.origin, 0))
        if self.linear:
            raise Unreadable("it is not linear: it multiplies axes")
        product: Terms = {}
        for step, weight in left.items():
            _add_to(product, {tuple(map(add, step, other)): value for other, value in right.items()}, weight)
        return product

    def _power(self, base: Terms, exponent: int) -> Terms:
        if exponent == 1:
            return base
        if self.linear and not self.is_constant(base):
            raise Unreadable("it is not linear: it has an axis in a power or a denominator")
        if len(base) == 1:  # a monomial, whose power costs no products
            [(step, weight)] = base.items()
            return {tuple(exponent * value for value in step): bounded(weight**exponent)}
        if exponent < 0:
            raise Unreadable("it divides by a sum, so it is no Laurent polynomial" if base else "it divides by zero")
        power = {self.origin: Fraction(1)}
        for _ in range(exponent if base else min(exponent, 1)):
            power = self._times(power, base)
        return power
