"""Lines of words and formulas, which the terminal, the page and LaTeX each set in their own way."""

from collections.abc import Callable, Sequence
from typing import NamedTuple


class Math(NamedTuple):
    formula: str  # as stored_formulas.py reads it


class Statement(NamedTuple):
    label: str  # empty if it goes on from the one before
    pieces: Sequence[str | Math]

    def set_with(self, words: Callable[[str], str], mathematics: Callable[[str], str]) -> str:
        return " ".join(
            mathematics(piece.formula) if isinstance(piece, Math) else words(piece) for piece in self.pieces
        )
