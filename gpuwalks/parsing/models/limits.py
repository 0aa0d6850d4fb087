"""How large a model and its text may be."""

# These cap the work that one model can ask for; docs/models.md states them.
MAX_STEP_LENGTH = 10_000
MAX_WALLS = 24
MAX_COMPARISONS = 1024  # in a region, an end or what is avoided, with the absolute values written out
MAX_EVERY = 10_000
DIMENSION_BY_BITS = {8: 2, 26: 3}  # a step set in bits has one for each of the 3^d - 1 steps over -1, 0, 1

# These cap the work of reading it.
MAX_CHARACTERS = 220_000  # the most and longest steps fit, written out in six dimensions
MAX_TOKENS = 90_000  # the same, at 20 tokens a step
MAX_CONDITION_CHARACTERS = 5000
MAX_DEPTH = 32  # a level costs under ten Python frames
MAX_DIGITS = 100
MAX_PRODUCTS = 20_000  # of two terms, while a polynomial is expanded: a fraction of a second
