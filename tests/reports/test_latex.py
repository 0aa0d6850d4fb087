"""The LaTeX of results and of surveys, through pdflatex."""

import re
import shutil
import subprocess

import pytest
import sympy
from commands import output

import gpuwalks
from gpuwalks.formula import Formula
from gpuwalks.parsing.formulas import read_formula
from gpuwalks.reports.exports import export
from gpuwalks.reports.formulas import text
from gpuwalks.reports.latex import LATEX
from gpuwalks.reports.line_breaks import broken


def compiled(document, folder):
    """The log."""
    (folder / "paper.tex").write_text(document)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    return done.stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles_and_keeps_to_its_margins(results, others, survey, tmp_path):
    for result in results + others:
        assert "Overfull \\hbox" not in compiled(export(result, "latex"), tmp_path)
    compiled(output("report", survey, "--format", "latex"), tmp_path)  # its hostile label is wider than any column


def test_no_mathematics_is_left_as_text_or_left_out(results, others):
    for result in results + others:
        document = export(result, "latex")
        words = re.sub(r"\$[^$]*\$", "", document)
        assert not re.search(r"\\\^|\\~|\\text(less|greater)|\*[^{]|\b(rho|alpha|kappa|sqrt|pi)\b|-json", words), words
        assert "CRootOf" not in document


@pytest.mark.parametrize(
    ("sentence", "typeset"),
    [
        ("end any; x>=0, x1-x2<=3", r"end any; $x\ge 0$, $x_{1}-x_{2}\le 3$"),
        ("grow like rho^n n^alpha.", r"grow like $\rho ^{n} n^{\alpha}$."),
        ("like 4^n n^(-3/2), and F^(4)(t)", "like $4^{n} n^{-3/2}$, and $F^{(4)}(t)$"),
        ("kappa = 1e+1 +/- 5", r"$\kappa = 1 \cdot 10^{1} \pm 5$"),
        ("a G-series in 1,000 terms and 60 s, with --mod P", "a G-series in 1,000 terms and 60 s, with -{}-mod $P$"),
        ("steps 1/3*(1) (-1)", r"steps $1/3 \cdot (1)\,\,\allowbreak (-1)$"),
        ("Mélou, 50% of x_1 \\input", r"M\'{e}lou, 50\% of x\_1 \textbackslash{}input"),
    ],
)
def test_the_mathematics_in_a_sentence(sentence, typeset):
    assert LATEX.line(sentence) == typeset


def test_a_broken_formula_keeps_its_value(results):
    """The pieces are read back, and each name is replaced by what it stands for."""
    nested = "1/(3 - t*(t + 10**40)**3*(t**2 - 7**50*t)*(5*t - 11**60)) - 2*(t + 1)*sqrt(t + {0})*(t - {0})"
    for stored in (results[0].closed_form, nested.format(10**70)):
        main, *definitions = (
            " ".join(f"({text(piece)})" if isinstance(piece, Formula) else piece for piece in line)
            for line in broken(read_formula(stored), {})
        )
        value = sympy.sympify(main)
        for definition in reversed(definitions):
            _, name, _, meaning = definition.split(" ", 3)
            value = value.subs(sympy.sympify(name), sympy.sympify(meaning))
        assert definitions and abs((value / sympy.sympify(stored)).subs("t", sympy.Rational(1, 9)).n(40) - 1) < 1e-30


def test_a_root_is_described_by_its_polynomial():
    lines = LATEX.lines([read_formula("1/CRootOf(t**3 - 4*t + 1, 2)")], {})
    assert "{R}_{1}" in lines[0] and "is root number 3 of" in lines[1] and "t^{3}" in lines[1]


def test_terms_of_over_4300_digits_are_set_in_full():
    document = export(gpuwalks.guess([10**4400 * 2**n for n in range(20)], budget=3), "latex")
    closed_form = document.partition("[closed form]")[2].partition(r"\item")[0]
    assert "1" + "0" * 4400 in re.sub(r"\\allowbreak|\s", "", closed_form)
