"""A pass over the arguments before Typer reads them, for models that look like options."""

import re

from typer.main import get_group

from gpuwalks.cli.commands import app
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
    options = get_group(app).commands[command].params
    known = {name for option in options for name in option.opts}
    with_value = {name for option in options if not getattr(option, "is_flag", True) for name in option.opts}
    marked = [command]
    runs: list[list[str]] = [[]]  # the words between the options
    is_value, all_known = False, True
    for argument in rest:
        if is_value:
            is_value = False
        elif _MODEL_WITH_MINUS.match(argument) or not argument.startswith("-"):
            runs[-1].append(argument)
            argument = re.sub("^-", _MINUS, argument)
        elif argument != "--":
            name = argument.partition("=")[0] if argument.startswith("--") else argument[:2]  # of --end=0 and -n30
            is_value, all_known = argument in with_value, all_known and name in known
            runs.append([])
        marked.append(argument)
    strays = [" ".join(words) for words in runs if words][1:]  # the 2 of -1 1 --end 0 2
    if strays and all_known:  # else Typer has the better message
        raise InputError(
            f"{excerpt(strays[0])} stands behind an option, and may belong to it or to the model: "
            "keep the steps together, and put a value with spaces in quotes"
        )
    return marked
