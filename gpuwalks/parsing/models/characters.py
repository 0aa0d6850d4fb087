"""Typography and LaTeX, reduced to the one spelling that the grammars know."""

import re
import unicodedata

from gpuwalks.errors import excerpt
from gpuwalks.parsing.models.limits import MAX_CHARACTERS, Unreadable

BAR = "\u0304"  # the combining macron

_SPELLINGS = {
    "": "\ufe0f \ufe0e \u200b \\left \\right \\big \\Big \\bigl \\bigr \\Bigl \\Bigr \\bigg \\Bigg",
    " ": r"$ \, \; \: \! \( \) \[ \] \quad \qquad \displaystyle",
    "-": "− – ‐",
    ">=": r"≥ ⩾ ≧ \geq \ge \geqslant \geqq",
    "<=": r"≤ ⩽ ≦ \leq \le \leqslant \leqq",
    ">": r"\gt",
    "<": r"\lt",
    "=": "== ===",
    "!=": "=\u0338 <> ~= /= \\neq \\ne",  # the first is ≠, decomposed
    " and ": r"&& ∧ \land \wedge \&",
    " or ": r"∨ \lor \vee",
    " not ": r"¬ \neg \lnot",
    "±": r"+- +/- \pm",
    "∓": r"-+ -/+ \mp",
    "*": r".* × · ⋅ ∗ \times \cdot",
    "/": "./ ⁄ ∕",
    "^": "** .^",
    "|": r"∣ \vert \lvert \rvert",
    ";": r"\\",
    "{": r"\{ \lbrace",
    "}": r"\} \rbrace",
    "(": "⟨ \u3008 \\langle",
    ")": "⟩ \u3009 \\rangle",
    "[": "⎡ ⎢ ⎣",  # the sides of a drawn matrix
    "]": "⎤ ⎥ ⎦",
    '"': "“ ” „",
    "'": "‘ ’",
    "...": r"⋯ ⋮ \dots \ldots \cdots",
    BAR: "\u0305",
    r"\frac": r"\dfrac \tfrac",
    r"\bar": r"\overline",
    " N ": r"↑ ⬆ \uparrow", " NE ": r"↗ ⬈ \nearrow", " E ": r"→ ➡ \rightarrow", " SE ": r"↘ ⬊ \searrow",
    " S ": r"↓ ⬇ \downarrow", " SW ": r"↙ ⬋ \swarrow", " W ": r"← ⬅ \leftarrow", " NW ": r"↖ ⬉ \nwarrow",
}  # fmt: skip
_MEANINGS = {spelling: meaning for meaning, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_MEANINGS |= {"\\ ": " ", "\r\n": "\n", "\r": "\n", "\t": " "}
_SYMBOLS = sorted((spelling for spelling in _MEANINGS if not spelling[1:].isalpha()), key=len, reverse=True)
_SPELLED = re.compile("|".join([r"\\[a-zA-Z]+", *map(re.escape, _SYMBOLS)]))
_FONT = r"\\(?:math(?:cal|frak|scr|bb|bf|rm|sf|it)|text(?:rm|tt|sf|bf|it)?|mbox|operatorname)(?![a-z])"
_QUOTED_NUMBER = rf"""(?<![\w"'])(["']) *+([-+±∓]? *+[0-9.{BAR}]*+) *+\1(?![\w"'])"""  # a cell, which may be empty
_BARRED = r"\\bar *(?:([a-zA-Z0-9])|\{ ?([0-9]+|(?:[a-zA-Z](?:_?[0-9]|_\{[0-9]\}|\[[0-9]\])? ?)+) ?\})"


def normalized(text: str, limit: int = MAX_CHARACTERS) -> str:
    r"""The text without what only changes its looks. A bar follows its letter or digit.

    >>> normalized(r"$\mathcal{S} = x₁⁻² + \left(\frac1y\right)$.").split()
    ['S', '=', 'x_{1}^{-2}', '+', '(\\frac{1}{y})']
    """
    if len(text) > limit:
        raise Unreadable(f"it is longer than the limit of {limit:,} characters")
    if re.search(r"[^,\\]\} *\\ \\?\{|[^,\\]\} *\\\{|\\setminus", text):
        raise Unreadable("a difference of sets is not supported: list the steps that remain")
    if not text.isascii():
        text = _from_unicode(text)
    if "\\" in text or "$" in text:
        text = re.sub(r"(?<=,)~(?=[^(])", " ", text)  # LaTeX's tie, but not the negation in ~(x<0)
    text = _SPELLED.sub(lambda match: _MEANINGS.get(match[0], match[0]), text)
    if "\\" in text:
        text = _from_latex(text)
    text = re.sub(_QUOTED_NUMBER, r"\2", text)
    text = re.sub(r"(?<!\.)\.\Z", "", text.strip())  # the end of the sentence that it was copied from
    return re.sub(r"""\A(["'])([^"']*)\1\Z""", r"\2", text).strip()


def _from_unicode(text: str) -> str:
    text = re.sub("[₀-₉]+", r"_{\g<0>}", re.sub("[⁰¹²³⁴-⁹⁺⁻]+", r"^{\g<0>}", text))
    for character in sorted(set(text) - set("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻₀₁₂₃₄₅₆₇₈₉")):
        if unicodedata.decomposition(character).startswith(("<super>", "<sub>", "<fraction>")):  # 2ˣ is not 2x
            raise Unreadable(f"{excerpt(character)} is raised or lowered, which only whole numbers may be")
    return unicodedata.normalize("NFKD", text)


def _from_latex(text: str) -> str:
    text = re.sub(_FONT + r"(?:\s*\{([^{}]*)\})?", r" \1 ", text)
    text = re.sub(r"\{(\\bar ?[0-9])\}", r"\1", text)
    text = re.sub(_BARRED, lambda match: re.sub("^[0-9]+|[a-zA-Z]", _with_bars, match[1] or match[2]), text)
    text = re.sub(r"\\frac *(\w\u0304?)", r"\\frac{\1}", text)
    return re.sub(r"(\\frac *\{[^{}]*\}) *(\w\u0304?)", r"\1{\2}", text)


def _with_bars(match: re.Match[str]) -> str:
    return "".join(character + BAR for character in match[0])
