"""The simplest forms of a series and of its terms, for all reports."""

import re
from collections.abc import Iterator, Sequence

from gpuwalks.reports.statements import Math, Statement
from gpuwalks.result import Result

_SUMMANDS_A_PIECE = 6  # lines can break between the pieces of a statement
_UNBROKEN = 70  # characters

_PARAMETERS = re.compile(r"hyper\(\[([^\]]*)\], \[([^\]]*)\]")
_PARAMETER = re.compile(r"CRootOf\([^)]*\)|[^, ][^,]*")
_ENDS_THE_SUM = re.compile(r"0|-[0-9]+")


def form_statements(result: Result) -> Iterator[Statement]:
    if linear := result.linear_recurrence:
        yield Statement("linear", _for_terms(_right_side(linear["signature"]), linear["valid_from"]))
        if linear["signature"]:
            yield Statement("", [_signature_text(linear["signature"])])
    if formula := result.term_formula:
        yield Statement("term", _for_terms([Math(formula["formula"])], formula["valid_from"]))
    if result.pfq:
        remark = ["as a formal series: it diverges"] if _diverges(result.pfq) else []
        yield Statement("as a pFq", [Math("F(t)"), "=", Math(result.pfq), *remark])


def _for_terms(right_side: Sequence[str | Math], valid_from: int) -> list[str | Math]:
    return [Math("a(n)"), "=", *right_side, "for", Math("n"), ">=", Math(str(valid_from))]


def _right_side(signature: Sequence[str]) -> list[str | Math]:
    """
    >>> _right_side(["1", "0", "-1/2"])
    [Math(formula='a(n-1) - 1/2*a(n-3)')]
    """
    summands = [
        {"1": "", "-1": "-"}.get(weight, f"{weight}*") + f"a(n-{lag})"
        for lag, weight in enumerate(signature, 1)
        if weight != "0"
    ]
    pieces: list[str | Math] = []
    for first in range(0, len(summands), _SUMMANDS_A_PIECE):
        if pieces and not summands[first].startswith("-"):
            pieces.append("+")
        pieces.append(Math(" + ".join(summands[first : first + _SUMMANDS_A_PIECE]).replace("+ -", "- ")))
    return pieces or [Math("0")]


def _signature_text(signature: Sequence[str]) -> str:
    """As in the OEIS, and with spaces where it needs more than a line."""
    text = ",".join(signature)
    return f"signature ({text if len(text) <= _UNBROKEN else ', '.join(signature)})"


def _diverges(pfq: str) -> bool:
    """For every t but 0. A pFq does if p > q + 1, unless an upper parameter ends its sum.

    >>> _diverges("hyper([1, 1], [], t)"), _diverges("hyper([-3, 1], [], t)")
    (True, False)
    """
    for lists in _PARAMETERS.findall(pfq):
        upper, lower = map(_PARAMETER.findall, lists)
        if len(upper) > len(lower) + 1 and not any(map(_ENDS_THE_SUM.fullmatch, upper)):
            return True
    return False
