"""Exact linear programs with a few inequalities. A floating-point solver could drop a wall that matters."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from typing import NamedTuple

Tableau = list[list[int]]


class Maximum(NamedTuple):
    value: Fraction | None  # None if there is no bound
    ray: list[int]  # then, a direction in which x can go on for ever, and gains


def solve_inequalities(
    rows: Sequence[Sequence[int]], bounds: Sequence[int], costs: Sequence[int] = ()
) -> list[Fraction] | None:
    """Some x >= 0 with rows . x <= bounds, or None. With `costs`, which may not be negative, the cheapest.

    This is Lemke's dual simplex method. It starts from x = 0, the cheapest point of all, and each pivot mends a
    violated inequality at the least cost. Ties go to the lowest index (Bland's rule), so it cannot cycle.

    >>> solve_inequalities([[-2, -1], [1, 0]], [-5, 2], costs=[1, 1])      # 2x + y >= 5 and x <= 2
    [Fraction(2, 1), Fraction(1, 1)]
    >>> solve_inequalities([[-1], [1]], [-3, 2]) is None                   # x >= 3 and x <= 2
    True
    """
    if any(bound < 0 <= min(row, default=0) for row, bound in zip(rows, bounds)):  # as a rule, one row tells
        return None
    program = _feasible(rows, bounds, costs, is_minimised=bool(costs))
    return None if program is None else program.point()


def maximise(rows: Sequence[Sequence[int]], bounds: Sequence[int], gains: Sequence[int]) -> Maximum | None:
    """Of gains . x, for x >= 0 with rows . x <= bounds. None if there is no such x.

    From a feasible point this is Dantzig's simplex method, again with Bland's rule.

    >>> maximise([[2, 1]], [5], [3, 1]).value                  # 3x + y, where 2x + y <= 5
    Fraction(15, 2)
    >>> maximise([[2, -1]], [5], [1, 0]).ray                   # x, where 2x - y <= 5
    [1, 2]
    """
    program = _feasible(rows, bounds, [-gain for gain in gains], is_minimised=False)
    if program is None:
        return None
    while entering := [j for j, cost in enumerate(program.tableau[-1][:-1]) if cost < 0][:1]:
        column = [row[entering[0]] for row in program.tableau[:-1]]
        limits = [(Fraction(program.tableau[k][-1], a), program.basis[k], k) for k, a in enumerate(column) if a > 0]
        if not limits:
            changes = {entering[0]: program.scale, **{unknown: -a for unknown, a in zip(program.basis, column)}}
            ray = [changes.get(j, 0) for j in range(program.width)]
            return Maximum(None, [value // gcd(*ray) for value in ray])
        program.pivot(min(limits)[2], entering[0])
    return Maximum(sum((gain * x for gain, x in zip(gains, program.point())), Fraction(0)), [])


@dataclass
class _Program:
    tableau: Tableau
    basis: list[int]  # for each row, the unknown whose value it holds
    width: int  # the unknowns without the slacks
    scale: int = 1  # the common denominator of all entries

    def point(self) -> list[Fraction]:
        values = {unknown: row[-1] for unknown, row in zip(self.basis, self.tableau)}
        return [Fraction(values.get(j, 0), self.scale) for j in range(self.width)]

    def pivot(self, leaving: int, entering: int) -> None:
        """Clears the column `entering` by the row `leaving`.

        As in Bareiss' elimination, each entry is a minor of the first tableau up to sign, so the division is exact.
        """
        pivot_row, scale = self.tableau[leaving], self.scale
        if pivot_row[entering] < 0:  # to keep the denominator positive
            pivot_row = [-value for value in pivot_row]
        pivot = pivot_row[entering]
        self.tableau = [
            [(a * pivot - row[entering] * b) // scale for a, b in zip(row, pivot_row)] for row in self.tableau
        ]
        self.tableau[leaving], self.basis[leaving], self.scale = pivot_row, entering, pivot


def _feasible(
    rows: Sequence[Sequence[int]], bounds: Sequence[int], costs: Sequence[int], is_minimised: bool
) -> _Program | None:
    height = len(rows)
    width = len(rows[0]) if rows else len(costs)
    program = _Program(_first_tableau(rows, bounds, costs, width), list(range(width, width + height)), width)
    while violated := [k for k in range(height) if program.tableau[k][-1] < 0]:
        leaving = min(violated, key=program.basis.__getitem__)
        row = program.tableau[leaving]
        candidates = [j for j, value in enumerate(row[:-1]) if value < 0]
        if not candidates:  # the row says that a sum of non-negative terms is negative
            return None
        entering = candidates[0]
        if is_minimised:
            _, entering = min((Fraction(program.tableau[-1][j], -row[j]), j) for j in candidates)
        program.pivot(leaving, entering)
    return program


def _first_tableau(rows: Sequence[Sequence[int]], bounds: Sequence[int], costs: Sequence[int], width: int) -> Tableau:
    """Each inequality as an equation with a slack unknown of its own, and a last row for the costs.

    In blocks, that is [rows, identity, bounds] above [costs, 0, 0].
    """
    height = len(rows)
    tableau = []
    for k, (row, bound) in enumerate(zip(rows, bounds)):
        slacks = [0] * height
        slacks[k] = 1
        tableau.append([*row, *slacks, bound])
    padding = [0] * (width + height + 1 - len(costs))
    return [*tableau, [*costs, *padding]]
