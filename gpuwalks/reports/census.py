"""A census as a table, and its finite groups as a list of models."""

from collections import Counter
from collections.abc import Iterator

from gpuwalks.models.space import format_steps
from gpuwalks.theory.census import CensusJson, FiniteJson

_KINDS = ("Hadamard", "not Hadamard, orbit sum not zero", "not Hadamard, orbit sum zero")


def _kind(entry: FiniteJson) -> str:
    if entry["hadamard"]:
        return _KINDS[0]
    return _KINDS[2] if entry["orbit_sum_zero"] else _KINDS[1]


def as_table(census: CensusJson) -> Iterator[str]:
    dimension, by_walls, finite = census["dimension"], census["by_walls"], census["finite"]
    yield f"Sets of at most {census['max_steps']} steps in {dimension}D, none unusable, up to permuting the axes\n\n"
    yield "walls needed      models\n"
    for walls in range(dimension + 1):
        yield f"{walls:<12}{by_walls[str(walls)]:>12,}\n"
    several = sum(by_walls[str(walls)] for walls in range(2, dimension + 1))
    yield f"\n{several:,} models need two walls or more. "
    yield f"Of those that need all {dimension}, {len(finite):,} have a finite group.\n"
    if finite:
        counts = Counter((entry["order"], _kind(entry)) for entry in finite)
        yield "\norder  " + "  ".join(_KINDS) + "\n"
        for order in sorted({order for order, _ in counts}):
            yield f"{order:<5}  " + "  ".join(f"{counts[order, kind]:>{len(kind)},}" for kind in _KINDS) + "\n"


def as_models(census: CensusJson) -> Iterator[str]:
    """As `survey --models` reads them, with the group as the label."""
    for entry in census["finite"]:
        yield f"{format_steps(map(tuple, entry['steps']))}  # order {entry['order']}, {_kind(entry)}\n"
