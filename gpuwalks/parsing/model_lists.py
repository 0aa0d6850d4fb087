"""The lines of `survey --models`: steps, any options of a model, and a label behind #."""

import csv
import re
from collections.abc import Iterator
from dataclasses import fields, replace
from pathlib import Path

from gpuwalks.errors import InputError, excerpt
from gpuwalks.files import read_text
from gpuwalks.models.clock import clock_of
from gpuwalks.models.model import Model, in_corner
from gpuwalks.models.space import format_point
from gpuwalks.parsing.models.build import TypedOptions, log_notes, model_from_options

_NOTES_SHOWN = 5  # a long list tends to repeat one doubt
_FIRST_TERMS = 18  # a model with an infinite one among them is refused with its line
_EMPTY_CELLS = " \t\u00a0,;"
_QUOTES = "\"'“”‘’"
_SPREADSHEET_ERROR = r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL|SPILL)!|NAME\?)"


def read_lines(path: Path, typed: TypedOptions) -> list[tuple[Model, str]]:
    """The models with their labels. The options of a line count as if they followed `typed`."""
    listed: list[tuple[Model, str]] = []
    notes: list[str] = []
    lines = list(_lines(path))
    for place, text, label in lines:
        doubts: list[str] = []
        try:
            listed.append((_model(text, typed, doubts), label))
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if listed[-1][0].dimension != listed[0][0].dimension:
            raise InputError(f"{place}: the models of a survey must all have the same dimension")
        notes += [f"{place}: {doubt}" for doubt in doubts]
    if not listed:
        raise InputError(f"{path} lists no models")
    if not any(re.search("[({a-z]", text) for _, text, _ in lines) and _may_be_rows([model for model, _ in listed]):
        raise InputError(f"{path}: the lines may be models in 1D or the steps of one: write a model as (-1) (1)")
    more = len(notes) - _NOTES_SHOWN
    log_notes(notes[:_NOTES_SHOWN] + [f"{path}: {more:,} more lines have such a note"] * (more > 0))
    return listed


def _lines(path: Path) -> Iterator[tuple[str, str, str]]:
    """The place, the text and the label of each line with a model. A spreadsheet may have saved it in one cell."""
    for number, line in enumerate(read_text(path).split("\n"), 1):
        place, line = f"{path}, line {number}", line.strip().rstrip(_EMPTY_CELLS)
        if broken := re.search(r"\A[^#]*" + _SPREADSHEET_ERROR, line):  # as a label it would hide steps
            raise InputError(f"{place}: #{broken[1]} is a spreadsheet's error, not a step")
        if re.fullmatch(r'"(?:[^"]|"")*+"', line):
            [line] = next(csv.reader([line])) if len(line) < csv.field_size_limit() else [line]
        text, _, label = line.partition("#")
        if text.strip(_EMPTY_CELLS + '"') and not re.fullmatch("sep=.?", text):  # Excel's line for the separator
            yield place, text.rstrip(_EMPTY_CELLS), label.strip()


def _model(text: str, typed: TypedOptions, notes: list[str]) -> Model:
    steps, *pairs = re.split(r"""[\s,;"]--([a-z]+)=?""", text)
    for name, value in zip(pairs[::2], pairs[1::2]):
        typed = _with_option(typed, name, _unquoted(value))
    model = model_from_options(_unquoted(steps) if pairs else steps, typed, notes)
    clock_of(model, _FIRST_TERMS)
    return model


def _unquoted(text: str) -> str:
    """Quotes around it all are welcome, but not needed. Those of several cells stay in pairs."""
    bare = text.strip(_EMPTY_CELLS + _QUOTES)
    return text.strip(_EMPTY_CELLS) if set(bare) & set(_QUOTES) else bare


def _with_option(typed: TypedOptions, name: str, value: str) -> TypedOptions:
    if name not in (names := [option.name for option in fields(typed)]):
        raise InputError(f"a line may have --{', --'.join(names)}, not --{name}")
    if name == "every":
        if not re.fullmatch("[0-9]{1,18}", value):
            raise InputError(f"--every must be a whole number, not {excerpt(value)}")
        return replace(typed, every=int(value))
    return replace(typed, **{name: value if name == "length" else (*getattr(typed, name), value)})  # type: ignore[arg-type]


def _may_be_rows(models: list[Model]) -> bool:
    """Whether they look like the rows of a matrix: of one length, and some of them with no way up or down."""
    rows = [model.steps for model in models]
    is_matrix = len(rows) > 1 and models[0].dimension == 1 and set(map(len, rows)) in ({2}, {3})
    return is_matrix and any(min(steps) >= (0,) or max(steps) <= (0,) for steps in rows)


def as_line(model: Model) -> str:
    """As `read_lines` takes it.

    >>> as_line(model_from_options("E,N", TypedOptions(end=["x=y"], length="x"), []))
    '(0,1) (1,0) --end "x-y=0" --length "x"'
    """
    data, usual = model.to_dict(), in_corner(model.steps, model.dimension).to_dict()
    values = {name: value for name, value in data.items() if value != usual.get(name) and name != "weights"}
    if "start" in values:
        values["start"] = format_point(model.start)
    options = (f"--{name} {value}" if name == "every" else f'--{name} "{value}"' for name, value in values.items())
    return " ".join([model.steps_text, *options])
