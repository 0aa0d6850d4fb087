"""Picks the terms out of a session that was copied from a terminal, with its prompts and commands."""

import re
from collections.abc import Sequence

from gpuwalks.parsing.sequences.comments import is_open
from gpuwalks.parsing.sequences.fields import Field

_HEAD = 60  # lines in which a transcript shows what it is

_PROMPT = re.compile(
    r"""\s* (?:
        (?: sage: | \.{4}:                 # Sage, and its further lines
          | (?: julia | gap | magma
              | octave (?::[0-9]+)?        # octave:1>
              | (?:\([0-9:]+\)[ ])? gp[ ]? # (12:30) gp >
            ) >
          | >{1,3}                         # Maple and Magma, MATLAB, Python
          | \?                             # PARI
        ) (?:[ ]|$)
      | In[ ]?\[[0-9]+\]:=?                # Mathematica and IPython
      | \(%i[0-9]+\)                       # Maxima
    )""",
    re.X,
)
_OUTPUT_LABEL = re.compile(
    r"""\s* (?: Out[ ]?\[[0-9]+\] (?://\w+)? [ ]?[=:]   # Out[1]: or Out[1]//InputForm=
              | %[0-9]*[ ]=                             # PARI's %1 =
              | \(%o[0-9]+\) (?:/T/)?                   # Maxima's (%o1)/T/
            )""",
    re.X,
)
_TIMING = re.compile(r"\s*(?:time =|Time:|CPU times?:|Wall time:)")
_NAME_OR_HISTORY = re.compile(r"[A-Za-z%]")  # without one, what follows a prompt is only numbers
_STARTS_WITH_NUMBER = re.compile(r"\W*[0-9]")
_DIGIT = re.compile(r"[0-9]")
_SUM = re.compile(r"\w ?[+-] ?\w")
_CALL_OR_STATEMENT = re.compile(r"\w[(\[]|;")


def without_prompts(lines: list[Field]) -> list[list[Field]]:
    """The outputs of a transcript, or what was typed if there is none. Other text stays as it is, as one output.

    >>> without_prompts([(1, "sage: f(3)"), (2, "[1, 1, 2]")])
    [[(2, '[1, 1, 2]')]]
    """
    if not any(_PROMPT.match(line) or _OUTPUT_LABEL.match(line) for _, line in lines[:_HEAD]):
        return [lines]
    outputs, all_lines = _outputs(lines)
    if len(outputs) > 1 and not any(_STARTS_WITH_NUMBER.match(text) for _, text in outputs[0]):
        del outputs[0]  # a banner
    outputs = [output for output in outputs if any(_DIGIT.search(text) for _, text in output)]
    return [[(number, text) for number, text in output if text.strip()] for output in outputs or [all_lines]]


def _outputs(lines: Sequence[Field]) -> tuple[list[list[Field]], list[Field]]:
    """The runs of lines between commands, some of them empty, and all lines. Both are without prompts and labels.

    The first run is what precedes all commands. A command lasts while a bracket is open, or a list or sum goes on.
    """
    outputs: list[list[Field]] = [[]]
    all_lines: list[Field] = []
    open_brackets, in_command, in_mathematica = 0, False, False
    for number, line in lines:
        prompt, label = _PROMPT.match(line), _OUTPUT_LABEL.match(line)
        mark = prompt or label
        text = line[mark.end() :] if mark else line
        goes_on = bool(all_lines) and not label and _continues(all_lines[-1][1], text)
        all_lines.append((number, text))
        if prompt and prompt[0].strip() == ">" and outputs[-1] and (goes_on or in_mathematica):
            prompt = None  # Mathematica's mark for a wrapped line
        if prompt or label:
            in_mathematica = line.lstrip().startswith("Out")

        starts_command = bool(prompt and (_NAME_OR_HISTORY.search(text) or not text.strip()))
        in_command = starts_command or open_brackets > 0 or (in_command and goes_on)
        if in_command:
            open_brackets += sum(map(text.count, "([{")) - sum(map(text.count, ")]}"))
            outputs.append([])
        elif label:
            outputs.append([(number, text)])
        elif not _TIMING.match(text):
            outputs[-1].append((number, text))
    return outputs, all_lines


def _continues(above: str, line: str) -> bool:
    """A minus may also start an output, so it continues only a plain sum."""
    if line.lstrip().startswith("- ") and _SUM.search(above) and not _CALL_OR_STATEMENT.search(above):
        return True
    return is_open(above) or line.lstrip().startswith("+")
