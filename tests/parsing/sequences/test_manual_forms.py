"""Runs the tables of inputs in docs/sequence-files.md."""

import re
from fractions import Fraction

import pytest
from sequence_texts import read
from walks import ROOT

from gpuwalks import InputError


def examples(last_column):
    """Each input of the tables that end with that column, and its last cell."""
    found = []
    for table in re.findall(r"(?:^\|.*\n)+", (ROOT / "docs" / "sequence-files.md").read_text(), re.M):
        header, _, *rows = [[cell.strip() for cell in re.split(r"(?<!\\)\|", row)[1:-1]] for row in table.splitlines()]
        if header[-2:] == ["input", last_column]:
            found += [(text, row[-1]) for row in rows for text in re.findall("`([^`]*)`", row[-2])]
    assert found
    return [(text.replace(" ⏎ ", "\n").replace("\\|", "|") + "\n", outcome) for text, outcome in found]


@pytest.mark.parametrize(("text", "reading"), [row for row in examples("reading") if not row[1].startswith("an error")])
def test_the_terms_are_as_shown(text, reading):
    shown = re.fullmatch(r"(?P<terms>[-0-9/, ]+?)(?: from a\((?P<offset>-?\d+)\))?(?P<note>, with a note.*)?", reading)
    values, offset, note = read(text)
    assert values == [Fraction(term) for term in shown["terms"].split(",")]
    assert (offset, bool(note)) == (int(shown["offset"] or 0), bool(shown["note"]))


@pytest.mark.parametrize(("text", "reading"), [row for row in examples("reading") if row[1].startswith("an error")])
def test_the_errors_name_the_cause_that_is_shown(text, reading):
    with pytest.raises(InputError, match=r"line \d+: .*" + re.escape(reading.removeprefix("an error: "))):
        read(text)


@pytest.mark.parametrize("text", [text for text, _ in examples("all numbers may be terms, or")])
def test_two_readings_come_with_the_way_to_write_each(text):
    with pytest.raises(InputError, match=r"there are two readings: .+ \(.+\), or .+ \(.+\)$"):
        read(text)
