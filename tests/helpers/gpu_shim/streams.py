"""Streams, events and graphs. Work is queued, and runs only when something waits for it."""

from collections import deque


class CUDARuntimeError(RuntimeError):
    def __init__(self, status):
        super().__init__(f"CUDA error {status}")
        self.status = status


class Event:
    def __init__(self, block=False, disable_timing=False):
        self.stream, self.reached, self.is_timed = None, [], not disable_timing

    def synchronize(self):
        self.stream.synchronize(self.reached)


def elapsed_milliseconds(begun, ended):
    if not (begun.is_timed and ended.is_timed and ended.reached):
        raise CUDARuntimeError(400 if ended.reached else 600)
    return 1000 * (ended.reached[0] - begun.reached[0])


class Stream:
    def __init__(self, machine, is_default=False):
        self.machine, self.card, self.is_default = machine, machine.card, is_default
        self.queue, self.capturing = deque(), None
        self.seconds = 0  # on the card's clock, which only copies move

    def __enter__(self):
        if self.card != self.machine.card:
            raise CUDARuntimeError(400)
        self.machine.streams.append(self)
        return self

    def __exit__(self, *error):
        self.machine.streams.pop()

    def require_not_capturing(self):
        if self.capturing is not None:
            raise CUDARuntimeError(900)

    def put(self, work):
        self.require_not_capturing()
        self.queue.append(work)

    def launch(self, work, buffers):
        if self.capturing is None:
            self.queue.append(work)
        else:
            self.capturing.launches.append(work)
            self.capturing.buffers += buffers

    def synchronize(self, until=None):
        self.require_not_capturing()
        self.machine.counts["waits"] += 1
        while self.queue and not until:
            self.queue.popleft()()

    def record(self, event):
        event.stream = self
        self.put(lambda: event.reached.append(self.seconds))
        return event

    def begin_capture(self):
        self.require_not_capturing()
        if self.is_default:
            raise RuntimeError("cannot capture on the default (null) stream")
        self.capturing = Graph()

    def end_capture(self):
        graph, self.capturing = self.capturing, None
        return graph


class Graph:
    """It replays its launches with the arguments that they had, and does not keep their buffers allocated."""

    def __init__(self):
        self.launches, self.buffers = [], []

    def launch(self, stream):
        if any(buffer() is None for buffer in self.buffers):
            raise CUDARuntimeError(700)
        stream.machine.counts["launches"] += 1
        for work in self.launches:
            stream.put(work)
