"""Exact integration of polynomials in logarithms and arctangents, with hyperexponential coefficients.

Start at integration.py. It rests on reduction.py, and takes its logarithms from logarithms.py.
"""
