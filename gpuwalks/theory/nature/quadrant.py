"""The classification of weighted walks with small steps in the quarter plane."""

from gpuwalks.theory.exact.notch import lie_in_no_half_plane
from gpuwalks.theory.nature.decoupling import is_decoupled
from gpuwalks.theory.nature.findings import Finding
from gpuwalks.theory.orbit import finite_group, has_long_rotation, orbit_sum_is_zero
from gpuwalks.theory.projection import Projection

_SMALL = "in the heights x and y over the walls, the steps are small and lie in"
_FINITE = "Bousquet-Mélou and Mishna, arXiv:0810.4387; with weights, Dreyfus, Elvey Price and Raschel, arXiv:2409.12806"
_DECOUPLED = "Bernardi, Bousquet-Mélou and Raschel, arXiv:1708.08215; Hardouin and Singer, arXiv:2010.00963"
_WEIGHTED = "Dreyfus, arXiv:2104.05272; Dreyfus, Elvey Price and Raschel, arXiv:2409.12806"
_NOT_DECOUPLED = "Dreyfus, Hardouin, Roques and Singer, arXiv:1702.04696; Hardouin and Singer, arXiv:2010.00963"
_GENUS_ZERO = "Dreyfus, Hardouin, Roques and Singer, arXiv:1710.02848"
_ANY_START = "Elvey Price, arXiv:2204.06847"


def by_finite_group(walk: Projection) -> Finding | None:
    """With parameters, only a zero orbit sum tells: the equation for transcendental weights holds for all weights.

    >>> by_finite_group(Projection({(-1, 0): 1, (0, -1): 1, (1, 1): 7}, start=(0, 0))).nature
    'algebraic'
    """
    if not _has_genus_one(walk) or not (group := finite_group(walk)):
        return None
    from_corner, is_zero = not any(walk.start), orbit_sum_is_zero(walk, group)
    reason = f"{_SMALL} no half-plane, and their group has order {len(group)}"
    source = _FINITE if from_corner else _ANY_START
    if is_zero:
        return Finding("algebraic", f"{reason} and the orbit sum zero ({source})", from_corner)
    if walk.axes > 2:
        return None
    if is_zero is None:
        return Finding("d-finite", f"{reason} ({source})", from_corner)
    return Finding("d-finite", f"{reason} and an orbit sum that is not zero ({source})", from_corner, "transcendental")


def by_infinite_group(walk: Projection) -> Finding | None:
    """A series that satisfies no differential equation in x is D-transcendental, whatever it does in t."""
    if walk.axes != 2 or walk.walls != 2 or not walk.has_group:
        return None
    from_corner = not any(walk.start)
    if from_corner and _is_singular(walk):
        reason = f"{_SMALL} x + y >= 0, with (1,-1), (-1,1) and one off that line"
        return Finding("d-transcendental", f"{reason} ({_GENUS_ZERO})")
    if not _has_genus_one(walk) or not has_long_rotation(walk):
        return None
    decoupled = is_decoupled(walk)
    if decoupled is None:
        return None
    monomial = "xy" if from_corner else f"x^{walk.start[0] + 1} y^{walk.start[1] + 1}"
    reason = f"{_SMALL} no half-plane, their group is infinite, and {monomial} is"
    if decoupled:
        source = _DECOUPLED if from_corner else _ANY_START
        if from_corner and len(set(walk.steps.values())) > 1:
            source += f"; {_WEIGHTED}"
        return Finding(
            "d-algebraic", f"{reason} f(x) + g(y) on the kernel's curve ({source})", from_corner, "not D-finite"
        )
    source = _NOT_DECOUPLED if from_corner else _ANY_START
    return Finding("d-transcendental", f"{reason} no f(x) + g(y) on the kernel's curve ({source})")


def _has_genus_one(walk: Projection) -> bool:
    return walk.walls == 2 and walk.has_group and lie_in_no_half_plane([step[:2] for step in walk.steps])


def _is_singular(walk: Projection) -> bool:
    heights = {x + y for x, y in walk.steps}
    return min(heights) == 0 < max(heights) and (1, -1) in walk.steps and (-1, 1) in walk.steps
