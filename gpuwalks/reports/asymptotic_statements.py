"""Later terms, waves and factorial growth, for all reports."""

from collections.abc import Iterator

from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.asymptotics.periodic_poles import EXACT_METHOD
from gpuwalks.reports.statements import Math, Statement
from gpuwalks.reports.theory_phrases import is_fraction, residue_class
from gpuwalks.result import Result
from gpuwalks.result_parts import AsymptoticForm, Asymptotics, Constant, FormTerm, LaterTerm, Wave

GUESSED_TITLE = "Guessed: this does not follow from the equations alone"

_SHOWN = 6  # residue classes or waves of one term; --json has the rest
_STANDING = {
    "bounded": "the digits have an error bound",
    "stable": "the digits are stable from one fit to the next, and have no error bound",
}


def has_guessed_law(result: Result) -> bool:
    """Then its asymptotics stand under `GUESSED_TITLE`, apart from what follows from the equations."""
    return any(law and is_guessed(law) for law in (result.asymptotics, result.asymptotic_form))


def rho_statements(law: Asymptotics | AsymptoticForm) -> Iterator[Statement]:
    """Its digits, unless it is a fraction."""
    if not is_fraction(law["rho"]):
        yield Statement("", _value("rho", law["rho_decimal"], law["rho"]))


def asymptotic_statements(result: Result) -> Iterator[Statement]:
    if result.asymptotic_form:
        yield from _form(result.asymptotic_form, "next terms" if result.asymptotics else "asymptotics")
    elif result.asymptotics and "expansion" in result.asymptotics:
        yield from _expansion(result.asymptotics["expansion"], result.asymptotics["rho"])


def method_text(law: Asymptotics | AsymptoticForm) -> str:
    text, check = f"{'guessed ' if is_guessed(law) else ''}by {law['method']}", law["check"]
    if check["digits"]:
        checked = "this" if law["method"] == EXACT_METHOD else "the whole expansion"
        text += f"; {checked} gives a({check['n']}) to {check['digits']} digit{'s' * (check['digits'] > 1)}"
    if digits := law.get("zero_to_digits"):
        text += f"; constants zero to {digits:,} digits are taken as zero"
    if "terms" in law or (law["method"] != EXACT_METHOD and set(law["kappa_exact"]) - {None, "0"}):
        text += "; formulas are guessed from digits"
    return text


def _power(base: str, exponent: str) -> list[str]:
    if exponent == "0" or base == "1":
        return []
    base, exponent = (text if text.isalnum() else f"({text})" for text in (base, exponent))
    return [base if exponent == "1" else f"{base}**{exponent}"]


def _scale(term: LaterTerm | FormTerm) -> list[str]:
    logarithm = {0: [], 1: ["log(n)"]}.get(term["beta"], [f"log(n)**{term['beta']}"])
    return [*_power("n", term["alpha"]), *logarithm]


def _value(name: str, decimal: str, exact: str | None) -> list[str | Math]:
    is_whole = exact is not None and exact.lstrip("-").isdigit()
    formula: list[str | Math] = ["=", Math(exact)] if exact else []
    return [Math(name), *formula, *([] if is_whole else [f"= {decimal}"])]


def _expansion(terms: list[LaterTerm], rho: str) -> Iterator[Statement]:
    for k, term in enumerate(terms, 1):
        law = "*".join([f"c{k}", *_power(rho, "n"), *_scale(term)])
        yield Statement("next terms" if k == 1 else "", ["+", Math(law)])
        period = len(term["kappa"])
        for residue, (decimal, exact) in enumerate(zip(term["kappa"][:_SHOWN], term["kappa_exact"])):
            yield Statement("", [*_value(f"c{k}", decimal, exact), residue_class(residue, period)])
        yield from _left_out(period)


def _left_out(count: int) -> Iterator[Statement]:
    if count > _SHOWN:
        yield Statement("", [f"and {count - _SHOWN:,} more, in --json"])


def _form(form: AsymptoticForm, label: str) -> Iterator[Statement]:
    """A sum of waves may come near zero, so it is not stated with a ratio that tends to 1."""
    growth = [] if form["factorial"] == "0" else [_power("F", form["factorial"])[0].replace("F", "factorial(n)")]
    growth += _power(form["rho"] or "rho", "n")
    growth += [] if form["exponential"] == "0" else [f"exp({form['exponential']})"]
    terms = form["terms"]
    if len(terms) == 1 and [_is_constant(wave) for wave in terms[0]["waves"]] == [True]:
        amplitude = terms[0]["waves"][0]["amplitude"]
        yield Statement(label, [Math("a(n)"), "~", Math("*".join(["kappa", *growth, *_scale(terms[0])]))])
        yield _constant("kappa", amplitude)
    else:
        yield from _with_waves(terms, growth, label)
    yield from rho_statements(form)
    yield Statement("", [f"{method_text(form)}; {_STANDING[form['digits']]}"])


def _with_waves(terms: list[FormTerm], growth: list[str], label: str) -> Iterator[Statement]:
    """Term k has the constant ck, or the sum wk of some waves."""
    plain = [[_is_constant(wave) for wave in term["waves"]] == [True] for term in terms]
    summands = ["*".join([f"{'c' if plain[k] else 'w'}{k}", *_scale(term)]) for k, term in enumerate(terms)]
    law = "*".join([*growth, f"({' + '.join(summands)})" if growth and len(terms) > 1 else " + ".join(summands)])
    yield Statement(label, [Math("a(n)"), "=", Math(law), "+ terms of lower order"])
    count = 0
    for k, term in enumerate(terms):
        if plain[k]:
            yield _constant(f"c{k}", term["waves"][0]["amplitude"])
            continue
        waves = list(enumerate(term["waves"][:_SHOWN], count + 1))
        count += len(waves)
        total = Math(" + ".join(_wave(wave, j) for j, wave in waves))
        more = len(term["waves"]) - len(waves)
        yield Statement("", [Math(f"w{k}"), "=", total, *([f"+ {more:,} more, in --json"] if more else [])])
        for j, wave in waves:
            yield _constant(f"A{j}", wave["amplitude"])
            if wave["frequency"]["exact"] not in ("0", "pi"):
                yield _constant(f"theta{j}", wave["frequency"])
            if wave["phase"]["decimal"] != "0":
                yield _constant(f"phi{j}", wave["phase"])


def _constant(name: str, constant: Constant) -> Statement:
    return Statement("", _value(name, constant["decimal"], constant["exact"]))


def _is_constant(wave: Wave) -> bool:
    return wave["frequency"]["decimal"] == "0" and wave["drift"] == "0"


def _wave(wave: Wave, j: int) -> str:
    angle = {"0": [], "pi": ["pi*n"]}.get(wave["frequency"]["exact"] or "", [f"theta{j}*n"])
    angle += [] if wave["drift"] == "0" else [wave["drift"]]
    angle += [] if wave["phase"]["decimal"] == "0" else [f"phi{j}"]
    if angle == ["pi*n"]:
        return f"A{j}*(-1)**n"
    return f"A{j}*cos({' + '.join(angle).replace('+ -', '- ')})" if angle else f"A{j}"
