"""The one document on a result: what is said, under which standing, and in what order."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from gpuwalks.algebra.numbers import to_flint
from gpuwalks.budget import SKIPPED
from gpuwalks.reports import phrases, theory_phrases
from gpuwalks.reports.asymptotic_statements import GUESSED_TITLE, asymptotic_statements, has_guessed_law
from gpuwalks.reports.form_statements import form_statements, solution_statements
from gpuwalks.reports.proof_words import proof_in_words
from gpuwalks.reports.statements import Document, Row, Section
from gpuwalks.result import Result

_BRIEF_TERMS, _FULL_TERMS = 70, 150  # characters
_BRIEF_SHAPES, _FULL_SHAPES = 8, 100
_OUTCOMES = {True: "passed", False: "failed", None: "not run"}
_LABELS = {"hypergeometric": "2F1", "closed_form": "closed form", "p_curvature": "p-curvature"}  # else the key serves
_CONSEQUENCES = ("asymptotics", "factors", "hypergeometric", "curve", "closed_form")


def describe(result: Result, brief: bool = False) -> Document:
    """A `brief` one is for a terminal: shorter lists, and no initial terms, factors in full or proof in words."""
    laws, is_guessed = list(asymptotic_statements(result, brief)), has_guessed_law(result)
    equations = "Equations (proved)" if result.proof else f"Equations{phrases.modulo(result)} (guessed, not proved)"
    consequences = "From the proved equations" if result.proof else "If the equations are right"
    results = {
        equations: _equations(result, brief),
        "Ruled out: any equation up to (order, degree)": _exclusions(result, _BRIEF_SHAPES if brief else _FULL_SHAPES),
        consequences: [*([] if is_guessed else laws), *_consequences(result, brief)],
        GUESSED_TITLE: laws if is_guessed else [],
    }
    sections = [*_sections(results), *known_from_steps(result, brief)]
    evidence = {"Proof": [] if brief else [("", text) for text in proof_in_words(result)], "Sieves": _sieves(result)}
    return Document(phrases.headline(result), list(_facts(result, brief)), result.notes, sections, _sections(evidence))


def known_from_steps(result: Result, brief: bool = False) -> list[Section]:
    growth = [*theory_phrases.growth_rows(result), *theory_phrases.estimate_rows(result, brief)]
    return _sections(
        {
            "By theorem, from the steps alone": theory_phrases.theory_rows(result),
            "Growth: a(n) ~ kappa rho^n n^alpha, along residue classes": growth,
        }
    )


def _sections(titled: Mapping[str, Iterable[Row]]) -> list[Section]:
    """One with nothing to say is left out."""
    return [Section(title, listed) for title, rows in titled.items() if (listed := list(rows))]


def _facts(result: Result, brief: bool) -> Iterator[Row]:
    if result.model:
        yield "model", str(result.model)
        yield "", phrases.structure_text(result)
    terms = phrases.first_terms((str(to_flint(term)) for term in result.terms), _BRIEF_TERMS if brief else _FULL_TERMS)
    start = f" (from n = {result.offset})" if result.offset else ""
    yield "terms", ", ".join([*terms, "..."]) + start + phrases.modulo(result)
    if not brief:
        yield "series", phrases.series_text(result)


def _equations(result: Result, brief: bool) -> Iterator[Row]:
    if differential := result.differential:
        least = ", no lower order possible" if result.minimal else ""
        yield "differential", f"order {differential.order}, degree {differential.degree}{least}", differential
    if recurrence := result.recurrence:
        size = f"order {recurrence.order}, degree {recurrence.degree}"
        yield "recurrence", f"{size}, for n >= {recurrence.valid_from}", recurrence
    if algebraic := result.algebraic:
        yield phrases.polynomial_name(result), f"degree {algebraic.order} in F, {algebraic.degree} in t", algebraic
    if result.initial_terms and not brief:
        yield "initial terms", ", ".join(f"a({n}) = {term}" for n, term in phrases.initial_terms(result))
    if result.proof:
        check = "; gpuwalks verify checks its certificate in --json" if brief else ""
        yield "proof", f"method: {result.proof['method']}{check}"
    yield from _missing(result, ["proof"])


def _exclusions(result: Result, most: int) -> Iterator[Row]:
    if excluded := result.excluded:
        first = result.offset if result.excluded_from is None else result.excluded_from
        condition = f", if it is to hold for all n >= {first}" if excluded.recurrence else ""
        yield "differential", _shapes_text(excluded.differential, most)
        yield "recurrence", _shapes_text(excluded.recurrence, most) + condition
        yield phrases.polynomial_name(result), _shapes_text(excluded.algebraic, most)


def _shapes_text(shapes: Sequence[tuple[int, int]], most: int) -> str:
    """Of too many, an even sample from the first to the last.

    >>> _shapes_text([(1, 40), (2, 30), (3, 20), (4, 15), (5, 12)], most=3)
    '(1, 40) (3, 20) (5, 12)'
    """
    if len(shapes) > most:
        shapes = [shapes[k * (len(shapes) - 1) // (most - 1)] for k in range(most)]
    return " ".join(f"({order}, {degree})" for order, degree in shapes) or "none"


def _consequences(result: Result, brief: bool) -> Iterator[Row]:
    yield from solution_statements(result, brief)
    yield from form_statements(result)
    yield from _missing(result, _CONSEQUENCES[1:] if result.asymptotic_form else _CONSEQUENCES)


def _missing(result: Result, names: Sequence[str]) -> Iterator[Row]:
    """Why these analyses have no answer, unless the user skipped them."""
    for name, reason in result.missing.items():
        if name in names and reason != SKIPPED:
            yield _LABELS.get(name, name), f"none: {reason}"


def _sieves(result: Result) -> Iterator[Row]:
    for name, sieve in (result.sieves or {}).items():
        yield _LABELS.get(name, name), f"{_OUTCOMES[sieve.passed]}: {sieve.summary}"
