"""The models and the steps that have names."""

MODELS = {
    "kreweras": "W,S,NE",
    "reverse-kreweras": "E,N,SW",
    "double-kreweras": "W,S,NE,E,N,SW",
    "gessel": "E,W,NE,SW",
    "simple": "N,E,S,W",
    "diagonal": "NE,SE,SW,NW",
    "king": "N,NE,E,SE,S,SW,W,NW",
    "tandem": "N,W,SE",
    "double-tandem": "N,W,SE,S,E,NW",
    "gouyou-beauchamps": "E,W,NW,SE",
    "dyck": "(-1) (1)",
    "motzkin": "(-1) (0) (1)",
    "simple-3d": "(1,0,0) (-1,0,0) (0,1,0) (0,-1,0) (0,0,1) (0,0,-1)",
    "kreweras-3d": "(-1,0,0) (0,-1,0) (0,0,-1) (1,1,1)",
}
COMPASS = {
    "n": (0, 1), "ne": (1, 1), "e": (1, 0), "se": (1, -1), "s": (0, -1), "sw": (-1, -1), "w": (-1, 0), "nw": (-1, 1),
}  # fmt: skip
