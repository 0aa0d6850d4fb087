"""What walks are counted by, and which of the terms are kept."""

from gpuwalks.errors import InputError, require_integer
from gpuwalks.models.space import MAX_COORDINATE, Wall
from gpuwalks.parsing.models.characters import normalized
from gpuwalks.parsing.models.expressions import ExpressionParser
from gpuwalks.parsing.models.limits import MAX_CONDITION_CHARACTERS, MAX_EVERY
from gpuwalks.parsing.models.linear import form_of, is_constant
from gpuwalks.parsing.models.messages import Unreadable, reading
from gpuwalks.parsing.models.objects import printed
from gpuwalks.parsing.models.regions import whole_form
from gpuwalks.parsing.models.tokens import Cursor

_ADVICE = "write a coordinate or a linear form, such as x or x+y"


def read_length(source: object, dimension: int) -> tuple[Wall | None, int]:
    """A whole form, or None for the number of steps; and the value of that form which counts as 1.

    >>> read_length("(x+y)/2", 2), read_length("steps", 2)
    ((Wall(normal=(1, 1), offset=0), 2), (None, 1))
    """
    with reading("the length", source):
        text = normalized(printed(source), MAX_CONDITION_CHARACTERS)
        if text.lower() == "steps":
            return None, 1
        cursor = Cursor(text)
        tree = ExpressionParser(cursor, "xyz", linear=True).sum()
        if cursor.peek().kind != "end":
            raise Unreadable(f"{cursor.expected('the end')}; {_ADVICE}")
        form = form_of(tree, dimension)
        if is_constant(form):
            raise Unreadable(f"it does not depend on any axis; {_ADVICE}, and give the number of terms as -n")
        if any(isinstance(key, tuple) for key in form):
            raise Unreadable(f"it has an absolute value; {_ADVICE}")
    length, unit = whole_form(form, dimension)
    if any(abs(value) > MAX_COORDINATE for value in (*length.normal, length.offset)):
        raise InputError("the length needs a number of more than 18 digits")
    return length, unit


def read_every(source: object) -> int:
    return require_integer(source, "--every", 1, MAX_EVERY)
