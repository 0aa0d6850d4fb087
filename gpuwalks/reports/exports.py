"""The equations as text for other systems, with the initial terms that they need."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial
from math import factorial

from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.numbers import Rational, to_flint
from gpuwalks.algebra.polynomials import factored_text
from gpuwalks.algebra.solution import free_indices
from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.modular import from_decimal
from gpuwalks.reports import latex, phrases, theory_phrases
from gpuwalks.reports.asymptotic_statements import asymptotic_statements, has_guessed_law, method_text, rho_statements
from gpuwalks.reports.form_statements import form_statements
from gpuwalks.reports.proof_words import proof_in_words
from gpuwalks.reports.statements import Math, Statement
from gpuwalks.result import Result

_LONG_INTEGER = re.compile(r"[0-9]{4000,}")  # Python refuses decimal literals of over 4,300 digits

# For each equation, the name of its ring in the Sage export, and the generator of that ring.
_SAGE_RINGS = {"differential": ("At", "Dt"), "recurrence": ("An", "Sn"), "algebraic": ("RT", "T")}

# For equations modulo a prime: an opening, an assignment, a derivative and a term.
_MODULAR_SYNTAX = {
    "sympy": (
        'from sympy import Function, symbols\n\nt, T, n = symbols("t T n")\nF, a = Function("F"), Function("a")',
        "{} = {}",
        "F(t).diff(t, {})",
        "a({})",
    ),
    "sage": ('t, T, n = var("t T n")\nF, a = function("F"), function("a")', "{} = {}", "F(t).diff(t, {})", "a({})"),
    "maple": ("", "{} := {}:", "diff(F(t), t${})", "a({})"),
    "mathematica": ("", "{} = {};", "Derivative[{}][F][t]", "a[{}]"),
}

_TYPESET_FORMULA = 160  # characters


def export(result: Result, system: str) -> str:
    """A file for sympy, sage, maple, mathematica or latex. With no equation, it holds only remarks."""
    if system == "latex":
        return latex.opening() + "\n".join(_latex(result)) + latex.CLOSING
    lines = [f"(* {line} *)" if system == "mathematica" else f"# {line}" for line in _remarks(result)]
    if result.modulus and phrases.equations(result):
        lines += _modular(result, system)
    elif result.recurrence:
        writers = {"sympy": _sympy, "sage": _sage, "maple": _maple, "mathematica": _mathematica}
        lines += writers[system](result)
    return "\n".join(lines) + "\n"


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


def _number(value: Rational) -> str:
    return str(to_flint(value))


def _remarks(result: Result) -> list[str]:
    lines = [f"gpuwalks: {phrases.headline(result)}."]
    if result.model:
        lines.append(f"Model: {result.model}")
    if phrases.equations(result):
        standing = "proved" if result.proof else "guessed, not proved"
        if result.modulus:
            standing += f", and hold only modulo {result.modulus}"
        lines.append(f"F(t) is the sum of a(n) t^n over n >= {result.offset}. The equations are {standing}.")
    lines += [_in_ascii(reason) for _, reason in theory_phrases.theory_rows(result)]
    if growth := result.growth:
        lines.append(f"a(n) grows like rho^n n^alpha, with {theory_phrases.short_growth(growth)}: {growth['reason']}")
    if result.estimate and not result.model:
        rows = "; ".join(text for _, text in theory_phrases.estimate_rows(result))
        lines.append(f"Estimate of a(n) ~ kappa rho^n n^alpha: {rows}.")
    return lines


def _in_ascii(text: str) -> str:
    """Some systems read nothing else, even in a comment."""
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _initial(result: Result) -> list[tuple[int, str]]:
    return [(n, _number(term)) for n, term in enumerate(result.initial_terms or (), result.offset)]


def _derivatives_at_zero(result: Result) -> list[tuple[int, str]]:
    """Each n with F^(n)(0) = n! a(n), up to the last that the differential equation leaves open.

    A series with a pole has none.
    """
    assert result.differential
    if result.offset < 0:
        return []
    last = max(free_indices(result.differential, result.offset), default=-1)
    known = dict(enumerate(result.initial_terms or (), result.offset))
    return [(n, _number(known.get(n, 0) * factorial(n))) for n in range(last + 1) if n in known or n < result.offset]


def _power(i: int, base: str = "T") -> str:
    if i == 0:
        return ""
    return base if i == 1 else f"{base}^{i}"


def _modular(result: Result, system: str) -> Iterator[str]:
    """Left sides that vanish modulo the prime, and no equalities or program: a system would solve those over Q."""
    opening, assignment, derivative, term = _MODULAR_SYNTAX[system]
    if opening:
        yield opening
    yield assignment.format("modulus", result.modulus)
    unknowns: dict[str, Callable[[int], str]] = {
        "differential": lambda i: derivative.format(i) if i else "F[t]" if system == "mathematica" else "F(t)",
        "recurrence": lambda i: term.format(f"n + {i}" if i else "n"),
        "polynomial": _power,
    }
    for found in phrases.equations(result):
        left_side = _sum(found.equation, unknowns[found.name])
        yield assignment.format(found.name, f"({left_side.replace('^', '**') if system == 'sympy' else left_side})")
    yield assignment.format("offset", result.offset)
    if result.recurrence:
        yield assignment.format("validFrom" if system == "mathematica" else "valid_from", result.recurrence.valid_from)
    values = ", ".join(value for _, value in _initial(result))
    yield assignment.format("initial", f"{{{values}}}" if system == "mathematica" else f"[{values}]")


def _sympy(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    yield "from sympy import Eq, Function, Integer, Rational, symbols\n"
    yield 't, T, n = symbols("t T n")\nF, a = Function("F"), Function("a")\n'
    unknowns: dict[str, Callable[[int], str]] = {
        "differential": lambda i: f"F(t).diff(t, {i})" if i else "F(t)",
        "recurrence": lambda i: f"a(n + {i})" if i else "a(n)",
        "algebraic": _power,
    }
    for found in phrases.equations(result):
        left_side = _sum(found.equation, unknowns[found.name]).replace("^", "**")
        yield f"{found.name} = Eq(\n    {_python_integers(left_side)},\n    0,\n)"
    values = ", ".join(f"{n}: Rational({_python_integers(term).replace('/', ', ')})" for n, term in _initial(result))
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


def _python_integers(text: str) -> str:
    """Long ones become hexadecimal, which Python reads at any length."""
    return _LONG_INTEGER.sub(lambda digits: hex(from_decimal(digits[0])), text)


def _sage(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    yield "from ore_algebra import OreAlgebra\n"
    yield "Rt.<t> = QQ[]\nRn.<n> = QQ[]\nRT.<T> = Rt[]\nAt.<Dt> = OreAlgebra(Rt)\nAn.<Sn> = OreAlgebra(Rn)"
    for found in phrases.equations(result):
        ring, generator = _SAGE_RINGS[found.name]
        yield f"{found.name} = {ring}(\n    {_sum(found.equation, partial(_power, base=generator))})"
    yield f"offset, valid_from = {result.offset}, {result.recurrence.valid_from}"
    yield f"initial = [{', '.join(term for _, term in _initial(result))}]"
    # to_list never gives fewer terms than it was given.
    yield "terms = lambda count: recurrence.to_list(initial, count, start=offset)[:max(count, 0)]"


def _maple(result: Result) -> Iterator[str]:
    assert result.differential and result.recurrence
    conditions = "".join(
        f", (D@@{n})(F)(0) = {value}" if n else f", F(0) = {value}" for n, value in _derivatives_at_zero(result)
    )
    differential = _sum(result.differential, lambda i: f"diff(F(t), t${i})" if i else "F(t)")
    yield f"differential := {{{differential} = 0{conditions}}}:"
    values = "".join(f", a({n}) = {term}" for n, term in _initial(result))
    yield f"# The recurrence holds for n >= {result.recurrence.valid_from}."
    yield f"recurrence := {{{_sum(result.recurrence, result.recurrence.unknown)} = 0{values}}}:"
    if result.algebraic:
        yield f"polynomial := {_sum(result.algebraic, _power)}:"
    yield from _maple_terms(result)


def _maple_terms(result: Result) -> Iterator[str]:
    """A loop, as a procedure that calls itself runs out of stack, and one from gfun cannot be told of valid_from."""
    assert result.recurrence
    order, initial = result.recurrence.order, _initial(result)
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
    differential = _sum(result.differential, lambda i: f"Derivative[{i}][F][t]")
    recurrence = _sum(result.recurrence, lambda i: f"a[n + {i}]")
    yield f"differential = {{{differential} == 0{conditions}}};"
    yield f"recurrence = {recurrence} == 0;"
    if result.algebraic:
        yield f"algebraic = {_sum(result.algebraic, _power)} == 0;"
    yield f"validFrom = {result.recurrence.valid_from};"
    yield from _mathematica_terms(result)


def _mathematica_terms(result: Result) -> Iterator[str]:
    """A loop from below, as a definition that calls itself passes $RecursionLimit."""
    assert result.recurrence
    order, initial = result.recurrence.order, _initial(result)
    yield "ClearAll[term];"
    yield " ".join(f"term[{n}] = {term};" for n, term in initial)
    yield f"next = First[Solve[recurrence, a[n + {order}]]][[1, 2]];"
    yield f"lastKnown = {result.offset + len(initial) - 1};"
    yield f"""term[k_Integer] /; k > lastKnown := Module[{{m}},
    Do[term[m] = (next /. n -> m - {order}) /. a -> term; lastKnown = m, {{m, lastKnown + 1, k}}];
    term[k]];"""


def _latex(result: Result) -> Iterator[str]:
    yield from (latex.escape(line) + "\n" for line in _remarks(result))
    for found in phrases.equations(result):
        size = latex.escape(f"{found.size}; modulo {result.modulus}" if result.modulus else found.size)
        yield f"\\paragraph{{{found.name.capitalize()}}} {size}:\n{latex.equation(found.equation)}"
    if values := r",\allowbreak\ ".join(f"a({n}) = {term}" for n, term in _initial(result)):
        yield f"\\paragraph{{Initial terms{phrases.modulo(result)}}}\\mbox{{}}\n{latex.breakable(values)}"
    if paragraphs := proof_in_words(result):
        yield "\\paragraph{Proof}\n" + "\n\n".join(map(latex.escape, paragraphs))
    if growth := result.asymptotics:
        title = "Asymptotics (guessed)" if has_guessed_law(result) else "Asymptotics"
        yield f"\\paragraph{{{title}}}\\mbox{{}}\n" + latex.breakable(rf"a(n) \sim {latex.growth(growth)}")
        for kappa in phrases.kappas(growth):
            forms = [latex.formula(kappa.exact)] if kappa.exact else []
            forms += [] if theory_phrases.is_fraction(kappa.exact) else [latex.decimal(kappa.digits)]
            value = " = ".join(forms)
            yield latex.breakable(rf"\kappa = {value} \quad \text{{{kappa.where}}}")
        yield from map(latex.statement, rho_statements(growth))
        yield latex.escape(f"These {'are' if is_guessed(growth) else 'follow'} {method_text(growth)}.")
    statements = *asymptotic_statements(result), *_solutions(result), *form_statements(result)
    yield from map(latex.statement, statements)


def _solutions(result: Result) -> Iterator[Statement]:
    """TeX cannot break a line inside a fraction, a root or an integral, so only short ones are set."""
    if pullback := result.hypergeometric:
        formula = phrases.hypergeometric_formula(pullback)
        if len(formula) <= _TYPESET_FORMULA:
            yield Statement("the 2F1 of the factor of order 2", [Math(formula)])
    if formula := result.closed_form or "":
        if len(formula) <= _TYPESET_FORMULA:
            yield Statement("closed form", [Math("F(t)"), "=", Math(formula), "for small positive", Math("t")])
        else:
            yield Statement("closed form", [f"It has {len(formula):,} characters, and is in the JSON."])
