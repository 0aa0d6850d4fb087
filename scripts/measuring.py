"""What the benchmarks share: models, a timer, and the baseline."""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import gpuwalks

PRIME = 2**31 - 1

MODELS = {
    "A149080": "(-1,-1,1) (-1,1,-1) (1,-1,-1) (1,1,1)",
    "A149424": "(-1,0,0) (0,-1,0) (0,0,-1) (1,1,1)",
    "A148850": "(-1,-1,-1) (-1,-1,1) (-1,0,0) (1,0,1) (1,1,-1)",
    "A149279": "(-1,-1,0) (-1,0,0) (-1,1,0) (1,0,-1) (1,0,1)",
    "A149576": "(-1,-1,0) (-1,0,0) (-1,1,0) (0,0,-1) (1,1,1)",
    "A150370": "(-1,-1,0) (-1,1,0) (1,0,-1) (1,0,0) (1,0,1)",
    "A150870": "(-1,0,1) (0,-1,1) (0,1,-1) (1,0,1) (1,1,0)",
    "A151053": "(-1,-1,0) (0,0,-1) (0,0,1) (0,1,0) (1,0,0)",
}


def forget_plans() -> None:
    """Empties every cache of the counting package."""
    modules = [module for name, module in sys.modules.items() if name.startswith("gpuwalks.counting")]
    for value in (value for module in modules for value in vars(module).values()):
        if hasattr(value, "cache_clear") and value.__module__.startswith("gpuwalks.counting"):
            value.cache_clear()


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The best of a few runs, none of which finds its plan cached."""
    times = []
    for _ in range(repeats):
        forget_plans()
        begun = time.perf_counter()
        work()
        times.append(time.perf_counter() - begun)
    return min(times)


def time_baseline(steps: Any, terms: int) -> float:
    """The seconds of box.c for one prime, on a 3D model with unit steps. Its terms are compared with ours."""
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("box.c"), Path(folder, "box.so")
        width = ["-mprefer-vector-width=512"] * (os.uname().machine == "x86_64")
        subprocess.run(["gcc", "-O3", "-march=native", *width, "-shared", "-fPIC", source, "-o", library], check=True)
        box = ctypes.CDLL(str(library)).box
    moves, found = np.array(gpuwalks.model(steps).steps, dtype=np.int32), np.zeros(terms, dtype=np.uint32)
    taken = seconds(lambda: box(moves.ctypes, len(moves), terms, PRIME, found.ctypes), 1)
    if found.tolist() != gpuwalks.count(steps, terms, modulus=PRIME, device="cpu"):
        raise SystemExit(f"the baseline and gpuwalks disagree on {steps}")
    return taken
