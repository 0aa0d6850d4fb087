"""The simplest forms of a series and of its terms, for all reports."""

import re
from collections.abc import Iterator

from gpuwalks.reports.statements import Math, Statement
from gpuwalks.result import Result
from gpuwalks.result_parts import LinearRecurrence

_PARAMETERS = re.compile(r"hyper\(\[([^\]]*)\], \[([^\]]*)\]")
_PARAMETER = re.compile(r"CRootOf\([^)]*\)|[^, ][^,]*")
_ENDS_THE_SUM = re.compile(r"0|-[0-9]+")


def form_statements(result: Result) -> Iterator[Statement]:
    if linear := result.linear_recurrence:
        yield Statement("linear", _for_terms(_right_side(linear), linear["valid_from"]))
        if linear["signature"]:
            yield Statement("", [f"signature ({','.join(linear['signature'])})"])
    if formula := result.term_formula:
        yield Statement("term", _for_terms(formula["formula"], formula["valid_from"]))
    if result.pfq:
        remark = ["as a formal series: it diverges"] if _diverges(result.pfq) else []
        yield Statement("as a pFq", [Math("F(t)"), "=", Math(result.pfq), *remark])


def _for_terms(formula: str, valid_from: int) -> list[str | Math]:
    return [Math("a(n)"), "=", Math(formula), "for", Math("n"), ">=", Math(str(valid_from))]


def _right_side(linear: LinearRecurrence) -> str:
    """
    >>> _right_side({"signature": ["1", "0", "-1/2"], "valid_from": 3})
    'a(n-1) - 1/2*a(n-3)'
    """
    summands = [
        {"1": "", "-1": "-"}.get(weight, f"{weight}*") + f"a(n-{lag})"
        for lag, weight in enumerate(linear["signature"], 1)
        if weight != "0"
    ]
    return " + ".join(summands).replace("+ -", "- ") or "0"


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
