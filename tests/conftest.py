import os
import signal

import pytest

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on "ignore" to commands
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def free_memory(monkeypatch):
    """Sets the bytes that gpuwalks finds free, so that a refusal does not depend on the machine."""
    from gpuwalks.counting import resources  # after the setting above, which NumPy reads as it loads

    def set_to(size):
        monkeypatch.setattr(resources, "_room_in_machine", lambda: int(size))
        monkeypatch.setattr(resources, "_groups", lambda root, controller: [])

    return set_to
