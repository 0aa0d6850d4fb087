"""Finds where the terms begin, below titles and behind a label. Text that may as well be terms is never skipped."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.cleaning import is_open
from gpuwalks.parsing.sequences.tables import TERM_NAME, named_pairs
from gpuwalks.parsing.sequences.terms import Line, Terms, problem, shown, two_readings

# Functions and types that hold their arguments as they are.
CONTAINER = re.compile(
    r"(?:\w+\.)?(?:[Ll]ist|[Tt]uple|[Vv]ector|Vec|Col|[Aa]rray|[Mm]atrix|[Dd]ict|table|SeriesData|c|sym"
    r"|Any|Rational|BigInt|U?Int[0-9]*|u?int[0-9]+)(?:\{[\w{}, ]*\}|\[row\]|\[column\])?"
)

_MAX_TITLES = 1000
_GLANCE = 300  # characters that show what a line is; it may hold megabytes of digits
_N = r"-?[0-9][0-9/']*+"
_LABEL_END = re.compile(r"(?:(?<![<>]):?=|(?<![0-9]):|:(?![0-9])|->|<-|\bare\b)\s*")  # but not in 12:30
_INDICES = re.compile(r"(?<![\w^])n *=\s*$")  # what follows "n =" are no terms
_ENTRY = re.compile(
    rf"""\s* (?: [A-Za-z]+ (?:[(\[]|_\{{?)? -?[0-9]+ [)\]}}]? \s* (?::?=|->)       # a(1) =, a_{{1}} = or a1 =
               | (?:n[ ]?=[ ]?)? -?[0-9]+ [ ]* (?::|->|=>) )                      # 1: or 1 ->
         (?! \s* [\[{{<] | \s* {_N} (?:,(?![0-9]{{3}})|[ ]) \s* {_N} [ ]* (?:[,.\n]|$|{_N}) )   # but no list follows
    """,
    re.X,
)
_LIST = re.compile(
    rf"""\s* (?:{CONTAINER.pattern}|Fraction)? [\[({{<]
         (?! [^][(){{}}]* [])}}] [ ]* :?= | [0-9]+ \*? n )   # but not the label Q(0) =, or a formula such as (2n)!
         [\s\[({{<*|]* (?: ["']?[-+]?[0-9] | -\( | [\w.]+ (?:[(\[]|,[ ]*[-0-9\[]|[ ]?\|) | \] | $ )""",
    re.X,
)
_ORDER_TERM = re.compile(r"\+\s*(?:O|o|Order|BigO) *[(\[]")
_DATE = re.compile(r'[\s"]*[0-9]{1,4}([./])[0-9]{1,2}\1[0-9]{1,4}(?:,? [0-9]+:[0-9:]+)?[\s,;"]*')
_NUMBER_CELL = re.compile(r"""[\s,;|"]*['=]?"?[+-]?(?:[0-9][0-9./'_]*(?:[eE][+-]?[0-9]+|L)?|\(-?[0-9']+/[0-9']+\))""")
_NO_VALUE = re.compile(r'\s*"?(?:-|-?inf(?:inity)?|nan|n/?a|null|none|\?|#[A-Z/0]+[!?]?)"?[\s,;]*', re.I)

_TERMS_AND_REMARK = re.compile(  # "1*", "1 (empty walk)" or "0 1 by convention", but not "3 steps"
    r"\W*[0-9]+(?:\W*$|[ ,;]*(?:[(\[]|<-|-- )|(?:[\s,;]+-?[0-9]+)+[\s,;]+[^\s,;0-9-])"
)
_WORDS_AND_TERMS = re.compile(
    rf"""\s {_N} (?: (?:[\s,;|]+{_N}){{2}} [\s,;|]* | ,\s* ) $          # "Catalan 1 1 2" or "Catalan 1,"
       | (?<![0-9]) (?<!\bn) (?<!\bn[ ]) [:=] \s* {_N} [\s,;]+ {_N}    # "Catalan: 1, 1", but not "n = 1, 2"
       | [,;|] \s* {_N} (?:[\s,;|]+{_N})+ [\s,;|]* $                   # "Catalan,1,1"
    """,
    re.X,
)
_LABELLED_NUMBER = re.compile(r'(?i)(?!\W*offset)(?!\W*n *=[^:]*$).*[:=,;|\t][ "]*(-?[0-9]{1,18})[\s,;|"]*')
_TERMS_IN_LABEL = re.compile(
    rf"""(?:^|[:=]) \s* {_N} [\s,;]+ {_N} (?![\w-])                    # "1, 1, 2:", but not "132, 213-avoiding:"
       | ^ \s* {_N} \s* [,;] \s* [A-Za-z]                              # "1, then:"
       | (?:^|\s) {_N} [\s,;]+ (?:and[ ])? [A-Za-z] [(\[_] \{{? [0-9]  # "Catalan 1, a(3) ="
    """,
    re.X,
)


class Start(NamedTuple):
    notation: Literal["numbers", "rows", "list", "entries", "series"]
    row: int  # among the lines
    column: int = 0  # behind the label


def find_start(lines: Sequence[Line], first: int = 0) -> Start | None:
    """The first line from lines[first] on that is no title.

    >>> find_start([(1, "Catalan numbers"), (2, "C(x) = 1 + x + 2x^2 + O(x^3)")])
    Start(notation='series', row=1, column=7)
    """
    for k in range(first, min(len(lines), _MAX_TITLES)):
        start, line = _start_of(lines, k), lines[k][1]
        if start and start.notation == "numbers" and k + 1 < len(lines):
            below = _start_of(lines, k + 1)
            is_pair = re.fullmatch(r"\s*-?[0-9]+[\s,;]+[^\s,;]+\s*", lines[k + 1][1])
            if is_pair and line.strip() == str(len(lines) - k - 1) != "1":  # a count above a b-file
                continue
            if below and (start.column and not is_open(line) or below.notation == "list" and line.strip().isdigit()):
                continue
        if start:
            return start
    return None


def _start_of(lines: Sequence[Line], k: int) -> Start | None:
    line = lines[k][1][:_GLANCE]
    below = lines[k + 1][1][:_GLANCE] if k + 1 < len(lines) else ""
    columns = [0, *(end.end() for end in _LABEL_END.finditer(line) if not _INDICES.search(line, 0, end.end()))]
    rest = line[columns[-1] :]
    if k < 20 and named_pairs(lines[k : k + 100]):
        return Start("rows", k)
    goes_on = len(_names(rest)) < 2 and (is_open(rest) or below.lstrip().startswith(("+", "- ")))
    if rest and _is_series(rest + below if goes_on else rest):
        return Start("series", k, columns[-1])
    for column in columns:
        if _ENTRY.match(f"{line}\n{below}", column) and column < len(line):
            return Start("entries", k, column)
        if _LIST.match(line, column) and not re.match(r"\s*\(-?[0-9']+/", line[column:]):
            return Start("list", k, column)
    if columns[-1] and _are_numbers(rest) and re.search(r"[0-9)]\s*[,;]|[0-9]\s+-?[0-9]", rest):
        return Start("numbers", k, columns[-1])
    if _are_numbers(line) or _NO_VALUE.fullmatch(line) or (k > 0 and _is_header(lines[k - 1][1], line)):
        return Start("numbers", k)
    return None


def _names(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"\\[dt]?frac", "", text)))


def _without_brackets(text: str) -> str:
    return re.sub(r"\([^()]*\)|\{[^{}]*\}", "_", text)


def _is_series(text: str) -> bool:
    """Whether the text has an O term, or else is a sum in one variable."""
    is_sum = re.search(r"[\w)}!]\s*(?:(?<![0-9][eE])\+|- )|[0-9x-z]-[0-9]*\*?[a-z]\b", _without_brackets(text))
    has_list = re.search(r"[\[;|]|,(?![0-9]{3})", text.rstrip(",; "))
    return bool(_ORDER_TERM.search(text) or (len(_names(text)) == 1 and is_sum and not has_list))


def _are_numbers(text: str) -> bool:
    """Whether the text starts with a number, and is no title such as "3 steps in the plane" or a date."""
    cell = _NUMBER_CELL.match(text)
    has_word = re.search(r"[^\W\d_]{3}", " ".join(re.findall(r'[^\s,;|"]+', text)[:3]))
    return bool(cell and re.match(r'[\s,;|"]|$', text[cell.end() :]) and not has_word and not _DATE.fullmatch(text))


def _is_header(line: str, below: str) -> bool:
    """Then the line below holds the first term, even if it has words. A cell whose quote stays open names nothing."""
    names = [name.strip('" ') for name in re.split(r"[,;|\t]", line[:_GLANCE].rstrip(",;|\t ")) if name.count('"') != 1]
    has_term = re.search("[0-9]", below) if names[1:] else re.fullmatch('[^0-9]*[0-9]+[^0-9]*|""', below)
    return bool(has_term) and any(TERM_NAME.fullmatch(name) for name in names if not name[-1:].isdigit() or names[1:])


def terms_or_title(line: int, text: str, below: Terms) -> InputError:
    longer = f"terms that begin in {excerpt(text.strip())}"
    return two_readings(line, longer, "write one plain list", f"only {shown(below.values)}", "remove that text")


def title_note(titles: Sequence[Line], terms: Terms, is_bare: bool) -> str | None:
    """A note on the first title that has several numbers. Raises InputError if they may be the first terms.

    `is_bare` says that neither brackets nor indices show where the terms begin.
    """
    for line, text in titles if is_bare else titles[-1:]:
        is_count = text.strip() == str(len(terms.values))
        damaged_index = rf"\S\S?[\s,;]|.*\b{terms.offset - 1}\W*[:=]"  # as in "O 1" or "a (0) = 1"
        is_pair = terms.offset > 0 and re.fullmatch(rf"(?:{damaged_index})\s*{_N}[,;]?", text[:_GLANCE].strip())
        has_terms = is_bare and (_WORDS_AND_TERMS.search(text[-_GLANCE:]) or _labels_a_term(text, terms))
        if is_pair or has_terms or (_TERMS_AND_REMARK.match(text[:_GLANCE]) and not is_count):
            raise terms_or_title(line, text, terms)
    for line, text in titles:
        if re.search(rf"^\W*[0-9]+(?:[\s,;*^!]|\W*$)|[0-9][\s,;:]+{_N}|[:=] *{_N}\s*(?:,|$)", text[:_GLANCE]):
            return f"line {line} is taken as a title, and its numbers are not read"
    return None


def _labels_a_term(title: str, terms: Terms) -> bool:
    """As "1,empty walk" and "Catalan: 1" may. A larger number, as in "terms: 30", begins no list that grows."""
    if re.match(rf'\W*(?:{_N}[ "]*[,;|\t]\W*|[01] +\w)[^\W\d]', title[:_GLANCE]) or _DATE.fullmatch(title):
        return True  # a spreadsheet makes dates of fractions
    label = _LABELLED_NUMBER.fullmatch(title[-_GLANCE:])
    return bool(label and abs(int(label[1])) <= max(1, abs(terms.values[0])))


def label_note(line: int, label: str, terms: Terms) -> str | None:
    """As `title_note`, for the text before the terms."""
    if _TERMS_IN_LABEL.search(label):
        raise terms_or_title(line, label, terms)
    has_list = re.search(rf"[0-9](?:[\s,;]+{_N}){{2}}", label)
    return f"line {line}: {excerpt(label.strip())} is taken as a label" if has_list else None


def require_whole_series(line: int, before: str, terms: Terms) -> None:
    """Skipped terms of a series would come back as zeros, so its label or title must not look like its beginning."""
    bare = _without_brackets(before[-_GLANCE:])
    may_have_lost = terms.values[0] == 0 and re.search(r"[0-9]\s*[+-][ a-z]|\s\+", bare)
    if may_have_lost or _ORDER_TERM.search(before) or re.search(r"\w\s*[+-]\s*$", bare):
        raise problem(line, f"the series is interrupted after {excerpt(before.strip())}; give one, with all terms")
    if any(map(_is_series, re.split("[=:]", bare)[:-1])) or re.search(rf"(?:^|[=:])\s*{_N}\*?[a-z]?\s*=\s*$", bare):
        longer = f"a series that begins with {excerpt(before.strip())}"
        raise two_readings(line, longer, "write + or - for the =", "one that begins after it", "remove that text")
