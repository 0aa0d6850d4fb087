"""Each way to type steps gives the right steps, or one line that names the cause."""

import random
from collections import Counter
from itertools import count as endless
from itertools import product

import numpy as np
import pytest
import sympy

from gpuwalks import InputError, count, model
from gpuwalks.parsing.models.build import model_from_dict

X, Y = sympy.symbols("x y")
BAR = "\u0304"
SEPARATORS = ((",", " "), (",", "; "), (" ", "; "), (" ", ", "), ("\t", "\n"), (", ", ";\n"))
KREWERAS = [[-1, 0], [0, -1], [1, 1]]


@pytest.mark.parametrize(
    "form",
    [
        "xy + 1/x + 1/y", "x*y+x^(-1)+y^(-1)", "xy + x̄ + \u0233", r"\bar x + \overline{y} + xy", "x⁻¹ + y⁻¹ + x·y",
        r"\frac{1}{x} + \frac1y + xy", r"\bar{x}_1 + \bar{x_2} + x_1x_2", "(x + y + x^2y^2)/(xy)", "1./x + 1./y + x.*y",
        "S(a,b) = ab + 1/a + 1/b", "S[x_, y_] := x y + 1/x + 1/y", "S := (x,y) -> x*y + 1/x + 1/y;",
        "1̄0, 01̄, 11", r"\{\bar 1 0, 0\bar{1}, 11\}", r"\{(-1,0),(0,-1),(1,1)\}", "S = {(−1, 0), (0, −1), (1, 1)}.",
        r"$\mathfrak{S} =\{{\leftarrow,}\ {\nearrow,}\ {\downarrow}\}$", "S := {[-1,0],[0,-1],[1,1]}:",
        "[vector([-1,0]), vector([0,-1]), vector([1,1])]", "matrix(ZZ, 3, 2, [-1,0,0,-1,1,1])", "[<-1,0>,<0,-1>,<1,1>]",
        "3×2 Matrix{Int64}:\n -1   0\n  0  -1\n  1   1", "S =\n\n -1 0\n 0 -1\n 1 1\n", '"-1,0","0,-1","1,1"',
        "Counter({'W': 1, 'S': 1, 'NE': 1, 'N': 0})", "Dict((-1,0) => 1, (0,-1) => 1, (1,1) => 1)", "W,,S,NE",
        sympy.pretty(sympy.Matrix(KREWERAS), use_unicode=True), sympy.pretty(sympy.Matrix(KREWERAS), use_unicode=False),
        sympy.latex(sympy.Matrix(KREWERAS)), repr(np.array(KREWERAS, np.int8)), str(np.array(KREWERAS, float)),
        ["W", "S", "NE"], sympy.Matrix(KREWERAS), [sympy.Matrix(step) for step in KREWERAS], X * Y + 1 / X + 1 / Y,
    ],
)  # fmt: skip
def test_forms_of_kreweras(form, caplog):
    assert model(form) == model("kreweras")
    assert not caplog.messages


@pytest.mark.parametrize(
    "form",
    [
        "x + 4 + 1/x", "(1) 4*(0) (-1)", "(1+x)^2/x + 2", "P(u) = u^{-1} + 4 + u", "{1: 1, 0: 4, -1: 1}",
        r"(\pm 1), (0)^{\times 4}", {(1,): 1, (0,): 4, (-1,): 1}, Counter([1, 0, 0, 0, 0, -1]),
        sympy.Dict({1: 1, 0: 4, -1: 1}),
    ],
)  # fmt: skip
def test_weights_are_colours(form):
    assert count(form, terms=6, end="origin") == [1, 4, 17, 76, 354, 1704]


@pytest.mark.parametrize(
    ("form", "same"),
    [
        ("(±1,0), (0,±1)", "simple"), ("±1,0 0,+-1", "simple"), ("(±1,±1)", "diagonal"), ("(±1,∓1)", "NW,SE"),
        ("±(1,0), ±(1,1)", "gessel"), ("(x+1/x)(y+1/y)", "diagonal"), ("(1+x+x̄)(1+y+ȳ) - 1", "king"),
        ("±1, 0", "motzkin"), ("S(x,y) = y + 1/y", "N,S"), (r"\overline{xy} + x/y", "SW,SE"), ("2*N, S", "N,N,S"),
    ],
)  # fmt: skip
def test_signs_and_products(form, same):
    assert model(form) == model(same)


@pytest.mark.parametrize(
    ("form", "same"),
    [
        ("[(np.int64(-1), np.int64(0)), (np.int64(1), np.int64(1))]", "W,NE"),
        ("Tuple{Int64, Int64}[(1, 1), (-1, 0)]", "W,NE"), ("Dict{Tuple{Int64, Int64}, Int64}((1, 0) => 2)", "E,E"),
        ("Dict{Tuple{Int64, Int64}, Int64} with 2 entries:\n  (1, 0)  => 2\n  (-1, 0) => 1", "E,E,W"),
        ("Dict{Int64, Int64} with 2 entries:\n  1 => 1\n  -1 => 1", "dyck"),
        ("U=(1,1), D=(1,-1), H=(2,0)", "(1,1) (1,-1) (2,0)"), ("S = {u = (1,1) and d = (1,-1)}", "NE,SE"),
        ("(1,0), (0,1) and (-1,-1)", "E,N,SW"), ("E, N, and SW", "E,N,SW"), ("1,0 and 0,1", "E,N"),
        ("Out[3]= {{1,0},{0,1}}", "E,N"), ("%1 = [[1,0],[0,1]]", "E,N"), ("Mat([-1,0;0,-1;1,1])", "kreweras"),
        ("<|{1,0}->2,{-1,0}->1|>", "E,E,W"), ("t+1/t", "dyck"), ("t + t^{-1}", "dyck"), ("steps = x + 1/x", "dyck"),
        ("[3 2\n-1 0\n0 -1\n1 1]", "(3,2) W S NE"), (r"\begin{pmatrix}-2&-1\\1&2\end{pmatrix}", "(-2,-1) (1,2)"),
        ('S = "-1,0,1"', "motzkin"), (r"\begin{pmatrix}-1&1\end{pmatrix}", "dyck"), ("Mat([-1;1])", "dyck"),
        ("(1|0) (0|1)", "E,N"), ("0.5*(1) + 0.5*(-1)", "1/2*(1) 1/2*(-1)"), ('{"1": "2", "-1": "1"}', "2*(1) (-1)"),
    ],
)  # fmt: skip
def test_pasted_steps(form, same, caplog):
    assert model(form) == model(same)
    assert not caplog.messages


@pytest.mark.parametrize(
    ("form", "dimension", "note"),
    [
        ([-1, 0, 0, -1, 1, 1], 1, "coordinates"), ("(-1,0,1)", 3, "one step"), ("Mat([1,0])", 2, "one step"),
        (np.array(KREWERAS).T, 3, "columns"), ("[[0,0,1],[1,0,0],[0,1,0]]", 3, "picture"),
    ],
)  # fmt: skip
def test_doubtful_steps_get_a_note_but_stored_ones_do_not(form, dimension, note, caplog):
    walks = model(form)
    assert walks.dimension == dimension
    assert model_from_dict(walks.to_dict()) == walks
    assert len(caplog.messages) == 1 and note in caplog.messages[0]


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("-1,0,0,-1,1,1", r"coordinates of \(-1,0\) \(0,-1\)"), ("1,0, 2,-1", r"\(2,-1\)"), ("0 1 0 1 0 0 0 1", "bits"),
        ("01 10 11 00", "pair"), ("10, 11, -10", "digit"), ("[-1 0 1; 0 -1 1]", "columns"), ("x + 1 + x-1", "power"),
        (sympy.Matrix([[-1, 1]]), "one row"), ("x ȳ", "one step"), ("S(y,x) = y + 1/x", "axes"), ("z+1/z", "dimension"),
        ("-2,-1 1,2", "4 steps in 1D"), ("-2,-1; 1,2", "4 steps in 1D"), ("-1,0,1 1", "separators"),
        ("{-2,-1 0 1,2}", "separators"), ("2 2\n-1 0\n0 -1", "first line"), ("3\n-1\n0\n1", "first line"),
        ("1 1\n2 0\n3 -1", "first column"), ("Sxy = x + y", "a name"),
    ],
)  # fmt: skip
def test_steps_with_two_readings_are_refused(form, cause):
    with pytest.raises(InputError, match=cause):
        model(form)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("-10, 0-1, 11", "'0-1' is no number"), ("1 - 1", "no number"), ("1e3", "exponent"), ("1², 01̄", r"at '\^"),
        ("01 10 11", "8 or 26"),
        ("01, 10, 11", "leading zero"), ("1,000 -1,000", "leading zero"), ("1.000, -1", "thousands"),
        ("(0,5; 1)", "separators"), ("1,0 0,1 1", "separators"), ("-1:1", "ranges"), ("1,2,3...", "dots"),
        ("[1 0 1; 0 1 1]'", "transpose"), ("<<1,0>|<0,1>>", "columns"), ("matrix(2,2,[1,0,0])", "shape"),
        (r"{N,E,S} \ {N}", "difference"), ("2(1,0)", "weight"), ("-(1,0)", "in front"), ("n=10", "equation"),
        ("(±1,±1) (±1,∓1)", "together"), ("1̄0, -11", "in front"), ("y + 1/y", "no x"), ("x + 1/xy", "denominator"),
        ("xy x̄ ȳ", "twice"), ("x, y", "commas"), ("x + X", "upper and lower"), ("x2 + x", "variables"),
        ("x(1) + x(2)", "index"), ("a*x + 1/x", "must be numbers"), ("1/(1+x)", "divides by a sum"), ("x/0", "zero"),
        ("x^(1/2)", "whole"), ("x^2^3", "brackets"), ("2ˣ", "raised"), ("x - 1/x", "positive"), ("x - x", "empty"),
        (" ".join(f"1/{10**20 + k}*({k})" for k in range(9)), "common denominator"), ("x - 1/x", "positive"),
        ({1: True}, "bool"),
        ([True, False], "bool"), (b"\x01\x02", "bytes"), ([{1, 0}], "order"), ({1: 2}.items(), "mapping"),
        ([((1, 0), 2)], "whole"), ([1, (1,)], "mixes"), (np.zeros((2, 8), int), "each row"), (endless(), "limit"),
    ],
)  # fmt: skip
def test_refused_steps(form, cause):
    with pytest.raises(InputError, match=cause):
        model(form)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ("xyS(x,y) = 1+x^2y+xy^2", "factor"), ("xyS = 1+x^2y+xy^2", "factor"), ("abP(a,b) = 1+a+b", "factor"),
        ("uS(u) = 1+u^2", "factor"), ("x_1x_2S(x_1,x_2) = 1+x_1+x_2", "factor"), ("xy = 1+x+y", "factor"),
        ("xy*S(x,y) = 1+x", "factor"), ("2S(x,y) = x+y", "factor"),
        ("3 2\n-1 0\n0 -1\n1 1", "size"), ("2 3\n-1 0\n0 -1\n1 1", "size"), ("3\n-1 0\n0 -1\n1 1", "separators"),
        ("{(1,0):2,(1,0):3,(-1,0):1}", "twice"), ("{1: 2, 1: 2}", "twice"), ("Dict(E => 1, (±1,0) => 2)", "twice"),
        ("U=(1,1), U=(1,-1)", "same name"), ("dx=(1,0,-1), dy=(0,1,1)", "at 'dx"), ("(1,0) and", "at 'and"),
        ("A=(1,0),(0,1); B=(1,1),(2,2)", "a name"), ("[1,2 3] [4,5,6]", "separators"), ("t*(x+1/x)", "variables"),
        ("Dict{Int64, Int64} with 3 entries:\n 1 => 1\n -1 => 1", "announces"), ("[1 0; 1 1]^t", "transpose"),
        ("{N=2,S=1}", "{N: 2, S: 1}"), ("N=1/3 S=2/3", "{N: 2, S: 1}"), ("1,0 & 0,1", "separators"),
        ("<Vector([1,0,-1]) | Vector([0,1,-1])>", "columns"), ("1/3*(1) - 2/3*(-1)", "positive"),
    ],
)  # fmt: skip
def test_steps_that_would_be_misread_are_refused(form, cause):
    with pytest.raises(InputError, match=cause):
        model(form)


def outcome(text):
    try:
        return model(text)
    except InputError:
        return None


def test_quoted_numbers_act_as_bare_ones():
    rng, outcomes = random.Random(3), set()
    for (inner, outer), quote, _ in product((*SEPARATORS, (",", ","), (";", "\n")), "\"'", range(10)):
        size = rng.randint(1, 3)
        rows = [[rng.randint(-1, 2) for _ in range(size)] for _ in range(rng.randint(1, 4))]
        cells = [[f"{quote}{value}{quote}" for value in row] for row in rows]
        for brackets in ((), "()", "[]"):
            bare = outcome(joined(rows, inner, outer, *brackets))
            assert outcome(joined(cells, inner, outer, *brackets)) == bare, cells
            outcomes.add(bare and bare.dimension)
    assert outcomes >= {None, 1, 2, 3}


def joined(steps, inner, outer, opener="", closer=""):
    return outer.join(opener + inner.join(map(str, step)) + closer for step in steps)


def list_forms(steps):
    rows, weights = [list(step) for step in steps], Counter(steps)
    yield from (steps, rows, weights, np.array(rows), sympy.Matrix(rows))
    yield from map(str, (steps, rows, weights, dict(weights), np.array(rows), sympy.Matrix(rows)))
    yield from (repr(np.array(rows)), sympy.latex(sympy.Matrix(rows)))
    yield " ".join(f"{weight}*{step}" for step, weight in weights.items())
    yield r"$S = \left\{" + joined(steps, ",", r",\;", "(", ")") + r"\right\}$"
    yield "{" + joined(steps, ", ", ", ", "{", "}") + "}"
    yield "[" + joined(steps, ",", ", ", "vector([", "])") + "]"
    yield joined(steps, ", ", " ", "⟨", "⟩").replace("-", "−")
    yield joined(steps, " ", "\n", "[", "]")
    values = [value for step in steps for value in step]
    is_unclear = len(set(values)) == len(values) or len(steps) < len(steps[0]) or len(steps[0]) == 1
    for inner, outer in () if is_unclear else SEPARATORS:
        yield joined(steps, inner, outer)
        yield "[" + joined(steps, inner, outer) + "]"
    if any(value < 0 for step in steps for value in step):
        for barred in ("{}" + BAR, r"\bar{{{}}}", r"\overline {}"):
            yield ", ".join("".join(barred.format(-v) if v < 0 else str(v) for v in step) for step in steps)


def polynomial_forms(steps, rng):
    size = len(steps[0])
    pattern = rng.choice(["x{}", "x_{}", "x[{}]", "x_{{{}}}"])
    names = "xyz"[:size] if size <= 3 and rng.random() < 0.6 else [pattern.format(k + 1) for k in range(size)]
    powers = [
        lambda name, k: f"{name}^{k}",
        lambda name, k: f"{name}**({k})",
        lambda name, k: f"{name}^{{{k}}}",
        lambda name, k: name + str(k).translate(str.maketrans("-0123", "⁻⁰¹²³")),
        lambda name, k: rf"\frac{{1}}{{{name}^{-k}}}",
        lambda name, k: rf"\bar{{{name}}}^{-k}",
        lambda name, k: f"{name[0]}{BAR}{name[1:]}^{-k}",
    ]
    for power, times in product(powers, ["*", " ", "", r" \cdot "]):
        yield " + ".join(times.join([str(w), *map(power, names, step)]) for step, w in Counter(steps).items())
    if all(map(any, zip(*steps))):
        variables = sympy.symbols(f"x1:{size + 1}")
        total = sum(sympy.prod(map(pow, variables, step)) for step in steps)
        yield from (total, str(total), sympy.latex(total), str(sympy.together(total)))


def test_random_steps_read_back_from_every_notation():
    rng = random.Random(1)
    for _ in range(25):
        size = rng.randint(1, 4)
        steps = [tuple(rng.randint(-3, 3) for _ in range(size)) for _ in range(rng.randint(2, 5))]
        steps += steps[: rng.randint(0, 2)]
        for form in (*list_forms(steps), *polynomial_forms(steps, rng)):
            assert model(form).steps == tuple(sorted(steps)), form
