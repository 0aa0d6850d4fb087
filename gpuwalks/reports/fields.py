"""Turns what a stage finds into the plain fields of a result."""

from dataclasses import replace
from typing import Any

from gpuwalks.formula import Formula
from gpuwalks.reports.causes import worded
from gpuwalks.reports.formulas.plain import text
from gpuwalks.result import Result
from gpuwalks.stages.findings import Findings, Note, cause_of, value_of


def with_findings(result: Result, findings: Findings) -> Result:
    """A finding takes the place of its field, and of an earlier cause in `missing`.

    Notes add to those there are, unless the findings overturn the verdict on an equation.
    """
    earlier = () if result.differential and "verdict" in findings else result.notes
    fields = {name: printed(value_of(finding)) for name, finding in findings.items() if name != "equations"}
    fields["notes"] = (*earlier, *fields.get("notes", ()))
    fields["missing"] = {name: cause for name, cause in result.missing.items() if name not in findings}
    fields["missing"] |= {name: str(cause) for name, finding in findings.items() if (cause := cause_of(finding))}
    return replace(result, **fields)


def printed(value: Any) -> Any:
    """With the text of each formula and note in its place, however deep in dicts and lists.

    >>> from gpuwalks.parsing.formulas import read_formula
    >>> printed({"beta": 0, "kappa_exact": [read_formula("4/pi"), None]})
    {'beta': 0, 'kappa_exact': ['4/pi', None]}
    """
    if isinstance(value, Formula):
        return text(value)
    if isinstance(value, Note):
        return worded(value)
    if isinstance(value, dict):
        return {key: printed(item) for key, item in value.items()}
    return list(map(printed, value)) if isinstance(value, list) else value
