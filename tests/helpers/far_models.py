"""Random models whose walls, holes and ends lie near, but may take long walks to meet."""

import random

import gpuwalks

STEP_SETS = ["E,N", "E,N", "E,N,NE", "E,N,S", "E,NE,SE", "NE,SE", "E,N,(0,2)", "E,N,(3,0)", "N,E,NW", "E,NE"]


def _region(rng):
    slope, gap, far = rng.randint(3, 30), rng.randint(2, 4), rng.randint(3, 14)
    return rng.choice(
        [
            f"y>={slope}x or y<=x-{gap}",
            f"y>={slope}x or y=0",
            f"y>={slope}x-{gap} or (y=0, x<={far})",
            f"y>=0, (y>={slope}x or y<=1)",
            f"y>=0, ({slope}y<=x or y<=-{gap})",
            f"y>=0, (x<={gap} or y>={slope * far})",
            f"y>=0, (y<={gap} or y>={slope * far} or x=0)",
            f"y>=0, (x+{slope}y<={slope * far} or x=0)",
        ]
    )


def _hole(rng):
    near, far = rng.randint(1, 5), rng.randint(10, 150)
    return rng.choice([f"x={near}, y<={far}", f"x={near}, y={far}", f"y={near}, x>={far}", f"y={far // 5}x+{near}"])


def far_model(seed):
    rng = random.Random(seed)
    while True:
        near, far = rng.randint(2, 12), rng.randint(20, 120)
        options = {
            "region": [_region(rng), *rng.choice([[], [f"x<={near}"], [f"x<={near}"], [f"y<={far}"]])],
            "avoid": rng.choice([None, None, _hole(rng)]),
            "end": rng.choice(["any", f"x={near}", f"x={near}", f"x=0 or x={near}", f"y={far}", (near, far), "y=0"]),
            "every": rng.choice([1, 1, 1, 2]),
        }
        try:
            return gpuwalks.model(rng.choice(STEP_SETS), **options)
        except gpuwalks.InputError:
            continue
