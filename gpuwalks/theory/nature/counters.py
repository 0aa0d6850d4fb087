"""Walks that an automaton can follow with no counter or with one. Their steps, weights and start may be any.

Its finitely many states hold all that is bounded:

- how often each rare step has been taken;
- the heights over walls that face each other;
- by how much a wall exceeds a mix of others, if only rare steps lower that. Once it is large, the wall is implied.

What is left of the walls and the end is a vector of counters. With none, the walks form a regular language. With one,
they are accepted by a deterministic pushdown automaton, so their series is algebraic.
"""

from collections.abc import Sequence

from gpuwalks.models.inequalities import solve_inequalities
from gpuwalks.theory.forms import MOST_STEPS, Form, Forms, by_step, independent, pruned
from gpuwalks.theory.nature.findings import Finding


def by_counters(forms: Forms) -> Finding | None:
    """For the walks to the end of `forms`, with any further variables. None if two walls need a counter each.

    >>> from gpuwalks import model
    >>> from gpuwalks.theory.forms import all_forms
    >>> [by_counters(all_forms(model("simple", region=region))).nature for region in ("x>=0", "0<=x<=9")]
    ['algebraic', 'rational']
    """
    forms = _on_frequent_steps(forms)
    if not forms.weights:
        return Finding("rational", "each step can be taken only a bounded number of times")
    bounded, walls = [], list(forms.walls)
    if len(forms.weights) <= MOST_STEPS:
        bounded, walls = forms.bounded, pruned(forms.walls, _is_implied)
    counters = len(independent([*walls, *forms.ends], bounded))
    if counters == 0:
        return Finding("rational", "finitely many states tell which steps a walk may take (the transfer-matrix method)")
    if counters == 1:
        reason = "only one unbounded coordinate constrains the walks, so they have an unambiguous context-free grammar"
        return Finding("algebraic", f"{reason} (Chomsky and Schützenberger)")
    if len(independent(walls, bounded)) <= 1:
        reason = (
            "at most one unbounded coordinate meets a wall, so the end takes a constant term of an algebraic series"
        )
        return Finding("d-finite", f"{reason} (Lipshitz, The diagonal of a D-finite power series is D-finite)")
    return None


def _on_frequent_steps(forms: Forms) -> Forms:
    """Rare steps change each form by a bounded amount in all, so without them further steps may prove rare."""
    while any(forms.rare_steps):
        kept = [k for k, is_rare in enumerate(forms.rare_steps) if not is_rare]
        walls, ends = ([Form(tuple(form.moves[k] for k in kept), form.start) for form in group]
                       for group in (forms.walls, forms.ends))  # fmt: skip
        forms = Forms(tuple(forms.weights[k] for k in kept), tuple(walls), tuple(ends))
    return forms


def _is_implied(wall: Form, others: Sequence[Form]) -> bool:
    """In the long run, whatever the start: no step gains less on it than on a non-negative mix of the others."""
    return solve_inequalities(by_step(others, len(wall.moves)), wall.moves) is not None
