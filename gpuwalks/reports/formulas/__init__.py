r"""The printers of a `gpuwalks.formula.Formula`. Each prints the tree as it is, so that all show the same form.

A result holds its formulas as `text` prints them, so read one first:

>>> from gpuwalks.parsing.formulas import read_formula
>>> formula = read_formula("sqrt(8)/pi")
>>> print(text(formula), latex(formula))
sqrt(8)/pi \frac{\sqrt{8}}{\pi}
>>> mathml(formula)
'<math displaystyle="true"><mfrac><msqrt><mn>8</mn></msqrt><mi>π</mi></mfrac></math>'
"""

from gpuwalks.reports.formulas.markup import latex, mathml
from gpuwalks.reports.formulas.plain import text

__all__ = ["latex", "mathml", "text"]
