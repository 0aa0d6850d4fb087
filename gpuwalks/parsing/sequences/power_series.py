"""The coefficients of a truncated power series, as algebra systems and papers print it.

series = [ sign ] product { sign product } [ sign ( order | "..." ) ]
order  = "O" "(" product ")" | "O" "[" variable "]" [ "^" exponent ]
"""

import re
from collections.abc import Mapping
from typing import Any

from flint import fmpz

from gpuwalks.errors import MAX_GIVEN
from gpuwalks.parsing.sequences.fields import Terms, problem
from gpuwalks.parsing.sequences.term_grammar import Monomial, Products
from gpuwalks.parsing.sequences.tokens import DOTS, END, NAME, NUMBER, Scanner, Token

ORDER_NAMES = ("O", "o", "Order", "BigO")

_ROUND_BRACKET = re.compile(r"[()]")


def read_series(scanner: Scanner) -> Terms:
    """Reads to the end of the input. Raises InputError for all but one series around 0, in one variable.

    >>> read_series(Scanner("1 + x^2/2 + O(x^4)")).values
    [1, 0, 1/2, 0]
    >>> read_series(Scanner("1 + x + 2x^2/2! + 5x^3/3! + O(x^4)")).values      # an exponential generating function
    [1, 1, 2, 5]
    """
    products, line = Products(scanner, series=True), scanner.token.line
    summands, end = _whole_series(products)
    powers, variable = list(summands), products.variable or "x"
    # Powers in order confirm that 1/2x was rightly read as x/2.
    if products.loose_division and powers not in (sorted(powers), sorted(powers, reverse=True)):
        raise problem(products.loose_division, f"1/2{variable} may mean {variable}/2 or 1/(2{variable}); use brackets")
    end_note = None
    if end is None:
        if products.variable is None:
            raise problem(line, "the series has no variable")
        last = max(powers)
        end = last + 1
        end_note = f"line {line}: there is no O term, so the terms end at {variable}^{last} and no zeros are added"
    elif powers and max(powers) >= end:
        raise problem(line, f"{variable}^{max(powers)} is not below the O term; only a series around 0 can be read")
    coefficients, factorial_note = _coefficients(summands, line)
    return from_coefficients(coefficients, end, line).noting(factorial_note, end_note)


def _whole_series(products: Products) -> tuple[dict[int, Monomial], int | None]:
    """As `_summands`, but also takes what encloses them, and requires the end of the input."""
    scanner = products.scanner
    in_call = scanner.token.text == "series"  # Maple's lprint writes series(..., x, 4)
    if in_call:
        scanner.take()
        scanner.expect("(", "a bracket")
    in_brackets = _in_brackets(scanner)
    if in_brackets:
        scanner.take()
    summands, end = _summands(products)
    if in_brackets:
        scanner.expect(")", "a closing bracket")
    if in_call:
        for kind in (",", NAME, ",", NUMBER, ")"):
            scanner.expect(kind, "the rest of series(..., x, n)")
    scanner.skip(".,;:")
    scanner.expect(END, "a sign or the end of the series")
    return summands, end


def _in_brackets(scanner: Scanner) -> bool:
    """Whether the next bracket closes only at the end, and so holds the whole series."""
    if scanner.token.kind != "(":
        return False
    text, depth = scanner.text.rstrip(" \n\t.;:$"), 0
    for bracket in _ROUND_BRACKET.finditer(text, scanner.token.start):
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            return bracket.end() == len(text)
    return False


def _summands(products: Products) -> tuple[dict[int, Monomial], int | None]:
    """The monomials by their powers, and the first power that is unknown, if an O term gives it."""
    scanner, summands = products.scanner, dict[int, Monomial]()
    sign = scanner.accept("+-")
    while True:
        if dots := scanner.accept(DOTS):
            if scanner.token.kind in "+-":
                raise problem(dots.line, "the dots leave out terms; give all of them, or stop at the dots")
            return summands, None
        if scanner.token.kind == NAME and scanner.token.text in ORDER_NAMES and _bracket_follows(scanner):
            return summands, _order(products)
        line, monomial = scanner.token.line, products.product()
        if monomial.power in summands:
            raise problem(line, f"the series has two terms of degree {monomial.power}")
        if abs(monomial.power) > MAX_GIVEN:
            raise problem(line, f"a power is larger than the limit of {MAX_GIVEN:,}")
        summands[monomial.power] = -monomial if sign and sign.kind == "-" else monomial
        sign = _sign_between(scanner)
        if not sign and scanner.token.kind != DOTS:
            return summands, None


def _sign_between(scanner: Scanner) -> Token | None:
    """Print may repeat a sign after a line break. Two minus signs may also be meant as a plus, so they are refused."""
    sign = scanner.accept("+-")
    if sign and scanner.token.kind == sign.kind and scanner.token.line > sign.line:
        if sign.kind == "-":
            raise problem(sign.line, "the minus sign is repeated on the next line; write it once")
        scanner.take()
    return sign


def _bracket_follows(scanner: Scanner) -> bool:
    name = scanner.take()
    found = scanner.token.kind in "(["
    scanner.seek(name.start, name.line)
    return found


def _order(products: Products) -> int:
    """Takes the O term, and gives the first unknown power: 4 for O(x^4), O[x]^4 and o(x^3)."""
    scanner = products.scanner
    name, opener = scanner.take(), scanner.take()
    bound = products.product()
    if scanner.token.kind == ",":
        raise problem(name.line, "the O term has several arguments; only a series in one variable around 0 can be read")
    products.close(opener)
    if bound.value != 1:
        raise problem(name.line, "the O term must hold a power of the variable")
    exponent = products.exponent()
    power = bound.power if exponent is None else bound.power * exponent
    return power + 1 if name.text == "o" else power


def _coefficients(summands: Mapping[int, Monomial], line: int) -> tuple[dict[int, Any], str | None]:
    """The terms by their indices, and a note. Who writes x^n/n! in every term means the numbers in front of these."""
    values = {power: monomial.value for power, monomial in summands.items()}
    if not any(map(_factorials_below, summands.values())):
        return values, None
    # 0! and 1! are seldom written, so those terms show nothing. x^2/2 passes for x^2/2!.
    below = {n: _factorials_below(monomial) for n, monomial in summands.items() if n > 1 and monomial.value != 0}
    exponential = [n for n in below if below[n] == [(n, -1)]]
    if not exponential or min(summands) < 0:
        return values, f"line {line}: the factorials are evaluated, so the terms are the plain coefficients"
    if others := [n for n in below if n not in exponential and (n > 2 or below[n])]:
        raise problem(
            line,
            f"the term of degree {exponential[0]} is divided by {exponential[0]}!, but that of degree {others[0]} "
            f"not by {others[0]}!; for an exponential generating function write n! in all terms, or else in none",
        )
    note = f"line {line}: the series is read as an exponential generating function: a(n) is n! times its coefficient"
    return {n: value * fmpz.fac_ui(n) for n, value in values.items() if value != 0}, note


def _factorials_below(monomial: Monomial) -> list[tuple[int, int]]:
    return [(k, exponent) for k, exponent in monomial.factorials if exponent < 0]


def from_coefficients(coefficients: Mapping[int, Any], end: int, line: int) -> Terms:
    """The terms from the power 0, or from a lower one that occurs, to just before `end`. Missing ones are zero."""
    offset = min(0, min(coefficients, default=0))
    if not 0 < end - offset <= MAX_GIVEN:
        raise problem(line, f"the series must have between 1 and the limit of {MAX_GIVEN:,} terms")
    values = [coefficients.get(n, fmpz(0)) for n in range(offset, end)]
    return Terms([value.numerator if value.denominator == 1 else value for value in values], offset, indexed=True)
