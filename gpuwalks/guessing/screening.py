"""A series modulo one prime: the search for witnesses in it, and what to say if none leads to an equation."""

from gpuwalks.budget import Deadline
from gpuwalks.guessing.outcomes import NoEquation, Obstacle
from gpuwalks.guessing.search import Break, Search
from gpuwalks.guessing.series import Series
from gpuwalks.guessing.support import Support
from gpuwalks.modular import Residues

FEW_TERMS = 120  # below this, a failed search says that more terms may help

_CUBED_TERMS_A_SECOND = 10**10  # what trying every shape costs; it gets half of the time


class Screening:
    def __init__(self, series: Series, residues: Residues, prime: int, deadline: Deadline) -> None:
        self.series, self.residues, self.prime = series, residues, prime
        self.support = Support.of(residues, series.offset)
        self.inner = self.support.take(residues)  # the terms on the support
        searched = int(min(series.searched, (deadline.seconds / 2 * _CUBED_TERMS_A_SECOND) ** (1 / 3)))
        self.search = Search(self.inner, prime, searched, series.reach, deadline)

    def no_equation(self, note: str | None, obstacle: Obstacle | None) -> NoEquation:
        searched = min(len(self.residues), self.support.span(self.search.reach))
        excluded = self.support.excluded(self.search.excluded())
        return NoEquation(excluded, self.support.first, searched, note, obstacle)

    def explain(self, broken: Break | None, reason: str | None) -> str | None:
        """The most telling of: the exact term or the residue at which an equation broke, a reason, too few terms."""
        if broken is None and (inner := self.search.broken) is not None:
            broken = Break(self.support.first + self.support.stride * inner.place, inner.isolated)
        if broken is not None:
            note = f"An equation fits the terms before a({broken.place}), but not that one."
            if broken.isolated and not self.series.is_counted:
                return f"{note} The terms after it fit again, so check it for a typing error."
            return note
        if reason or len(self.inner) >= FEW_TERMS:
            return reason
        count = len(self.residues)
        return f"There are too few terms ({count}) to find any but the smallest equations; more may show one."
