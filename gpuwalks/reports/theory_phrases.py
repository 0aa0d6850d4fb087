"""Words for what is known from the steps alone: the nature of the series, and its growth."""

from collections.abc import Iterator

from gpuwalks.asymptotics.digits import rounding_error
from gpuwalks.budget import SKIPPED
from gpuwalks.formula import Formula
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.line_breaks import first_root
from gpuwalks.reports.phrases import SHOWN_CLASSES, is_fraction, residue_class, value
from gpuwalks.reports.statements import Row
from gpuwalks.result import Result
from gpuwalks.result_parts import Estimate, Growth

_SHORT_FORMULA = 24  # characters; in a table, a longer one gives way to its digits
_SHORT_DECIMAL = 12


def theory_rows(result: Result) -> list[tuple[str, str]]:
    """The reason for the full series comes first, if its nature is known."""
    if not result.theory:
        return []
    has_full = bool(result.theory["full_series"])
    return [("full series" if has_full and not k else "series", why) for k, why in enumerate(result.theory["reasons"])]


def _growth_values(growth: Growth) -> list[tuple[str, str | None, str]]:
    """The name, formula and digits of rho, and of alpha if it is known."""
    values = [("rho", growth["rho"], growth["rho_decimal"]), ("alpha", growth["alpha"], growth["alpha_decimal"])]
    return [(name, formula, digits) for name, formula, digits in values if digits is not None]


def growth_rows(result: Result) -> Iterator[Row]:
    """Also whether the law is a theorem, and why a part of it is missing, unless the user skipped it."""
    if growth := result.growth:
        for name, formula, digits in _growth_values(growth):
            yield name, *value(formula, digits)
        yield growth["status"], growth["reason"]
    if (reason := result.missing.get("growth", SKIPPED)) != SKIPPED:
        yield ("missing", reason) if growth else ("law", f"none: {reason}")


def short_growth(growth: Growth) -> Iterator[str | Formula]:
    """For a table: a formula only if it is short, and the first digits.

    >>> rho = {"rho": "2*sqrt(2)", "rho_decimal": "2.8284271247461"}
    >>> from gpuwalks.reports.phrases import as_typed
    >>> as_typed(*short_growth({**rho, "alpha": "-2", "alpha_decimal": "-2.0", "status": "theorem"}))
    'rho = 2*sqrt(2) = 2.8284271247... and alpha = -2 (theorem)'
    """
    for k, (name, exact, digits) in enumerate(_growth_values(growth)):
        yield f"and {name}" if k else name
        is_short = exact is not None and len(exact) <= _SHORT_FORMULA and not first_root(read_formula(exact))
        if exact and is_short:
            yield from ("=", read_formula(exact))
        if not (is_short and is_fraction(exact)):
            yield f"= {first_digits(digits)}"
    yield f"({growth['status']})"


def first_digits(decimal: str) -> str:
    if len(decimal) <= _SHORT_DECIMAL or "e" in decimal or "." not in decimal[:_SHORT_DECIMAL]:
        return decimal
    return decimal[:_SHORT_DECIMAL] + "..."


def estimate_rows(result: Result, brief: bool = False) -> list[tuple[str, str]]:
    if result.estimate:
        return [("estimate", _estimate_text(result.estimate, result.growth)), *_kappa_rows(result.estimate, brief)]
    if "estimate" in result.missing:
        return [("estimate", f"none: {result.missing['estimate']}")]
    return []


def _with_error(name: str, digits: str | None) -> str:
    return f"{name} = {digits} +/- {rounding_error(digits)}" if digits else f"no digit of {name}"


def _agreement(name: str, digits: str) -> str:
    places = len(digits.partition(".")[2])
    return f"{name} agrees to {places} decimal place{'s' * (places != 1)}"


def _estimate_text(estimate: Estimate, growth: Growth | None) -> str:
    """A value that the steps give is not repeated with fewer digits."""
    known = [name for name, _, _ in _growth_values(growth)] if growth else []
    values = ", ".join(
        _agreement(name, digits) if digits and name in known else _with_error(name, digits)
        for name, digits in (("rho", estimate["rho"]), ("alpha", estimate["alpha"]))
    )
    terms = f" from {estimate['terms']} terms" if estimate["terms"] else ""
    method = f" by {estimate['method']}" if "method" in estimate else ""
    return f"{values}; estimated{terms}{method}"


def _kappa_rows(estimate: Estimate, brief: bool) -> list[tuple[str, str]]:
    kappas = estimate.get("kappa") or []
    rows = [
        ("", " ".join([_with_error("kappa", digits), *residue_class(residue, len(kappas))]))
        for residue, digits in enumerate(kappas)
        if digits != "0"
    ]
    if brief and len(rows) > SHOWN_CLASSES:
        return [*rows[:SHOWN_CLASSES], ("", "the other classes are in --json")]
    return [*rows, ("", "kappa = 0 for all other n")] if "0" in kappas else rows
