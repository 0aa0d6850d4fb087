"""Step sets as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import product
from typing import Any

from gpuwalks.errors import InputError, excerpt
from gpuwalks.models.model import MAX_DIMENSION, Point

MAX_STEPS = 4096
MAX_STEP_LENGTH = 10_000

NAMES = {
    "dyck": "(-1) (1)",
    "motzkin": "(-1) (0) (1)",
    "simple": "N,E,S,W",
    "diagonal": "NE,SE,SW,NW",
    "king": "N,NE,E,SE,S,SW,W,NW",
    "kreweras": "W,S,NE",
    "reverse-kreweras": "E,N,SW",
    "double-kreweras": "W,S,NE,E,N,SW",
    "gessel": "E,W,NE,SW",
    "gouyou-beauchamps": "E,W,NW,SE",
    "tandem": "N,W,SE",
    "double-tandem": "N,W,SE,S,E,NW",
    "simple-3d": "(1,0,0) (-1,0,0) (0,1,0) (0,-1,0) (0,0,1) (0,0,-1)",
    "kreweras-3d": "(-1,0,0) (0,-1,0) (0,0,-1) (1,1,1)",
}

_COMPASS = {
    "n": (0, 1), "ne": (1, 1), "e": (1, 0), "se": (1, -1), "s": (0, -1), "sw": (-1, -1), "w": (-1, 0), "nw": (-1, 1),
}  # fmt: skip
_ARROWS = {ord(arrow): f" {point} " for arrows in ("↑↗→↘↓↙←↖", "⬆⬈➡⬊⬇⬋⬅⬉") for arrow, point in zip(arrows, _COMPASS)}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "\ufe0f": "", "\ufe0e": "", "\u200b": ""})
_CLOSERS = {"(": ")", "[": "]", "{": "}", "<": ">", "⟨": "⟩"}


def plain(text: str) -> str:
    """Typographic minus signs, spaces and wide characters as ASCII."""
    if text.isascii():
        return text.strip()
    # Superscripts stay as they are: 2³ is not 23.
    text = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return text.translate(_LOOKALIKES).strip()


def unit_steps(dimension: int) -> list[Point]:
    """The steps over -1, 0, 1 but the zero step, in the order of the bit strings: x runs fastest."""
    return [step[::-1] for step in product((-1, 0, 1), repeat=dimension) if any(step)]


def parse_steps(source: str | Iterable[Any]) -> tuple[Point, ...]:
    """The steps, sorted, of any model form of the manual or of a Python collection."""
    steps = _from_text(source) if isinstance(source, str) else _from_collection(source)
    if not steps:
        raise InputError("the step set is empty")
    dimensions = sorted({len(step) for step in steps})
    if len(dimensions) > 1:
        raise InputError(f"the steps mix dimensions {' and '.join(map(str, dimensions))}")
    if not 1 <= dimensions[0] <= MAX_DIMENSION:
        raise InputError(f"the steps have {dimensions[0]} coordinates; dimensions 1 to {MAX_DIMENSION} are supported")
    if len(steps) > MAX_STEPS:
        raise InputError(f"there are {len(steps):,} steps; the limit is {MAX_STEPS:,}")
    if max(abs(value) for step in steps for value in step) > MAX_STEP_LENGTH:
        raise InputError(f"a step is longer than the limit of {MAX_STEP_LENGTH:,}")
    return tuple(sorted(steps))


def _from_collection(steps: Iterable[Any]) -> list[Point]:
    try:
        return [
            tuple(value.__index__() for value in (step if isinstance(step, Iterable) else [step])) for step in steps
        ]
    except (AttributeError, TypeError):
        raise InputError(f"steps must be tuples of whole numbers, not {excerpt(steps)}") from None


def _from_text(source: str) -> list[Point]:
    text = plain(source).strip("\"'“”‘’").lower()
    name = re.sub(r"[\s_]+", "-", text)
    if name in NAMES:
        return _from_text(NAMES[name])
    bits = re.sub(r"\s", "", text)
    if re.fullmatch(r"[01]{2,}", bits) and re.search(r"\d\d", text):
        if len(bits) not in (8, 26):
            raise InputError(f"a step set in bits has 8 or 26 of them, not {len(bits)}")
        return [step for step, bit in zip(unit_steps(2 if len(bits) == 8 else 3), bits) if bit == "1"]
    words = re.findall(r"[^\s,;{}\[\]()'\"]+", text.translate(_ARROWS))
    if words and all(word in _COMPASS for word in words):
        return [_COMPASS[word] for word in words]
    tokens = re.findall(r"[+-]?\s*[0-9]{1,18}(?![0-9])|\S", text.rstrip("."))
    try:
        items = _nest(tokens)
        if len(items) == 1 and isinstance(items[0], list):
            if tokens[0] in "(<⟨" and items[0] and all(isinstance(item, int) for item in items[0]):
                return [tuple(items[0])]
            items = items[0]
        if len({isinstance(item, int) for item in items}) > 1:
            raise ValueError
        return _from_collection(items)
    except (ValueError, IndexError):
        raise InputError(
            f"cannot read the step set {excerpt(source)}: write tuples such as (-1,0) (0,-1) (1,1), "
            "compass points such as W,S,NE, 8 or 26 bits, or a name such as kreweras or gessel"
        ) from None


def _nest(tokens: list[str]) -> list[Any]:
    """Brackets as nested lists of integers; ValueError or IndexError where they do not make sense."""
    stack: list[tuple[str, list[Any]]] = [("", [])]
    for previous, token in zip(["(", *tokens], tokens):
        if token in _CLOSERS:
            stack.append((_CLOSERS[token], []))
        elif token == stack[-1][0]:
            done = stack.pop()[1]
            stack[-1][1].append(done)
        elif token not in ",;" or previous in ",;" or previous in _CLOSERS:
            stack[-1][1].append(int(re.sub(r"\s", "", token)))
    if len(stack) > 1:
        raise ValueError
    return stack[0][1]
