"""What follows from an equation: asymptotics, factors, closed forms and curves."""
