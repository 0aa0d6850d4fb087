"""The equations of terms that are known only modulo a prime, and a hint for terms that look so."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpz

from gpuwalks.budget import Deadline, seconds_for_equations
from gpuwalks.errors import InputError
from gpuwalks.guessing.modular_equations import open_terms, unroll
from gpuwalks.guessing.modular_search import ModularEquations, find_modular_equations
from gpuwalks.guessing.outcomes import NoEquation
from gpuwalks.guessing.series import GivenSeries, reduce_terms
from gpuwalks.modular import Residues
from gpuwalks.result import MODULAR, MODULAR_POLYNOMIAL, NO_POLYNOMIAL, SHOWN_TERMS
from gpuwalks.sieves.match import match_held_back
from gpuwalks.stages.evidence import thin_evidence, without_equation
from gpuwalks.stages.findings import Findings, Note

_FEWEST_GROWING, _FEWEST_BOUNDED = 3, 10  # terms, before and after they reach the modulus
_BOUNDS = range(50, 2**256)  # below these, the numbers of divisors look the same


def modular_equations(series: GivenSeries, prime: int, budget: float) -> Findings:
    """Equations modulo the prime, or what is ruled out. Neither tells a series' nature, so nothing is analysed."""
    terms, offset = series.terms, series.offset
    residues = reduce_terms(terms, prime)
    if residues is None:
        place = next(n for n, term in enumerate(terms, offset) if term.denominator % prime == 0)
        raise InputError(f"a({place}) has no residue modulo {prime}, which divides its denominator")
    found = find_modular_equations(residues, offset, prime, Deadline(seconds_for_equations(budget), "guessing"))
    shown = residues[:SHOWN_TERMS].tolist()
    if isinstance(found, NoEquation):
        return without_equation(list(map(fmpz, shown)), found, reduction_hint(terms, prime))
    notes = [Note("modular", prime=prime), *([Note("small prime")] if len(terms) > prime else [])]
    return {
        "verdict": MODULAR,
        "verdict_basis": MODULAR_POLYNOMIAL if found.algebraic else NO_POLYNOMIAL,
        "terms": tuple(shown),
        "searched_terms": len(terms),
        "differential": found.differential,
        "recurrence": found.recurrence,
        "algebraic": found.algebraic,
        "initial_terms": tuple(_initial_terms(found, residues, offset, prime).tolist()),
        "sieves": {"match": match_held_back(found.guessed_from, len(terms), found.conditions)},
        "notes": notes + thin_evidence(found.conditions),
    }


def _initial_terms(found: ModularEquations, residues: Residues, offset: int, prime: int) -> Residues:
    """Up to the last given term that the recurrence leaves open, and enough to single out a root of the polynomial."""
    count = 1
    if found.recurrence:
        count += int(np.flatnonzero(open_terms(found.recurrence, len(residues), offset, prime)).max(initial=0))
    while found.algebraic and count < len(residues):
        if len(unroll([found.algebraic], residues[:count], count + 1, offset, prime)) > count:
            break
        count *= 2
    return residues[:count]


def reduction_hint(terms: Sequence[Any], prime: int | None) -> list[Note]:
    """For terms that grow, and then fill the range below a bound evenly. `prime` is the modulus that was given.

    >>> reduction_hint([fmpz(3**n % 1009) for n in range(60)], None)[0].facts
    {'top': 1001}
    """
    if any(term.denominator != 1 for term in terms):
        return []
    sizes = [abs(int(term.numerator)) for term in terms if term]
    top = max(sizes, default=0)
    reached = next((k for k, size in enumerate(sizes) if 4 * size > top), 0)
    growing, bounded = sizes[:reached], sizes[reached:]
    if len(growing) < _FEWEST_GROWING or len(bounded) < _FEWEST_BOUNDED or top not in _BOUNDS:
        return []
    setbacks = sum(later < size for size, later in zip(growing, growing[2:]))  # even and odd terms may grow apart
    descents = sum(after < before for before, after in pairwise(bounded))
    halves = bounded[: len(bounded) // 2], bounded[len(bounded) // 2 :]
    is_even = all(top * len(half) < 5 * sum(half) and 6 * sum(half) < 5 * top * len(half) for half in halves)
    if 5 * setbacks > len(growing) or 5 * descents < len(bounded) or not is_even:
        return []
    if prime is None:
        return [Note("like residues", top=top)]
    return [] if prime // 3 < top < prime else [Note("other modulus", top=top, prime=prime)]
