"""Whether any equation shows in some terms modulo one prime."""

from dataclasses import dataclass, replace
from math import isqrt

import numpy as np

from gpuwalks.guessing.ansatz import Ansatz, Kind
from gpuwalks.guessing.extend import extend
from gpuwalks.modular import Residues

Shape = tuple[int, int]  # order, degree

_FIRST_STAGE, _STAGE_RATIO = 24, 5


@dataclass(frozen=True)
class Witness:
    """An equation, seldom the minimal one, that is found from `terms` terms and predicts all the others."""

    kind: Kind
    order: int
    degree: int
    terms: int

    def extend(self, residues: Residues, length: int, prime: int) -> Residues:
        known = residues[: self.terms]
        return extend(self.kind, Ansatz(self.kind, known, prime).solve(self.order), known, length, prime)


@dataclass(frozen=True)
class Excluded:
    """For each shape, no equation of at most that order and at most that degree exists, modulo p or over Q."""

    differential: tuple[Shape, ...] = ()
    recurrence: tuple[Shape, ...] = ()
    algebraic: tuple[Shape, ...] = ()

    @classmethod
    def of(cls, failed: dict[Kind, list[Shape]]) -> "Excluded":
        # A recurrence of order r and degree d is an inhomogeneous equation in tD of order d and degree r.
        turned = [(degree, order - 1) for order, degree in failed[Kind.INHOMOGENEOUS]]
        lists = (failed[Kind.DIFFERENTIAL], failed[Kind.RECURRENCE] + turned, failed[Kind.ALGEBRAIC])
        return cls(*map(_corners, lists))


def _corners(shapes: list[Shape]) -> tuple[Shape, ...]:
    corners: list[Shape] = []
    for order, degree in sorted(shapes, reverse=True):
        if order > 0 and degree > (corners[-1][1] if corners else -1):
            corners.append((order, degree))
    return tuple(reversed(corners))


def spare_needed(count: int) -> int:
    """How many non-zero terms an equation must predict."""
    return max(2, min(count // 12, 10))


def orders(kind: Kind, count: int) -> list[int]:
    """Up to the square root: past it, a shape of one kind is a shape of low order of another."""
    highest = isqrt(count)
    if kind is Kind.ALGEBRAIC:
        return [order for order in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96) if order <= highest + 2]
    if kind is Kind.INHOMOGENEOUS:
        return list(range(2, min(highest, max(6, highest // 3)) + 1))
    # High orders cost most, and neighbouring ones differ little. The form in tD, which finds most, gets them all.
    every = kind is Kind.THETA or highest <= 12
    return [r for r in range(1, highest + 1) if every or r <= 6 or (highest - r) % 4 == 0]


def scan(residues: Residues, prime: int) -> tuple[list[Witness], Excluded]:
    """The overdetermined fits, the smallest first, and what is ruled out. No equation over Q can escape it."""
    count = len(residues)
    fits = []
    failed: dict[Kind, list[Shape]] = {kind: [] for kind in Kind}
    for kind in Kind:
        ansatz = Ansatz(kind, residues, prime)
        for order in orders(kind, count):
            degree = ansatz.least_degree(order)
            failed[kind].append((order, degree - 1))
            if (needed := kind.terms_needed(order, degree)) + spare_needed(count) <= count:
                fits.append(Witness(kind, order, degree, max(1, needed)))
    return sorted(fits, key=lambda fit: fit.terms), Excluded.of(failed)


def search(residues: Residues, prime: int, limit: int | None = None) -> tuple[Witness | Excluded, int | None]:
    """The witness that needs the fewest terms, from the first `limit` terms at most. Few terms are tried first.

    Without a witness, the second value is the place where an equation broke after a long run, as at a typing error.
    """
    stages = [min(len(residues), limit or len(residues))]
    while stages[-1] >= _STAGE_RATIO * _FIRST_STAGE:
        stages.append(stages[-1] // _STAGE_RATIO)
    broken = None
    for count in reversed(stages):
        fits, excluded = scan(residues[:count], prime)
        for fit in fits:
            witness, reach = _confirm(fit, residues, count, prime)
            if witness:
                return witness, None
            if len(set(residues[fit.terms : reach].tolist())) > fit.terms + spare_needed(len(residues)):
                broken = max(broken or 0, reach)
    return excluded, broken


def _confirm(fit: Witness, residues: Residues, count: int, prime: int) -> tuple[Witness | None, int]:
    """An overdetermined system is not enough: zeros and constant stretches give equations that predict nothing.

    Also returns the first place that was predicted wrongly.
    """
    witness, reach = fit, 0
    most = min(count, max(fit.terms + fit.terms // 4 + 2, len(residues) // 2))  # an irregular start is at most half
    while np.count_nonzero(residues[witness.terms :]) >= spare_needed(len(residues)):
        predicted = witness.extend(residues, len(residues), prime)
        wrong = np.flatnonzero(predicted != residues[: len(predicted)])
        if len(predicted) == len(residues) and not len(wrong):
            return witness, 0
        reach = reach or int(wrong[0] if len(wrong) else 0)
        if witness.terms >= most:
            break
        witness = replace(fit, terms=min(most, witness.terms + 1 + (witness.terms - fit.terms) // 2))
    return None, reach
