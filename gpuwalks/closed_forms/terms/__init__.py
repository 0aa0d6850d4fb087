"""Formulas for the terms: constant coefficients for a rational series, and products where a(n + k) / a(n) is rational."""
