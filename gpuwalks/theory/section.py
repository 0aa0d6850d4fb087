"""The cross-section of a region in the directions in which it is bounded: the states of a transfer matrix."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import add

from gpuwalks.budget import NotCovered, PastLimit
from gpuwalks.models.space import Point
from gpuwalks.theory.forms import Check, Forms, by_step

MOST_STATES = 20_000  # a longer section has a smaller spectral gap, which perron.py's shift must stay far below
MOST_EDGES = 400_000  # states times different steps: about a second here, and some 100 MB in the linear algebra


@dataclass(frozen=True)
class Section:
    """The states that a walk can return to, as heights over the bounded walls. Each leads to all others.

    Step k leads from state number u to `targets[u][k]`, or to -1 if it leaves them. Without bounded walls there is
    one state.
    """

    states: list[Point]
    targets: list[list[int]]

    @cached_property
    def used_steps(self) -> list[int]:
        """The numbers of the steps that lead somewhere. The others are too long for the section."""
        return [k for k, column in enumerate(zip(*self.targets)) if max(column) >= 0]


def cross_section(forms: Forms, check: Check) -> Section:
    """Raises PastLimit if there are too many states, and NotCovered if their transfer matrix is reducible.

    Steps of -1 and 1 between 0 and 2 have three states, each with its heights over the two walls:

    >>> from gpuwalks import model
    >>> from gpuwalks.theory.forms import forms_of
    >>> cross_section(forms_of(model([-1, 1], region="0<=x<=2"), check=lambda: None), check=lambda: None)
    Section(states=[(0, 2), (1, 1), (2, 0)], targets=[[-1, 1], [0, 2], [1, -1]])
    """
    moves = by_step(forms.bounded, len(forms.weights))
    successors = _explore(tuple(wall.start for wall in forms.bounded), moves, check)
    states = _in_narrow_band(_core(successors))
    numbers = {state: number for number, state in enumerate(states)}
    return Section(states, [[numbers.get(tuple(map(add, state, move)), -1) for move in moves] for state in states])


def _core(successors: Mapping[Point, list[Point]]) -> set[Point]:
    """The states on and between cycles. Raises NotCovered unless there are some, and each leads to all others."""
    predecessors: dict[Point, list[Point]] = {state: [] for state in successors}
    for state, targets in successors.items():
        for target in targets:
            predecessors[target].append(state)

    # The other states lie before or after all cycles, so a walk spends a bounded time in them.
    core = _after_cycles(successors, predecessors) & _after_cycles(predecessors, successors)
    if not core:
        raise NotCovered("every walk comes to a stop in this region")
    if not core <= _closure(min(core), successors) & _closure(min(core), predecessors):
        raise NotCovered("a walk cannot return between all parts of the region's cross-section, as the estimate needs")
    return core


def _in_narrow_band(states: set[Point]) -> list[Point]:
    """The states, sorted with the widest direction first, so that a step changes the number of a state least."""
    widths = [len(set(heights)) for heights in zip(*states)]
    order = sorted(range(len(widths)), key=lambda k: -widths[k])
    return sorted(states, key=lambda state: [state[k] for k in order])


def _explore(start: Point, moves: list[Point], check: Check) -> dict[Point, list[Point]]:
    """Each state that a walk can reach, with those that one more step leads to."""
    limit = min(MOST_STATES, MOST_EDGES // len(moves))
    successors: dict[Point, list[Point]] = {}
    waiting, different = [start], set(moves)
    while waiting:
        check()
        state = waiting.pop()
        if state in successors:
            continue
        if len(successors) == limit:
            raise PastLimit(f"the region's cross-section has more than the limit of {limit:,} states")
        targets = (tuple(map(add, state, move)) for move in different)
        successors[state] = [target for target in targets if min(target, default=0) >= 0]
        waiting += successors[state]
    return successors


def _after_cycles(successors: Mapping[Point, list[Point]], predecessors: Mapping[Point, list[Point]]) -> set[Point]:
    """The states that some cycle leads to: those left when states without a predecessor are removed in turn."""
    counts = {state: len(sources) for state, sources in predecessors.items()}
    waiting = [state for state, count in counts.items() if not count]
    while waiting:
        for target in successors[waiting.pop()]:
            counts[target] -= 1
            if not counts[target]:
                waiting.append(target)
    return {state for state, count in counts.items() if count}


def _closure(start: Point, neighbours: Mapping[Point, Iterable[Point]]) -> set[Point]:
    """The states that `start` leads to, and itself."""
    found, waiting = {start}, [start]
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - found
        found |= fresh
        waiting += fresh
    return found
