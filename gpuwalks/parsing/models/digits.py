"""Steps with one digit for each coordinate and a bar for a minus sign: 1̄0 is (-1,0)."""

from dataclasses import replace
from fractions import Fraction

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.messages import Unreadable
from gpuwalks.parsing.models.numbers import number_value
from gpuwalks.parsing.models.trees import Group, Item, Number, Weighted


def digit_word(sign: str, text: str) -> Number:
    """A run of digits. Its value counts only if it turns out to be a weight."""
    if sign or not text.replace(BAR, "").isdigit():
        raise Unreadable(f"{excerpt(sign + text)} does not go with barred digits: write tuples such as (-1,0)")
    return Number(number_value(text.replace(BAR, "")), text)


def digit_steps(items: list[Item], separators: list[str]) -> tuple[list[Item], list[str]]:
    """The items with each run of digits taken apart, and the separators that are left."""
    words = [item.text for item in items if isinstance(item, Number)]
    lengths = {len(word.replace(BAR, "")) for word in words}
    if len(words) == len(items) and len(lengths) > 1 and {",", ", "} & set(separators):
        items = [digit_word("", word) for word in _joined_at_spaces(words, separators)]
        separators = [separator for separator in separators if separator != " "]
    return [_step(item) for item in items], separators


def _joined_at_spaces(words: list[str], separators: list[str]) -> list[str]:
    r"""LaTeX ignores the space in \bar 1 0, 11."""
    joined = [words[0]]
    for separator, word in zip(separators, words[1:]):
        if separator == " ":
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _step(item: Item) -> Item:
    if isinstance(item, Weighted):
        return replace(item, step=_step(item.step))
    if not isinstance(item, Number) or not item.text.replace(BAR, "").isdigit():
        return item
    digits = []
    for digit, after in zip(item.text, item.text[1:] + " "):
        if digit != BAR:
            digits.append(Number(Fraction(-int(digit) if after == BAR else int(digit))))
    return digits[0] if len(digits) == 1 else Group(tuple(digits), is_tuple=True)
