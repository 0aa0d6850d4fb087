"""A survey as a LaTeX document with one long table. Rows are streamed."""

from collections.abc import Iterable, Iterator

from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.reports import latex
from gpuwalks.reports.asymptotic_statements import growth
from gpuwalks.reports.form_statements import curve_text, gauss_function
from gpuwalks.reports.latex import LATEX
from gpuwalks.reports.phrases import read_stored
from gpuwalks.reports.survey_tables import LEGEND, cells, entry_bits, summary_text, theory_summary_text
from gpuwalks.reports.theory_phrases import first_digits, short_growth
from gpuwalks.survey_parts import EntryJson, SummaryJson

_SHOWN_TERMS = 7


def as_latex(summary: SummaryJson, entries: Iterable[EntryJson]) -> Iterator[str]:
    head = [
        latex.escape(f"{summary_text(summary)}. {theory_summary_text(summary)}"),
        r"Constants in brackets go by $n$ modulo their number. A star marks equations that are proved.",
        *LEGEND[:-1],
        r"\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.6}",
        r"\begin{longtable}{p{32mm}p{42mm}ccccclp{66mm}l}",
        r"Steps & First terms & Group & Rec. & Diff. & Alg. & Rev. & Theorem & Asymptotics & Form \\ \hline \endhead",
    ]
    yield latex.opening("margin=12mm,landscape") + "\n".join(head) + "\n"
    yield from map(_row, entries)
    yield r"\end{longtable}" + latex.CLOSING


def _row(entry: EntryJson) -> str:
    row = cells(entry)
    form = LATEX.line(curve_text(entry["curve"])) if entry["curve"] else ""
    columns = [
        rf"\raggedright {_pictogram(entry) or LATEX.line(row['steps'])} {latex.escape(row['label'])}",
        r"\raggedright " + LATEX.line(", ".join(entry["terms"][:_SHOWN_TERMS])),
        row["group_order"],
        row["recurrence"] or "--",
        (row["differential"] or "--") + ("$^*$" if row["proof"] else ""),
        row["algebraic"] or "--",
        row["reversal_has_equation"],
        row["nature"],
        r"\raggedright " + _asymptotics(entry),
        LATEX.line(gauss_function(entry["hypergeometric"])) if entry["hypergeometric"] else form,
    ]
    return " & ".join(columns) + r" \\[6pt]" + "\n"


def _pictogram(entry: EntryJson) -> str | None:
    """As in Bostan and Kauers, Automatic classification of restricted lattice walks: 3 by 3 dots for each z."""
    if not entry_bits(entry):
        return None
    steps = entry["model"]["steps"]
    layers: list[list[int]] = [[]] if len(steps[0]) == 2 else [[-1], [0], [1]]
    blocks = []
    for layer in layers:
        dots = [[r"\bullet" if [x, y, *layer] in steps else r"\cdot" for x in (-1, 0, 1)] for y in (1, 0, -1)]
        blocks.append(r"\begin{smallmatrix}" + r"\\".join("&".join(row) for row in dots) + r"\end{smallmatrix}")
    return "$" + r"\;\;".join(blocks) + "$"


def _asymptotics(entry: EntryJson) -> str:
    if law := entry["asymptotics"]:
        kappas = zip(law["kappa_exact"], law["kappa"])
        values = [LATEX.line(read_stored(exact) if exact else first_digits(digits)) for exact, digits in kappas]
        constant = values[0] if len(values) == 1 else f"$[${', '.join(values)}$]$"
        return rf"{constant} $\cdot$ {LATEX.line(growth(law))}" + " (guessed)" * is_guessed(law)
    return LATEX.line(*short_growth(known)) if (known := entry.get("growth")) else ""
