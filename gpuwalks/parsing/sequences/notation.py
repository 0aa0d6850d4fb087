"""Runs a grammar, and evaluates the products in its tree, within limits. Nothing is ever run as code."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq, fmpz
from lark import Token, Tree, UnexpectedInput, UnexpectedToken

from gpuwalks.errors import MAX_GIVEN, check_term_count, excerpt
from gpuwalks.parsing.grammars import parser
from gpuwalks.parsing.sequences.cleaning import as_text
from gpuwalks.parsing.sequences.terms import DOTS, Line, problem, read_number

Node = Any  # a Tree or a Token

MAX_DEPTH = 30
# A few characters can ask for any amount of arithmetic. These allow 100000!, and a series up to x^3000/3000!.
MAX_NUMBER_BITS = 2**21
MAX_TOTAL_BITS = 2**26

# Functions that make one number of one or two, unlike BigInt[1, 2], which is a list.
RATIO = re.compile(r"(?:\w+\.)?(?:Fraction|Rational|f?mpq|MPQ|QQ)")
WRAPPER = re.compile(r"(?:\w+\.)?(?:Integer|f?mpz|MPZ|ZZ|big|BigInt|U?Int[0-9]*|u?int[0-9]*)|")


def parse(grammar: str, lines: Sequence[Line], separator: str) -> Node:
    """`separator` is a pattern for what stands between two terms."""
    _check_brackets(lines, separator)
    text = as_text(lines).rstrip()
    try:
        return parser(Path(__file__).with_name(grammar), "start", lexer="basic").parse(text)
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise problem(lines[-1][0], "the input is cut off") from None
        rest = text[error.pos_in_stream :].strip().partition("\n")[0]
        cause = DOTS if rest.startswith("..") else f"{excerpt(rest, 24)} cannot be read here"
        raise problem(error.line, cause) from None


def _check_brackets(lines: Sequence[Line], separator: str) -> None:
    """They must be paired, and hold no more terms than the limit, which the parser would take long to reach."""
    closers: list[str] = []
    counts, marks = [0] * (MAX_DEPTH + 1), re.compile(rf"([][(){{}}])|{separator}")
    for number, line in lines:
        for bracket in marks.findall(line):
            if not bracket:
                counts[len(closers)] += 1
                check_term_count(max(1, counts[len(closers)] - 1))  # a series may have a sign at both ends
            elif bracket in "([{":
                closers.append(")]}"["([{".index(bracket)])
            elif not closers or closers.pop() != bracket:
                raise problem(number, f"{excerpt(bracket)} closes no bracket of its kind")
            if len(closers) > MAX_DEPTH:
                raise problem(number, f"brackets are nested deeper than the limit of {MAX_DEPTH}")
    if closers:
        raise problem(lines[-1][0], "the input is cut off: a closing bracket is missing")


def kind(node: Node) -> str:
    """The rule or the terminal that made the node."""
    return node.data if isinstance(node, Tree) else node.type


def line_of(node: Node) -> int:
    return line_of(next(filter(None, node.children))) if isinstance(node, Tree) else node.line


class Monomial(NamedTuple):
    """`value` times the variable to the `power`."""

    value: Any  # an fmpq
    power: int = 0
    factorials: tuple[tuple[int, int], ...] = ()  # (k, e) for each factor k!^e that is written out


class Arithmetic:
    """Evaluates products. One instance serves a whole input, and holds it to one variable and one limit."""

    def __init__(self, has_variable: bool) -> None:
        self.has_variable = has_variable
        self.variable: str | None = None
        self.loose_division = 0  # the line of a 1/2x, which some write for 1/(2x)
        self._line = self._bits = 0

    def evaluate(self, node: Node) -> Monomial:
        if isinstance(node, Token):
            self._line = node.line or 0
            if node.type == "PLAIN_TERM":
                value, name, power = re.split(r"[* ]?([a-z])[*^]+", node)
                return Monomial(fmpq(read_number(self._line, value)), self._name(name).power * int(power))
            return self._name(node) if node.type == "NAME" else Monomial(fmpq(read_number(self._line, str(node))))
        match node.data, node.children:
            case "signed" | "sum", [operand]:
                return self.evaluate(operand)
            case "signed" | "sum", [sign, operand]:
                return self._times(Monomial(fmpq(-1 if "-" in sign else 1)), self.evaluate(operand))
            case "product", factors:
                return self._product(factors)
            case "power", [base, exponent]:
                return self._raised(self.evaluate(base), self.whole(exponent))
            case "factorial", [operand, _] if (k := self.whole(operand)) >= 0:
                self._charge(k * k.bit_length(), MAX_NUMBER_BITS)  # k! <= k^k
                return Monomial(fmpq(fmpz.fac_ui(k)), 0, ((k, 1),))
            case "fraction", [top, bottom]:
                return self._over(self.evaluate(top), self.evaluate(bottom))
            case "group", [name, _, Tree(children=[top, _, bottom])] if RATIO.fullmatch(name or ""):
                return self._over(self.evaluate(top), self.evaluate(bottom))
            case "group", [name, _, Tree(children=[inner])] if WRAPPER.fullmatch(name or "") or RATIO.fullmatch(name):
                return self.evaluate(inner)
        advice = "give a series around 0, expanded" if self.has_variable else "give integers or fractions"
        raise problem(line_of(node), f"a sum, list or function within a term is not evaluated; {advice}")

    def whole(self, node: Node) -> int:
        value, power, _ = self.evaluate(node)
        if power or value.denominator != 1 or abs(value) > MAX_GIVEN:
            raise problem(self._line, f"powers and factorials take a whole number, up to the limit of {MAX_GIVEN:,}")
        return int(value.numerator)

    def _name(self, name: str) -> Monomial:
        if not self.has_variable:
            raise problem(self._line, f"{excerpt(name)} is not an integer or a fraction")
        if self.variable not in (None, name):
            names = f"{excerpt(self.variable)} and {excerpt(name)}"
            raise problem(self._line, f"the series must have one variable and no function, but has {names}")
        self.variable = str(name)
        return Monomial(fmpq(1), 1)

    def _product(self, factors: Sequence[Node]) -> Monomial:
        result, operator, has_divided = self.evaluate(factors[0]), "", False
        for node in factors[1:]:
            if kind(node) == "OPERATOR":
                operator = node
                continue
            factor = self.evaluate(node)
            if not operator and (result.power or not (factor.power or factor.factorials or kind(node) == "power")):
                raise problem(self._line, "two terms stand side by side; put a sign or * between them")
            if not operator and has_divided:
                self.loose_division = self._line
            has_divided, operator = "/" in operator, ""
            result = self._over(result, factor) if has_divided else self._times(result, factor)
        return result

    def _raised(self, base: Monomial, exponent: int) -> Monomial:
        if base.value == 0 and exponent < 0:
            raise problem(self._line, "a term divides by zero")
        if abs(exponent) > 1 and abs(base.value) != 1:
            self._charge(base.value.height_bits() * abs(exponent), MAX_NUMBER_BITS)
        factorials = tuple((k, e * exponent) for k, e in base.factorials)
        return Monomial(base.value**exponent, base.power * exponent, factorials)

    def _times(self, a: Monomial, b: Monomial) -> Monomial:
        small, large = sorted((a.value.height_bits(), b.value.height_bits()))
        # A small factor costs a pass over the words, and a little for the call, so that endless ones add up too.
        self._charge(small + large if small > 2**16 else 16 + large // 64 + len(a.factorials))
        return Monomial(a.value * b.value, a.power + b.power, a.factorials + b.factorials)

    def _over(self, a: Monomial, b: Monomial) -> Monomial:
        return self._times(a, self._raised(b, -1))

    def _charge(self, bits: int, limit: int = MAX_TOTAL_BITS) -> None:
        """Comes before the work."""
        self._bits += bits
        if bits > limit or self._bits > MAX_TOTAL_BITS:
            raise problem(self._line, "the powers and products pass the size limit; write out the digits")
