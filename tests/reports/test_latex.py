"""The LaTeX of results and of surveys, through pdflatex."""

import shutil
import subprocess

import pytest
from commands import output

import gpuwalks
from gpuwalks.reports.exports import export


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(results, survey, tmp_path):
    documents = [export(result, "latex") for result in (*results, gpuwalks.guess([2, 3, 5]))]
    for document in [*documents, output("report", survey, "--format", "latex")]:
        (tmp_path / "paper.tex").write_text(document)
        done = subprocess.run(
            ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper"], cwd=tmp_path, capture_output=True
        )
        assert done.returncode == 0, done.stdout.decode()[-1500:]


def test_pochhammer_symbols_do_not_read_as_powers():
    from gpuwalks.reports.latex import formula

    assert formula("rf(1/3, n)**2") == r"\left(\frac{1}{3}\right)_{n}^{2}"
