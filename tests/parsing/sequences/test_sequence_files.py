"""Whole files: as people save them, as `count` writes them, and as the OEIS serves them."""

import gzip
import io
import json
import subprocess
import sys
from fractions import Fraction
from math import comb

import pytest
from walks import shared

import gpuwalks
from gpuwalks import InputError, files
from gpuwalks.algebra.numbers import to_python
from gpuwalks.cli import run
from gpuwalks.parsing.sequences.sequences import read_sequence

TERMS = [(-1) ** (n == 2) * comb(2 * n, n) // (n + 1) for n in range(36)]
LIST = ", ".join(map(str, TERMS))


def rows(template, first=0):
    return "".join(template.format(n, term) + "\n" for n, term in enumerate(TERMS, first))


def read(data, identifier=None):
    found = read_sequence(files.read_text(io.BytesIO(data if isinstance(data, bytes) else data.encode())), identifier)
    return [to_python(value) for value in found.values], found.offset


FORMS = {
    "b-file": "# Catalan, with a sign\n\n" + rows("{} {}") + "\n\n",
    "comment with a backslash": "# C:\\walks\\\n" + rows("{1}"),
    "ampersands": "remark\tn\ta(n)\n" + rows("R&D\t{}\t{}"),
    "tabs": rows("  {}\t{} # note"),
    "one a line": rows("{1}"),
    "header": "a(n)\n" + rows("{1}"),
    "commas": LIST,
    "ellipsis": f"Catalan numbers: {LIST}, ...\n",
    "spaces": LIST.replace(",", "") + "\n",
    "wrapped": LIST.replace("42, ", "42,\n"),
    "typographic": LIST.replace("-", "−").replace(" ", "\u00a0") + "\n",
    "python": f"terms = [{LIST},]",
    "tuple": f"({LIST})",
    "mathematica": "Out[3]= {" + LIST.replace("58786", "587\\\n86") + "}",
    "pari": f"%1 = [{LIST}]~",
    "pairs": json.dumps(list(enumerate(TERMS)), indent=1),
    "json": json.dumps({"name": "x", "terms": list(map(str, TERMS))}),
    "json records": json.dumps([{"n": n, "value": term} for n, term in enumerate(TERMS)]),
    "csv": "n,a(n)\n" + rows("{},{}"),
    "title": "1342-avoiding things,,\n,,\nn,a(n),\n" + rows("{},{},") + ",,\n",
    "semicolons": "sep=;\nn;Wert\n" + rows("{};{}"),
    "quoted thousands": '"n","a(n)"\n' + rows('"{}","{:,}"'),
    "thousands": rows("{1:,}"),
    "text first": "note,n,a(n)\n" + rows("ok,{},{}"),
    "fenced": f'```json\n{{"terms": [{LIST}]}}\n```\n',
    "swapped": "a(n),n,comment\n" + rows("{1},{0},x"),
    "pandas": ",a(n),remark\n" + rows("{},{},x"),
    "two rows": f"n,{','.join(map(str, range(36)))}\na(n),{LIST}\n",
    "stripped": f"# OEIS\nA000108 ,{LIST.replace(' ', '')},\n",
    "internal": f"%I A000108\n%S A000108 {LIST[:12].replace(' ', '')}\n"
    f"%T A000108 {LIST[12:].replace(' ', '')}\n%O A000108 0,3\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_as_people_save_them(form):
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"):
        for newline in ("\n", "\r\n", "\r"):
            assert read(FORMS[form].replace("\n", newline).encode(encoding)) == (TERMS, 0)


@pytest.mark.parametrize(
    "text", ["1", "12", "1 2\n", "1, 2, 5, 14, …", "–1\n1\n", "1,\u00a0–2", "Größe;n\n1;2\n", "{[(–]}"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_short_texts_are_decoded_as_they_were_saved(text, encoding):
    assert files.read_text(io.BytesIO(text.encode(encoding))) == text


@pytest.mark.parametrize(
    ("title", "encoding"), [("Länge für Wege", "cp850"), ("# Łódź, sieť", "cp1250"), ("格子路の数、数表", "shift_jis")]
)
def test_a_title_in_any_code_page_is_skipped(title, encoding):
    for body in (LIST + "\n", rows("{1}")):
        assert read(f"{title}\r\n{body}".encode(encoding)) == (TERMS, 0)


def test_b_files_and_plain_lists_need_no_grammar():
    code = (
        "import sys; from gpuwalks.parsing.sequences.sequences import read_sequence as read\n"
        r"for text in '0 1\n1 2', '1, 2', 'L = [1, 2]', 'n,a\n0,1\n1,2', '[[0, 1], [1, 2], [2, 5]]': read(text)"
        "\nassert 'lark' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_offsets_fractions_and_long_terms():
    assert read(rows("{} {}", -2)) == (TERMS, -2)
    assert read("# café\n".encode("cp1252") + rows("{},{}", 5).encode()) == (TERMS, 5)
    halves = [1, Fraction(-1, 2), Fraction(1, 6)]
    assert read("1, -1/2, 1 / 6")[0] == read(repr(halves))[0] == read("0 1\n1 -1/2\n2 1/6\n")[0] == halves
    assert read(f'n,a(n)\n0,1\n1,"1{"0" * 200_000}"\n')[0] == [1, 10**200_000]
    assert read("A000001 ,1,2,\nA000002 ,3,4,\n", "a2")[0] == [3, 4]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1\n1 1\n3 5\n4 14\n", "line 3: .*gap"),
        ("0 1\n1 1\n1 1\n2 2\n", "line 3: .*repeat"),
        ("n,a\n0,1\n1,1.23E+18\n", "line 3: .*rounded"),
        ("".join(f"{n},{str(t)[:15].ljust(len(str(t)), '0')}\n" for n, t in enumerate(TERMS)), "line 30: .*rounded"),
        (rows("{} {}") + "36", "line 37: .*cut off"),
        (rows("{} {}")[:-5], "line 36: .*cut off"),
        (LIST[:-4], "line 1: .*cut off"),
        (f"[{LIST}", "line 1: .*cut off"),
        ("A000108 ,1,1,2,5,1", "line 1: .*cut off"),
        ("%S A000108 1,1,2,\n%O A000108 0,3\n", "line 1: .*cut off"),
        ('{"terms": [1,\n2', "line 2: .*cut off"),
        ("1, 1, , 5, 14\n", "line 1: .*missing"),
        ("[1, 1, , 5]", "line 1: .*missing"),
        ("1\n1\n2.5\n", "line 3: .*not exact"),
        ("0;1\n1;1.430\n", "line 2: .*ambiguous"),
        ("1\n2\n3/0\n", "line 3: .*zero"),
        ("0,1\n1,1\n2,2\nTotal,4\n", "line 4"),
        ("1\n2\n2³\n", "line 3"),
        ("[1, 2]\n[3, 4, 5]", "line 2"),
        ("0,1,7\n1,1,8\n2,2,9\n3,5,1\n", "3 columns"),
        ("A000001 ,1,2,\nA000002 ,3,4,\n", "--id"),
        ("# nothing\n", "no terms"),
        ("[]", "no terms"),
        ("n,a(n)\n0,\n1,\n2,\n", "no terms"),
        ("n,a(n)\n#DIV/0!,1\n1,1\n2,2\n", "line 2"),
        *((f"Counts\n{first}\n1\n2\n5\n", "line 2: .*not an integer") for first in ("NaN", "n/a", "#DIV/0!", "inf")),
        ("a(n)\nabout 1\n1\n2\n5\n14\n", "line 2"),
        ("O 1\n1 1\n2 2\n", "line 1: .*two readings"),
        (gzip.compress(rows("{} {}").encode(), mtime=0), "binary"),
        ("walks\nabout 1\n1\n2\n5\n14\n", "line 2"),
        ('walks\n1\n""\n5\n14\n', "line 3: .*missing"),
        ("x,y,z\n1,7,1\n2,8,5\n5,9,3\n", "3 columns"),
        ("1\tempty walk\n1\n2\n5\n", "line 1: .*two readings"),
        ("[[0, 1, 1],\n [2, 3, 5],\n [8, 13, 21]]\n", "two readings"),
        ("[[0, 0, 1],\n [0, 1, 0],\n [1, 0, 0]]\n", "two readings"),
        ("[[0, 1, 1],\n [1, 2, 3],\n [2, 5, 7]]\n", "3 columns"),
        ("id,x,count\n0,1,1\n2,3,5\n8,13,21\n", "3 columns"),
        ("[(0, 1),\n (1, 1),\n (3, 5)]", "index 3 follows 1"),
        ('"1,5"', "not exact"),
        ("1\n" * 200_001, "limit"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("start", "term", "end"),
    [("", "1\n", "1 2 3"), ("", "1 1 ", ", , 1"), ("", "1;1;", ";1"), ("array([", "1, ", "?])"), ("1", " + x", " ?")],
)
def test_too_many_terms_are_refused_before_they_are_read(start, term, end):
    """Reading would stop at the fault in the end, with another message."""
    with pytest.raises(InputError, match="limit of 200,000 terms"):
        read(start + term * 200_010 + end)


def test_the_limit_counts_neither_indices_nor_groups_of_digits():
    assert len(read("[" + "; ".join(f"{n} 1" for n in range(100_001)) + "]")[0]) == 100_001
    assert read(", ".join(["1" + ",000" * 1000] * 401) + "\n")[0] == [1000**1000] * 401


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(files.MAX_TEXT_BYTES + 1)
    with pytest.raises(InputError, match="limit"):
        files.read_text(tmp_path / "huge")


@pytest.mark.parametrize("style", ["bfile", "list", "json", "csv"])
def test_all_that_count_writes(tmp_path, style):
    for options in ([], ["--endpoints"]):
        assert run(["count", "gessel", "-n", "20", "--format", style, "-o", str(tmp_path / "out"), *options]) == 0
        assert read((tmp_path / "out").read_bytes()) == (gpuwalks.count("gessel", 20), 0)
    if style in ("bfile", "json"):
        assert run(["count", "gessel", "--mod", "7", "--format", style, "-o", str(tmp_path / "out")]) == 0
        with pytest.raises(InputError, match="residues modulo 7; guess with --mod 7"):
            read((tmp_path / "out").read_bytes())


@pytest.mark.parametrize(
    ("model", "options", "terms"),
    [("(1) (-1)", ["--end", "origin"], [1, 0, 1, 0, 2]), ("1/2*(1) (-1)", [], [1, "1/2", "3/4", "5/8", "15/16"])],
)
def test_end_points_in_a_list(tmp_path, model, options, terms):
    out = tmp_path / "out"
    assert run(["count", model, "-n", "5", "--endpoints", "--format", "list", "-o", str(out), *options]) == 0
    assert read(out.read_bytes()) == (list(map(Fraction, terms)), 0)


@pytest.mark.parametrize(
    ("name", "verdict", "degree", "offset"),
    [
        ("b000166.txt", "transcendental", None, 0), ("b022558.txt", "algebraic", 2, 0),
        ("b025230.txt", "algebraic", 2, 1), ("b135404.txt", "algebraic", 8, 0),
        ("b000110.txt", "no-equation", None, 0), ("b000108.txt", "algebraic", 2, 0),
        ("A064036.seq", "transcendental", None, 0), ("b056923.txt", "no-equation", None, 0),
        ("b068869.txt", "no-equation", None, 1),
    ],
)  # fmt: skip
def test_oeis_files(name, verdict, degree, offset):
    result = gpuwalks.guess(*read(shared(f"files/{name}").read_bytes()), budget=0)
    assert (result.verdict, result.algebraic and result.algebraic.order, result.offset) == (verdict, degree, offset)


def test_the_excerpt_of_stripped():
    data = shared("files/stripped.txt").read_bytes()
    names = [line.split()[0] for line in data.decode().splitlines() if line.startswith("A")]
    verdicts = {name: gpuwalks.guess(*read(data, name), budget=0).verdict for name in names}
    algebraic = {"A000004", "A000045", "A000108", "A000302", "A000984", "A001006", "A033321", "A049140"}
    assert {name for name in names if verdicts[name] == "algebraic"} == algebraic
    assert {name for name in names if verdicts[name] == "transcendental"} == {"A001710", "A003149"}
