"""An open card: its kernels, and the one stream that all its work goes through."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from importlib import import_module
from itertools import pairwise, starmap
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuwalks.counting.cuda import cards
from gpuwalks.errors import GpuwalksError, first_line

BLOCK, WARP = 128, 32  # threads
MAX_LANES = 32

_COPIED_CACHES = 8  # the size of a timed copy, in L2 caches
_TIMED_COPIES = 8


def lanes_for(moduli: int) -> int:
    """The next power of two."""
    return 1 << (moduli - 1).bit_length()


def padded(by_lane: NDArray[Any]) -> NDArray[Any]:
    """The lanes that are left over repeat the first.

    >>> padded(np.array([7, 5, 3])).tolist()
    [7, 5, 3, 7]
    """
    spare = lanes_for(len(by_lane)) - len(by_lane)
    return np.concatenate([by_lane, *[by_lane[:1]] * spare]) if spare else by_lane


@contextmanager
def translated(number: int, *kept: type[Exception]) -> Iterator[None]:
    """Turns what CuPy raises into one line. Errors of the `kept` kinds are not the card's."""
    try:
        yield
    except Exception as error:
        if isinstance(error, (GpuwalksError, *kept)):
            raise
        raise GpuwalksError(f"GPU {number} failed: {first_line(error)}") from error


class Card:
    """CuPy's pool keeps free memory for each stream apart, so a second stream would hoard the card."""

    def __init__(self, number: int) -> None:
        self.number, self.cupy = number, cards.load_cupy()
        self._lock = threading.RLock()
        with translated(number), self.cupy.cuda.Device(number) as device:
            cards.require_compiler_for(number, int(device.compute_capability))
            module = self.cupy.RawModule(code=cards.kernel_source(), options=cards.COMPILE_OPTIONS)
            self.kernels = {name: module.get_function(name) for name in cards.kernel_names()}
            self.processors: int = device.attributes["MultiProcessorCount"]
            self.cache_bytes: int = device.attributes["L2CacheSize"]
            self.stream = self.cupy.cuda.Stream(non_blocking=True)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Makes the card and its stream current. Other threads wait, or their launches could end up in our graph."""
        with self._lock, self.cupy.cuda.Device(self.number), self.stream:
            yield

    def free_bytes(self) -> int:
        return self.cupy.cuda.Device(self.number).mem_info[0] + self.cupy.get_default_memory_pool().free_bytes()

    def release(self) -> None:
        """Gives the free memory of CuPy's pools back, for other programs: the card's, and the host's pinned pages."""
        with self.held():
            self.cupy.get_default_memory_pool().free_all_blocks(self.stream)
            self.cupy.get_default_pinned_memory_pool().free_all_blocks()

    @contextmanager
    def borrowed(self, *kept: type[Exception]) -> Iterator[None]:
        """Around a whole job: its errors are `translated`, and the card is released however it ends."""
        with translated(self.number, *kept):
            try:
                yield
            finally:
                self.release()

    @cached_property
    def bandwidth(self) -> float:
        """The bytes that a plain copy reads and writes in a second. Measuring takes some milliseconds."""
        with self.borrowed(), self.held():
            return self._time_copies(min(_COPIED_CACHES * self.cache_bytes, self.free_bytes() // 4))

    def _time_copies(self, size: int) -> float:
        source, target = self.cupy.zeros(size, np.uint8), self.cupy.zeros(size, np.uint8)
        marks = []
        for _ in range(_TIMED_COPIES + 1):  # the first one warms up, and lets the host get ahead
            self.cupy.copyto(target, source)
            marks.append(self.stream.record(self.cupy.cuda.Event()))
        marks[-1].synchronize()
        milliseconds = median(starmap(self.cupy.cuda.get_elapsed_time, pairwise(marks)))
        return float(2 * size / milliseconds * 1000)

    def capture(self, launches: Callable[[], None]) -> Any:
        """A graph of the launches, which the host queues at the cost of one. It does not keep their buffers alive."""
        self.stream.begin_capture()
        try:
            launches()
        finally:
            graph = self.stream.end_capture()
        return graph

    def mark(self) -> Any:
        """An event after the queued work. A thread that waits for it sleeps, and leaves its core to others."""
        return self.stream.record(self.cupy.cuda.Event(block=True, disable_timing=True))

    def fetch(self, array: Any) -> NDArray[Any]:
        pinned = import_module("cupyx").empty_pinned(array.shape, array.dtype)
        array.get(stream=self.stream, out=pinned, blocking=False)
        self.mark().synchronize()
        return np.asarray(pinned)
