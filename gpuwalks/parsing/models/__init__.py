"""Models from text and from Python's objects. docs/models.md lists the forms. Nothing is evaluated.

build                             a checked model from its options
steps, places                     pick the form of the steps, and of a region, start, end or set to avoid
names, coordinates                what needs no grammar: named models, compass points and plain tuples
characters, pasted                take off typography, LaTeX and what other systems print around steps
lists (lists.lark), objects       tuples and matrices, as text and as Python's collections; `doubts` tests their shape
arithmetic (expressions.lark)     sums multiplied out, for `polynomials` and `conditions`
syntax, limits                    refuse in one line

Lark takes longer to load than a short count. So `steps` and `places` read the plainest forms themselves, and import
the modules with a grammar only for the others.
"""
