"""A survey as one page. The rows are data, and survey.js draws only those in view."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import get_args

from jinja2.utils import htmlsafe_json_dumps

from gpuwalks.reports.document import known_from_steps
from gpuwalks.reports.html import page
from gpuwalks.reports.statements import Document
from gpuwalks.reports.survey_tables import COLUMNS, LEGEND, entry_bits, shown_cells, summary_text, theory_summary_text
from gpuwalks.result import NO_EQUATION, Result
from gpuwalks.result_parts import FullNature, SeriesNature
from gpuwalks.survey_parts import EntryJson, SummaryJson

_HEADS = {"steps": "steps", **{key: head for key, (head, _) in COLUMNS.items()}, "step_sets": "sets"}


def as_html(summary: SummaryJson, entries: Iterable[EntryJson], title: str) -> Iterator[str]:
    return page.TEMPLATES.get_template("survey.html").generate(
        title=title,
        summary=summary_text(summary),
        theory_summary=theory_summary_text(summary),
        natures=get_args(SeriesNature),
        full_natures=get_args(FullNature),
        columns=_HEADS,
        legend=" ".join(LEGEND),
        rows=(htmlsafe_json_dumps(_row(entry)) for entry in entries),
    )


def _row(entry: EntryJson) -> dict[str, object]:
    """What survey.js knows of a sequence."""
    texts = shown_cells(entry)
    if entry["verdict"] == NO_EQUATION:  # most are; the table has their model, and what is ruled out is always alike
        result = Result.from_dict({**entry, "model": None, "excluded": None})
        details = page.rendered("result.html", Document("", [], (), known_from_steps(result), []), result.verdict)
    else:
        details = page.result_body(result := Result.from_dict(entry))
    law = result.growth or result.asymptotics
    alpha = texts["growth_alpha_decimal"] or texts["alpha"]
    return {
        **{key: texts[key] for key in (*_HEADS, "label", "growth_status")},
        "size": len(entry["model"]["steps"]),
        "bits": entry_bits(entry),  # for the pictogram
        "rate": law["rho_decimal"] if law else "",  # by which `growth` is sorted
        "exponent": float(Fraction(alpha)) if alpha else None,
        "details": details.strip(),
    }
