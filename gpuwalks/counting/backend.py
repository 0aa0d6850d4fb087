"""What every back end does."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model
from gpuwalks.modular import Residues

MAX_MODULUS = 2**31

Grid = tuple[NDArray[np.int64], Sequence[Residues]]  # end points, and their counts for each modulus


@dataclass(frozen=True)
class Job:
    model: Model
    terms: int
    modulus: int  # 2 to MAX_MODULUS


@dataclass(frozen=True)
class Watch:
    """Who follows a count: `progress` gets the share that is done."""

    progress: Callable[[float], None] = lambda share: None
    checkpoint: Checkpoint | None = None


UNWATCHED = Watch()


class Backend(Protocol):
    name: str

    def residues(self, jobs: Sequence[Job], watch: Watch = UNWATCHED) -> Iterator[tuple[Job, Residues]]:
        """The terms of each job, as they are finished. Jobs may differ in model, in modulus or in both."""

    def grids(self, model: Model, terms: int, moduli: Sequence[int]) -> Iterator[Grid]:
        """For each length, the points where walks may end. Some of them may have the count zero."""


def available_memory() -> int:
    """Bytes that this process can still use, within the limits of its container or batch job."""
    import resource

    import psutil

    limits = [psutil.virtual_memory().available]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        limits.append(max(0, address_space - psutil.Process().memory_info().vms))
    membership = Path("/proc/self/cgroup")
    group = Path("/", membership.read_text().rpartition(":")[2].strip()) if membership.exists() else Path("/")
    for folder in (group, *group.parents):
        limit = Path(f"/sys/fs/cgroup{folder}/memory.max")
        if limit.exists() and (text := limit.read_text().strip()).isdigit():
            limits.append(int(text))
    return min(limits)


def require_memory(needed: float, available: float | None = None, where: str = "memory") -> int:
    """How many counts of `needed` bytes fit at once; an InputError if none does."""
    available = available_memory() if available is None else available
    if needed > available:
        raise InputError(
            f"this count needs about {format_bytes(needed)} of {where} and {format_bytes(available)} is available; "
            "ask for fewer terms"
        )
    return int(available // max(needed, 1))


def format_bytes(size: float) -> str:
    for unit in ("kB", "MB", "GB", "TB", "PB"):
        size /= 1000
        if size < 999.5:
            return f"{size:.3g} {unit}"
    return f"{size:.2g} PB"


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
