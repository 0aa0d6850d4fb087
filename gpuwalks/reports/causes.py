"""The words for the notes of a result. They are stored with it, so each must stay true whatever a later stage finds."""

from gpuwalks.stages.findings import Note

_UNDECIDED = "The series may be algebraic or not."
_NO_POLYNOMIAL = "No polynomial was found from {searched:,} terms."
_PRIMES = "of {tried} primes above {bound:,}, where the gaps of the exponents no longer matter"
_TRANSCENDENTAL = (
    "If the equation holds, the series is transcendental: the operator is proved minimal, and has {obstacle}."
)
_RESIDUES = "The terms grow, and then stay at or below {top:,}, like residues."

_WORDS = {
    # An equation that is not given
    "short search": "The search ended before the walks had felt the whole model, which takes some {horizon:,} {unit}.",
    "fails afresh": "An equation was rejected: it fails at a({place}), counted afresh. Search more terms.",
    "late arrival": "An equation was rejected: it fails at a({place}), where a walk arrives. Search more terms.",
    "withheld": "An equation fits all {terms:,} terms, but is withheld: {cause}.",
    "open contact": "no walk was found that meets {place}, nor a proof that none does",
    "zeros not proved": "it is not proved that the terms from a({place}) on are all 0",
    "too far to test": "the walks take some {horizon:,} {unit} to feel the whole model, and the {count:,} terms that "
    "would test it are beyond the budget or the memory",
    "dropped": "An equation fits the terms, but is dropped: {cause}. Search more terms.",
    "not D-finite": "by theorem, the series is not D-finite",
    "not algebraic": "its series is transcendental, and by theorem this one is {nature}",
    "not rational": "its series is not rational, and by theorem this one is",
    "other growth": "its terms grow like {rho}^n n^({alpha}), and by theorem these do not",
    # The nature
    "logarithm": "a logarithm at {point}",
    "irrational exponent": "an exponent that is not rational at {point}",
    "irregular point": "an irregular singular point at {point}",
    "wide gap": "exponents at {point} too far apart to rule out a logarithm",
    "transcendental": _TRANSCENDENTAL,
    "no G-series": _TRANSCENDENTAL + " So it is no G-series: one that converges, with denominators of at most "
    "exponential growth. The last two sieves test for that. Failing them casts doubt on the equation only if the "
    "series is known to be one, as every count of walks is.",
    "order 1": "An equation of order 1 with rational exponents has only algebraic solutions. " + _NO_POLYNOMIAL,
    "algebraic by theorem": "The series is algebraic by theorem, but its polynomial was not found.",
    "zero curvature": "That the series is algebraic is a conjecture. It rests on the p-curvature alone, which is zero "
    f"for {{zero}} {_PRIMES}, and on Grothendieck's conjecture. {_NO_POLYNOMIAL}",
    "curvature": "That the series is transcendental is a conjecture. Its minimal operator has no logarithm, so it "
    f"rests on the p-curvature alone, which is not zero for {{not_zero}} {_PRIMES}. {_NO_POLYNOMIAL}",
    "undecided": f"{_UNDECIDED} {{reason}}. {_NO_POLYNOMIAL}",
    "obstacle in doubt": "The operator has {obstacle}",
    "obstacle, not minimal": "The operator has {obstacle}, but it is not proved minimal",
    "too few primes": "The p-curvature tells only above {bound:,}, where the budget allows {tried} primes",
    "curvature, not minimal": f"The p-curvature is not zero for {{not_zero}} {_PRIMES}, but the operator is not proved "
    "minimal",
    # The evidence
    "thin evidence": "The evidence is thin: only {conditions} of the conditions could have failed.",
    "few bad primes": "The p-curvature fails for a few primes only, which the theory of G-series allows.",
    "lower recurrence": "A recurrence of lower order shows modulo primes; lifting it would take a larger budget.",
    "modular": "These equations hold modulo {prime}. They say nothing of the nature of the series over Q.",
    "small prime": "There are more terms than the prime, so an equation may have no counterpart over Q.",
    "like residues": _RESIDUES + " If they are known only modulo a prime P, guess with --mod P.",
    "other modulus": _RESIDUES + " Check that their modulus is {prime}.",
    # The analyses
    "all later terms": "Later terms: {found} found, of {wanted} asked for. No more exist.",
    "some later terms": "Later terms: {found} found, of {wanted} asked for. More may exist.",
}


def worded(note: Note) -> str:
    """A fact may be a note itself.

    >>> worded(Note("dropped", cause=Note("not D-finite")))
    'An equation fits the terms, but is dropped: by theorem, the series is not D-finite. Search more terms.'
    """
    facts = {name: worded(fact) if isinstance(fact, Note) else fact for name, fact in note.facts.items()}
    return _WORDS[note.topic].format(**facts)
