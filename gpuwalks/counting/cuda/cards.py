"""Finds CUDA cards, and says what is missing where there are none."""

import re
import socket
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from gpuwalks import _native
from gpuwalks.errors import GpuwalksError, InputError, first_line

COMPILE_OPTIONS = ("--std=c++17",)  # CuPy adds -default-device, which NVRTC 12.0 to 12.8 refuse to get twice

_SOURCES = (
    "modular.h",
    "lattice.h",
    "rules.h",
    "packed.cu",
    "dense.h",
    "list_chunks.cu",
    "add_chunks.cu",
    "mirror_rows.cu",
    "widen_cells.cu",
)
_OLD_DRIVER, _NO_DEVICE = 35, 100  # CUDA's errors
_TURING = 75  # its compute capability
_INSTALL = 'run pip install ".[cuda13]" in the gpuwalks folder (".[cuda12]" for CUDA 12 or cards before Turing)'


def kernel_source() -> str:
    """The CUDA source as one text, because CuPy's cache does not notice changes in included headers."""
    folder = Path(_native.__file__).parent / "kernels"
    return "".join((folder / name).read_text() for name in _SOURCES)


def kernel_names() -> list[str]:
    return re.findall(r"__global__ void __launch_bounds__\([^)]*\)\s+(\w+)", kernel_source())


def require_compiler_for(number: int, capability: int) -> None:
    """CUDA 13 compiles for Turing and later only, and its own message does not say what to do."""
    if capability < _TURING and load_cupy().cuda.nvrtc.getVersion()[0] >= 13:
        raise InputError(
            f"GPU {number} (sm_{capability}) is older than Turing, which CUDA 13 needs: "
            'run pip uninstall cupy-cuda13x, then pip install ".[cuda12]" in the gpuwalks folder'
        )


def cupy_is_installed() -> bool:
    """Without loading it, which is slow."""
    return sys.modules.get("cupy") is not None or find_spec("cupy") is not None


def load_cupy() -> Any:
    try:
        return import_module("cupy")
    except ImportError as error:
        state = "is not installed" if error.name == "cupy" else f"does not load ({first_line(error)})"
        raise InputError(f"no GPU can be used, as CuPy {state}: {_INSTALL}") from None


def card_count() -> int:
    """Raises InputError, with the cause, where there is none."""
    runtime = load_cupy().cuda.runtime
    try:
        if present := runtime.getDeviceCount():
            return present
        raise runtime.CUDARuntimeError(_NO_DEVICE)
    except runtime.CUDARuntimeError as error:
        if error.status == _OLD_DRIVER:
            cause = "the NVIDIA driver is missing or too old for this CuPy: install a current driver"
        elif error.status == _NO_DEVICE:
            cause = "the driver sees no card: check nvidia-smi and CUDA_VISIBLE_DEVICES"
        else:
            cause = f"CUDA fails with {first_line(error)}"
        raise InputError(f"no GPU can be used, as {cause}") from None
    except (RuntimeError, OSError, ImportError) as error:
        raise InputError(f"no GPU can be used, as CUDA does not load ({first_line(error)}): {_INSTALL}") from None


def any_present() -> bool:
    try:
        return card_count() > 0
    except GpuwalksError:
        return False


def identities(numbers: Sequence[int]) -> dict[int, str]:
    """For those of the cards that are there, a name that is the same in every process that sees them."""
    if not numbers or not any_present():
        return {}
    there = [number for number in numbers if number < card_count()]
    return {number: f"{socket.gethostname()} {load_cupy().cuda.Device(number).pci_bus_id}" for number in there}


def describe(number: int) -> str:
    card = load_cupy().cuda.runtime.getDeviceProperties(number)
    return f"{card['name'].decode()}, sm_{card['major']}{card['minor']}, {card['totalGlobalMem'] / 1e9:.0f} GB"
