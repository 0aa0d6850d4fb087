"""What is known about a sequence, and its JSON form."""

import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Final

import numpy as np
from flint import fmpq

from gpuwalks import display
from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.numbers import Rational, to_flint, to_python
from gpuwalks.algebra.operators import DifferentialOperator, Recurrence
from gpuwalks.algebra.solution import Solution
from gpuwalks.errors import InputError, require_integer
from gpuwalks.guessing.modular_equations import unroll
from gpuwalks.guessing.search import Excluded
from gpuwalks.migration import migrated
from gpuwalks.models.model import Model
from gpuwalks.parsing.models.build import model_from_dict
from gpuwalks.result_parts import (
    AsymptoticForm,
    Asymptotics,
    Curve,
    Estimate,
    Growth,
    Hypergeometric,
    LinearRecurrence,
    Missing,
    Proof,
    ResultJson,
    SieveName,
    TermFormula,
    Theory,
    Verdict,
)
from gpuwalks.sieves.sieve import Sieve
from gpuwalks.theory.group import Group

FORMAT = 1
SHOWN_TERMS = 18
ALGEBRAIC: Final = "algebraic"
TRANSCENDENTAL: Final = "transcendental"
UNDECIDED: Final = "undecided"  # there is an equation, and the series may be algebraic or not
MODULAR: Final = "modular"  # the equations hold modulo a prime, which tells nothing of the nature
NO_EQUATION: Final = "no-equation"
D_FINITE = (ALGEBRAIC, TRANSCENDENTAL, UNDECIDED)

NO_POLYNOMIAL = "no polynomial"  # the `verdict_basis` where only linear equations were found, and nothing decides
BY_THEOREM = "theorem"  # that of a series whose polynomial exists, but was not found
MODULAR_POLYNOMIAL = "polynomial modulo a prime"  # which transcendental series can have too


def _stored_as(write: Callable[[Any], Any], read: Callable[[Any], Any]) -> dict[str, Callable[[Any], Any]]:
    """For a field that is no plain JSON."""
    return {"write": write, "read": read}


def _by_its_methods(kind: Any) -> Any:
    return field(default=None, metadata=_stored_as(kind.to_dict, kind.from_dict))


_TERMS = _stored_as(
    lambda terms: [str(to_flint(term)) for term in terms],  # Python's own `str` stops at 4,300 digits
    lambda terms: tuple(to_python(fmpq(term)) for term in terms),
)
_SIEVES = _stored_as(
    lambda sieves: {name: sieve.to_dict() for name, sieve in sieves.items()},
    lambda sieves: {name: Sieve.from_dict(sieve) for name, sieve in sieves.items()},
)
_FACTORS = _stored_as(
    lambda factors: [factor.to_dict() for factor in factors],
    lambda factors: tuple(map(DifferentialOperator.from_dict, factors)),
)


@dataclass(frozen=True, repr=False)
class Result:
    """Equations and their standing. Attributes are named as the keys of `to_dict`, which docs/commands.md lists."""

    verdict: Verdict
    terms: tuple[Rational, ...] = field(metadata=_TERMS)
    searched_terms: int
    offset: int = 0
    model: Model | None = field(default=None, metadata=_stored_as(Model.to_dict, model_from_dict))
    verdict_basis: str | None = None
    differential: DifferentialOperator | None = _by_its_methods(DifferentialOperator)
    recurrence: Recurrence | None = _by_its_methods(Recurrence)
    algebraic: AlgebraicEquation | None = _by_its_methods(AlgebraicEquation)
    initial_terms: tuple[Rational, ...] | None = field(default=None, metadata=_TERMS)
    excluded: Excluded | None = _by_its_methods(Excluded)
    sieves: Mapping[SieveName, Sieve] | None = field(default=None, metadata=_SIEVES)
    asymptotics: Asymptotics | None = None
    factors: tuple[DifferentialOperator, ...] | None = field(default=None, metadata=_FACTORS)
    factors_irreducible: tuple[bool | None, ...] | None = None  # in the JSON, each is a key of its factor
    hypergeometric: Hypergeometric | None = None
    closed_form: str | None = None
    curve: Curve | None = None
    estimate: Estimate | None = None
    group: Group | None = field(default=None, metadata=_stored_as(vars, lambda group: Group(**group)))
    effective_dimension: int | None = None
    missing: Missing = field(default_factory=dict)
    notes: tuple[str, ...] = field(default=(), metadata=_stored_as(list, tuple))
    minimal: bool | None = None
    excluded_from: int | None = None
    theory: Theory | None = None
    growth: Growth | None = None
    proof: Proof | None = None
    asymptotic_form: AsymptoticForm | None = None
    linear_recurrence: LinearRecurrence | None = None
    term_formula: TermFormula | None = None
    pfq: str | None = None
    modulus: int | None = None

    def predict(self, count: int) -> list[Rational]:
        """The first `count` terms according to the guessed equations; with a `modulus`, their residues."""
        count = require_integer(count, "the number of terms", 0)
        if self.modulus and self.initial_terms is not None:
            return _predicted_residues(self, self.modulus, count)
        return [to_python(term) for term in solution_of(self).terms(count)]

    def to_dict(self) -> ResultJson:
        """Shares nothing with the result, so the caller may change it."""
        data = {"format": FORMAT, **_converted(vars(self), "write")}
        for factor, irreducible in zip(data["factors"] or (), data.pop("factors_irreducible") or ()):
            factor["irreducible"] = irreducible
        if not self.model:
            del data["model"]
        return _copied(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` or `--json` wrote, in this release or an earlier one."""
        if data.get("format") != FORMAT:
            raise InputError(f"this result has format {data.get('format')}; this release reads format {FORMAT}")
        if absent := [key for key in ("verdict", "terms", "searched_terms") if data.get(key) is None]:
            raise InputError(f"this result has no key {absent[0]!r}")
        found = _converted(_copied(migrated(data)), "read")
        found["factors_irreducible"] = tuple(factor["irreducible"] for factor in data.get("factors") or ()) or None
        return cls(**{name: value for name, value in found.items() if value is not None})

    def __repr__(self) -> str:
        if self.modulus:
            found = NO_EQUATION if self.verdict == NO_EQUATION else "guessed equations"
            return f"<Result: {found} modulo {self.modulus}>"
        if self.verdict == NO_EQUATION:
            return f"<Result: {self.verdict}>"
        standing = "proved" if self.proof else "conjectured"
        if self.verdict == UNDECIDED:
            return f"<Result: D-finite ({standing}), nature undecided>"
        return f"<Result: {self.verdict} ({'proved' if is_verdict_proved(self) else 'conjectured'})>"

    def _repr_html_(self) -> str:
        return display.html(self)


def _copied(data: Any) -> Any:
    """`copy.deepcopy` would take most of the time of reading a survey."""
    return pickle.loads(pickle.dumps(data))


def _converted(values: Mapping[str, Any], way: str) -> dict[str, Any]:
    found = {}
    for part in fields(Result):
        value, convert = values.get(part.name), part.metadata.get(way)
        found[part.name] = convert(value) if convert and value is not None else value
    return found


def is_verdict_proved(result: Result) -> bool:
    """The equations are, and the nature follows from them. An earlier release did not prove an operator minimal."""
    if not result.proof or result.verdict == UNDECIDED or result.verdict_basis == "p-curvature":
        return False
    return result.verdict == ALGEBRAIC or bool(result.minimal)


def solution_of(result: Result) -> Solution:
    if result.modulus and result.verdict != NO_EQUATION:
        raise InputError(f"these equations hold only modulo {result.modulus}")
    if result.differential is None or result.recurrence is None or result.initial_terms is None:
        raise InputError("no equation was found for this sequence")
    return Solution(result.differential, result.recurrence, result.initial_terms, result.offset)


def _predicted_residues(result: Result, prime: int, count: int) -> list[Rational]:
    equations = [equation for equation in (result.algebraic, result.recurrence, result.differential) if equation]
    terms = unroll(equations, np.array(result.initial_terms, dtype=np.uint32), count, result.offset, prime)
    if len(terms) < count:
        raise InputError(
            f"modulo {prime} the equations leave a({result.offset + len(terms)}) open, as a leading coefficient "
            f"vanishes; they give {len(terms):,} terms"
        )
    return list(terms.tolist())
