"""A child process that Ctrl-C stops at once, whatever it is doing, and whose death costs one task."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

_STOPS = {signal.SIGINT, signal.SIGTERM}  # a terminal and Slurm send them to the children too


class Died(Exception):
    """The process ended before its task did."""


class Worker:
    """Runs one task at a time. Tasks and answers must pickle, but for the first task of a process that `forks`."""

    def __init__(self, forks: bool = False) -> None:
        self._forks = forks
        self._process: Any = None
        self._latest: Future[Any] | None = None

    def is_busy(self) -> bool:
        return self._latest is not None and not self._latest.done()

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        work = partial(task, *arguments)
        if self._latest and (isinstance(self._latest.exception(), Died) or not self._process.is_alive()):
            self.close()
        inherited = work if self._forks and not self._process else None
        if not self._process:
            self._start(inherited)
        if not inherited:
            with suppress(ConnectionError):  # the relay reports the death
                self._pipe.send(work)
        self._latest = Future()
        threading.Thread(target=_relay, args=(self._pipe, self._latest), daemon=True).start()
        return self._latest

    def _start(self, work: Callable[[], Any] | None) -> None:
        context: Any = multiprocessing.get_context("fork" if self._forks else "spawn")
        if not self._forks:
            resource_tracker.ensure_running()  # now, as that unblocks the stops
        self._pipe, far_end = context.Pipe()
        # It starts with the stops blocked, or one that came during its imports would end it.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
        try:
            process = context.Process(target=_serve, args=(far_end, work))
            process.start()
            self._process = process
        finally:
            far_end.close()
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def close(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
        self._process = self._latest = None


def _relay(pipe: Connection, future: Future[Any]) -> None:
    try:
        answer, error = pipe.recv()
    except Exception as fault:
        answer, error = None, Died() if isinstance(fault, EOFError | OSError) else fault
    if error:
        future.set_exception(error)
    else:
        future.set_result(answer)


def _serve(pipe: Connection, work: Callable[[], Any] | None) -> None:
    """A stop is the parent's to answer, and a child must not outlive a parent that was killed."""
    for stop in _STOPS:
        signal.signal(stop, signal.SIG_IGN)
    threading.Thread(target=_follow_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            work = work or pipe.recv()
            try:
                pipe.send((work(), None))
            except Exception as error:
                pipe.send((None, error))
            work = None


def _follow_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def first_ended(futures: Iterable[Future[Any]], seconds: float) -> set[Future[Any]]:
    """Waits on another thread: Ctrl-C in `wait` can leave the futures locked, and whoever settles them hung."""
    watched = list(futures)
    answers: SimpleQueue[set[Future[Any]]] = SimpleQueue()
    threading.Thread(target=lambda: answers.put(wait(watched, seconds, FIRST_COMPLETED).done), daemon=True).start()
    return answers.get()
