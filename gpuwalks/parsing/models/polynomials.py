"""Step polynomials: the term k x^i y^j is the step (i,j) with weight k."""

import re
from collections.abc import Sequence
from fractions import Fraction
from operator import add

from gpuwalks.errors import excerpt
from gpuwalks.models.space import MAX_DIMENSION, Point, axis_names
from gpuwalks.parsing.models.expressions import Barred, Expression, ExpressionParser, Power, Product, Sum, Variable
from gpuwalks.parsing.models.limits import MAX_PRODUCTS, MAX_STEP_LENGTH
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.numbers import bounded, bounded_power
from gpuwalks.parsing.models.tokens import Cursor

Laurent = dict[Point, Fraction]  # the non-zero coefficients, by their exponents

LETTERS = "xyzu"  # u is the usual variable of walks on a line
_INDEXED = [f"x{k + 1}" for k in range(MAX_DIMENSION)]
_USUAL_AXIS = {"x": 0, "y": 1, "z": 2} | {name: axis for axis, name in enumerate(_INDEXED)}


def read_polynomial(cursor: Cursor, declared: Sequence[str], notes: list[str]) -> Laurent:
    """The weight of each step. `declared` are the variables of a leading S(x,y) =, if there was one.

    >>> sorted(read_polynomial(Cursor("(x + 1/x) y"), [], []))
    [(-1, 1), (1, 1)]
    """
    tree, used = _parsed(cursor, declared)
    variables = _declared_variables(declared, used, notes) if declared else _implied_variables(used, notes)
    polynomial = _Expansion(variables).of(tree)
    if lost := re.search(r"[a-z]-[0-9]+", cursor.text):  # copying from a PDF flattens powers
        notes.append(f"{lost[0]} is read as a difference; for a power, write {lost[0].replace('-', '^-')}")
    if len(polynomial) == 1 and not isinstance(tree, Sum) and " " in cursor.text:
        notes.append(f"{excerpt(cursor.text)} is read as one step; for several, put + between them")
    return polynomial


def _parsed(cursor: Cursor, declared: Sequence[str]) -> tuple[Expression, set[str]]:
    """The tree of the whole text, and the variables in it."""
    parser = ExpressionParser(cursor, {*LETTERS, *declared}, linear=False)
    if re.search(r"[)\]] *:?=", cursor.text):
        raise Unreadable("its left side has more than a name: divide by any factor, and write S = ...")
    if any(token.text == "," for token in cursor.tokens):
        raise Unreadable("a step polynomial has no commas: put + between its terms")
    tree = parser.sum()
    if cursor.peek().kind != "end":
        raise cursor.expected("+ or *")
    spelled = {token.raw for token in cursor.tokens if token.kind == "word"}
    if len(spelled) > len({word.lower() for word in spelled}):
        raise Unreadable("it has a variable in both upper and lower case: write 1/x for an inverse")
    return tree, set(parser.names)


def _declared_variables(declared: Sequence[str], used: set[str], notes: list[str]) -> list[str]:
    """They are the axes in the order given, so in S(y,x) the variable y is the axis x. That gets a note."""
    if len(declared) > MAX_DIMENSION:
        raise Unreadable(f"it has {len(declared)} variables; dimensions 1 to {MAX_DIMENSION} are supported")
    if len(set(declared)) < len(declared):
        raise Unreadable("it names a variable twice")
    if unknown := sorted(used - set(declared)):
        raise Unreadable(f"{excerpt(unknown[0])} is not among its variables; weights must be numbers")
    if any(_USUAL_AXIS.get(name, axis) != axis for axis, name in enumerate(declared)):
        notes.append(f"the variables {', '.join(declared)} are the axes {', '.join(axis_names(len(declared)))}")
    return list(declared)


def _implied_variables(used: set[str], notes: list[str]) -> list[str]:
    """The first few of one family of names. With one of them unused, the dimension would be a guess."""
    if not used:
        raise Unreadable("it has no variable")
    if used == {"z"}:
        notes.append("z is read as the one axis of a model in 1D; for 3D, write S(x,y,z) = in front of it")
        return ["z"]
    for family in (["x", "y", "z"], _INDEXED, ["u"], ["t"]):
        if used <= set(family):
            variables = family[: max(map(family.index, used)) + 1]
            if missing := [name for name in variables if name not in used]:
                raise Unreadable(
                    f"it has {variables[-1]} but no {missing[0]}, so its dimension is not clear: "
                    f"write S({','.join(variables)}) = in front of it, or rename the variables"
                )
            return variables
    raise Unreadable(
        f"its variables are {excerpt(', '.join(sorted(used)))}: use x, y, z or x1, x2, ..., "
        "or name them as in S(a,b) = a + b; weights must be numbers"
    )


class _Expansion:
    """Multiplies out, within one allowance of work for the whole expression."""

    def __init__(self, variables: list[str]) -> None:
        self._variables = variables
        self._origin = (0,) * len(variables)
        self._products = 0

    def of(self, tree: Expression) -> Laurent:
        match tree:
            case Fraction():
                return {self._origin: tree} if tree else {}
            case Variable(name):
                return {tuple(int(name == other) for other in self._variables): Fraction(1)}
            case Sum(terms):
                total: Laurent = {}
                for term in terms:
                    for step, weight in self.of(term).items():
                        total[step] = bounded(total.get(step, 0) + weight)
                return {step: weight for step, weight in total.items() if weight}
            case Product(factors):
                product = self.of(factors[0])
                for factor in factors[1:]:
                    product = self._times(product, self.of(factor))
                return product
            case Power(base, exponent):
                return self._power(self.of(base), self._whole(exponent))
            case Barred(inner):
                monomial = self.of(inner)
                if list(monomial.values()) != [1]:
                    raise Unreadable("a bar belongs on a variable, or on a product of variables")
                return self._power(monomial, -1)
        raise Unreadable("a step polynomial has no absolute values")

    def _whole(self, exponent: Expression) -> int:
        terms = self.of(exponent)
        value = terms.pop(self._origin, Fraction(0))
        if terms or value.denominator != 1:
            raise Unreadable("exponents must be whole numbers")
        if abs(value) > MAX_STEP_LENGTH:
            raise Unreadable(f"an exponent is beyond the limit of {MAX_STEP_LENGTH:,}")
        return int(value)

    def _times(self, left: Laurent, right: Laurent) -> Laurent:
        self._products += max(1, len(left) * len(right))
        if self._products > MAX_PRODUCTS:
            raise Unreadable(f"multiplying it out takes more than the limit of {MAX_PRODUCTS:,} products")
        product: Laurent = {}
        for step, weight in left.items():
            for other, factor in right.items():
                both = tuple(map(add, step, other))
                product[both] = bounded(product.get(both, 0) + weight * factor)
        return {step: weight for step, weight in product.items() if weight}

    def _power(self, base: Laurent, exponent: int) -> Laurent:
        if len(base) <= 1:  # a monomial or zero, whose power costs no products
            step, weight = next(iter(base.items()), (self._origin, Fraction(0)))
            weight = bounded_power(weight, exponent)
            return {tuple(exponent * value for value in step): weight} if weight else {}
        if exponent < 0:
            raise Unreadable("it divides by a sum, so it is no Laurent polynomial")
        power = {self._origin: Fraction(1)}
        for _ in range(exponent):
            power = self._times(power, base)
        return power
