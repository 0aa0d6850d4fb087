"""Exact feasibility of a few linear inequalities."""

from collections.abc import Sequence
from fractions import Fraction


def solve_inequalities(rows: Sequence[Sequence[int]], bounds: Sequence[int]) -> list[Fraction] | None:
    """Some x >= 0 with rows . x <= bounds, or None.

    The dual simplex method with Bland's rule, on a tableau kept integral. A floating-point solver could drop a wall
    that matters.
    """
    width, height = len(rows[0]) if rows else 0, len(rows)
    tableau = [[*row, *(int(i == k) for i in range(height)), bound] for k, (row, bound) in enumerate(zip(rows, bounds))]
    basis = list(range(width, width + height))
    scale = 1
    while violated := [k for k in range(height) if tableau[k][-1] < 0]:
        leaving = min(violated, key=basis.__getitem__)
        entering = next((j for j, value in enumerate(tableau[leaving][:-1]) if value < 0), None)
        if entering is None:
            return None
        pivot = [-value for value in tableau[leaving]]
        tableau = [[(a * pivot[entering] - row[entering] * b) // scale for a, b in zip(row, pivot)] for row in tableau]
        tableau[leaving], basis[leaving], scale = pivot, entering, pivot[entering]
    values = dict(zip(basis, (row[-1] for row in tableau)))
    return [Fraction(values.get(j, 0), scale) for j in range(width)]
