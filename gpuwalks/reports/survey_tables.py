"""A survey as a terminal table, JSON or CSV. Rows are streamed, so a survey of any size fits in memory."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import TypedDict

from gpuwalks.models.space import format_steps, unit_steps
from gpuwalks.reports import phrases, theory_phrases
from gpuwalks.reports.streams import joined, open_object
from gpuwalks.result import NO_EQUATION
from gpuwalks.result_parts import Asymptotics, EquationJson
from gpuwalks.survey_parts import EntryJson, FailureJson, SummaryJson

FORMAT = 1
GROUP_LEGEND = "its order; blank where it was not computed, or was not found to be finite."

_YES_NO = {True: "yes", False: "no", None: ""}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t")  # a spreadsheet would run a cell that starts with one of these
_TABLE_TERMS_WIDTH = 30  # so that a row fits its line


class Cells(TypedDict):
    """An entry as text, which is empty where there is nothing to say. These are the columns of the CSV."""

    steps: str
    label: str
    terms: str
    step_sets: str
    dimension: str
    group_order: str
    orbit_sum_zero: str
    verdict: str
    searched_terms: str
    recurrence: str
    differential: str
    algebraic: str
    sieves_passed: str
    reversal_has_equation: str
    rho: str
    alpha: str
    beta: str
    kappa: str
    kappa_exact: str
    factor_orders: str
    hypergeometric: str
    genus: str
    j_invariant: str
    closed_form: str
    nature: str
    full_series: str
    equation: str
    growth_rho: str
    growth_rho_decimal: str
    growth_alpha: str
    growth_alpha_decimal: str
    growth_status: str
    proof: str
    verdict_basis: str


def summary_text(summary: SummaryJson) -> str:
    standing = f"the equations of {summary['proved']:,} proved" if summary["proved"] else "all conjectured"
    undecided = f" and {summary['undecided']:,} undecided" if summary["undecided"] else ""
    text = (
        f"{summary['step_sets']:,} step sets, {summary['sequences']:,} sequences: "
        f"{summary['d_finite']:,} D-finite, of which {summary['algebraic']:,} algebraic{undecided} ({standing})"
    )
    if not summary["complete"]:
        text += f"; unfinished: {summary['pending']:,} pending, {summary['failed']:,} failed"
    if summary["damaged"]:
        text += f", {summary['damaged']:,} damaged"
    return text


def theory_summary_text(summary: SummaryJson) -> str:
    yes, no = (
        f"{n:,} {'is' if n == 1 else 'are'}" for n in (summary["proved_d_finite"], summary["proved_not_d_finite"])
    )
    text = f"By theorem, {yes} D-finite and {no} not."
    if earlier := summary["without_theory"]:
        text += f" {earlier:,} are from an earlier release, and gain their theory when the survey is run again."
    return text


def cells(entry: EntryJson) -> Cells:
    growth, curve, group, sieves = entry["asymptotics"], entry["curve"], entry["group"], entry["sieves"]
    assert group  # every model has one, if only of unknown order
    kappas = phrases.kappas(growth) if growth else []
    theory, law = entry.get("theory"), entry.get("growth")
    return {
        "steps": model_text(entry),
        "label": "; ".join(entry["labels"]),
        "terms": ", ".join(entry["terms"]),
        "step_sets": str(entry["step_sets"]),
        "dimension": str(entry["effective_dimension"]),
        "group_order": str(group["order"] or ""),
        "orbit_sum_zero": _YES_NO[group["orbit_sum_zero"]],
        "verdict": entry["verdict"],
        "searched_terms": str(entry["searched_terms"]),
        "recurrence": _size(entry["recurrence"]),
        "differential": _size(entry["differential"]),
        "algebraic": _size(entry["algebraic"]),
        "sieves_passed": _YES_NO[all(sieve["passed"] for sieve in sieves.values())] if sieves else "",
        "reversal_has_equation": _YES_NO[entry["reversal_has_equation"]],
        "rho": growth["rho"] if growth else "",
        "alpha": growth["alpha"] if growth else "",
        "beta": str(growth["beta"]) if growth else "",
        "kappa": "; ".join(kappa.digits for kappa in kappas),
        "kappa_exact": "; ".join(kappa.exact or kappa.digits for kappa in kappas),
        "factor_orders": " ".join(str(factor["order"]) for factor in entry["factors"] or ()),
        "hypergeometric": phrases.hypergeometric_text(entry["hypergeometric"]) if entry["hypergeometric"] else "",
        "genus": str(curve["genus"]) if curve else "",
        "j_invariant": (curve["j_invariant"] or "") if curve else "",
        "closed_form": entry["closed_form"] or "",
        "nature": (theory["series"] or "") if theory else "",
        "full_series": (theory["full_series"] or "") if theory else "",
        "equation": _equation(entry),
        "growth_rho": (law["rho"] or "") if law else "",
        "growth_rho_decimal": law["rho_decimal"] if law else "",
        "growth_alpha": (law["alpha"] or "") if law else "",
        "growth_alpha_decimal": (law["alpha_decimal"] or "") if law else "",
        "growth_status": law["status"] if law else "",
        "proof": proof["method"] if (proof := entry.get("proof")) else "",
        "verdict_basis": entry["verdict_basis"] or "",
    }


def _equation(entry: EntryJson) -> str:
    if entry["verdict"] != NO_EQUATION:
        return "proved" if entry.get("proof") else "guessed"
    theory = entry.get("theory")
    return theory_phrases.existence(theory) if theory else ""


def model_text(entry: EntryJson) -> str:
    return entry.get("line") or format_steps(map(tuple, entry["model"]["steps"]))


def entry_bits(entry: EntryJson) -> str | None:
    return None if "line" in entry else bits_of(entry["model"]["steps"])


def _size(equation: EquationJson | None) -> str:
    return f"{equation['order']}, {equation['degree']}" if equation else ""


def bits_of(steps: list[list[int]]) -> str | None:
    """The model form in bits, for the step sets that have one: distinct steps over -1, 0, 1, in 2D or 3D.

    >>> bits_of([[-1, 0], [0, -1], [1, 1]]), bits_of([[2, 0]])
    ('01010001', None)
    """
    if not steps or len(steps[0]) not in (2, 3):
        return None
    bits = "".join("1" if list(step) in steps else "0" for step in unit_steps(len(steps[0])))
    return bits if bits.count("1") == len(steps) else None


def as_json(summary: SummaryJson, entries: Iterable[EntryJson], failures: Sequence[FailureJson]) -> Iterator[str]:
    yield open_object({"format": FORMAT, "summary": summary, "failures": failures}) + ', "sequences": ['
    yield from joined(("\n" + json.dumps(entry) for entry in entries), ",")
    yield "\n]}\n"


def as_csv(entries: Iterable[EntryJson]) -> Iterator[str]:
    yield _csv_line(Cells.__annotations__)
    for row in map(cells, entries):
        if row["label"].startswith(_FORMULA_STARTS):
            row["label"] = "'" + row["label"]
        yield _csv_line(row.values())


def _csv_line(values: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(values)
    return line.getvalue()


def as_table(
    summary: SummaryJson, entries: Iterable[EntryJson], failures: Sequence[FailureJson], dimension: int
) -> Iterator[str]:
    widths = {  # fixed, since the first row is out before the last is read
        "steps": 8 if dimension < 3 else 26,  # the bits
        "first terms": _TABLE_TERMS_WIDTH,
        "dim": 3,
        "group": 5,
        "verdict": 15,
        "rec.": 7,
        "diff.": 7,
        "alg.": 6,
        "rev.": 4,
        "form": 15,
        "equation": 11,
        "theorem": 12,
        "full series": 16,
        "asymptotics": 0,
    }
    yield summary_text(summary) + "\n\n" + _table_line(widths.keys(), widths.values())
    for entry in entries:
        yield _table_line(_table_row(entry), widths.values())
    yield "\nSizes: order, degree. rev.: the reversed steps have an equation. form: genus, or orders of factors.\n"
    yield f"group: {GROUP_LEGEND}\n"
    yield "theorem: the nature of the series, from the steps alone; where it is blank, nothing is proved.\n"
    yield "A verdict with ? rests on the p-curvature.\n"
    yield theory_summary_text(summary) + "\n"
    for failure in failures:
        model = failure.get("line") or format_steps(map(tuple, failure["steps"]))
        yield f"failed {failure['failures']} times: {model}: {failure['error']}\n"


def _table_line(texts: Iterable[str], widths: Iterable[int]) -> str:
    return "  ".join(text.ljust(width) for text, width in zip(texts, widths)).rstrip() + "\n"


def _table_row(entry: EntryJson) -> list[str]:
    row = cells(entry)
    terms_that_fit, _, _ = row["terms"][: _TABLE_TERMS_WIDTH + len(", ")].rpartition(", ")
    last = ""
    if entry["asymptotics"]:
        last = _table_growth(entry["asymptotics"], row["kappa_exact"])
    elif law := entry.get("growth"):
        last = theory_phrases.short_growth(law)
    if label := "".join(c for c in row["label"] if c.isprintable()):
        last += f"  # {label}"
    return [
        entry_bits(entry) or row["steps"],
        terms_that_fit,
        row["dimension"],
        row["group_order"],
        marked_verdict(row),
        row["recurrence"],
        row["differential"],
        row["algebraic"],
        row["reversal_has_equation"],
        _table_form(row),
        row["equation"],
        row["nature"],
        row["full_series"],
        last,
    ]


def marked_verdict(row: Cells) -> str:
    """With a question mark if it would be a conjecture even for a proved equation."""
    return f"{row['verdict']}?" if row["verdict_basis"] == "p-curvature" else row["verdict"]


def _table_form(row: Cells) -> str:
    if row["genus"]:
        return f"genus {row['genus']}"
    if row["hypergeometric"]:
        return f"{row['factor_orders']} 2F1"
    return row["factor_orders"]


def _table_growth(growth: Asymptotics, kappas: str) -> str:
    text = f"kappa = {kappas}"
    if factors := phrases.growth_factors(growth):
        text = f"{' '.join(factors)}; {text}"
    return text.replace("**", "^")
