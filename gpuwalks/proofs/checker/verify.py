"""Checks a result's proof from end to end."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gpuwalks.proofs.checker import automaton, conclusions
from gpuwalks.proofs.checker.conclusions import Rows
from gpuwalks.proofs.checker.hadamard import split
from gpuwalks.proofs.checker.invariants import invariant_system, read_invariants
from gpuwalks.proofs.checker.orbit_sum import orbit_integrand
from gpuwalks.proofs.checker.plane import Plane, plane_of
from gpuwalks.proofs.checker.reading import Field, Model, read_model
from gpuwalks.proofs.checker.refusal import Refused, require, watched_by
from gpuwalks.proofs.checker.rescaling import Rescaling
from gpuwalks.proofs.checker.systems import check_polynomial
from gpuwalks.proofs.checker.telescoping import Part, check_telescoper
from gpuwalks.proofs.checker.walks import Walks, first_terms, reduced, walks_of

RESULT_FORMAT = CERTIFICATE_FORMAT = 1


def _plane(walks: Walks, certificate: Field) -> Plane:
    return plane_of(walks, certificate["axes"].integers(2))


def _by_constant_term(walks: Walks, certificate: Field) -> list[Part]:
    machine = automaton.read_automaton(walks, certificate)
    return automaton.reflected_integrand(machine, automaton.read_totals(machine, True, certificate["totals"]))


def _by_orbit_sum(walks: Walks, certificate: Field) -> list[Part]:
    return orbit_integrand(_plane(walks, certificate))


def _by_transfer_matrix(walks: Walks, certificate: Field, polynomial: Rows) -> None:
    automaton.check_rational(automaton.read_automaton(walks, certificate), polynomial)


def _by_first_passage(walks: Walks, certificate: Field, polynomial: Rows) -> None:
    machine = automaton.read_automaton(walks, certificate)
    totals = automaton.read_totals(machine, not machine.is_free, certificate["totals"])
    check_polynomial(automaton.first_passage_system(machine, totals), polynomial, certificate["solution"])


def _by_invariants(walks: Walks, certificate: Field, polynomial: Rows) -> None:
    plane = _plane(walks, certificate)
    check_polynomial(invariant_system(plane, read_invariants(plane, certificate)), polynomial, certificate["solution"])


_RESIDUES = {"constant term": _by_constant_term, "orbit sum": _by_orbit_sum}
_POLYNOMIALS = {
    "transfer matrix": _by_transfer_matrix,
    "first passage": _by_first_passage,
    "invariants": _by_invariants,
}
_HADAMARD = "Hadamard product"


def verify(data: Any, clock: Callable[[], None] = lambda: None) -> list[str]:
    """The keys of a result's JSON that its proof covers. Raises Refused unless it proves them all."""
    result = Field(data)
    require(result["format"].integer() == RESULT_FORMAT, "the result has a format that this release does not know")
    require(not result.has("modulus"), "its terms are known only modulo a number, and no proof covers that")
    require(result.has("proof"), "the result has no proof")
    with watched_by(clock):
        require(result["offset"].integer() == 0, "the terms of walks start at n = 0")
        verdicts = ("algebraic",) if result.has("algebraic") else ("algebraic", "transcendental", "undecided")
        require(result["verdict"].value in verdicts, "the verdict contradicts the equations")
        recurrence, valid_from = result["recurrence"].equation(), result["recurrence"]["valid_from"].integer()
        terms = _terms_of(read_model(result["model"]), result)
        conclusions.check_recurrence(terms, recurrence, valid_from)
        is_enough = len(result["initial_terms"].items()) >= terms.open
        require(is_enough, "the initial terms are too few to determine the series")
        for key in ("terms", "initial_terms"):
            conclusions.check_terms(terms, [term.fraction() for term in result[key].items()], key)
    return ["differential", "recurrence", *(["algebraic"] if result.has("algebraic") else []), "terms", "initial_terms"]


def _terms_of(model: Model, result: Field) -> conclusions.Terms:
    walks, rescaling = walks_of(model), Rescaling(model.denominator, model.every)
    rescaling.require_fits(walks)
    whole = _proved_terms(walks, result, rescaling)
    if rescaling == Rescaling():
        return whole
    operator = result["differential"].equation()
    return conclusions.Terms(lambda count: rescaling.terms(whole.first(count * model.every)), operator)


def _proved_terms(walks: Walks, claims: Field, rescaling: Rescaling) -> conclusions.Terms:
    """Checks the `proof` of the keys `differential` and `algebraic`, as they read for these walks."""
    method, certificate = claims["proof"]["method"].text(), claims["proof"]["certificate"]
    is_known = certificate["format"].integer() == CERTIFICATE_FORMAT and method in {
        *_RESIDUES,
        *_POLYNOMIALS,
        _HADAMARD,
    }
    require(is_known, "the certificate has a format or a method that this release does not know")
    walks, operator = reduced(walks, certificate), rescaling.operator(claims["differential"].equation())
    has_polynomial = claims.has("algebraic") or method in _POLYNOMIALS
    polynomial = rescaling.polynomial(claims["algebraic"].equation()) if has_polynomial else []
    if polynomial:
        check_telescoper(operator, conclusions.roots_integrand(polynomial), certificate["roots"])
    if method in _POLYNOMIALS:
        _POLYNOMIALS[method](walks, certificate, polynomial)
        return conclusions.Terms(partial(first_terms, walks), operator)

    cofactor = certificate["cofactor"].rows()
    require(cofactor and cofactor[-1] != 0, "the cofactor has no leading coefficient")
    telescoper = conclusions.product(cofactor, operator)
    if method == _HADAMARD:
        integrand, inner = split(walks, certificate["axis"].integer())
        check_telescoper(telescoper, integrand, certificate["chains"], _inner_operator(inner, certificate["inner"]))
    else:
        check_telescoper(telescoper, _RESIDUES[method](walks, certificate), certificate["chains"])
    terms = conclusions.Terms(partial(first_terms, walks), operator, telescoper)
    if polynomial:
        conclusions.check_root(terms, polynomial)
    return terms


def _inner_operator(walks: Walks, claims: Field) -> Rows:
    """If that is false, the outer equations may still be true."""
    try:
        return _proved_terms(walks, claims, Rescaling()).operator
    except Refused as reason:
        raise Refused(f"in a factor of the Hadamard product, {reason}") from None
