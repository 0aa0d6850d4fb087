"""`count`: the terms of one model."""

import sys
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from gpuwalks.cli import options
from gpuwalks.cli.output import emit, progress_bar
from gpuwalks.files import require_writable

CountFormat = Literal["bfile", "list", "json", "csv"]


def count(
    steps: options.Steps = None,
    terms: Annotated[int, Option("-n", "--terms", help="Count a(0) to a(N-1).")] = 30,
    start: options.Start = None,
    end: options.End = None,
    region: options.Region = None,
    avoid: options.Avoid = None,
    length: options.Length = None,
    every: options.Every = None,
    mod: Annotated[int | None, Option(help="Count modulo this number.")] = None,
    endpoints: Annotated[bool, Option("--endpoints", help="One row for each length and end point.")] = False,
    device: options.Device = "auto",
    threads: options.Threads = None,
    checkpoint: Annotated[Path | None, Option(help="Keep work in this folder; the same command resumes.")] = None,
    style: Annotated[CountFormat, Option("--format", case_sensitive=False)] = "bfile",
    output: options.Output = None,
) -> None:
    """Count walks, exactly or modulo a number."""
    from gpuwalks.counting.backend import Watch
    from gpuwalks.counting.checkpoint import Checkpoint
    from gpuwalks.counting.count import check_model, check_options, count_endpoints, count_terms, noted
    from gpuwalks.counting.devices import pick_backend
    from gpuwalks.reports import counts

    check_options(terms, mod, endpoints, checkpoint)
    if output:
        require_writable(output)
    backend = pick_backend(device, threads)
    model = options.chosen_model(steps, options.typed_options(start, end, region, avoid, length, every))
    check_model(model, terms, mod)
    with progress_bar() as update:
        kept = Checkpoint(checkpoint, model, terms) if checkpoint else None
        watch = Watch(lambda share: update(share, "counting"), kept)
        if endpoints:
            # Rows are written while the count runs, so on a terminal a bar would get between them.
            if not output and sys.stdout.isatty():
                watch = Watch()
            polynomials = count_endpoints(model, terms, mod, backend, watch)
            emit(counts.write_endpoints(style, model, polynomials, terms, mod), output)
            return
        found = count_terms(model, terms, mod, backend, watch)
    emit(counts.write_terms(style, model, noted(model, found, mod), mod), output)
