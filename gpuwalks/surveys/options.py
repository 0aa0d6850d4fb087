"""What a survey covers. A database keeps this, and refuses a command that says otherwise."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gpuwalks.counting.series import check_search_length, default_search_length
from gpuwalks.errors import InputError, require_integer
from gpuwalks.models.ends import split_end
from gpuwalks.models.model import Model, in_corner
from gpuwalks.models.point_sets import with_coordinates
from gpuwalks.models.space import Point
from gpuwalks.parsing.model_lists import read_lines
from gpuwalks.parsing.models import build
from gpuwalks.parsing.models.build import TypedOptions
from gpuwalks.parsing.models.places import common_end

Steps = tuple[Point, ...]
Subject = Steps | Model  # bare steps start at the corner of the orthant, and have the end of the survey
Listed = tuple[Subject, str]  # a user's model and its label

_NO_OPTIONS = TypedOptions()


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
    """The models of a list. One that has nothing but steps and the survey's end is kept as its steps."""
    listed = read_lines(path, typed)
    dimension = listed[0][0].dimension
    is_general = _is_general(typed.end, dimension)
    return [
        (model if is_general or model != _in_corner(model.steps, dimension, typed.end) else model.steps, label)
        for model, label in listed
    ]


def _is_general(ends: Sequence[str], dimension: int) -> bool:
    """Whether they do more than fix coordinates."""
    return common_end(ends, dimension) != _in_corner((), dimension, ends).end


def stored_form(subject: Subject) -> str:
    return json.dumps(subject.to_dict() if isinstance(subject, Model) else subject)


def subject_from(data: list[list[int]] | Mapping[str, Any]) -> Subject:
    """From the JSON of `stored_form`."""
    return tuple(map(tuple, data)) if isinstance(data, list) else build.model_from_dict(data)


def steps_of(subject: Subject) -> Steps:
    return subject.steps if isinstance(subject, Model) else subject


def make_options(
    dim: int | None, max_steps: int | None, listed: list[Listed] | None, terms: int | None, ends: Sequence[str]
) -> Options:
    """Checks a command's options and fills in the defaults, so that two ways to ask for one survey compare equal.

    >>> make_options(2, 99, None, 300, ["x=0", "y=0"])
    Options(dim=2, max_steps=8, models=None, terms=300, end='origin')
    """
    if listed:
        listed_dim = len(steps_of(listed[0][0])[0])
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
    walks = replace(in_corner([(1,) * dim], dim), end=common_end(ends, dim))
    if not listed:  # listed models are checked one by one, in their own regions
        walks = build.model(walks)
    return Options(dim, max_steps, digest, terms, walks.end_text)


def _digest(listed: list[Listed]) -> str:
    """Of the models alone: a list with other labels is the same survey."""
    return hashlib.sha256(f"[{', '.join(stored_form(subject) for subject, _ in listed)}]".encode()).hexdigest()


def _most_steps(dim: int, max_steps: int | None) -> int:
    unit_steps = 3**dim - 1
    if max_steps is None:
        return unit_steps
    return min(unit_steps, require_integer(max_steps, "--max-steps", 1))
