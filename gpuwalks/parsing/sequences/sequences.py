"""Reads a sequence from text in any of the forms that docs/sequence-files.md lists."""

import re
from dataclasses import replace

from gpuwalks.errors import InputError, check_term_count, excerpt
from gpuwalks.modular import decimal, from_decimal, is_word_prime
from gpuwalks.parsing.sequences.comments import uncommented
from gpuwalks.parsing.sequences.displays import from_display
from gpuwalks.parsing.sequences.fields import Field, Terms, require_whole_last, shown, two_readings
from gpuwalks.parsing.sequences.json_terms import from_json
from gpuwalks.parsing.sequences.oeis import a_number, from_oeis, without_links
from gpuwalks.parsing.sequences.reader_choice import from_text
from gpuwalks.parsing.sequences.tables import from_endpoints
from gpuwalks.parsing.sequences.transcripts import without_prompts
from gpuwalks.parsing.sequences.typesetting import plain_lines, require_unabridged, without_range, without_tabular

_NUMBERS_PER_TERM = 8  # room for indices, denominators and end points
_HINT_REACH = 2000  # characters at the top of a file, where its titles and comments are

_COUNT_HEADER = re.compile(r"#\s*gpuwalks\s+count:.*", re.I)  # a spreadsheet may have quoted it
_MODULUS = re.compile(r"modulo\W+([0-9]+)", re.I)
_ENDPOINT_LENGTHS = re.compile(r"([0-9]+) lengths with end points")
_OFFSET_HINT = re.compile(
    r"""(?: \b offset \W{0,4}?                                                  # offset: 1
          | \b n [ ]* (?:>=|≥|\\geq?|from) [ ]*                                 # n >= 1
          | \b n [ ]* = [ ]* (?= -?[0-9]+ [ ]* (?:\.\.|to\b|,|\}) )             # n = 1..20
          | \b [a-z] (?:[(\[]|_\{?) (?= -?[0-9]+ (?:[)\]}]?[ ]*[=,] | \.\.) )   # a(1) = or a_1, or a[1..20]
        ) (?P<first>-?[0-9]{1,9})
    """,
    re.I | re.X,
)


def read_sequence(text: str, identifier: str | None = None, modulus: int | None = None) -> Terms:
    r"""The terms in the text. `identifier` is an OEIS number, and picks one sequence of several.

    Text that people write with two meanings raises InputError, which names the line and gives both.
    A text that states a modulus is read only with that `modulus`.

    >>> read_sequence("n,a(n)\n1,1\n2,2\n3,5\n")
    Terms(values=[1, 2, 5], offset=1, note=None, indexed=True)
    >>> read_sequence("132, 429, 1,430, 4,862").note
    "line 1: '1,430' is read as one term, with grouped digits"
    """
    if identifier is not None:
        identifier = a_number(identifier)
    ends_in_newline = text.rstrip(" \t").endswith("\n")
    text = plain_lines(text)
    if entry := from_oeis(text, identifier):
        return entry
    # A text that is far too long is refused before it is split.
    check_term_count(1 + max(text.count("\n"), text.count(",")) // _NUMBERS_PER_TERM)
    if entry := from_json(text, identifier):
        _require_modulus(entry.modulus, modulus)
        return entry
    if identifier and identifier not in text:
        raise InputError(f"the input holds one sequence, and does not name it {identifier}; leave out --id")
    for stated in _MODULUS.findall(_count_header(text)):
        _require_modulus(from_decimal(stated), modulus)
    return _from_free_text(text, ends_in_newline)


def _require_modulus(stated: int | None, given: int | None) -> None:
    if stated is None or stated == given:
        return
    residues = f"these terms are residues modulo {excerpt(decimal(stated))[1:-1]}"
    if not is_word_prime(stated):
        raise InputError(f"{residues}; count them again without --mod, or modulo a prime below 2^31")
    if given is None:
        raise InputError(f"{residues}; guess with --mod {stated}, or count without --mod")
    raise InputError(f"{residues}, not {given}; guess with --mod {stated}")


def _from_free_text(original: str, ends_in_newline: bool) -> Terms:
    """Takes off what surrounds the terms, layer by layer, and reads the rest."""
    header = _count_header(original)
    text, page_offset = without_links(original)
    lines = uncommented(text if "\\]" in text else text.replace("\\[", "["))  # Magma opens some lists with \[
    if lengths := _ENDPOINT_LENGTHS.search(header):
        return from_endpoints([(number, line.split()) for number, line in lines], int(lengths[1]))

    *earlier, lines = without_prompts(lines)
    terms, last_line, index_range = _from_output(lines)
    for output in earlier:
        _require_no_other_terms(output, terms)
    if earlier:
        terms = terms.noting(f"line {lines[0][0]}: of the {len(earlier) + 1} outputs, only the last is read")

    end_is_marked = ends_in_newline or text != original or index_range  # by a newline, the OEIS's links, or (n >= 1)
    if not end_is_marked and _ends_in_term(last_line):
        require_whole_last(terms.values, last_line[0])
    if terms.indexed:
        return terms
    if page_offset is not None:
        return replace(terms, offset=page_offset, indexed=True)
    return terms.noting(_offset_note(index_range, last_line[0]) or _offset_note(text))


def _from_output(lines: list[Field]) -> tuple[Terms, Field, str]:
    """The terms, their last line, and the range of the index that stood behind it."""
    lines = without_tabular(lines)
    if not lines:
        raise InputError("there are no terms")
    require_unabridged(lines)
    lines, index_range = without_range(lines)
    return from_display(lines) or from_text(lines), lines[-1], index_range


def _require_no_other_terms(output: list[Field], last: Terms) -> None:
    """An earlier output of a transcript may be the sequence that is meant, or its first part."""
    try:
        terms, _, _ = _from_output(output)
    except InputError:
        return
    if len(terms.values) > 1 and not last.includes(terms):
        later = f"{shown(last.values)} of the last output"
        raise two_readings(output[0][0], shown(terms.values), "keep only this output", later, "keep only that")


def _count_header(text: str) -> str:
    """The comments in which `gpuwalks count` says what it wrote."""
    return " ".join(_COUNT_HEADER.findall(text)) if "#" in text else ""


def _ends_in_term(line: Field) -> bool:
    """Whether the line ends in digits that are no exponent."""
    text = line[1].rstrip()
    return text[-1].isdigit() and not text.rstrip("0123456789").endswith("^")


def _offset_note(text: str, first_line: int = 1) -> str | None:
    hint = _OFFSET_HINT.search(text[:_HINT_REACH])
    if not hint or int(hint["first"]) == 0:
        return None
    line = text.count("\n", 0, hint.start()) + first_line
    return f"line {line} seems to start the indices at {hint['first']}, but the terms have none, so the first is a(0)"
