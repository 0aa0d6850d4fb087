"""The one place that picks a back end."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gpuwalks import simd
from gpuwalks.counting.auto import AutoBackend
from gpuwalks.counting.backend import Backend, core_count
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.cuda import cards
from gpuwalks.counting.cuda.gpu import CudaBackend, open_card
from gpuwalks.counting.numpy_backend import NumpyBackend
from gpuwalks.errors import GpuwalksError, InputError, excerpt, require_integer

Device = str | int | Sequence[int]

MAX_THREADS = 4096


class DeviceStatus(NamedTuple):
    name: str
    works: bool
    description: str  # what it is, or what it lacks


def parse_device(device: Device) -> str | list[int]:
    """`auto`, `cpu`, `numpy`, or card numbers. Raises InputError for anything else.

    >>> parse_device(" CPU"), parse_device("1, 0"), parse_device(2)
    ('cpu', [0, 1], [2])
    """
    text = ",".join(map(str, device)) if isinstance(device, list | tuple) else str(device)
    text = text.strip().lower()
    if text in ("auto", "cpu", "numpy"):
        return text
    if not re.fullmatch(r"[0-9]{1,4}(\s*,\s*[0-9]{1,4})*", text):
        raise InputError(f"there is no device {excerpt(device)}: use auto, cpu, numpy, or GPU numbers such as 0 or 0,1")
    return sorted({int(number) for number in text.split(",")})


def pick_backend(device: Device = "auto", threads: int | None = None) -> Backend:
    """A card that is asked for by number must work."""
    if threads is not None:
        threads = require_integer(threads, "the number of threads", 1, MAX_THREADS)
    choice = parse_device(device)
    if isinstance(choice, list):
        return CudaBackend(choice)
    if choice == "numpy":
        return NumpyBackend()
    if choice == "auto":
        return AutoBackend(threads)
    return CpuBackend(threads)


def host_statuses() -> list[DeviceStatus]:
    kernels = f"{simd.variant()} kernels on {core_count()} cores (this CPU runs {', '.join(simd.SUPPORTED)})"
    return [DeviceStatus("cpu", True, kernels), DeviceStatus("numpy", True, "the plain recurrence; slow")]


def card_statuses() -> list[DeviceStatus]:
    """One for each card after its self-check, or one that says why there is no card."""
    try:
        return [_card_status(number) for number in range(cards.card_count())]
    except GpuwalksError as error:
        return [DeviceStatus("gpu", False, str(error))]


def _card_status(number: int) -> DeviceStatus:
    try:
        kernels = len(open_card(number).kernels)
    except GpuwalksError as error:
        return DeviceStatus(str(number), False, str(error))
    return DeviceStatus(str(number), True, f"{cards.describe(number)}; all {kernels} kernels agree with the CPU")
