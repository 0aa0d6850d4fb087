"""What systems and papers write around steps: labels of outputs, types, and a name for the set."""

import re

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.limits import Unreadable

_TYPE = r"\{(?:[0-9], ?)?[A-Z][\w{}, ]{0,200}\}"  # Julia's, as in Tuple{Int64, Int64}
_REPLACEMENTS = (
    (r"\A(?:Out ?\[[0-9]+\](?://\w+)? ?[=:]|%[0-9]+ ?=|\(%o[0-9]+\))", ""),  # Mathematica, IPython, PARI, Maxima
    (r"<\|([^|]*)\|>", r"{\1}"),  # Mathematica's association
    (r"\b(?:np|numpy)\.(?:u?int|float)[0-9]+\((-?[0-9.]+)\)", r"\1"),
    (r"\b(?:np|numpy|sp|sympy|collections)\.|, *+dtype *= *[\w.]+(?=\))|(?<=\()(?:ZZ|QQ),", ""),
    (rf"\b(?:(?:N?Tuple|S?Vector){_TYPE}|Int[0-9]*|BigInt|Any)(?=\[)|(?:(?<=Dict)|(?<=Set)){_TYPE}", ""),
    (r"\b[0-9]++(?:\*[0-9]++|-element) [A-Za-z]++\{[^\n]{0,200}\}: *\n((?s:.*))", r"[\1]"),  # Julia's printed matrix
    (r"\bMat\((\[[^\];]*+;[^\]]*+\])\)", r"\1"),  # PARI's, which tells something only of one row
    (r"(?m)^ *+\[ ++\] *+$", ""),  # the blank rows of a drawn matrix
    (r"[;:]\Z", ""),  # the end of a statement
    (r"""\A([^=]*+=\s*+)(["'])([^"']*+)\2\Z""", r"\1\3"),  # quotes around all that follows S =
)
_PRINTED_DICT = r"(?:Dict|Set) with ([0-9]{1,9}) (?:entry|entries|elements?): *\n((?s:.*))"
# S = and S(x,y) =, Mathematica's S[x_, y_] :=, and Maple's S := (x,y) ->
_LABEL = (
    r"(?P<name>\\?[^\W\d]\w*+)(?:\{\w*\})?'?\s*+(?:[(\[](?P<variables>[\w\s,{}]*+)[)\]]\s*+)?:?=(?![=>])\s*+"
    r"(?:\(?(?P<arguments>[a-zA-Z][\w\s,]*+)\)?\s*+->)?"
)


def bare_steps(text: str) -> tuple[str, list[str]]:
    """The text of the steps alone, and the variables of a leading S(x,y) =.

    >>> bare_steps("Out[3]= S[a_, b_] := a + 1/b;")
    ('a + 1/b', ['a', 'b'])
    """
    for pattern, replacement in _REPLACEMENTS:
        text = re.sub(pattern, replacement, text).strip()
    if printed := re.fullmatch(_PRINTED_DICT, text):
        if (entries := len(printed[2].split("\n"))) != int(printed[1]):
            raise Unreadable(f"its first line announces {printed[1]} entries, but {entries} follow")
        return "{" + printed[2] + "}", []
    label = re.match(_LABEL, text)
    rest = text[label.end() :].strip() if label else text
    if not label or re.match(r"[^\[{=]*=(?!>)", rest):  # in U=(1,1), D=(1,-1) the names are those of steps
        return text, []
    variables = re.findall(r"[^,]+", re.sub(r"[\s_{}]", "", label["variables"] or label["arguments"] or "").lower())
    is_count = re.fullmatch("-?[0-9]{1,7}", rest)  # as in n = 10; eight digits are bits
    if not variables and (re.fullmatch("[xyz]_?[0-9]?|start|end|region", label["name"]) or is_count):
        raise Unreadable("it is an equation, not a step set: an option has two dashes, as in --end x=0")
    if not all(re.fullmatch("[a-z][0-9]*", name) for name in variables) or len(set(variables)) < len(variables):
        raise Unreadable("the brackets in front of = must hold a letter for each variable, as in S(x,y) = x + y")
    if re.search("[a-zA-Z]", rest) and not re.search(r"[,;]", rest):
        _check_name(label["name"][:100], variables)
    return rest, variables


def _check_name(name: str, variables: list[str]) -> None:
    """In xyS(x,y) = ... and Sxy = ..., the right side may not be the step polynomial."""
    factors = rf"(?:[xyzut{''.join(variable[0] for variable in variables)}](?:_?[0-9])?)+"  # xy, x_1x_2
    true_name = r"(?:[^\W\d_](?:_\w+|[0-9]+)?|[A-Z]\w*)"  # a letter with any index, or a word with a capital
    if re.fullmatch(f"{factors}{true_name}|[XYZ]+[A-Z]|[A-Z]{factors}", name):
        raise Unreadable(f"{excerpt(name)} may be a name or have a factor: divide by any, and write S = ...")
