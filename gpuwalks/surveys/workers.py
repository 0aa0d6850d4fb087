"""What a survey asks of its workers, and workers that are local processes. cluster.py has those of Dask."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from typing import Any, Protocol

from gpuwalks.counting.cuda import cards
from gpuwalks.counting.devices import Device, parse_device
from gpuwalks.errors import GpuwalksError, first_line
from gpuwalks.processes import Died, Worker
from gpuwalks.surveys import tasks

POLL_SECONDS = 1.0  # between two questions to a scheduler


class TaskLost(Exception):
    """A task went down with its worker. It may be the cause, or another task there, or the end of a batch job."""


class NeverStarted(Exception):
    """A scheduler gave a task back because no worker came for it."""


def cause_of(error: BaseException) -> str:
    """Why a task failed, in a few words."""
    return "its worker died" if isinstance(error, Died | TaskLost | NeverStarted) else first_line(error)


@dataclass(frozen=True)
class Feeder:
    """The one process that uses a card. Give it one task at a time."""

    name: str  # of the card, for messages
    device: Device  # as that process knows it
    submit: Callable[..., Future[Any]]


def wanted_cards(device: Device) -> dict[int, Device]:
    """The numbers of the cards to use if they are there, each with the device that its feeder asks for."""
    choice = parse_device(device)
    if isinstance(choice, list):
        return {number: number for number in choice}
    return {0: choice} if choice == "auto" else {}


class Workers(Protocol):
    def feeders(self) -> list[Feeder]: ...

    def capacity(self) -> int:
        """How many tasks to keep under way. Ask regularly: this is also where a cluster's losses are noticed."""

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Call it only while fewer tasks than the capacity are under way. The task and its arguments must pickle."""

    def close(self) -> None: ...


class LocalWorkers:
    """A process for each worker, so that a death costs one task and points to it. Feeders come on top.

    Raises GpuwalksError if a card that is asked for by number does not work.
    """

    def __init__(self, count: int, device: Device) -> None:
        wanted = {} if parse_device(device) == "auto" and not cards.any_present() else wanted_cards(device)
        self._workers, self._on_cards = [Worker() for _ in range(count)], {number: Worker() for number in wanted}
        self._feeders = [Feeder(f"GPU {number}", wanted[number], self._on_cards[number].submit) for number in wanted]
        try:
            for opening in [feeder.submit(tasks.open_device, feeder.device) for feeder in self._feeders]:
                opening.result()
        except BaseException as error:
            self.close()
            if isinstance(error, Died):
                raise GpuwalksError("a process died while it opened a GPU; try gpuwalks devices") from None
            raise

    def feeders(self) -> list[Feeder]:
        return self._feeders

    def capacity(self) -> int:
        return len(self._workers)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return next(worker for worker in self._workers if not worker.is_busy()).submit(task, *arguments)

    def close(self) -> None:
        for worker in (*self._workers, *self._on_cards.values()):
            worker.close()
