"""From terms to equations. equations.py runs the steps, in this order:

    support.py        takes out leading zeros and regular gaps
    search.py         finds a witness: any equation modulo one prime that predicts the terms
    trust.py          refuses a witness that the terms hardly test
    extended.py       lets the witness extend the series, modulo any prime
    differential.py   finds the differential equation, and proves its order minimal
    recurrence.py     finds the recurrence
    polynomial.py     finds the algebraic equation; only if the operator leaves room for one

The last three each find a least order and degree with shapes.py, and its integer coefficients with lift.py.

Terms that are known only modulo a prime go to modular_search.py. It takes its candidates, and their tests, from
modular_fits.py; modular_equations.py checks and unrolls an equation modulo the prime.
"""
