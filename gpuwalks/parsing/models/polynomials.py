"""Step polynomials: the term k x^i y^j is the step (i,j) with weight k."""

import re

from gpuwalks.errors import excerpt
from gpuwalks.models.model import Weight
from gpuwalks.models.space import MAX_DIMENSION, Point
from gpuwalks.parsing.models.arithmetic import Arithmetic, check_words, variable_name
from gpuwalks.parsing.models.limits import Unreadable
from gpuwalks.parsing.models.syntax import parse, refuse

_FAMILIES = (["x", "y", "z"], [f"x{k + 1}" for k in range(MAX_DIMENSION)], ["u"], ["t"])
_REFUSED = {
    "=": "its left side has more than a name: divide by any factor, and write S = ...",
    ",": "a step polynomial has no commas: put + between its terms",
    "(?<![a-z])[a-z]-[0-9]": "x-1 may be a power that copying has flattened: write x^-1, or x - 1 with spaces",
    r"\^(?:-?[0-9]+|\{[^{}]*\})\^": "a power of a power needs brackets",
    "[±∓]": "± gives both signs only in a list of steps: write each term out",
}


def read_polynomial(text: str, declared: list[str]) -> list[tuple[Point, Weight]]:
    """The steps with their weights. `declared` are the variables of a leading S(x,y) =, if there was one.

    >>> [step for step, _ in read_polynomial("(x + 1/x) y", [])]
    [(1, 1), (-1, 1)]
    """
    refuse(_REFUSED, text)
    check_words(text, "".join(dict.fromkeys(name[0] for name in declared)) or "xyz")
    text = re.sub(r"\n\s*+(?=[-+*/)])|([-+*/(]) *\n\s*", r"\1 ", text)  # a long sum goes on in the next line
    tree = parse("expressions", "sum", text, "write a step polynomial such as xy + 1/x + 2/y")
    tokens = set(tree.scan_values(lambda token: token.type == "VARIABLE")) if hasattr(tree, "data") else {tree}
    if len({token[0] for token in tokens}) > len({token[0].lower() for token in tokens}):
        raise Unreadable("it has a variable in both upper and lower case: write 1/x for an inverse")
    variables = _variables(set(map(variable_name, tokens)), declared)
    terms = Arithmetic(text, {name: axis for axis, name in enumerate(variables)}, len(variables)).of(tree)
    if len(terms) == 1 and " " in text and not re.search(r"[+*]| - ", text):
        raise Unreadable("it may be one step or several: put * between factors, and + between steps")
    return list(terms.items())


def _variables(used: set[str], declared: list[str]) -> list[str]:
    """The declared ones, or the first few of one family. With one of those unused, the dimension would be a guess."""
    if declared and (unknown := sorted(used - set(declared))):
        raise Unreadable(f"{excerpt(unknown[0])} is not among its variables; weights must be numbers")
    for family in _FAMILIES:
        if declared != sorted(declared) and set(declared) <= set(family):
            raise Unreadable(f"its axes may go by the order or the names of {', '.join(declared)}: sort them")
        if not declared and used and used <= set(family):
            declared = family[: max(map(family.index, used)) + 1]
            if missing := [name for name in declared if name not in used]:
                raise Unreadable(
                    f"it has {declared[-1]} but no {missing[0]}, so its dimension is not clear: "
                    f"write S({','.join(declared)}) = or S({','.join(sorted(used))}) = in front of it"
                )
    if not 1 <= len(declared) <= MAX_DIMENSION:
        raise Unreadable(
            f"its variables are {excerpt(', '.join(sorted(used)))}: use x, y, z or x1 to x{MAX_DIMENSION}, "
            "or name them as in S(a,b) = a + b; weights must be numbers"
        )
    return declared
