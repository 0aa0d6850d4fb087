"""One formula in n for a sequence whose sections are hypergeometric terms."""

from flint import fmpq, fmpq_poly

from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.formula_values import has_value
from gpuwalks.closed_forms.terms.products import N, Product, as_product, linear
from gpuwalks.closed_forms.terms.sections import Section, Sections
from gpuwalks.formula import Formula, Name, call, total
from gpuwalks.result_parts import TermFormula

_LEAST_CHECKED = 50  # terms of each residue
_MAX_START = 2000  # the constant holds the inverse of the product there


def term_formula(found: Sections, deadline: Deadline) -> TermFormula:
    """It is valid from the least n after which it is defined and gives all known terms.

    With a step over 1, each section is multiplied by a sum of cosines that is 1 on its residue and 0 on the others.
    """
    step = found.step
    products = {part.residue: _fitted(part, found) for part in found.parts}
    valid_from = end = max(found.terms) + 1
    while valid_from - 1 in found.terms and _gives_term(products, found, valid_from - 1):
        deadline.check()
        valid_from -= 1
    # A pole at another residue would still leave 0 times infinity.
    poles = [step * root + residue for residue, product in products.items() for root in product.last_poles()]
    if end - valid_from < step * _LEAST_CHECKED or any(pole.q == 1 and pole >= end for pole in poles):
        raise NotFound("the product does not give the terms")
    formula = total(
        product.formula(fmpq_poly([-residue, 1]) / step) * _indicator(step, residue)
        for residue, product in products.items()
    )
    for n in (*range(valid_from, valid_from + 2 * step), *range(end - step, end)):
        deadline.check()
        if not has_value(formula, n, fmpq(found.terms[n])):
            raise NotFound("the product could not be confirmed")
    return {"formula": formula, "valid_from": valid_from}


def _fitted(part: Section, found: Sections) -> Product:
    if abs(part.start) > _MAX_START:
        raise NotFound("the sequence starts too far out")
    product = as_product(part)
    for m in range(part.start, part.start + _LEAST_CHECKED):
        if product.is_defined(fmpq(m)) and (value := product.value(m)) != 0:
            return product.times(fmpq_poly(found.terms[found.step * m + part.residue]), fmpq_poly(value))
    raise NotFound("the product is not defined at the first terms")


def _gives_term(products: dict[int, Product], found: Sections, n: int) -> bool:
    if not all(product.is_defined(fmpq(n - residue, found.step)) for residue, product in products.items()):
        return False
    m, residue = divmod(n, found.step)
    return bool(found.terms[n] == (products[residue].value(m) if residue in products else 0))


def _indicator(step: int, residue: int) -> Formula:
    """The mean of z^(n - residue) over the roots of z^step = 1.

    >>> from gpuwalks.reports.formulas import text
    >>> text(_indicator(2, 1)), text(_indicator(3, 0))
    ('(1 - (-1)**n)/2', '(1 + 2*cos(pi*2*n/3))/3')
    """
    angles = (fmpq_poly([-residue, 1]) * fmpq(2 * j, step) for j in range(1, (step + 1) // 2))
    waves = [2 * call("cos", Name("pi") * linear(angle)) for angle in angles]
    if step % 2 == 0:
        waves.append((-1) ** residue * (-1) ** N)
    return total([1, *waves]) / step
