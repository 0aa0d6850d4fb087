"""What a walk model is, and what follows from its steps and walls before anything is counted.

space, point_sets, ends, model   the types
walls, simplify                  the steps, walls and conditions that matter
arrival                          whether no walk reaches the end
clock, loops                     how long a count must run, or why a term is infinite
contacts, landmarks              when real walks meet each wall, edge and part of the end
pathfinding, routes, effort      such a walk, or a proof that there is none
horizon, cycles                  the length at which all of a model has shown
inequalities                     the exact linear programs on which these rest
families                         the step sets of a survey
"""
