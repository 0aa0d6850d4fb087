"""Which build of the vector loops runs."""

import os

from gpuwalks import _native
from gpuwalks.errors import InputError

SUPPORTED: list[str] = _native.simd_variants()


def variant() -> str:
    """The widest variant that this CPU runs, unless GPUWALKS_SIMD names another."""
    name = os.environ.get("GPUWALKS_SIMD") or SUPPORTED[0]
    if name not in SUPPORTED:
        raise InputError(f"GPUWALKS_SIMD is {name!r}, but this CPU runs only {', '.join(SUPPORTED)}")
    return name
