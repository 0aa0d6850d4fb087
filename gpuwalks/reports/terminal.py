"""The report on one result: a screen or two of plain text, verdict first."""

import textwrap
from collections.abc import Iterator

from gpuwalks.algebra.equation import Equation
from gpuwalks.formula import Formula
from gpuwalks.reports.document import describe
from gpuwalks.reports.phrases import as_typed
from gpuwalks.reports.statements import Row, Section
from gpuwalks.result import Result

_LABEL_WIDTH = 17  # an indent, the longest label ("singularities") and a gap

# In characters. These keep the report short; --json has the rest.
_SHOWN_EQUATION = 330
_SHOWN_FORMULA = 600

# Writing an equation out factors its coefficients. From these sizes on, that is not even tried.
_MANY_COEFFICIENTS = 200
_MANY_BITS = 200


def report(result: Result, width: int = 100) -> str:
    """Lines break only at spaces, so a long number may pass `width`."""
    document = describe(result, brief=True)
    sections = [Section(f"Verdict: {document.headline}", document.facts), *document.sections, *document.evidence]
    blocks = ["\n".join([title, *(line for row in rows for line in _lines(row, width))]) for title, rows in sections]
    blocks += [textwrap.fill(note, width) for note in document.notes]
    return "\n\n".join(blocks) + "\n"


def _lines(row: Row, width: int) -> Iterator[str]:
    label, *pieces = row
    words, equations = [], []
    for piece in pieces:
        if not isinstance(piece, Equation):
            words.append(_formula(piece) if isinstance(piece, Formula) else piece)
        elif text := _text_if_short(piece):
            equations.append(text)
        else:
            words.append("(in full with --json or --export)")
    indent = " " * _LABEL_WIDTH
    wrapper = textwrap.TextWrapper(width - _LABEL_WIDTH, break_long_words=False, break_on_hyphens=False)
    for k, line in enumerate(line for text in (" ".join(words), *equations) for line in wrapper.wrap(text)):
        yield (indent if k else f"  {label}".ljust(_LABEL_WIDTH)) + line


def _formula(formula: Formula) -> str:
    text = as_typed(formula)
    return text if len(text) <= _SHOWN_FORMULA else f"({len(text):,} characters, in --json)"


def _text_if_short(equation: Equation) -> str | None:
    if (equation.order + 1) * (equation.degree + 1) >= _MANY_COEFFICIENTS or equation.bits >= _MANY_BITS:
        return None
    text = str(equation)
    return text if len(text) <= _SHOWN_EQUATION else None
