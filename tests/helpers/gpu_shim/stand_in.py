"""A stand-in for CuPy that runs the real kernel source on the CPU, and is as strict as a device."""

import itertools
import sys
import threading
from collections import Counter
from contextlib import contextmanager
from types import SimpleNamespace

from gpu_shim.kernels import Module
from gpu_shim.memory import OutOfMemoryError, PinnedPool, Pool
from gpu_shim.streams import CUDARuntimeError, Event, Stream, elapsed_milliseconds


class Device:
    def __init__(self, machine, number):
        if not 0 <= number < machine.cards:
            raise CUDARuntimeError(101)
        self.machine, self.number, self.pci_bus_id = machine, number, f"0000:{number:02}:00.0"
        self.attributes = {"MultiProcessorCount": 1, "L2CacheSize": 77 * 1024}
        self.compute_capability = str(machine.capability)

    @property
    def mem_info(self):
        return self.machine.claimed - self.machine.pool.held(self.number), self.machine.claimed

    def __enter__(self):
        self.outer, self.machine.current.card = self.machine.card, self.number
        return self

    def __exit__(self, *error):
        self.machine.current.card = self.outer


class Machine:
    """Some cards, and the two modules that reach them."""

    def __init__(
        self,
        cards=1,
        memory=2**30,
        claimed_memory=None,
        error=None,
        shuffle=True,
        flags=(),
        capability=80,
        cuda=13,
        bandwidth=8e11,
    ):
        self.cards, self.memory, self.claimed, self.error = cards, memory, claimed_memory or memory, error
        self.shuffle, self.flags, self.capability = shuffle, flags, capability
        self.pool, self.counts, self.seeds = Pool(self), Counter(), itertools.count(1)
        self.pinned_pool, self.bandwidth = PinnedPool(), bandwidth
        self.current = threading.local()
        properties = {
            "name": b"stand-in",
            "major": capability // 10,
            "minor": capability % 10,
            "totalGlobalMem": memory,
        }
        runtime = SimpleNamespace(
            getDeviceCount=self.device_count,
            CUDARuntimeError=CUDARuntimeError,
            getDeviceProperties=lambda number: properties,
        )
        self.cupy = SimpleNamespace(
            cuda=SimpleNamespace(
                Device=lambda number: Device(self, number),
                Event=Event,
                get_elapsed_time=elapsed_milliseconds,
                Stream=self.new_stream,
                runtime=runtime,
                nvrtc=SimpleNamespace(getVersion=lambda: (cuda, 0)),
                memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
            ),
            empty=self.pool.allocate,
            zeros=self.zeros,
            asarray=self.upload,
            copyto=self.copy,
            RawModule=lambda code, options: Module(self, code),
            get_default_memory_pool=lambda: self.pool,
            get_default_pinned_memory_pool=lambda: self.pinned_pool,
        )
        self.cupyx = SimpleNamespace(empty_pinned=self.pinned_pool.allocate)

    @property
    def card(self):
        return getattr(self.current, "card", 0)

    @property
    def streams(self):
        """This thread's, with the current one last."""
        if not hasattr(self.current, "streams"):
            self.current.streams = [Stream(self, is_default=True)]
        return self.current.streams

    @property
    def stream(self):
        return self.streams[-1]

    def new_stream(self, non_blocking):
        self.counts["streams"] += 1
        return Stream(self)

    def device_count(self):
        if self.error:
            raise CUDARuntimeError(self.error)
        return self.cards

    def zeros(self, shape, dtype):
        array = self.pool.allocate(shape, dtype)
        array.fill(0)
        return array

    def copy(self, target, source):
        stream, to, contents = self.stream, target.contents, source.contents

        def run():
            to[:] = contents
            stream.seconds += 2 * contents.nbytes / self.bandwidth

        stream.put(run)

    def upload(self, host):
        if not host.flags.c_contiguous:
            raise ValueError("CuPy would keep this array's order, and a kernel would ignore it")
        array = self.pool.allocate(host.shape, host.dtype)
        array.set(host)
        return array

    @contextmanager
    def installed(self):
        saved = {name: sys.modules.pop(name) for name in ("cupy", "cupyx") if name in sys.modules}
        sys.modules.update(cupy=self.cupy, cupyx=self.cupyx)
        forget_cards()
        try:
            yield self
        finally:
            del sys.modules["cupy"], sys.modules["cupyx"]
            sys.modules.update(saved)
            forget_cards()


def forget_cards():
    from gpuwalks.counting import auto
    from gpuwalks.counting.cuda import gpu

    gpu.open_cards.clear()
    auto.history = type(auto.history)()
