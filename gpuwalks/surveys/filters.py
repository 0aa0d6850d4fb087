"""Which sequences of a survey a report lists, as a condition in SQL."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from gpuwalks.errors import InputError, excerpt

Range = tuple[float, float]

IS_PROVED = "json_extract(result, '$.proof.method') IS NOT NULL"

_WITHIN = ("rational", "algebraic", "d-finite")  # each class holds those before it
_NUMBER = re.compile(r"[+-]?([0-9]{1,60}/0*[1-9][0-9]{0,59}|[0-9]{1,60}(\.[0-9]{1,60})?|\.[0-9]{1,60})")
_ALMOST = 0.999999  # of a last digit, so that 2.9 does not stand for 3
_ROUNDING = 1e-12  # relative; SQLite compares floats


@dataclass(frozen=True)
class Filters:
    """One that is empty or None lets all through."""

    verdicts: Sequence[str] = ()
    size: int | None = None
    dimension: int | None = None
    nature: str | None = None
    full_series: str | None = None
    status: str | None = None  # of the growth
    rho: Range | None = None
    alpha: Range | None = None
    proved: bool | None = None  # False keeps the equations that are only guessed

    def as_sql(self) -> tuple[str, list[object]]:
        """A condition on `sequences`, and the values of its question marks."""
        choices = {
            "verdict": self.verdicts,
            "size": () if self.size is None else [self.size],
            "dimension": () if self.dimension is None else [self.dimension],
            "ifnull(json_extract(result, '$.theory.series'), 'unknown')": _natures(self.nature),
            "ifnull(json_extract(result, '$.theory.full_series'), 'unknown')": _natures(self.full_series),
            "ifnull(json_extract(result, '$.growth.status'), 'unknown')": [self.status] if self.status else (),
        }
        conditions = ["1"]
        values: list[object] = []
        for column, allowed in choices.items():
            if allowed:
                conditions.append(f"{column} IN (SELECT value FROM json_each(?))")
                values.append(json.dumps(allowed))
        for name, limits in (("rho", self.rho), ("alpha", self.alpha)):
            if limits:
                conditions.append(f"{_growth_value(name)} BETWEEN ? AND ?")
                values += limits
        if self.proved is not None:
            conditions.append(f"verdict != 'no-equation' AND {'' if self.proved else 'NOT '}{IS_PROVED}")
        return " AND ".join(conditions), values


def _natures(name: str | None) -> Sequence[str]:
    if name in _WITHIN:
        return _WITHIN[: _WITHIN.index(name) + 1]
    return [name] if name else ()


def _growth_value(name: str) -> str:
    """From the steps, or else from the guessed equation, whose alpha is a fraction."""
    guessed = f"json_extract(result, '$.asymptotics.{'rho_decimal' if name == 'rho' else name}')"
    divisor = f"iif(instr({guessed}, '/'), substr({guessed}, instr({guessed}, '/') + 1), 1)"
    return f"ifnull(CAST(json_extract(result, '$.growth.{name}_decimal') AS REAL), CAST({guessed} AS REAL) / {divisor})"


def read_range(text: str | None, option: str) -> Range | None:
    """A..B, where one end may be left out; or one number. A decimal may be off by less than 1 in its last digit.

    >>> [[round(end, 6) for end in read_range(text, "--alpha")] for text in ("-3/2", "-2.75", "3..3.5", "..0")]
    [[-1.5, -1.5], [-2.76, -2.74], [3.0, 3.5], [-inf, 0.0]]
    """
    if text is None:
        return None
    ends = [end.strip() for end in text.replace("\N{MINUS SIGN}", "-").strip().removesuffix("...").split("..")]
    if len(ends) > 2 or not any(ends) or not all(_NUMBER.fullmatch(end) for end in ends if end):
        raise InputError(f"{option} takes a number such as 3.5 or -3/2, or a range such as 3..4, not {excerpt(text)}")
    low = float(Fraction(ends[0])) if ends[0] else float("-inf")
    high = float(Fraction(ends[-1])) if ends[-1] else float("inf")
    if low > high:
        raise InputError(f"{option} takes the lower end of a range first: {ends[1]}..{ends[0]}")
    if len(ends) == 1 and "." in ends[0]:  # its digits may be rounded, or cut off
        unit = 10.0 ** -len(ends[0].partition(".")[2])
        low, high = low - unit * _ALMOST, high + unit * _ALMOST
    return low - _ROUNDING * abs(low), high + _ROUNDING * abs(high)
