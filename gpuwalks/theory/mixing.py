"""How long a walk looks as if it kept to a sublattice, because the steps that leave that are rare or do little.

Until then its counts follow another kappa, and no fit to them could tell.
"""

from collections.abc import Sequence
from math import prod

from flint import fmpz_mat

from gpuwalks.models.space import Point
from gpuwalks.theory.growth import TiltedWalk
from gpuwalks.theory.level import Roles

_RELAXATIONS = 4
_SPREAD = 16  # a step that moves on by one of m cosets mixes them in m^2/16 tries, as 1 - cos(2 pi/m) >= 8/m^2


def mixing_terms(walk: TiltedWalk, roles: Roles) -> float:
    """A length well past that time, for the directions in which the walk ends within a bounded range.

    >>> from gpuwalks import model
    >>> from gpuwalks.budget import Deadline
    >>> from gpuwalks.theory.growth import roles_of, tilted_walk
    >>> walk = tilted_walk(model("500*(1) 500*(-1) (0)", end="origin"), Deadline())
    >>> round(mixing_terms(walk, roles_of(walk)))      # only one step in 1,001 changes the parity of n + x
    4004
    """
    forms = [*roles.confined, *walk.forms.bounded]
    moves = [(*(form.moves[k] for form in forms), 1) for k in walk.section.used_steps]
    chances = walk.point.chain.chances.mean(axis=0).tolist()
    steps = sorted(zip(chances, moves), reverse=True)
    slowest = 0.0
    for k, (chance, move) in enumerate(steps):
        likelier, others = [other for _, other in steps[:k]], [other for _, other in steps[:k] + steps[k + 1 :]]
        for rest in (likelier, others):
            (rank, volume), (wider_rank, wider_volume) = _lattice(rest), _lattice([*rest, move])
            if (rank, volume) != (wider_rank, wider_volume):
                cosets = volume // wider_volume if rank == wider_rank else 1
                slowest = max(slowest, max(1, cosets**2 / _SPREAD) / chance if chance else float("inf"))
    return _RELAXATIONS * slowest


def _lattice(vectors: Sequence[Point]) -> tuple[int, int]:
    """Its rank, and a number that grows like the index in any lattice of the same span."""
    rows = [row for row in fmpz_mat([list(vector) for vector in vectors]).hnf().tolist() if any(row)] if vectors else []
    return len(rows), int(prod(next(value for value in row if value) for row in rows))
