"""Reads a sequence from text in any of the forms that docs/sequence-files.md lists."""

import re
from collections.abc import Sequence
from dataclasses import replace

from gpuwalks.errors import MAX_GIVEN, InputError, check_term_count, excerpt
from gpuwalks.parsing.sequences import tables, titles
from gpuwalks.parsing.sequences.cleaning import bare_lines, is_open, plain_text
from gpuwalks.parsing.sequences.displays import from_display
from gpuwalks.parsing.sequences.json_terms import from_json
from gpuwalks.parsing.sequences.oeis import a_number, from_oeis
from gpuwalks.parsing.sequences.plain_lists import split_cells
from gpuwalks.parsing.sequences.terms import (
    GROUPED,
    Line,
    Terms,
    problem,
    require_modulus,
    require_whole_last,
    shown,
    two_readings,
)
from gpuwalks.parsing.sequences.transcripts import outputs

_OEIS_LINKS = re.compile(r"\(list;[a-z;\s]{0,40}graph;[a-z;\s]{0,100}\)(?:\s*OFFSET:?\s+(-?[0-9]{1,9})(?s:.*))?")
_OMISSION = re.compile(r"<< *[0-9]+ *>>|\\ll *[0-9]+ *\\gg|Skeleton\[[0-9]+\]")  # Mathematica's
_OFFSET_HINT = re.compile(  # offset: 1, n >= 1, n = 1..20, a(1) = or a[1..20]
    r"""\b (?: offset \W{0,4}? | n [ ]* (?:>=|\\geq?|from) [ ]* | n [ ]*=[ ]* (?= -?[0-9]+ [ ]* (?:\.\.|to\b|[,}]) )
             | [a-z] (?:[(\[]|_\{?) (?= -?[0-9]+ (?:[)\]}]?[ ]*[=,] | \.\.) ) ) (-?[0-9]{1,9})""",
    re.I | re.X,
)
_PLAIN_ENTRY = re.compile(r"\s*a[(\[]([0-9]+)[)\]] *:?= *(-?[0-9]+)[,;:]?\s*")
_PLAIN_FRACTION = re.compile(r"(?<![^\s,(\[])Fraction\((-?[0-9]+), ?([0-9]+)\)(?=[,)\]]|$)")
_LIST_IN_CELL = re.compile(r'[\s,;]*" *([^"]*[^" ]) *"[\s,;]*')
_ENDING = re.compile(  # all that may follow the last term, but for closing brackets
    r"""(?: \s* [,;+-]? \s* (?:\.\.\.+|\.[ ]\.[ ]\.|\betc\b) )? (?P<brackets> [\s*|]* [\])}>]+ )?
        (?: [\s,;]+ \(? (?:for[ ]+)? n [ ]*>=[ ]* -?[0-9]+ [ ]* \)? )? (?: [\s~.,;:|] | (?<=\])' )* $""",
    re.X,
)


def read_sequence(text: str, identifier: str | None = None, modulus: int | None = None) -> Terms:
    r"""The terms in a text from `files.read_text`. `identifier` is an OEIS number, and picks one sequence of several.

    Text that people write with two meanings raises InputError, which names the line and gives both.
    A text that states a modulus is read only with that `modulus`.

    >>> read_sequence("n,a(n)\n1,1\n2,2\n3,5\n")
    Terms(values=[1, 2, 5], offset=1, note=None, indexed=True)
    """
    identifier = None if identifier is None else a_number(identifier)
    text = plain_text(text)
    if entry := from_oeis(text, identifier):
        return entry
    # Far too long a text is refused before it is split. A term may come with an index and an end point.
    check_term_count(1 + max(map(text.count, "\n,;")) // 8)
    if entry := from_json(text, identifier, modulus):
        return entry
    if identifier and identifier not in text:
        raise InputError(f"the input holds one sequence, and does not name it {identifier}; leave out --id")
    header = " ".join(re.findall(r"(?i)#\s*gpuwalks\s+count:.*", text))
    for stated in re.findall(r"(?i)modulo\W+([0-9]+)", header):
        require_modulus(stated, modulus)
    if lengths := re.search(r"([0-9]{1,9}) lengths with end points", header):
        return tables.from_endpoints([(number, line.split()) for number, line in bare_lines(text)], int(lengths[1]))
    return _from_free_text(text)


def _from_free_text(text: str) -> Terms:
    check_term_count(1 + len(text.split(maxsplit=8 * MAX_GIVEN)) // 8)
    if omission := _OMISSION.search(text):
        line = text.count("\n", 0, omission.start()) + 1
        raise problem(line, f"{excerpt(omission[0])} stands for terms that are left out; print them all")
    if links := _OEIS_LINKS.search(text):
        text = text[: links.start()] + text[links.end() :] + "\n"
    *earlier, lines = outputs(bare_lines(text))
    terms = _from_lines(lines)
    for output in earlier:
        if (other := _terms_if_any(output)) and len(other.values) > 1 and not terms.includes(other):
            last = f"{shown(terms.values)} of the last output"
            raise two_readings(output[0][0], shown(other.values), "keep only this output", last, "keep only that")
    if earlier:
        terms = terms.noting(f"line {lines[0][0]}: of the {len(earlier) + 1} outputs, only the last is read")
    if lines[-1][0] > text.count("\n") and re.search(r"(?<![0-9^=])(?<!= )[0-9]+\s*$|[0-9]{80}$", lines[-1][1][-80:]):
        require_whole_last(terms.values, lines[-1][0])
    if links and links[1] and not terms.indexed:
        return replace(terms, offset=int(links[1]), indexed=True)
    hint = _OFFSET_HINT.search(f"{text[:2000]}\n{lines[-1][1][-80:]}")
    if hint and int(hint[1]) and not terms.indexed:
        return terms.noting(f"the text seems to start the indices at {hint[1]}, but has none, so the first is a(0)")
    return terms


def _from_lines(lines: Sequence[Line]) -> Terms:
    if display := from_display(lines):
        return display
    if not (start := titles.find_start(lines)):
        for line, text in lines:
            if re.search("[0-9]", text):
                raise problem(line, f"there are no terms: {excerpt(text.strip())} is in no notation that can be read")
        raise InputError("there are no terms")
    # A few formulas above a list or a table are a title. If they give terms, those must come again below.
    if start.notation not in ("entries", "series") or not (below := _below_formulas(lines, start)):
        return _from_start(lines, start)
    terms, formulas = _from_start(lines, below), lines[start.row : below.row]
    other = _terms_if_any(formulas)
    is_rule = not other and any(re.search(r"\bn\b|\([^()]*[+-]", text) for _, text in formulas)
    if not is_rule and not (other and terms.includes(other)):
        raise titles.terms_or_title(*formulas[0], terms)
    return terms


def _below_formulas(lines: Sequence[Line], start: titles.Start) -> titles.Start | None:
    """Where other terms start, if that is within a few lines, and the formulas do not go on there."""
    row = start.row
    while below := titles.find_start(lines[: start.row + 8], row + 1):
        if is_open(lines[below.row - 1][1]) or lines[below.row][1].lstrip().startswith(("+", "- ")):
            break
        if below.notation not in ("entries", "series") or (below.notation == "series" and below.column):
            return below
        row = below.row
    return None


def _terms_if_any(lines: Sequence[Line]) -> Terms | None:
    try:
        return _from_lines(lines)
    except InputError:
        return None


def _from_start(lines: Sequence[Line], start: titles.Start) -> Terms:
    above, (number, first) = lines[: start.row], lines[start.row]
    heading, label = above[-1] if above else (0, ""), first[: start.column]
    terms = _read(start.notation, [(number, first[start.column :]), *lines[start.row + 1 :]], heading)
    if start.notation == "series":
        titles.require_whole_series(number, label or heading[1], terms)
        if not terms.note and re.search(r"(?i)\be\.?g\.?f|exponential", heading[1] + label):
            terms = terms.noting(f"line {number}: the terms are the plain coefficients, not multiplied by n!")
    is_bare = start.notation == "numbers" and not terms.indexed
    return terms.noting(titles.label_note(number, label, terms), titles.title_note(above, terms, is_bare))


def _read(notation: str, lines: list[Line], heading: Line) -> Terms:
    if notation == "rows":
        return tables.from_pairs(tables.named_pairs(lines) or [])
    if len(lines) == 1 and (cell := _LIST_IN_CELL.fullmatch(lines[0][1])) and not GROUPED.fullmatch(cell[1]):
        lines = [(lines[0][0], cell[1])] if re.search(r"\s|,.*,", cell[1]) else lines  # "1,5" may be a decimal
    lines = _without_ending(lines)
    if notation == "numbers":
        if any(re.search(r"\+ O[(\[]", text) for _, text in lines[1:4]) and "+" not in lines[0][1]:
            raise problem(lines[0][0], "these numbers seem to be raised exponents; print the series on one line")
        return tables.from_lines(lines, heading)
    plain = [(number, _PLAIN_FRACTION.sub(r"\1/\2", text) if "F" in text else text) for number, text in lines]
    whole = "".join(text for _, text in plain).strip()
    if notation == "list" and re.fullmatch(r"(?:\[[-0-9/,;\s]*\]|\([-0-9/,;\s]*\)|\{[-0-9/,;\s]*\})", whole):
        # Plain numbers in brackets need no grammar, and are read far faster without.
        return tables.from_brackets(split_cells([(number, text.strip("[](){} \t")) for number, text in plain]))
    rows = [(number, [*entry.groups()]) for number, text in lines if (entry := _PLAIN_ENTRY.fullmatch(text))]
    if len(rows) == len(lines):  # nor does a(n) = ... on each line
        return tables.from_pairs(rows, in_order=False)

    from gpuwalks.parsing.sequences.lists import read_list
    from gpuwalks.parsing.sequences.series import read_series

    return read_series(lines) if notation == "series" else read_list(lines)


def _without_ending(lines: list[Line]) -> list[Line]:
    """Takes off final dots, a range such as (n >= 1), punctuation, and the "and" before the last term."""
    while len(lines) > 1 and not lines[-1][1].replace("...", "").strip(' \t,;|"'):
        lines = lines[:-1]
    number, last = lines[-1]
    tail = _ENDING.sub(lambda ending: ending["brackets"] or "", last[-200:], 1)
    return [*lines[:-1], (number, last[:-200] + re.sub(r",?\s+and\s+(?=-?[0-9]|\w[(\[_])", ", ", tail))]
