"""The work of a survey. These functions run in workers, and take and return only plain data."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from gpuwalks.budget import DEFAULT_BUDGET
from gpuwalks.classify import STAGES, Request, amended, of_model, run_stages
from gpuwalks.counting.auto import AutoBackend
from gpuwalks.counting.backend import Job
from gpuwalks.counting.count import count_terms
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.counting.devices import Device, pick_backend
from gpuwalks.counting.exact import usable_primes
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.series import WalkSeries
from gpuwalks.errors import InputError
from gpuwalks.guessing.equations import rule_out
from gpuwalks.models import families
from gpuwalks.models.horizon import horizon
from gpuwalks.models.model import Model
from gpuwalks.models.simplify import effective_dimension
from gpuwalks.models.walls import usable_steps
from gpuwalks.modular import Residues
from gpuwalks.result import NO_EQUATION, SHOWN_TERMS, Result
from gpuwalks.result_parts import ResultJson
from gpuwalks.stages.evidence import without_equation
from gpuwalks.stages.findings import ran_out
from gpuwalks.surveys.options import Listed, Options, Steps, Subject, stored_form

# Step sets with the same first terms count as one sequence. These four are part of the database format.
_KEY_MODULUS = 2**31 - 1
_KEY_BYTES = 16
_KEY_TERMS = {1: 128, 2: 64, 3: 32}  # by dimension; more would tell more sequences apart, and slow the enumeration
_MOST_KEY_STRETCH = 4

_TRIANGLE_DIGITS = 16  # of an alpha with three level walls; the 20 of `pipeline` take several times as long
_SMALL_PRIME_TERMS = 8000  # about a quarter of a 15-bit prime; a longer search gives up its speed for a 31-bit one


@dataclass(frozen=True)
class Member:
    """A step set, on its way into the class of its sequence."""

    key: bytes
    steps: Subject
    step_sets: int  # how many it stands for
    dimension: int  # the effective one
    cost: int  # of counting its first terms: cells times steps
    trivial: bool  # the sequence 1, 0, 0, ...
    reversal: bytes  # the key of the reversed steps
    label: str = ""


class Outcome(NamedTuple):
    result: ResultJson
    due: dict[str, float]  # each stage that could add something, and the budget that it has had


class _Key(NamedTuple):
    digest: bytes
    trivial: bool


def _digest(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=_KEY_BYTES).digest()


def _own_digest(subject: Subject) -> bytes:
    """For a model that shares its sequence with no other."""
    return _digest((stored_form(subject) if isinstance(subject, Model) else repr(subject)).encode())


def _reach(model: Model) -> int:
    return max((abs(move) for step in model.steps for move in step), default=1)


def _key_length(model: Model) -> int:
    """How many terms make the key. A fixed end, or long steps, hide differences for longer.

    >>> from gpuwalks import model
    >>> _key_length(model("kreweras")), _key_length(model("kreweras", end="origin"))
    (64, 128)
    """
    if model.dimension not in _KEY_TERMS:
        return SHOWN_TERMS
    stretch = _reach(model)
    if model.end_text != "any":
        stretch *= 2
    return _KEY_TERMS[model.dimension] * min(_MOST_KEY_STRETCH, stretch)


def _key(model: Model) -> _Key:
    """A digest of the first terms, or of the steps if so few terms would not tell the model from others."""
    length = _key_length(model)
    if (_reach(model) > 1 or any(model.fixed_end)) and horizon(model) > length:
        return _Key(_own_digest(model.steps), trivial=False)
    [(_, residues)] = CpuBackend(1).residues([Job(model, length, _KEY_MODULUS)])
    trivial = bool(residues[0] == 1 and not residues[1:].any())
    return _Key(_digest(residues.astype("<u4").tobytes()), trivial)


def _reversed_steps(model: Model) -> Steps:
    """A step that no walk can take is left out first, as its reverse might be taken.

    >>> from gpuwalks import model
    >>> _reversed_steps(model("(1,0) (0,-1)"))
    ((-1, 0),)
    """
    return tuple(sorted(tuple(-move for move in step) for step in usable_steps(model)))


def _member(options: Options, steps: Steps, step_sets: int, label: str = "") -> Member:
    model = options.model(steps)
    key = _key(model)
    _, _, cells, _ = make_plan(model, _key_length(model)).work()
    reversal = _key(options.model(_reversed_steps(model)))
    return Member(
        key=key.digest,
        steps=steps,
        step_sets=step_sets,
        dimension=effective_dimension(model),
        cost=cells * len(steps),
        trivial=key.trivial,
        reversal=reversal.digest,
        label=label,
    )


def enumerate_family(options: Options, chunk: int) -> list[Member]:
    found = families.representatives(chunk, options.max_steps or 0, options.model(()).fixed_end)
    return [_member(options, steps, step_sets) for steps, step_sets in found]


def enumerate_listed(options: Options, listed: Iterable[Listed]) -> list[Member]:
    """Each model, and its reversal, which counts for no step set unless it is listed too.

    A model with weights or options stands alone, and has no reversal.
    """
    members = []
    for steps, label in listed:
        if isinstance(steps, Model):
            members.append(Member(_own_digest(steps), steps, 1, effective_dimension(steps), 0, False, b"", label))
            continue
        try:
            reversal = _reversed_steps(options.model(steps))
            members += [_member(options, steps, 1, label), _member(options, reversal, 0)]
        except InputError:  # too large even for its first terms: it fails again, on record, when it is classified
            key = _own_digest(steps)
            members.append(Member(key, steps, 1, options.dim, cost=0, trivial=False, reversal=b"", label=label))
    return members


def _screening_job(options: Options, steps: Subject, terms: int) -> Job:
    """A 15-bit prime doubles the CPU's lanes. It may let a false hit through, but never hides an equation."""
    model = options.model(steps)
    return Job(model, terms, next(usable_primes(model, 15 if terms < _SMALL_PRIME_TERMS else 31)))


def open_device(device: Device) -> None:
    """Raises GpuwalksError if it cannot count."""
    pick_backend(device)


def count_ahead(options: Options, batch: Sequence[Subject], terms: int, device: Device) -> list[Residues | None]:
    """The terms that `classify` starts from; None for a model that is too large for the card, or better on a CPU."""
    jobs, backend = [_screening_job(options, steps, terms) for steps in batch], pick_backend(device, 1)
    if isinstance(backend, AutoBackend):
        try:
            backend = backend.choose(jobs)
        except InputError:  # the worker that counts that model reports it
            return [None] * len(jobs)
        if isinstance(backend, CpuBackend):
            return [None] * len(jobs)
    found: dict[Job, Residues] = {}
    with suppress(InputError):
        found.update(backend.residues(jobs))
    for job in jobs:
        if job not in found:  # alone, so that one refusal does not take the others with it
            with suppress(InputError):
                found.update(backend.residues([job]))
    return [found.get(job) for job in jobs]


def classify(options: Options, steps: Subject, terms: int, device: Device, counted: Residues | None = None) -> Outcome:
    """The stages that no budget skips. One prime decides, and only a hit is counted again."""
    job, backend = _screening_job(options, steps, terms), pick_backend(device, 1)
    series = WalkSeries(job.model, terms, backend)
    if counted is None:
        [counted] = series.residues([job.modulus], terms)
    assert counted is not None
    result = of_model(Result(NO_EQUATION, (), 0), job.model)
    if ruled_out := rule_out(counted, job.modulus):
        result = amended(result, without_equation(count_terms(job.model, SHOWN_TERMS, None, CpuBackend(1)), ruled_out))
    first = [name for name, stage in STAGES.items() if not stage.is_optional]
    result = run_stages(result, Request(DEFAULT_BUDGET, series), first)
    due = {name: 0.0 for name, stage in STAGES.items() if stage.activity}
    return _outcome(replace(result, searched_terms=terms), due)


def advance(stored: ResultJson, due: dict[str, float], name: str, budget: float) -> Outcome:
    """Runs one stage, which stays due only if a larger budget might add something."""
    result = Result.from_dict(stored)
    findings = STAGES[name].find(result, Request(budget, digits=_TRIANGLE_DIGITS))
    due = {other: had for other, had in due.items() if other != name}
    if ran_out(findings) and budget < inf:
        due[name] = budget
    return _outcome(amended(result, findings), due)


def _outcome(result: Result, due: dict[str, float]) -> Outcome:
    return Outcome(result.to_dict(), {name: had for name, had in due.items() if STAGES[name].applies(result)})
