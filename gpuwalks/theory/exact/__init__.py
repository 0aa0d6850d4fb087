"""rho and alpha as exact numbers, starting from the minimum that growth.py finds in floating point.

point.py        the minimum as an algebraic point: any number of its digits, and exact signs there
angles.py       the angles between the walls, and what they add to alpha
elimination.py  minimal polynomials of numbers at that point
strips.py       that of rho, where the region is bounded in some direction
notch.py        the hypotheses for the plane without a wedge

They set FLINT's precision, so the caller must hold it (`own_precision`).
"""
