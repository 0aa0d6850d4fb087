"""A survey as a LaTeX document with one long table. Rows are streamed."""

from collections.abc import Iterable, Iterator

from gpuwalks.reports import latex, phrases, theory_phrases
from gpuwalks.reports.survey_tables import (
    GROUP_LEGEND,
    cells,
    entry_bits,
    model_text,
    summary_text,
    theory_summary_text,
)
from gpuwalks.result_parts import Asymptotics, Growth
from gpuwalks.survey_parts import EntryJson, SummaryJson

# What is shown of a long value, so that a row fits its line.
_SHOWN_TERMS = 7
_KAPPA_WIDTH = 12


def as_latex(summary: SummaryJson, entries: Iterable[EntryJson]) -> Iterator[str]:
    head = [
        latex.escape(f"{summary_text(summary)}. {theory_summary_text(summary)}"),
        r"Constants in brackets go by $n$ modulo their number. A star marks equations that are proved.",
        f"Group: {GROUP_LEGEND}",
        r"\footnotesize\setlength{\tabcolsep}{3pt}\begin{longtable}{llccccclp{62mm}l}",
        r"Steps & First terms & Group & Rec. & Diff. & Alg. & Rev. & Theorem & Asymptotics & Form \\ \hline \endhead",
    ]
    yield latex.opening(landscape=True) + "\n".join(head) + "\n"
    yield from map(_row, entries)
    yield r"\end{longtable}" + latex.CLOSING


def _row(entry: EntryJson) -> str:
    row = cells(entry)
    columns = [
        _pictogram(entry) + " " + latex.escape(row["label"]),
        ", ".join(entry["terms"][:_SHOWN_TERMS]),
        row["group_order"],
        row["recurrence"] or "--",
        (row["differential"] or "--") + ("$^*$" if row["proof"] else ""),
        row["algebraic"] or "--",
        row["reversal_has_equation"],
        row["nature"],
        _asymptotics(entry["asymptotics"]) if entry["asymptotics"] else _growth(entry.get("growth")),
        _form(entry),
    ]
    return " & ".join(columns) + r" \\[3pt]" + "\n"


def _pictogram(entry: EntryJson) -> str:
    """As in Bostan and Kauers, Automatic classification of restricted lattice walks: 3 by 3 dots for each z."""
    if not entry_bits(entry):
        return latex.escape(model_text(entry))
    steps = entry["model"]["steps"]
    layers: list[list[int]] = [[]] if len(steps[0]) == 2 else [[-1], [0], [1]]
    blocks = []
    for layer in layers:
        dots = [[r"\bullet" if [x, y, *layer] in steps else r"\cdot" for x in (-1, 0, 1)] for y in (1, 0, -1)]
        blocks.append(r"\begin{smallmatrix}" + r"\\".join("&".join(row) for row in dots) + r"\end{smallmatrix}")
    return "$" + r"\;\;".join(blocks) + "$"


def _growth(growth: Growth | None) -> str:
    if growth is None:
        return ""
    rho, alpha = theory_phrases.short_values(growth)
    values = [rf"$\rho = {_value(rho)}$", *([rf"$\alpha = {_value(alpha)}$"] if alpha else [])]
    return f"{', '.join(values)} ({latex.escape(growth['status'])})"


def _value(text: str) -> str:
    return latex.escape(text).replace("...", r"\ldots") if "." in text else latex.formula(text)


def _asymptotics(growth: Asymptotics) -> str:
    kappas = [
        latex.formula(kappa.exact) if kappa.exact else kappa.digits[:_KAPPA_WIDTH] + r"\ldots"
        for kappa in phrases.kappas(growth)
    ]
    constant = kappas[0] if len(kappas) == 1 else "[" + r",\allowbreak ".join(kappas) + "]"
    return f"${latex.growth(growth, constant)}$"


def _form(entry: EntryJson) -> str:
    if pullback := entry["hypergeometric"]:
        parameters = f"{pullback['a']},{pullback['b']};{pullback['c']}"
        return f"${{}}_2F_1({parameters};{latex.formula(pullback['argument'])})$"
    if entry["curve"]:
        return phrases.curve_text(entry["curve"])
    return ""
