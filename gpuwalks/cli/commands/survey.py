"""`survey`: classifies many models into a database."""

from pathlib import Path
from typing import Annotated

from typer import Option

from gpuwalks.budget import DEFAULT_BUDGET, check_budget
from gpuwalks.cli.options import Avoid, Budget, Device, End, Every, Length, Region, Searched, Start, typed_options
from gpuwalks.cli.output import emit, progress_bar
from gpuwalks.errors import GpuwalksError, InputError, require_integer

_MOST_WORKERS = 1024  # each is a process, so a slip of the finger could swamp the machine


def survey(
    db: Annotated[Path, Option(help="The SQLite file for the results; the same command resumes.")],
    dim: Annotated[int | None, Option(help="2 or 3: all step sets over -1, 0, 1.")] = None,
    max_steps: Annotated[int | None, Option(help="Only step sets of at most this size.")] = None,
    models: Annotated[
        Path | None, Option(help="A list of models instead, one a line, each with any options of its own.")
    ] = None,
    terms: Searched = None,
    deepen: Annotated[int | None, Option(help="Search this far where a finite group has no equation yet.")] = None,
    start: Start = None,
    end: End = None,
    region: Region = None,
    avoid: Avoid = None,
    length: Length = None,
    every: Every = None,
    budget: Budget = DEFAULT_BUDGET,
    device: Device = "auto",
    workers: Annotated[int | None, Option(help="Local processes. [default: all cores]")] = None,
    scheduler: Annotated[str | None, Option(help="Run on the Dask cluster at this address.")] = None,
) -> None:
    """Classify a whole family of models."""
    from gpuwalks.counting.series import check_search_length
    from gpuwalks.reports.survey_tables import summary_text
    from gpuwalks.surveys.options import make_options, read_models
    from gpuwalks.surveys.run import run_survey

    check_budget(budget)
    typed = typed_options(start, end, region, avoid, length, every)
    if not models and (start or region or avoid or length or every is not None):
        raise InputError("--start, --region, --avoid, --length and --every need a list of step sets, given by --models")
    listed = read_models(models, typed) if models else None
    options = make_options(dim, max_steps, listed, terms, end or [])
    if deepen is not None and check_search_length(deepen) <= options.terms:
        raise InputError(f"--deepen must be more than the {options.terms} terms that every model gets")
    if workers is not None:
        require_integer(workers, "the number of workers", 1, _MOST_WORKERS)
    with progress_bar() as update:

        def progress(stage: str, done: int, total: int, hits: int) -> None:
            update(done / total, f"{stage} {done:,}/{total:,}, {hits:,} hits")

        summary = run_survey(
            db,
            options,
            listed,
            deepen=deepen,
            budget=budget,
            device=device,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
        )
    emit([summary_text(summary), "\n"])
    if summary["failed"]:
        raise GpuwalksError(
            f"{summary['failed']:,} of the models failed; `report` lists them, and the same command retries them"
        )
