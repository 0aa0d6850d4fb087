"""The tokenizer, and the cursor with which the grammars walk over its tokens."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.characters import BAR
from gpuwalks.parsing.models.limits import MAX_DEPTH, MAX_TOKENS
from gpuwalks.parsing.models.messages import Unreadable

BRACKETS = {"(": ")", "[": "]", "{": "}"}

# The spelling that the grammars know, and the others that mean the same.
_SPELLINGS = {
    ">=": r"=> ≥ ⩾ ≧ \geq \ge \geqslant \geqq",
    "<=": r"=< ≤ ⩽ ≦ \leq \le \leqslant \leqq",
    ">": r"\gt",
    "<": r"\lt",
    "=": "== ===",
    "!=": r"<> ~= /= \neq \ne",
    "and": r"& && ∧ \land \wedge \&",
    "or": r"∨ \lor \vee",
    "not": r"! ~ ¬ \neg \lnot",
    "±": r"+- +/- \pm",
    "∓": r"-+ -/+ \mp",
    "*": r".* × · ⋅ ∗ \times \cdot",
    "/": "./ ⁄ ∕",
    "^": "** .^",
    "|": r"∣ \vert \lvert \rvert",
    ";": r"\\",
    "{": r"\{ \lbrace",
    "}": r"\} \rbrace",
    "⟨": r"〈 \langle",
    "⟩": r"〉 \rangle",
    "...": r".. ⋯ ⋮ \dots \ldots \cdots",
    r"\frac": r"\dfrac \tfrac",
    r"\bar": r"\overline",
    "n": r"↑ ⬆ \uparrow",
    "ne": r"↗ ⬈ \nearrow",
    "e": r"→ ➡ \rightarrow",
    "se": r"↘ ⬊ \searrow",
    "s": r"↓ ⬇ \downarrow",
    "sw": r"↙ ⬋ \swarrow",
    "w": r"← ⬅ \leftarrow",
    "nw": r"↖ ⬉ \nwarrow",
}
_MEANINGS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_TOKEN = re.compile(
    rf"""(?P<gap>\s*)(?:
      (?P<number> (?:[0-9]{BAR}?)+ (?:\.(?![.*/^])[0-9]*)? | \.[0-9]+ )
    | (?P<word> [a-zA-Z]+ )
    | (?P<begin> \\begin\{{(?:[pbB]?matrix|smallmatrix|array\}}\{{[lcr]+)\}} )
    | (?P<finish> \\end\{{[a-zA-Z]+\}} )
    | (?P<symbol> \\[a-zA-Z]+ | \\[{{}}&\\]                       # LaTeX's commands
                | \.{{2,}} | \.[*/^]                              # dots, and MATLAB's .* ./ .^
                | \+/?- | -/?\+                                   # both signs
                | ={{2,3}} | [<>!~/]= | =[<>] | <> | ->           # relations and arrows
                | \*\* | && | \S )
    )""",
    re.VERBOSE,
)


class Token(NamedTuple):
    kind: str  # number, word, symbol or end
    text: str  # in lower case, and in the one spelling that the grammars know
    raw: str  # as it was typed
    gap: str  # what is in front of it: nothing, a space or a newline
    at: int  # its index in the text


def tokenize(text: str) -> list[Token]:
    r"""The tokens of normalized text, and a last one that marks the end. An unknown character is a symbol.

    >>> [token.text for token in tokenize(r"2X \geq y**10")]
    ['2', 'x', '>=', 'y', '^', '10', '']
    """
    tokens: list[Token] = []
    for match in _TOKEN.finditer(text.rstrip()):
        if len(tokens) == MAX_TOKENS:
            raise Unreadable(f"it has more than the limit of {MAX_TOKENS:,} numbers, words and symbols")
        kind = str(match.lastgroup)
        raw = match[kind]
        meaning = _MEANINGS.get(raw, raw.lower())
        if kind == "begin":
            kind, meaning = "symbol", r"\begin"
        elif kind == "finish":
            kind, meaning = "symbol", r"\end"
        tokens.append(Token(kind, meaning, raw, _gap(match["gap"]), match.end("gap")))
    return [*tokens, Token("end", "", "", "", len(text))]


def _gap(whitespace: str) -> str:
    if "\n" in whitespace:
        return "\n"
    return " " if whitespace else ""


class Cursor:
    """A position among the tokens of a text. A grammar goes back by setting `position`.

    Past the last token it keeps giving the one of kind "end", whose text is empty.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = tokenize(text)
        self.position = 0
        self._depth = 0

    def peek(self, ahead: int = 0) -> Token:
        try:
            return self.tokens[self.position + ahead]
        except IndexError:
            return self.tokens[-1]

    def take(self) -> Token:
        token = self.peek()
        self.position += 1
        return token

    def take_digit(self) -> str | None:
        r"""The first digit of a whole number, as LaTeX takes the arguments of \frac12. None if none comes next."""
        token = self.peek()
        if not (token.text.isascii() and token.text.isdigit()):
            return None
        if len(token.text) > 1:
            first = token._replace(text=token.text[0], raw=token.raw[0])
            rest = Token(token.kind, token.text[1:], token.raw[1:], "", token.at + 1)
            self.tokens[self.position : self.position + 1] = [first, rest]
        return self.take().text

    def accept(self, *texts: str) -> bool:
        """Takes the next token if it is one of these, and tells whether it did."""
        if self.peek().text not in texts:
            return False
        self.position += 1
        return True

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.expected(excerpt(text) if text else "the end")

    def expected(self, wanted: str) -> Unreadable:
        """The error to raise where the next token is not what is `wanted`."""
        token = self.peek()
        if token.kind == "end":
            return Unreadable(f"it ends where {wanted} should follow")
        if token.text.startswith("..."):
            return Unreadable("dots stand for something that is left out: write it all")
        return Unreadable(f"expected {wanted} at {excerpt(self.text[token.at :], 20)}")

    def since(self, first: Token) -> str:
        """The text from this token up to the cursor."""
        return self.text[first.at : self.peek().at].strip()

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Goes around each recursion of a grammar, so that deep input is refused before Python's stack runs out."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise Unreadable(f"it is nested deeper than the limit of {MAX_DEPTH}")
        yield
        self._depth -= 1
