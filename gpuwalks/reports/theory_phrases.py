"""Words for what is known from the steps alone: the nature of the series, and its growth."""

from gpuwalks.asymptotics.digits import rounding_error
from gpuwalks.budget import SKIPPED
from gpuwalks.result import Result
from gpuwalks.result_parts import Estimate, Growth, Theory

Row = tuple[str, str]  # a label and its text

_EXISTENCE_CLAUSES = {
    "none exists": "none exists (theorem)",
    "exists": "one exists (theorem), but needs a larger search",
    "unknown": "whether one exists is unknown",
}
_SHORT_FORMULA = 24  # characters; in a table, a longer one gives way to its digits
_SHORT_DECIMAL = 12
_SHOWN_CLASSES = 6


def existence(theory: Theory) -> str:
    """Whether the series has an equation, by theorem."""
    if theory["series"] is None:
        return "unknown"
    return "none exists" if theory["series"] == "not-d-finite" else "exists"


def existence_clause(theory: Theory) -> str:
    """To follow "no equation found"."""
    return _EXISTENCE_CLAUSES[existence(theory)]


def theory_rows(result: Result) -> list[Row]:
    reasons = result.theory["reasons"] if result.theory else []
    return [("full series" if reason.startswith("The full") else "series", reason) for reason in reasons]


def growth_values(growth: Growth) -> list[tuple[str, str | None, str]]:
    """The name, formula and digits of rho, and of alpha if it is known."""
    values = [("rho", growth["rho"], growth["rho_decimal"]), ("alpha", growth["alpha"], growth["alpha_decimal"])]
    return [(name, formula, digits) for name, formula, digits in values if digits is not None]


def is_fraction(formula: str | None) -> bool:
    """Then its digits would add nothing."""
    return formula is not None and formula.removeprefix("-").replace("/", "", 1).isdigit()


def growth_standing(result: Result) -> list[Row]:
    """Whether the law is a theorem, and why a part of it is missing, unless the user skipped it."""
    rows: list[Row] = []
    if growth := result.growth:
        rows.append((growth["status"], growth["reason"]))
    if (reason := result.missing.get("growth", SKIPPED)) != SKIPPED:
        rows.append(("missing", reason) if growth else ("law", f"none: {reason}"))
    return rows


def short_values(growth: Growth) -> tuple[str, str | None]:
    """rho and alpha for a table: a short formula, or the first digits and an ellipsis.

    >>> short_values({"rho": "2*sqrt(2)", "rho_decimal": "2.828", "alpha": None, "alpha_decimal": "-3.3257570041744"})
    ('2*sqrt(2)', '-3.325757004...')
    """
    alpha = growth["alpha_decimal"]
    return _short(growth["rho"], growth["rho_decimal"]), alpha and _short(growth["alpha"], alpha)


def _short(formula: str | None, decimal: str) -> str:
    if formula and len(formula) <= _SHORT_FORMULA and "CRootOf" not in formula:
        return formula
    if len(decimal) <= _SHORT_DECIMAL or "e" in decimal or "." not in decimal[:_SHORT_DECIMAL]:
        return decimal
    return decimal[:_SHORT_DECIMAL] + "..."


def short_growth(growth: Growth) -> str:
    """A formula that is no fraction comes with its first digits.

    >>> rho = {"rho": "2*sqrt(2)", "rho_decimal": "2.828"}
    >>> short_growth({**rho, "alpha": "-2", "alpha_decimal": "-2.0", "status": "theorem"})
    'rho = 2*sqrt(2) = 2.828, alpha = -2 (theorem)'
    """
    parts = []
    for name, formula, decimal in growth_values(growth):
        shown = [_short(formula, decimal), *([] if is_fraction(formula) else [_short(None, decimal)])]
        parts.append(" = ".join([name, *dict.fromkeys(shown)]))
    return f"{', '.join(parts)} ({growth['status']})".replace("**", "^")


def residue_class(residue: int, period: int) -> str:
    """Empty if it is the only one."""
    if period == 1:
        return ""
    if period == 2:
        return "for odd n" if residue else "for even n"
    return f"for n = {residue} mod {period}"


def estimate_rows(result: Result) -> list[Row]:
    if result.estimate:
        return [("estimate", _estimate_text(result.estimate, result.growth)), *_kappa_rows(result.estimate)]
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
    known = [name for name, _, _ in growth_values(growth)] if growth else []
    values = ", ".join(
        _agreement(name, digits) if digits and name in known else _with_error(name, digits)
        for name, digits in (("rho", estimate["rho"]), ("alpha", estimate["alpha"]))
    )
    terms = f" from {estimate['terms']} terms" if estimate["terms"] else ""
    method = f" by {estimate['method']}" if "method" in estimate else ""
    return f"{values}; estimated{terms}{method}"


def _kappa_rows(estimate: Estimate) -> list[Row]:
    kappas = estimate.get("kappa") or []
    rows = [
        ("", f"{_with_error('kappa', digits)} {residue_class(residue, len(kappas))}".strip())
        for residue, digits in enumerate(kappas)
        if digits != "0"
    ]
    if len(rows) > _SHOWN_CLASSES:
        return [*rows[:_SHOWN_CLASSES], ("", "the other classes are in --json")]
    return [*rows, ("", "kappa = 0 for all other n")] if "0" in kappas else rows
