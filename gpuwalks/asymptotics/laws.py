"""Chooses the method for the asymptotics of a solution."""

from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from math import factorial, prod

from flint import arb, fmpq, fmpz_poly

from gpuwalks.algebra.algebraic import AlgebraicEquation
from gpuwalks.algebra.numbers import to_python
from gpuwalks.algebra.operators import Recurrence
from gpuwalks.algebra.polynomials import X
from gpuwalks.algebra.solution import Solution
from gpuwalks.asymptotics.digits import last_place
from gpuwalks.asymptotics.dominant import OtherForm
from gpuwalks.asymptotics.doubt import is_guessed
from gpuwalks.asymptotics.fitted_form import fitted_form
from gpuwalks.asymptotics.hypergeometric_sums import hypergeometric_laws
from gpuwalks.asymptotics.leading_term import ONE_PASS_BITS, singular_laws
from gpuwalks.asymptotics.periodic_poles import exact_asymptotics
from gpuwalks.asymptotics.waves import Laws
from gpuwalks.budget import Deadline, NotCovered, NotFound, OutOfTime, PastLimit
from gpuwalks.errors import InputError
from gpuwalks.formula import ZERO, number
from gpuwalks.result_parts import AsymptoticForm

_MOST_EXCEPTIONS = 12  # each adds to the order of the operator for a(n) / n!^s
_MOST_FACTORIALS = 4  # and each of these does, by the order of the recurrence


def asymptotic_laws(
    solution: Solution,
    deadline: Deadline,
    equation: AlgebraicEquation | None = None,
    minimal: bool = False,
    doubt: int = 0,
    later: int = 0,
    radius: arb | None = None,
) -> Laws:
    """The growth of the solution's coefficients, with up to `later` further terms. Raises NotFound with the reason.

    `equation` is its polynomial, if it is algebraic, and `minimal` says that its operator is proven minimal. No
    constant is taken as zero, and no formula for kappa is accepted, on fewer than `doubt` bits. The series is known
    to converge within `radius`.

    >>> from gpuwalks import DifferentialOperator
    >>> operator = DifferentialOperator([[-2], [1, -4]])      # C(2n, n) ~ 4^n / sqrt(pi n)
    >>> found = asymptotic_laws(Solution(operator, operator.to_recurrence(), [1]), Deadline()).asymptotics
    >>> from gpuwalks.reports.formulas import text
    >>> [text(formula) for formula in (found["rho"], found["alpha"], *found["kappa_exact"])]
    ['4', '-1/2', '1/sqrt(pi)']
    """
    fraction = equation if equation and equation.order == 1 else None
    is_polynomial = fraction and sum(map(bool, fraction.coefficients[1])) == 1
    if solution.differential.order == 0 or solution.recurrence.order == 0 or is_polynomial:
        raise NotCovered("the sequence is finite")
    if solution.differential.order > 1:  # its singular points need not be the fraction's poles
        fraction = None
    if fraction and (exact := exact_asymptotics(solution, fraction, later, deadline)):
        return Laws(exact)
    # Continuation takes more sequences, but it is slow on a large input, and cannot decide that a constant is zero.
    from_summands = cache(partial(hypergeometric_laws, solution, later, deadline))
    if doubt > ONE_PASS_BITS and not fraction and (laws := from_summands()) and laws.later_terms >= later:
        return laws
    try:
        try:
            laws = singular_laws(solution, deadline, fraction, minimal, doubt, later, radius or arb(0))
        except OtherForm as other:
            laws = _other_form(solution, doubt, later, deadline, str(other))
    except NotFound:
        if laws := from_summands():
            return laws
        raise
    if any(law and is_guessed(law) for law in (laws.asymptotics, laws.form)):
        with suppress(NotFound):
            return from_summands() or laws
    return laws


def _other_form(solution: Solution, doubt: int, later: int, deadline: Deadline, reason: str) -> Laws:
    try:
        form = fitted_form(solution, later, doubt, deadline)
    except OutOfTime:
        raise
    except NotFound as failure:
        raise type(failure)(f"{reason}; and {failure}") from None
    bounded = _with_bounds(form, solution, doubt, later, deadline)
    if bounded and not _agree(bounded, form):
        raise NotFound(f"{reason}; and two methods for other forms disagree, so no number is given")
    return Laws(None, bounded or form, reason)


def _with_bounds(
    fitted: AsymptoticForm, solution: Solution, doubt: int, later: int, deadline: Deadline
) -> AsymptoticForm | None:
    """Without its whole power of n!, the series may have regular singular points, and then digits have a bound."""
    power = next((s for s in range(-_MOST_FACTORIALS, _MOST_FACTORIALS + 1) if number(s) == fitted["factorial"]), 0)
    if not power or fitted["exponential"] != ZERO:
        return None
    try:
        scaled = _over_factorials(solution, power)
        form = singular_laws(scaled, deadline, None, False, doubt, later, arb(0), as_waves=True).form
    except (NotFound, InputError):
        return None
    assert form
    return form | {"factorial": fitted["factorial"], "method": f"{form['method']}, on a(n) without its factorials"}


def _agree(first: AsymptoticForm, second: AsymptoticForm) -> bool:
    """On the leading term."""
    ours, theirs = first["terms"][0], second["terms"][0]
    if (ours["alpha"], ours["beta"], len(ours["waves"])) != (theirs["alpha"], theirs["beta"], len(theirs["waves"])):
        return False
    pairs = [(a["amplitude"]["decimal"], b["amplitude"]["decimal"]) for a, b in zip(ours["waves"], theirs["waves"])]
    pairs.append((first["rho_decimal"], second["rho_decimal"]))
    return all(abs(Fraction(a) - Fraction(b)) <= 2 * max(last_place(a), last_place(b)) for a, b in pairs)


def _over_factorials(solution: Solution, power: int) -> Solution:
    """a(n) / n!^power, for n >= 0."""
    recurrence, offset = solution.recurrence, solution.offset
    order, valid_from = recurrence.order, max(recurrence.valid_from, offset, 0)
    count = max(valid_from + order, max(recurrence.undetermined(offset), default=0) + 1)
    if count - order > _MOST_EXCEPTIONS:
        raise PastLimit("the recurrence has too many exceptions")
    known = dict(enumerate(solution.terms(count - offset), offset))
    initial = [to_python(known.get(n, 0) / fmpq(factorial(n)) ** power) for n in range(count)]
    rows = []
    for i, row in enumerate(recurrence.polynomials):
        shifts = range(1, i + 1) if power > 0 else range(i + 1, order + 1)
        rows.append(row * prod((X + j for j in shifts), start=fmpz_poly(1)) ** abs(power))
    scaled = Recurrence(rows, valid_from).normalized()
    return Solution(scaled.to_differential(initial), scaled, initial)
