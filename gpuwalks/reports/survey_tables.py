"""A survey as a terminal table, JSON or CSV. Rows are streamed, so a survey of any size fits in memory."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.formula import Formula, Name
from gpuwalks.models.space import format_steps, unit_steps
from gpuwalks.reports import phrases
from gpuwalks.reports.asymptotic_statements import growth
from gpuwalks.reports.streams import joined, open_object
from gpuwalks.reports.theory_phrases import first_digits, short_growth
from gpuwalks.result import NO_EQUATION
from gpuwalks.survey_parts import EntryJson, FailureJson, SummaryJson

FORMAT = 1
LEGEND = (
    "Sizes are order, degree. Rev.: whether the reversed steps have an equation.",
    "Group: its order; blank where it was not computed, or was not found to be finite.",
    "Theorem: the nature of the series, from the steps alone; where it is blank, nothing is proved.",
    "Asymptotics: the formula of a constant is guessed from its digits. Several constants go by n modulo their number.",
    "Form: the genus, or the orders of the factors. A verdict with ? rests on the p-curvature.",
)

_YES_NO = {True: "yes", False: "no"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t")  # a spreadsheet would run a cell that starts with one of these
_SAMPLED_ROWS = 1000  # they set the width of the steps, since the first row is out before the last is read
_WIDEST_STEPS = 48

COLUMNS = {  # after the steps: keys of `shown_cells`, with their heads, and their widths in a terminal
    "terms": ("first terms", 30),
    "dimension": ("dim", 3),
    "group_order": ("group", 5),
    "verdict": ("verdict", 15),
    "recurrence": ("rec.", 7),
    "differential": ("diff.", 7),
    "algebraic": ("alg.", 6),
    "reversal_has_equation": ("rev.", 4),
    "form": ("form", 15),
    "equation": ("equation", 11),
    "nature": ("theorem", 12),
    "full_series": ("full series", 16),
    "growth": ("asymptotics", 0),
}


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


def _cell(*keys: str, written: Callable[[Any], str] = str) -> Callable[[Any], str]:
    """What an entry has under these nested keys, or nothing where one of them is null."""

    def text(found: Any) -> str:
        for key in keys:
            if (found := found.get(key)) is None:
                return ""
        return written(found)

    return text


def _model_text(entry: EntryJson) -> str:
    return entry.get("line") or format_steps(map(tuple, entry["model"]["steps"]))


def _equation(entry: EntryJson) -> str:
    if entry["verdict"] != NO_EQUATION:
        return "proved" if entry.get("proof") else "guessed"
    return phrases.existence(theory) if (theory := entry.get("theory")) else ""


def _kappas(law: Any) -> str:
    return "; ".join(exact or digits for exact, digits in zip(law["kappa_exact"], law["kappa"]))


_CELLS: dict[str, Callable[[EntryJson], str]] = {  # the columns of the CSV
    "steps": _model_text,
    "label": _cell("labels", written="; ".join),
    "terms": _cell("terms", written=", ".join),
    "step_sets": _cell("step_sets"),
    "dimension": _cell("effective_dimension"),
    "group_order": _cell("group", "order"),
    "orbit_sum_zero": _cell("group", "orbit_sum_zero", written=_YES_NO.__getitem__),
    "verdict": _cell("verdict"),
    "searched_terms": _cell("searched_terms"),
    "recurrence": _cell("recurrence", written="{order}, {degree}".format_map),
    "differential": _cell("differential", written="{order}, {degree}".format_map),
    "algebraic": _cell("algebraic", written="{order}, {degree}".format_map),
    "sieves_passed": _cell("sieves", written=lambda sieves: _YES_NO[all(one["passed"] for one in sieves.values())]),
    "reversal_has_equation": _cell("reversal_has_equation", written=_YES_NO.__getitem__),
    "rho": _cell("asymptotics", "rho"),
    "alpha": _cell("asymptotics", "alpha"),
    "beta": _cell("asymptotics", "beta"),
    "kappa": _cell("asymptotics", "kappa", written="; ".join),
    "kappa_exact": _cell("asymptotics", written=_kappas),
    "factor_orders": _cell("factors", written=lambda factors: " ".join(str(one["order"]) for one in factors)),
    "hypergeometric": _cell("hypergeometric", written="2F1({a}, {b}; {c}; {argument})".format_map),
    "genus": _cell("curve", "genus"),
    "j_invariant": _cell("curve", "j_invariant"),
    "closed_form": _cell("closed_form"),
    "nature": _cell("theory", "series"),
    "full_series": _cell("theory", "full_series"),
    "equation": _equation,
    "growth_rho": _cell("growth", "rho"),
    "growth_rho_decimal": _cell("growth", "rho_decimal"),
    "growth_alpha": _cell("growth", "alpha"),
    "growth_alpha_decimal": _cell("growth", "alpha_decimal"),
    "growth_status": _cell("growth", "status"),
    "proof": _cell("proof", "method"),
    "verdict_basis": _cell("verdict_basis"),
}


def cells(entry: EntryJson) -> dict[str, str]:
    return {name: text(entry) for name, text in _CELLS.items()}


def shown_cells(entry: EntryJson) -> dict[str, str]:
    """For a reader: with `form` and `growth`, and a ? where even a proved equation leaves the verdict a conjecture."""
    row = cells(entry)
    row["verdict"] += "?" * (row["verdict_basis"] == "p-curvature")
    row["form"] = (
        f"genus {row['genus']}" if row["genus"] else row["factor_orders"] + " 2F1" * bool(row["hypergeometric"])
    )
    row["growth"] = phrases.as_typed(*short_law(entry))
    return row


def short_law(entry: EntryJson) -> list[str | Formula]:
    """From the equation if there is one, and else from the steps."""
    if not (law := entry["asymptotics"]):
        return list(short_growth(known)) if (known := entry.get("growth")) else []
    kappas = zip(law["kappa_exact"], law["kappa"])
    first, *others = (phrases.read_formula(exact) if exact else first_digits(digits) for exact, digits in kappas)
    standing = ["(guessed)"] * is_guessed(law)
    if isinstance(first, Formula) and not others:
        return [first * growth(law), *standing]
    values = [first, *(piece for other in others for piece in ("or", other))]
    return [Name("kappa") * growth(law), "with kappa =", *values, *standing]


def entry_bits(entry: EntryJson) -> str | None:
    """The model form in bits, for the step sets that have one: distinct steps over -1, 0, 1, in 2D or 3D.

    >>> [entry_bits({"model": {"steps": steps}}) for steps in ([[-1, 0], [0, -1], [1, 1]], [[2, 0]])]
    ['01010001', None]
    """
    steps = entry["model"]["steps"]
    if "line" in entry or not steps or len(steps[0]) not in (2, 3):
        return None
    bits = "".join("1" if list(step) in steps else "0" for step in unit_steps(len(steps[0])))
    return bits if bits.count("1") == len(steps) else None


def as_json(summary: SummaryJson, entries: Iterable[EntryJson], failures: Sequence[FailureJson]) -> Iterator[str]:
    yield open_object({"format": FORMAT, "summary": summary, "failures": failures}) + ', "sequences": ['
    yield from joined(("\n" + json.dumps(entry) for entry in entries), ",")
    yield "\n]}\n"


def as_csv(entries: Iterable[EntryJson]) -> Iterator[str]:
    yield _csv_line(_CELLS)
    for row in map(cells, entries):
        if row["label"].startswith(_FORMULA_STARTS):
            row["label"] = "'" + row["label"]
        yield _csv_line(row.values())


def _csv_line(values: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(values)
    return line.getvalue()


def as_table(summary: SummaryJson, entries: Iterable[EntryJson], failures: Sequence[FailureJson]) -> Iterator[str]:
    rows = map(_table_row, entries)
    heads, widths = zip(*COLUMNS.values())
    first = [["steps", *heads], *islice(rows, _SAMPLED_ROWS)]
    steps_width = max(len(row[0]) for row in first if len(row[0]) <= _WIDEST_STEPS)
    yield summary_text(summary) + "\n\n"
    yield from (_table_line(row, [steps_width, *widths]) for row in chain(first, rows))
    yield "\n".join(["", *LEGEND, theory_summary_text(summary), ""])
    for failure in failures:
        model = failure.get("line") or format_steps(map(tuple, failure["steps"]))
        yield f"failed {failure['failures']} times: {model}: {failure['error']}\n"


def _table_line(texts: Iterable[str], widths: Iterable[int]) -> str:
    """A text that is wider than its column ends the line, and the others go on in their columns on the next."""
    line, start = "", 0
    for text, width in zip(texts, widths):
        start += width + 2
        line += text.ljust(width + 2) if len(text) <= width else f"{text}\n{'':{start}}"
    return line.rstrip() + "\n"


def _table_row(entry: EntryJson) -> list[str]:
    row = shown_cells(entry)
    row["terms"] = ", ".join(phrases.first_terms(entry["terms"], COLUMNS["terms"][1]))
    if label := "".join(c for c in row["label"] if c.isprintable()):
        row["growth"] += f"  # {label}"
    return [entry_bits(entry) or row["steps"], *(row[key] for key in COLUMNS)]
