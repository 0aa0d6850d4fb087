"""The equations as text for other systems, with the initial terms that they need."""

import unicodedata
from collections.abc import Callable, Iterator
from functools import partial
from math import factorial

from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.polynomials import factored_text
from gpuwalks.algebra.solution import free_indices
from gpuwalks.parsing.formulas import python_integers
from gpuwalks.reports import phrases, theory_phrases
from gpuwalks.reports.latex import result_latex
from gpuwalks.reports.phrases import initial_terms
from gpuwalks.result import Result

# For each equation, the name of its ring in the Sage export, and the generator of that ring.
_SAGE_RINGS = {"differential": ("At", "Dt"), "recurrence": ("An", "Sn"), "algebraic": ("RT", "T")}

# How a system writes F(t), its derivative of some order, and a term.
_UNKNOWNS = {
    "sympy": ("F(t)", "F(t).diff(t, {})", "a({})"),
    "sage": ("F(t)", "F(t).diff(t, {})", "a({})"),
    "maple": ("F(t)", "diff(F(t), t${})", "a({})"),
    "mathematica": ("F[t]", "Derivative[{}][F][t]", "a[{}]"),
}
_DECLARATIONS = {
    "sympy": "from sympy import Eq, Function, Integer, Rational, symbols\n\n"
    't, T, n = symbols("t T n")\nF, a = Function("F"), Function("a")\n',
    "sage": 't, T, n = var("t T n")\nF, a = function("F"), function("a")',
}
_ASSIGNMENTS = {"sympy": "{} = {}", "sage": "{} = {}", "maple": "{} := {}:", "mathematica": "{} = {};"}


def export(result: Result, system: str) -> str:
    """A file for sympy, sage, maple, mathematica or latex. With no equation, it holds only remarks."""
    if system == "latex":
        return result_latex(result)
    lines = [f"(* {line} *)" if system == "mathematica" else f"# {line}" for line in _remarks(result)]
    if result.modulus and _equations(result):
        lines += _modular(result, system)
    elif result.recurrence:
        writers = {"sympy": _sympy, "sage": _sage, "maple": _maple, "mathematica": _mathematica}
        lines += writers[system](result)
    return "\n".join(lines) + "\n"


def _equations(result: Result) -> dict[str, Equation]:
    named = zip(
        ("differential", "recurrence", phrases.polynomial_name(result)),
        (result.differential, result.recurrence, result.algebraic),
    )
    return {name: equation for name, equation in named if equation}


def _left_sides(result: Result, system: str) -> dict[str, str]:
    series, derivative, term = _UNKNOWNS[system]
    unknowns: dict[str, Callable[[int], str]] = {
        "differential": lambda i: derivative.format(i) if i else series,
        "recurrence": lambda i: term.format(f"n + {i}" if i else "n"),
    }
    sides = {name: _sum(equation, unknowns.get(name, _power)) for name, equation in _equations(result).items()}
    if system == "sympy":
        return {name: python_integers(side).replace("^", "**") for name, side in sides.items()}
    return sides


def _sum(equation: Equation, unknown: Callable[[int], str]) -> str:
    """The left side, a summand to a line. Each sign ends the line before, so that no system takes it as complete.

    >>> from gpuwalks import AlgebraicEquation
    >>> print(_sum(AlgebraicEquation([[1], [-1], [0, 1]]), _power))
    t*T^2 -
        T +
        1
    """
    text, *others = equation.summands(unknown)
    for summand in others:
        sign, _, rest = summand.partition(" ")
        text += f" {sign}\n    {rest}"
    return text


def _remarks(result: Result) -> list[str]:
    lines = [f"gpuwalks: {phrases.headline(result)}."]
    if result.model:
        lines.append(f"Model: {result.model}")
    if _equations(result):
        standing = "proved" if result.proof else "guessed, not proved"
        if result.modulus:
            standing += f", and hold only modulo {result.modulus}"
        lines.append(f"{phrases.series_text(result)}. The equations are {standing}.")
    lines += [_in_ascii(reason) for _, reason in theory_phrases.theory_rows(result)]
    if growth := result.growth:
        law = phrases.as_typed(*theory_phrases.short_growth(growth))
        lines.append(f"a(n) grows like rho^n n^alpha, with {law}: {growth['reason']}")
    if result.estimate and not result.model:
        rows = "; ".join(text for _, text in theory_phrases.estimate_rows(result))
        lines.append(f"Estimate of a(n) ~ kappa rho^n n^alpha: {rows}.")
    return lines


def _in_ascii(text: str) -> str:
    """Some systems read nothing else, even in a comment."""
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _derivatives_at_zero(result: Result) -> list[tuple[int, str]]:
    """Each n with F^(n)(0) = n! a(n), up to the last that the differential equation leaves open.

    A series with a pole has none.
    """
    assert result.differential
    if result.offset < 0:
        return []
    last = max(free_indices(result.differential, result.offset), default=-1)
    known = dict(enumerate(result.initial_terms or (), result.offset))
    return [
        (n, str(to_flint(known.get(n, 0) * factorial(n)))) for n in range(last + 1) if n in known or n < result.offset
    ]


def _power(i: int, base: str = "T") -> str:
    if i == 0:
        return ""
    return base if i == 1 else f"{base}^{i}"


def _modular(result: Result, system: str) -> Iterator[str]:
    """Left sides that vanish modulo the prime, and no equalities or program: a system would solve those over Q."""
    assignment = _ASSIGNMENTS[system]
    if system in _DECLARATIONS:
        yield _DECLARATIONS[system]
    yield assignment.format("modulus", result.modulus)
    for name, left_side in _left_sides(result, system).items():
        yield assignment.format(name, f"({left_side})")
    yield assignment.format("offset", result.offset)
    if result.recurrence:
        yield assignment.format("validFrom" if system == "mathematica" else "valid_from", result.recurrence.valid_from)
    values = ", ".join(value for _, value in initial_terms(result))
    yield assignment.format("initial", f"{{{values}}}" if system == "mathematica" else f"[{values}]")


def _sympy(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    yield _DECLARATIONS["sympy"]
    for name, left_side in _left_sides(result, "sympy").items():
        yield f"{name} = Eq(\n    {left_side},\n    0,\n)"
    values = ", ".join(
        f"{n}: Rational({python_integers(term).replace('/', ', ')})" for n, term in initial_terms(result)
    )
    yield f"valid_from = {result.recurrence.valid_from}\ninitial = {{{values}}}\n\n"
    yield f'''def terms(count):
    """a({result.offset}), a({result.offset + 1}), ... from the recurrence."""
    order, known = {result.recurrence.order}, dict(initial)
    rows = [recurrence.lhs.diff(a(n + i)) for i in range(order + 1)]
    for index in range({result.offset}, {result.offset} + count):
        if index not in known:
            *lower, leading = (row.xreplace({{n: Integer(index - order)}}) for row in rows)
            known[index] = -sum(c * known[index - order + i] for i, c in enumerate(lower)) / leading
    return [known[index] for index in range({result.offset}, {result.offset} + count)]'''


def _sage(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    yield "from ore_algebra import OreAlgebra\n"
    yield "Rt.<t> = QQ[]\nRn.<n> = QQ[]\nRT.<T> = Rt[]\nAt.<Dt> = OreAlgebra(Rt)\nAn.<Sn> = OreAlgebra(Rn)"
    for name, equation in _equations(result).items():
        ring, generator = _SAGE_RINGS[name]
        yield f"{name} = {ring}(\n    {_sum(equation, partial(_power, base=generator))})"
    yield f"offset, valid_from = {result.offset}, {result.recurrence.valid_from}"
    yield f"initial = [{', '.join(term for _, term in initial_terms(result))}]"
    # to_list never gives fewer terms than it was given.
    yield "terms = lambda count: recurrence.to_list(initial, count, start=offset)[:max(count, 0)]"


def _maple(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    conditions = "".join(
        f", (D@@{n})(F)(0) = {value}" if n else f", F(0) = {value}" for n, value in _derivatives_at_zero(result)
    )
    sides = _left_sides(result, "maple")
    yield f"differential := {{{sides['differential']} = 0{conditions}}}:"
    values = "".join(f", a({n}) = {term}" for n, term in initial_terms(result))
    yield f"# The recurrence holds for n >= {result.recurrence.valid_from}."
    yield f"recurrence := {{{sides['recurrence']} = 0{values}}}:"
    if result.algebraic:
        yield f"polynomial := {sides['algebraic']}:"
    yield from _maple_terms(result)


def _maple_terms(result: Result) -> Iterator[str]:
    """A loop, as a procedure that calls itself runs out of stack, and one from gfun cannot be told of valid_from."""
    assert result.recurrence
    order, initial = result.recurrence.order, initial_terms(result)
    rows = ",\n    ".join(factored_text(row, "n") for row in result.recurrence.polynomials)
    yield f"rows := [{rows}]:"
    yield f"known := table([{', '.join(f'{n} = {term}' for n, term in initial)}]):"
    yield f"""lastKnown := {result.offset + len(initial) - 1}:
term := proc(k::integer)
    local i, m;
    global known, lastKnown;
    for m from lastKnown + 1 to k do
        known[m] := -add(eval(rows[i + 1], n = m - {order})*known[m - {order} + i], i = 0 .. {order - 1})/
            eval(rows[{order + 1}], n = m - {order});
        lastKnown := m;
    end do;
    if k < {result.offset} then 0 else known[k] end if;
end proc:"""


def _mathematica(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    conditions = "".join(f", Derivative[{n}][F][0] == {value}" for n, value in _derivatives_at_zero(result))
    for name, side in _left_sides(result, "mathematica").items():
        yield f"{name} = {{{side} == 0{conditions}}};" if name == "differential" else f"{name} = {side} == 0;"
    yield f"validFrom = {result.recurrence.valid_from};"
    yield from _mathematica_terms(result)


def _mathematica_terms(result: Result) -> Iterator[str]:
    """A loop from below, as a definition that calls itself passes $RecursionLimit."""
    assert result.recurrence
    order, initial = result.recurrence.order, initial_terms(result)
    yield "ClearAll[term];"
    yield " ".join(f"term[{n}] = {term};" for n, term in initial)
    yield f"next = First[Solve[recurrence, a[n + {order}]]][[1, 2]];"
    yield f"lastKnown = {result.offset + len(initial) - 1};"
    yield f"""term[k_Integer] /; k > lastKnown := Module[{{m}},
    Do[term[m] = (next /. n -> m - {order}) /. a -> term; lastKnown = m, {{m, lastKnown + 1, k}}];
    term[k]];"""
