"""Which steps a tree of numbers stands for, with a note wherever its shape could also mean others."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from gpuwalks.errors import InputError
from gpuwalks.models.model import MAX_STEPS
from gpuwalks.models.space import MAX_DIMENSION, Point, format_point
from gpuwalks.parsing.models.doubts import doubts_of_list, doubts_of_step
from gpuwalks.parsing.models.messages import TOO_MANY_STEPS, Unreadable
from gpuwalks.parsing.models.rows import is_mixed
from gpuwalks.parsing.models.trees import Group, Item, Number, Weighted, all_numbers

WeightedSteps = list[tuple[Point, Fraction]]


def steps_of(tree: Group, notes: list[str]) -> WeightedSteps:
    """The items are the steps. Only numbers that are written as a tuple, or have ± in front of them all, make one step.

    >>> numbers = (Number(Fraction(-1)), Number(Fraction(2)))
    >>> [step for step, _ in steps_of(Group(numbers), [])]
    [(-1,), (2,)]
    >>> [step for step, _ in steps_of(Group(numbers, is_tuple=True), [])]
    [(-1, 2)]
    """
    if len(tree.items) > MAX_STEPS:
        raise InputError(TOO_MANY_STEPS)
    flat = bool(tree.items) and all_numbers(tree.items)
    if tree.both_signs and not flat:
        raise Unreadable("± goes in front of a step or a coordinate, not of a list")
    is_one_step = flat and (tree.is_tuple or tree.both_signs)
    items = (tree,) if is_one_step else tree.items
    steps = _weighted_points(items)
    points = [point for point, _ in steps]
    if flat and not is_one_step and is_mixed(tree.separators):
        notes.append(f"the separators differ, and the {len(items)} numbers are read as steps in 1D; else write tuples")
    elif len(points) == len(items):  # else there is a ±, and whoever writes that has said what a step is
        notes += doubts_of_step(tree, points[0]) if is_one_step else doubts_of_list(tree, points)
    return steps


def _weighted_points(items: Sequence[Item]) -> WeightedSteps:
    bare = [item.step if isinstance(item, Weighted) else item for item in items]
    if len({isinstance(item, Number) for item in bare}) > 1:
        raise Unreadable("it mixes bare numbers and steps: put each step in brackets, and write a weight as in 2*(1,0)")
    _check_signs(bare)
    steps: WeightedSteps = []
    for item, step in zip(items, bare):
        weight = item.weight if isinstance(item, Weighted) else Fraction(1)
        steps += [(point, weight) for point in points_of(step)]
        if len(steps) > MAX_STEPS:
            raise InputError(TOO_MANY_STEPS)
    _check_keys(items)
    return steps


def _coordinates(step: Item) -> list[Number]:
    entries = step.items if isinstance(step, Group) else (step,)
    numbers = [entry for entry in entries if isinstance(entry, Number)]
    if len(numbers) < len(entries):
        raise Unreadable("a step holds more than whole numbers: give one list of steps, and weights as in {(1,0): 2}")
    if len(numbers) > MAX_DIMENSION:
        raise InputError(
            f"the steps have {len(numbers)} coordinates; dimensions 1 to {MAX_DIMENSION} are supported "
            "(a matrix has one step in each row)"
        )
    return numbers


def _check_signs(steps: Sequence[Item]) -> None:
    """(±1,±1) is four steps, but an author who also writes (±1,∓1) means two."""
    signs = [[number.signs for number in _coordinates(step) if number.signs] for step in steps]
    if any("∓" in marks for marks in signs) and any(len(marks) > 1 and len(set(marks)) == 1 for marks in signs):
        raise Unreadable(
            "beside ∓ it is not clear whether equal signs change together: write ±(1,1), or list the steps"
        )


def _check_keys(items: Sequence[Item]) -> None:
    """Of a repeated key Python keeps the last weight, and a reader may expect the sum."""
    seen: set[Point] = set()
    for item in items:
        if isinstance(item, Weighted) and item.is_key:
            points = points_of(item.step)
            if repeated := seen.intersection(points):
                raise Unreadable(f"the step {format_point(min(repeated))} is given a weight twice: give it one")
            seen.update(points)


def points_of(step: Item) -> list[Point]:
    """The steps that one item stands for. Each ± is independent, but beside a ∓ all signs change together."""
    numbers = _coordinates(step)
    if isinstance(step, Number) and len(step.text) > 1 and step.text.isdigit() and step.text[0] == "0":
        raise Unreadable(f"{step.text} has a leading zero: write a step such as 01 as (0,1), and 1000 without a comma")
    choices = []  # each coordinate with the upper sign, and with the lower
    for number in numbers:
        value = -number.whole() if number.signs == "∓" else number.whole()
        choices.append((value, -value if number.signs else value))
    if any(number.signs == "∓" for number in numbers):
        points = list(zip(*choices))
    else:
        points = list(product(*map(set, choices)))
    if isinstance(step, Group) and step.both_signs:
        points += [tuple(-value for value in point) for point in points]
    return sorted(set(points))
