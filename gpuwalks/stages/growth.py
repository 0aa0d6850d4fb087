"""rho and alpha from the steps alone, as formulas and digits."""

from flint import ctx, fmpz_poly

from gpuwalks.asymptotics.algebraic_numbers import algebraic_number, of_powers
from gpuwalks.asymptotics.digits import BITS, best_digits, correct_digits, enclosed_digits
from gpuwalks.budget import Deadline, NotFound, PastLimit
from gpuwalks.formula import Formula, Name, call, number
from gpuwalks.models.model import Model
from gpuwalks.result_parts import Growth
from gpuwalks.theory.laws import Algebraic, Cone, Law, law_of
from gpuwalks.theory.minimum import NO_MINIMUM

TRIANGLE_DIGITS = 20

_MOST_POWER_DEGREE, _MOST_POWER_BITS = 60, 10**5  # up to these, the polynomial of a power of rho takes under a second
_MOST_FORMULA_BITS = 10_000  # Python prints no number of over 14,000
_EXPECTED = "alpha is expected from Denisov and Wachtel's formula, which is not proved for this case"
_TRIANGLE = " Its digits come from the eigenvalue of a spherical triangle, and are confirmed by convergence."
_NO_FORMULA = "has no formula, as its polynomial is too large to find"


def growth_of(model: Model, deadline: Deadline, digits: int = TRIANGLE_DIGITS) -> tuple[Growth, NotFound | None]:
    """The growth, and why a part of it is missing or short. Raises NotFound if not even rho is known.

    Where alpha needs a triangle's eigenvalue, that is refined until it has `digits` or time is up.

    >>> from gpuwalks import model
    >>> from gpuwalks.reports.formulas import text
    >>> growth, _ = growth_of(model("W,S,E,N,NE", end="origin"), Deadline())
    >>> text(growth["rho"]), growth["alpha_decimal"][:12], growth["status"]
    ('CRootOf(t**3 + t**2 - 18*t - 43, 0)', '-2.757465602', 'theorem')
    """
    law = law_of(model, deadline)
    with ctx.workprec(BITS):
        if (decimal := enclosed_digits(law.per_term(law.walk.rho))) is None:
            raise NotFound(NO_MINIMUM)
        growth: Growth = {
            "rho": None,
            "rho_decimal": decimal,
            "alpha": None,
            "alpha_decimal": None,
            "status": "expected",
            "reason": _reason(law),
        }
        try:
            _complete(growth, law, digits)
        except NotFound as cause:
            return growth, cause
    return growth, None if growth["rho"] else PastLimit(f"rho {_NO_FORMULA}")


def _reason(law: Law, standing: str = "") -> str:
    power = f", to the power {law.model.every}" if law.model.every > 1 else ""
    return f"rho is {law.origin}{power}{standing}."


def _complete(growth: Growth, law: Law, digits: int) -> None:
    """Each part is stored as soon as it is known, so that it stands if a later one fails."""
    growth["rho_decimal"] = best_digits(law.per_term(law.rho)) or growth["rho_decimal"]
    try:
        standing = f". The law is a theorem, because {law.theorem}" if law.theorem else f"; {_EXPECTED}"
        growth["status"], growth["reason"] = "theorem" if law.theorem else "expected", _reason(law, standing)
        exponent = law.exponent
        if not exponent.shares:
            growth["alpha"] = number(exponent.rational)
        if not exponent.needs_triangle:
            growth["alpha_decimal"] = best_digits(next(law.alphas()))
    finally:  # after the digits, which cost far less
        if rho := law.exact_rho():
            growth["rho"], growth["rho_decimal"] = _rho_formula(law, rho), correct_digits(law.per_term(rho[1]))
    if exponent.needs_triangle:
        _refine(growth, law, digits)
    elif exponent.shares and isinstance(law, Cone):
        growth["alpha"] = _wedge_formula(law)
        if growth["rho"] and not growth["alpha"]:
            raise PastLimit(f"alpha {_NO_FORMULA}")


def _rho_formula(law: Law, rho: Algebraic) -> Formula | None:
    """From rho for one step with whole weights."""
    scaled, every = rho[0](fmpz_poly([0, law.model.denominator])), law.model.every
    if every > 1:
        if scaled.degree() * every * scaled.height_bits() > _MOST_POWER_BITS or scaled.degree() > _MOST_POWER_DEGREE:
            return None
        scaled = of_powers(scaled, every)
    if scaled != rho[0] and scaled.height_bits() > _MOST_FORMULA_BITS:
        return None
    return algebraic_number(scaled, law.per_term(rho[1])).formula


def _wedge_formula(law: Cone) -> Formula | None:
    """Such as -1 - pi/acos(1/4)."""
    alpha, pi = number(law.exponent.rational), Name("pi")
    for wedge, share in law.exponent.shares.items():
        if (cosine := law.cosine(wedge)) is None:
            return None
        size = algebraic_number(cosine[0], abs(cosine[1])).formula
        alpha -= pi / (1 / share * law.opening(call("acos", size if cosine[1] > 0 else -size), pi))
    return alpha


def _refine(growth: Growth, law: Law, digits: int) -> None:
    reason, alphas = growth["reason"] + _TRIANGLE, law.alphas()
    try:
        for decimal in filter(None, map(enclosed_digits, alphas)):
            if len(decimal) > len(growth["alpha_decimal"] or ""):
                growth["alpha_decimal"], growth["reason"] = decimal, reason
            if sum(map(str.isdigit, decimal)) >= digits:
                return
    except NotFound as cause:
        raise type(cause)(f"alpha has fewer than {digits} digits, as {cause}") from None
