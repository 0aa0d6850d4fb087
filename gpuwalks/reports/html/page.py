"""One result as a page that works offline, or as part of one."""

from collections.abc import Sequence
from functools import lru_cache
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from gpuwalks.algebra.equation import Equation
from gpuwalks.formula import Formula
from gpuwalks.reports import formulas
from gpuwalks.reports.document import describe
from gpuwalks.reports.html import model_figures, result_figures
from gpuwalks.reports.html.svg import Figure
from gpuwalks.reports.line_breaks import Names
from gpuwalks.reports.statements import Document, Piece
from gpuwalks.reports.typesetting import SIGNS, Notation
from gpuwalks.result import Result

_OPEN_SIZE = 6000  # characters of HTML; longer mathematics starts folded, so that the page can be taken in at a glance
_WORTH_COPYING = 60  # characters of a formula, from which on it is offered as text too
_MAX_COEFFICIENTS = 50_000  # bounds the size of the page

HTML = Notation(
    escape,
    formulas.mathml,
    {plain: sign for plain, (_, sign) in SIGNS.items()},
    mathematics="{}",
    letter="<i>{}</i>",
    upper="<sup>{}</sup>",
    lower="<sub>{}</sub>",
    may_break="<wbr>",
)


def _typeset(pieces: Sequence[Piece], names: Names) -> tuple[Markup, list[Markup], str]:
    """The first line of a row, its others, and its long formula as text."""
    shown = ("(in full with --json)" if _is_huge(piece) else piece for piece in pieces)
    first, *others = map(Markup, HTML.lines(shown, names))
    source = max((formulas.text(piece) for piece in pieces if isinstance(piece, Formula)), key=len, default="")
    return first, others, source if len(source) >= _WORTH_COPYING else ""


def _is_huge(piece: Piece) -> bool:
    return isinstance(piece, Equation) and (piece.order + 1) * (piece.degree + 1) > _MAX_COEFFICIENTS


TEMPLATES = Environment(loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True)
TEMPLATES.filters["line"] = lru_cache(maxsize=1024)(lambda text: Markup(HTML.line(text)))
TEMPLATES.globals.update(typeset=_typeset, open_size=_OPEN_SIZE)


def rendered(template: str, document: Document, verdict: str, figures: Sequence[Figure] = (), title: str = "") -> str:
    return TEMPLATES.get_template(template).render(document=document, verdict=verdict, figures=figures, title=title)


def result_body(result: Result) -> str:
    return rendered("result.html", describe(result), result.verdict)


def result_fragment(result: Result) -> str:
    """For a notebook."""
    return rendered("notebook.html", describe(result), result.verdict)


def result_page(result: Result, title: str) -> str:
    figures = [
        model_figures.steps_figure(result.model) if result.model else None,
        model_figures.endpoints_figure(result.model) if result.model else None,
        result_figures.singularities_figure(result),
        result_figures.convergence_figure(result),
        result_figures.search_figure(result),
    ]
    return rendered("page.html", describe(result), result.verdict, [figure for figure in figures if figure], title)
