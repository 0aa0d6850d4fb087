# For type checkers and editors, which cannot follow the loading on first use in __init__.py.
from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.classify import guess, pipeline
from gpuwalks.counting.count import count
from gpuwalks.errors import GpuwalksError, InputError
from gpuwalks.models.model import Model
from gpuwalks.parsing.models.build import model
from gpuwalks.result import Result
from gpuwalks.stages.evidence import sieve

__all__ = [
    "AlgebraicEquation", "DifferentialOperator", "GpuwalksError", "InputError", "Model", "Recurrence", "Result",
    "count", "guess", "model", "pipeline", "sieve",
]  # fmt: skip

__version__: str
