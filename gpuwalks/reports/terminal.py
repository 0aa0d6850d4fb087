"""The report on one result: a screen or two of plain text, verdict first."""

import textwrap
from collections.abc import Iterable, Iterator

from gpuwalks.algebra.equation import Equation
from gpuwalks.reports import phrases, theory_phrases
from gpuwalks.reports.asymptotic_statements import (
    GUESSED_TITLE,
    asymptotic_statements,
    has_guessed_law,
    method_text,
    rho_statements,
)
from gpuwalks.reports.form_statements import form_statements
from gpuwalks.reports.statements import Statement
from gpuwalks.reports.theory_phrases import Row
from gpuwalks.result import Result
from gpuwalks.result_parts import Asymptotics

_LABEL_WIDTH = 17  # an indent, the longest label ("singularities") and a gap

# These keep the report short; --json has the rest.
_TERMS_WIDTH = 70
_SHOWN_EQUATION = 330  # characters; a longer one is given by its size
_SHOWN_FORMULA = 600
_SHOWN_CLASSES = 6
_SHOWN_SHAPES = 8

# Writing an equation out factors its coefficients. From these sizes on, that is not even tried.
_MANY_COEFFICIENTS = 200
_MANY_BITS = 200


def report(result: Result, width: int = 100) -> str:
    """A section with nothing to say is left out. Lines break only at spaces, so a long number may pass `width`."""
    sections: dict[str, Iterable[Row]] = {
        f"Verdict: {phrases.headline(result)}": _model(result),
        phrases.equations_title(result): [*_equations(result), *phrases.proof_rows(result)],
        phrases.EXCLUSIONS_TITLE: phrases.exclusions(result, _SHOWN_SHAPES),
        "Sieves": _sieves(result),
        phrases.consequences_title(result): _consequences(result),
        GUESSED_TITLE: _laws(result) if has_guessed_law(result) else (),
        phrases.THEORY_TITLE: theory_phrases.theory_rows(result),
        "Growth: a(n) ~ kappa rho^n n^alpha, along residue classes": _growth(result),
    }
    blocks = []
    for title, rows in sections.items():
        lines = [_labelled(label, text, width) for label, text in rows]
        if lines:
            blocks.append("\n".join([title, *lines]))
    blocks += [textwrap.fill(note, width) for note in result.notes]
    return "\n\n".join(blocks) + "\n"


def _labelled(label: str, text: str, width: int) -> str:
    return textwrap.fill(
        text,
        width,
        initial_indent=f"  {label}".ljust(_LABEL_WIDTH),
        subsequent_indent=" " * _LABEL_WIDTH,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _formula(text: str) -> str:
    if len(text) > _SHOWN_FORMULA:
        return f"{len(text):,} characters, in --json"
    return text.replace("**", "^")


def _stated(statement: Statement) -> Row:
    return statement.label, statement.set_with(str, _formula)


def _model(result: Result) -> Iterator[Row]:
    if result.model:
        yield "model", str(result.model)
        yield "", phrases.structure_text(result)
    yield "terms", phrases.first_terms(result, _TERMS_WIDTH)


def _equations(result: Result) -> Iterator[Row]:
    for found in phrases.equations(result):
        if text := _text_if_short(found.equation):
            yield found.name, found.size
            yield "", text
        else:
            yield found.name, f"{found.size} (in full with --json or --export)"


def _text_if_short(equation: Equation) -> str | None:
    if phrases.coefficient_count(equation) >= _MANY_COEFFICIENTS or equation.bits >= _MANY_BITS:
        return None
    text = str(equation)
    return text if len(text) <= _SHOWN_EQUATION else None


def _sieves(result: Result) -> Iterator[Row]:
    for name, sieve in (result.sieves or {}).items():
        yield phrases.SIEVE_NAMES[name], f"{phrases.OUTCOMES[sieve.passed]}: {sieve.summary}"


def _asymptotics(growth: Asymptotics) -> Iterator[Row]:
    yield "asymptotics", _formula(" ".join(["a(n) ~ kappa", *phrases.growth_factors(growth)]))
    for kappa in phrases.kappas(growth)[:_SHOWN_CLASSES]:
        value = kappa.digits
        if kappa.exact not in (None, "0"):
            value = f"{_formula(kappa.exact)} = {value}"
        yield "", f"kappa = {value} {kappa.where}"
    yield from map(_stated, rho_statements(growth))
    yield "", method_text(growth)


def _laws(result: Result) -> Iterator[Row]:
    if result.asymptotics:
        yield from _asymptotics(result.asymptotics)
    yield from map(_stated, asymptotic_statements(result))


def _consequences(result: Result) -> Iterator[Row]:
    if not has_guessed_law(result):
        yield from _laws(result)
    if result.factors:
        yield "factors", phrases.factors_text(result)
    if result.hypergeometric:
        yield "2F1", _formula(phrases.hypergeometric_text(result.hypergeometric))
    if result.curve:
        yield "curve", phrases.curve_text(result.curve)
        if parametrization := result.curve["parametrization"]:
            yield "", f"t = {_formula(parametrization['t'])}"
            yield "", f"T = {_formula(parametrization['T'])}"
    if result.closed_form:
        yield "closed form", f"F(t) = {_formula(result.closed_form)}"
    yield from map(_stated, form_statements(result))
    yield from phrases.missing_parts(result)


def _growth(result: Result) -> Iterator[Row]:
    for name, formula, digits in theory_phrases.growth_values(result.growth) if result.growth else ():
        if formula and theory_phrases.is_fraction(formula):
            yield name, formula
        elif formula and len(formula) > _SHOWN_FORMULA:
            yield name, f"{digits} (its formula is in --json)"
        else:
            yield name, f"{_formula(formula)} = {digits}" if formula else digits
    yield from theory_phrases.growth_standing(result)
    yield from theory_phrases.estimate_rows(result)
