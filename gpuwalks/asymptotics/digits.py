"""How far a constant is computed, and the digits of it that are printed."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import floor

from flint import acb, arb

from gpuwalks.budget import NotFound
from gpuwalks.result_parts import Estimate

BITS = 340  # what a constant is computed to: a hundred digits

_SHOWN_DIGITS = 40
_SHOWN_PLACES = 12  # of an estimate
_SAFE_BITS = 200
_UNSURE_DIGITS = 3  # the last of a ball's digits, which are not looked at
_PLAIN_MAGNITUDES = range(-9, 30)  # the powers of ten that are written without an exponent
_PLAIN_ERROR = 5  # the same for an error, either way


def error_ball(bound: arb) -> acb:
    """It holds every complex number up to that size."""
    radius = arb(0, bound.upper())
    return acb(radius, radius)


def hull(balls: Iterable[arb]) -> arb:
    return reduce(arb.union, balls)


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


def best_digits(value: arb) -> str | None:
    """Forty where the ball has them, else fewer, or none."""
    if value.is_zero():
        return "0"
    return correct_digits(value) if value.rel_accuracy_bits() >= _SAFE_BITS else enclosed_digits(value)


def known_digits(value: arb) -> str:
    """The same for a constant. A ball that holds zero is taken as zero."""
    if (digits := "0" if value.contains(0) else best_digits(value)) is None:
        raise NotFound("a constant is too near zero for any digit of it to be known")
    return digits


def enclosed_digits(ball: arb) -> str | None:
    """The most digits to which all of the ball rounds. Up to two fewer, if those are its cut-off digits too.

    >>> enclosed_digits(arb("-3.14159 +/- 1e-5")), enclosed_digits(arb("4 +/- 1e-5")), enclosed_digits(arb("4 +/- 3"))
    ('-3.14', '4.0000', None)
    """
    if not ball.is_finite() or ball.contains(0):
        return None
    low, high = _ends(ball if ball > 0 else ball.neg(exact=True))
    magnitude = (Decimal(high.numerator) / high.denominator).adjusted()
    if not (choices := _roundings(low, high, range(magnitude - _SHOWN_DIGITS + 1, magnitude + 1))):
        return None
    cut_off = [(n, power) for n, power in choices if power <= choices[0][1] + 2 and low >= n * Fraction(10) ** power]
    digits, power = (cut_off or choices)[0]
    shown = Decimal(f"{digits if ball > 0 else -digits}e{power}")
    return f"{shown:f}" if power <= 0 and shown.adjusted() in _PLAIN_MAGNITUDES else f"{shown:e}"


def shared_digits(*balls: arb | None) -> str | None:
    """The most decimal places to which all values in all these balls round alike; None if a ball is missing.

    >>> shared_digits(arb("3.14159 +/- 1e-5"), arb("3.1412 +/- 1e-4"))
    '3.14'
    """
    ends = [end for ball in balls if ball is not None and ball.is_finite() for end in _ends(ball)]
    if len(ends) < 2 * len(balls):
        return None
    choices = _roundings(min(ends), max(ends), range(-_SHOWN_PLACES, 1))
    return next((f"{Decimal(f'{digits}e{power}'):f}" for digits, power in choices), None)


def _ends(ball: arb) -> tuple[Fraction, Fraction]:
    middle, radius = (int(m) * Fraction(2) ** int(e) for m, e in (ball.mid().man_exp(), ball.rad().man_exp()))
    return middle - radius, middle + radius


def _roundings(low: Fraction, high: Fraction, powers: range) -> list[tuple[int, int]]:
    """The powers of ten at which both round alike, each after the digits as an integer."""
    rounded = (
        (power, [floor(end / Fraction(10) ** power + Fraction(1, 2)) for end in (low, high)]) for power in powers
    )
    return [(first, power) for power, (first, second) in rounded if first == second]


def estimated_digits(ball: arb) -> str | None:
    """As `enclosed_digits`, but two at least: a single one reads as exact, and can be off by half its size."""
    digits = enclosed_digits(ball)
    return digits if digits and len(Decimal(digits).as_tuple().digits) > 1 else None


def estimate_of(rho: str, alpha: str | None, kappas: Sequence[str | None], terms: int, method: str) -> Estimate:
    """The digits must be correctly rounded, which gives their errors. A kappa of 0 is exact, and says nothing alone."""
    shown = list(kappas) if set(kappas) - {"0", None} else None
    return {
        "rho": rho,
        "alpha": alpha,
        "kappa": shown,
        "terms": terms,
        "method": method,
        "rho_error": rounding_error(rho),
        "alpha_error": alpha and rounding_error(alpha),
        "kappa_error": shown and [rounding_error(kappa) if kappa and kappa != "0" else kappa for kappa in shown],
    }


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


def ball_of(decimal: str) -> arb:
    """It holds every number that has these digits, rounded or cut off."""
    return arb(0) if decimal == "0" else arb(decimal) + arb(0, float(last_place(decimal)))


def agreeing_digits(error: arb, size: arb) -> int:
    """Those of a number of that size, up to the digits of a constant."""
    relative = error.abs_upper() / size + arb(2) ** -BITS
    return max(0, int(-float(relative.log_base(10)))) if relative.is_finite() else 0
