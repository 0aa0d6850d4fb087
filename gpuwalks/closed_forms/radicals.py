"""An algebraic series in radicals, where its equation is a composition of powers and polynomials of degree up to 4."""

from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from math import comb
from operator import add, mul
from typing import Any

import mpmath
import sympy
from flint import arb, ctx

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.numbers import to_flint
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.elementary.quotients import Quotient
from gpuwalks.closed_forms.polynomial_formulas import written_length
from gpuwalks.formula import Formula, from_sympy

_CHECKED_TERMS = 100
_DIGITS_A_TERM = 7  # 3 at the smallest point, and room for cancellation
_BITS_A_TERM = 4  # of the equation's coefficients, for which one more term is checked
_MAX_DEGREE, _MAX_BITS = 400, 3000  # SymPy cannot be stopped while it decomposes an equation
MAX_LAYER_DEGREE = 4  # beyond it, there is no general formula
_MAX_LENGTH = 200_000  # characters
_SHARES = (3, 10, 100, 1000)  # the formula is compared with the series at the radius of convergence over each of these
_FEWEST_POINTS = 2  # of those, from the smallest on; further out, principal roots may change to another branch

t = sympy.Symbol("t")
_FUNCTIONS = sympy.QQ.frac_field(t)


def _quotient(value: Any) -> Quotient:
    """Of a rational function. SymPy's own fields take seconds for a few hundred terms."""
    if value.is_Pow:
        base, power = _quotient(value.base), int(value.exp)
        top, bottom = (base.top, base.bottom) if power > 0 else (base.bottom, base.top)
        return Quotient.of(top ** abs(power), bottom ** abs(power))
    if value.is_Add or value.is_Mul:
        return reduce(add if value.is_Add else mul, map(_quotient, value.args))
    return Quotient.of([0, 1] if value == t else [to_flint(value)])


def _factored(value: Any) -> tuple[Any, list[tuple[Any, int]]] | None:
    """A rational function as a number and powers of polynomials that are positive for small t; else None."""
    value = sympy.S(value)
    if value.has(sympy.I) or not all(power.exp.is_Integer for power in value.atoms(sympy.Pow)):
        return None
    fraction, number, powers = _quotient(value), sympy.S.One, []
    for part, sign in ((fraction.top, 1), (fraction.bottom, -1)):
        content, factors = part.factor()
        number *= sympy.Rational(int(content.p), int(content.q)) ** sign
        for base, power in factors:
            flip = -1 if base[0] < 0 else 1
            number *= flip**power
            powers.append((sympy.Add(*(flip * int(c) * t**k for k, c in enumerate(base.coeffs()))), sign * power))
    return number, powers


def _tidy(value: Any) -> Any:
    found = _factored(value)
    return value if found is None else sympy.Mul(found[0], *(base**power for base, power in found[1]))


def _root(value: Any, degree: int) -> Any:
    """Some root. From a rational function, whole powers are taken out."""
    if (found := _factored(value)) is None:
        return sympy.root(value, degree)
    number, powers = found
    inside = sympy.Mul(sympy.sign(number), *(base ** (power % degree) for base, power in powers))
    outside = sympy.Mul(sympy.root(abs(number), degree), *(base ** (power // degree) for base, power in powers))
    return outside * sympy.root(inside, degree)


def _roots(coefficients: Sequence[Any]) -> Iterator[Any]:
    """Of a monic polynomial, highest power first. Roots may come twice, and some may divide by 0.

    Over degree 4 it must be a power of a linear one plus a constant, and only roots that may be real are given.

    >>> list(_roots([1, sympy.S(-2), 4 * t]))
    [sqrt(1 - 4*t) + 1, 1 - sqrt(1 - 4*t)]
    """
    *upper, constant = coefficients
    degree = len(upper)
    centre = _tidy(-coefficients[1] / degree)
    if degree == 1:
        yield centre
        return
    if degree > MAX_LAYER_DEGREE:
        power = _tidy((-centre) ** degree - constant)
        yield centre + _root(power, degree)
        yield centre - _root((-1) ** degree * power, degree)
        return
    # Around the mean of the roots, the second coefficient is zero.
    moved = [
        _tidy(sum(comb(degree - i, k - i) * c * centre ** (k - i) for i, c in enumerate(upper[: k + 1])))
        for k in range(2, degree + 1)
    ]
    moved[-1] = _tidy(moved[-1] + constant)  # added last, as a radical in it would keep the rest from being factored
    if degree == 2:
        roots = _quadratic_roots(*moved)
    elif degree == 3:
        roots = _cubic_roots(*moved)
    else:
        roots = _quartic_roots(*moved)
    for root in roots:
        yield centre + root


def _quadratic_roots(p: Any) -> Iterator[Any]:
    """Of x^2 + p."""
    root = _root(-p, 2)
    yield root
    yield -1 * root


def _cubic_roots(p: Any, q: Any) -> Iterator[Any]:
    """Of x^3 + p x + q, by Cardano's formula."""
    turn = (sympy.sqrt(-3) - 1) / 2
    cubes = [-q] if p == 0 else [-q / 2 + root for root in _quadratic_roots(-(q**2) / 4 - p**3 / 27)]
    for cube in cubes:
        for k in range(3):
            u = sympy.expand(turn**k) * _root(cube, 3)
            yield u - p / (3 * u)


def _quartic_roots(p: Any, q: Any, r: Any) -> Iterator[Any]:
    """Of x^4 + p x^2 + q x + r. If s is the sum of two roots, s^2 is a root of the resolvent cubic."""
    if q == 0:
        for square in _roots([1, p, r]):
            yield from _quadratic_roots(-square)
        return
    for square in _roots([1, 2 * p, _tidy(p**2 - 4 * r), -(q**2)]):
        for s in _quadratic_roots(-square):
            for difference in _quadratic_roots(square + 2 * p + 2 * q / s):
                yield (s + difference) / 2


def _is_solvable(layer: Any) -> bool:
    """Of a higher degree, only a power plus a constant is; its derivative is then a power too."""
    degree, slope = layer.degree(), layer.diff().monic().rep.to_list()
    if degree <= MAX_LAYER_DEGREE:
        return True
    shift = slope[1] / (degree - 1)
    return all(c == comb(degree - 1, k) * shift**k for k, c in enumerate(slope[1:], 1))


def _tower(layers: Sequence[Any], value: Any) -> Iterator[Any]:
    """The solutions T of layers[0](layers[1](... T)) = value."""
    if not layers:
        yield value
        return
    leading, *rest, constant = layers[0].all_coeffs()
    for root in _roots([1, *(c / leading for c in rest), (constant - value) / leading]):
        yield from _tower(layers[1:], root)


def _value(terms: Sequence[Any], x: Any, deadline: Deadline) -> Any:
    """Of a polynomial, at mpmath's precision. FLINT is much faster on long numbers."""
    with ctx.workprec(mpmath.mp.prec):
        point, total = arb((int(x.man), int(x.exp))), arb(0)
        for term in reversed(terms):
            deadline.check()
            total = total * point + term
        return mpmath.mpf(tuple(map(int, total.mid().man_exp())))


def in_radicals(equation: AlgebraicEquation, solution: Solution, deadline: Deadline) -> Formula:
    """With principal roots, the formula is the series for small t > 0. It is checked to 100 terms or more.

    Raises NotFound where the equation is too large or does not decompose, even if its Galois group is solvable.

    >>> from gpuwalks import DifferentialOperator
    >>> from gpuwalks.reports.formulas import text
    >>> operator = DifferentialOperator([[-2], [1, -4]])
    >>> solution = Solution(operator, operator.to_recurrence(), [-1])
    >>> text(in_radicals(AlgebraicEquation([[-1], [], [1, -4]]), solution, Deadline()))      # (1 - 4t) T^2 = 1
    '-1/sqrt(1 - 4*t)'
    """
    if equation.degree > _MAX_DEGREE or equation.bits > _MAX_BITS:
        raise NotFound("the equation is too large for a formula")
    table = {(i, j): value for i, row in enumerate(equation.coefficients) for j, value in enumerate(row)}
    layers = sympy.Poly.from_dict(table, sympy.Symbol("T"), t).eject(t).set_domain(_FUNCTIONS).monic().decompose()
    if not all(map(_is_solvable, layers)):
        raise NotFound(
            f"the equation is not a composition of powers and polynomials of degree at most {MAX_LAYER_DEGREE}"
        )
    if equation.order == 1:
        return from_sympy(_tidy(-layers[0].TC()))
    # Two branches can agree on about as many terms as the equation has degree, and to as many bits as it has.
    checked = max(_CHECKED_TERMS, 2 * equation.degree + equation.bits // _BITS_A_TERM)
    best = _matching_branch(_tower(layers, sympy.S.Zero), solution, checked, deadline)
    if best is None or written_length(formula := from_sympy(best)) > _MAX_LENGTH:
        raise NotFound("no branch of the radicals was confirmed to be the series")
    return formula


def _matching_branch(candidates: Iterable[Any], solution: Solution, checked: int, deadline: Deadline) -> Any:
    """The one that has the values of the series furthest out, to the accuracy of `checked` terms; or None."""
    roots = [abs(root) for root, _ in solution.differential.polynomials[-1].complex_roots() if root != 0]
    terms = solution.terms(len(solution.initial) + 2 * checked, deadline.check)
    best, best_score = None, _FEWEST_POINTS - 1
    with mpmath.workdps(_DIGITS_A_TERM * checked):
        radius = mpmath.mpf(min(root.mid() for root in roots).str(10, radius=False)) if roots else mpmath.mpf(1)
        points = [radius / share for share in reversed(_SHARES)]
        samples = [(x, _value(terms, x, deadline) * x**solution.offset, (x / radius) ** checked) for x in points]
        for candidate in candidates:
            deadline.check()
            score = _matching_points(candidate, samples)
            if score > best_score:
                best, best_score = candidate, score
            if score == len(samples):
                break
    return best


def _matching_points(candidate: Any, samples: Sequence[tuple[Any, Any, Any]]) -> int:
    """How many in a row, from the first. A sample is a point, the value there and a relative tolerance."""
    try:
        function = sympy.lambdify(t, candidate, "mpmath", cse=True, docstring_limit=0)
        right = [abs(function(x) / value - 1) < tolerance for x, value, tolerance in samples]
    except ZeroDivisionError:
        return 0
    return len(right) if all(right) else right.index(False)
