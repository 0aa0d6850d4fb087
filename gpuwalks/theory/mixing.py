"""How long a walk looks as if it kept to a sublattice, because the steps that leave that are rare or do little.

Until then its counts follow another kappa, and no fit to them could tell.
"""

from math import prod

from gpuwalks.theory.growth import RELAXATIONS, TiltedWalk, lattice_steps
from gpuwalks.theory.level import Roles

_SPREAD = 16  # a step that moves on by one of m cosets mixes them in m^2/16 tries, as 1 - cos(2 pi/m) >= 8/m^2


def mixing_length(walk: TiltedWalk, roles: Roles) -> float:
    """A length well past that time, for the directions in which the walk ends within a bounded range.

    >>> from gpuwalks import model
    >>> from gpuwalks.budget import Deadline
    >>> from gpuwalks.theory.laws import law_of
    >>> law = law_of(model("500*(1) 500*(-1) (0)", end="origin"), Deadline())
    >>> round(mixing_length(law.walk, law.roles))      # only one step in 1,001 changes the parity of n + x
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
            narrow, wide = lattice_steps(rest), lattice_steps([*rest, move])
            if narrow != wide:
                cosets = prod(narrow) // prod(wide) if len(narrow) == len(wide) else 1
                slowest = max(slowest, max(1, cosets**2 / _SPREAD) / chance if chance else float("inf"))
    return RELAXATIONS * slowest
