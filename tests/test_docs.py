"""The examples of the README, the manual and the docstrings."""

import doctest
import importlib
import json
import re
import shlex

import pytest
from commands import output
from walks import ROOT

PAGES = [
    *(ROOT / f"{name}.md" for name in ("README", "CONTRIBUTING", "CHANGELOG")),
    *sorted((ROOT / "docs").glob("*.md")),
]
MODULES = [path for path in sorted((ROOT / "gpuwalks").rglob("*.py")) if ">>>" in path.read_text()]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("path", MODULES, ids=lambda path: str(path.relative_to(ROOT / "gpuwalks")))
def test_docstrings(path):
    outcome = doctest.testmod(importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts)))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.stem)
def test_python_examples(page):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0)
    assert not doctest.DocTestRunner().run(test).failed


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")], ids=lambda page: page.stem)
def test_command_examples(page, tmp_path):
    """What a page shows must be printed, in that order; "..." stands for anything."""
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        command, _, shown = example.partition("\n")
        printed = output(*shlex.split(command)[1:], cwd=tmp_path)
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), (
            printed
        )


def test_the_notebook_runs_and_agrees_with_the_paper():
    """Its cells assert the published values."""
    cells = json.loads((ROOT / "docs" / "kreweras.ipynb").read_text())["cells"]
    scope = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), scope)
    assert "algebraic (proved)" in scope["result"]._repr_html_()


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\((?!http)([^)#\s]+\.(?:md|png|svg|cff|ipynb))", page.read_text())
    ]
    assert links and not [link for page, link in links if not (page.parent / link).exists()]
