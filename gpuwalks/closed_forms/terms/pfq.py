"""A series as a sum of one pFq for each of its sections, and of its exceptional terms."""

from math import prod

from flint import fmpq, fmpq_poly

from gpuwalks.budget import NotFound
from gpuwalks.closed_forms.formula_values import has_its_series
from gpuwalks.closed_forms.polynomial_formulas import all_roots, monomial
from gpuwalks.closed_forms.puiseux import Puiseux
from gpuwalks.closed_forms.terms.sections import Section, Sections
from gpuwalks.formula import Formula, Hyper, total

_ONE = fmpq_poly([1, 1])  # j + 1, which stands for the parameter 1


def as_pfq(found: Sections) -> Formula:
    """Checked on all known terms. With more upper parameters than lower ones and 1, the sum may be only formal."""
    left, sums = dict(found.terms), []
    for part in found.parts:
        upper, lower = _parameters(part)
        lead = found.step * part.start + part.residue
        term = part.first
        for j, n in enumerate(range(lead, max(left) + 1, found.step)):
            if left.pop(n) != term:
                raise NotFound("the pFq does not give the terms")
            term *= part.scale * prod(factor(j) for factor in upper) / prod(factor(j) for factor in [*lower, _ONE])
        series = Hyper(_listed(upper), _listed(lower), monomial(part.scale, found.step))
        sums.append(monomial(part.first, lead, series))
    formula = total([*(monomial(fmpq(term), n) for n, term in left.items() if term != 0), *sums])
    if not has_its_series(formula, Puiseux.of(list(found.terms.values()), len(found.terms), min(found.terms))):
        raise NotFound("the pFq could not be confirmed")
    return formula


def _parameters(part: Section) -> tuple[list[fmpq_poly], list[fmpq_poly]]:
    """The ratio in j = m - start, apart from the 1 / (j + 1) that every pFq has."""
    index = fmpq_poly([part.start, 1])
    upper, lower = [factor(index) for factor in part.upper], [factor(index) for factor in part.lower]
    if _ONE in lower:
        lower.remove(_ONE)
    else:
        upper.append(_ONE)
    return upper, lower


def _listed(factors: list[fmpq_poly]) -> tuple[Formula, ...]:
    """The factor j + c stands for the parameter c."""
    ordered = sorted(factors, key=lambda factor: (factor.degree(), factor.coeffs()))
    return tuple(root for factor in ordered for root in all_roots(factor(fmpq_poly([0, -1]))))
