"""The coefficients of a truncated power series."""

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpz

from gpuwalks.errors import MAX_GIVEN
from gpuwalks.parsing.sequences.notation import Arithmetic, Monomial, Node, kind, line_of, parse
from gpuwalks.parsing.sequences.terms import Line, Terms, problem


def read_series(lines: Sequence[Line]) -> Terms:
    """Raises InputError for all but one series around 0, in one variable.

    >>> read_series([(1, "1 + x^2/2 + O(x^4)")]).values
    [1, 0, 1/2, 0]
    """
    tree = parse("series.lark", lines, separator=r"[+-][ +-]*")
    line, arithmetic = lines[0][0], Arithmetic(has_variable=True)
    nodes = tree.children if kind(tree) == "sum" else [tree]
    end = _end(nodes.pop(), arithmetic) if kind(nodes[-1]) == "order" else None
    summands: dict[int, Monomial] = {}
    for before, node in zip(["+", *nodes], nodes):
        if kind(node) != "SIGN":
            monomial = arithmetic.evaluate(node)
            if monomial.power in summands:
                raise problem(line_of(node), f"the series has two terms of degree {monomial.power}")
            summands[monomial.power] = monomial._replace(value=-monomial.value) if "-" in before else monomial
    powers, x = list(summands), arithmetic.variable or "x"
    if arithmetic.loose_division and powers not in (sorted(powers), sorted(powers, reverse=True)):
        raise problem(arithmetic.loose_division, f"1/2{x} may mean {x}/2 or 1/(2{x}); use brackets")
    coefficients, note = _coefficients(summands, line)
    if end is not None:
        return from_coefficients(coefficients, end, line).noting(note)
    no_order = f"line {line}: there is no O term, so the terms end at {x}^{max(powers)} and no zeros are added"
    return from_coefficients(coefficients, max(powers) + 1, line).noting(note, no_order)


def _end(order: Node, arithmetic: Arithmetic) -> int:
    """The first unknown power: 4 for O(x^4), O[x]^4 and o(x^3)."""
    name, argument, *exponent = order.children
    value, power, _ = arithmetic.evaluate(argument)
    if value != 1:
        raise problem(name.line, "the O term must hold a power of the variable")
    return power * (arithmetic.whole(exponent[0]) if exponent else 1) + (name == "o")


def _coefficients(summands: Mapping[int, Monomial], line: int) -> tuple[dict[int, Any], str | None]:
    """The terms by their indices, and a note. Who writes x^n/n! in every term means the numbers in front of these."""
    values = {n: monomial.value for n, monomial in summands.items()}
    below = {n: [factor for factor in monomial.factorials if factor[1] < 0] for n, monomial in summands.items()}
    if not any(below.values()):
        return values, None
    # 0! and 1! are seldom written, so those terms show nothing. x^2/2 passes for x^2/2!.
    telling = [n for n in below if values[n] != 0 and (n > 2 or (n == 2 and below[n]))]
    others = [n for n in telling if below[n] != [(n, -1)]]
    if others == telling or min(summands) < 0:
        return values, f"line {line}: the factorials are evaluated, so the terms are the plain coefficients"
    if others:
        advice = "for an exponential generating function write n! in all terms, or else in none"
        raise problem(line, f"only some terms are divided by n!, and not that of degree {others[0]}; {advice}")
    note = f"line {line}: the series is read as an exponential generating function: a(n) is n! times its coefficient"
    return {n: value * fmpz.fac_ui(n) for n, value in values.items() if value != 0}, note


def from_coefficients(coefficients: Mapping[int, Any], end: int, line: int) -> Terms:
    """The terms from the power 0, or from a lower one that occurs, to just before `end`. Missing ones are zero."""
    offset = min([0, *coefficients])
    if not 0 < end - offset <= MAX_GIVEN:
        raise problem(line, f"the series must have between 1 and the limit of {MAX_GIVEN:,} terms")
    if coefficients and max(coefficients) >= end:
        raise problem(line, f"degree {max(coefficients)} is not below the O term; only a series around 0 can be read")
    values = [coefficients.get(n, fmpz(0)) for n in range(offset, end)]
    return Terms([value.numerator if value.denominator == 1 else value for value in values], offset, indexed=True)
