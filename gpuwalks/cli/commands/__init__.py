"""The commands. Each imports what it needs when it runs, so that --help is instant.

Their docstrings are their help texts.
"""

import textwrap
from collections.abc import Callable
from typing import Annotated

import typer
from typer import Option

from gpuwalks.cli.commands import census, count, devices, equations, report, survey, verify
from gpuwalks.cli.output import emit
from gpuwalks.parsing.models.names import MODELS

EXAMPLES: dict[Callable[..., None], list[str]] = {  # in the order of --help
    count.count: ["count gessel -n 50 --end origin -o terms.txt", 'count "(2,-1) (-1,0) (0,1)" --region "x>=0, y<=x"'],
    equations.pipeline: ["pipeline N,S,E,W --html simple.html", "pipeline kreweras --end origin --export latex"],
    equations.guess: ["guess terms.txt", "guess terms.txt --export sage"],
    verify.verify: ["pipeline dyck --json | gpuwalks verify -"],
    survey.survey: ["survey --dim 2 --max-steps 3 --db small.db"],
    report.report: ["report small.db --verdict d-finite", "report small.db --format html -o small.html"],
    census.census: ["census --dim 2"],
    devices.devices: ["devices"],
}
_NAMED = "\b\nNamed models:\n" + textwrap.indent(textwrap.fill(", ".join(MODELS), break_on_hyphens=False), "  ")

app = typer.Typer(
    pretty_exceptions_enable=False, rich_markup_mode=None, context_settings={"help_option_names": ["-h", "--help"]}
)


def _show_version(wanted: bool) -> None:
    if wanted:
        import gpuwalks

        emit([f"gpuwalks {gpuwalks.__version__}\n"])
        raise typer.Exit


@app.callback(epilog=f"Try gpuwalks pipeline kreweras. Each command's --help has examples.\n\n{_NAMED}")
def _main(
    version: Annotated[bool, Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Count lattice walks in a quadrant or an octant, and find out what their generating functions are."""


for _command, _examples in EXAMPLES.items():
    # Click keeps the lines of a paragraph that starts with \b.
    _epilog = "\n  gpuwalks ".join(["\b\nExamples:", *_examples])
    if _command in (count.count, equations.pipeline, survey.survey):
        _epilog += f"\n\n{_NAMED}"
    app.command(epilog=_epilog)(_command)
