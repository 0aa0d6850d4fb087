"""The factors, curves and closed forms of a series, and the simplest forms of its terms."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.terms.sections import Sections, sections
from gpuwalks.closed_forms.terms.term_formula import term_formula
from gpuwalks.formula import ZERO, Formula, Hyper, Integer, Negative, call, total
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.fields import printed
from gpuwalks.reports.phrases import N, Support, support
from gpuwalks.reports.statements import Operator, Piece, Row
from gpuwalks.result import Result, solution_of
from gpuwalks.result_parts import Curve, Hypergeometric, TermFormula

_UNBROKEN = 70  # characters


def solution_statements(result: Result, brief: bool) -> Iterator[Row]:
    if result.factors:
        operators = (Operator(factor.coefficients, f"L{k}") for k, factor in enumerate(result.factors, 1))
        in_full: list[Piece] = [] if brief else ["(with D for the derivative)", *operators]
        yield "factors", _factors_text(result), *in_full
    if result.hypergeometric:
        yield "2F1", gauss_function(result.hypergeometric)
    if result.curve:
        yield "curve", curve_text(result.curve)
        if parametrization := result.curve["parametrization"]:
            yield "", "t =", read_formula(parametrization["t"])
            yield (
                "",
                "F =",
                read_formula(parametrization["T"]),
                *([] if brief else ["with a parameter u, where u = 0 is the series"]),
            )
    if result.closed_form:
        condition = [] if brief else ["for small t > 0, with principal roots"]
        yield "closed form", "F(t) =", read_formula(result.closed_form), *condition


def _factors_text(result: Result) -> str:
    orders = [factor.order for factor in result.factors or ()]
    doubtful = [order for order, irreducible in zip(orders, result.factors_irreducible or ()) if not irreducible]
    status = "all irreducible over Q(t)"
    if len(doubtful) == 1:
        status = f"that of order {doubtful[0]} may split further"
    elif doubtful:
        status = f"those of orders {', '.join(map(str, doubtful[:-1]))} and {doubtful[-1]} may split further"
    return f"orders {', '.join(map(str, orders))} from left to right; {status}"


def gauss_function(pullback: Hypergeometric) -> Formula:
    a, b, c, argument = map(read_formula, (pullback["a"], pullback["b"], pullback["c"], pullback["argument"]))
    return Hyper((a, b), (c,), argument)


def curve_text(curve: Curve) -> str:
    return f"genus {curve['genus']}" + (f", j = {curve['j_invariant']}" if curve["j_invariant"] else "")


def form_statements(result: Result) -> Iterator[Row]:
    indices = support(result)
    if indices.step > 1:
        yield "zeros", f"a(n) = 0 unless n = {indices.residue} mod {indices.step}"
    if linear := result.linear_recurrence:
        signature = linear["signature"]
        right_side = total(read_formula(weight) * call("a", N - lag) for lag, weight in enumerate(signature, 1))
        yield "linear", "a(n) =", right_side, f"for n >= {linear['valid_from']}"
        if text := ",".join(signature):  # as in the OEIS, and with spaces where it needs more than a line
            yield "", f"signature ({text if len(text) <= _UNBROKEN else ', '.join(signature)})"
    if term := result.term_formula:
        indices, term = _on_support(result, indices) or (Support(), term)
        yield "term", indices.term, "=", read_formula(term["formula"]), f"for n >= {term['valid_from']}"
    if result.pfq:
        pfq = read_formula(result.pfq)
        yield "as a pFq", "F(t) =", pfq, *(["as a formal series: it diverges"] if _diverges(pfq) else [])


def _on_support(result: Result, indices: Support) -> tuple[Support, TermFormula] | None:
    """The formula of a(2n) in a series in t^2. The stored one is for all n, with a factor that makes the others 0."""
    step, residue = indices
    with suppress(NotFound):
        if step > 1 and (found := sections(solution_of(result), Deadline())).step % step == 0:
            parts = [replace(part, residue=part.residue // step) for part in found.parts]
            terms = {n // step: term for n, term in found.terms.items() if n % step == residue}
            return indices, printed(term_formula(Sections(found.step // step, parts, terms), Deadline()))
    return None


def _diverges(formula: Formula) -> bool:
    """For every t but 0. A pFq does if p > q + 1, unless an upper parameter ends its sum.

    >>> [_diverges(read_formula(pfq)) for pfq in ("hyper([1, 1], [], t)", "hyper([-3, 1], [], t)")]
    [True, False]
    """
    return any(
        len(part.upper) > len(part.lower) + 1 and not any(map(_ends_the_sum, part.upper))
        for part in formula.parts()
        if isinstance(part, Hyper)
    )


def _ends_the_sum(parameter: Formula) -> bool:
    return parameter == ZERO or (isinstance(parameter, Negative) and isinstance(parameter.inner, Integer))
