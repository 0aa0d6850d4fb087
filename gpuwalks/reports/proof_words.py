"""A proof in words, for the page and LaTeX. The certificate has its polynomials, and docs/proofs.md its theorems."""

from collections.abc import Iterator, Mapping
from typing import Any

from gpuwalks.result import Result

_AUTOMATON = (
    "The heights that stay bounded are the states of an automaton, and what is left of the walls and the end is {}. "
)
_CHAIN = (
    "The certificate has a left multiple of the differential operator, of order {order}, and primitives which show "
    "that it takes this integrand to one without a residue. So that multiple annihilates F. The differential equation "
    "holds on all counted terms that the multiple leaves open, so it is true."
)
_SYSTEM = (
    "The certificate has a solution of these equations in {unknowns} unknowns, in a field of degree {degree} over "
    "Q(t). Its series agree with the counted ones so far that, by Hensel's lemma, they are equal. In that field F is "
    "a root of the polynomial."
)
_METHODS = {
    "transfer matrix": [
        _AUTOMATON.format("nothing")
        + "So F is a quotient of two determinants whose degrees are at most the number of states. The linear equation "
        "holds on more terms than that bound leaves room for, so it is true."
    ],
    "constant term": [
        _AUTOMATON.format("one counter, marked by x")
        + "The transfer matrix gives a rational function of x and t. If the counter has a wall, that mirrors the "
        "steps, and the reflection principle applies. Hence F is the residue in x of a rational function.",
        _CHAIN,
    ],
    "first passage": [
        _AUTOMATON.format("one counter with a wall")
        + "The series of the walks that first drop below their level satisfy polynomial equations, by their first "
        "step. By the kernel method, F is a polynomial in these series over Q(t).",
        _SYSTEM,
    ],
    "orbit sum": [
        "Two heights x and y describe the walks, with the step polynomial S. Each that has a wall gives a reflection "
        "which keeps S, and these generate a finite group. In the signed sum of the functional equation over the "
        "group, the unknown sections cancel. So the full series is the part of (orbit sum) / (1 - t*S) that is "
        "positive in the heights with a wall, as no element but the identity has such a part.",
        "The end makes F a residue in x and y. The one in y is explicit, and leaves the square root of the kernel's "
        "discriminant.",
        _CHAIN,
    ],
    "Hadamard product": [
        "The steps split as U(y) + V(y) T, where y is one height and T moves the others. The certificate proves a "
        "differential equation for the series B(t) of the walks of T, with a certificate of its own. The walks of "
        "U + x*V have a series A(x) with one square root, and F is the residue in x of A(x) B(1/x)/x.",
        _CHAIN,
    ],
    "invariants": [
        "Two heights x and y describe the walks. Modulo the kernel, the certificate's rational function of x equals "
        "one of y, and xy is a function of x plus one of y. With the functional equation, this gives a second "
        "invariant w, which holds the unknown sections and has a simple pole.",
        "An invariant without a pole is constant. So the rational invariant is a rational function of w, and they "
        "share their critical values. That gives polynomial equations for the first coefficients of the sections and "
        "for their values at 1, in which F is linear.",
        _SYSTEM,
    ],
}


def proof_in_words(result: Result) -> list[str]:
    """Paragraphs; none without a proof."""
    if not result.proof or not result.differential or result.proof["method"] not in _METHODS:
        return []
    certificate = result.proof["certificate"]
    solution = certificate.get("solution", {})
    sizes = {
        "order": len(certificate.get("cofactor", ())) - 1 + result.differential.order,
        "unknowns": len(solution.get("unknowns", ())),
        "degree": len(solution.get("modulus", ())) - 1,
    }
    method = [paragraph.format(**sizes) for paragraph in _METHODS[result.proof["method"]]]
    paragraphs = [" ".join(_reductions(certificate)), *method, " ".join(_conclusions(result, certificate))]
    return [paragraph for paragraph in paragraphs if paragraph]


def _reductions(certificate: Mapping[str, Any]) -> Iterator[str]:
    if certificate.get("barriers"):
        yield "Some steps can be taken only a bounded number of times on the way to the end."
    if certificate.get("implied"):
        yield "Walls that the others imply are left out."
    if certificate.get("reversed"):
        yield "The walks are read backwards, from their end."


def _conclusions(result: Result, certificate: Mapping[str, Any]) -> Iterator[str]:
    if result.algebraic:
        yield "Further primitives show that the differential equation holds for every root of the polynomial."
        if "cofactor" in certificate:
            yield "One root shares with F all terms that the differential equation leaves open, so it is F."
    yield "The differential equation gives a recurrence for all n, from which the stated one follows by division."
    yield "The initial terms are counted. The command gpuwalks verify repeats all of this from the result's JSON."
