"""The options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gpuwalks.cli.output import note
from gpuwalks.parsing.models.names import MODELS

if TYPE_CHECKING:
    from gpuwalks.models.model import Model
    from gpuwalks.parsing.models.build import TypedOptions

DEFAULT_MODEL = "kreweras"

Steps = Annotated[
    list[str] | None,
    Argument(
        metavar="[MODEL]",
        help=f'Steps: "(-1,0) (0,-1) (1,1)", "xy + 1/x + 1/y", W,S,NE, 01010001, or a name: {", ".join(MODELS)}.',
    ),
]
Start = Annotated[list[str] | None, Option(metavar="POINT", help="The first point, such as 1,0. [default: the origin]")]
End = Annotated[
    list[str] | None,
    Option(
        metavar="END",
        help='any, origin, or equations such as x=0,y=2 or "x=y or y=0"; if repeated, all hold. [default: any]',
    ),
]
Region = Annotated[
    list[str] | None,
    Option(
        metavar="REGION",
        help='none, or such as "x>=0, y<=x" or "x>=0 or y>=0"; if repeated, all hold. [default: the orthant]',
    ),
]
Avoid = Annotated[
    list[str] | None,
    Option(metavar="POINTS", help='Where no step may land, such as "y=0, x<=0" or 1,1; if repeated, all are avoided.'),
]
Length = Annotated[
    str | None,
    Option(metavar="FORM", help="Count by this at the end, such as x or x+y. [default: the number of steps]"),
]
Every = Annotated[int | None, Option(metavar="K", help="Keep a(0), a(K), a(2K), ..., numbered 0, 1, 2, ...")]
Device = Annotated[str, Option(help="auto, cpu, numpy, or GPU numbers such as 0,1.")]
Threads = Annotated[int | None, Option(help="CPU threads. [default: all cores]")]
Searched = Annotated[int | None, Option("-n", "--terms", help="Terms to search. [default: 1000 up to 2D, 400 in 3D]")]
Budget = Annotated[float, Option(help="CPU seconds for each analysis (asymptotics, factors, ...); 0 skips them.")]
Output = Annotated[Path | None, Option("-o", "--output", help="Write to this file, whole or not at all.")]


def typed_options(
    start: list[str] | None,
    end: list[str] | None,
    region: list[str] | None,
    avoid: list[str] | None,
    length: str | None,
    every: int | None,
) -> "TypedOptions":
    from gpuwalks.parsing.models.build import TypedOptions

    return TypedOptions(start or (), end or (), region or (), avoid or (), length, every)


def chosen_model(steps: list[str] | None, typed: "TypedOptions") -> "Model":
    from gpuwalks.parsing.models.build import log_notes, model_from_options

    notes: list[str] = []
    model = model_from_options(" ".join(steps) if steps else DEFAULT_MODEL, typed, notes)
    log_notes(notes)
    if not steps:
        note(f"no model was given, so this is {DEFAULT_MODEL}")
    return model
