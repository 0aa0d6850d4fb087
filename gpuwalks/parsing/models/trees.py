"""Numbers in nested groups: what a list in text and a collection in Python have in common."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.messages import Unreadable

COMPASS = {
    "n": (0, 1), "ne": (1, 1), "e": (1, 0), "se": (1, -1), "s": (0, -1), "sw": (-1, -1), "w": (-1, 0), "nw": (-1, 1),
}  # fmt: skip


@dataclass(frozen=True)
class Number:
    value: Fraction
    text: str = ""  # as it was typed, without its sign
    signs: str = ""  # ± or ∓

    def whole(self) -> int:
        """The value as a coordinate, unless the way it was typed suggests that it is none."""
        # 1/1 and 2^3 may be someone's way to write a pair, or colours.
        if self.value.denominator != 1 or self.text.strip("0123456789."):
            raise Unreadable(f"coordinates must be whole numbers, not {excerpt(self.text or self.value)}")
        if len(self.text) == 3 and self.text.isdigit() and self.text[0] == "0":
            raise Unreadable(f"{self.text} has a leading zero: write tuples, and numbers without thousands separators")
        return int(self.value)


@dataclass(frozen=True)
class Group:
    """A step, a row or a list. Its flags tell how it was written, from which `shapes` decides what it is."""

    items: tuple["Item", ...]
    is_tuple: bool = False  # written as one step is: in round or angle brackets, or as a vector
    is_compass: bool = False  # written as NE or as an arrow
    both_signs: bool = False  # with ± in front of it
    separators: tuple[str, ...] = ()  # between typed numbers, also where they make rows
    is_bracketed: bool = False  # typed in brackets of any kind


@dataclass(frozen=True)
class Weighted:
    step: "Item"
    weight: Fraction
    is_key: bool = False  # written as in a dictionary


Item = Number | Group | Weighted


def compass_step(word: str) -> Group:
    return Group(tuple(Number(Fraction(value)) for value in COMPASS[word]), is_tuple=True, is_compass=True)


def all_numbers(items: Iterable[Item]) -> bool:
    return all(isinstance(item, Number) for item in items)


def without_column(items: tuple[Item, ...]) -> tuple[Item, ...]:
    """The entries of a column vector such as [[1],[2]]. Any other items stay as they are."""
    entries = tuple(item.items[0] for item in items if isinstance(item, Group) and len(item.items) == 1)
    return entries if len(entries) == len(items) else items


def whole_numbers(items: Iterable[Item]) -> list[int]:
    numbers = []
    for item in items:
        if not isinstance(item, Number) or item.signs:
            raise Unreadable("expected single whole numbers, such as 1,0")
        numbers.append(item.whole())
    return numbers
