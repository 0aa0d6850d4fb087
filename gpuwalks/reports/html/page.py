"""One result as a page that works offline, or as part of one."""

from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files

from gpuwalks.reports import phrases, theory_phrases
from gpuwalks.reports.asymptotic_statements import (
    GUESSED_TITLE,
    asymptotic_statements,
    has_guessed_law,
    method_text,
    rho_statements,
)
from gpuwalks.reports.form_statements import form_statements
from gpuwalks.reports.html import mathml, model_figures, result_figures
from gpuwalks.reports.proof_words import proof_in_words
from gpuwalks.reports.statements import Statement
from gpuwalks.reports.theory_phrases import Row
from gpuwalks.result import NO_EQUATION, Result
from gpuwalks.result_parts import Asymptotics, Curve

# In characters of HTML. Longer mathematics starts folded, so that the page can be taken in at a glance.
_OPEN_EQUATION = 1200
_OPEN_CLOSED_FORM = 6000

# These bound the size of the page; --json has the rest.
_MAX_COEFFICIENTS = 50_000
_TERMS_WIDTH = 150
_SHOWN_SHAPES = 100


def asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def document(title: str, body: str) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title)} · gpuwalks</title><style>{asset('page.css')}</style></head>\n"
        f'<body class="gpuwalks page"><h1>{escape(title)}</h1>\n{body}</body></html>\n'
    )


def _details(summary: str, inner: str, is_open: bool) -> str:
    tag = "<details open>" if is_open else "<details>"
    return f"{tag}<summary>{escape(summary)}</summary>{inner}</details>"


def _wide(mathematics: str) -> str:
    """Scrolls by itself on a narrow screen."""
    return f'<div class="wide">{mathematics}</div>'


def _equality(left: str, right: str) -> str:
    return _wide(f"{mathml.formula(left)} = {mathml.formula(right)}")


def _escaped(rows: Iterable[Row]) -> list[Row]:
    return [(label, escape(text)) for label, text in rows]


def _stated(statement: Statement) -> Row:
    return statement.label, _wide(statement.set_with(escape, mathml.formula))


def _facts(result: Result) -> Iterator[Row]:
    if result.model:
        yield "model", escape(str(result.model))
        yield "structure", escape(phrases.structure_text(result))
    yield "terms", escape(phrases.first_terms(result, _TERMS_WIDTH))


def _sieves(result: Result) -> Iterator[Row]:
    for name, sieve in (result.sieves or {}).items():
        outcome = phrases.OUTCOMES[sieve.passed]
        yield phrases.SIEVE_NAMES[name], f'<b class="{outcome}">{outcome}</b>: {escape(sieve.summary)}'


def _equations(result: Result) -> Iterator[Row]:
    for found in phrases.equations(result):
        if phrases.coefficient_count(found.equation) > _MAX_COEFFICIENTS:
            yield found.name, escape(f"{found.size}; in full with --json")
        else:
            typeset = mathml.equation(found.equation)
            yield found.name, _details(found.size, typeset, is_open=len(typeset) < _OPEN_EQUATION)


def _proof(result: Result) -> str:
    paragraphs = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in proof_in_words(result))
    return f"<h2>Proof</h2>{paragraphs}" if paragraphs else ""


def _asymptotics(growth: Asymptotics) -> str:
    law = f"kappa*({growth['rho']})**n"
    if growth["alpha"] != "0":
        law += f"*n**({growth['alpha']})"
    if growth["beta"] > 0:
        law += f"*log(n)**{growth['beta']}"
    lines = [_wide(f"{mathml.formula('a(n)')} ∼ {mathml.formula(law)}")]
    for kappa in phrases.kappas(growth):
        value = escape(kappa.digits)
        if kappa.exact not in (None, "0"):
            value = f"{mathml.formula(kappa.exact)} = {value}"
        lines.append(_wide(f"κ = {value} {kappa.where}"))
    lines += [_stated(statement)[1] for statement in rho_statements(growth)]
    return "".join(lines) + f"<small>{escape(method_text(growth))}</small>"


def _curve(curve: Curve) -> str:
    text = escape(phrases.curve_text(curve))
    if parametrization := curve["parametrization"]:
        text += _equality("t", parametrization["t"]) + _equality("T", parametrization["T"])
    return text


def _closed_form(formula: str) -> str:
    inner = _equality("F(t)", formula) + f"<code>{escape(formula)}</code>"
    return _details("for small t > 0", inner, is_open=len(inner) < _OPEN_CLOSED_FORM)


def _laws(result: Result) -> Iterator[Row]:
    if result.asymptotics:
        yield "asymptotics", _asymptotics(result.asymptotics)
    yield from map(_stated, asymptotic_statements(result))


def _consequences(result: Result) -> Iterator[Row]:
    if not has_guessed_law(result):
        yield from _laws(result)
    if result.factors:
        factors = "<hr>".join(map(mathml.equation, result.factors))
        yield "factors", _details(phrases.factors_text(result), factors, is_open=False)
    if pullback := result.hypergeometric:
        yield "2F1", _wide(mathml.formula(phrases.hypergeometric_formula(pullback)))
    if result.curve:
        yield "curve", _curve(result.curve)
    if result.closed_form:
        yield "closed form", _closed_form(result.closed_form)
    yield from map(_stated, form_statements(result))
    yield from _escaped(phrases.missing_parts(result))


def _growth(result: Result) -> Iterator[Row]:
    for name, formula, digits in theory_phrases.growth_values(result.growth) if result.growth else ():
        parts = [mathml.formula(formula)] if formula else []
        if not theory_phrases.is_fraction(formula):
            parts.append(escape(digits))
        yield name, _wide(" = ".join(parts))
    yield from _escaped([*theory_phrases.growth_standing(result), *theory_phrases.estimate_rows(result)])


def _section(title: str, rows: Iterable[Row]) -> str:
    """Each row has a plain label, and a value that is HTML already. Without rows there is no section."""
    body = "".join(f"<dt>{escape(label)}</dt><dd>{value}</dd>" for label, value in rows)
    if not body:
        return ""
    heading = f"<h2>{title}</h2>" if title else ""
    return f"{heading}<dl>{body}</dl>"


def result_body(result: Result, pictures: str = "") -> str:
    style = NO_EQUATION if result.modulus else result.verdict  # the colours stand for natures
    parts = [
        f'<p class="verdict {escape(style)}">{escape(phrases.headline(result))}</p>',
        _section("", _facts(result)),
        *(f"<p>{escape(note)}</p>" for note in result.notes),
        _section("Sieves", _sieves(result)),
        pictures,
        _section(phrases.equations_title(result), [*_equations(result), *_escaped(phrases.proof_rows(result))]),
        _proof(result),
        _section(phrases.EXCLUSIONS_TITLE, _escaped(phrases.exclusions(result, _SHOWN_SHAPES))),
        _section(phrases.consequences_title(result), _consequences(result)),
        _section(GUESSED_TITLE, _laws(result) if has_guessed_law(result) else ()),
        known_from_steps(result),
    ]
    return "\n".join(parts)


def known_from_steps(result: Result) -> str:
    theorems = _section(phrases.THEORY_TITLE, _escaped(theory_phrases.theory_rows(result)))
    return theorems + _section("Growth: a(n) ∼ κ ρ<sup>n</sup> n<sup>α</sup>, along residue classes", _growth(result))


def result_fragment(result: Result) -> str:
    """For a notebook."""
    return f'<div class="gpuwalks"><style>{asset("page.css")}</style>{result_body(result)}</div>'


def result_page(result: Result, title: str) -> str:
    figures: list[str | None] = []
    if result.model:
        figures += [model_figures.steps_figure(result.model), model_figures.endpoints_figure(result.model)]
    figures += [
        result_figures.singularities_figure(result),
        result_figures.convergence_figure(result),
        result_figures.search_figure(result),
    ]
    pictures = "".join(figure for figure in figures if figure)
    return document(title, result_body(result, f'<div class="figures">{pictures}</div>'))
