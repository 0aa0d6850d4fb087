"""The strongest that theorems say of a model's full series, and of the series that was asked for."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import cast

from gpuwalks.models.model import Model
from gpuwalks.models.space import rank
from gpuwalks.models.walls import usable_steps
from gpuwalks.result_parts import SeriesNature, Theory
from gpuwalks.theory.forms import (
    MOST_STEPS,
    Form,
    Forms,
    all_forms,
    classical,
    independent,
    meets_lattice,
    usable_forms,
)
from gpuwalks.theory.laws import irrational_exponent
from gpuwalks.theory.nature.counters import by_counters
from gpuwalks.theory.nature.findings import Finding, strongest
from gpuwalks.theory.nature.hadamard import splits
from gpuwalks.theory.nature.positive_part import is_positive_part
from gpuwalks.theory.nature.quadrant import by_finite_group, by_infinite_group
from gpuwalks.theory.orbit import finite_group
from gpuwalks.theory.projection import Projection, project

# Each split is split again, so with many walls the search would take minutes. Most lead to the same last parts.
_MOST_SPLITS = 14
_FEW_SPLITS = 2
_WORDS = {
    "rational": "rational",
    "algebraic": "algebraic",
    "d-finite": "D-finite",
    "d-algebraic": "D-algebraic",
    "d-transcendental": "D-transcendental",
}
_HADAMARD = "Bostan, Bousquet-Mélou, Kauers and Melczer, arXiv:1409.3669"
_POSITIVE_PART = "the method of Bostan, Chyzak, van Hoeij, Kauers and Pech, arXiv:1606.02982"
_IRRATIONAL = "Bostan, Raschel and Salvy, arXiv:1205.3300"


def theory_of(given: Model) -> Theory:
    """The full series records the heights over the walls that matter, and the coordinates that the end fixes.

    >>> from gpuwalks import model
    >>> found = theory_of(model("W,S,SW,NE", end="origin"))
    >>> found["series"], found["full_series"]
    ('not-d-finite', 'd-transcendental')
    """
    if (model := classical(given)) is None:
        reasons = _not_d_finite(given)
        return {
            "series": "not-d-finite" if reasons else None,
            "full_series": None,
            "hadamard": False,
            "reasons": reasons,
        }
    forms = all_forms(model.with_steps(usable_steps(model)))
    if not forms.weights:
        reasons = ["The series and the full series are rational, because no walk can take a step."]
        return {"series": "rational", "full_series": "rational", "hadamard": False, "reasons": reasons}
    walk = _projection(forms)
    proved = _d_finite(walk)
    full = strongest(proved, by_finite_group(walk) if any(walk.start) else None) or by_infinite_group(walk)
    reasons = [_sentence(_full_series_name(model, walk), full)] if full else []

    series: SeriesNature | None = None
    if found := _of_series(model, forms, proved):
        series = cast(SeriesNature, found.nature)
        reasons.append(_sentence("The series" if model.every == 1 else "The series of all lengths", found))
        if model.every > 1:
            reasons[-1] += f" So is that of the multiples of {model.every}."
    elif denial := _not_d_finite(model):
        series, reasons = "not-d-finite", reasons + denial
    hadamard = next(splits(walk), None) is not None
    return {"series": series, "full_series": full.nature if full else None, "hadamard": hadamard, "reasons": reasons}


def _not_d_finite(model: Model) -> list[str]:
    """The reason, if there is one."""
    if (exponent := irrational_exponent(model)) is None:
        return []
    return [
        f"The series is not D-finite, because {_whole_terms(model)} are integers that, along a residue class, grow "
        f"like rho^n n^alpha with an irrational alpha ({_IRRATIONAL}). Here {exponent}; it depends on an angle between "
        "the walls that is no rational multiple of pi."
    ]


def _whole_terms(model: Model) -> str:
    if model.denominator == 1:
        return "its terms"
    return f"its terms times {model.denominator}^{'n' if model.every == 1 else f'({model.every}n)'}"


def _projection(forms: Forms) -> Projection:
    return project(forms.weights, forms.walls, forms.ends)


def _full_series_name(model: Model, walk: Projection) -> str:
    if walk.walls >= 2 and rank(list(walk.steps)) < rank(usable_steps(model)):
        return f"The full series of the projection on the {walk.walls} walls that matter"
    return "The full series"


def _sentence(subject: str, finding: Finding) -> str:
    """The scope does not extend to the remark: for some t, even an infinite group acts with a finite order."""
    scope = "" if finding.in_t else " in x and in y for each small t"
    remark = f"{',' if scope else ''} and {finding.remark}" if finding.remark else ""
    return f"{subject} is {_WORDS[finding.nature]}{scope}{remark}, because {finding.reason}."


def _d_finite(walk: Projection) -> Finding | None:
    """A proof that the full series is D-finite in all its variables, or more than that."""
    if found := by_counters(walk.forms()):
        return found
    if not any(walk.start) and (found := by_finite_group(walk)):
        return found
    for split in islice(splits(walk), _MOST_SPLITS if walk.walls <= 3 else _FEW_SPLITS):
        if _d_finite(split.inner) and _d_finite(split.outer):
            reason = "the steps split as U(A) + V(A) T(B), which makes it a Hadamard product of two D-finite series"
            return Finding("d-finite", f"{reason} ({_HADAMARD})")
    if (group := finite_group(walk)) and is_positive_part(group):
        reason = f"it is the positive part of a rational function, from the orbit sum of a group of order {len(group)}"
        return Finding("d-finite", f"{reason} ({_POSITIVE_PART})")
    return None


def _of_series(model: Model, forms: Forms, full: Finding | None) -> Finding | None:
    """`full` is what `_d_finite` says of `forms`."""
    if not forms.ends:
        return _passed_down(full, forms, "the full series")
    if not meets_lattice(forms):
        return Finding("rational", "no sum of steps leads from the start to the end, so that all its terms are 0")
    usable = usable_forms(model, lambda: None) if len(forms.weights) <= MOST_STEPS else forms
    if not usable.weights:
        return Finding("rational", "no walk can take a step and then reach the end")
    return strongest(*_with_an_end(forms, usable, full))


def _with_an_end(forms: Forms, usable: Forms, full: Finding | None) -> Iterator[Finding | None]:
    yield _passed_down(full, forms, "the full series")
    yield by_counters(usable)
    if usable != forms:
        yield _passed_down(
            _d_finite(_projection(usable)), usable, "the full series of the steps that can lead to the end", True
        )
    if any(wall.start for wall in usable.walls) and _ends_in_corner(usable):
        backwards = replace(usable, walls=tuple(Form((-wall).moves, 0) for wall in usable.walls))
        yield _passed_down(_d_finite(_projection(backwards)), backwards, "the full series of the reversed walks", True)


def _passed_down(full: Finding | None, forms: Forms, name: str, explain: bool = False) -> Finding | None:
    """An end that only bounds the distances to some walls picks finitely many coefficients; any other, a diagonal."""
    if full is None:
        return None
    why = f", which is {_WORDS[full.nature]} because {full.reason}" if explain else ""
    if not independent(forms.ends, [wall for wall in forms.walls if wall in forms.pinned]):
        kind = "a sum of specialised coefficients" if forms.ends else "a specialisation"
        return Finding(full.nature, f"it is {kind} of {name}{why}")
    return Finding("d-finite", f"it is a constant term of {name}{why}")


def _ends_in_corner(forms: Forms) -> bool:
    """Whether each wall is a combination of the end's planes, at the start and on all steps, so that it ends at 0."""
    planes = [Form((*end.moves, end.start), 0) for end in forms.ends]
    return not independent([Form((*wall.moves, wall.start), 0) for wall in forms.walls], planes)
