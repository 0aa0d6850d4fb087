"""Known sequences, and ways to write and read them, for the tests of the readers."""

from fractions import Fraction
from math import comb

from gpuwalks.algebra.numbers import to_python
from gpuwalks.parsing.sequences.sequences import read_sequence

CATALAN = [comb(2 * n, n) // (n + 1) for n in range(1, 13)]
FIBONACCI = [1, 1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144]
SOME = [1, 2, 5, 14]
PARTS = [1, Fraction(1, 2), Fraction(-1, 6), Fraction(1, 24)]


def read(text):
    found = read_sequence(text)
    return [to_python(value) for value in found.values], found.offset, found.note


def listed(terms, separator=", ", mark=""):
    return separator.join(f"{term:,}".replace(",", mark) for term in terms)
