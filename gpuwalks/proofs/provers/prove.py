"""Chooses a method for a model, writes its certificate, and has the checker judge it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from gpuwalks.algebra.operators import DifferentialOperator
from gpuwalks.algebra.solution import Solution, free_indices
from gpuwalks.budget import Deadline, NotFound, OutOfTime
from gpuwalks.proofs.checker.automaton import Automaton, automaton_of
from gpuwalks.proofs.checker.conclusions import roots_integrand
from gpuwalks.proofs.checker.hadamard import split
from gpuwalks.proofs.checker.plane import Plane, plane_of
from gpuwalks.proofs.checker.reading import Field, read_model
from gpuwalks.proofs.checker.refusal import Refused, Refuted, watched_by
from gpuwalks.proofs.checker.rescaling import Rescaling
from gpuwalks.proofs.checker.telescoping import Part
from gpuwalks.proofs.checker.verify import CERTIFICATE_FORMAT, verify
from gpuwalks.proofs.checker.walks import Walks, backwards, walks_of
from gpuwalks.proofs.provers import methods
from gpuwalks.proofs.provers.hermite import chains_for
from gpuwalks.proofs.provers.inner_walks import InnerGuess
from gpuwalks.proofs.provers.methods import Goal, Keys
from gpuwalks.proofs.provers.reduction import Reduction, find_axes, find_counter, reduce_walks
from gpuwalks.result_parts import Proof, ResultJson

_Attempt = tuple[str, Callable[[], Keys]]  # a method, and its work

_FAR_LEVEL = 20  # the primitives of a constant term grow like its cube
_NO_METHOD = "the walls and the end need three coordinates or more, and no axis with steps of 1 and -1 splits off"


def prove(result: ResultJson, solution: Solution, deadline: Deadline) -> Proof:
    """A proof that the checker has accepted. Raises NotFound, or Refuted. `solution` gives the guessed terms."""
    data = Field(result)
    try:
        with watched_by(deadline.check):
            model = read_model(data["model"])
            walks, rescaling = walks_of(model), Rescaling(model.denominator, model.every)
            rescaling.require_fits(walks)
            polynomial = list(rescaling.polynomial(data["algebraic"].equation())) if data.has("algebraic") else []
            proof = _search(walks, Goal(_in_whole_steps(solution, rescaling), polynomial, deadline))
    except Refused as reason:
        raise NotFound(str(reason)) from None
    try:
        verify({**result, "proof": proof}, deadline.check)
    except Refuted:
        raise
    except Refused as reason:
        raise NotFound(f"the checker refused the certificate: {reason}") from None
    return proof


def _in_whole_steps(solution: Solution, rescaling: Rescaling) -> Solution:
    if rescaling == Rescaling():
        return solution
    operator = DifferentialOperator(rescaling.operator(solution.differential.polynomials))
    recurrence, every = operator.to_recurrence(), rescaling.every
    count = max([0, *free_indices(operator, 0), *recurrence.undetermined(0)]) // every + 1
    whole = [0] * (count * every)
    whole[::every] = [term * rescaling.denominator ** (n * every) for n, term in enumerate(solution.terms(count))]
    return Solution(operator, recurrence, whole)


def _search(walks: Walks, goal: Goal) -> Proof:
    reduction, reasons = reduce_walks(walks, goal.deadline), []
    for method, work in _attempts(reduction, goal):
        try:
            keys = work()
        except OutOfTime:
            raise
        except (Refused, NotFound) as reason:
            reasons.append(str(reason))
            continue
        if goal.polynomial:
            keys["roots"] = chains_for(goal.solution.differential.order, roots_integrand(goal.polynomial))
        common = {"format": CERTIFICATE_FORMAT, "barriers": reduction.barriers, "implied": reduction.implied}
        return {"method": method, "certificate": {**common, "reversed": False, **keys}}
    raise NotFound("; ".join(dict.fromkeys(reasons)) or _NO_METHOD)


def _attempts(reduction: Reduction, goal: Goal) -> Iterator[_Attempt]:
    walks = reduction.walks
    if found := find_counter(reduction):
        counter, slopes = found
        keys = {"counter": counter, "slopes": list(map(str, slopes))}
        yield _with_counter(goal, automaton_of(walks, counter, slopes), keys)
        return
    yield from _in_the_plane(goal, walks)
    for axis in range(len(walks.heights)):
        try:
            integrand, inner = split(walks, axis)
        except Refused:
            continue
        yield "Hadamard product", partial(_by_hadamard, goal, axis, integrand, inner)
        return  # another split would end in the same smallest factors


def _with_counter(goal: Goal, machine: Automaton, keys: Keys) -> _Attempt:
    is_far = max(abs(level or 0) for level in (machine.start, *machine.ends)) > _FAR_LEVEL
    suits_first_passage = is_far and machine.has_wall and len(machine.edges) == 1 and goal.polynomial
    if methods.is_constant_term(machine) and not suits_first_passage:
        return "constant term", lambda: keys | methods.by_constant_term(goal, machine)
    if not goal.polynomial:
        raise NotFound("the method for these walks needs their polynomial, which was not found")
    if machine.has_wall:
        return "first passage", lambda: keys | methods.by_first_passage(goal, machine)
    return "transfer matrix", lambda: keys


def _in_the_plane(goal: Goal, walks: Walks) -> Iterator[_Attempt]:
    def attempt(work: Callable[[Goal, Plane], Keys], directed: Walks, axes: tuple[int, int]) -> Keys:
        return {"reversed": directed is not walks, "axes": list(axes), **work(goal, plane_of(directed, axes))}

    directions, works = [walks], {"orbit sum": methods.by_orbit_sum}
    with suppress(Refused):
        directions.append(backwards(walks))
    if goal.polynomial and len(walks.walls) == 2:
        works["invariants"] = methods.by_invariants
    for method, work in works.items():
        for directed in directions:
            for axes in find_axes(directed):
                yield method, partial(attempt, work, directed, axes)


def _by_hadamard(goal: Goal, axis: int, integrand: list[Part], walks: Walks) -> Keys:
    guess = InnerGuess(walks, goal.deadline)
    operator = guess.solution.differential
    claims: Keys = {"differential": operator.to_dict()}
    try:
        claims["proof"] = _search(walks, Goal(guess.solution, [], goal.deadline))
    except OutOfTime:
        raise
    except NotFound:
        if (polynomial := guess.polynomial()) is None:
            raise
        claims["algebraic"] = polynomial.to_dict()
        claims["proof"] = _search(walks, Goal(guess.solution, polynomial.polynomials, goal.deadline))
    return {"axis": axis, "inner": claims, **methods.telescoped(goal, integrand, operator.polynomials)}
