"""Random models with all options mixed. Each is made twice: as text for gpuwalks, and as predicates for brute force."""

import operator
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import gpuwalks

RELATIONS = {
    ">=": operator.ge,
    "<=": operator.le,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
    "!=": operator.ne,
}


@dataclass
class Mixed:
    weights: dict
    options: dict
    inside: Callable
    avoided: Callable
    finished: Callable
    length: Callable | None

    def model(self):
        return gpuwalks.model(self.weights, **self.options)

    def brute_force(self, terms, most_steps=None):
        """For each term, the end points and their weights. Walks by a length stop at `most_steps`."""
        every, found = self.options["every"], [Counter() for _ in range(terms)]
        positions = {self.options["start"]: 1}
        for n in range((most_steps if self.length else (terms - 1) * every) + 1):
            following = Counter()
            for point, ways in positions.items():
                index, rest = divmod(self.length(point) if self.length else n, every)
                if not rest and 0 <= index < terms and self.finished(point):
                    found[index][point] += ways
                for step, weight in self.weights.items():
                    following[tuple(map(operator.add, point, step))] += ways * weight
            positions = {p: ways for p, ways in following.items() if self.inside(p) and not self.avoided(p)}
        return [dict(counts) for counts in found]


def linear(rng, names, offsets=3):
    factors = [0] * len(names)
    while not any(factors):
        factors = [rng.choice([0, 0, 0, 1, 1, 1, -1, 2, -3]) for _ in names]
    offset = rng.randint(-offsets, offsets)
    text = "".join(f"{factor:+}{name}" for factor, name in zip(factors, names) if factor) + f"{offset:+}"
    return text, lambda point: sum(map(operator.mul, factors, point)) + offset


def comparison(rng, names, relations):
    (text, value), relation, bound = linear(rng, names), rng.choice(relations), rng.randint(0, 3)
    if rng.random() < 0.75:
        return f"{text}{relation}{bound}", lambda point: RELATIONS[relation](value(point), bound)
    if len(relations) == 1 or rng.random() < 0.6:
        return f"|{text}|{relation}{bound}", lambda point: RELATIONS[relation](abs(value(point)), bound)
    other, second = linear(rng, names)
    return f"||{text}|-2|{relation}{other}", lambda p: RELATIONS[relation](abs(abs(value(p)) - 2), second(p))


def condition(rng, names, depth, relations=tuple(RELATIONS)):
    if depth == 0 or rng.random() < 0.2:
        return comparison(rng, names, relations)
    texts, tests = zip(*(condition(rng, names, depth - 1, relations) for _ in range(rng.choice([2, 2, 3]))))
    word, join = rng.choice([(" or ", any), (" or ", any), (" and ", all), (", ", all)])
    if len(relations) > 1 and rng.random() < 0.2:
        return f"not ({word.join(texts)})", lambda point: not join(test(point) for test in tests)
    return f"({word.join(texts)})", lambda point: join(test(point) for test in tests)


def _drawn(rng, dimensions):
    size = rng.choice(dimensions)
    names = "xyz"[:size] if size <= 3 else [f"x{k + 1}" for k in range(size)]
    reach, by_length = rng.choice([1, 1, 2, 3] if size <= 2 else [1]), rng.random() < 0.35
    lowest = [rng.choice([0, 0, -reach]) if by_length else -reach for _ in names]
    sizes = rng.choice([[1], [1], [1, 2, 40], [1, 10**9, 2**31 - 1, 10**30], [1, Fraction(1, 3), Fraction(10**9, 7)]])
    steps = {tuple(rng.randint(low, reach) for low in lowest) for _ in range(rng.choice([2, 3, 4, 5, 6, 12]))}
    if by_length and len(steps) > 1 and rng.random() < 0.9:
        steps.discard((0,) * size)
    options = {"start": tuple(rng.choice([0, 0, 0, 1, 4]) for _ in names), "every": rng.choice([1, 1, 1, 2, 3])}
    mixed = Mixed(
        {step: rng.choice(sizes) for step in sorted(steps)},
        options,
        lambda p: min(p) >= 0,
        lambda p: False,
        lambda p: True,
        None,
    )
    if (kind := rng.random()) < 0.2:
        options["region"], mixed.inside = "none", lambda point: True
    elif kind < 0.75:
        options["region"], mixed.inside = condition(rng, names, rng.choice([0, 1, 1, 2]))
    if (kind := rng.random()) < 0.3:
        options["avoid"], mixed.avoided = condition(rng, names, rng.choice([0, 1]), ("=", "=", "=", "<="))
    elif kind < 0.45:
        holes = [tuple(rng.randint(-1, 3) for _ in names) for _ in range(3)]
        options["avoid"], mixed.avoided = holes, holes.__contains__
    if rng.random() < 0.55:
        options["end"], mixed.finished = condition(rng, names, rng.choice([0, 0, 1, 2]), ("=",))
    if by_length:
        options["length"], mixed.length = rng.choice(
            [("+".join(names), sum), (names[0], lambda p: p[0]), linear(rng, names)]
        )
    return mixed


def mixed_model(seed, dimensions=(1, 2, 2, 2, 3)):
    """One that gpuwalks reads. A term of it may still be infinite."""
    rng = random.Random(seed)
    while True:
        mixed = _drawn(rng, dimensions)
        try:
            mixed.model()
        except gpuwalks.InputError:
            continue
        return mixed


def finite_model(seed, terms, dimensions=(1, 2, 2, 2, 3)):
    """With its walks no longer than four steps a term."""
    from gpuwalks.models.clock import clock_of

    for attempt in range(1000):
        mixed = mixed_model(f"{seed} {attempt}", dimensions)
        try:
            if clock_of(mixed.model(), terms).most_steps <= 4 * terms:
                return mixed
        except gpuwalks.InputError:
            continue
    raise AssertionError(seed)
