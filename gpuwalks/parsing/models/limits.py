"""How large a model and its text may be, and how input is refused. docs/models.md states the limits."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import MAX_STEPS

# These cap the work that one model can ask for.
MAX_STEP_LENGTH = 10_000
MAX_WALLS = 24
MAX_COMPARISONS = 1024  # in a region, an end or what is avoided, with the absolute values written out
MAX_EVERY = 10_000

# These cap the work of reading it.
MAX_CHARACTERS = 220_000  # the most and longest steps fit, written out in six dimensions
MAX_TOKENS = 90_000  # the same, at 20 tokens a step
MAX_CONDITION_CHARACTERS = 5000
MAX_DEPTH = 32
MAX_DIGITS = 100
MAX_PRODUCTS = 20_000  # of two terms, while a polynomial is expanded: a fraction of a second

TOO_MANY_STEPS = f"there are more steps than the limit of {MAX_STEPS:,}"
TOO_MANY_DIGITS = f"numbers of more than {MAX_DIGITS} digits are not supported"
TOO_LARGE = 10**MAX_DIGITS


class Unreadable(InputError):
    """The cause of a refusal. `reading` adds what was being read."""


@contextmanager
def reading(role: str, source: object) -> Iterator[None]:
    """Turns Unreadable into the InputError "cannot read <role> <source>: <cause>". Other errors pass as they are."""
    try:
        yield
    except Unreadable as error:
        shown = f" {excerpt(source)}" if isinstance(source, str) else ""
        raise InputError(f"cannot read {role}{shown}: {error}") from None


def bounded(value: Fraction) -> Fraction:
    if max(abs(value.numerator), value.denominator) >= TOO_LARGE:
        raise Unreadable(TOO_MANY_DIGITS)
    return value


def number_value(digits: str) -> Fraction:
    if len(digits) > MAX_DIGITS:
        raise Unreadable(TOO_MANY_DIGITS)
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", digits):
        raise Unreadable(f"the point in {digits} may mark decimals or thousands: write a whole number or a fraction")
    return Fraction(digits)
