"""What the terminal, the page and LaTeX all say of a result."""

import html
import re
import subprocess
import sys
from math import comb, prod

import pytest
import sympy
from symbolic import to_sympy

import gpuwalks
from gpuwalks.reports import terminal
from gpuwalks.reports.document import describe
from gpuwalks.reports.exports import export
from gpuwalks.reports.html.page import result_body
from gpuwalks.reports.phrases import support


def renderings(result):
    page = html.unescape(re.sub(r"<[^>]*>", "", result_body(result)))
    return [" ".join(text.split()) for text in (terminal.report(result), page, export(result, "latex"))]


def test_all_show_the_standings_in_one_order(results):
    titles = ["algebraic (proved)", "Equations (proved)", "From the proved", "Guessed: this", "By theorem", "Sieves"]
    for text in renderings(results[0]):
        places = [text.index(title) for title in titles]
        assert places == sorted(places)
    for text in renderings(results[3]):
        assert "(conjectured)" in text and "Equations (guessed, not proved)" in text and "(proved)" not in text


def spread(term, step, residue, count=90):
    return [term(n // step) if n % step == residue else 0 for n in range(count)]


@pytest.mark.parametrize(
    ("terms", "offset", "step", "residue", "name"),
    [
        (spread(lambda m: comb(2 * m, m), 2, 0), 0, 2, 0, "a(2n)"),
        (spread(lambda m: comb(2 * m, m), 2, 0), -3, 2, 1, "a(2n + 1)"),
        (spread(lambda m: (-2) ** m * comb(3 * m, m), 3, 2), 0, 3, 2, "a(3n + 2)"),
        (spread(lambda m: prod(range(2 * m, 0, -4)) * (1 + 6 * (m % 2)), 2, 0), 0, 2, 0, "a(2n)"),
        ([0, 5, *spread(lambda m: comb(2 * m, m), 2, 0)], 0, 1, 0, "a(n)"),
        ([2**n if n % 2 else 3**n for n in range(40)], 0, 1, 0, None),
    ],
    ids=["even", "odd by its offset", "third", "two classes", "one stray term", "no zeros"],
)
def test_a_series_in_a_power_of_t_gives_its_own_terms(terms, offset, step, residue, name):
    result = gpuwalks.guess(terms, offset)
    assert support(result) == (step, residue)
    rows = {row[0]: row[1:] for section in describe(result).sections for row in section.rows}
    assert ("zeros" in rows) == (step > 1)
    if name:
        left, _, formula, condition = rows["term"]
        first = int(condition.split()[-1])
        values = [sympy.simplify(to_sympy(formula).subs("n", n)) for n in range(first, first + 12)]
        assert left == name and values == terms[step * first + residue - offset :: step][:12]
        assert all(f"{name} =" in text for text in renderings(result))


@pytest.mark.parametrize(("step", "residue"), [(2, 0), (3, 1)])
def test_the_law_of_a_series_in_a_power_of_t_fits_its_terms(step, residue):
    result = gpuwalks.guess(spread(lambda m: comb(2 * m, m), step, residue))
    (_, left, _, law), (_, _, _, kappa, _, _), *_ = describe(result).sections[1].rows
    assert left.startswith(f"a({step}n")
    ratio = to_sympy(law).subs({"n": 500, "kappa": to_sympy(kappa)}) / comb(1000, 500)
    assert float(ratio) == pytest.approx(1, rel=1e-2)


def test_the_terminal_needs_neither_templates_nor_sympy(results):
    program = (
        "import sys, gpuwalks; from gpuwalks.reports import terminal, exports, survey_tables, survey_latex;"
        f"terminal.report(gpuwalks.Result.from_dict({results[2].to_dict()!r})); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-"], input=program, capture_output=True, text=True).stdout.split()
    assert "gpuwalks.reports.terminal" in loaded and not {"jinja2", "sympy"} & set(loaded)
