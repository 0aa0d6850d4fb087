"""What systems and papers write around steps: labels of outputs, types, and a name for each step."""

import re

from gpuwalks.parsing.models.messages import Unreadable

# Out[3]= of Mathematica and Out[3]: of IPython, %1 = of PARI, and (%o1) of Maxima.
_OUTPUT_LABEL = re.compile(r"\A(?:Out ?\[[0-9]+\](?://\w+)? ?[=:]|%[0-9]+ ?=|\(%o[0-9]+\))\s*")
# np.int64(-1)
_NUMPY_NUMBER = re.compile(r"(?<![\w.])(?:np|numpy)\.(?:u?int|float)[0-9]+\((-?[0-9.]+)\)(?![\w.(])")
# Julia's types: Tuple{Int64, Int64}[...], Dict{Int64, Int64}(...), and Dict{Int64, Int64} with 2 entries:
_PARAMETERS = r"\{(?:[0-9], ?)?[A-Z][\w{}, ]{0,200}\}"
_ELEMENT_TYPE = re.compile(rf"\b(?:(?:N?Tuple|S?Vector){_PARAMETERS}|Int[0-9]*|BigInt|Any)(?=\[)")
_COLLECTION_TYPE = re.compile(rf"\b(Dict|Set){_PARAMETERS}(?=\()")
_JULIA_HEADER = re.compile(rf"(?:Dict|Set){_PARAMETERS} with ([0-9]{{1,9}}) (?:entry|entries|elements?): *\n")
# Mathematica's <|...|>
_ASSOCIATION = re.compile(r"<\|([^|]*)\|>")
# The U= of U=(1,1). Not x, y or z: x=(1,0,-1), y=(0,1,1) lists coordinates.
_STEP_NAME = re.compile(
    r"(?<![^\s,;{\[])((?:[a-w]|[ns][ew]|up|down|left|right|flat|level)(?:_?[0-9]+|_\{[0-9]+\})?) *:?= *(?=\()", re.I
)


def without_output_marks(text: str) -> str:
    """The text without a system's label and types. A printed dictionary is put in curly brackets.

    >>> without_output_marks("Out[3]= <|{1,0}->2|>")
    '{{1,0}->2}'
    """
    text = _NUMPY_NUMBER.sub(r"\1", _OUTPUT_LABEL.sub("", text))
    if header := _JULIA_HEADER.match(text):
        entries = [line for line in text[header.end() :].split("\n") if line.strip()]
        if len(entries) != int(header[1]):
            raise Unreadable(f"its first line announces {header[1]} entries, but {len(entries)} follow")
        text = "{" + ", ".join(entries) + "}"
    text = _COLLECTION_TYPE.sub(r"\1", _ELEMENT_TYPE.sub("", text))
    return _ASSOCIATION.sub(r"{\1}", text)


def without_step_names(text: str) -> str:
    """Only if every step has a name: else the names may be those of several models.

    >>> without_step_names("U=(1,1), D=(1,-1)")
    '(1,1), (1,-1)'
    """
    names = _STEP_NAME.findall(text)
    if len(names) < 2 or len(names) != text.count("("):
        return text
    if len(set(names)) < len(names):
        raise Unreadable("it gives two steps the same name")
    return _STEP_NAME.sub("", text)
