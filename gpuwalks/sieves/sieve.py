"""The outcome of one sieve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Sieve:
    passed: bool | None  # None where it could not be run
    summary: str
    evidence: Mapping[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {"passed": self.passed, "summary": self.summary, **self.evidence}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Sieve":
        return cls(data["passed"], data["summary"], {k: v for k, v in data.items() if k not in ("passed", "summary")})
