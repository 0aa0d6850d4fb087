"""Fractional weights and `every`: a substitution in t leads back to whole weights, and to all lengths.

Let d be the denominator of the weights, and K be `every`. If each walk to the end has a multiple of K steps, the walks
with the weights times d have the series W(t) = F((dt)^K). So an equation holds for F just if its image holds for W.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

from gpuwalks.proofs.checker.conclusions import Rows, cancelled_row, product
from gpuwalks.proofs.checker.refusal import require, tick
from gpuwalks.proofs.checker.walks import Walks

_MOST_DEGREE = 50_000
_T = fmpz_poly([0, 1])


@dataclass(frozen=True)
class Rescaling:
    denominator: int = 1
    every: int = 1

    def require_fits(self, walks: Walks) -> None:
        """A walk's steps and its start add up to 0 on each end. The last pivot divides the length of any such sum."""
        if self.every == 1:
            return
        rows = [[*(end.moves[k] for end in walks.ends), 1] for k in range(len(walks.weights))]
        echelon = fmpz_mat([*rows, [*(end.start for end in walks.ends), 0]]).hnf().tolist()
        holds = all(row[-1] % self.every == 0 for row in echelon if not any(row[:-1]))
        require(
            holds, f"walks of other lengths than multiples of {self.every} may reach the end, which no method covers"
        )

    def polynomial(self, rows: Rows) -> Rows:
        if self == Rescaling():
            return rows
        degree = self.every * (len(rows) + max(row.degree() for row in rows))
        require(degree <= _MOST_DEGREE, f"in the number of steps, an equation passes the degree {_MOST_DEGREE:,}")
        return [row(fmpz(self.denominator) ** self.every * _T).inflate(self.every) for row in rows]

    def operator(self, rows: Rows) -> Rows:
        """With s = (dt)^K, the operator K^i s^i (d/ds)^i is the product of t d/dt - K m over all m < i."""
        if self == Rescaling():
            return rows
        order, power = len(rows) - 1, [_T**0]
        total: Rows = []
        for i, row in enumerate(
            self.polynomial([row * (self.every * _T) ** (order - i) for i, row in enumerate(rows)])
        ):
            tick()
            total = [a + row * b for a, b in zip_longest(total, power, fillvalue=0 * _T)]
            power = list(product([-self.every * i * _T**0, _T], power))
        return cancelled_row(total)

    def terms(self, whole: Sequence[fmpq]) -> list[fmpq]:
        """Of F, from those of W."""
        return [fmpq(whole[n]) / fmpz(self.denominator) ** n for n in range(0, len(whole), self.every)]
