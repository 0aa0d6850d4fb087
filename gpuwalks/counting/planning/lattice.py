"""The lattice of the steps' differences: all walks of one length end in one of its cosets."""

from collections.abc import Sequence
from math import gcd

from flint import fmpz_mat

from gpuwalks.models.space import rank


def _differences(steps: Sequence[tuple[int, ...]]) -> list[list[int]]:
    return [[a - b for a, b in zip(step, steps[0])] for step in set(steps)]


def triangular_basis(steps: Sequence[tuple[int, ...]], size: int) -> list[list[int]]:
    """The Hermite basis of the lattice of the steps' differences, with unit vectors to make up for a lower rank.

    It is upper triangular, and its diagonal holds the strides. For Kreweras' steps, 3 divides x + y on the lattice:

    >>> triangular_basis([(-1, 0), (0, -1), (1, 1)], 2)
    [[1, 2], [0, 3]]
    """
    differences = _differences(steps) or [[0] * size]
    basis = [row for row in fmpz_mat(differences).hnf().tolist() if any(row)]
    if len(basis) < size:
        pivots = {next(k for k, value in enumerate(row) if value) for row in basis}
        units = [[int(i == k) for i in range(size)] for k in range(size) if k not in pivots]
        basis = fmpz_mat(basis + units).hnf().tolist()
    return [[int(value) for value in row] for row in basis]


def has_full_rank(steps: Sequence[tuple[int, ...]]) -> bool:
    """False where the axes are tied: their heights then obey a linear relation at each length."""
    return bool(steps) and rank(_differences(steps)) == len(steps[0])


def period(basis: Sequence[Sequence[int]], k: int) -> int:
    """The least multiple of the k-th unit vector that is in the lattice of a triangular basis.

    >>> period([[1, 2], [0, 3]], 0)      # (3, 0) = 3 (1, 2) - 2 (0, 3)
    3
    """
    least = 1
    rest = [int(i == k) for i in range(len(basis))]  # that multiple, less a point of the lattice
    for i in range(k, len(basis)):
        # Scale by just enough that row i can clear entry i.
        factor = basis[i][i] // gcd(rest[i], basis[i][i])
        multiple = rest[i] * factor // basis[i][i]
        rest = [a * factor - multiple * b for a, b in zip(rest, basis[i])]
        least *= factor
    return least
