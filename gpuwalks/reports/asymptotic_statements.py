"""The asymptotics that an equation gives: the law, its later terms, waves and factorial growth."""

from collections.abc import Iterator, Sequence

from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.asymptotics.periodic_poles import EXACT_METHOD
from gpuwalks.formula import Formula, Name, call, product, total
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.phrases import SHOWN_CLASSES, N, Support, is_fraction, residue_class, support, value
from gpuwalks.reports.statements import Row
from gpuwalks.result import Result
from gpuwalks.result_parts import AsymptoticForm, Asymptotics, Constant, FormTerm, LaterTerm, Wave

GUESSED_TITLE = "Guessed: this does not follow from the equations alone"

_STANDING = {
    "bounded": "; the digits have an error bound",
    "stable": "; the digits are stable from one fit to the next, and have no error bound",
}


def has_guessed_law(result: Result) -> bool:
    """Then its asymptotics stand under `GUESSED_TITLE`, apart from what follows from the equations."""
    return any(law and is_guessed(law) for law in (result.asymptotics, result.asymptotic_form))


def growth(law: Asymptotics, index: Formula = N) -> Formula:
    """rho^n n^alpha log(n)^beta, without the factors that are 1."""
    return read_formula(law["rho"]) ** index * _scale(law, index)


def _scale(term: Asymptotics | LaterTerm | FormTerm, index: Formula = N) -> Formula:
    return index ** read_formula(term["alpha"]) * call("log", index) ** term["beta"]


def asymptotic_statements(result: Result, brief: bool) -> Iterator[Row]:
    most = SHOWN_CLASSES if brief else None
    if law := result.asymptotics:
        later = [] if result.asymptotic_form else law.get("expansion", [])
        indices = support(result)
        if any(len(term["kappa"]) % indices.step for term in (law, *later)):
            indices = Support()
        yield "asymptotics", indices.term, "~", Name("kappa") * growth(law, indices.argument)
        yield from _by_class("kappa", law, indices, most)
        yield from _closing(law)
        for k, term in enumerate(later, 1):
            size = read_formula(law["rho"]) ** indices.argument * _scale(term, indices.argument)
            yield "next terms" if k == 1 else "", "+", Name(f"c{k}") * size
            yield from _by_class(f"c{k}", term, indices, most)
    if result.asymptotic_form:
        yield from _form(result.asymptotic_form, "next terms" if law else "asymptotics", most)
        yield from _closing(result.asymptotic_form)


def _by_class(name: str, term: Asymptotics | LaterTerm, indices: Support, most: int | None) -> Iterator[Row]:
    constants = list(zip(term["kappa_exact"], term["kappa"]))[indices.residue :: indices.step]
    for residue, (exact, digits) in enumerate(constants[:most]):
        yield "", Name(name), "=", *value(exact, digits), *residue_class(residue, len(constants))
    yield from _left_out(constants, most)


def _left_out(items: Sequence[object], most: int | None) -> Iterator[Row]:
    if most and len(items) > most:
        yield "", f"and {len(items) - most:,} more, in --json"


def _closing(law: Asymptotics | AsymptoticForm) -> Iterator[Row]:
    """The digits of rho, and what the law rests on."""
    if not is_fraction(law["rho"]):
        yield "", "rho =", *value(law["rho"], law["rho_decimal"])
    text, check = f"{'guessed ' if is_guessed(law) else ''}by {law['method']}", law["check"]
    is_exact = law["method"] == EXACT_METHOD
    if check["digits"]:
        checked = "this" if is_exact else "the whole expansion"
        text += f"; {checked} gives a({check['n']}) to {check['digits']} digit{'s' * (check['digits'] > 1)}"
    if digits := law.get("zero_to_digits"):
        text += f"; constants zero to {digits:,} digits are taken as zero"
    if "terms" in law or (not is_exact and set(law["kappa_exact"]) - {None, "0"}):
        text += "; formulas are guessed from digits"
    yield "", text + _STANDING.get(str(law.get("digits")), "")


def _form(form: AsymptoticForm, label: str, most: int | None) -> Iterator[Row]:
    """A sum of waves may come near zero, so it is not stated with a ratio that tends to 1."""
    size = call("factorial", N) ** read_formula(form["factorial"]) * read_formula(form["rho"] or "rho") ** N
    if form["exponential"] != "0":
        size *= call("exp", read_formula(form["exponential"]))
    terms = form["terms"]
    if len(terms) == 1 and _is_constant(terms[0]):
        yield label, "a(n) ~", product([Name("kappa"), size, _scale(terms[0])])
        yield _constant("kappa", terms[0]["waves"][0]["amplitude"])
        return
    names = [f"{'c' if _is_constant(term) else 'w'}{k}" for k, term in enumerate(terms)]  # w for a sum of waves
    law = size * total(Name(name) * _scale(term) for name, term in zip(names, terms))
    yield label, "a(n) =", law, "plus terms of lower order"
    count = 0
    for name, term in zip(names, terms):
        if _is_constant(term):
            yield _constant(name, term["waves"][0]["amplitude"])
            continue
        waves = list(enumerate(term["waves"][:most], count + 1))
        count += len(waves)
        yield "", Name(name), "=", total(_wave(wave, j) for j, wave in waves)
        yield from _left_out(term["waves"], most)
        for j, wave in waves:
            yield _constant(f"A{j}", wave["amplitude"])
            if wave["frequency"]["exact"] not in ("0", "pi"):
                yield _constant(f"theta{j}", wave["frequency"])
            if wave["phase"]["decimal"] != "0":
                yield _constant(f"phi{j}", wave["phase"])


def _constant(name: str, constant: Constant) -> Row:
    return "", Name(name), "=", *value(constant["exact"], constant["decimal"])


def _is_constant(term: FormTerm) -> bool:
    return [(wave["frequency"]["decimal"], wave["drift"]) for wave in term["waves"]] == [("0", "0")]


def _wave(wave: Wave, j: int) -> Formula:
    exact, amplitude = wave["frequency"]["exact"], Name(f"A{j}")
    frequency = read_formula(exact) if exact in ("0", "pi") else Name(f"theta{j}")
    angle = frequency * N + read_formula(wave["drift"]) + (0 if wave["phase"]["decimal"] == "0" else Name(f"phi{j}"))
    if angle == Name("pi") * N:
        return amplitude * (-1) ** N
    return amplitude if angle == total([]) else amplitude * call("cos", angle)
