"""Runs an analysis within its budget. One that has no answer gives its cause; the others stand."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from gpuwalks.algebra.precision import own_precision
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.errors import InputError
from gpuwalks.result_parts import Analysis

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Attempts:
    budget: float  # seconds, for each

    def run(self, name: Analysis, work: Callable[[Deadline], _Answer]) -> _Answer | NotFound:
        deadline = Deadline(self.budget, name.replace("_", " "))
        try:
            deadline.check()
            with own_precision():
                return work(deadline)
        except NotFound as cause:
            return cause
        except InputError as error:  # a term that the equations leave open
            return NotFound(error)
        except ValueError as error:
            if "is not a prime factor of" not in str(error):  # SymPy gives this fault of its own no type
                raise
            return NotFound("SymPy failed to simplify the root of a large number")
