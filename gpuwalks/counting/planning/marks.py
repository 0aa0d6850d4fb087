"""A count that tells walks apart by how many of their steps are marked, where their ends and lengths determine that."""

from dataclasses import dataclass

from gpuwalks.models.model import Model
from gpuwalks.models.space import Point


@dataclass(frozen=True)
class MarkedModel(Model):
    """A job of N terms gives N^2: entry N n + k has the walks of n steps, k of them marked. It is never stored."""

    marked: frozenset[Point] = frozenset()
