"""The text formats of the OEIS. `stripped` has lines such as `A000108 ,1,1,2,5,`, and the internal format has tags:

%S A000108 1,1,2,5,         the terms, which go on in %T and %U
%O A000108 0,3              the offset, before the comma
"""

import re
from dataclasses import replace

from gpuwalks.errors import InputError, excerpt
from gpuwalks.parsing.sequences.plain_lists import from_list, split_cells
from gpuwalks.parsing.sequences.terms import Cell, Line, Terms, from_cells, problem, read_index, require_whole_last

_DRAFT = "a draft"
_NAME = r"(?:(?P<name>A[0-9]{6})|A[xX?.]{3,6})"  # a draft may have Axxxxxx, or nothing
_RUN_ON = r"(?P<run_on>\n *[-,]?[0-9])?"


def a_number(identifier: str) -> str:
    """A000108, also for b000108 or 108."""
    if not (number := re.fullmatch(r"[AaBb]?([0-9]{1,6})", identifier.strip())):
        raise InputError(f"{excerpt(identifier)} is not an OEIS number such as A000108")
    return f"A{int(number[1]):06}"


def chosen(names: list[str], identifier: str | None) -> str:
    """The name that was asked for, or else the only one."""
    if identifier is None and len(names) > 1:
        raise InputError(f"the input holds {len(names):,} sequences; pick one, as with --id {min(names)}")
    if identifier is not None and identifier not in names:
        raise InputError(f"the input does not hold {identifier}")
    return identifier or names[0]


def from_oeis(text: str, identifier: str | None) -> Terms | None:
    """None if the text is in neither format."""
    if "%" in text and re.search(rf"(?m)^[ \t]*%[ST][ \t]+(?:{_NAME}|-?[0-9])", text):
        return _from_entry(text, identifier)
    if "A" not in text or not (names := re.findall(r"(?m)^ *(A[0-9]{6}) +,", text)):
        return None
    matches = re.finditer(rf"(?m)^ *(?P<tag>{chosen(names, identifier)}) +,(?P<data>.*){_RUN_ON}", text)
    ((line, data),) = _by_tag(list(matches)).values()
    if not data.endswith(","):
        raise problem(line, "the line is cut off: it does not end with a comma")
    terms = from_cells([Cell(line, term) for term in data[:-1].split(",")], 0)
    return terms.noting("this format has no offset, so 0 is taken")


def _by_tag(matches: list[re.Match[str]]) -> dict[str, Line]:
    lines: dict[str, Line] = {}
    for match in matches:
        tag, data = match["tag"], match["data"].strip()
        if tag in lines and lines[tag][1] == data:
            continue
        line = match.string.count("\n", 0, match.start()) + 1
        if tag in lines:
            raise problem(line, f"{excerpt(match[0].split()[0])} is given a second time; give one entry at a time")
        if match["run_on"] and tag != "O":
            raise problem(line + 1, "the terms go on in a line without a tag; join it to the line before")
        lines[tag] = line, data
    return lines


def _from_entry(text: str, identifier: str | None) -> Terms:
    matches = list(re.finditer(rf"(?m)^[ \t]*%(?P<tag>[STUVWXO])[ \t]+(?:{_NAME}[ \t]*)?(?P<data>.*){_RUN_ON}", text))
    names = list(dict.fromkeys(match["name"] or _DRAFT for match in matches if match["tag"] in "ST"))
    name = chosen(names, identifier)
    by_tag = _by_tag([match for match in matches if (match["name"] or (_DRAFT if names[1:] else name)) == name])
    tags = "VWX" if "V" in by_tag else "STU"  # older entries have absolute values in %S, and signed terms in %V
    lines = [by_tag[tag] for tag in tags if tag in by_tag]
    for tag, (line, data) in zip(tags, lines):
        if tag not in by_tag or data.endswith(",") == (line == lines[-1][0]):
            raise problem(line, "the terms are cut off, or a line of them is missing")
    cells = split_cells([*lines[:-1], (lines[-1][0], lines[-1][1].removesuffix("..."))])
    terms = from_list(cells, is_enclosed=True) if name == _DRAFT else from_cells(cells)  # only a draft is typed by hand
    if "O" not in by_tag:
        require_whole_last(terms.values, lines[-1][0])
        return replace(terms, indexed=True).noting("the entry has no %O line, so the offset 0 is taken")
    line, data = by_tag["O"]
    return replace(terms, offset=read_index(line, data.partition(",")[0]), indexed=True)
