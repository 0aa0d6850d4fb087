"""Words for the parts of a result, shared by the terminal report, the pages and the tables."""

from collections.abc import Sequence
from dataclasses import dataclass

from gpuwalks.algebra.equation import Equation
from gpuwalks.algebra.numbers import to_flint
from gpuwalks.budget import SKIPPED
from gpuwalks.reports.theory_phrases import Row, existence_clause, residue_class
from gpuwalks.result import ALGEBRAIC, BY_THEOREM, NO_EQUATION, UNDECIDED, Result, is_verdict_proved
from gpuwalks.result_parts import Analysis, Asymptotics, Curve, Hypergeometric
from gpuwalks.theory.group import is_group_computed

SIEVE_NAMES = {"size": "size", "match": "match", "singularities": "singularities", "p_curvature": "p-curvature"}
OUTCOMES = {True: "passed", False: "failed", None: "not run"}
EXCLUSIONS_TITLE = "Ruled out: any equation up to (order, degree)"
THEORY_TITLE = "By theorem, from the steps alone"
_PART_NAMES: dict[Analysis, str] = {
    "asymptotics": "asymptotics",
    "factors": "factors",
    "hypergeometric": "2F1",
    "curve": "curve",
    "closed_form": "closed form",
}


@dataclass(frozen=True)
class NamedEquation:
    name: str  # differential, recurrence, and algebraic or polynomial
    equation: Equation
    size: str  # in words


@dataclass(frozen=True)
class Kappa:
    """The constant of the asymptotics on one residue class of n."""

    digits: str
    exact: str | None
    where: str  # the class in words; empty if it is the only one


def modulo(result: Result) -> str:
    """To follow whatever holds only modulo the result's prime."""
    return f" modulo {result.modulus}" if result.modulus else ""


def _polynomial_name(result: Result) -> str:
    """Modulo a prime, the word "algebraic" would suggest a nature."""
    return "polynomial" if result.modulus else "algebraic"


def headline(result: Result) -> str:
    if result.verdict == NO_EQUATION:
        text = f"no equation found in {result.searched_terms:,} terms{modulo(result)}"
        if obstacle := result.missing.get("equations"):
            return f"{text}: {obstacle}"
        return f"{text}; {existence_clause(result.theory)}" if result.theory else text
    if result.modulus:
        return f"equations{modulo(result)} (conjectured); no claim about the nature of the series"
    standing = "proved" if result.proof else "conjectured"
    if result.verdict_basis == BY_THEOREM:
        return f"algebraic (theorem); its equations are {standing}"
    if result.verdict == UNDECIDED:
        return f"D-finite ({standing}); algebraic or transcendental is undecided"
    ground = ", from the p-curvature" if result.verdict_basis == "p-curvature" else ""
    if result.proof and not is_verdict_proved(result):
        return f"D-finite (proved); {result.verdict} (conjectured{ground})"
    return f"{'algebraic' if result.verdict == ALGEBRAIC else 'D-finite and transcendental'} ({standing}{ground})"


def equations_title(result: Result) -> str:
    return "Equations (proved)" if result.proof else f"Equations{modulo(result)} (guessed, not proved)"


def consequences_title(result: Result) -> str:
    return "From the proved equations" if result.proof else "If the equations are right"


def proof_rows(result: Result) -> list[Row]:
    """Its method; or why there is none, unless the user skipped it."""
    if result.proof:
        return [("proof", f"method: {result.proof['method']}; gpuwalks verify checks its certificate in --json")]
    reason = result.missing.get("proof", SKIPPED)
    return [] if reason == SKIPPED else [("proof", f"none: {reason}")]


def first_terms(result: Result, width: int) -> str:
    """As many as fit in `width` characters."""
    text = ""
    for term in result.terms:
        digits = str(to_flint(term))
        if len(text) + len(digits) > width:
            break
        text += f"{digits}, "
    text += "..."
    if result.offset:
        text += f" (from n = {result.offset})"
    return text + modulo(result)


def equations(result: Result) -> list[NamedEquation]:
    """Those that were found."""
    found = []
    if differential := result.differential:
        size = f"order {differential.order}, degree {differential.degree}"
        if result.minimal:
            size += ", no lower order possible"
        found.append(NamedEquation("differential", differential, size))
    if recurrence := result.recurrence:
        size = f"order {recurrence.order}, degree {recurrence.degree}, for n >= {recurrence.valid_from}"
        found.append(NamedEquation("recurrence", recurrence, size))
    if algebraic := result.algebraic:
        size = f"degree {algebraic.order} in F, {algebraic.degree} in t"
        found.append(NamedEquation(_polynomial_name(result), algebraic, size))
    return found


def coefficient_count(equation: Equation) -> int:
    return (equation.order + 1) * (equation.degree + 1)


def structure_text(result: Result) -> str:
    return f"effective dimension {result.effective_dimension}; {_group_text(result)}"


def _group_text(result: Result) -> str:
    if result.group and result.group.order:
        return f"group of order {result.group.order}, orbit sum {'zero' if result.group.orbit_sum_zero else 'not zero'}"
    if not result.model or not is_group_computed(result.model):
        return "group not computed in these coordinates"  # the theory may still find one, on the walls' heights
    if result.effective_dimension != result.model.dimension:  # the group of the walls that matter may be finite
        return f"no finite group found on all {result.model.dimension} axes"
    return "no finite group found"


def _wrapped(formula: str) -> str:
    return formula if formula.isdigit() else f"({formula})"


def growth_factors(asymptotics: Asymptotics) -> list[str]:
    """Those of rho^n, n^alpha and log(n)^beta that are not 1.

    >>> growth_factors({"rho": "3", "alpha": "-3/4", "beta": 0})
    ['3^n', 'n^(-3/4)']
    """
    factors = []
    if asymptotics["rho"] != "1":
        factors.append(f"{_wrapped(asymptotics['rho'])}^n")
    if asymptotics["alpha"] != "0":
        factors.append(f"n^{_wrapped(asymptotics['alpha'])}")
    if asymptotics["beta"] > 0:
        factors.append(f"log(n)^{asymptotics['beta']}")
    return factors


def kappas(asymptotics: Asymptotics) -> list[Kappa]:
    period = len(asymptotics["kappa"])
    return [
        Kappa(digits, exact, residue_class(residue, period))
        for residue, (digits, exact) in enumerate(zip(asymptotics["kappa"], asymptotics["kappa_exact"]))
    ]


def factors_text(result: Result) -> str:
    orders = [factor.order for factor in result.factors or ()]
    doubtful = [order for order, irreducible in zip(orders, result.factors_irreducible or ()) if not irreducible]
    status = "all irreducible over Q(t)"
    if len(doubtful) == 1:
        status = f"that of order {doubtful[0]} may split further"
    elif doubtful:
        status = f"those of orders {', '.join(map(str, doubtful[:-1]))} and {doubtful[-1]} may split further"
    return f"orders {', '.join(map(str, orders))} from left to right; {status}"


def hypergeometric_text(pullback: Hypergeometric) -> str:
    return f"2F1({pullback['a']}, {pullback['b']}; {pullback['c']}; {pullback['argument']})"


def hypergeometric_formula(pullback: Hypergeometric) -> str:
    return f"hyper([{pullback['a']}, {pullback['b']}], [{pullback['c']}], {pullback['argument']})"


def curve_text(curve: Curve) -> str:
    if curve["j_invariant"]:
        return f"genus {curve['genus']}, j = {curve['j_invariant']}"
    return f"genus {curve['genus']}"


def _shapes_text(shapes: Sequence[tuple[int, int]], most: int) -> str:
    """Of too many, an even sample from the first to the last.

    >>> _shapes_text([(1, 40), (2, 30), (3, 20), (4, 15), (5, 12)], most=3)
    '(1, 40) (3, 20) (5, 12)'
    """
    if len(shapes) > most:
        shapes = [shapes[k * (len(shapes) - 1) // (most - 1)] for k in range(most)]
    return " ".join(f"({order}, {degree})" for order, degree in shapes) or "none"


def exclusions(result: Result, most: int) -> list[Row]:
    """For each kind of equation, up to `most` of the shapes that are ruled out."""
    if not result.excluded:
        return []
    recurrences = _shapes_text(result.excluded.recurrence, most)
    if result.excluded.recurrence:
        first = result.offset if result.excluded_from is None else result.excluded_from
        recurrences += f", if it is to hold for all n >= {first}"
    return [
        ("differential", _shapes_text(result.excluded.differential, most)),
        ("recurrence", recurrences),
        (_polynomial_name(result), _shapes_text(result.excluded.algebraic, most)),
    ]


def missing_parts(result: Result) -> list[Row]:
    """Why an analysis of the equations has no answer, unless the user skipped it."""
    return [
        (_PART_NAMES[name], f"none: {reason}")
        for name, reason in result.missing.items()
        if name in _PART_NAMES and reason != SKIPPED and not (name == "asymptotics" and result.asymptotic_form)
    ]
