"""What a report is made of. The terminal, the page and LaTeX each set it in their own way."""

from dataclasses import dataclass
from typing import NamedTuple

from gpuwalks.algebra.equation import Equation
from gpuwalks.formula import Formula

Piece = str | Formula | Equation  # a str is plain words, which may hold short mathematics such as n >= 0
Row = tuple[Piece, ...]  # a label, empty if it goes on from the row before, and pieces with gaps between


@dataclass(frozen=True, repr=False)
class Operator(Equation):
    """A factor. It is written in D, and with no F, which need not solve it."""

    name: str

    def unknown(self, i: int, latex: bool = False) -> str:
        return f"D^{i}" if i > 1 else "D" * i


class Section(NamedTuple):
    title: str
    rows: list[Row]


class Document(NamedTuple):
    headline: str
    facts: list[Row]  # what was asked
    notes: tuple[str, ...]  # on the verdict
    sections: list[Section]  # the results
    evidence: list[Section]  # the proof in words, and the sieves
