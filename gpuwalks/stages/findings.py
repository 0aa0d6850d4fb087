"""What a stage returns. reports/fields.py turns it into the fields of a result."""

from dataclasses import dataclass
from typing import Any

from gpuwalks.budget import NotFound, OutOfTime

# By the name of a result's field: its new value, which may hold formulas and notes; or the cause for having none, a
# NotFound; or both, as an Incomplete. The one name that is no field is "equations", for the cause of having none.
Findings = dict[str, Any]


@dataclass(frozen=True)
class Incomplete:
    value: Any
    cause: NotFound


class Note:
    """A remark on a result. reports/causes.py has the words for each topic, with places for the facts."""

    def __init__(self, topic: str, **facts: object) -> None:
        self.topic, self.facts = topic, facts


def value_of(finding: Any) -> Any:
    if isinstance(finding, Incomplete):
        return finding.value
    return None if isinstance(finding, NotFound) else finding


def cause_of(finding: Any) -> NotFound | None:
    if isinstance(finding, Incomplete):
        return finding.cause
    return finding if isinstance(finding, NotFound) else None


def ran_out(findings: Findings) -> bool:
    """Whether a larger budget might add something."""
    return any(isinstance(cause_of(finding), OutOfTime) for finding in findings.values())
