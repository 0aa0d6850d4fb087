"""Titles above the terms and labels before them are skipped. One that may as well be the first terms is an error."""

import re
from collections.abc import Sequence

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.fields import Field, Terms, problem, shown, two_readings
from gpuwalks.parsing.sequences.power_series import ORDER_NAMES
from gpuwalks.parsing.sequences.tokens import ARROW, NAME, NUMBER, Token, first_tokens, shape_of

LABEL_ENDS = "=:>" + ARROW

_LOOKAHEAD = 200  # tokens: more than a label can have
_TITLE_REACH = 200  # characters at either end of a title; a line may hold megabytes of digits

_ENDS_IN_OPEN_LIST = re.compile(r"[0-9] *, *-?[0-9]+ *,\s*$")  # Catalan 1, 2, 5,
_STARTS_WITH_NUMBER = re.compile(r"\W*[0-9]+(?:[\s,;*^!]|\W*$)")  # "1 (empty walk)", but not "1342-avoiding"
_STARTS_SERIES = re.compile(r"(?:^|[:=])\W*[0-9]+ *[+-] *[0-9]* *\*?[a-z] *[+^]")  # F = 1 + 2x +
_ENDS_WITH_TERMS = re.compile(r"(?:(?:[\s,;:=]+-?[0-9]+){3}|[:=] *-?[0-9/]+)\W*$")  # "Catalan 1 2 5", or "a(0) = 1"
_LISTED = re.compile(r"[0-9](?:[\s,;]+-?[0-9]+){2}")  # three numbers
_TERMS_AND_REMARK = re.compile(
    r"""\W* [0-9]+ (?: \W* $ | [ ,;]* (?: [(\[] | <- | --[ ] ) )   # "1*" or "1 (empty walk)", but not "3 steps"
      | \W* [0-9]+ (?: [\s,;]+ -?[0-9]+ )+ [\s,;]+ [^\s,;0-9-]     # "0 1 by convention"
    """,
    re.X,
)
_LABEL_AND_TERMS = re.compile(
    r"""(?! .* \bn[ ]*= ) .*? [\s:=] -?[0-9/]+                  # not "n = 0, 1, 2"
        (?: (?: [\s,;]+ -?[0-9/]+ ){2,} | , ) \s* $             # "Catalan 1 1 2" or "Catalan 1,"
    """,
    re.X,
)
_TERMS_IN_LABEL = re.compile(
    r"""^ [\s$]* -?[0-9/]+ [\s,;$]+ -?[0-9/]+ (?![\w-])   # "1, 1, 2 >", but not "132, 213-avoiding:"
      | ^ [\s$]* -?[0-9/]+ [\s$]* [,;] [\s$]* [A-Za-z]    # "1, a(1) ="
      | [0-9] [\s,;$]+ -?[0-9/]+ [\s,;$]+ (?:and[ ])?     # "Catalan 1, 2, a(3) ="
        [A-Za-z] (?: [(\[] | _\{? ) [0-9]
      | ^ [\s$]* -?[0-9/]+ [ ]+ [A-Za-z] [(\[_]           # "1 a(1) ="
      | [0-9] \] [ ]* [,;]                                # the end of another list
    """,
    re.X,
)
_COMMA_BETWEEN_NUMBERS = re.compile(r"[0-9] *, *-?[0-9]")
_SLIPPED_SIGN = re.compile(r"(?:^|[:=])[\s$]*-?[0-9/]+(?: *- *[0-9]*\*?[a-z])? *=\s*$")  # "1 =" or "1 - x ="
_STARTS_WITH_CONSTANT = re.compile(r"-?[0-9/]+ *[+-]")
_STARTS_WITH_PLUS = re.compile(r"[\s&]*\+")

# These match shapes (see `tokens`): N is a number, W a name, F a \frac and ² a raised number.
_SUM = re.compile(r"[NW)}!²]\+|[NW²]-[NF]|N-W")  # "x +", "x - 2" or "1 - x", but not the hyphen between two words
_MONOMIAL = re.compile(r"-?(?:N(?:/N)?|N\*?W|N?\*?W(?:\^N|²))")  # 1/2, 2x or 2*x^2, but not a name alone
_POLYNOMIAL = re.compile(r"[NW}!²]\+|[W²]-.*W|N-.*\^")  # "1 + x", "x - x^2" or "1 - x^2", but not "1 - x"


def title_note(titles: Sequence[Field]) -> str | None:
    """A note on the first title whose numbers may be terms. Raises InputError if a list goes on from a title."""
    for line, text in titles:
        head, tail = text[:_TITLE_REACH], text[-_TITLE_REACH:]
        if _ENDS_IN_OPEN_LIST.search(tail) and not text.rstrip().endswith(",,"):
            raise problem(line, "the line has both words and terms; put a colon after a label, or # before a title")
        if _STARTS_WITH_NUMBER.match(head) or _STARTS_SERIES.search(head) or _ENDS_WITH_TERMS.search(tail):
            return f"line {line} is taken as a title, and its numbers are not read"
    return None


def terms_or_title(line: int, text: str, below: Terms) -> InputError:
    """For skipped text whose numbers may be the first terms."""
    longer = f"terms that begin in {excerpt(text.strip())}"
    return two_readings(line, longer, "write one plain list", f"only {shown(below.values)}", "remove that text")


def require_no_first_terms(title: Field, following: str, below: Terms) -> None:
    """For the line just above the terms: it must not look like them, but for a remark or a label."""
    line, text = title[0], title[1][:_TITLE_REACH]
    is_row = not below.indexed and _LISTED.search(following[:_TITLE_REACH])
    if _TERMS_AND_REMARK.match(text) or (is_row and _LABEL_AND_TERMS.match(title[1][-_TITLE_REACH:])):
        raise terms_or_title(line, text, below)


def label_note(line: int, label: str, terms: Terms) -> str | None:
    """A note on a label with several numbers. Raises InputError if they may be terms."""
    if _TERMS_IN_LABEL.search(label):
        raise terms_or_title(line, label, terms)
    if _LISTED.search(label) or len(_COMMA_BETWEEN_NUMBERS.findall(label)) > 1:
        return _skipped(line, label)
    return None


def series_label_note(line: int, label: str, series: str) -> str | None:
    """Skipped terms of a series would come back as zeros, so a label that looks like its beginning is an error.

    >>> [series_label_note(1, label, "5x^2 + O(x^3)") for label in ("F(x) =", "F - 1 =")]
    [None, "line 1: 'F - 1 =' is taken as a label"]
    """
    parts = _outside_brackets(label)
    shapes = [shape_of(part) for part in parts]
    holds_sum = any(map(_SUM.search, shapes))
    if any(map(_is_polynomial, parts)) or (holds_sum and _STARTS_WITH_PLUS.match(series)):
        raise problem(
            line, f"the series is interrupted after {excerpt(label.strip())}; give one series, with all terms"
        )
    if _SLIPPED_SIGN.search(label) and not _STARTS_WITH_CONSTANT.match(series):
        raise two_readings(
            line,
            f"a series that begins with {excerpt(label.strip())}",
            "write + or - for the =",
            "one that begins after it",
            "remove that text",
        )
    if holds_sum or any(map(_MONOMIAL.fullmatch, shapes)) or _LISTED.search(label):
        return _skipped(line, label)
    return None


def _skipped(line: int, label: str) -> str:
    return f"line {line}: {excerpt(label.strip())} is taken as a label"


def _outside_brackets(label: str) -> list[list[Token]]:
    """The parts between the marks that end a label. Of a pair of brackets, only the two brackets are kept."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in first_tokens(label, _LOOKAHEAD):
        if token.kind in ")]}":
            depth -= 1
        if depth <= 0 and token.kind in LABEL_ENDS:
            parts.append([])
        elif depth <= 0:
            parts[-1].append(token)
        if token.kind in "([{":
            depth += 1
    return parts


def _is_polynomial(part: list[Token]) -> bool:
    """Whether the tokens are a sum of plain terms in one variable, or reach an O term."""
    if any(a.kind == "+" and b.text in ORDER_NAMES for a, b in zip(part, part[1:])):
        return True
    names = {token.text for token in part if token.kind == NAME}
    if len(names) != 1 or len(names.pop()) != 1:
        return False
    shape = shape_of(part)
    return NUMBER in shape and "(" not in shape and bool(_POLYNOMIAL.search(shape))
