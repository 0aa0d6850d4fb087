"""The grammar of one term: a product of numbers and, in a series, of powers of the variable.

    product = signed { ("*" | "/" | nothing) signed }        nothing only in a series
    signed  = [ "+" | "-" ] atom [ "!" ] [ "^" exponent ]
    atom    = number | variable | "(" product ")" | "{" product "}" | "\\frac" atom atom | constructor arguments

There are no sums, so that a date or a formula is never taken for a number.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from flint import fmpq, fmpz

from gpuwalks.errors import MAX_GIVEN, excerpt
from gpuwalks.parsing.sequences.fields import problem, read_number
from gpuwalks.parsing.sequences.tokens import CLOSERS, FRAC, NAME, NUMBER, RAISED, STRING, Scanner, Token, plain_digits

# A few characters can ask for any amount of arithmetic. These allow 100000!, and a series up to x^3000/3000!.
MAX_NUMBER_BITS = 2**21
MAX_TOTAL_BITS = 2**26
_CHEAP_BITS = 2**16  # a factor below this size takes about one pass over the other
_TOO_LARGE = "the powers and products pass the size limit; write out the digits"

# Functions that make one number, as in Fraction(1, 2), np.int64(5) or big"5".
CONSTRUCTOR = re.compile(
    r"""(?:\w+\.)? (?: Fraction | Rational | Integer | fmp[zq] | mp[zq] | MP[ZQ] | ZZ | QQ | S | sym
                     | big | BigInt | U?Int[0-9]* | u?int[0-9]* | [Ff]actorial )""",
    re.X,
)
_TAKES_DENOMINATOR = re.compile(r"Fraction|Rational|[qQ]$")
_FURTHER_GROUPS = re.compile(
    r"""([, ]) [0-9]{3} (?: \1 [0-9]{3} )*                                # the ,674,440 of 2,674,440
        (?! [0-9] | \s* (?: : | = | \|?-> | → | ↦ | \\to | \\mapsto ) )   # but not the next index, as in 99:1,100:2
    """,
    re.X,
)


@dataclass(frozen=True)
class Monomial:
    """`value` times the variable to the `power`."""

    value: Any  # an fmpq
    power: int = 0
    factorials: tuple[tuple[int, int], ...] = ()  # (k, e) for each factor k!^e that is written out

    def __neg__(self) -> "Monomial":
        return replace(self, value=-self.value)


def constant(line: int, text: str) -> Monomial:
    return Monomial(fmpq(read_number((line, text))))


class Products:
    """Reads products from a scanner. One instance serves a whole input, and holds it to one variable and one limit.

    >>> Products(Scanner("3*2^4/5!")).product().value
    2/5
    >>> Products(Scanner("6x^2/2!"), series=True).product()
    Monomial(value=3, power=2, factorials=((2, -1),))
    """

    def __init__(self, scanner: Scanner, series: bool = False) -> None:
        self.scanner, self.series = scanner, series
        self.variable: str | None = None
        self.grouping = series  # whether 1,430 is one number here, as it is where no list can stand
        self.loose_division: int | None = None  # the line of a 1/2x, which some write for 1/(2x)
        self._bits = 0

    def product(self, first: Monomial | None = None) -> Monomial:
        """`first` is an atom that has been read already."""
        scanner, divided = self.scanner, False
        result = self._signed() if first is None else self._raised(first)
        while True:
            if operator := scanner.accept("*/"):
                divided = operator.kind == "/"
                factor = self._signed()
                result = self._over(result, factor) if divided else self._times(result, factor)
            elif self.series and self._factor_follows(result):
                token, factor = scanner.token, self._signed()
                if token.kind != NAME and not factor.power and not factor.factorials and not result.power:
                    raise problem(token.line, "two numbers stand side by side; put * between them, or write one")
                if divided and not token.gap:
                    self.loose_division = token.line
                result = self._times(result, factor)
            else:
                return result

    def _factor_follows(self, so_far: Monomial) -> bool:
        """Whether the product goes on without a sign, as in 2x. Only the variable may follow on the next line."""
        token = self.scanner.token
        if token.kind == NAME:
            return not so_far.power
        return token.kind in (FRAC, "(", "{") and "\n" not in token.gap

    def _signed(self) -> Monomial:
        sign = self.scanner.accept("+-")
        result = self._raised(self._atom())
        return -result if sign and sign.kind == "-" else result

    def _raised(self, base: Monomial) -> Monomial:
        if self.scanner.accept("!"):
            base = self._factorial(base)
        if self.scanner.token.kind == RAISED and not base.power:
            raise problem(self.scanner.token.line, "a raised digit may be a power or a footnote; write ^ or remove it")
        exponent = self.exponent()
        return base if exponent is None else self._to_the(base, exponent)

    def exponent(self) -> int | None:
        """Takes ^2 or ², if one follows."""
        scanner = self.scanner
        if token := scanner.accept(RAISED):
            return self._whole(constant(token.line, token.text), "an exponent")
        if not scanner.accept("^"):
            return None
        with self._nested_without_grouping():
            exponent = self._signed()
        return self._whole(exponent, "an exponent")

    @contextmanager
    def _nested_without_grouping(self) -> Iterator[None]:
        """In an exponent and in Fraction(1,430), a comma ends the number."""
        grouping, self.grouping = self.grouping, False
        with self.scanner.nested():
            yield
        self.grouping = grouping

    def _atom(self) -> Monomial:
        scanner = self.scanner
        token = scanner.token
        if token.kind == NUMBER:
            return constant(token.line, self.digits())
        if scanner.accept(STRING):
            return constant(token.line, token.text)
        if scanner.accept(FRAC):
            with scanner.nested():
                top, bottom = self._latex_argument(), self._latex_argument()
            return self._over(top, bottom)
        if scanner.accept("({"):
            with scanner.nested():
                inner = self.product()
            self.close(token)
            return inner
        if token.kind != NAME:
            raise scanner.unexpected("a term")
        if CONSTRUCTOR.fullmatch(token.text) and scanner.text.startswith(("(", "[", '"'), scanner.position):
            return self._constructed(scanner.take())
        if not self.series:
            raise problem(token.line, f"{scanner.ahead()} is not an integer or a fraction")
        return self._variable(scanner.take())

    def close(self, opener: Token) -> None:
        if self.scanner.token.kind in "+-":
            raise problem(opener.line, "a sum in brackets is not evaluated; give the terms, or a series around 0")
        self.scanner.expect(CLOSERS[opener.kind], "a closing bracket")

    def digits(self) -> str:
        """Takes the next token, a number, and gives its text: with its further groups, if `grouping` is on."""
        scanner = self.scanner
        text = plain_digits(scanner.token)
        if self.grouping and len(text) <= 3 and (more := _FURTHER_GROUPS.match(scanner.text, scanner.position)):
            scanner.seek(more.end(), scanner.token.line)
            return text + more[0]
        scanner.take()
        return text

    def _latex_argument(self) -> Monomial:
        scanner = self.scanner
        token = scanner.token
        if token.kind != NUMBER or not token.text[0].isdigit():
            return self._atom()
        scanner.seek(token.start + 1, token.line)  # \frac12 is a half
        return Monomial(fmpq(int(token.text[0])))

    def _variable(self, token: Token) -> Monomial:
        if self.scanner.token.kind in "([" and not self.scanner.token.gap:
            raise problem(token.line, f"{excerpt(token.text)} with a bracket is not evaluated; expand the series")
        if self.variable not in (None, token.text):
            names = f"{excerpt(self.variable)} and {excerpt(token.text)}"
            raise problem(token.line, f"the series must have one variable, but has {names}")
        self.variable = token.text
        return Monomial(fmpq(1), 1)

    def _constructed(self, name: Token) -> Monomial:
        scanner = self.scanner
        if scanner.token.kind == STRING:
            return self._atom()
        opener = scanner.expect("([", "a bracket")
        with self._nested_without_grouping():
            result = self.product()
            if _TAKES_DENOMINATOR.search(name.text) and scanner.accept(","):
                result = self._over(result, self.product())
        self.close(opener)
        return self._factorial(result) if name.text.endswith("actorial") else result

    def _whole(self, number: Monomial, what: str) -> int:
        if number.power or number.value.denominator != 1:
            raise problem(self.scanner.token.line, f"{what} must be a whole number")
        if abs(number.value) > MAX_GIVEN:
            raise problem(self.scanner.token.line, f"{what} is larger than the limit of {MAX_GIVEN:,}")
        return int(number.value.numerator)

    def _factorial(self, number: Monomial) -> Monomial:
        k = self._whole(number, "the argument of a factorial")
        if k < 0:
            raise problem(self.scanner.token.line, f"{k} has no factorial")
        self._charge_number(k * k.bit_length())  # k! <= k^k
        return Monomial(fmpq(fmpz.fac_ui(k)), 0, ((k, 1),))

    def _to_the(self, base: Monomial, exponent: int) -> Monomial:
        if base.value == 0 and exponent < 0:
            raise problem(self.scanner.token.line, "a term divides by zero")
        if abs(exponent) > 1 and abs(base.value) != 1:
            self._charge_number(base.value.height_bits() * abs(exponent))
        factorials = tuple((k, e * exponent) for k, e in base.factorials)
        return Monomial(base.value**exponent, base.power * exponent, factorials)

    def _times(self, a: Monomial, b: Monomial) -> Monomial:
        small, large = sorted((a.value.height_bits(), b.value.height_bits()))
        if small > _CHEAP_BITS:
            self._charge(small + large)
        else:  # a pass over the 64-bit words, and a little for the call, so that endless small factors add up too
            self._charge(16 + large // 64 + len(a.factorials))
        return Monomial(a.value * b.value, a.power + b.power, a.factorials + b.factorials)

    def _over(self, a: Monomial, b: Monomial) -> Monomial:
        return self._times(a, self._to_the(b, -1))

    def _charge_number(self, bits: int) -> None:
        """Comes before a power or factorial of that size is computed."""
        if bits > MAX_NUMBER_BITS:
            raise problem(self.scanner.token.line, _TOO_LARGE)
        self._charge(bits)

    def _charge(self, bits: int) -> None:
        self._bits += bits
        if self._bits > MAX_TOTAL_BITS:
            raise problem(self.scanner.token.line, _TOO_LARGE)
