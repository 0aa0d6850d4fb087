r"""The printers of a `gpuwalks.formula.Formula`. Only `latex` and `to_sympy` import SymPy, when they are called.

A result holds its formulas as `text` prints them, so read one first:

>>> from gpuwalks.parsing.formulas import read_formula
>>> formula = read_formula("sqrt(8)/pi")
>>> text(formula), to_sympy(formula)
('sqrt(8)/pi', 2*sqrt(2)/pi)
>>> print(latex(formula))
\frac{2 \sqrt{2}}{\pi}
>>> mathml(formula)
'<math displaystyle="true"><mfrac><msqrt><mn>8</mn></msqrt><mi>π</mi></mfrac></math>'
"""

from gpuwalks.reports.formulas.markup import mathml
from gpuwalks.reports.formulas.plain import text
from gpuwalks.reports.formulas.symbolic import latex, to_sympy

__all__ = ["latex", "mathml", "text", "to_sympy"]
