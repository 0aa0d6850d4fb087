"""Searches for walks from the start to the end through points far from all walls, as the theorems on growth need."""

from collections import deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import islice
from operator import add, ge

from gpuwalks.budget import NotCovered
from gpuwalks.models.space import Point
from gpuwalks.theory.forms import Check, Form, Forms
from gpuwalks.theory.section import Section

_MOST_TRIES = 200_000  # steps and comparisons of one search: about a second
_MOST_ENDS = 8  # where the end leaves several heights over the walls, one from which the walk can leave is enough
_GREED = 8  # the steps that the search for the end will spend to get one nearer


def reach_end(forms: Forms, section: Section, check: Check) -> dict[Form, int]:
    """The heights over the pinned walls at an end that walks reach from afar. Raises NotCovered if none is found.

    The searches are bounded, so NotCovered does not prove that there is no such walk. A free end gives no heights.

    >>> from gpuwalks import model
    >>> from gpuwalks.theory.forms import forms_of
    >>> from gpuwalks.theory.section import cross_section
    >>> forms = forms_of(model([1, -1], end=(3,)), check=lambda: None)
    >>> reach_end(forms, cross_section(forms, check=lambda: None), check=lambda: None)
    {Form(moves=(-1, 1), start=0): 3}
    """
    if not _escapes(forms.walls, len(forms.bounded), check):
        raise NotCovered("no walk was found that gets far from all walls, as the estimate needs")
    if not forms.ends:
        return {}
    # Within one strongly connected section, all walks to a state end in the same coset of the lattice of its cycles.
    if tuple(wall.start for wall in forms.bounded) not in section.states:
        raise NotCovered("no walk returns to where it starts in the region's cross-section, as the estimate needs")
    for heights in islice(_end_points(forms, section, check), _MOST_ENDS):
        # Read backwards, the walk must get far from the end. Over the walls that are not pinned, the end may lie as
        # high as we like.
        backward = [Form((-wall).moves, height) for wall, height in heights.items()]
        if _escapes(backward, len(forms.bounded), check):
            return heights
    raise NotCovered("no walk was found that gets far from the walls and then to the end, as the estimate needs")


def _escapes(walls: Sequence[Form], bounded: int, check: Check) -> bool:
    """Whether a walk was found that gets arbitrarily far from all walls but the `bounded` many that face each other.

    A stretch that lowers no height can be repeated, so the walls that it raises no longer matter (Karp and Miller).
    """
    while len(walls) > bounded:
        stretch = _rising_stretch(walls, check)
        if stretch is None:
            return False
        earlier, later = stretch
        walls = [Form(wall.moves, after) for wall, before, after in zip(walls, earlier, later) if before == after]
    return True


def _rising_stretch(walls: Sequence[Form], check: Check) -> tuple[Point, Point] | None:
    """The heights at two times of one walk, where none is lower at the second and some are higher.

    The search is breadth-first, and compares each new point with all those on the way to it.
    """
    moves = _different_moves(walls)
    start = tuple(wall.start for wall in walls)
    parents: dict[Point, Point | None] = {start: None}
    waiting, tries = deque([start]), 0
    while waiting and tries < _MOST_TRIES:
        check()
        point = waiting.popleft()
        tries += len(moves)
        for move in moves:
            target = tuple(map(add, point, move))
            if min(target) < 0 or target in parents:
                continue
            parents[target] = point
            waiting.append(target)
            earlier: Point | None = point
            while earlier is not None:
                if all(map(ge, target, earlier)):
                    return earlier, target
                earlier, tries = parents[earlier], tries + 1
    return None


def _end_points(forms: Forms, section: Section, check: Check) -> Iterator[dict[Form, int]]:
    """The different heights over the pinned walls at which walks are found to end, within the section.

    The search is best-first, by the length of a walk and its distance from the end. A point lists the heights over the
    walls, and then those over the planes of the end.
    """
    wall_count, tracked = len(forms.walls), (*forms.walls, *forms.ends)
    moves = _different_moves(tracked)
    start, states = tuple(form.start for form in tracked), set(section.states)
    waiting = [(0, 0, start)]  # a heap of priority, length and point
    seen, found = {start}, []
    for _ in range(_MOST_TRIES // len(moves)):
        check()
        if not waiting:
            return
        _, length, point = heappop(waiting)
        if not any(point[wall_count:]):
            heights = {wall: height for wall, height in zip(forms.walls, point) if wall in forms.pinned}
            if heights not in found and tuple(heights[wall] for wall in forms.bounded) in states:
                found.append(heights)
                yield heights
        for move in moves:
            target = tuple(map(add, point, move))
            if min(target[:wall_count], default=0) >= 0 and target not in seen:
                seen.add(target)
                distance = sum(map(abs, target[wall_count:]))
                heappush(waiting, (length + _GREED * distance, length + 1, target))


def _different_moves(forms: Sequence[Form]) -> list[Point]:
    """What the steps add to the heights over these forms, in a fixed order."""
    return sorted(set(zip(*(form.moves for form in forms))))
