"""The simplest forms of a series and of its terms, for all reports."""

from collections.abc import Iterator

from gpuwalks.reports.statements import Statement
from gpuwalks.result import Result


def form_statements(result: Result) -> Iterator[Statement]:
    yield from ()
