"""Formulas for the solution of an equation.

For an algebraic series, start at curves.py (the genus, and a parametrisation or the j-invariant) and radicals.py.
For a transcendental one, factors.py splits the operator, and transcendental.py solves the factors one by one, with
the integrals of elementary/. For either, terms/ has signatures, products of factorials and pFq.
"""
