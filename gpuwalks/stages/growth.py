"""rho and alpha from the steps alone, as formulas and digits."""

from fractions import Fraction
from typing import TypedDict

from flint import arb, ctx, fmpq_mat, fmpq_poly, fmpz_poly

from gpuwalks.asymptotics.algebraic_numbers import algebraic_number
from gpuwalks.asymptotics.digits import BITS, correct_digits, enclosed_digits
from gpuwalks.budget import Deadline, NotFound, OutOfTime
from gpuwalks.models.model import Model
from gpuwalks.result_parts import Growth
from gpuwalks.theory.exact import angles
from gpuwalks.theory.exact.elimination import minimal_polynomial
from gpuwalks.theory.exact.law import Exponent, Minimum, as_ball, exact_minimum, exponent_of, theorem_for, wedge_degree
from gpuwalks.theory.exact.notch import Notch, notch_of
from gpuwalks.theory.exact.point import CriticalPoint
from gpuwalks.theory.exact.strips import perron_root
from gpuwalks.theory.forms import Form, NoTheory
from gpuwalks.theory.growth import TiltedWalk, alpha_range, per_term, rho_ball, roles_of, tilted_walk
from gpuwalks.theory.level import Roles, roles_among
from gpuwalks.theory.triangle.eigenvalue import eigenvalues

TRIANGLE_DIGITS = 20

_MOST_POWER_DEGREE, _MOST_POWER_BITS = 60, 10**5  # up to these, the polynomial of a power of rho takes under a second
_MOST_FORMULA_BITS = 10_000  # Python prints no number of over 14,000
_RHO = "rho is the minimum of the step polynomial (Garbit and Raschel, arXiv:1306.6761)"
_NOTCH = "rho is the growth of the same walks in the whole plane"
_PERRON = "rho is the least Perron root of the transfer matrix across the region"
_EXPECTED = "alpha is expected from Denisov and Wachtel's formula, which is not proved for this case"
_TRIANGLE = " Its digits come from the eigenvalue of a spherical triangle, and are confirmed by convergence."
_NO_ALPHA_FORMULA = "alpha has no formula, as its polynomial is too large to find"


class _Rho(TypedDict):
    rho: str | None
    rho_decimal: str


def growth_of(model: Model, deadline: Deadline, digits: int = TRIANGLE_DIGITS) -> tuple[Growth, str | None]:
    """The growth, and why a part of it is missing or short. Raises NotFound if not even rho is known.

    Where alpha needs a triangle's eigenvalue, that is refined until it has `digits` or time is up.

    >>> from gpuwalks import model
    >>> growth, _ = growth_of(model("W,S,E,N,NE", end="origin"), Deadline())
    >>> growth["rho"], growth["alpha_decimal"][:12], growth["status"]
    ('CRootOf(t**3 + t**2 - 18*t - 43, 0)', '-2.757465602', 'theorem')
    """
    try:
        notch = notch_of(model, deadline)
    except NoTheory as reason:
        raise NotFound(str(reason)) from None
    walk = notch.walk if notch else tilted_walk(model, deadline)
    with ctx.workprec(BITS):
        growth: Growth = {
            **_enclosed_rho(walk),
            "alpha": None,
            "alpha_decimal": None,
            "status": "expected",
            "reason": "",
        }
        growth["reason"] = f"{_PERRON if walk.forms.bounded else _RHO}{_power_text(walk)}."
        try:
            if notch:
                _add_for_notch(growth, notch)
            elif walk.forms.bounded:
                _add_for_strip(growth, walk, deadline)
            else:
                _add_for_cone(growth, walk, deadline, digits)
        except (NoTheory, NotFound) as reason:
            return growth, str(reason)
    return growth, None if growth["rho"] else "rho has no formula, as its polynomial is too large to find"


def _enclosed_rho(walk: TiltedWalk) -> _Rho:
    decimal = enclosed_digits(rho_ball(walk))
    if decimal is None:
        raise NotFound("the minimum that gives rho could not be enclosed")
    return {"rho": None, "rho_decimal": decimal}


def _add_standing(growth: Growth, walk: TiltedWalk, roles: Roles) -> None:
    subject = growth["reason"].removesuffix(".")
    if theorem := theorem_for(walk.forms, roles):
        growth["status"] = "theorem"
        growth["reason"] = f"{subject}. The law is a theorem, because {theorem}."
    else:
        growth["reason"] = f"{subject}; {_EXPECTED}."


def _add_for_strip(growth: Growth, walk: TiltedWalk, deadline: Deadline) -> None:
    roles = roles_of(walk)
    _add_standing(growth, walk, roles)
    if len(roles.level) < 2:
        _add_rational(growth, Fraction(-len(roles.level) - len(roles.tilted) - len(roles.confined), 2))
    if root := perron_root(walk, roles.confined, deadline.check):
        growth["rho"], growth["rho_decimal"] = _rho_formula(walk, *root), correct_digits(per_term(walk, root[1]))
    if len(roles.level) >= 2:
        low, high = alpha_range(walk, roles)
        growth["alpha_decimal"] = enclosed_digits(arb(low).union(arb(high)))


def _least_value(point: CriticalPoint) -> arb:
    """Of the step polynomial."""
    return point.value(point.moment(), BITS) / point.value(point.scale, BITS)


def _add_for_cone(growth: Growth, walk: TiltedWalk, deadline: Deadline, digits: int) -> None:
    """Each part is stored as soon as it is known, so that it stands if a later one fails."""
    minimum = exact_minimum(walk, deadline.check)
    point = minimum.point
    rho = _least_value(point)
    growth["rho_decimal"] = correct_digits(per_term(walk, rho))
    try:
        exponent = _add_exponent(growth, walk, minimum)
    finally:  # after the digits, which cost far less
        if polynomial := minimal_polynomial(point, point.moment(), point.scale):
            growth["rho"] = _rho_formula(walk, polynomial, rho)
    if any(len(block) > 2 for block in exponent.shares):
        _add_with_triangle(growth, point, exponent, deadline, digits)
    elif exponent.shares:
        growth["alpha"] = _wedge_formula(point, exponent)
        if growth["rho"] and not growth["alpha"]:
            raise NotFound(_NO_ALPHA_FORMULA)


def _add_for_notch(growth: Growth, notch: Notch) -> None:
    point = notch.point
    rho = _least_value(point)
    growth["rho_decimal"], growth["status"] = correct_digits(per_term(notch.walk, rho)), "theorem"
    growth["reason"] = f"{_NOTCH}{_power_text(notch.walk)}. The law is a theorem, because {notch.theorem}."
    if polynomial := minimal_polynomial(point, point.moment(), point.scale):
        growth["rho"] = _rho_formula(notch.walk, polynomial, rho)
    if (alpha := notch.rational_alpha()) is not None:
        _add_rational(growth, alpha)
        return
    growth["alpha_decimal"] = correct_digits(notch.alpha(BITS))
    if (angle := _angle_formula(point, *notch.sides)) is None:
        raise NotFound(_NO_ALPHA_FORMULA)
    growth["alpha"] = f"-1 - pi/(2*pi - {angle})" if notch.is_fixed else f"-pi/(4*pi - 2*{angle})"


def _power_text(walk: TiltedWalk) -> str:
    return f", to the power {walk.every}" if walk.every > 1 else ""


def _add_exponent(growth: Growth, walk: TiltedWalk, minimum: Minimum) -> Exponent:
    """With its digits, unless they need a triangle."""
    roles = roles_among(walk.forms, minimum.active, minimum.driftless)
    _add_standing(growth, walk, roles)
    exponent = exponent_of(minimum, roles)
    if not exponent.shares:
        _add_rational(growth, exponent.rational)
    elif all(len(block) == 2 for block in exponent.shares):
        growth["alpha_decimal"] = correct_digits(_without_triangle(minimum.point, exponent))
    return exponent


def _formula(polynomial: fmpz_poly, value: arb) -> str:
    return str(algebraic_number(polynomial, value).formula)


def _rho_formula(walk: TiltedWalk, polynomial: fmpz_poly, rho: arb) -> str | None:
    """`rho` is for one step with whole weights. Its power has the polynomial of the companion matrix's power."""
    if (walk.denominator, walk.every) == (1, 1):
        return _formula(polynomial, rho)
    scaled, size = fmpq_poly(polynomial(fmpz_poly([0, walk.denominator]))), polynomial.degree()
    if walk.every > 1:
        if size * walk.every * scaled.numer().height_bits() > _MOST_POWER_BITS or size > _MOST_POWER_DEGREE:
            return None
        power = fmpq_poly([0, 1]) ** walk.every % scaled
        rows = [power.left_shift(k) % scaled for k in range(size)]
        scaled = fmpq_mat([[row[k] for k in range(size)] for row in rows]).minpoly()
    if scaled.numer().height_bits() > _MOST_FORMULA_BITS:
        return None
    return _formula(scaled.numer(), per_term(walk, rho))


def _add_rational(growth: Growth, alpha: Fraction) -> None:
    growth["alpha"] = str(alpha)
    growth["alpha_decimal"] = correct_digits(as_ball(alpha)) if alpha else "0"


def _without_triangle(point: CriticalPoint, exponent: Exponent) -> arb:
    wedges = [(block, share) for block, share in exponent.shares.items() if len(block) == 2]
    return as_ball(exponent.rational) - sum(
        as_ball(share) * wedge_degree(point, block, BITS) for block, share in wedges
    )


def _wedge_formula(point: CriticalPoint, exponent: Exponent) -> str | None:
    """Such as -1 - pi/acos(1/4)."""
    text = str(exponent.rational) if exponent.rational else ""
    for (first, second), share in exponent.shares.items():
        if (angle := _angle_formula(point, first, second)) is None:
            return None
        if share != 1:
            angle = f"(2*{angle})"
        text += f" - pi/{angle}" if text else f"-pi/{angle}"
    return text


def _angle_formula(point: CriticalPoint, first: Form, second: Form) -> str | None:
    polynomial = angles.correlation_polynomial(point, first, second)
    if polynomial is None:
        return None
    correlation = angles.correlation(point, first, second, BITS)
    cosine = _formula(polynomial, abs(correlation))
    if correlation > 0:
        cosine = f"-({cosine})" if _is_sum(cosine) else f"-{cosine}"
    return f"acos({cosine})"


def _is_sum(formula: str) -> bool:
    """Whether it has a sign outside all brackets."""
    depth = 0
    for character in formula:
        depth += (character == "(") - (character == ")")
        if character in "+-" and depth == 0:
            return True
    return False


def _add_with_triangle(
    growth: Growth, point: CriticalPoint, exponent: Exponent, deadline: Deadline, digits: int
) -> None:
    larger = [block for block in exponent.shares if len(block) > 2]
    if [len(block) for block in larger] != [3]:
        raise NotFound("alpha is not known where more than 3 linked walls hold the walk back")
    rest, share = _without_triangle(point, exponent), as_ball(exponent.shares[larger[0]])
    reason = growth["reason"] + _TRIANGLE
    try:
        for eigenvalue in eigenvalues(angles.correlations(point, larger[0], BITS), deadline):
            decimal = enclosed_digits(rest - share * ((eigenvalue + 0.25).sqrt() - 0.5))
            if decimal and len(decimal) > len(growth["alpha_decimal"] or ""):
                growth["alpha_decimal"], growth["reason"] = decimal, reason
            if sum(map(str.isdigit, decimal or "")) >= digits:
                return
    except OutOfTime as cause:
        raise OutOfTime(f"alpha has fewer than {digits} digits, as {cause}") from None
    raise NotFound(f"alpha has fewer than {digits} digits, as the walls are too nearly parallel")
