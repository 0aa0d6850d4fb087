"""A pass over the arguments before Typer reads them, for models that look like options."""

import re

from typer.main import get_group

from gpuwalks.cli.commands import app
from gpuwalks.cli.output import note
from gpuwalks.errors import InputError, excerpt

_COMMANDS_WITH_A_MODEL = ("count", "pipeline")

_MODEL_WITH_MINUS = re.compile(r"-(?:[^-a-zA-Z]|[xyzutXYZ].)")  # -1,1 or -x+1, but not -n or --end
_MINUS = "\N{MINUS SIGN}"  # models may be written with it, and Typer takes it for no option


def prepared(arguments: list[str]) -> list[str]:
    """The arguments for Typer. Steps such as -1,1 get a typographic minus sign; the values of options stay.

    >>> prepared(["count", "-1,1", "--start", "-2"])
    ['count', '−1,1', '--start', '-2']
    """
    if not arguments or arguments[0] not in _COMMANDS_WITH_A_MODEL:
        return arguments
    command, *rest = arguments
    known, with_value = _options_of(command)
    marked = [command]
    runs: list[list[str]] = [[]]  # the words between the options
    is_value, all_known = False, True
    for argument in rest:
        if is_value:
            is_value = False
        elif _MODEL_WITH_MINUS.match(argument):
            argument = _MINUS + argument[1:]
            runs[-1].append(argument)
        elif not argument.startswith("-"):
            runs[-1].append(argument)
        elif argument != "--":
            all_known = all_known and _option_name(argument) in known
            is_value = argument in with_value
            runs.append([])
        marked.append(argument)
    if all_known:  # else Typer has the better message
        _note_split_model([" ".join(words) for words in runs if words])
    return marked


def _options_of(command: str) -> tuple[set[str], set[str]]:
    """The names of all its options, and of those that take a value."""
    options = get_group(app).commands[command].params
    known = {name for option in options for name in option.opts}
    with_value = {name for option in options if not getattr(option, "is_flag", True) for name in option.opts}
    return known, with_value


def _option_name(argument: str) -> str:
    """Without a value that is joined to it.

    >>> _option_name("--end=origin"), _option_name("-n30")
    ('--end', '-n')
    """
    return argument.partition("=")[0] if argument.startswith("--") else argument[:2]


def _note_split_model(parts: list[str]) -> None:
    """In -1 1 --end 0 2 the last word becomes a step, but may be meant for the option."""
    if len(parts) < 2:
        return
    from gpuwalks.parsing.models.steps import read_steps

    stray = excerpt(" ".join(parts[1:]).replace(_MINUS, "-"))
    doubt = f"{stray} stands behind an option and is read as part of the model; put a value with spaces in quotes"
    try:
        read_steps(" ".join(parts), [])
    except InputError as error:
        raise InputError(f"{error} ({doubt})") from None
    note(doubt)
