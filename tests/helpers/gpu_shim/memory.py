"""Arrays on a card, and CuPy's pool. Fresh memory holds garbage."""

import weakref
from collections import Counter

import numpy as np


class OutOfMemoryError(MemoryError):
    pass


class Pinned(np.ndarray):
    pass


def garbage(shape, dtype):
    return np.full(shape, 0x5A5A5A5A & np.iinfo(dtype).max, dtype)


class Allocation:
    def __init__(self, card):
        self.card = card


class Pool:
    """Freed memory stays with the stream that allocated it, and only that stream can use it again.

    Where a card is full, the pool first gives all its free memory back, as CuPy's does.
    """

    def __init__(self, machine):
        self.machine, self.used, self.spare, self.peak = machine, Counter(), Counter(), 0

    def held(self, card):
        """What other programs cannot have."""
        return self.used[card] + sum(size for stream, size in list(self.spare.items()) if stream.card == card)

    def free_bytes(self):
        return self.held(self.machine.card) - self.used[self.machine.card]

    def free_all_blocks(self, stream=None):
        for other in [stream] if stream else [other for other in self.spare if other.card == self.machine.card]:
            self.spare.pop(other, None)

    def allocate(self, shape, dtype):
        machine, size = self.machine, int(np.prod(shape)) * np.dtype(dtype).itemsize
        card, stream = machine.card, machine.stream
        stream.require_not_capturing()
        if self.used[card] + size > machine.memory:
            self.free_all_blocks()
            machine.counts["out of memory"] += 1
            raise OutOfMemoryError(f"Out of memory allocating {size} bytes")
        self.spare[stream] -= min(size, self.spare[stream])
        self.used[card] += size
        if self.held(card) > machine.memory:
            self.free_all_blocks()
        self.peak = max(self.peak, self.held(card))
        owner = Allocation(card)
        weakref.finalize(owner, self.take_back, stream, size)
        return DeviceArray(machine, garbage(shape, dtype), owner)

    def take_back(self, stream, size):
        self.used[stream.card] -= size
        self.spare[stream] += size


class PinnedPool:
    """A block is a power of two, and stays pinned until the pool is told to free it."""

    def __init__(self):
        self.used, self.spare = 0, 0

    def allocate(self, shape, dtype):
        block = garbage(shape, dtype)
        size = 1 << block.nbytes.bit_length()
        self.used, self.spare = self.used + size, max(0, self.spare - size)
        weakref.finalize(block, self.take_back, size)
        return block.view(Pinned)

    def take_back(self, size):
        self.used, self.spare = self.used - size, self.spare + size

    def free_all_blocks(self):
        self.spare = 0


class DeviceArray:
    def __init__(self, machine, contents, owner):
        self.machine, self.contents, self.owner = machine, contents, owner
        self.shape, self.dtype = contents.shape, contents.dtype

    def __array__(self, *arguments, **options):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __getitem__(self, rows):
        assert isinstance(rows, slice) and rows.step is None
        return DeviceArray(self.machine, self.contents[rows], self.owner)

    def require_like(self, host):
        if (host.shape, host.dtype) != (self.shape, self.dtype):
            raise ValueError(f"{host.shape} of {host.dtype} does not match {self.shape} of {self.dtype}")

    def fill(self, value):
        contents = self.contents
        self.machine.stream.put(lambda: contents.fill(value))

    def set(self, host):
        self.require_like(host)
        contents, copy = self.contents, host.copy()
        self.machine.stream.put(lambda: np.copyto(contents, copy))

    def get(self, stream, out, blocking):
        if not blocking and not isinstance(out, Pinned):
            raise ValueError("a copy that does not block needs pinned memory")
        self.require_like(out)
        contents = self.contents
        stream.put(lambda: np.copyto(out, contents))
        if blocking:
            stream.synchronize()
