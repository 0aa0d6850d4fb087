"""How a notebook shows results and models. The reports lie above both, and load only when one is shown."""

from importlib import import_module


def html(result: object) -> str:
    return str(import_module("gpuwalks.reports.html.page").result_fragment(result))


def latex(model: object) -> str:
    return str(import_module("gpuwalks.reports.latex").LATEX.line(str(model)))
