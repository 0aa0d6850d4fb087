"""What is known about a sequence, and its JSON form."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, Final, TypeVar, cast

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
from gpuwalks.models.model import Model
from gpuwalks.parsing.models.build import model_from_dict
from gpuwalks.result_parts import (
    AnyFormula,
    AsymptoticForm,
    Asymptotics,
    Curve,
    EquationJson,
    Estimate,
    GroupJson,
    Growth,
    Hypergeometric,
    LinearRecurrence,
    Missing,
    Proof,
    ResultJson,
    SieveJson,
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

_Stored = TypeVar("_Stored")
_Read = TypeVar("_Read")


@dataclass(frozen=True, repr=False)
class Result:
    """Equations and their standing. Attributes are named as the keys of `to_dict`, which docs/commands.md lists."""

    verdict: Verdict
    terms: tuple[Rational, ...]
    searched_terms: int
    offset: int = 0
    model: Model | None = None
    verdict_basis: str | None = None
    differential: DifferentialOperator | None = None
    recurrence: Recurrence | None = None
    algebraic: AlgebraicEquation | None = None
    initial_terms: tuple[Rational, ...] | None = None
    excluded: Excluded | None = None
    sieves: Mapping[SieveName, Sieve] | None = None
    asymptotics: Asymptotics | None = None
    factors: tuple[DifferentialOperator, ...] | None = None
    factors_irreducible: tuple[bool | None, ...] | None = None
    hypergeometric: Hypergeometric | None = None
    closed_form: AnyFormula | None = None
    curve: Curve | None = None
    estimate: Estimate | None = None
    group: Group | None = None
    effective_dimension: int | None = None
    missing: Missing = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    minimal: bool | None = None
    excluded_from: int | None = None
    theory: Theory | None = None
    growth: Growth | None = None
    proof: Proof | None = None
    asymptotic_form: AsymptoticForm | None = None
    linear_recurrence: LinearRecurrence | None = None
    term_formula: TermFormula | None = None
    pfq: AnyFormula | None = None
    modulus: int | None = None

    def predict(self, count: int) -> list[Rational]:
        """The first `count` terms according to the guessed equations; with a `modulus`, their residues."""
        count = require_integer(count, "the number of terms", 0)
        if self.modulus and self.initial_terms is not None:
            return _predicted_residues(self, self.modulus, count)
        return [to_python(term) for term in solution_of(self).terms(count)]

    def to_dict(self) -> ResultJson:
        """Shares nothing with the result, so the caller may change it."""
        factors: list[EquationJson] = [
            {**factor.to_dict(), "irreducible": irreducible}
            for factor, irreducible in zip(self.factors or (), self.factors_irreducible or ())
        ]
        data: ResultJson = {
            "format": FORMAT,
            **({"model": self.model.to_dict()} if self.model else {}),  # type: ignore[typeddict-item]
            "verdict": self.verdict,
            "verdict_basis": self.verdict_basis,
            "modulus": self.modulus,
            "offset": self.offset,
            "searched_terms": self.searched_terms,
            "effective_dimension": self.effective_dimension,
            "minimal": self.minimal,
            "excluded_from": self.excluded_from,
            "asymptotics": self.asymptotics,
            "asymptotic_form": self.asymptotic_form,
            "linear_recurrence": self.linear_recurrence,
            "term_formula": self.term_formula,
            "pfq": self.pfq,
            "hypergeometric": self.hypergeometric,
            "closed_form": self.closed_form,
            "curve": self.curve,
            "estimate": self.estimate,
            "theory": self.theory,
            "growth": self.growth,
            "missing": self.missing,
            "terms": _terms_to_json(self.terms),
            "initial_terms": _unless_none(_terms_to_json, self.initial_terms),
            "differential": _unless_none(DifferentialOperator.to_dict, self.differential),
            "recurrence": _unless_none(Recurrence.to_dict, self.recurrence),
            "algebraic": _unless_none(AlgebraicEquation.to_dict, self.algebraic),
            "factors": factors or None,
            "excluded": _unless_none(Excluded.to_dict, self.excluded),
            "sieves": _unless_none(_sieves_to_json, self.sieves),
            "group": _unless_none(_group_to_json, self.group),
            "notes": list(self.notes),
            "proof": self.proof,
        }
        return deepcopy(data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` or `--json` wrote, in this release or an earlier one."""
        if data.get("format") != FORMAT:
            raise InputError(f"this result has format {data.get('format')}; this release reads format {FORMAT}")
        if absent := [key for key in ("verdict", "terms", "searched_terms") if data.get(key) is None]:
            raise InputError(f"this result has no key {absent[0]!r}")
        stored = cast(ResultJson, deepcopy(dict(data)))
        factors = stored.get("factors") or []
        return cls(
            verdict=stored_verdict(stored),
            terms=_terms_from_json(stored["terms"]),
            searched_terms=stored["searched_terms"],
            offset=stored.get("offset") or 0,
            model=_unless_none(model_from_dict, stored.get("model")),
            verdict_basis=stored.get("verdict_basis"),
            differential=_unless_none(DifferentialOperator.from_dict, stored.get("differential")),
            recurrence=_unless_none(Recurrence.from_dict, stored.get("recurrence")),
            algebraic=_unless_none(AlgebraicEquation.from_dict, stored.get("algebraic")),
            initial_terms=_unless_none(_terms_from_json, stored.get("initial_terms")),
            excluded=_unless_none(Excluded.from_dict, stored.get("excluded")),
            sieves=_unless_none(_sieves_from_json, stored.get("sieves")),
            asymptotics=stored.get("asymptotics"),
            factors=None if stored.get("factors") is None else tuple(map(DifferentialOperator.from_dict, factors)),
            factors_irreducible=tuple(factor["irreducible"] for factor in factors) or None,
            hypergeometric=stored.get("hypergeometric"),
            closed_form=stored.get("closed_form"),
            curve=stored.get("curve"),
            estimate=stored.get("estimate"),
            group=_unless_none(lambda group: Group(**group), stored.get("group")),
            effective_dimension=stored.get("effective_dimension"),
            missing=stored.get("missing") or {},
            notes=tuple(stored.get("notes") or ()),
            minimal=stored.get("minimal"),
            excluded_from=stored.get("excluded_from"),
            theory=stored.get("theory"),
            growth=stored.get("growth"),
            proof=stored.get("proof"),
            asymptotic_form=stored.get("asymptotic_form"),
            linear_recurrence=stored.get("linear_recurrence"),
            term_formula=stored.get("term_formula"),
            pfq=stored.get("pfq"),
            modulus=stored.get("modulus"),
        )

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


def stored_verdict(stored: Mapping[str, Any]) -> Verdict:
    """What the `verdict` of a stored result means today. Up to 0.1.0, every equation had one of the two natures.

    >>> stored_verdict({"verdict": "transcendental", "verdict_basis": "no polynomial"})
    'undecided'
    """
    verdict = stored["verdict"]
    if verdict in (ALGEBRAIC, TRANSCENDENTAL) and stored.get("modulus"):
        return MODULAR
    return UNDECIDED if (verdict, stored.get("verdict_basis")) == (TRANSCENDENTAL, NO_POLYNOMIAL) else verdict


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


def _unless_none(convert: Callable[[_Stored], _Read], value: _Stored | None) -> _Read | None:
    return None if value is None else convert(value)


def _terms_to_json(terms: tuple[Rational, ...]) -> list[str]:
    return [str(to_flint(term)) for term in terms]  # Python's own `str` stops at 4,300 digits


def _terms_from_json(terms: list[str]) -> tuple[Rational, ...]:
    return tuple(to_python(fmpq(term)) for term in terms)


def _sieves_to_json(sieves: Mapping[SieveName, Sieve]) -> dict[SieveName, SieveJson]:
    return {name: sieve.to_dict() for name, sieve in sieves.items()}


def _sieves_from_json(sieves: dict[SieveName, SieveJson]) -> Mapping[SieveName, Sieve]:
    return {name: Sieve.from_dict(sieve) for name, sieve in sieves.items()}


def _group_to_json(group: Group) -> GroupJson:
    return {"order": group.order, "orbit_sum_zero": group.orbit_sum_zero}
