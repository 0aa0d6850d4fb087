"""Finds where the terms begin, below titles and behind a label, and hands them to the reader of their notation."""

import re
from collections.abc import Sequence

from gpuwalks.errors import InputError
from gpuwalks.parsing.sequences.fields import GLANCE, Field, Terms, problem
from gpuwalks.parsing.sequences.labels import (
    label_note,
    require_no_first_terms,
    series_label_note,
    terms_or_title,
    title_note,
)
from gpuwalks.parsing.sequences.openings import Notation, Opening, find_opening
from gpuwalks.parsing.sequences.parsed_lists import read_lists
from gpuwalks.parsing.sequences.plain_text import from_lines, starts_data
from gpuwalks.parsing.sequences.power_series import read_series
from gpuwalks.parsing.sequences.tokens import scanner_over

_HEAD = 20  # lines in which a notation must begin
_TITLE_FORMULAS = 3  # more lines of formulas than these are the data, and no title
_LABEL_REACH = 300  # characters; a line may hold megabytes of digits

_LABEL = re.compile(
    r"""[^:=]* [^\W\d] [^:=]* (?: := | [:=] )              # "Catalan numbers:", with at least one letter
        (?= [ ]* -?[0-9]+ (?:/[0-9]+)?                     # before a term
            (?P<separator> [ ]*, | [ ]+-?[0-9] ) )         # and a comma, or a second term
    """,
    re.X,
)
_INDEX_LABEL = re.compile(r"\s*[a-z] *= *")  # the "n = " of "n = 1: 1"
_NUMBERS_ONLY = re.compile(r"[\s,;]*(?:-?[0-9]++(?:/[0-9]++)?(?:[\s,;]++|$))++")  # 1, -1/2; 5
_ENDS_WITH_SIGN = re.compile(r"[\w)}][ \t]*[+-][\s\\&$]*$")  # 1 + x + \\
_STARTS_WITH_SIGN = re.compile(r"[\s&]*(?:\+|- )")  # & - 2x, but not the term -2
_EXPONENTIAL = re.compile(r"\be\.?g\.?f|exponential", re.I)
_FINAL_DOTS = re.compile(r"\.{3,}\s*[\]})]?[~;]?\s*")  # ...];
_NOTATION_MARK = re.compile(
    r"""[$\\(^!] | // | \{,\}        # LaTeX, a power, a factorial, or Julia's 1//2
      | ⋯ | \.\.\. | \.[ ]\.[ ]\.
      | [0-9][.;:]$                  # the end of a sentence or a statement
    """,
    re.X,
)


def from_text(lines: list[Field]) -> Terms:
    """Skips the titles, and reads on in the notation that comes first. The lines are without comments.

    >>> from_text([(1, "Catalan numbers"), (2, "C(x) = 1 + x + 2x^2 + O(x^3)")]).values
    [1, 1, 2]
    """
    openings = [find_opening(line) or _wrapped_series(lines[k : k + 3]) for k, (_, line) in enumerate(lines[:_HEAD])]
    for k, opening in enumerate(openings):
        if opening and opening.notation is Notation.LIST:
            return _from_notation(lines, k, opening)
        if opening:
            return _from_formulas(lines, k, openings)
        if starts_data(lines[k][1]) or (k == 0 and _label(lines[0][1])):
            break
    # Plain numbers come first. They may still be a count above a list, or the exponents above a series.
    for k, opening in enumerate(openings):
        if not opening:
            continue
        number, above = lines[k - 1]
        if opening.notation is Notation.LIST and not _goes_on(above):
            return _from_notation(lines, k, opening)
        if opening.notation is Notation.SERIES and _NUMBERS_ONLY.fullmatch(above):
            raise problem(number, "these numbers seem to be raised exponents; print the series on one line")
    return _from_plain(lines)


def _label(line: str) -> re.Match[str] | None:
    return _LABEL.match(line[:_LABEL_REACH])


def _wrapped_series(lines: Sequence[Field]) -> Opening | None:
    """The first line of a series may be too short to show what it is."""
    if len(lines) < 2 or not _breaks_at_sign(lines[0][1], lines[1][1]):
        return None
    opening = find_opening(" ".join(line for _, line in lines))
    if opening and opening.notation is Notation.SERIES and opening.column < len(lines[0][1]):
        return opening
    return None


def _breaks_at_sign(line: str, following: str) -> bool:
    return bool(_ENDS_WITH_SIGN.search(line[-GLANCE:]) or _STARTS_WITH_SIGN.match(following))


def _goes_on(line: str) -> bool:
    return line.rstrip(" \t\\&$").endswith(tuple(",+-*/^=([{"))


def _from_notation(lines: Sequence[Field], k: int, opening: Opening) -> Terms:
    """Reads from the opening in lines[k] to the end. The lines above are titles, and the text before it a label."""
    number, line = lines[k]
    label, titles = line[: opening.column], lines[:k]
    body = [(number, line[opening.column :]), *lines[k + 1 :]]
    _require_no_terms(titles, number)
    if opening.notation is Notation.SERIES:
        return _from_series(titles, label, body).noting(title_note(titles))
    if opening.notation is Notation.ENTRIES and _INDEX_LABEL.fullmatch(label):
        body = [(number, text.removeprefix(label)) for number, text in body]
    terms = read_lists(scanner_over(body))
    if opening.notation is Notation.BARE and label:
        _require_no_list_below(lines[k:])
    if titles and titles[-1][1].strip() != str(len(terms.values)):  # a count is no term of a list in brackets
        require_no_first_terms(titles[-1], line if opening.notation is Notation.BARE else "", terms)
    return terms.noting(label_note(number, label, terms), title_note(titles))


def _require_no_terms(titles: Sequence[Field], first_line: int) -> None:
    """One number on its own passes, since it may be the count of the terms."""
    numeric = [(number, text) for number, text in titles if _NUMBERS_ONLY.fullmatch(text)]
    if len(numeric) > 1 or (numeric and not numeric[0][1].strip().isdigit()):
        raise problem(
            numeric[0][0], f"these numbers stand before the terms of line {first_line}; remove them, or add #"
        )


def _from_series(titles: Sequence[Field], label: str, body: Sequence[Field]) -> Terms:
    number, start = body[0]
    # A leading minus may be the sign of the first term, so it does not tie the series to the line above.
    if titles and not label.strip() and _breaks_at_sign(titles[-1][1], (label + start).replace("-", "")):
        raise problem(titles[-1][0], "the series seems to begin here, but this line cannot be read as a part of it")
    skipped = series_label_note(number, label, start)
    terms = read_series(scanner_over(body))
    heading = " ".join([*(text for _, text in titles), label])
    if _EXPONENTIAL.search(heading) and not terms.note:
        terms = terms.noting(f"line {number}: the terms are the plain coefficients, not multiplied by n!")
    return terms.noting(skipped)


def _from_formulas(lines: list[Field], k: int, openings: Sequence[Opening | None]) -> Terms:
    """A line such as a(0) = 1 begins the terms, unless it turns out to be a title above a list or a table."""
    opening = openings[k]
    assert opening
    try:
        return _from_notation(lines, k, opening)
    except InputError:
        if opening.notation is Notation.ENTRIES and not any(openings[k + 1 :]) and _labels_list(lines[k][1]):
            return _from_plain(lines[k:]).noting(title_note(lines[:k]))
        if opening.notation is Notation.BARE and not opening.column:  # numbers without a label are no title
            raise
        terms = _below_formulas(lines, k, openings)
        if terms is None:
            raise
        if _gives_other_terms(lines[k], opening, terms):
            raise terms_or_title(*lines[k], terms) from None
        return terms.noting(f"line {lines[k][0]} is taken as a title, and its numbers are not read")


def _gives_other_terms(title: Field, opening: Opening, below: Terms) -> bool:
    """Whether the line holds terms and nothing else, and those below do not repeat them."""
    try:
        return not below.includes(_from_notation([title], 0, opening))
    except InputError:
        return False


def _labels_list(line: str) -> bool:
    """Whether the line is like "a(1) = 1, 2, 5", with one label before a list."""
    label = _label(line)
    return bool(label and "," in label["separator"] and not re.search(r"[=:]", line[label.end() :]))


def _below_formulas(lines: list[Field], k: int, openings: Sequence[Opening | None]) -> Terms | None:
    """The list or table that follows a few lines of formulas from lines[k] on, if there is one."""
    starts = (j for j in range(k + 1, len(openings)) if _starts_list_or_table(lines[j][1], openings[j]))
    first = next(starts, None)
    if first is None or sum(map(bool, openings[k:first])) > _TITLE_FORMULAS or _goes_on(lines[first - 1][1]):
        return None
    if not openings[first - 1]:  # the line above may name the columns
        first -= 1
    terms = from_text(lines[first:])
    return terms if len(terms.values) > _TITLE_FORMULAS else None


def _starts_list_or_table(line: str, opening: Opening | None) -> bool:
    return opening.notation is Notation.LIST if opening else starts_data(line)


def _require_no_list_below(lines: Sequence[Field]) -> None:
    """A labelled line that is complete in itself, above more numbers, may be their beginning or their title."""
    if len(lines) > 1 and not _goes_on(lines[0][1]) and starts_data(lines[1][1]):
        raise terms_or_title(*lines[0], from_lines(lines[1:]))


def _from_plain(lines: list[Field]) -> Terms:
    lines, (number, label) = _without_label(lines)
    lines = _without_ending(lines)
    try:
        terms = from_lines(lines)
    except InputError:
        # A list may begin with plain numbers, and only later show its notation.
        first = next((k for k, (_, line) in enumerate(lines) if starts_data(line)), len(lines))
        if not any(_NOTATION_MARK.search(line) for _, line in lines[first:]):
            raise
        terms = _from_notation(lines, first, Opening(Notation.BARE, 0))
    return terms.noting(label_note(number, label, terms))


def _without_label(lines: list[Field]) -> tuple[list[Field], Field]:
    """Takes off the words in "Catalan numbers: 1, 1, 2". Below a title, or without commas, they may be a title too."""
    first_data = next((k for k, (_, line) in enumerate(lines[:_HEAD]) if starts_data(line)), None)
    last_title = min(len(lines), _HEAD) - 1 if first_data is None else first_data - 1
    for k in [0, last_title] if last_title > 0 else [0]:
        number, line = lines[k]
        label = _label(line)
        if not label:
            continue
        if (k == 0 and "," in label["separator"]) or first_data is None or line.rstrip().endswith(","):
            if k < last_title and _label(lines[k + 1][1]):
                raise problem(lines[k + 1][0], "this line has a label too; give one list at a time")
            _require_no_list_below(lines[k:])
            return [*lines[:k], (number, line[label.end() :]), *lines[k + 1 :]], (number, label[0])
    return lines, (0, "")


def _without_ending(lines: list[Field]) -> list[Field]:
    """Takes off final dots, and a semicolon that ends a statement and separates nothing."""
    *above, (number, last) = lines
    ends_statement = last.rstrip().endswith(";") and sum(line.count(";") for _, line in lines) == 1
    dots = last.find("...")
    if dots >= 0 and _FINAL_DOTS.fullmatch(last, dots):
        last = last[:dots].rstrip(", \t") + last[dots:].lstrip(". ")
    if ends_statement:
        last = last.rstrip().removesuffix(";")
    return [*above, (number, last)]
