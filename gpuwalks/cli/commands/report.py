"""`report`: shows what a survey's database holds."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gpuwalks.cli.options import Output
from gpuwalks.cli.output import emit, note
from gpuwalks.errors import InputError
from gpuwalks.files import require_writable

# Far above any model's. Without a bound, a filter could overflow SQLite's integers.
_MOST_STEPS = 10**6
_MOST_DIMENSION = 99


class ReportFormat(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    latex = "latex"
    html = "html"


class Verdict(StrEnum):
    algebraic = "algebraic"
    transcendental = "transcendental"
    undecided = "undecided"
    d_finite = "d-finite"
    no_equation = "no-equation"


class Nature(StrEnum):
    rational = "rational"
    algebraic = "algebraic"
    d_finite = "d-finite"
    not_d_finite = "not-d-finite"
    unknown = "unknown"


class FullNature(StrEnum):
    rational = "rational"
    algebraic = "algebraic"
    d_finite = "d-finite"
    d_algebraic = "d-algebraic"
    d_transcendental = "d-transcendental"
    unknown = "unknown"


class GrowthStatus(StrEnum):
    theorem = "theorem"
    expected = "expected"
    unknown = "unknown"


def _stored_verdicts(verdict: Verdict | None) -> list[str]:
    if verdict is None:
        return []
    if verdict is Verdict.d_finite:
        return [Verdict.algebraic, Verdict.transcendental, Verdict.undecided]
    return [verdict]


def report(
    db: Annotated[Path, Argument(help="A survey's file. The survey may still be running.")],
    style: Annotated[ReportFormat, Option("--format", case_sensitive=False)] = ReportFormat.table,
    verdict: Annotated[Verdict | None, Option(help="Only this verdict.", case_sensitive=False)] = None,
    steps: Annotated[int | None, Option(help="Only models with this many steps.", min=0, max=_MOST_STEPS)] = None,
    dimension: Annotated[
        int | None, Option("--dimension", "--dim", help="Only this effective dimension.", min=0, max=_MOST_DIMENSION)
    ] = None,
    output: Output = None,
    nature: Annotated[Nature | None, Option(help="Only series proved to be this.", case_sensitive=False)] = None,
    full_series: Annotated[
        FullNature | None, Option(help="The same for the full series.", case_sensitive=False)
    ] = None,
    growth: Annotated[GrowthStatus | None, Option(help="Only a growth of this status.", case_sensitive=False)] = None,
    rho: Annotated[str | None, Option(metavar="RANGE", help="Only this rho, such as 4, 3.799 or 3..4.")] = None,
    alpha: Annotated[str | None, Option(metavar="RANGE", help="Only this alpha, such as -3/2 or -3..-2.")] = None,
    proved: Annotated[bool | None, Option("--proved/--unproved", help="Only equations of that standing.")] = None,
) -> None:
    """Show the results of a survey."""
    from gpuwalks.reports import survey_latex, survey_tables
    from gpuwalks.reports.html import survey_page
    from gpuwalks.surveys.filters import Filters, read_range
    from gpuwalks.surveys.store import reading

    ranges = read_range(rho, "--rho"), read_range(alpha, "--alpha")
    filters = Filters(_stored_verdicts(verdict), steps, dimension, nature, full_series, growth, *ranges, proved=proved)
    with reading(db) as store:
        if output:
            require_writable(output)
            if output.exists() and output.samefile(db):
                raise InputError(f"-o would overwrite the survey {db}")
        summary, failures = store.summary(), store.failures()
        if summary["without_theory"] and any((nature, full_series, growth, rho, alpha)):
            note("this survey is from an earlier release; run it again to add the theory that these filters read")
        entries = store.entries(filters)
        writers = {  # generators: only the chosen one runs
            ReportFormat.table: survey_tables.as_table(summary, entries, failures, store.options.dim),
            ReportFormat.json: survey_tables.as_json(summary, entries, failures),
            ReportFormat.csv: survey_tables.as_csv(entries),
            ReportFormat.latex: survey_latex.as_latex(summary, entries),
            ReportFormat.html: survey_page.as_html(summary, entries, db.name),
        }
        emit(writers[style], output)
