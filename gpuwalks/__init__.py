"""Counts lattice walks in a region, and finds out what their generating functions are.

The names in `__all__` are the public API. They load on first use, which keeps `gpuwalks --help` instant.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "AlgebraicEquation": "algebra.algebraic",
    "DifferentialOperator": "algebra.operators",
    "GpuwalksError": "errors",
    "InputError": "errors",
    "Model": "models.model",
    "Recurrence": "algebra.operators",
    "Result": "result",
    "count": "counting.count",
    "guess": "classify",
    "model": "parsing.models.build",
    "pipeline": "classify",
    "sieve": "stages.evidence",
}

__all__ = [
    "AlgebraicEquation", "DifferentialOperator", "GpuwalksError", "InputError", "Model", "Recurrence", "Result",
    "count", "guess", "model", "pipeline", "sieve",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
