"""Each way to type a region, a start or an end gives the right one, or one line that names the cause."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
import sympy

from gpuwalks import InputError, count, model
from gpuwalks.parsing.models.build import model_from_dict

X, Y = sympy.symbols("x y")


@pytest.mark.parametrize(
    ("region", "walls"),
    [
        ("x,y>=0", "x>=0, y>=0"), ("0<=x,y", "x>=0, y>=0"), ("y<=x/2, y>=0", "x-2y>=0, y>=0"), ("y<=1/2x", "x-2y>=0"),
        ("y<0.5(x+1)", "x-2y>=0"), ("|x|,|y|<=3", "x>=-3, y>=-3, -y>=-3, -x>=-3"), ("y>=2|x|", "2x+y>=0, -2x+y>=0"),
        (r"x \geq 0 \text{ and } y \leqslant x", "x>=0, x-y>=0"), ("x=>0\ny=<2", "x>=0, -y>=-2"),
        ("0<=x, y<=x", "x>=0, x-y>=0"), ("0<=x, x<=2", "x>=0, -x>=-2"), ("0 <= 2 x <= 5", "x>=0, -x>=-2"),
        (["x>=0", "y<=x"], "x>=0, x-y>=0"), ((X >= 0) & (sympy.Abs(Y) <= 1), "x>=0, y>=-1, -y>=-1"),
    ],
)  # fmt: skip
def test_regions(region, walls, caplog):
    assert model("simple", region=region).region_text == walls
    assert not caplog.messages


@pytest.mark.parametrize(
    "point",
    [
        "1 2", "(1; 2)", "x=1 y=2", "y=2 and 2x=2", "vector([1,2])", r"\left(1,2\right)", {X: 1, Y: 2},
        np.array([1, 2]), '"1","2"', "(1|2)", "Matrix([[1],[2]])", "{{1},{2}}", r"\begin{pmatrix}1\\2\end{pmatrix}",
    ],
)  # fmt: skip
def test_points(point):
    walks = model("simple", start=point, end=point)
    assert walks.start == walks.fixed_end == (1, 2)


def test_points_to_avoid_on_a_line():
    assert model("dyck", avoid='"2","4"') == model("dyck", avoid="[[2],[4]]") == model("dyck", avoid="x=2 or x=4")
    with pytest.raises(InputError, match="'2-4' is no number"):
        model("dyck", avoid="2-4")


def test_the_advice_for_a_box_repeats_the_input():
    with pytest.raises(InputError, match="write '-1<=y and x<=7'"):
        model("simple", region="x!=3 and -1<=y,x<=7")
    assert model("simple", region="-1<=y and x<=7") == model("simple", region="y>=-1, x<=7")


@pytest.mark.parametrize(
    ("region", "same"),
    [
        ("x>=0\n-y>=-3", "x>=0, y<=3"), ("y<=x+\n2\n-1<=y", "y<=x+2, y>=-1"), ("x>=0\nor y>=0", "x>=0 or y>=0"),
        ("x>=0,~y=1", "x>=0, y!=1"), (r"x\geq 0,~y\geq 0", "x>=0, y>=0"), ("x<=5, origin", "x<=5, x=0, y=0"),
        ("x,y>=0 or x,y<=0", "(x>=0, y>=0) or (x<=0, y<=0)"), ("0<=x,y, x+y<=5", "x>=0, y>=0, x+y<=5"),
        ("|||x|-1|-2|<=3", "abs(abs(abs(x)-1)-2)<=3"), ("|2|x|-y|<=3", "abs(2abs(x)-y)<=3"),
        ("|x|<=2 || |y|<=2", "abs(x)<=2 or abs(y)<=2"),
        ("x>=-9, x>=0 or y>=1, x<=3 or y<=3", "x>=-9 and (x>=0 or y>=1) and (x<=3 or y<=3)"),
    ],
)  # fmt: skip
def test_where_a_condition_ends(region, same):
    assert model("king", region=region) == model("king", region=same)


@pytest.mark.parametrize(
    ("option", "text", "cause"),
    [
        ("region", "x=0", "equation"), ("region", "x>y", '--region none --avoid "x<=y"'), ("region", "x>=0 or", "ends"),
        ("region", "x>=0, y!=0", '--region "x>=0" --avoid "y=0"'), ("region", "|x|<0 or y>=0, 1<2", "any axis"),
        ("end", "x!=y", "inequality"), ("end", "not x=y", "'not'"), ("end", "|x|+|y|=3", "no union of linear"),
        ("end", "x+y=1, x=y", "no whole numbers"), ("end", "x+y=-1, z=y+x", "outside"), ("end", "x=±y+1", "brackets"),
        ("end", "x=±1,y=∓1", "links signs"), ("end", "N", "compass"), ("region", r"0<=x,y<=\frac52", "which axes"),
        ("region", "y<=x,z", "only a number"), ("region", "x<=±1", "single"), ("region", "sqrt(x)<3", "'sqrt'"),
        ("start", "x=y, z=0", "one point"), ("start", "(±1,0,0)", "one point"), ("avoid", "x=0, x=5", "'or' between"),
        ("avoid", "x<0, x>5", "'or' between"), ("avoid", "1,1", "2 coordinates"), ("length", "3", "any axis"),
        ("length", "|x|", "absolute"), ("length", "x*y", "not linear"), ("length", "w", "no axis"),
        ("every", 0, "at least"), ("length", "x=5", "at '=5'"), ("every", 2.0, "whole"), ("every", 10**5, "at most"),
        ("region", "x<=5 y<=5", "comma may be missing"), ("region", "x>=0 -y>=-3", "comma may be missing"),
        ("region", "x>=0 => y>=0", "implications"), ("region", "y<=1,5x, x>=0", "compared with nothing"),
        ("region", "x<=1,000", "compared with nothing"), ("region", "0<=x,y,z<=2", "which axes"),
        ("region", "1/x>=0", "not linear"), ("region", "x<=10^30", "limit"), ("end", "2x=3", "no whole number"),
        ("end", "x>=1", "inequality"), ("end", {0, 1, 2}, "order"), ("start", (True, 0, 0), "bool"),
        ("start", "x=1", "no value for y"), ("start", "1,000,000", "leading zero"), ("start", b"000", "bytes"),
    ],
)  # fmt: skip
def test_refused_options(option, text, cause):
    with pytest.raises(InputError, match=cause):
        model("simple-3d", **{option: text})


def test_random_regions_hold_the_points_that_satisfy_them():
    rng = random.Random(2)
    for _ in range(150):
        a, b, c, d = (Fraction(rng.randint(1, 5), rng.randint(1, 4)) for _ in range(4))
        shift, strict = rng.randint(-2, 2), rng.random() < 0.5
        less = rng.choice(["<", r"\lt "] if strict else ["<=", "=<", "≤", r"\leq ", r"\leqslant "])
        bars = rng.choice(["|{}|", "abs({})", r"\left|{}\right|", "Abs[{}]"])
        left = f"{a}*{bars.format(f'x - {b}y')} + {bars.format(f'y + ({shift})')}/{c.denominator}"
        text = rf"{left} {less} \frac{{{d.numerator}}}{{{d.denominator}}}(x + 1) + 2"
        walls = model("simple", region=text).walls
        for x, y in product(range(-5, 6), repeat=2):
            slack = d * (x + 1) + 2 - a * abs(x - b * y) - Fraction(abs(y + shift), c.denominator)
            assert all(wall.height((x, y)) >= 0 for wall in walls) == (slack > 0 if strict else slack >= 0), text


@pytest.mark.parametrize(
    ("option", "texts"),
    [
        ("region", ["x>=0 or y>=0", "y>=0 || x>=0", "x>=0 | y>=0", "not (x<0 and y<0)", "~(x,y<0)", (X >= 0) | (Y >= 0),
                    r"x \geq 0 \lor y \geq 0"]),
        ("region", ["x!=1", "x≠1", "not x=1", "2x<>2"]),
        ("region", ["x>=-|y|", "x+y>=0 or x>=y"]),
        ("region", ["x>=0 or y>=0, x<=5", ["x<=5", "x>=0 or y>=0"], "(x>=0 or y>=0) and x<6"]),
        ("end", ["x=y", "y=x", "2x-2y=0", sympy.Eq(X, Y)]),
        ("end", ["x=±1", "|x|=1", "x=1 or x=-1", "2|x|-2=0"]),
        ("end", ["(0,0) or (1,1)", "(0,0) (1,1)", "{(1,1), (0,0)}", "origin or x=1 and y=1", "(x=0, y=0) or (1,1)"]),
        ("end", ["1,1", "x=y=1", ["x=y", "x+y=2"], "x=y=1, x=1 or y=7"]),
        ("avoid", ["1,2", (1, 2), [(1, 2)], "(1,2)", "x=1, y=2", np.array([1, 2]), '"1","2"', "Matrix([[1],[2]])"]),
        ("avoid", ["(1,2) (3,4)", [(1, 2), (3, 4)], ["3,4", "x=1 and y=2"], "[(1,2), (3,4)]", "(1,2) or (3,4)"]),
        ("length", ["x+y", "y + x", X + Y, "$x_1+x_2$"]),
    ],
)  # fmt: skip
def test_spellings_of_one_option(option, texts, caplog):
    [walks] = {model("simple", **{option: text}) for text in texts}
    assert model_from_dict(walks.to_dict()) == walks != model("simple")
    assert not caplog.messages


def test_a_length_with_a_denominator_skips_terms():
    assert model("E,N", length="(x+y)/2", every=3) == model("E,N", length="x+y", every=6)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("+".join(f"|x-{k}|" for k in range(40)) + ">=3", "limit of 1,024"),
        ("|" * 30 + "x" + "|-1" * 30 + "<=9", "limit of 1,024"),
        ("not (" * 40 + "x<0" + ")" * 40, "nested deeper"),
        ("(" * 40 + "x>=0" + ")" * 40, "nested deeper"),
        (" or ".join(["x>=0"] * 900), "5,000 characters"),
    ],
    ids=["sum", "bars", "nots", "brackets", "length"],
)
def test_conditions_beyond_the_limits(text, cause):
    with pytest.raises(InputError, match=cause):
        model("simple", region=text)


def test_many_unions_are_not_multiplied_out():
    """As a union of convex pieces this has 2^60."""
    text = " and ".join(f"(x>={-k} or y>={k - 61})" for k in range(1, 61))
    ways = {(0, 0): 1}
    for _ in range(69):
        after = Counter()
        for (x, y), (a, b) in product(ways, [(-1, 0), (0, -1), (1, 1)]):
            after[x + a, y + b] += ways[x, y]
        ways = {(x, y): c for (x, y), c in after.items() if all(x >= -k or y >= k - 61 for k in range(1, 61))}
    assert count("kreweras", 70, region=text)[-1] == sum(ways.values()) < 3**69
