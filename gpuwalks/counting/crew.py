"""The threads of a count, and how they are stopped so that their grids can be saved."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

from gpuwalks import _native
from gpuwalks.counting.threads import DEPTH

_POLL_SECONDS = 0.1  # between reports of progress

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


class Crew:
    """If it `saves`, a stop leaves each walker at a whole step, and waits for the threads despite a further Ctrl-C."""

    def __init__(self, saves: bool) -> None:
        self.saves, self.stopping = saves, False
        self._threads: list[threading.Thread] = []
        self._orders: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._walkers: set[_native.Walker] = set()
        self._busy: set[int] = set()  # Ctrl-C in `join` can make a thread that still runs look dead

    def advance(self, walker: _native.Walker, length: int, threads: int) -> None:
        """It returns early at a stop. The walker is then of use only if the crew saves, and only for its grid."""
        self._walkers.add(walker)
        try:
            if not self.stopping:
                walker.advance(length, threads, DEPTH)
        finally:
            self._walkers.remove(walker)

    def run(
        self,
        work: Callable[[_Task], Iterable[_Result]],
        tasks: Iterable[_Task],
        at_once: int,
        report: Callable[[], None] = lambda: None,
    ) -> Iterator[_Result]:
        """The results of all tasks, as they come. The threads stay for the next run, until `close`.

        Results come by a queue: Ctrl-C in `futures.wait` can leave the futures locked, and their threads hung.
        """
        waiting, errors = deque(tasks), list[BaseException]()
        results: SimpleQueue[tuple[_Result] | None] = SimpleQueue()  # None from a thread that finds no more to do

        def serve() -> None:
            self._busy.add(threading.get_ident())
            try:
                for task in self.taken(waiting):
                    for result in work(task):
                        results.put((result,))
            except BaseException as error:
                errors.append(error)
            finally:
                self._busy.remove(threading.get_ident())
                results.put(None)

        try:
            serving = self._hire(min(at_once, len(waiting)))
            for _ in range(serving):
                self._orders.put(serve)
            while serving and not errors:
                report()
                with suppress(Empty):
                    if found := results.get(timeout=_POLL_SECONDS):
                        yield found[0]
                    else:
                        serving -= 1
        except KeyboardInterrupt:
            self.close()
            if not errors:  # or else the user must learn that the save has failed
                raise
        if errors:
            raise errors[0]

    def taken(self, waiting: deque[_Task]) -> Iterator[_Task]:
        """Until a stop. Several threads may take from one queue."""
        with suppress(IndexError):  # none is waiting
            while not self.stopping:
                yield waiting.popleft()

    def close(self) -> None:
        """Stops all work, and ends the threads."""
        try:
            self.stopping = True
            for walker in self._walkers.copy():
                walker.pause() if self.saves else walker.cancel()
            for _ in self._threads:
                self._orders.put(None)
            for thread in filter(threading.Thread.is_alive, self._threads):
                thread.join()
            while self._busy:
                time.sleep(_POLL_SECONDS)
        except KeyboardInterrupt:
            if self.saves:
                self.close()
            raise

    def _hire(self, wanted: int) -> int:
        """How many of so many threads the system allows. Fewer do the same work."""
        while len(self._threads) < wanted:
            self._threads.append(threading.Thread(target=self._follow_orders, daemon=True))
            try:
                self._threads[-1].start()
            except RuntimeError:
                self._threads.pop()
                if not self._threads:
                    raise MemoryError from None
                return len(self._threads)
        return wanted

    def _follow_orders(self) -> None:
        while order := self._orders.get():
            order()
