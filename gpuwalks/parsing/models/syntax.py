"""Runs a grammar of this folder, within the limits on a text."""

import re
from itertools import accumulate
from pathlib import Path
from typing import Any

from lark import Token, UnexpectedInput, UnexpectedToken

from gpuwalks.errors import excerpt
from gpuwalks.parsing.grammars import parser
from gpuwalks.parsing.models.limits import MAX_DEPTH, MAX_TOKENS, Unreadable

Node = Any  # a Tree or a Token

_STARTS = {"lists": ("list",), "expressions": ("all", "sum")}


def parse(grammar: str, start: str, text: str, advice: str) -> Node:
    """Raises Unreadable, with the place and the `advice`. Trees are shallow enough to be walked by recursion."""
    if len(re.findall(r"[0-9]+|[a-wA-W]+|\S", text)) > MAX_TOKENS:  # xy is two
        raise Unreadable(f"it has more than the limit of {MAX_TOKENS:,} numbers, words and symbols")
    if max(accumulate(((c in "([{⌊") - (c in ")]}⌋") for c in text), initial=0)) > MAX_DEPTH:
        raise Unreadable(f"it is nested deeper than the limit of {MAX_DEPTH}")
    try:
        return parser(Path(__file__).with_name(f"{grammar}.lark"), *_STARTS[grammar], propagate_positions=True).parse(
            text, start
        )
    except UnexpectedInput as error:
        if isinstance(error, UnexpectedToken) and error.token.type == "$END":
            raise Unreadable(f"it ends too early, or a bracket is not closed; {advice}") from None
        raise Unreadable(f"it goes wrong at {quoted(text[error.pos_in_stream :], 20)}; {advice}") from None


def kind(node: Node) -> str:
    """The name of its rule or its terminal."""
    return node.type if isinstance(node, Token) else node.data


def refuse(causes: dict[str, str], text: str) -> None:
    """For mistakes that deserve more than the place where a grammar stops. The keys are patterns."""
    for pattern, cause in causes.items():
        if re.search(pattern, text):
            raise Unreadable(cause)


def quoted(text: str, width: int = 40) -> str:
    """For a message, with the bars of absolute values as they were typed."""
    return excerpt(re.sub("[⌊⌋]", "|", text), width)
