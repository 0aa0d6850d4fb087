"""Results with a proof, ways to spoil them, and a judge that knows nothing of certificates."""

import copy
import random
import re
from collections import Counter
from fractions import Fraction
from functools import cache

from walks import brute_force

import gpuwalks
from gpuwalks.classify import Request, run_stages
from gpuwalks.models.model import Model
from gpuwalks.parsing.models.places import read_end, read_region

BY_METHOD = [
    ("transfer matrix", "simple", {"region": "0<=x<=3, 0<=y<=2"}),
    ("transfer matrix", "E,N,NE", {"end": "x=3"}),
    ("constant term", "3*(1) (0) 2*(-1)", {"start": 2}),
    ("constant term", "simple", {"region": "0<=y<=2", "end": "x=1"}),
    ("first passage", "(2) (1) 2*(-2)", {"start": 1, "end": (2,)}),
    ("first passage", "kreweras", {"region": "x>=0, 0<=y<=1"}),
    ("orbit sum", "tandem", {}),
    ("orbit sum", "2*NE 2*NW S", {"start": (1, 0), "end": "y=1"}),
    ("orbit sum", "simple", {"region": "y>=0, y<=x", "end": "x=2"}),
    ("orbit sum", "kreweras", {"region": "x>=0", "end": "origin"}),
    ("invariants", "kreweras", {}),
    ("invariants", "E,N,SW", {"end": "origin", "start": (1, 0)}),
    ("invariants", "kreweras", {"end": (3, 2)}),
    ("Hadamard product", "(-1,-1,1) (-1,0,-1) (-1,1,0) (1,0,0)", {}),
]
_JUDGED_TERMS = {1: 80, 2: 26, 3: 18}  # by dimension
_JUNK = (None, [], {}, "", "x", "1/0", -1, 0, 10**9, 1.5, True, [[]], [[], []], [["0"]], "__import__('os')")


def proved(steps, terms=None, budget=60, **options):
    return run_stages(gpuwalks.pipeline(steps, terms, budget=0, threads=1, **options), Request(budget), ["proof"])


@cache
def sample(index):
    _, steps, options = BY_METHOD[index]
    return proved(steps, 200, **options).to_dict()


def _places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _places(item, (*path, key))


def _other(value, rng):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + rng.choice((-2, -1, 1, 2))
    if isinstance(value, str) and (numbers := list(re.finditer(r"[0-9]+", value))):
        number = rng.choice(numbers)
        return f"{value[: number.start()]}{int(number[0]) + 1}{value[number.end() :]}"
    if isinstance(value, list) and value:
        k = rng.randrange(len(value))
        return [*value[:k], *[value[k]] * rng.choice((0, 2)), *value[k + 1 :]]  # for steps, another weight
    return rng.choice(("any", "origin", "x=0", "x=1", "orbit sum", "invariants", "constant term"))


def spoiled(data, seed):
    """With one to three values changed, in parts that are drawn first, so that short ones get their share."""
    rng, data = random.Random(seed), copy.deepcopy(data)
    parts = [("model", key) for key in ("steps", "start", "end", "region")] + [("recurrence", "valid_from")]
    parts += [(key,) for key in ("differential", "recurrence", "algebraic", "terms", "initial_terms") if data[key]]
    parts += [("proof", "method"), *(("proof", "certificate", key) for key in data["proof"]["certificate"])]
    for part in rng.sample(parts, rng.choice((1, 1, 1, 2, 3))):
        holder = {"": data}
        key = ""
        for step in part:
            if not isinstance(holder[key], dict) or step not in holder[key]:
                break
            holder, key = holder[key], step
        for step in rng.choice(list(_places(holder[key]))):
            holder, key = holder[key], step
        holder[key] = copy.deepcopy(rng.choice(_JUNK)) if rng.random() < 0.2 else _other(holder[key], rng)
    return data


def is_true(data):
    """Whether all that a proof covers holds on terms from brute force."""
    stored, size = data["model"], data["model"]["dimension"]
    region, end = read_region(stored["region"] or "none", size), read_end(stored["end"] or "any", size)
    steps = [*map(tuple, stored["steps"])]
    weights = Counter()
    for step, weight in zip(steps, stored.get("weights", [1] * len(steps))):
        weights[step] += Fraction(weight)
    model = Model(tuple(weights.items()), tuple(stored["start"]), region, end, every=stored.get("every", 1))
    terms = [sum(ends.values()) for ends in brute_force(model, _JUDGED_TERMS[size])]
    recurrence = gpuwalks.Recurrence.from_dict(data["recurrence"])
    padded = [0] * recurrence.order + terms
    left_sides = recurrence.apply(padded, -recurrence.order)[max(0, recurrence.valid_from + recurrence.order) :]
    left_sides += gpuwalks.DifferentialOperator.from_dict(data["differential"]).apply(terms)
    if data["algebraic"]:
        left_sides += gpuwalks.AlgebraicEquation.from_dict(data["algebraic"]).apply(terms)
    stated = [pair for key in ("terms", "initial_terms") for pair in zip(map(Fraction, data[key]), terms)]
    return not any(left_sides) and all(a == b for a, b in stated)
