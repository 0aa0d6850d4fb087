"""A survey as a LaTeX document with one long table. Rows are streamed."""

from collections.abc import Iterable, Iterator

from gpuwalks.reports import latex
from gpuwalks.reports.form_statements import curve_text, gauss_function
from gpuwalks.reports.latex import LATEX
from gpuwalks.reports.survey_tables import LEGEND, cells, entry_bits, short_law, summary_text, theory_summary_text
from gpuwalks.survey_parts import EntryJson, SummaryJson

_SHOWN_TERMS = 7


def as_latex(summary: SummaryJson, entries: Iterable[EntryJson]) -> Iterator[str]:
    head = [
        latex.escape(f"{summary_text(summary)}. {theory_summary_text(summary)}"),
        "A star marks equations that are proved.",
        *map(LATEX.line, LEGEND[:-1]),
        r"\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.6}",
        r"\begin{longtable}{p{24mm}p{37mm}ccccclp{79mm}l}",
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
        r"\raggedright " + LATEX.line(*short_law(entry)),
        LATEX.line(gauss_function(entry["hypergeometric"])) if entry["hypergeometric"] else form,
    ]
    return " & ".join(columns) + r" \\[6pt]" + "\n"


def _pictogram(entry: EntryJson) -> str | None:
    """As in Bostan and Kauers, Automatic classification of restricted lattice walks: 3 by 3 dots for each z."""
    if not (bits := entry_bits(entry)):
        return None
    dots = [r"\bullet" if bit == "1" else r"\cdot" for bit in f"{bits[: len(bits) // 2]}0{bits[len(bits) // 2 :]}"]
    layers = ("\\\\".join("&".join(dots[k + y : k + y + 3]) for y in (6, 3, 0)) for k in range(0, len(dots), 9))
    blocks = [rf"\begin{{smallmatrix}}{layer}\end{{smallmatrix}}" for layer in layers]
    return "$" + r"\;\;".join(blocks) + "$"
