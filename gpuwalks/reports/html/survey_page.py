"""A survey as one page. The rows are data, and survey.js draws only those in view."""

import json
from collections.abc import Iterable, Iterator
from fractions import Fraction
from html import escape
from typing import TypedDict, get_args

from gpuwalks.reports import phrases, theory_phrases
from gpuwalks.reports.html import page
from gpuwalks.reports.streams import joined
from gpuwalks.reports.survey_tables import GROUP_LEGEND, cells, marked_verdict, summary_text, theory_summary_text
from gpuwalks.result import D_FINITE, NO_EQUATION, Result
from gpuwalks.result_parts import FullNature, SeriesNature
from gpuwalks.survey_parts import EntryJson, SummaryJson

_ROWS_GO_HERE = "\0"  # no file name, and so no title, can hold it

_COLUMNS = {  # keys of `_Row`, and their heads
    "steps": "Steps",
    "terms": "First terms",
    "verdict": "Verdict",
    "equation": "Equation",
    "nature": "Theorem",
    "full_series": "Full series",
    "dimension": "Dim.",
    "group_order": "Group",
    "recurrence": "Rec.",
    "differential": "Diff.",
    "algebraic": "Alg.",
    "reversal_has_equation": "Reversal",
    "growth": "Asymptotics",
    "form": "Form",
    "step_sets": "Sets",
}


class _Row(TypedDict):
    """What survey.js knows of a sequence."""

    steps: str
    terms: str
    verdict: str
    equation: str
    nature: str
    full_series: str
    dimension: str
    group_order: str
    recurrence: str
    differential: str
    algebraic: str
    reversal_has_equation: str
    growth: str
    form: str
    step_sets: str
    label: str
    moves: list[list[int]]  # the steps, for the pictogram
    status: str  # of the growth from the steps
    rate: str  # rho as a decimal, by which `growth` is sorted
    exponent: float | None  # alpha
    details: str  # HTML


def _row(entry: EntryJson) -> _Row:
    texts, result = cells(entry), Result.from_dict(entry)
    law = result.growth or result.asymptotics
    alpha = texts["growth_alpha_decimal"] or texts["alpha"]
    return {
        "steps": texts["steps"],
        "terms": texts["terms"],
        "verdict": marked_verdict(texts),
        "equation": texts["equation"],
        "nature": texts["nature"],
        "full_series": texts["full_series"],
        "dimension": texts["dimension"],
        "group_order": texts["group_order"],
        "recurrence": texts["recurrence"],
        "differential": texts["differential"],
        "algebraic": texts["algebraic"],
        "reversal_has_equation": texts["reversal_has_equation"],
        "growth": _growth(result),
        "form": _form(entry),
        "step_sets": texts["step_sets"],
        "label": texts["label"],
        "moves": entry["model"]["steps"],
        "status": texts["growth_status"],
        "rate": law["rho_decimal"] if law else "",
        "exponent": float(Fraction(alpha)) if alpha else None,
        "details": page.known_from_steps(result) if result.verdict == NO_EQUATION else page.result_body(result),
    }


def _growth(result: Result) -> str:
    if result.asymptotics:
        return " ".join(["κ", *phrases.growth_factors(result.asymptotics)]).replace("**", "^")
    return theory_phrases.short_growth(result.growth) if result.growth else ""


def _form(entry: EntryJson) -> str:
    if entry["curve"]:
        return phrases.curve_text(entry["curve"])
    return "2F1" if entry["hypergeometric"] else ""


def _script_line(row: _Row) -> str:
    return json.dumps(row).replace("<", "\\u003c") + "\n"  # so that no text can end the script


def _choice(name: str, label: str, values: Iterable[str] = ()) -> str:
    options = "".join(f"<option>{value}</option>" for value in values)
    return f'<label>{label} <select id="{name}"><option value="">any</option>{options}</select></label>'


def _interval(name: str, label: str) -> str:
    ends = (f'<input id="{name}-{end}" type="number" step="any" aria-label="{label} {end}">' for end in ("from", "to"))
    return f"<span>{label} from {' to '.join(ends)}</span>"


def as_html(summary: SummaryJson, entries: Iterable[EntryJson], title: str) -> Iterator[str]:
    heads = "".join(f'<th data-key="{key}"><button>{label}</button></th>' for key, label in _COLUMNS.items())
    body = f"""<p class="verdict">{escape(summary_text(summary))}</p>
<p>{escape(theory_summary_text(summary))}</p>
<div class="controls">
<label>First terms or label <input id="search" type="search" placeholder="1, 1, 3, 7"></label>
{_choice("verdict", "Verdict", ("d-finite", *D_FINITE, NO_EQUATION))}
{_choice("size", "Steps")}{_choice("dimension", "Dimension")}
{_choice("equation", "Equation", ("proved", "guessed", "exists", "none exists", "unknown"))}
{_choice("nature", "Theorem", (*get_args(SeriesNature), "unknown"))}
{_choice("full_series", "Full series", (*get_args(FullNature), "unknown"))}
{_choice("status", "Growth", ("theorem", "expected", "unknown"))}
{_interval("rate", "ρ")}{_interval("exponent", "α")}
<span id="shown" aria-live="polite"></span></div>
<noscript>The table needs JavaScript.</noscript>
<div class="wide"><table><thead><tr>{heads}</tr></thead><tbody></tbody></table></div>
<button id="more">Show more</button>
<p><small>Sizes are order, degree. Group: {GROUP_LEGEND}
Reversal: whether the reversed steps have an equation.
Sets: how many step sets give the sequence. Theorem: the nature of the series, from the steps alone.
A verdict with ? rests on the p-curvature. Open a row for its details.</small></p>
<script id="rows" type="application/json">[{_ROWS_GO_HERE}]</script><script>{page.asset("survey.js")}</script>"""
    opening, _, closing = page.document(title, body).rpartition(_ROWS_GO_HERE)
    yield opening
    yield from joined((_script_line(_row(entry)) for entry in entries), ",")
    yield closing
