"""Terms in, equations out. Knows no walks."""
