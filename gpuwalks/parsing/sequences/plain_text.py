"""Plain lists, b-files, CSV and Markdown: finds the titles, the header and the separator, and splits the lines."""

import csv
import re
from collections.abc import Sequence

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.fields import GROUPED, INTEGER, Field, Row, Terms, looks_numeric, problem
from gpuwalks.parsing.sequences.labels import require_no_first_terms, title_note
from gpuwalks.parsing.sequences.sideways_tables import indices_note, paired
from gpuwalks.parsing.sequences.tables import (
    INDEX_NAME,
    TERM_NAME,
    as_table,
    consecutive_share,
    from_pairs,
    index_share,
    may_name_indices,
)
from gpuwalks.parsing.sequences.unindexed_lists import from_plain_list

_TITLES = 20  # lines above a table
_SEPARATORS = ";|\t,"  # the first that occurs is taken; a comma comes last, since it may also group digits

# A file may have 200,000 lines, and a line megabytes of digits, so samples decide.
_SAMPLE_LINES = 50  # at either end, for the separator
_SAMPLE_WIDTH = 100_000  # characters of each of these
_START_WIDTH = 200  # characters that show what kind of line it is
_HEADER_WIDTH = 1000

_ANY_SEPARATOR = re.compile(r"[\s,;|]+")
_HEADER_SEPARATOR = re.compile(r"[,;|\t]")  # a name may hold spaces
_CELL_GAP = re.compile(r"[\s,;]+")
_FIRST_CELL = re.compile(r"^[^\s,;]*[\s,;]+")
_QUOTED = re.compile(r'"[^"]*"')
_B_FILE_LINE = re.compile(r"-?[0-9]+\s+\S+")  # 8 1430, but also 8 1,430
_WORD = re.compile(r"[^\W\d_]{3}")  # three letters, unlike the E of 1E+18
_COLUMN_NAME = re.compile(r"a(?:_?[(\[]?n[)\]]?)?")  # a or a(n), which are no titles
_NO_VALUE = re.compile(r'"?(?:-?inf(?:inity)?|nan|n/?a|null|none|\?|#[A-Z/0]+[!?]?)"?', re.I)  # in place of a term
_ONE_GROUP = re.compile(r"-?[0-9]{1,3}")
_SPACED_SLASH = re.compile(r" */ *")
_SPACE_IN_TERM = re.compile(r"^[+-] | /|/ ")  # "- 5" or "1 / 6"


def from_lines(lines: Sequence[Field]) -> Terms:
    """Lines without comments. Those before the first number are a title and a header.

    >>> from_lines([(1, "| n | a(n) |"), (2, "|---|---|"), (3, "| 3 | 5 |"), (4, "| 4 | 14 |")])
    Terms(values=[5, 14], offset=3, note=None, indexed=True)
    """
    # Rules and empty rows go. A lone dash stands for a missing term, and stays to be refused.
    lines = [(number, text) for number, text in lines if text.strip(' \t,;|"-:') or text.strip() == "-"]
    if table := _from_labelled_rows(lines):
        return table
    if _are_two_labelled_rows(lines):
        lines = [(number, _FIRST_CELL.sub("", text)) for number, text in lines]
    first = _first_data_line(lines)
    heading = lines[first - 1] if first else (0, "")
    terms = _from_body(lines[first:], heading).noting(title_note(lines[:first]))
    require_no_first_terms(heading, lines[first][1], terms)
    return terms


def starts_data(line: str) -> bool:
    """Whether the line starts with a number, and is no title such as "3 steps in the plane"."""
    fields = [field for field in _ANY_SEPARATOR.split(line[:_START_WIDTH]) if field.strip('"')]
    return bool(fields) and looks_numeric(fields[0]) and not _WORD.search(" ".join(fields[:3]))


def _first_data_line(lines: Sequence[Field]) -> int:
    for k, (_, text) in enumerate(lines):
        if starts_data(text) or _NO_VALUE.fullmatch(text.strip()) or (k > 0 and _names_columns(lines[k - 1][1])):
            return k
    for line, text in lines:
        if re.search(r"[0-9]", text):
            raise problem(line, f"there are no terms: {excerpt(text.strip())} is in no notation that can be read")
    raise InputError("there are no terms")


def _names_columns(line: str) -> bool:
    names = [name.strip('" ') for name in _HEADER_SEPARATOR.split(line[:_HEADER_WIDTH])]
    if len(names) == 1:
        return bool(_COLUMN_NAME.fullmatch(names[0]))
    return any(map(INDEX_NAME.fullmatch, names)) and any(map(TERM_NAME.fullmatch, names))


def _separator(lines: Sequence[str]) -> str | None:
    """None stands for blanks."""
    ends = (*lines[:_SAMPLE_LINES], *lines[-_SAMPLE_LINES:])
    sample = [_QUOTED.sub("0", line[:_SAMPLE_WIDTH]).strip() for line in ends]
    if len(lines) > 1 and all(map(_B_FILE_LINE.fullmatch, sample)):
        return None
    return next((mark for mark in _SEPARATORS if any(mark in line for line in sample)), None)


def _split(line: str, separator: str | None) -> list[str]:
    if separator is None:
        return line.split()
    if '"' not in line:
        return [field.strip() for field in line.split(separator)]
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _from_labelled_rows(lines: Sequence[Field]) -> Terms | None:
    """Rows of indices and of terms in turn, each with its name in the first cell. None for any other layout."""
    k = _labelled_index_row(lines)
    if k is None:
        return None
    separator = _separator([text for _, text in lines[k:]])
    rows = [(number, _cells(text, separator)) for number, text in lines[k:]]
    if len(rows) < 2 or any(not cells or looks_numeric(cells[0]) for _, cells in rows):
        return None
    (name, *indices), start = rows[0][1], _first_cells(lines[k][1])
    if name != start[0] or not (_names_indices(start) or consecutive_share(indices) == 1):
        return None
    names = name, rows[1][1][0]
    for j, (number, cells) in enumerate(rows):
        if cells[0] != names[j % 2]:
            raise problem(number, f"{excerpt(cells[0])} is a further row of the table; keep one row of terms")
    return from_pairs(paired([(number, cells[1:]) for number, cells in rows])).noting(title_note(lines[:k]))


def _labelled_index_row(lines: Sequence[Field]) -> int | None:
    """The place of a line such as "n 0 1 2" before all data. Of just two lines, any name will do if it counts up."""
    for k, (_, text) in enumerate(lines[:_TITLES]):
        if starts_data(text):
            return None
        start = _first_cells(text)
        if _names_indices(start) or (len(lines) == 2 and len(start) == 4 and consecutive_share(start[1:]) == 1):
            return k
    return None


def _first_cells(line: str) -> list[str]:
    """Up to four: a name and three numbers."""
    return _ANY_SEPARATOR.split(line[:_START_WIDTH].strip(" \t|"))[:4]


def _names_indices(cells: Sequence[str]) -> bool:
    name, *numbers = cells
    return may_name_indices(name.strip('"$*')) and len(numbers) > 1 and all(map(looks_numeric, numbers))


def _cells(line: str, separator: str | None) -> list[str]:
    cells = _split(line.strip().strip("|"), separator)
    while cells and cells[-1] in ("", "..."):
        cells.pop()
    return cells


def _are_two_labelled_rows(lines: Sequence[Field]) -> bool:
    """Whether the first of two lines counts up behind a label, although they do not split into a table."""
    if len(lines) != 2:
        return False
    first = lines[0][1]
    return consecutive_share(_CELL_GAP.split(first.strip())[1:]) == 1 and not starts_data(first)


def _from_body(body: Sequence[Field], heading: Field) -> Terms:
    """The lines of data as a table, or else as a list. `heading` is the line above, which may name the columns."""
    texts = [text.strip() for _, text in body]
    if _is_one_term_a_line(texts, heading[1]):
        return from_plain_list(body, ["\n"] * len(body))
    separator = _separator(texts)
    if separator is None:  # 1 / 6 is one field
        body = [(number, _SPACED_SLASH.sub("/", text) if "/" in text else text) for number, text in body]
    rows = [(number, _split(text, separator)) for number, text in body]
    header = _split(heading[1], separator)
    _trim_empty_columns(rows, header)
    if len(header) == len(rows[0][1]) > 1 and INTEGER.fullmatch(header[-1]):
        raise problem(heading[0], f"{excerpt(header[0])} is not an index; if the line is a title, start it with #")

    wrapped = all(text.endswith(",") for text in texts[:-1])
    if not wrapped and (counted := _below_count(rows, texts, separator)):
        return counted
    if table := as_table(rows, header, wrapped):
        return table
    terms = _as_one_list(rows, texts, separator)
    return terms if wrapped else terms.noting(indices_note(rows))


def _is_one_term_a_line(texts: Sequence[str], heading: str) -> bool:
    """For a column such as 132, 429, 1,430, whose commas must not be taken for separators."""
    if len(texts) <= 2 or not all(GROUPED.fullmatch(text) or _ONE_GROUP.fullmatch(text) for text in texts):
        return False
    only_indices = heading.strip('" ') == "n" and consecutive_share(texts) == 1
    may_be_pairs = any(mark in texts[0] + texts[1] for mark in " ,")
    return not only_indices and not may_be_pairs


def _trim_empty_columns(rows: Sequence[Row], header: list[str]) -> None:
    """A spreadsheet may write empty columns at either side. They are deleted in place."""
    while len(rows) > 1 and all(fields and not fields[0] for _, fields in rows):
        for _, fields in rows:
            del fields[0]
        del header[:1]
    for _, fields in (*rows, (0, header)):
        while fields and not fields[-1]:
            fields.pop()


def _below_count(rows: Sequence[Row], texts: Sequence[str], separator: str | None) -> Terms | None:
    """The terms, if the first line holds only their number."""
    (line, first), others = rows[0], rows[1:]
    if len(others) < 2 or len(first) != 1 or not first[0].isdigit():
        return None
    count = first[0]
    if count == str(len(others)) and index_share(others) == 1 and (table := as_table(others)):
        return table.noting(f"line {line}: {count} is taken as the number of terms, and not as a term")
    if count == str(sum(len(fields) for _, fields in others)) and len(others[0][1]) > 1:
        return _as_one_list(rows, texts, separator)  # which gives both readings
    return None


def _as_one_list(rows: Sequence[Row], texts: Sequence[str], separator: str | None) -> Terms:
    """Each field comes with what stands before it in `texts`, since spacing tells separators from thousands marks."""
    fields: list[Field] = []
    gaps: list[str] = []
    line_break = "\n"
    for (line, row), text in zip(rows, texts):
        row_gaps = [line_break, *_gaps_within(text, separator, len(row))]
        line_break = ",\n" if text.endswith(",") else "\n"
        for field, gap in zip(row, row_gaps):
            if " " not in field or _SPACE_IN_TERM.search(field) or ('"' in text and GROUPED.fullmatch(field)):
                fields.append((line, field))
                gaps.append(gap)
            else:  # "1 430" between commas: `thousands` decides whether it is one term
                parts = re.split(r"(\s+)", field)
                fields += [(line, part) for part in parts[::2]]
                gaps += [gap, *parts[1::2]]
    return from_plain_list(fields, gaps)


def _gaps_within(text: str, separator: str | None, count: int) -> list[str]:
    if separator is None:
        return re.findall(r"\s+", text)
    if separator != "," or '"' in text:  # such a separator groups no digits
        return [";"] * count
    return re.findall(r", *", text.lstrip(", "))
