"""How a sequence grows: from its equation, or from its terms alone.

From the equation, start at laws.py, which picks one of four methods:

- periodic_poles.py gives the terms of most rational series exactly.
- leading_term.py asks dominant.py for the singular points that matter, which asks continuation.py for the solution near
  each, which sums the series of frobenius.py with the bounds of expansions.py. transfer.py turns that into growth.
- hypergeometric_sums.py needs only Gamma values, and decides which constants are zero.
- fitted_form.py fits the solutions of formal_solutions.py to far terms, for factorials and exp(sqrt(n)).

waves.py writes the terms out, and constants.py seeks formulas for their constants. doubt.py says how small a
constant may be before it is taken as zero.

From the terms, extrapolation.py makes every fit. fits.py picks the steadiest, where theory expects the law, and
given_terms.py decides whether bare terms follow it at all.
"""
