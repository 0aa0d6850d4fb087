"""rho as an algebraic number, where it is the least Perron root of a small transfer matrix."""

from collections.abc import Sequence
from math import gcd

from flint import arb, fmpz_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

from gpuwalks.theory.exact.elimination import in_last_variable, irreducible_factors
from gpuwalks.theory.forms import Check, Form
from gpuwalks.theory.growth import TiltedWalk

# Factoring and finding roots take about a second at these sizes.
_MOST_STATES = 200
_MOST_TILTED_DEGREE = 24  # the states times the range of the moves along the tilt


def perron_root(walk: TiltedWalk, tilts: Sequence[Form], check: Check) -> tuple[fmpz_poly, arb] | None:
    """Its minimal polynomial and a ball at the caller's precision, for a minimum over at most one tilt.

    The root is an eigenvalue, or with a tilt a value at which an eigenvalue has no slope. Of those, exactly one must
    lie in the enclosure of rho.
    """
    if len(walk.section.states) > _MOST_STATES or len(tilts) > 1:
        return None
    polynomials = _critical_values(walk, tilts[0]) if tilts else [_matrix(walk, walk.forms.weights).charpoly()]
    found, enclosure = [], walk.rho
    for factor in {str(f): f for polynomial in polynomials for f, _ in polynomial.factor()[1]}.values():
        check()
        mean = -factor[factor.degree() - 1] // (factor.degree() * factor.leading_coefficient())
        centred = factor(fmpz_poly([mean, 1]))  # roots that cluster far from 0 are slow to isolate
        roots = [root + mean for root, _ in centred.complex_roots() if root.imag.contains(0)]
        found += [(factor, root.real) for root in roots if root.real.overlaps(enclosure)]
    return found[0] if len(found) == 1 else None


def _matrix(walk: TiltedWalk, weights: Sequence[int]) -> fmpz_mat:
    matrix = fmpz_mat(len(walk.section.states), len(walk.section.states))
    for state, targets in enumerate(walk.section.targets):
        for target, weight in zip(targets, weights):
            if target >= 0:
                matrix[state, target] += weight
    return matrix


def _critical_values(walk: TiltedWalk, tilt: Form) -> list[fmpz_poly]:
    size, used = len(walk.section.states), walk.section.used_steps
    unit = gcd(*(tilt.moves[k] for k in used))
    moves = [move // unit if k in used else 0 for k, move in enumerate(tilt.moves)]
    if size * (max(moves) - min(moves)) > _MOST_TILTED_DEGREE:
        return []
    found = []
    for factor in irreducible_factors(_characteristic(walk, moves)):
        if factor.degrees()[0] > 1:  # else no eigenvalue of this factor has a minimum
            found.append(in_last_variable(factor.discriminant(0)))
    return found


def _characteristic(walk: TiltedWalk, moves: Sequence[int]) -> fmpz_mpoly:
    """det(rho - M(x)) times a power of x. Its coefficients are the digits of its value at a large x (Kronecker)."""
    shift, weights = -min(moves), walk.forms.weights
    base = 4 * (sum(weights) + 1) ** len(walk.section.states)
    packed = _matrix(walk, [weight * base ** (move + shift) for weight, move in zip(weights, moves)]).charpoly()
    terms = {}
    for power, rest in enumerate(map(int, packed.coeffs())):
        place = shift * power
        while rest:
            rest, digit = divmod(rest + base // 2, base)
            terms[place, power] = digit - base // 2
            place += 1
    return fmpz_mpoly_ctx.get(("x", 2)).from_dict(terms)
