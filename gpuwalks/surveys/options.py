"""What a survey covers. A database keeps this, and refuses a command that says otherwise."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gpuwalks.counting.series import check_search_length, default_search_length
from gpuwalks.errors import InputError, excerpt, require_integer
from gpuwalks.files import read_text
from gpuwalks.models.clock import clock_of
from gpuwalks.models.ends import split_end
from gpuwalks.models.model import Model, in_corner
from gpuwalks.models.point_sets import with_coordinates
from gpuwalks.models.space import Point, format_point
from gpuwalks.parsing.models import build
from gpuwalks.parsing.models.build import TypedOptions
from gpuwalks.parsing.models.points import common_end
from gpuwalks.parsing.models.steps import log_notes

Steps = tuple[Point, ...]
Subject = Steps | Model  # bare steps start at the corner of the orthant, and have the end of the survey
Listed = tuple[Subject, str]  # a user's model and its label

_NOTES_SHOWN = 5  # a long list tends to repeat one doubt
_FIRST_TERMS = 18  # a model with an infinite one among them is refused with its line
_NO_OPTIONS = TypedOptions()
_OPTION = re.compile(r"\s--([a-z]+)=?")
_AROUND_A_VALUE = " \t\u00a0,;\"'“”‘’"  # quotes are welcome, but not needed
_SPREADSHEET_ERROR = re.compile(r"#(N/A|(DIV/0|VALUE|REF|NUM|NULL|SPILL)!|NAME\?)")


@dataclass(frozen=True)
class Options:
    """Its fields are stored by name, so they are part of the database format."""

    dim: int
    max_steps: int | None
    models: str | None  # a digest of the user's list
    terms: int
    end: str

    def model(self, subject: Subject) -> Model:
        return subject if isinstance(subject, Model) else _in_corner(subject, self.dim, [self.end])

    def contradiction(self, given: "Options") -> str | None:
        """How the stored options differ from those of a command, as words to follow the name of the file.

        >>> Options(2, 8, None, 300, "any").contradiction(Options(2, 8, None, 200, "any"))
        'was made with -n 300, not 200'
        """
        if (self.models is None) != (given.models is None):
            return "was made with --models" if self.models else "was made without --models"
        for name, flag in (("dim", "--dim"), ("max_steps", "--max-steps"), ("terms", "-n"), ("end", "--end")):
            if getattr(self, name) != getattr(given, name):
                return f"was made with {flag} {getattr(self, name)}, not {getattr(given, name)}"
        return (
            None if self.models == given.models else "was made with another list of models, or other options for them"
        )


def _in_corner(steps: Steps, dimension: int, ends: Sequence[str]) -> Model:
    return in_corner(steps, dimension, with_coordinates(split_end(common_end(ends, dimension), dimension).coordinates))


def read_models(path: Path, typed: TypedOptions = _NO_OPTIONS) -> list[Listed]:
    """One model a line, with any options, which count as if they followed `typed`. Text behind # is its label.

    Raises InputError, with the number of the line. Lines that could be read in another way are logged.
    """
    listed: list[Listed] = []
    notes: list[str] = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        place = f"{path}, line {number}"
        doubts: list[str] = []
        try:
            model = _read_line(line, typed, doubts)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        if model is None:
            continue
        listed.append(model)
        if _dimension(model) != _dimension(listed[0]):
            raise InputError(f"{place}: the models of a survey must all have the same dimension")
        notes += [f"{place}: {doubt}" for doubt in doubts]
    if not listed:
        raise InputError(f"{path} lists no models")
    if _may_be_one_model(listed):
        notes.insert(0, f"{path}: each line is read as a model in 1D; if the lines are steps, put them on one line")
    log_notes(notes[:_NOTES_SHOWN])
    if len(notes) > _NOTES_SHOWN:
        log_notes([f"{path}: {len(notes) - _NOTES_SHOWN:,} more lines could also be read in another way"])
    return listed


def _read_line(line: str, typed: TypedOptions, doubts: list[str]) -> Listed | None:
    """None for a line without a model. The separators that a spreadsheet leaves for empty cells are ignored.

    >>> _read_line("W,S,NE,,  # Kreweras", TypedOptions(), [])
    (((-1, 0), (0, -1), (1, 1)), 'Kreweras')
    """
    text, _, label = line.partition("#")
    if broken := _SPREADSHEET_ERROR.match("#" + label):  # as a comment it would hide steps
        raise InputError(f"{broken[0]} is a spreadsheet's error, not a step")
    if not text.strip(' \t\u00a0,;"') or re.fullmatch("sep=.", text):  # Excel's line that names the separator
        return None
    steps, *pairs = _OPTION.split(text.strip().rstrip(",; \t"))
    own = typed
    for name, value in zip(pairs[::2], pairs[1::2]):
        own = _with_option(own, name, value.strip(_AROUND_A_VALUE))
    model = build.model_from_options(steps.strip(_AROUND_A_VALUE) if pairs else steps, own, doubts)
    clock_of(model, _FIRST_TERMS)
    is_bare = model == _in_corner(model.steps, model.dimension, typed.end)
    return model.steps if is_bare and not _is_general(typed.end, model.dimension) else model, label.strip()


def _with_option(typed: TypedOptions, name: str, value: str) -> TypedOptions:
    if name in ("start", "end", "region", "avoid"):
        return replace(typed, **{name: (*getattr(typed, name), value)})  # type: ignore[arg-type]
    if name == "length":
        return replace(typed, length=value)
    if name != "every":
        raise InputError(f"a line may have --start, --end, --region, --avoid, --length and --every, not --{name}")
    if not re.fullmatch("[0-9]{1,18}", value):
        raise InputError(f"--every must be a whole number, not {excerpt(value)}")
    return replace(typed, every=int(value))


def _is_general(ends: Sequence[str], dimension: int) -> bool:
    """Whether they do more than fix coordinates."""
    return common_end(ends, dimension) != _in_corner((), dimension, ends).end


def as_line(model: Model) -> str:
    """As `read_models` takes it.

    >>> as_line(build.model("E,N", end="x=y", length="x"))
    '(0,1) (1,0) --end "x-y=0" --length "x"'
    """
    data, usual = model.to_dict(), _in_corner(model.steps, model.dimension, ()).to_dict()
    values = {name: value for name, value in data.items() if value != usual.get(name) and name != "weights"}
    if "start" in values:
        values["start"] = format_point(model.start)
    options = (f"--{name} {value}" if name == "every" else f'--{name} "{value}"' for name, value in values.items())
    return " ".join([model.steps_text, *options])


def stored_form(subject: Subject) -> str:
    return json.dumps(subject.to_dict() if isinstance(subject, Model) else subject)


def subject_from(data: list[list[int]] | Mapping[str, Any]) -> Subject:
    """From the JSON of `stored_form`."""
    return tuple(map(tuple, data)) if isinstance(data, list) else build.model_from_dict(data)


def steps_of(subject: Subject) -> Steps:
    return subject.steps if isinstance(subject, Model) else subject


def _dimension(model: Listed) -> int:
    return len(steps_of(model[0])[0])


def _may_be_one_model(listed: list[Listed]) -> bool:
    """Whether the lines look like the rows of a matrix: of one length, and some of them with no way up or down."""
    if len(listed) < 2 or _dimension(listed[0]) > 1:
        return False
    rows = [steps_of(subject) for subject, _ in listed]
    if {len(steps) for steps in rows} not in ({2}, {3}):
        return False
    return any(min(steps) >= (0,) or max(steps) <= (0,) for steps in rows)


def make_options(
    dim: int | None, max_steps: int | None, listed: list[Listed] | None, terms: int | None, ends: Sequence[str]
) -> Options:
    """Checks a command's options and fills in the defaults, so that two ways to ask for one survey compare equal.

    >>> make_options(2, 99, None, 300, ["x=0", "y=0"])
    Options(dim=2, max_steps=8, models=None, terms=300, end='origin')
    """
    if listed:
        listed_dim = _dimension(listed[0])
        if dim not in (None, listed_dim):
            raise InputError(f"--dim is {dim}, but the listed models have dimension {listed_dim}")
        if max_steps is not None:
            raise InputError("--max-steps limits a family; leave it out with --models")
        dim, digest = listed_dim, _digest(listed)
    elif dim in (2, 3):
        max_steps, digest = _most_steps(dim, max_steps), None
    else:
        raise InputError("give --dim 2 or --dim 3, or a list with --models")
    terms = default_search_length(dim) if terms is None else check_search_length(terms)
    if not listed and _is_general(ends, dim):
        raise InputError(
            "the end of a family fixes coordinates, as in x=0; for other ends, list the models in --models"
        )
    region = ["none"] if listed else []  # the listed models are checked one by one
    end_text = build.model_from_options(format_point((1,) * dim), TypedOptions(end=ends, region=region), []).end_text
    return Options(dim, max_steps, digest, terms, end_text)


def _digest(listed: list[Listed]) -> str:
    """Of the models alone: a list with other labels is the same survey."""
    return hashlib.sha256(f"[{', '.join(stored_form(subject) for subject, _ in listed)}]".encode()).hexdigest()


def _most_steps(dim: int, max_steps: int | None) -> int:
    unit_steps = 3**dim - 1
    if max_steps is None:
        return unit_steps
    return min(unit_steps, require_integer(max_steps, "--max-steps", 1))
