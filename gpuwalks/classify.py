"""The pipeline: one table of stages, which `pipeline`, `guess` and surveys all follow."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from gpuwalks.algebra.numbers import Rational, all_to_flint
from gpuwalks.asymptotics.given_terms import estimate_given
from gpuwalks.budget import DEFAULT_BUDGET, check_budget
from gpuwalks.counting.devices import Device, pick_backend
from gpuwalks.counting.series import WalkSeries
from gpuwalks.errors import MAX_GIVEN, InputError, require_integer
from gpuwalks.guessing.series import GivenSeries, check_modulus
from gpuwalks.models.model import Model
from gpuwalks.parsing.models import build
from gpuwalks.reports.fields import with_findings
from gpuwalks.result import D_FINITE, NO_EQUATION, Result
from gpuwalks.stages.analyses import analysed
from gpuwalks.stages.attempts import Attempts
from gpuwalks.stages.equations import given_equations, walk_equations
from gpuwalks.stages.estimate import estimate_walks
from gpuwalks.stages.findings import Findings
from gpuwalks.stages.growth import TRIANGLE_DIGITS
from gpuwalks.stages.proof import proved
from gpuwalks.stages.residues import modular_equations
from gpuwalks.stages.theorems import corrections, growth_from_steps, theory_from_steps

_MOST_LATER_TERMS = 50


@dataclass(frozen=True)
class Request:
    """What the stages need beside the result so far."""

    budget: float
    series: WalkSeries | GivenSeries | None = None  # none for a stored result
    expansion: int = 0
    digits: int = TRIANGLE_DIGITS  # of an alpha with three level walls


@dataclass(frozen=True)
class Stage:
    applies: Callable[[Result], object]
    find: Callable[[Result, Request], Findings]
    activity: str | None = None  # as a survey shows it; a stage that has one needs nothing but the stored result
    is_optional: bool = True  # a budget of 0 skips it


def _equations(result: Result, request: Request) -> Findings:
    series = request.series
    assert series
    if isinstance(series, WalkSeries):
        return walk_equations(result, series, request.budget)
    if result.modulus:
        return modular_equations(series, result.modulus, request.budget)
    return given_equations(series, request.budget)


def _estimate(result: Result, request: Request) -> Findings:
    series = request.series
    assert series
    if isinstance(series, WalkSeries):
        work = partial(estimate_walks, series.model, series.exact, series.affordable, growth=result.growth)
    else:
        work = partial(estimate_given, series.terms, series.offset)
    return {"estimate": Attempts(request.budget).run("estimate", work)} if request.budget else {}


STAGES = {  # in order; the names are part of the survey format
    "theory": Stage(
        applies=lambda result: result.model and not result.theory,
        find=lambda result, request: theory_from_steps(result),
        activity="applying theorems",
        is_optional=False,
    ),
    "equations": Stage(applies=lambda result: not result.terms, find=_equations, is_optional=False),
    "growth": Stage(
        applies=lambda result: result.model,
        find=lambda result, request: growth_from_steps(result, request.budget, request.digits),
        activity="applying theorems",
    ),
    "proof": Stage(
        applies=lambda result: result.model and result.verdict in D_FINITE,
        find=lambda result, request: proved(result, request.budget),
        activity="proving",
    ),
    "analyses": Stage(
        applies=lambda result: result.verdict in D_FINITE,
        find=lambda result, request: analysed(result, request.budget, request.expansion),
        activity="analysing",
    ),
    "estimate": Stage(applies=lambda result: result.verdict == NO_EQUATION and not result.modulus, find=_estimate),
}


def run_stages(result: Result, request: Request, names: Iterable[str] = STAGES) -> Result:
    for name in names:
        if STAGES[name].applies(result):
            result = amended(result, STAGES[name].find(result, request))
    return result


def amended(result: Result, findings: Findings) -> Result:
    """With the findings of a stage, and with whatever theorems then overrule."""
    result = with_findings(result, findings)
    return with_findings(result, corrections(result))


def of_model(result: Result, model: Model) -> Result:
    """With all that theorems say of the model without a budget."""
    return run_stages(replace(result, model=model, theory=None), Request(0), ["theory"])


def pipeline(
    model: build.Steps = "kreweras",
    terms: int | None = None,
    *,
    start: build.Start = None,
    end: build.End = None,
    region: build.Region = None,
    avoid: build.Avoid = None,
    length: str | None = None,
    every: int | None = None,
    device: Device = "auto",
    threads: int | None = None,
    budget: float = DEFAULT_BUDGET,
    expansion: int = 0,
) -> Result:
    """Classifies a model from its first `terms` terms. Each analysis gets `budget` seconds; 0 skips them.

    `expansion` asks for so many further terms of the asymptotics.

    >>> pipeline("kreweras", budget=0).algebraic
    <AlgebraicEquation of order 6 and degree 8>
    """
    check_budget(budget)
    expansion = check_expansion(expansion)
    walks = build.model(model, start=start, end=end, region=region, avoid=avoid, length=length, every=every)
    return run_pipeline(WalkSeries(walks, terms, pick_backend(device, threads)), budget, expansion)


def check_expansion(expansion: int) -> int:
    return require_integer(expansion, "the expansion", 0, _MOST_LATER_TERMS)


def run_pipeline(series: WalkSeries, budget: float, expansion: int) -> Result:
    return run_stages(Result(NO_EQUATION, (), 0, model=series.model), Request(budget, series, expansion))


def guess(
    terms: Iterable[Rational],
    offset: int = 0,
    *,
    budget: float = DEFAULT_BUDGET,
    expansion: int = 0,
    modulus: int | None = None,
) -> Result:
    """Classifies any sequence of integers or fractions, whose first term is a(offset).

    With a prime `modulus`, the terms and the equations are modulo that prime, and nothing is said of the nature.

    >>> print(guess([1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862]).algebraic)
    t*F^2 - F + 1 = 0
    """
    check_budget(budget)
    expansion = check_expansion(expansion)
    if isinstance(terms, str | bytes | dict | set) or not isinstance(terms, Iterable):
        raise InputError("the terms must be a list of integers or fractions")
    offset = require_integer(offset, "the offset", -MAX_GIVEN, MAX_GIVEN)
    series = GivenSeries(all_to_flint(islice(terms, MAX_GIVEN + 1)), offset)
    prime = None if modulus is None else check_modulus(modulus)
    return run_stages(Result(NO_EQUATION, (), 0, offset, modulus=prime), Request(budget, series, expansion))
