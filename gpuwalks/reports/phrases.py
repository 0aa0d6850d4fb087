"""Words for the parts of a result, shared by the terminal report, the pages and the tables."""

from collections.abc import Iterable, Iterator
from math import gcd
from typing import NamedTuple

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.formula import Formula, Integer, Name, Negative, Ratio
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.formulas import text as formula_text
from gpuwalks.reports.statements import Piece
from gpuwalks.result import ALGEBRAIC, BY_THEOREM, NO_EQUATION, UNDECIDED, Result, is_verdict_proved
from gpuwalks.result_parts import Theory
from gpuwalks.theory.group import is_group_computed

N = Name("n")
SHOWN_CLASSES = 6  # residue classes or waves of one term, where space is short

_EXISTENCE_CLAUSES = {
    "none exists": "none exists (theorem)",
    "exists": "one exists (theorem), but needs a larger search",
    "unknown": "whether one exists is unknown",
}


def modulo(result: Result) -> str:
    """To follow whatever holds only modulo the result's prime."""
    return f" modulo {result.modulus}" if result.modulus else ""


def polynomial_name(result: Result) -> str:
    """Modulo a prime, the word "algebraic" would suggest a nature."""
    return "polynomial" if result.modulus else "algebraic"


def headline(result: Result) -> str:
    if result.verdict == NO_EQUATION:
        text = f"no equation found in {result.searched_terms:,} terms{modulo(result)}"
        if obstacle := result.missing.get("equations"):
            return f"{text}: {obstacle}"
        return f"{text}; {_EXISTENCE_CLAUSES[existence(result.theory)]}" if result.theory else text
    if result.modulus:
        return f"equations{modulo(result)} (conjectured); no claim about the nature of the series"
    standing = "proved" if result.proof else "conjectured"
    if result.verdict_basis == BY_THEOREM:
        return f"algebraic (theorem); its equations are {standing}"
    if result.verdict == UNDECIDED:
        return f"D-finite ({standing}); algebraic or transcendental is undecided"
    ground = ", from the p-curvature" if result.verdict_basis == "p-curvature" else ""
    if result.proof and not is_verdict_proved(result):
        return f"D-finite (proved); {result.verdict} (conjectured{ground})"
    return f"{'algebraic' if result.verdict == ALGEBRAIC else 'D-finite and transcendental'} ({standing}{ground})"


def existence(theory: Theory) -> str:
    """Whether the series has an equation, by theorem."""
    if theory["series"] is None:
        return "unknown"
    return "none exists" if theory["series"] == "not-d-finite" else "exists"


def series_text(result: Result) -> str:
    return f"F(t) is the sum of a(n) t^n over n >= {result.offset}"


def first_terms(terms: Iterable[str], width: int) -> Iterator[str]:
    """As many as fit in `width` characters, with commas between them."""
    for term in terms:
        if len(term) > width:
            return
        yield term
        width -= len(term) + len(", ")


def initial_terms(result: Result) -> list[tuple[int, str]]:
    return [(n, str(to_flint(term))) for n, term in enumerate(result.initial_terms or (), result.offset)]


def structure_text(result: Result) -> str:
    return f"effective dimension {result.effective_dimension}; {_group_text(result)}"


def _group_text(result: Result) -> str:
    if result.group and result.group.order:
        return f"group of order {result.group.order}, orbit sum {'zero' if result.group.orbit_sum_zero else 'not zero'}"
    if not result.model or not is_group_computed(result.model):
        return "group not computed in these coordinates"  # the theory may still find one, on the walls' heights
    if result.effective_dimension != result.model.dimension:  # the group of the walls that matter may be finite
        return f"no finite group found on all {result.model.dimension} axes"
    return "no finite group found"


def as_typed(*pieces: str | Formula) -> str:
    """With the sign for a power that the equations have."""
    return " ".join(piece if isinstance(piece, str) else formula_text(piece).replace("**", "^") for piece in pieces)


def is_fraction(stored: str | None) -> bool:
    return bool(stored and all(isinstance(part, Integer | Negative | Ratio) for part in read_formula(stored).parts()))


def value(exact: str | None, digits: str) -> list[Piece]:
    """A constant's formula if it has one, and its digits unless it is a fraction."""
    if exact is None:
        return [digits]
    return [read_formula(exact), *([] if is_fraction(exact) else ["=", digits])]


def residue_class(residue: int, period: int) -> list[str]:
    """Nothing if it is the only one."""
    if period == 2:
        return ["for odd n" if residue else "for even n"]
    return [f"for n = {residue} mod {period}"] if period > 1 else []


class Support(NamedTuple):
    """The indices step n + residue."""

    step: int = 1
    residue: int = 0

    @property
    def argument(self) -> Formula:
        return self.step * N + self.residue

    @property
    def term(self) -> str:
        return f"a({self.step if self.step > 1 else ''}n{f' + {self.residue}' if self.residue else ''})"


def support(result: Result) -> Support:
    """The sparsest class outside of which all terms are 0.

    The initial terms lie in it, and the recurrence ties only terms of one class, so this follows from the equations.
    """
    indices = [n for n, term in enumerate(result.initial_terms or (), result.offset) if term]
    if result.modulus or not indices or not result.recurrence or not result.recurrence.order:
        return Support()
    shifts = [result.recurrence.order - i for i, row in enumerate(result.recurrence.coefficients) if any(row)]
    step = gcd(*shifts, *(n - indices[0] for n in indices)) or 1
    return Support(step, indices[0] % step)
