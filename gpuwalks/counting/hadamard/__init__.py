"""Counts a Hadamard model, S = U(A) + V(A) T(B), from a walk on the axes A and one on the axes B.

If Q_n(v) counts the outer walks, with the steps U + vV, and T(k) the inner ones of k steps, then a(n) is the sum of
T(k) [v^k] Q_n. splits.py finds the parts; line.py and plane.py give the Q_n, each in one of two cases.
"""
