"""Typography and LaTeX's layout, reduced to the characters that the tokenizer knows."""

import re
import unicodedata

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.limits import MAX_CHARACTERS
from gpuwalks.parsing.models.messages import Unreadable

BAR = "\u0304"  # the combining macron

# The last three are invisible: two selectors of the style of an arrow, and the space of no width.
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "‐": "-", "‑": "-", "\ufe0f": "", "\ufe0e": "", "\u200b": ""})
_SCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻₀₁₂₃₄₅₆₇₈₉", "0123456789+-0123456789")
_MARKS = str.maketrans(
    {
        "\u0305": BAR,  # the combining overline
        **dict.fromkeys("“”„", '"'),
        **dict.fromkeys("‘’", "'"),
        **dict.fromkeys("⎡⎢⎣⎤⎥⎦", " "),  # the sides of a drawn matrix
        "\r": "\n",
    }
)
_FONT = r"\\(?:math(?:cal|frak|scr|bb|bf|rm|sf|it)|text(?:rm|tt|sf|bf|it)?|mbox|operatorname)(?![a-z])"
_LAYOUT = re.compile(
    r"(\\\\)"  # the end of a matrix's row, which is kept
    r"|\\(?:left|right|[bB]igg?[lr]?|q?quad|displaystyle)(?![a-zA-Z])"
    r"|\\[,;:! \n()\[\]]|\$"  # spaces, and the delimiters of a formula
    r"|(?<=,)~(?=[^(])"  # a tie, but not the negation in ~(x<0)
)


def plain(text: str) -> str:
    """Typographic minus signs, spaces and wide characters as ASCII."""
    if text.isascii():
        return text.strip()
    # Superscripts stay as they are: 2³ is not 23.
    text = "".join(c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
    return text.translate(_LOOKALIKES).strip()


def normalized(text: str, limit: int = MAX_CHARACTERS) -> str:
    r"""The text without what only changes its looks. A bar follows its letter or digit.

    >>> normalized(r"$\mathcal{S} = x₁⁻² + \left(y\right)$.").split()
    ['S', '=', 'x_{1}^{-2}', '+', '(y', ')']
    """
    if len(text) > limit:
        raise Unreadable(f"it is longer than the limit of {limit:,} characters")
    if not text.isascii():
        text = _from_unicode(text)
    if "\\" in text or "$" in text:
        text = _from_latex(text)
    text = text.translate(_MARKS).strip()
    if text.endswith(".") and not text.endswith(".."):  # the end of the sentence that it was copied from
        text = text[:-1].rstrip()
    return _unquoted(text)


def _from_unicode(text: str) -> str:
    text = re.sub("[⁰¹²³⁴-⁹⁺⁻]+", lambda run: "^{" + run[0].translate(_SCRIPTS) + "}", text)
    text = re.sub("[₀-₉]+", lambda run: "_{" + run[0].translate(_SCRIPTS) + "}", text)
    for character in sorted(set(text)):
        if unicodedata.decomposition(character).startswith(("<super>", "<sub>")):  # `plain` would make 2x of 2ˣ
            raise Unreadable(f"{excerpt(character)} is raised or lowered, which only numbers may be")
    return unicodedata.normalize("NFD", plain(text).replace("≠", "!="))


def _from_latex(text: str) -> str:
    if re.search(r"[^,\\]\} *\\ ?\{", text):  # in {N,S} \ {N} the backslash is not LaTeX's
        raise Unreadable("a difference of sets is not supported: list the steps that remain")
    text = re.sub(_FONT + r"(?:\s*\{([^{}]*)\})?", lambda font: f" {font[1] or ''} ", text)
    text = _LAYOUT.sub(lambda match: match[1] or " ", text)
    # A barred digit is part of a number. Bars on letters are left to the grammar.
    text = re.sub(r"\{\\(?:bar|overline) ?([0-9])\}", rf"\1{BAR}", text)
    barred = r"\\(?:bar|overline)\s*(?:([0-9])|\{ ?([0-9]+) ?\})"
    return re.sub(barred, lambda match: "".join(digit + BAR for digit in match[1] or match[2]), text)


def _unquoted(text: str) -> str:
    """Quotes around the whole go. Those around its parts group them, and MATLAB's [1 0]' is a transpose."""
    inner = text.strip("\"'")
    if text.endswith("'") and not text.startswith("'") and inner.endswith("]"):
        return text
    for edge in (text[:1], text[-1:]):
        if edge in "\"'" and edge in inner:  # its partner is inside
            return text
    return inner.strip()
