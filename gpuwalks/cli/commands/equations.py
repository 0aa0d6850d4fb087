"""`pipeline` and `guess`: the equations of one model or one sequence, presented in the same ways."""

import json
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from gpuwalks.budget import DEFAULT_BUDGET, check_budget
from gpuwalks.cli import options
from gpuwalks.cli.output import emit, note, stages_shown
from gpuwalks.errors import InputError
from gpuwalks.files import read_text, require_writable

if TYPE_CHECKING:
    from gpuwalks.result import Result

# The report is as wide as the terminal, within limits that keep it readable.
_LEAST_WIDTH, _MOST_WIDTH = 60, 120
_WIDTH_WITHOUT_A_TERMINAL = 100


System = Literal["sympy", "sage", "maple", "mathematica", "latex"]
AsJson = Annotated[bool, Option("--json", help="Print everything as JSON.")]
Expansion = Annotated[int, Option(metavar="K", help="Also give the next K terms of the asymptotics; at most 50.")]
Html = Annotated[Path | None, Option(help="Also write a page that works offline.")]
Export = Annotated[System | None, Option(help="Print the equations for another system.", case_sensitive=False)]


def pipeline(
    steps: options.Steps = None,
    terms: options.Searched = None,
    start: options.Start = None,
    end: options.End = None,
    region: options.Region = None,
    avoid: options.Avoid = None,
    length: options.Length = None,
    every: options.Every = None,
    device: options.Device = "auto",
    threads: options.Threads = None,
    budget: options.Budget = DEFAULT_BUDGET,
    expansion: Expansion = 0,
    as_json: AsJson = False,
    html: Html = None,
    export: Export = None,
) -> None:
    """Find the equations of a model. It counts, guesses and proves, then derives asymptotics and closed forms."""
    from gpuwalks.classify import check_expansion, run_pipeline
    from gpuwalks.counting.backend import Watch
    from gpuwalks.counting.devices import pick_backend
    from gpuwalks.counting.series import WalkSeries, check_search_length

    _check_outputs(as_json, html, export, budget)
    check_expansion(expansion)
    if terms is not None:
        check_search_length(terms)
    backend = pick_backend(device, threads)
    model = options.chosen_model(steps, options.typed_options(start, end, region, avoid, length, every))
    with stages_shown() as update:
        series = WalkSeries(model, terms, backend, Watch(lambda share: update(share, "counting")))
        result = run_pipeline(series, budget, expansion)
    _present(result, " ".join(steps or [options.DEFAULT_MODEL]), as_json, html, export)


def guess(
    file: Annotated[str, Argument(help="A b-file, list, CSV, JSON or OEIS entry; - for standard input.")],
    identifier: Annotated[str | None, Option("--id", help="Pick this sequence from a file of many.")] = None,
    mod: Annotated[int | None, Option(metavar="P", help="The terms are known only modulo this prime.")] = None,
    budget: options.Budget = DEFAULT_BUDGET,
    expansion: Expansion = 0,
    as_json: AsJson = False,
    html: Html = None,
    export: Export = None,
) -> None:
    """Guess the equations of any sequence of integers or fractions."""
    from gpuwalks import classify
    from gpuwalks.guessing.series import check_modulus
    from gpuwalks.parsing.sequences.sequences import read_sequence

    _check_outputs(as_json, html, export, budget)
    classify.check_expansion(expansion)
    if mod is not None:
        check_modulus(mod)
    if html and html.exists() and Path(file).exists() and html.samefile(file):
        raise InputError(f"--html would overwrite the input {file}")
    if file == "-":
        name, text = "standard input", read_text(sys.stdin.buffer)
    else:
        name, text = file, read_text(Path(file))
    try:
        terms = read_sequence(text, identifier, mod)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if terms.note:
        note(terms.note)
    with stages_shown():
        result = classify.guess(terms.values, terms.offset, budget=budget, expansion=expansion, modulus=mod)
    _present(result, identifier or Path(name).name, as_json, html, export)


def _check_outputs(as_json: bool, html: Path | None, export: System | None, budget: float) -> None:
    """Before the work, so that none of it is lost to a bad option."""
    check_budget(budget)
    if as_json and export:
        raise InputError("--json and --export both print to standard output; give one of them")
    if html:
        require_writable(html)


def _report_width() -> int:
    columns = shutil.get_terminal_size((_WIDTH_WITHOUT_A_TERMINAL, 0)).columns
    return max(_LEAST_WIDTH, min(_MOST_WIDTH, columns))


def _present(result: "Result", title: str, as_json: bool, html: Path | None, export: System | None) -> None:
    from gpuwalks.reports import exports, terminal

    if as_json:
        emit([json.dumps(result.to_dict()), "\n"])
    elif export:
        emit([exports.export(result, export)])
    else:
        emit([terminal.report(result, _report_width())])
    if html:
        from gpuwalks.reports.html.page import result_page

        emit([result_page(result, title)], html)
