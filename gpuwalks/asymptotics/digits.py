"""How far a constant is computed, and the digits of it that are printed."""

from decimal import Decimal
from fractions import Fraction
from math import floor

from flint import acb, arb

from gpuwalks.budget import NotFound

BITS = 340  # what a constant is computed to: a hundred digits

_SHOWN_DIGITS = 40
_SAFE_BITS = 200
_UNSURE_DIGITS = 3  # the last of a ball's digits, which are not looked at
_PLAIN_MAGNITUDES = range(-9, 30)  # the powers of ten that are written without an exponent
_PLAIN_ERROR = 5  # the same for an error, either way


def error_ball(bound: arb) -> acb:
    """It holds every complex number up to that size."""
    radius = arb(0, bound.upper())
    return acb(radius, radius)


def correct_digits(value: arb) -> str:
    """Forty digits, cut off; or a few more where that makes them the rounded ones too.

    >>> from flint import ctx
    >>> with ctx.workprec(BITS):
    ...     correct_digits(arb(6) / 11)      # 0.5454...: 40 digits would round up, and 41 do not
    '0.54545454545454545454545454545454545454545'
    """
    accurate = min(BITS, value.rel_accuracy_bits()) * 3 // 10  # a bit is over 3/10 of a digit
    known = max(_SHOWN_DIGITS, accurate - _UNSURE_DIGITS)
    sign, digits, exponent = Decimal(value.mid().str(known, radius=False, more=True)).as_tuple()
    count = next((k for k in range(_SHOWN_DIGITS, len(digits)) if digits[k] < 5), _SHOWN_DIGITS)
    shown = Decimal((sign, digits[:count], int(exponent) + len(digits[count:])))
    return f"{shown:f}" if shown.adjusted() in _PLAIN_MAGNITUDES else f"{shown:e}"


def known_digits(value: arb) -> str:
    """Forty where the ball has them, else fewer. A ball that holds zero is taken as zero."""
    if value.contains(0):
        return "0"
    if value.rel_accuracy_bits() >= _SAFE_BITS:
        return correct_digits(value)
    if (digits := enclosed_digits(value)) is None:
        raise NotFound("a constant is too near zero for any digit of it to be known")
    return digits


def enclosed_digits(ball: arb) -> str | None:
    """The most digits to which all of the ball rounds. Up to two fewer, if those are its cut-off digits too.

    >>> enclosed_digits(arb("-3.14159 +/- 1e-5")), enclosed_digits(arb("4 +/- 1e-5")), enclosed_digits(arb("4 +/- 3"))
    ('-3.14', '4.0000', None)
    """
    if not ball.is_finite() or ball.contains(0):
        return None
    middle, radius = (int(m) * Fraction(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp()))
    low, high = abs(middle) - radius, abs(middle) + radius
    magnitude = (Decimal(high.numerator) / high.denominator).adjusted()
    choices = []  # the digits as an integer, and the power of ten of the last
    for power in range(magnitude - _SHOWN_DIGITS + 1, magnitude + 1):
        unit = Fraction(10) ** power
        if (digits := floor(low / unit + Fraction(1, 2))) == floor(high / unit + Fraction(1, 2)):
            choices.append((digits, power))
    if not choices:
        return None
    cut_off = [(n, power) for n, power in choices if power <= choices[0][1] + 2 and low >= n * Fraction(10) ** power]
    digits, power = (cut_off or choices)[0]
    shown = Decimal((int(middle < 0), tuple(map(int, str(digits))), power))
    return f"{shown:f}" if power <= 0 and shown.adjusted() in _PLAIN_MAGNITUDES else f"{shown:e}"


def estimated_digits(ball: arb) -> str | None:
    """As `enclosed_digits`, but two at least: a single one reads as exact, and can be off by half its size."""
    digits = enclosed_digits(ball)
    return digits if digits and len(Decimal(digits).as_tuple().digits) > 1 else None


def rounding_error(decimal: str) -> str:
    """Half of a 1 in its last digit.

    >>> rounding_error("-0.75"), rounding_error("1.2e+3"), rounding_error("4.00000000000")
    ('0.005', '50', '5e-12')
    """
    error = Decimal((0, (5,), int(Decimal(decimal).as_tuple().exponent) - 1))
    return f"{error:f}" if abs(error.adjusted()) <= _PLAIN_ERROR else f"{error:e}"


def last_place(decimal: str) -> Fraction:
    """The value of a 1 in its last digit."""
    return Fraction(10) ** int(Decimal(decimal).as_tuple().exponent)
