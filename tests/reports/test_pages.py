"""Pages in a real browser, and what a notebook shows."""

import shutil

import pytest
from commands import output
from hostile import HOSTILE


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    if not shutil.which("chromium"):
        pytest.skip("Chromium is not installed")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


def visit(browser, path, width):
    """Opens a page, which must fetch nothing, run no text of the user's, and fit the width."""
    page, problems = browser.new_context(viewport={"width": width, "height": 800}, offline=True).new_page(), []
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))
    page.goto(path.as_uri())
    assert not problems and page.evaluate("window.hacked") is None
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    return page


@pytest.mark.parametrize("width", [1280, 375])
def test_pages_of_results(browser, tmp_path, width):
    output("pipeline", "(1,0,-1) (-1,0,0) (0,1,0) (0,-1,1)", "--html", tmp_path / "model.html")
    page = visit(browser, tmp_path / "model.html", width)
    assert page.locator("figcaption b").all_inner_texts() == [
        "Steps.",
        "End points.",
        "Singular points.",
        "Convergence.",
        "Search.",
    ]
    assert page.locator(".arrow").count() == 4 and page.inner_text("dl >> nth=-1").count("passed") == 4
    titles = page.locator("h2").all_inner_texts()
    assert (titles[0], titles[-1]) == ("Equations (guessed, not proved)", "Sieves")
    assert "transcendental" in page.inner_text(".verdict") and page.locator("mfrac").first.is_visible()
    (tmp_path / HOSTILE).write_text("2 3 5 7 11 13 17 19 23\n")
    output("guess", tmp_path / HOSTILE, "--html", tmp_path / "guess.html")
    assert visit(browser, tmp_path / "guess.html", width).inner_text("h1") == HOSTILE


@pytest.mark.parametrize("width", [1280, 375])
def test_the_page_of_a_survey(browser, survey, tmp_path, width):
    output("report", survey, "--format", "html", "-o", tmp_path / "survey.html")
    page = visit(browser, tmp_path / "survey.html", width)
    rows = page.locator("tbody tr")
    assert rows.count() == 4 and page.locator(".pictogram").count() == 3
    assert f"</script>{HOSTILE}" in page.inner_text("tbody")
    page.click("th[data-key=terms] button")
    page.click("th[data-key=terms] button")
    assert "1, 2, 7, 23" in rows.first.inner_text()
    page.select_option("#verdict", "algebraic")
    assert rows.count() == 2
    page.select_option("#verdict", "")
    page.select_option("#full_series", "d-algebraic")
    assert rows.count() == 1 and "(expected)" in rows.first.inner_text()
    rows.first.click()
    assert "arXiv:1708.08215" in page.inner_text(".details")
    page.select_option("#full_series", "")
    page.select_option("#nature", "d-finite")
    page.fill("#exponent-to", "-1")
    assert rows.count() == 2
    page.fill("#search", "1,2 6 18")
    assert rows.count() == 1
    rows.first.click()
    assert "1.2732395447" in page.inner_text(".details")


def test_notebooks_get_typeset_objects(results):
    result = results[0]
    assert "(1,1)" in result.model._repr_latex_() and "F^{(4)}(t)" in result.differential._repr_latex_()
    assert "<math" in result._repr_html_() and "<html" not in result._repr_html_()
