"""Later terms, waves and factorial growth, for all reports."""

from collections.abc import Iterator

from gpuwalks.reports.statements import Statement
from gpuwalks.result import Result


def asymptotic_statements(result: Result) -> Iterator[Statement]:
    yield from ()
