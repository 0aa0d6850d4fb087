"""`report`: shows what a survey's database holds."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from gpuwalks.cli.options import Output
from gpuwalks.cli.output import emit, note
from gpuwalks.errors import InputError
from gpuwalks.files import require_writable
from gpuwalks.result_parts import FullNature, SeriesNature

# Far above any model's. Without a bound, a filter could overflow SQLite's integers.
_MOST_STEPS = 10**6
_MOST_DIMENSION = 99


ReportFormat = Literal["table", "json", "csv", "latex", "html"]
Verdict = Literal["algebraic", "transcendental", "undecided", "d-finite", "no-equation"]
Nature = Literal[SeriesNature, "unknown"]
FullSeries = Literal[FullNature, "unknown"]
GrowthStatus = Literal["theorem", "expected", "unknown"]


def report(
    db: Annotated[Path, Argument(help="A survey's file. The survey may still be running.")],
    style: Annotated[ReportFormat, Option("--format", case_sensitive=False)] = "table",
    verdict: Annotated[Verdict | None, Option(help="Only this verdict.", case_sensitive=False)] = None,
    steps: Annotated[int | None, Option(help="Only models with this many steps.", min=0, max=_MOST_STEPS)] = None,
    dimension: Annotated[
        int | None, Option("--dimension", "--dim", help="Only this effective dimension.", min=0, max=_MOST_DIMENSION)
    ] = None,
    output: Output = None,
    nature: Annotated[Nature | None, Option(help="Only series proved to be this.", case_sensitive=False)] = None,
    full_series: Annotated[
        FullSeries | None, Option(help="The same for the full series.", case_sensitive=False)
    ] = None,
    growth: Annotated[GrowthStatus | None, Option(help="Only a growth of this status.", case_sensitive=False)] = None,
    rho: Annotated[str | None, Option(metavar="RANGE", help="Only this rho, such as 4, 3.799 or 3..4.")] = None,
    alpha: Annotated[str | None, Option(metavar="RANGE", help="Only this alpha, such as -3/2 or -3..-2.")] = None,
    proved: Annotated[bool | None, Option("--proved/--unproved", help="Only equations of that standing.")] = None,
) -> None:
    """Show the results of a survey."""
    from gpuwalks.reports import survey_latex, survey_tables
    from gpuwalks.result import D_FINITE
    from gpuwalks.surveys.filters import Filters, read_range
    from gpuwalks.surveys.store import reading

    ranges = read_range(rho, "--rho"), read_range(alpha, "--alpha")
    verdicts = D_FINITE if verdict == "d-finite" else [verdict] if verdict else []
    filters = Filters(verdicts, steps, dimension, nature, full_series, growth, *ranges, proved=proved)
    with reading(db) as store:
        if output:
            require_writable(output)
            if output.exists() and output.samefile(db):
                raise InputError(f"-o would overwrite the survey {db}")
        summary, failures = store.summary(), store.failures()
        if summary["without_theory"] and any((nature, full_series, growth, rho, alpha)):
            note("this survey is from an earlier release; run it again to add the theory that these filters read")
        entries = store.entries(filters)
        match style:
            case "table":
                emit(survey_tables.as_table(summary, entries, failures), output)
            case "json":
                emit(survey_tables.as_json(summary, entries, failures), output)
            case "csv":
                emit(survey_tables.as_csv(entries), output)
            case "latex":
                emit(survey_latex.as_latex(summary, entries), output)
            case "html":
                from gpuwalks.reports.html.survey_page import as_html

                emit(as_html(summary, entries, db.name), output)
