"""Runs work on a stranger's file in a process of its own. A single call into FLINT can outlast any budget, or abort."""

import os
import resource
from collections.abc import Callable
from contextlib import closing, suppress
from math import ceil
from typing import TypeVar

from gpuwalks.processes import Died, Worker

_MOST_SECONDS = 10**9  # the system takes no infinite limit as a number
_GRACE_SECONDS = 2  # for the work to notice its budget by itself

_Answer = TypeVar("_Answer")


class Stopped(Exception):
    """The work ran out of time or memory."""


def confined(work: Callable[[], _Answer], seconds: float, more_bytes: int) -> _Answer:
    """Its answer must pickle. It may take so many CPU seconds, and so much more memory than this process has."""
    import psutil

    def limited() -> _Answer:
        for stream in (1, 2):  # GMP and FLINT print as they abort
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        limits = {
            resource.RLIMIT_CPU: ceil(min(seconds, _MOST_SECONDS)) + _GRACE_SECONDS,
            resource.RLIMIT_AS: psutil.Process().memory_info().vms + more_bytes,
            resource.RLIMIT_CORE: 0,
        }
        for kind, limit in limits.items():
            with suppress(ValueError, OSError):  # a lower limit is set already, or the system has none
                resource.setrlimit(kind, (limit, limit))
        return work()

    with closing(Worker(forks=True)) as worker:
        try:
            return worker.submit(limited).result()
        except (Died, MemoryError):
            raise Stopped from None
