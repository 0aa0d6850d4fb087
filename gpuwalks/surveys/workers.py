"""Where tasks run: local processes, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from importlib import import_module
from typing import Any, Protocol

from gpuwalks.counting import cards
from gpuwalks.counting.devices import Device, parse_device, pick_backend
from gpuwalks.errors import GpuwalksError, InputError, first_line


class Workers(Protocol):
    has_gpu: bool

    def capacity(self) -> int:
        """How many tasks to keep under way."""

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]: ...

    def close(self) -> None: ...


def _follow_parent() -> None:
    """Ctrl-C is the parent's to answer, and a worker must not outlive a parent that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def leave() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave, daemon=True).start()


class LocalWorkers:
    """A pool of one for each worker, so that a death costs one task and points to it."""

    def __init__(self, count: int, device: Device) -> None:
        self.has_gpu = pick_backend(device).name not in ("cpu", "numpy")
        self._slots: list[tuple[ProcessPoolExecutor, Future[Any]] | None] = [None] * count

    def capacity(self) -> int:
        return len(self._slots)

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        index = next(k for k, slot in enumerate(self._slots) if slot is None or slot[1].done())
        slot = self._slots[index]
        pool = slot[0] if slot else ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _follow_parent)
        # A process starts with Ctrl-C blocked, or one that came during its imports would print a traceback.
        blocked = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            future = pool.submit(task, *arguments)
        except BrokenExecutor:
            pool.shutdown()
            self._slots[index] = None
            return self.submit(task, *arguments)
        else:
            self._slots[index] = pool, future
            return future
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)

    def close(self) -> None:
        if any(slot and not slot[1].done() for slot in self._slots):
            for child in multiprocessing.active_children():
                child.kill()
        for slot in filter(None, self._slots):
            slot[0].shutdown(cancel_futures=True)


class DaskWorkers:
    def __init__(self, address: str, device: Device) -> None:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise InputError('--scheduler needs Dask: run pip install ".[cluster]" in the gpuwalks folder') from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = distributed.Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {first_line(error)}") from None
        self._executor = self._client.get_executor(pure=False)
        if not self._client.nthreads():
            logging.getLogger("gpuwalks").warning("waiting for a worker to join %s", address)
            self._client.wait_for_workers(1)
        try:
            gpus = self._client.run(cards.any_present).values()
        except Exception as error:
            raise GpuwalksError(f"the Dask workers cannot run gpuwalks: {first_line(error)}") from None
        self.has_gpu = parse_device(device) not in ("cpu", "numpy") and any(gpus)

    def capacity(self) -> int:
        try:
            return 2 * max(1, sum(self._client.nthreads().values()))
        except Exception:
            raise GpuwalksError("the Dask scheduler is gone; the same command resumes") from None

    def submit(self, task: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._executor.submit(task, *arguments)

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()
