"""Rows, wrapped lines and labels, where a term could be dropped, or an index be taken for one."""

import random
import re

import pytest
from sequence_texts import CATALAN, FIBONACCI, SOME, listed, read

from gpuwalks import InputError


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 + x + 2 x^2 + <<5>> + 1430 x^8 + O[x]^9", "left out"),
        ("Out[2]//Short= 1 + x + 2 x^2 + <<5>> + 1430 x^8 + O[x]^9", "left out"),
        ("1 + x + «5» +\n1430 x^8 + O[x]^9", "left out"),
        ("{1, 4, 9, <<95>>, 9801}", "left out"),
        *((f"1 + x + 2 x^2 {mark} 5 x^3 + O[x]^4", "interrupted") for mark in ("=", ":", "->")),
        *((f"1 + x + 2 x^2 {mark} 5 x^3 + O[x]^4", "line 1: .*cannot be read") for mark in ("+ >", "+ <a> +")),
        ("1 + x + x^2 + O(x^2)\n5, 14, 42", "two readings"),
        ("F = 1 + x + more terms\n5x^3 + O(x^4)", "interrupted"),
        ("1 1 2 > [5, 14]", "line 1: '>' is not an integer"),
        ("n | 1 | 2 | 3 | 4\na_n | 1\n | 2 | 5 | 14", "two readings"),
        ("F = 1 + x + 2 x^2 = 5 x^3 + O(x^4)", "interrupted"),
        ("F = 1 + x + O(x^2), G = 1 + 2x + O(x^2)", "interrupted"),
        ("1 + x + some more $+ 5x^3 + O(x^4)$", "one variable"),
        ("1 - x = 5x^2 + O(x^3)", "interrupted"),
        ("12\n1 1\n2 3\n5 8\n13 21\n34 55\n89 144\n", "line 1"),
        ("0 2 4 6 8\n1 2 10 70 588", "line 1: .*gaps"),
        ("n 0 2 4 6\na 1 2 10 70", "gap"),
        ("0 1 2 3 4 5\n1 1 2 5 14 42\n1 2 6 20 70 252", "line 1: .*several rows"),
        ("n 0 1 2 3\na 1 1 2 5\nb 1 2 6 20", "line 3: .*further row"),
        ("0 1 2 3\n1 1 2 5\n4 5 6 7", "line 3: .*no row of terms"),
        ("0 1 2 3\n1 1 2 5\n4 5 6 7\n14 42 132", "line 4: .*not as long"),
    ],
)
def test_terms_are_neither_dropped_nor_made_of_indices(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


LINKS = "(list; graph; refs; listen; history; text; internal format)"
BLOCKS = "0 & 1 & 2 & 3 & 4\\\\\n1 & 1 & 2 & 5 & 14\\\\ \\hline\n5 & 6 & 7 & 8 & 9\\\\\n42 & 132 & 429 & 1430 & 4862"


@pytest.mark.parametrize(
    ("text", "terms", "offset"),
    [
        (BLOCKS, [1, *CATALAN[:9]], 0),
        ("0 1 2 3 4\n1 1 2 5 14\n\n5 6 7 8 9\n42 132 429 1430 4862", [1, *CATALAN[:9]], 0),
        ("1 2 3\n1 2 5\n4\n14\n", SOME, 1),
        ("Table\nn 1 2 3\na(n) 1 2 5\nn 4 5\na(n) 14 42", CATALAN[:5], 1),
        ("Len 1 2 3 4\na 1 2 5 14\nLen 5\na 42", CATALAN[:5], 1),
        (f"A000108 Catalan numbers: C(n) = (2n)!/(n!(n+1)!).\n(Formerly M1459)\n1, 2, 5, 14 {LINKS}", SOME, 0),
        ("a(n) for small n\n1 1\n2 2\n", [1, 2], 1),
        ("n;7;8\na;429;1 430", [429, 1430], 7),
        ("Table 1\n1 1\n2 2\n", [1, 2], 1),
        ("2024-01-05\n1\n2\n5\n14\n", SOME, 0),
        ("walks,state\n1,checked\n2,\n5,open\n14,open\n", SOME, 0),
        ("1 + x C(x)^2 = 1 + x + O(x^2)", [1, 1], 0),
        ("k=3: x + O(x^2)", [0, 1], 0),
        ("1 2 5 14 42 31\n25 16 90 4", [*SOME, 42, 31, 25, 16, 90, 4], 0),
        (" 82 181 978 679   5 442 319\n", [82, 181, 978, 679, 5, 442, 319], 0),
        ("n 1 2 3 4\na 5 6 7 8", [5, 6, 7, 8], 1),
        ("| n | 1 | 2 | 3 |\n|---|---|---|---|\n| a(n) | 1 | 2 | 5 |", SOME[:3], 1),
        ("n | 1 | 2 | 3 | 4\na_n | 1 | 2 | 5 | 14", SOME, 1),
        ("1 2 3 4\n5 6 7 8\n9 10", list(range(1, 11)), 0),
        ("1, 2, 5\n14, 42, 132", CATALAN[:6], 0),
        ("Out[1]= 1 + x + 2 x^2 +\n\n>    5 x^3 + O[x]^4", [1, 1, 2, 5], 0),
        ("Out[1]= 1 + x + 2 x^2\n\n>    - 5 x^3 + O[x]^4", [1, 1, 2, -5], 0),
        ("> a(n): 1, 2,\n> 5, 14\n", SOME, 0),
        ("sage: 1 + x\n - 2*x^2 + O(x^3)", [1, 1, -2], 0),
        ("1 + x\n> - 2 x^2 + O[x]^3", [1, 1, -2], 0),
        ("sage: 1 + x +\n2*x^2 + O(x^3)", [1, 1, 2], 0),
        (r"1 + x + 2x^2 \right. \\ \left. + 5x^3 + O(x^4)", [1, 1, 2, 5], 0),
        ("1 + x\n\\\\ &\\quad + 2x^2\n\\\\ \\left. + x^3\n+ O(x^4)", [1, 1, 2, 1], 0),
        ("1 +\n\\\\ x +\n2x^2 + O(x^3)", [1, 1, 2], 0),
        ("1/(1-x) = 1 + x + O(x^2)", [1, 1], 0),
        (f"1, 2, 5, 14 {LINKS}", SOME, 0),
        (f"1, 2, 5, 14\n{LINKS}\nOFFSET\n1,2\nCOMMENTS\nSee 3, 4.", SOME, 1),
        ("a(n) = 1, 2, 5, 14, ... (n>=0)", SOME, 0),
    ],
)
def test_tables_and_wrapped_lines(text, terms, offset):
    assert read(text) == (terms, offset, None)


@pytest.mark.parametrize(
    ("text", "terms", "note"),
    [
        ("steps -1, 0, 1: 1, 2, 5, 14", SOME, "taken as a label"),
        ("3 steps in the plane\n1, 2, 5, 14", SOME, "taken as a title"),
        ("132, 213-avoiding permutations\n1, 2, 5, 14", SOME, "taken as a title"),
        ("Saved 2024-01-05 12:30:45\n1, 2, 5, 14", SOME, "taken as a title"),
        ("Steps -1 0 1\n[1, 2, 5, 14]\n", SOME, "taken as a title"),
        ("a(0) = 1, a(1) = 2\n1, 2, 5, 14", SOME, "taken as a title"),
        ("1 3 5 7\n9 12 15 18", [1, 3, 5, 7, 9, 12, 15, 18], "may hold indices"),
        ("a(n) = 1, 2, 5, 14, ... (n>=1)", SOME, r"indices at 1.*the first is a\(0\)"),
        (r"$1, 2, 5, 14, \ldots$ for $n \geq 1$.", SOME, r"indices at 1.*the first is a\(0\)"),
    ],
)
def test_what_is_skipped_or_assumed_gets_a_note(text, terms, note):
    values, _, told = read(text)
    assert values == terms and re.search(note, told)


COUNTED = "13 terms 12, 1, 1", "a count before the 12 terms 1, 1, 2"
# The text, and how each of its readings begins in the error.
TWO_READINGS = [
    ("1, 1, 2, a(3) = 5, 14, 42", "'1, 1, 2, a(3) ='", "3 terms 5, 14, 42"),
    ("1, a_1 = 1, 2, 5", "'1, a_1 ='", "3 terms 1, 2, 5"),
    ("1 a(1) = 1, 2, 5", "'1 a(1) ='", "3 terms 1, 2, 5"),
    ("Catalan 1, 1, a(2) = 2, 5, 14", "'Catalan 1, 1, a(2) ='", "3 terms 2, 5, 14"),
    ("x^3 - 2x^2 = x + 1", "begins with 'x^3 - 2x^2 ='", "begins after it"),
    ("1 = x + 2x^2 + O(x^3)", "begins with '1 ='", "begins after it"),
    ("1 (empty walk)\n2\n5\n14\n", "'1 (empty walk)'", "3 terms 2, 5, 14"),
    ("0 1 initial\n1 1\n2 2\n", "'0 1 initial'", "2 terms 1, 2"),
    ("a (1) = 1\na(2) = 2\na(3) = 5\n", "'a (1) = 1'", "2 terms 2, 5"),
    ("1\n[2, 5, 14]", "'1'", "3 terms 2, 5, 14"),
    ("a(0) = 1\n1 1\n2 2\n3 5\n4 14\n", "'a(0) = 1'", "4 terms 1, 2, 5, 14"),
    *((f"{title}\n5, 14, 42\n", repr(title), "3 terms 5, 14, 42") for title in ("Cat: 1, 1, 2", "Cat 1 1 2", "Cat 1,")),
    ("1 2 3 4 5 6\n8 9 10 12 15 16", "12 terms 1, 2, 3", "6 terms 8, 9, 10, 12, 15, 16 from a(1)"),
    ("1, 2, 3, 4, 5\n7, 10, 14, 19, 26", "10 terms 1, 2, 3", "5 terms 7, 10, 14, 19, 26 from a(1)"),
    ("1 2 3\n1 2 5", "6 terms 1, 2, 3, 1", "3 terms 1, 2, 5 from a(1)"),
    ("[0 1 2 3\n1 1 2 5]", "8 terms 0, 1, 2", "4 terms 1, 1, 2, 5 from a(0)"),
    ("0 1 1 2 2 5 3 14\n", "8 terms 0, 1, 1", "4 terms 1, 2, 5, 14 from a(0)"),
    ("1, 1, 2, 5, 14, 42\n\n1, 2, 6, 20, 70, 252", "12 terms", "6 terms 1, 1, 2, 5, 14, 42 before"),
    ("1 2 5 14\n1 2 6 20", "8 terms", "4 terms 1, 2, 5, 14 before"),
    ("1\n2\n5\n14\n\n1\n2\n6\n", "7 terms", "4 terms 1, 2, 5, 14 before"),
    ("1,2,5,14,42,132,429,1430,48\n62,16796,58786", "12 terms", "cut in two"),
    ("[1, 2, 5, 14, 4\n2, 132]", "7 terms", "cut in two"),
    ("1, 1, 2, 5, 14, 42\n0,3", "8 terms", "6 terms 1, 1, 2, 5, 14, 42 and an offset"),
    ("1\n2\n5\n14\n22\n", "5 terms", "4 terms 1, 2, 5, 14 and their total"),
    (listed(FIBONACCI, " ") + "\n12\n", "13 terms", "and their count"),
    *((f"12{gap}{listed(FIBONACCI, gap)}\n", *COUNTED) for gap in ("\n", " ", ", ")),
    ("12\n" + listed(FIBONACCI, " "), *COUNTED),
    ("12\n1, 1, 2, 3, 5, 8,\n13, 21, 34, 55, 89, 144\n", *COUNTED),
    ("11\n" + listed(FIBONACCI, " "), "13 terms 11, 1, 1", COUNTED[1]),
    (listed(CATALAN[:8], mark=","), "429, 1430 (", "429, 1, 430 ("),
    ("1, 2, 5, 14, 42,132, 429, 1430\n", "14, 42132, 429", "14, 42, 132, 429"),
    ("sage: f(0)\n[1, 1, 2]\nsage: f(1)\n[5, 14]\n", "3 terms 1, 1, 2", "2 terms 5, 14"),
]


@pytest.mark.parametrize(("text", "one", "other"), TWO_READINGS, ids=lambda value: value[:24])
def test_two_readings_are_both_shown(text, one, other):
    with pytest.raises(InputError, match=rf"line \d+: there are two readings: .*{re.escape(one)}.*{re.escape(other)}"):
        read(text)


@pytest.mark.parametrize("seed", range(20))
def test_a_rising_list_loses_no_term_to_its_layout(seed):
    """And what the errors advise has one reading."""
    rng = random.Random(seed)
    terms = list(range(rng.randint(0, 3), rng.randint(6, 9)))
    for _ in range(rng.randint(3, 9)):
        terms.append(terms[-1] + rng.randint(0, 3))
    for k in range(1, len(terms) - 2):
        for gap in (" ", ", ", "; "):
            for between in ("\n", "\n\n", f"{gap}a({k}) = ", f"{gap}then: ", " (remark)\n"):
                text = listed(terms[:k], gap) + between + listed(terms[k:], gap) + "\n"
                try:
                    assert read(text)[0] == terms or (k, between) == (1, " then: "), text
                except InputError as error:
                    assert str(error).startswith("line "), text
    assert read(str(terms)) == (terms, 0, None)
    assert read("".join(f"{n} {term}\n" for n, term in enumerate(terms, 1))) == (terms, 1, None)
