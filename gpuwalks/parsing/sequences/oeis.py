"""The formats of the OEIS: lines of `stripped`, entries and drafts in the internal format, and the web page.

`stripped` has a line such as `A000108 ,1,1,2,5,` for each sequence. The internal format tags each line of an entry:

    %S A000108 1,1,2,5,         the terms, which go on in %T and %U
    %T A000108 14,42
    %O A000108 0,3              the offset, before the comma
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.fields import (
    GLANCE,
    SHORT_INTEGER,
    Field,
    Terms,
    from_fields,
    problem,
    require_whole_last,
)
from gpuwalks.parsing.sequences.unindexed_lists import from_list

_DRAFT = "a draft without a number"
_NEXT_LINE_REACH = 1000  # characters; room for a whole term and its comma

_IDENTIFIER = re.compile(r"[AaBb]?([0-9]{1,6})")  # A000108, b000108 or 108
_NAME = r"(?:(?P<name>A[0-9]{6})|A[xX?.]{3,6})"  # A000108, or a draft's Axxxxxx
_TERMS_TAG = re.compile(rf"^[ \t]*%[ST][ \t]+(?:{_NAME}|-?[0-9])", re.M)  # %S A000108, or %S 1
_TAGGED_LINE = re.compile(rf"^[ \t]*%(?P<tag>[STUVWXO])[ \t]+(?:{_NAME}[ \t]*)?(?P<data>.*)", re.M)
_UNTAGGED_TERMS = re.compile(r"\n *[-,]?[0-9]")
_STRIPPED_LINE = re.compile(r"^ *(A[0-9]{6}) +,", re.M)
_UNNAMED_TERMS = re.compile(r"\n *-?[0-9]+,")
_LINKS = re.compile(r"\(list;(?:\s+[a-z]+;)*?\s+graph;[a-z;\s]{0,100}\)")  # (list; graph; refs; listen; history)
_PAGE_OFFSET = re.compile(rf"\s*OFFSET:?\s+({SHORT_INTEGER.pattern})")


def a_number(identifier: str) -> str:
    """The full name of a sequence.

    >>> a_number("b108")
    'A000108'
    """
    number = _IDENTIFIER.fullmatch(identifier.strip())
    if not number:
        raise InputError(f"{excerpt(identifier)} is not an OEIS number such as A000108")
    return f"A{int(number[1]):06}"


def from_oeis(text: str, identifier: str | None) -> Terms | None:
    """None if the text is neither in the internal format nor from `stripped`."""
    if "%" in text and _TERMS_TAG.search(text):
        return _from_internal_format(text, identifier)
    if "A" in text and _STRIPPED_LINE.search(text):
        return _from_stripped(text, identifier)
    return None


def without_links(text: str) -> tuple[str, int | None]:
    """The web page of an entry up to the links behind its terms, and the offset if that follows."""
    links = list(_LINKS.finditer(text)) if "graph;" in text else []
    if len(links) != 1:
        return text, None
    before, after = text[: links[0].start()], text[links[0].end() :]
    if offset := _PAGE_OFFSET.match(after):
        return before + "\n", int(offset[1])
    return before + (after or "\n"), None


def chosen(names: list[str], identifier: str | None) -> str:
    """The name that was asked for, or else the only one."""
    if identifier is None and len(names) > 1:
        example = next((name for name in names if name != _DRAFT), names[0])
        raise InputError(f"the input holds {len(names):,} sequences; pick one, as with --id {example}")
    if identifier is not None and identifier not in names:
        raise InputError(f"the input does not hold {identifier}")
    return identifier or names[0]


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def _from_stripped(text: str, identifier: str | None) -> Terms:
    name = chosen(_STRIPPED_LINE.findall(text), identifier)
    match, *again = islice(re.finditer(rf"^ *{name} +,(.*)", text, re.M), 2)
    line, data = _line_of(match), match[1].strip()
    if again and again[0][1].strip() != data:
        raise problem(_line_of(again[0]), f"{name} is given a second time, with other terms")
    if not data.endswith(","):
        raise problem(line, "the line is cut off: it does not end with a comma")
    if _UNNAMED_TERMS.match(text[match.end() : match.end() + _NEXT_LINE_REACH]):
        raise problem(line + 1, "the terms go on in a line without an A-number; join it to the line before")
    return from_fields([(line, term) for term in data[:-1].split(",")], 0, "this format has no offset, so 0 is taken")


def _from_internal_format(text: str, identifier: str | None) -> Terms:
    name, by_tag = _tagged_lines(text, identifier)
    lines = _lines_of_terms(by_tag)
    fields, gaps = _fields_and_gaps(lines)
    terms = from_list(fields, gaps) if name == _DRAFT else from_fields(fields)  # only a draft is typed by hand
    if "O" not in by_tag:
        require_whole_last(terms.values, lines[-1][0])
        return replace(terms, indexed=True).noting("the entry has no %O line, so the offset 0 is taken")
    line, data = by_tag["O"]
    offset = SHORT_INTEGER.match(data)
    if not offset:
        raise problem(line, "the %O line does not start with an offset")
    return replace(terms, offset=int(offset[0]), indexed=True)


def _tagged_lines(text: str, identifier: str | None) -> tuple[str, dict[str, Field]]:
    """The name of the entry, and its lines of terms and offset by their tags."""
    matches = list(_TAGGED_LINE.finditer(text))
    names = dict.fromkeys(match["name"] or _DRAFT for match in matches if match["tag"] in "ST")
    name = chosen(list(names), identifier)
    is_alone = len({match["name"] for match in matches if match["name"]}) == 1
    owner_of_unnamed = name if is_alone else _DRAFT
    by_tag: dict[str, Field] = {}
    for match in matches:
        if (match["name"] or owner_of_unnamed) != name:
            continue
        tag, data = match["tag"], match["data"].strip()
        if tag in by_tag:
            if by_tag[tag][1] != data:
                raise problem(_line_of(match), f"%{tag} is given a second time; give one entry at a time")
            continue
        line = _line_of(match)
        if tag != "O" and _UNTAGGED_TERMS.match(text[match.end() : match.end() + GLANCE]):
            raise problem(line + 1, "the terms go on in a line without a tag; join it to the line before")
        by_tag[tag] = line, data
    return name, by_tag


def _lines_of_terms(by_tag: Mapping[str, Field]) -> list[Field]:
    tags = "VWX" if "V" in by_tag else "STU"  # older entries have absolute values in %S, and signed terms in %V
    lines = [by_tag[tag] for tag in tags if tag in by_tag]
    number, last = lines[-1]
    if not all(tag in by_tag for tag in tags[: len(lines)]):
        raise problem(number, "a line of terms before this one is missing")
    return [*lines[:-1], (number, re.sub(r", ?\.\.\.$", "", last))]


def _fields_and_gaps(lines: Sequence[Field]) -> tuple[list[Field], list[str]]:
    """The terms, and what stands before each. All lines but the last must end with a comma."""
    fields: list[Field] = []
    gaps: list[str] = []
    for k, (line, data) in enumerate(lines, 1):
        if data.endswith(",") != (k < len(lines)):
            raise problem(line, "the terms are cut off")
        pieces = re.split(r"(, ?)", data.rstrip(","))
        fields += [(line, term) for term in pieces[::2]]
        gaps += [",\n", *pieces[1::2]]
    return fields, gaps
