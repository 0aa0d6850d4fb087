"""Whether any equation shows in some terms modulo one prime."""

from dataclasses import dataclass
from math import isqrt

import numpy as np

from gpuwalks.guessing.ansatz import Ansatz, Kind
from gpuwalks.guessing.extend import extend
from gpuwalks.modular import Residues

Shape = tuple[int, int]  # order, degree

_FIRST_STAGE = 40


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
    return max(3, min(count // 12, 10))


def orders(kind: Kind, count: int) -> list[int]:
    """Up to the square root: past it, a shape of one kind is a shape of low order of another."""
    highest = isqrt(count)
    if kind is Kind.ALGEBRAIC:
        return [order for order in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96) if order <= highest + 2]
    if kind is Kind.INHOMOGENEOUS:
        return list(range(2, min(highest, 3 + highest // 3) + 1))
    return list(range(1, highest + 1))


def search(residues: Residues, prime: int, limit: int | None = None) -> Witness | Excluded:
    """The witness that needs the fewest terms, from the first `limit` terms at most. Few terms are tried first."""
    stages = [min(len(residues), limit or len(residues))]
    while stages[-1] >= 2 * _FIRST_STAGE:
        stages.append(stages[-1] // (3 if len(stages) == 1 else 2))
    for count in reversed(stages):
        fits: list[tuple[int, int, Kind, int, int]] = []
        failed: dict[Kind, list[Shape]] = {kind: [] for kind in Kind}
        for kind in Kind:
            ansatz = Ansatz(kind, residues[:count], prime)
            for order in orders(kind, count):
                degree = ansatz.least_degree(order)
                failed[kind].append((order, degree - 1))
                if (needed := kind.terms_needed(order, degree)) + spare_needed(count) <= count:
                    fits.append((needed, len(fits), kind, order, degree))
        for _, _, kind, order, degree in sorted(fits):
            if witness := _confirm(kind, order, degree, residues, count, prime):
                return witness
    return Excluded.of(failed)


def _confirm(kind: Kind, order: int, degree: int, residues: Residues, count: int, prime: int) -> Witness | None:
    """An overdetermined system is not enough: zeros and constant stretches give equations that predict nothing."""
    terms = max(1, kind.terms_needed(order, degree))
    most = min(count, max(terms + terms // 4 + 2, len(residues) // 2))  # an irregular start is at most half
    while np.count_nonzero(residues[terms:]) >= spare_needed(len(residues)):
        witness = Witness(kind, order, degree, terms)
        if np.array_equal(witness.extend(residues, len(residues), prime), residues):
            return witness
        if terms >= most:
            break
        terms = min(most, terms + 1 + (terms - kind.terms_needed(order, degree)) // 2)
    return None
