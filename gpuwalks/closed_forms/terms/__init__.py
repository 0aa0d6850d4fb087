"""Constant coefficients for a rational series, and products and pFq where a(n + k) / a(n) is rational."""
