"""Finds out which form a typed step set has, and hands it to the reader of that form."""

import re
from dataclasses import dataclass
from fractions import Fraction

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.space import Point, unit_steps
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.limits import DIMENSION_BY_BITS
from gpuwalks.parsing.models.lists import UnknownWord, read_list
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.pasted import without_output_marks, without_step_names
from gpuwalks.parsing.models.polynomials import LETTERS, read_polynomial
from gpuwalks.parsing.models.shapes import WeightedSteps, steps_of
from gpuwalks.parsing.models.tokens import Cursor, Token
from gpuwalks.parsing.models.trees import COMPASS

NAMES = {
    "dyck": "(-1) (1)",
    "motzkin": "(-1) (0) (1)",
    "simple": "N,E,S,W",
    "diagonal": "NE,SE,SW,NW",
    "king": "N,NE,E,SE,S,SW,W,NW",
    "kreweras": "W,S,NE",
    "reverse-kreweras": "E,N,SW",
    "double-kreweras": "W,S,NE,E,N,SW",
    "gessel": "E,W,NE,SW",
    "gouyou-beauchamps": "E,W,NW,SE",
    "tandem": "N,W,SE",
    "double-tandem": "N,W,SE,S,E,NW",
    "simple-3d": "(1,0,0) (-1,0,0) (0,1,0) (0,-1,0) (0,0,1) (0,0,-1)",
    "kreweras-3d": "(-1,0,0) (0,-1,0) (0,0,-1) (1,1,1)",
}

_FORMS = (
    "write tuples such as (-1,0) (0,-1) (1,1), a polynomial such as xy + 1/x + 1/y, "
    "compass points such as W,S,NE, 8 or 26 bits, or a name such as kreweras or gessel"
)
_PUNCTUATION = {*",;()[]{}\"'", ""}
_MOST_NAME_CHARACTERS = 100  # that are tested for factors, by patterns that backtrack

# S = and S(x,y) =, Mathematica's S[x_, y_] :=, and Maple's S := (x,y) ->
_LABEL = re.compile(
    r"(?P<name>\\?[^\W\d]\w*+)(?:\{\w*\})?'?\s*+"
    r"(?:[(\[](?P<variables>[\w\s,{}]*+)[)\]]\s*+)?"
    r":?=(?![=>])\s*+"
    r"(?:\(?(?P<arguments>[a-zA-Z][\w\s,]*+)\)?\s*+->)?"
)
# What systems print around the entries.
_DECORATION = re.compile(
    r"\A[0-9]++(?:×[0-9]++|-element) [A-Za-z]++\{[^\n]*\}:$"  # Julia's first line
    r"|, *+dtype *+= *+[\w.]++(?=\))"  # NumPy's type
    r"|^ *+\[ ++\] *+$",  # the blank rows of a drawn matrix
    re.MULTILINE,
)


@dataclass(frozen=True)
class _Label:
    """The S and the x, y of a leading S(x,y) =. Both may be empty."""

    name: str
    variables: list[str]


def read_step_text(source: str, notes: list[str]) -> WeightedSteps:
    """The steps of the first form that fits: a name, bits, a polynomial, compass points, or a list.

    >>> [step for step, _ in read_step_text("S := {W, NE};", [])]
    [(-1, 0), (1, 1)]
    """
    text, label = _bare_text(source)
    text = NAMES.get(re.sub(r"[\s_]+", "-", text.lower()), text)
    if not label.variables and _is_in_bits(text):
        return [(step, Fraction(1)) for step in _from_bits(text.split(), notes)]
    cursor = Cursor(text)
    if label.variables or any(map(_is_variable, cursor.tokens)) or _is_in_t(cursor.tokens):
        _check_name(label, notes)
        return list(read_polynomial(cursor, label.variables, notes).items())
    words = [token.text for token in cursor.tokens if token.text not in _PUNCTUATION]
    if words and all(word in COMPASS for word in words):  # however they are bracketed, these can mean one thing only
        return [(COMPASS[word], Fraction(1)) for word in words]
    try:
        return steps_of(read_list(cursor), notes)
    except UnknownWord as error:
        raise Unreadable(f"{error}; {_FORMS}") from None


def _bare_text(source: str) -> tuple[str, _Label]:
    """The text of the steps alone, and the label that stood in front of it."""
    text = without_step_names(without_output_marks(normalized(source)))
    text, label = _without_label(text)
    text = _DECORATION.sub("", text).strip()
    if text.endswith((";", ":")):  # the end of a statement
        text = text[:-1].rstrip()
    return text, label


def _is_in_bits(text: str) -> bool:
    """Digits that all stand apart, as in 0 1 1, are steps in 1D."""
    return bool(re.fullmatch(r"[01\s]+", text) and re.search("[01]{2}", text))


def _is_variable(token: Token) -> bool:
    return token.kind == "word" and set(token.text) <= set(LETTERS) and token.raw != "ZZ"  # Sage's integers


def _is_in_t(tokens: list[Token]) -> bool:
    """Beside other variables t counts the steps, and behind a matrix it transposes."""
    words = {token.raw for token in tokens if token.kind == "word"}
    return words == {"t"} and not any(token.text in (",", ";", r"\begin") for token in tokens)


def _check_name(label: _Label, notes: list[str]) -> None:
    """In xyS(x,y) = ... the right side is not the step polynomial. In Sxy = ... it may not be."""
    name = label.name[:_MOST_NAME_CHARACTERS]
    letters = "".join(sorted({*LETTERS, "t", *(variable[0] for variable in label.variables)}))
    factors = rf"(?:[{letters}](?:_?[0-9])?)+"  # xy, x_1x_2
    true_name = r"(?:[^\W\d_](?:_\w+|[0-9]+)?|[A-Z]\w*)"  # a letter with any index, or a word with a capital
    if len(name) > 1 and re.fullmatch(rf"{factors}{true_name}|[XYZ]+[A-Z]", name):
        raise Unreadable(
            f"{excerpt(label.name)} seems to have a factor in front of the name: divide by it, and write S = ..."
        )
    if re.fullmatch(rf"[A-Z]{factors}", name):
        notes.append(f"{label.name} is read as a name; if it is a product, divide by its variables")


def _without_label(text: str) -> tuple[str, _Label]:
    """What follows S = or S(x,y) =, and that label."""
    match = _LABEL.match(text)
    if not match:
        return text, _Label("", [])
    rest = text[match.end() :].strip()
    listed = re.sub(r"[\s_{}]", "", match["variables"] or match["arguments"] or "").lower()
    # x = 1,0 and n = 10 are options that have strayed into the model.
    is_option = re.fullmatch(r"[xyz]_?[0-9]?|start|end|region", match["name"]) or re.fullmatch(r"-?[0-9]{1,7}", rest)
    if is_option and not listed:
        raise Unreadable(f"it is an equation, not a step set; {_FORMS}")
    variables = listed.split(",") if listed else []
    if not all(re.fullmatch(r"[a-z]+[0-9]*", name) for name in variables):
        raise Unreadable("the brackets in front of = must hold the variables, as in S(x,y) = x + y")
    return rest, _Label(match["name"], variables)


def _from_bits(words: list[str], notes: list[str]) -> list[Point]:
    bits = "".join(words)
    if len(bits) not in DIMENSION_BY_BITS:
        advice = "; write steps such as 01 as tuples, or in 1D with commas" if len(words) > 1 else ""
        raise InputError(f"a step set in bits has 8 or 26 of them, not {len(bits)}{advice}")
    if all(len(word) == 2 for word in words):
        notes.append(f"the {len(bits)} digits are read as bits; if each pair is a step, write tuples such as (0,1)")
    return [step for step, bit in zip(unit_steps(DIMENSION_BY_BITS[len(bits)]), bits) if bit == "1"]
