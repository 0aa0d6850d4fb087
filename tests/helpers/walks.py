"""Brute force, random models and reference data, for many tests."""

import json
import random
from collections import Counter
from pathlib import Path

import pytest

from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.planning.frame import frame_of
from gpuwalks.counting.planning.packing import pack
from gpuwalks.counting.planning.plan import allow_sinks, make_plan
from gpuwalks.errors import InputError
from gpuwalks.models.space import axis_names
from gpuwalks.parsing.models.build import model

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"
PRIME = 2**31 - 1


def shared(name):
    if not (DATA / name).exists():
        pytest.skip(f"../shared/data/{name} is absent: OEIS data is not part of this repository")
    return DATA / name


def shared_entries(name):
    return [json.loads(line) for line in shared(name).read_text().splitlines()]


def published():
    """Tables 1 to 3 of Bostan and Kauers, by OEIS number."""
    return {row["oeis"]: row for row in json.loads((ROOT / "tests" / "data" / "published-tables.json").read_text())}


def brute_force(walks, terms):
    """For each length, the end points and their counts. The model is convex, and counted by its steps."""
    positions, found = Counter({walks.start: 1}), []
    for _ in range((terms - 1) * walks.every + 1):
        found.append({p: c for p, c in positions.items() if not any(plane.height(p) for plane in walks.end_planes)})
        following = Counter()
        for point, count in positions.items():
            for step, weight in walks.weighted_steps.items():
                moved = tuple(a + b for a, b in zip(point, step))
                if all(sum(a * b for a, b in zip(wall.normal, moved)) + wall.offset >= 0 for wall in walks.walls):
                    following[moved] += count * weight
        positions = following
    return found[:: walks.every]


def forced_plan(walks, terms, seed=0):
    """A plan with the cuts, bundles and sinks that only long counts get, and its axes in any order."""
    frame = frame_of(walks, terms)
    axes, delay = list(frame.axes), [frame.delay] if frame.delay else []
    if not axes or not make_plan(walks, terms).axes[-1].moves:
        return make_plan(walks, terms)
    random.Random(seed).shuffle(axes)
    sinks = not delay and allow_sinks(axes)
    return pack([*delay, *axes], frame.step_count, frame.ticks, shortcuts=True, sinks=sinks, rules=frame.rules)


def random_model(seed, dimensions=(1, 2, 2, 3, 3, 3)):
    """Coloured, zero and long steps, degenerate step sets, regions, starts and ends."""
    rng = random.Random(seed)
    while True:
        size, reach = rng.choice(dimensions), rng.choice([1, 1, 1, 2, 3])
        reach = min(reach, 1 if size > 3 else 2 if size == 3 else 3)
        steps = [
            [rng.randint(-reach, reach) for _ in range(size)] for _ in range(rng.choice([1, 2, 3, 4, 4, 5, 5, 6, 11]))
        ]
        kind = rng.randrange(14)
        if kind == 0:
            steps = [[abs(value) for value in step] for step in steps]  # no step down
        elif kind == 1:
            steps = [[*step[:-1], -sum(step[:-1][:2])] for step in steps]  # in a plane
        elif kind == 2:
            steps = [[-1, *step[1:]] for step in steps]  # none can start
        else:
            steps += [[rng.randint(0, reach) for _ in range(size)]] * rng.choice([1, 1, 2])
        names = axis_names(size)
        region = None
        if rng.random() < 0.3:
            forms = ["".join(f"{rng.randint(-1, 2):+}{name}" for name in names) for _ in range(rng.randint(1, 3))]
            region = ", ".join(f"{rng.randint(-3, 0)}<={form}" + rng.choice(["", "", "<=4"]) for form in forms)
        start = [rng.choice([0, 0, 1, 2, 30]) for _ in names] if rng.random() < 0.4 else None
        end = [rng.choice([None, 0, 0, 1, 3]) for _ in names] if rng.random() < 0.4 else None
        try:
            return model(steps, start=start, end=end, region=region)
        except InputError:
            continue


def boxed_model(seed):
    """A model of full rank that meets its walls, as the dense kernels take it, with terms for several legs."""
    rng = random.Random(seed)
    size = rng.choice([1, 2, 2, 3, 3, 3])
    reach = rng.choice({1: [1, 3, 9], 2: [1, 1, 2, 3], 3: [1, 1, 1, 2]}[size])
    moves = rng.choice([range(-reach, reach + 1)] * 3 + [(-reach, reach), (-1, reach)])
    while True:
        steps = [tuple(rng.choice(moves) for _ in range(size)) for _ in range(size + rng.choice([1, 1, 2, 3, 12]))]
        steps += steps[:1] * rng.choice([0, 0, 0, 6])
        start = [rng.choice([0, 1, 2, 19]) for _ in range(size)] if rng.random() < 0.4 else None
        end = [rng.choice([None, None, 0, 1, 7]) for _ in range(size)] if rng.random() < 0.5 else None
        walks = model(steps, start=start, end=end)
        terms = rng.randint(2, {1: 300, 2: 110, 3: 50}[size] // (1 if reach == 1 else 2))
        if dense_plan(walks, terms):
            return walks, terms
