"""Whether any equation shows in some terms modulo one prime."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from gpuwalks import progress
from gpuwalks.budget import Deadline, OutOfTime
from gpuwalks.guessing.ansatz import Ansatz, Kind
from gpuwalks.guessing.extend import extend
from gpuwalks.modular import Residues
from gpuwalks.result_parts import ExcludedJson

_Pair = tuple[int, int]  # an order and a degree, as users get them

_FIRST_STAGE = 24  # terms, at least
_STAGE_RATIO = 5  # so the earlier stages together cost a hundredth of the last, and most equations show in one
_LOW_ORDER = 8  # these orders cost the square of the terms, where all orders cost the cube
_MOST_OUTLIVED = 3  # fits of a stage that fail only beyond it, before the next stage takes over
_TERMS_AFTER_A_SLIP = 3  # that must fit again before a term is called a typing error
_ALGEBRAIC_ORDERS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)  # an equation shows at each higher order too
_DENSE_ORDERS = 6  # up to here, no order is passed over
_ORDER_SPACING = 4
_LEAST_SPARE, _MOST_SPARE, _SPARE_SHARE = 2, 10, 12  # a short list must spare a twelfth of its terms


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


@dataclass(frozen=True, order=True)
class Break:
    """The first term that an equation misses, and whether the equation then holds again, as after a typing error."""

    place: int
    isolated: bool

    @classmethod
    def of(cls, first: int, last: int, end: int) -> "Break":
        """From the first and the last place that is wrong, among those before `end`."""
        return cls(first, last <= first + 1 and last + _TERMS_AFTER_A_SLIP < end)


@dataclass(frozen=True)
class Excluded:
    """For each shape, no equation of at most that order and at most that degree exists, modulo p or over Q."""

    differential: tuple[_Pair, ...] = ()
    recurrence: tuple[_Pair, ...] = ()
    algebraic: tuple[_Pair, ...] = ()

    def to_dict(self) -> ExcludedJson:
        return {
            "differential": [list(shape) for shape in self.differential],
            "recurrence": [list(shape) for shape in self.recurrence],
            "algebraic": [list(shape) for shape in self.algebraic],
        }

    @classmethod
    def from_dict(cls, data: ExcludedJson) -> "Excluded":
        def shapes(pairs: list[list[int]]) -> tuple[_Pair, ...]:
            return tuple((order, degree) for order, degree in pairs)

        return cls(
            shapes(data.get("differential", [])), shapes(data.get("recurrence", [])), shapes(data.get("algebraic", []))
        )

    @classmethod
    def of(cls, failed: dict[Kind, list[_Pair]]) -> "Excluded":
        # A recurrence of order r and degree d is an inhomogeneous equation in tD of order d and degree r.
        turned = [(degree, order - 1) for order, degree in failed[Kind.INHOMOGENEOUS]]
        lists = (failed[Kind.DIFFERENTIAL], failed[Kind.RECURRENCE] + turned, failed[Kind.ALGEBRAIC])
        return cls(*map(_corners, lists))


def _corners(shapes: list[_Pair]) -> tuple[_Pair, ...]:
    """The shapes that no other contains.

    >>> _corners([(1, 9), (2, 5), (3, 5), (4, 1)])
    ((1, 9), (3, 5), (4, 1))
    """
    corners: list[_Pair] = []
    for order, degree in sorted(shapes, reverse=True):
        if order > 0 and degree > (corners[-1][1] if corners else -1):
            corners.append((order, degree))
    return tuple(reversed(corners))


def spare_needed(count: int) -> int:
    """How many non-zero terms an equation must predict."""
    return max(_LEAST_SPARE, min(count // _SPARE_SHARE, _MOST_SPARE))


def orders(kind: Kind, count: int) -> list[int]:
    """Up to the square root: past it, a shape of one kind is a shape of low order of another."""
    highest = isqrt(count)
    if kind is Kind.ALGEBRAIC:
        return [order for order in _ALGEBRAIC_ORDERS if order <= highest + 2]
    if kind is Kind.INHOMOGENEOUS:
        return list(range(2, min(highest, max(_DENSE_ORDERS, highest // 3)) + 1))
    # High orders cost most, and neighbouring ones differ little. The form in tD, which finds most, gets them all.
    every = range(1, highest + 1)
    if kind is Kind.THETA or highest <= 2 * _DENSE_ORDERS:
        return list(every)
    return [order for order in every if order <= _DENSE_ORDERS or (highest - order) % _ORDER_SPACING == 0]


def scan(
    residues: Residues, prime: int, deadline: Deadline, highest: int | None = None
) -> tuple[list[Witness], Excluded]:
    """The overdetermined fits, the smallest first, and what is ruled out. No equation over Q can escape it."""
    count = len(residues)
    fits = []
    failed: dict[Kind, list[_Pair]] = {kind: [] for kind in Kind}
    for done, kind in enumerate(Kind):
        ansatz, tried = Ansatz(kind, residues, prime), orders(kind, count)
        for order in tried:
            if highest is not None and order > highest:
                break
            deadline.check()
            progress.report(f"searching {count:,} terms", (done + (order / tried[-1]) ** 2) / len(Kind))
            degree = ansatz.least_degree(order)
            failed[kind].append((order, degree - 1))
            if (needed := kind.terms_needed(order, degree)) + spare_needed(count) <= count:
                fits.append(Witness(kind, order, degree, max(1, needed)))
    return sorted(fits, key=lambda fit: fit.terms), Excluded.of(failed)


class Search:
    """Tries every shape on the first `searched` terms, and low orders on the first `reach`. Few terms come first."""

    def __init__(self, residues: Residues, prime: int, searched: int, reach: int, deadline: Deadline) -> None:
        self.residues, self.prime, self.deadline = residues, prime, deadline
        self.searched, self.reach = min(len(residues), searched), min(len(residues), max(searched, reach))
        self.broken: Break | None = None  # the furthest place where an equation failed after a long run
        self._scanned, self._excluded = 0, Excluded()  # the most terms that every shape was tried on

    def excluded(self) -> Excluded:
        """By all searched terms; or, once the time has run out, by the last stage that was finished."""
        if self._scanned < self.searched:
            with suppress(OutOfTime):
                return scan(self.residues[: self.searched], self.prime, self.deadline)[1]
        return self._excluded

    def _stages(self) -> list[int]:
        stages = [self.searched]
        while stages[0] >= _STAGE_RATIO * _FIRST_STAGE:
            stages.insert(0, stages[0] // _STAGE_RATIO)
        while stages[-1] < self.reach:
            stages.append(min(2 * stages[-1], self.reach))
        return stages

    def witnesses(self) -> Iterator[Witness]:
        """Each predicts all the terms, also those beyond its stage. A fit that does not is dropped, and no other."""
        for count in self._stages():
            highest = None if count <= self.searched else _LOW_ORDER
            fits, excluded = scan(self.residues[:count], self.prime, self.deadline, highest)
            if highest is None:
                self._scanned, self._excluded = count, excluded
            outlived = 0
            for fit in fits:
                witness, wrong_at = self._confirm(fit, count)
                if witness:
                    yield witness
                if wrong_at >= count:
                    outlived += 1
                if outlived >= _MOST_OUTLIVED and count < self.reach:
                    break

    def _confirm(self, fit: Witness, count: int) -> tuple[Witness | None, int]:
        """An overdetermined system is not enough: zeros and constant stretches give equations that predict nothing.

        Without a witness, gives the last place that was the first to be predicted wrongly.
        """
        residues, witness, wrong_at = self.residues, fit, 0
        most = min(count, max(fit.terms + fit.terms // 4 + 2, len(residues) // 2))  # an irregular start is at most half
        while np.count_nonzero(residues[witness.terms :]) >= spare_needed(len(residues)):
            self.deadline.check()
            predicted = witness.extend(residues, len(residues), self.prime)
            wrong = np.flatnonzero(predicted != residues[: len(predicted)])
            if len(predicted) == len(residues) and not len(wrong):
                return witness, 0
            wrong_at = int(wrong[0]) if len(wrong) else len(predicted)
            if len(wrong):
                self._note_break(witness, wrong, len(predicted))
            if witness.terms >= most or wrong_at >= most:
                break
            longer = witness.terms + 1 + (witness.terms - fit.terms) // 2
            witness = replace(fit, terms=min(most, max(longer, wrong_at + 1)))
        return None, wrong_at

    def _note_break(self, witness: Witness, wrong: NDArray[np.intp], predicted: int) -> None:
        """Worth telling only if the equation had predicted more distinct values than it was found from."""
        place = int(wrong[0])
        if len(set(self.residues[witness.terms : place].tolist())) > witness.terms + spare_needed(len(self.residues)):
            found = Break.of(place, int(wrong[-1]), predicted)
            self.broken = max(self.broken or found, found)
