"""The curve of an algebraic series: its genus, and a parametrisation or the j-invariant, lifted from primes."""

from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any

from flint import fmpq, fmpq_poly, nmod_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.lifting import Lifter
from gpuwalks.algebra.polynomials import homogeneous, primitive
from gpuwalks.algebra.solution import Solution
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.closed_forms.parametrizations import U, checked_parametrization
from gpuwalks.closed_forms.polynomial_formulas import fraction
from gpuwalks.closed_forms.reduced_curve import ReducedCurve
from gpuwalks.formula import number
from gpuwalks.modular import primes
from gpuwalks.result_parts import Curve

_MAX_SIZE = 4000  # the product of the two degrees; the first elimination in the function field cannot be stopped
_MAX_BITS = 3000  # the primes that a lift takes grow with them
_PRIME_BITS = 62  # within a word, and so large that a bad prime is rare


def describe_curve(equation: AlgebraicEquation, solution: Solution, deadline: Deadline) -> Curve:
    """For an irreducible equation and a series that solves it. Raises NotFound if the equation is too large.

    A parametrisation is checked exactly. A genus over 0 rests on two primes, and j on one more than it took to lift.

    >>> from gpuwalks import DifferentialOperator
    >>> from gpuwalks.reports.formulas import text
    >>> operator = DifferentialOperator([[-2], [1, -4]])
    >>> solution = Solution(operator, operator.to_recurrence(), [1])
    >>> curve = describe_curve(AlgebraicEquation([[-1], [], [1, -4]]), solution, Deadline())      # (1 - 4t) T^2 = 1
    >>> curve["genus"], *map(text, curve["parametrization"].values())
    (0, '-u*(u - 1)', '-1/(2*u - 1)')
    """
    curve: Curve = {"genus": 0, "j_invariant": None, "parametrization": None}
    if equation.order == 1:
        top, bottom = equation.polynomials
        return curve | {"parametrization": {"t": U, "T": fraction(-top, bottom, U)}}
    zeros = next(k for k, term in enumerate(solution.initial) if term)
    lead = solution.offset + zeros
    equation = _without_leading_power(equation, lead)
    if equation.order * equation.degree > _MAX_SIZE or equation.bits > _MAX_BITS:
        raise NotFound("the equation is too large")

    def terms(length: int) -> list[Any]:
        return solution.terms(zeros + length, deadline.check)[zeros:]

    shift = next(k for k in count(1) if _is_ordinary(fmpq_poly(_fibre(equation, k)), equation))
    reductions = (ReducedCurve(equation, terms, shift, prime, deadline) for prime in _good_primes(equation, shift))
    # Reduction can only lower the genus, and does so for finitely many primes.
    pair = [next(reductions), next(reductions)]
    genus = curve["genus"] = max(reduced.field.genus for reduced in pair)
    usable = chain((reduced for reduced in pair if reduced.field.genus == genus), reductions)
    if genus == 0:
        integers = _lift(ReducedCurve.parametrization, usable)
        curve["parametrization"] = checked_parametrization(equation, integers, lead)
    elif genus == 1:
        curve["j_invariant"] = number(fmpq(*_lift(ReducedCurve.j_invariant, usable)))
    return curve


def _without_leading_power(equation: AlgebraicEquation, lead: int) -> AlgebraicEquation:
    """That of F / t^lead, which has the same function field and a smaller equation."""
    lowest = min(0, lead * equation.order)
    rows = [row.left_shift(lead * i - lowest) for i, row in enumerate(equation.polynomials)]
    return AlgebraicEquation(primitive(rows))


def _fibre(equation: AlgebraicEquation, shift: int) -> list[Any]:
    """The integer coefficients of the polynomial in T at t = 1 / shift."""
    return [homogeneous(row, equation.degree, 1, shift) for row in equation.polynomials]


def _is_ordinary(fibre: Any, equation: AlgebraicEquation) -> bool:
    """Whether the values of T there are finite and distinct."""
    return bool(fibre.degree() == equation.order and fibre.gcd(fibre.derivative()) == 1)


def _good_primes(equation: AlgebraicEquation, shift: int) -> Iterator[int]:
    """Those that keep the fibre at t = 1 / shift ordinary."""
    values = _fibre(equation, shift)
    return (prime for prime in primes(_PRIME_BITS) if _is_ordinary(nmod_poly(values, prime), equation))


def _lift(image: Callable[[ReducedCurve], list[int]], reductions: Iterator[ReducedCurve]) -> list[int]:
    """Until one more prime changes nothing."""
    usable = filter(ReducedCurve.has_series, reductions)
    first = next(usable)
    residues = image(first)
    lifter = Lifter(len(residues))
    lifter.add(residues, first.prime)
    previous = None
    while (found := lifter.integers()) is None or found != previous:
        previous = found
        reduced = next(usable)
        lifter.add(image(reduced), reduced.prime)
    return found
