"""Exact numbers, kept small enough that no input makes arithmetic slow."""

import re
from fractions import Fraction

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.limits import MAX_DIGITS
from gpuwalks.parsing.models.messages import Unreadable

_TOO_LARGE = 10**MAX_DIGITS
_TOO_LONG = f"numbers of more than {MAX_DIGITS} digits are not supported"


def number_value(digits: str) -> Fraction:
    """The value of a token of kind number, unless it is too long or has two readings, as 1.000 has."""
    if len(digits) > MAX_DIGITS:
        raise Unreadable(_TOO_LONG)
    if BAR in digits:
        raise Unreadable(f"{excerpt(digits)} has a barred digit, which only a list of steps may have")
    if re.fullmatch(r"[1-9][0-9]{0,2}\.[0-9]{3}", digits):
        raise Unreadable(f"the point in {digits} may mark decimals or thousands: write a whole number or a fraction")
    return Fraction(digits)


def bounded(value: Fraction) -> Fraction:
    if abs(value.numerator) >= _TOO_LARGE or value.denominator >= _TOO_LARGE:
        raise Unreadable(_TOO_LONG)
    return value


def bounded_power(base: Fraction, exponent: int) -> Fraction:
    """A power that is sure to be too large is refused before it is computed."""
    if not base and exponent < 0:
        raise Unreadable("it divides by zero")
    bits = max(abs(base.numerator), base.denominator).bit_length() - 1
    if bits * abs(exponent) > _TOO_LARGE.bit_length():
        raise Unreadable(_TOO_LONG)
    return bounded(base**exponent)
