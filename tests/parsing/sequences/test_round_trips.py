"""Random sequences are printed in many notations, and must be read back as they were."""

import random
from fractions import Fraction
from math import factorial

import pytest
import sympy
from sequence_texts import listed, read

from gpuwalks import InputError


def random_terms(rng):
    count, kind = rng.randint(5, 25), rng.randrange(4)
    if kind == 0:
        return [rng.randint(-(10**6), 10**6) for _ in range(count)]
    if kind == 1:
        return [Fraction(rng.randint(-50, 50), rng.randint(1, 30)) for _ in range(count)]
    rate = rng.randint(2, 12)
    return [rate**n // (n + 1) + 1 if kind == 2 or n % 2 == 0 else 0 for n in range(count)]


def spelled(term, fraction="{}/{}", negative="-{}", mark=""):
    top, bottom = (f"{part:,}".replace(",", mark) for part in (abs(term.numerator), term.denominator))
    text = top if term.denominator == 1 else fraction.format(top, bottom)
    return negative.format(text) if term < 0 else text


def as_series(terms, offset, monomial, order):
    parts = [("- " if term < 0 else "+ ") + monomial(abs(term), n) for n, term in enumerate(terms, offset) if term]
    return " ".join([*parts, "+ " + order.format(offset + len(terms))]).removeprefix("+ ")


def printed(rng, terms, offset):
    """Texts, each with the offset that it gives."""
    gap = rng.choice([", ", ",", ",\n ", " , "])
    plain = [spelled(term) for term in terms]
    latex = [spelled(term, "\\frac{{{}}}{{{}}}", mark=rng.choice(["\\,", "{,}"])) for term in terms]
    julia = [spelled(term, "{}//{}") for term in terms]
    for frame in ("{}", "[{}]", "L := [ {} ];", "%3 = [{}]~", "vector([{}])", "[* {} *]", "<{}>"):
        yield frame.format(gap.join(plain)) + "\n", 0
    yield "{" + gap.join(spelled(term, negative="-({})") for term in terms) + "}", 0
    yield f"${gap.join(latex)}, \\ldots$", 0
    yield f"\\[ \\left\\{{ {gap.join(latex)} \\right\\}} \\]", 0
    yield f"Rational{{BigInt}}[{gap.join(julia)}]", 0
    yield "\n ".join([f"{len(terms)}-element Vector{{Rational{{BigInt}}}}:", *julia]) + "\n", 0
    yield "[" + rng.choice([" ", ";", "; ", "\n"]).join(plain) + "]", 0
    blocks = [(k + 1, plain[k : k + 4]) for k in range(0, len(plain), 4)]
    yield "".join(f"  Columns {k} through {k + len(row) - 1}\n\n  {'  '.join(row)}\n\n" for k, row in blocks), 0
    yield repr(terms), 0
    yield repr(dict(enumerate(terms, offset))), offset
    yield f"%I #1\n%S {','.join(plain[:3])},\n%T {','.join(plain[3:])}\n%O {offset},2\n", offset
    for entry in ("a({}) = {}", "a[{}] := {}", "b_{{{}}}={}", "{} -> {}", "{}: {}"):
        between = rng.choice(["\n", ", ", "; ", ",\n"])
        yield between.join(entry.format(*pair) for pair in enumerate(plain, offset)) + "\n", offset
    first = min(0, offset)
    if first == 0 or terms[0]:
        x = rng.choice(["x", "t", "q", "zz"])
        yield as_series(terms, first, lambda c, n: f"{c}*{x}^{n}", f"O({x}^{{}})"), first
        yield as_series(terms, first, lambda c, n: f"({c.numerator} x^({n}))/{c.denominator}", "O[x]^{}"), first
        yield (
            as_series(terms, first, lambda c, n: spelled(c, "\\frac{{{}}}{{{}}}") + f"t^{{{n}}}", "O(t^{{{}}})"),
            first,
        )
        yield f"SeriesData[x, 0, {{{', '.join(plain)}}}, {first}, {first + len(terms)}, 1]", first
    yield as_series(terms, 0, lambda c, n: f"{c}*x^{n}/{n}!", "O(x^{})"), 0


@pytest.mark.parametrize("seed", range(40))
def test_random_sequences_come_back(seed):
    rng = random.Random(seed)
    terms = random_terms(rng)
    for text, offset in printed(rng, terms, rng.randint(-2, 3)):
        assert read(text)[:2] == (terms, offset), text


@pytest.mark.parametrize("seed", range(4))
def test_series_as_sympy_prints_them(seed):
    rng, x = random.Random(seed), sympy.Symbol("x")
    terms = [1, *(Fraction(rng.randint(-3, 3), rng.randint(1, 3)) for _ in range(7))]
    series = sum(term * x**n for n, term in enumerate(terms, -seed)) + sympy.O(x ** (8 - seed))
    assert read(str(series)) == read(sympy.latex(series)) == (terms, -seed, None)


@pytest.mark.parametrize("seed", range(30))
def test_grouped_digits_are_never_misread(seed):
    rng = random.Random(seed)
    rate, power = rng.randint(2, 9), rng.randint(0, 2)
    terms = [rate**n * (n + 1) ** power + factorial(n) * (seed % 2) for n in range(rng.randint(11, 20))]
    for mark in (",", " ", ".", "'", "\u2009", "\u00a0", "\\,"):
        for separator in (", ", ",", " ", "; ", ",\n", "\n", "\t"):
            for frame in ("{}\n", "[{}]"):
                text = frame.format(listed(terms, separator, mark))
                try:
                    assert read(text)[0] == terms, text
                except InputError as error:
                    assert str(error).startswith("line "), text
