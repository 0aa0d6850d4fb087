"""What every back end does."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.resources import available_memory as available_memory
from gpuwalks.counting.resources import core_count as core_count
from gpuwalks.counting.resources import thread_bytes
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

MAX_MODULUS = 2**31  # so that the sum of two residues fits 32 bits
SMALL_BYTES = 2**24  # work that needs less does not look at the free memory

_SLACK_BYTES = 2**24  # beside a count: modules that load late, a progress bar, and the output on its way

Grid = tuple[NDArray[np.int64], Sequence[Residues]]  # end points, and their counts for each modulus


@dataclass(frozen=True)
class Job:
    model: Model
    terms: int
    modulus: int  # 2 to MAX_MODULUS, and coprime to the denominators of the weights

    def picked(self, totals: Residues, tallies: Residues) -> Residues:
        """The terms, from what the kernels give: a total for each tick, and tallies where the plan has them."""
        return tallies if len(tallies) else np.ascontiguousarray(totals[:: self.model.every])


@dataclass(frozen=True)
class Watch:
    """Who follows a count: `progress` gets the share that is done."""

    progress: Callable[[float], None] = lambda share: None
    checkpoint: Checkpoint | None = None
    reserved: float = 0  # bytes that the count must leave free, for what is made of its results


UNWATCHED = Watch()


class Backend(Protocol):
    name: str

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        """The terms of each job, as they are finished. Jobs may differ in model, in modulus or in both."""

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        """For each tick, points where walks may end. Some may have the count zero, or miss a tie or a union."""


def number_bytes(bits: float) -> float:
    """Of an integer of Python's or FLINT's, with its place in a list that grows."""
    return 56 + bits / 7


def end_point_bytes(dimension: int, moduli: int) -> float:
    """Of an end point and its count in a dict that is being built. The count may be a fraction."""
    return 160 + 48 * dimension + (2 if moduli > 1 else 1) * number_bytes(31 * moduli)


def usable_memory() -> float:
    return max(0, available_memory() - _SLACK_BYTES - thread_bytes())


def require_memory(needed: float, available: float | None = None, where: str = "memory") -> None:
    """Raises InputError if so many bytes do not fit."""
    if available is None:
        available = usable_memory() if needed > SMALL_BYTES else SMALL_BYTES
    if needed > available:
        size, room = format_bytes(needed), format_bytes(available)
        raise InputError(
            f"this count needs {'just over' if size == room else 'about'} {size} of {where} and {room} is available; "
            "ask for fewer terms"
        )


def format_bytes(size: float) -> str:
    """To three digits.

    >>> format_bytes(1234), format_bytes(999_600)
    ('1.23 kB', '1 MB')
    """
    for unit in ("kB", "MB", "GB", "TB", "PB"):
        size /= 1000
        if size < 999.5:
            return f"{size:.3g} {unit}"
    return f"{size:.2g} PB"
