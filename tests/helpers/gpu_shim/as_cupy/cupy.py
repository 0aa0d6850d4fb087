"""With this folder on its path, a process finds two stand-in cards. One that compiles for them leaves a trace."""

import os
import sys
from pathlib import Path

from gpu_shim.stand_in import Machine

machine = Machine(cards=2, memory=8 * 10**9, shuffle=False)
compile_module = machine.cupy.RawModule


def traced(code, options):
    if folder := os.environ.get("GPUWALKS_TEST_TRACES"):
        Path(folder, f"{machine.card}-{os.getpid()}").touch()
    return compile_module(code, options)


machine.cupy.RawModule = traced
globals().update(vars(machine.cupy))
sys.modules["cupyx"] = machine.cupyx
