r"""The grammar of arithmetic, for step polynomials and for the sides of conditions.

    sum      = product {("+" | "-") product}
    product  = factor {["*" | "/"] factor}
    factor   = ["+" | "-"] atom ["^" exponent]
    exponent = ["+" | "-"] (number | "(" sum ")")
    atom     = number | variable | "(" sum ")" | "|" sum "|" | "abs" "(" sum ")" | "\frac" atom atom | "\bar" atom

Square and curly brackets serve as round ones. In the tree, a - b is a + (-1) b, and a / b is a b^-1.
"""

from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

from gpuwalks.errors import excerpt
from gpuwalks.models.model import MAX_STEPS
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.numbers import number_value
from gpuwalks.parsing.models.tokens import BRACKETS, Cursor, Token

RELATIONS = (">=", "<=", ">", "<", "=", "!=")
_CONNECTIVES = ("and", "or", "not")


@dataclass(frozen=True)
class Variable:
    name: str  # x_1, x[1] and X1 are all x1


@dataclass(frozen=True)
class Sum:
    terms: tuple["Expression", ...]


@dataclass(frozen=True)
class Product:
    factors: tuple["Expression", ...]


@dataclass(frozen=True)
class Power:
    base: "Expression"
    exponent: "Expression"


@dataclass(frozen=True)
class Absolute:
    inner: "Expression"


@dataclass(frozen=True)
class Barred:
    inner: "Expression"


Expression = Fraction | Variable | Sum | Product | Power | Absolute | Barred


def _negative(expression: Expression) -> Expression:
    return Product((Fraction(-1), expression))


def _inverse(expression: Expression) -> Expression:
    return Power(expression, Fraction(-1))


def _variable_under(factor: Expression) -> Variable | None:
    """The x of x, of x^2 and of a barred x."""
    while isinstance(factor, Power | Barred):
        factor = factor.base if isinstance(factor, Power) else factor.inner
    return factor if isinstance(factor, Variable) else None


def _split_words(tokens: list[Token], letters: Collection[str]) -> list[Token]:
    """xy is x and y."""
    split = []
    for token in tokens:
        if token.kind == "word" and all(letter in letters for letter in token.text):
            for k, letter in enumerate(token.raw):
                split.append(Token("word", letter.lower(), letter, "" if k else token.gap, token.at + k))
        else:
            split.append(token)
    return split


class ExpressionParser:
    """Reads sums from a cursor, which it may share with another grammar.

    `letters` may be run together. Where the result must be `linear`, 1/2x can only be x/2. Unless `spaces_multiply`,
    a space ends a product.

    >>> ExpressionParser(Cursor("xy^2"), "xy", linear=False).sum()
    Product(factors=(Variable(name='x'), Power(base=Variable(name='y'), exponent=Fraction(2, 1))))
    """

    def __init__(self, cursor: Cursor, letters: Collection[str], *, linear: bool, spaces_multiply: bool = True) -> None:
        cursor.tokens = _split_words(cursor.tokens, letters)
        self.cursor = cursor
        self.names: list[str] = []  # of the variables met so far, with repeats: it grows unless a part is constant
        self.stop: int | None = None  # the position of a sign that starts something new
        self._linear = linear
        self._spaces_multiply = spaces_multiply
        self._between_bars = False

    def sum(self) -> Expression:
        cursor = self.cursor
        terms = [self.product()]
        while cursor.peek().text in ("+", "-") and cursor.position != self.stop:
            if len(terms) > MAX_STEPS:
                raise Unreadable(f"a sum has more terms than the limit of {MAX_STEPS:,}")
            sign = cursor.take().text
            terms.append(self.product() if sign == "+" else _negative(self.product()))
        if cursor.peek().text in ("±", "∓"):
            raise Unreadable(f"{excerpt(cursor.peek().raw)} gives both signs only in a list of steps: write each out")
        return terms[0] if len(terms) == 1 else Sum(tuple(terms))

    def product(self) -> Expression:
        cursor, first = self.cursor, self.cursor.peek()
        factors = [self._factor()]
        adjoining = {_variable_under(factors[0])}  # the variables since the last *
        divisor: Expression | None = None  # the last one since then
        while True:
            if cursor.accept("*"):
                factors.append(self._factor())
                adjoining, divisor = {_variable_under(factors[-1])}, None
            elif cursor.accept("/"):
                divisor = self._factor()
                factors.append(_inverse(divisor))
            elif self._factor_follows():
                factors.append(self._adjoining_factor(first, factors[-1], divisor, adjoining))
                adjoining.add(_variable_under(factors[-1]))
            else:
                return factors[0] if len(factors) == 1 else Product(tuple(factors))

    def _adjoining_factor(
        self, first: Token, previous: Expression, divisor: Expression | None, adjoining: set[Variable | None]
    ) -> Expression:
        """A factor with no * in front of it, unless it may mean something else."""
        cursor, opening = self.cursor, self.cursor.peek()
        names_before = len(self.names)
        factor = self._factor()
        constant = len(self.names) == names_before
        shown = excerpt(cursor.since(first))
        follows_coefficient = self._linear and isinstance(divisor, Fraction) and not constant  # the x of 1/2x
        if divisor is not None and not follows_coefficient:
            raise Unreadable(f"{shown} does not show where its denominator ends: write 1/(x*y) or y/x")
        if constant and isinstance(previous, Variable) and opening.text in BRACKETS:
            raise Unreadable(f"{shown} may be an index or a product: write x1 or 2*x")
        if constant and isinstance(previous, Fraction) and opening.text == r"\frac":
            raise Unreadable(f"{shown} may be a mixed number or a product: write one fraction")
        if not self._linear and _variable_under(factor) in adjoining - {None}:
            raise Unreadable(f"{shown} has a variable twice in one term: put + between steps, or * between factors")
        return factor

    def _factor_follows(self) -> bool:
        token = self.cursor.peek()
        if token.gap == "\n" or (token.gap and not self._spaces_multiply):
            return False
        if token.text == "|":
            return not self._between_bars and self._bar_opens()
        if token.kind == "word":
            return token.text not in _CONNECTIVES
        return token.text in (*BRACKETS, r"\frac", r"\bar")

    def _bar_opens(self) -> bool:
        """Tells 2|x| from the `or` of x>2 | y>2, which finds no partner before the next relation."""
        ahead = 1
        while self.cursor.peek(ahead).text not in (*RELATIONS, "|", ""):
            ahead += 1
        return ahead > 1 and self.cursor.peek(ahead).text == "|"

    def _factor(self) -> Expression:
        negative = self._take_sign() == "-"
        factor = self._atom()
        if self.cursor.accept("^"):
            factor = Power(factor, self._exponent())
        if self.cursor.peek().text == "^":
            raise Unreadable("a power of a power needs brackets")
        return _negative(factor) if negative else factor

    def _take_sign(self) -> str:
        return self.cursor.take().text if self.cursor.peek().text in ("+", "-") else ""

    def _exponent(self) -> Expression:
        negative = self._take_sign() == "-"
        if self.cursor.peek().kind != "number" and self.cursor.peek().text not in BRACKETS:
            raise self.cursor.expected("a whole number as the exponent")
        exponent = self._atom()
        return _negative(exponent) if negative else exponent

    def _atom(self) -> Expression:
        cursor, token = self.cursor, self.cursor.peek()
        if token.kind == "number":
            return number_value(cursor.take().text)
        if token.text in BRACKETS:
            return self._enclosed(BRACKETS[token.text])
        if token.text == "|":
            return Absolute(self._enclosed("|"))
        if token.text == "abs" and cursor.peek(1).text in BRACKETS:
            cursor.take()
            return Absolute(self._atom())
        if cursor.accept(r"\frac"):
            return Product((self._argument(), _inverse(self._argument())))
        if cursor.accept(r"\bar"):
            return self._barred()
        if token.kind == "word" and token.text not in _CONNECTIVES:
            return self._variable()
        raise cursor.expected("a number or a variable")

    def _enclosed(self, closer: str) -> Expression:
        self.cursor.take()
        was_between_bars = self._between_bars
        self._between_bars = closer == "|"
        with self.cursor.nested():
            inner = self.sum()
        self.cursor.expect(closer)
        self._between_bars = was_between_bars
        return inner

    def _argument(self) -> Expression:
        r"""Of \frac or \bar."""
        if digit := self.cursor.take_digit():
            return Fraction(digit)
        with self.cursor.nested():
            return self._atom()

    def _barred(self) -> Expression:
        cursor = self.cursor
        if [cursor.peek(k).text for k in (0, 2, 3)] == ["{", "}", "_"] and cursor.peek(1).kind == "word":
            name = cursor.peek(1).text  # \bar{x}_1 has its index outside the braces
            cursor.position += 3
            return Barred(self._indexed(name))
        return Barred(self._argument())

    def _variable(self) -> Expression:
        cursor = self.cursor
        word = cursor.take()
        if len(word.text) > 1 and cursor.peek().text in BRACKETS:
            raise Unreadable(f"the function {excerpt(word.raw)} is not supported")
        barred = not cursor.peek().gap and cursor.accept(BAR)
        variable = self._indexed(word.text)
        return Barred(variable) if barred else variable

    def _indexed(self, word: str) -> Variable:
        name = word + self._index()
        self.names.append(name)
        return Variable(name)

    def _index(self) -> str:
        """The 1 of x1, x_1, x_{1}, x_(1) or x[1], or nothing."""
        cursor = self.cursor
        lowered = cursor.accept("_")
        opener = cursor.peek().text
        if (lowered or opener == "[") and opener in BRACKETS and cursor.peek(2).text == BRACKETS[opener]:
            index = cursor.peek(1)
            if index.kind == "number":
                cursor.position += 3
                return index.text
        if cursor.peek().kind == "number" and (lowered or not cursor.peek().gap):
            return cursor.take().text
        if lowered:
            raise cursor.expected("a number as the index")
        return ""
