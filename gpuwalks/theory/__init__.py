"""What follows from the steps alone: the group of a walk, its nature and its growth. Nothing here counts a walk.

group.py gives the order that a result shows. nature/ and census.py work on projection.py and its exact group,
orbit.py. laws.py gives rho and alpha in a(n) ~ kappa rho^n n^alpha, for a strip, a cone or the plane without a wedge.
It refines, by exact/ and triangle/, the minimum that growth.py encloses with:

    forms.py     the walls and the end as linear forms on the steps
    section.py   the states of the transfer matrix, where the region is bounded in some direction
    reach.py     the hypothesis that walks get far from the walls, and from there to the end
    perron.py    the largest eigenvalue of one transfer matrix
    minimum.py   the least such eigenvalue over all tilts, which is rho
    level.py     the walls that the walk stays near at that tilt
    mixing.py    how long the walk keeps near a sublattice
    cones.py     what those walls add to alpha
"""
