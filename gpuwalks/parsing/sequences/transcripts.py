"""Picks the outputs out of a session that was copied from a terminal, with its prompts and commands."""

import re

from gpuwalks.parsing.sequences.cleaning import is_open
from gpuwalks.parsing.sequences.terms import Line

_MARK = re.compile(
    r"""[ \t]* (?:
        (?P<prompt> (?: sage: | \.{4}: | \? | (?:julia|gap|magma|octave(?::[0-9]+)?|(?:\([0-9:]+\)[ ])?gp[ ]?)>
                      | >{1,3} ) (?:[ ]|$)
                  | In[ ]?\[[0-9]+\]:=? | \(%i[0-9]+\) )
      | (?P<label> Out[ ]?\[[0-9]+\] (?://\w+)? [ ]?[=:] | %[0-9]*[ ]= | \(%o[0-9]+\) (?:/T/)? )
      | (?: time[ ]= | Time: | CPU[ ]times?: | Wall[ ]time: ) .*
    )""",
    re.X,
)
_WRAPPED = re.compile(r" *> (?: {3}| *[-+0-9])")  # Mathematica's mark for the further lines of an output


def outputs(lines: list[Line]) -> list[list[Line]]:
    """The outputs that hold a digit, or what was typed if none does. Other text stays as it is, as one output.

    >>> outputs([(1, "sage: f(3)"), (2, "[1, 1, 2]")])
    [[(2, '[1, 1, 2]')]]
    """
    if not any(_MARK.match(line) for _, line in lines[:60] + lines[-1:]):
        return [lines]
    runs: list[list[Line]] = [[]]
    typed: list[Line] = []
    open_brackets, in_command, above = 0, False, ""
    for number, line in lines:
        mark = _MARK.match(line)
        kind, text = (mark.lastgroup, line[mark.end() :]) if mark else (None, line)
        goes_on = kind != "label" and (is_open(above) or text.lstrip().startswith(("+", "- ")))
        is_wrapped = bool(runs[-1]) and line.lstrip().startswith("> ") and bool(goes_on or _WRAPPED.match(line))
        # Mere numbers behind a prompt may be the first terms, so they are no command.
        is_command = kind == "prompt" and not is_wrapped and bool(re.search("[A-Za-z%]|^ *$", text))
        in_command = is_command or open_brackets > 0 or (in_command and goes_on)
        if in_command or kind == "label":
            runs.append([])
        if in_command:
            open_brackets += sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
        if text.strip():
            (typed if in_command else runs[-1]).append((number, text))
        above = text
    return [run for run in runs if any(re.search("[0-9]", text) for _, text in run)] or [typed]
