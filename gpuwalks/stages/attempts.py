"""Runs an analysis within its budget. One that has no answer leaves its reason; the others stand."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from gpuwalks.algebra.precision import own_precision
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.errors import InputError
from gpuwalks.result_parts import Analysis, Missing

_Answer = TypeVar("_Answer")


@dataclass
class Attempts:
    budget: float  # seconds, for each
    missing: Missing = field(default_factory=dict)

    def run(self, name: Analysis, work: Callable[[Deadline], _Answer]) -> _Answer | None:
        deadline = Deadline(self.budget, name.replace("_", " "))
        try:
            deadline.check()
            with own_precision():
                return work(deadline)
        except (NotFound, InputError) as reason:  # an InputError is a term that the equations leave open
            self.missing[name] = str(reason)
        except ValueError as error:
            if "is not a prime factor of" not in str(error):
                raise
            self.missing[name] = "SymPy failed to simplify the root of a large number"
        return None

    def give_up(self, name: Analysis, reason: str) -> None:
        """Records `reason`, unless the budget would not have let the analysis begin."""

        def refuse(deadline: Deadline) -> None:
            raise NotFound(reason)

        self.run(name, refuse)
