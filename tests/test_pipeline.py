import json
import random

import pytest
import sympy
from walks import published

import gpuwalks
from gpuwalks import AlgebraicEquation, DifferentialOperator, Recurrence, Result
from gpuwalks.counting.series import WalkSeries

t, T, n = sympy.symbols("t T n")


@pytest.fixture(scope="module")
def kreweras():
    return gpuwalks.pipeline("kreweras")


def test_kreweras_has_the_equations_of_the_paper(kreweras):
    rows = [
        18 * (6480 * t**5 - 8856 * t**4 - 3078 * t**3 + 714 * t**2 + 211 * t + 2),
        6 * (68040 * t**6 - 88452 * t**5 - 37206 * t**4 + 16758 * t**3 + 954 * t**2 + 253 * t - 126),
        3 * (3 * t - 1) * (29808 * t**6 - 26244 * t**5 - 28440 * t**4 + 2754 * t**3 + 431 * t**2 + 448 * t - 40),
        2 * t * (3 * t - 1) ** 2 * (2916 * t**5 - 1296 * t**4 - 3564 * t**3 - 477 * t**2 - 93 * t + 52),
        4 * t**2 * (t + 1) * (3 * t - 4) * (3 * t - 1) ** 3 * (9 * t**2 + 3 * t + 1),
    ]
    assert kreweras.differential == DifferentialOperator([sympy.Poly(row).all_coeffs()[::-1] for row in rows])
    rows = [
        -972 * (n + 1) * (n + 2) * (n + 4) * (7 * n + 41),
        -324 * (n + 2) * (7 * n**3 + 90 * n**2 + 382 * n + 545),
        108 * (n + 3) * (35 * n**3 + 443 * n**2 + 1787 * n + 2309),
        -18 * (n + 4) * (28 * n**3 + 311 * n**2 + 897 * n + 304),
        3 * (28 * n**4 + 626 * n**3 + 5123 * n**2 + 18281 * n + 24070),
        -(n + 6) * (140 * n**3 + 2402 * n**2 + 13687 * n + 25843),
        2 * (n + 6) * (n + 7) * (2 * n + 13) * (7 * n + 34),
    ]
    assert kreweras.recurrence == Recurrence([sympy.Poly(row).all_coeffs()[::-1] for row in rows])
    polynomial = (
        t**5 * (3 * t - 1) ** 3 * T**6 + 6 * t**4 * (3 * t - 1) ** 3 * T**5
        + t**3 * (3 * t - 1) * (135 * t**2 - 78 * t + 14) * T**4
        + 4 * t**2 * (3 * t - 1) * (45 * t**2 - 18 * t + 4) * T**3
        + t * (3 * t - 1) * (135 * t**2 - 26 * t + 9) * T**2 + 2 * (3 * t - 1) * (27 * t**2 - 2 * t + 1) * T
        + 43 * t**2 + t + 2
    )  # fmt: skip
    assert kreweras.algebraic == AlgebraicEquation.from_sympy(polynomial)
    assert kreweras.algebraic.to_differential() == kreweras.differential


def test_kreweras_has_the_sieves_of_the_paper(kreweras):
    sieves = kreweras.to_dict()["sieves"]
    assert all(sieve["passed"] for sieve in sieves.values())
    assert sieves["match"]["checked"] >= 2 * sieves["match"]["guessed_from"]
    indicial = {
        "-1": t * (t - 1) * (t - 2) * (2 * t - 1),
        "0": t * (t - 1) * (2 * t + 1) * (t + 1),
        "infinity": (t - 5) * (t - 1) * (t - 2) * (t - 4),
        "1/3": (t + 1) * t * (4 * t - 1) * (4 * t + 1),
        "4/3": t * (t - 1) * (t - 2) * (t - 4),
        "roots of 9*t^2 + 3*t + 1": t * (t - 2) * (2 * t - 3) * (t - 1),
    }
    found = {point["point"]: sympy.sympify(point["indicial"]) for point in sieves["singularities"]["points"]}
    assert found == {point: sympy.expand(polynomial) for point, polynomial in indicial.items()}
    curvature = sieves["p_curvature"]
    assert len(curvature["primes"]) == 50 and not curvature["not_nilpotent"]
    assert 5 in curvature["primes"] and 5 not in curvature["zero"]
    assert set(sympy.primerange(7, 100)) <= set(curvature["zero"])


@pytest.mark.parametrize("terms", [100, 400])
def test_noise_leaves_no_equation(terms):
    rng = random.Random(terms)
    assert (
        gpuwalks.guess([a + rng.randint(-100, 100) for a in gpuwalks.count("kreweras", terms)]).verdict == "no-equation"
    )


@pytest.mark.parametrize("name", ["A151275", "A149576", "A149279", "A150471", "A005817", "A148790", "A149847"])
def test_a_sample_of_the_tables(name):
    """The survey test has all of Table 1, and tests/thorough all 71 rows."""
    row = published()[name]
    result = gpuwalks.pipeline(row["steps"], budget=0)
    for kind in ("recurrence", "differential", "algebraic"):
        equation = getattr(result, kind)
        assert (equation and [equation.order, equation.degree]) == row[kind]
    assert all(sieve.passed for sieve in result.sieves.values())


@pytest.mark.parametrize(
    ("steps", "options", "verdict"),
    [
        ("gessel", {}, "algebraic"), ("simple", {}, "transcendental"), ("kreweras-3d", {}, "no-equation"),
        ("gessel", {"end": "origin"}, "algebraic"), ("gessel", {"end": "x=0"}, "algebraic"),
        ("gessel", {"end": "y=0"}, "algebraic"), ("kreweras", {"end": "x=0"}, "algebraic"),
        ("king", {"end": "origin"}, "transcendental"), ("tandem", {"end": "x=2,y=1"}, "transcendental"),
        ("simple", {"region": "x>=0, y<=x"}, "algebraic"), ("simple", {"region": "0<=x<=3, y>=0"}, "algebraic"),
        ("-2,-1,1,2", {"start": 3}, "algebraic"), ("W,S", {}, "algebraic"), ("NE", {"end": "x=0,y=1"}, "algebraic"),
        ([[sign * (i == k) for i in range(4)] for k in range(4) for sign in (1, -1)], {}, "transcendental"),
    ],
)  # fmt: skip
def test_verdicts(steps, options, verdict):
    result = gpuwalks.pipeline(steps, budget=0, **options)
    assert result.verdict == verdict
    if verdict != "no-equation":
        assert all(sieve.passed for sieve in result.sieves.values())
        assert result.predict(45) == gpuwalks.count(steps, 45, **options)


def test_no_equation_says_what_is_ruled_out_and_estimates_growth():
    result = gpuwalks.pipeline("W,S,NE,N").to_dict()
    assert result["verdict"] == "no-equation" and result["differential"] is None
    assert all(
        max((r + 1) * (d + 1) for r, d in result["excluded"][kind]) > 950 for kind in ("differential", "recurrence")
    )
    # The drift is along a wall, so these are the values of a walk on a half-line without drift.
    assert (float(result["estimate"]["rho"]), float(result["estimate"]["alpha"])) == (4, -0.5)


def test_estimated_digits_are_right():
    """Excursions of W,S,NE,N: rho and alpha by Denisov and Wachtel, from the critical point of the steps."""
    x, y = sympy.symbols("x y")
    steps = 1 / x + 1 / y + x * y + y
    at = dict(zip((x, y), sympy.nsolve([steps.diff(x), steps.diff(y)], [x, y], [1, 1], prec=30)))
    cosine = (steps.diff(x, y) / sympy.sqrt(steps.diff(x, 2) * steps.diff(y, 2))).subs(at)
    estimate = gpuwalks.pipeline("W,S,NE,N", end="origin").estimate
    for name, exact in (("rho", steps.subs(at)), ("alpha", -1 - sympy.pi / sympy.acos(-cosine))):
        places = len(estimate[name].partition(".")[2])
        assert places >= 2 and estimate[name] == f"{float(exact):.{places}f}"


def test_a_wall_that_is_not_felt_yet_is_refused():
    with pytest.raises(gpuwalks.InputError, match="false equation"):
        gpuwalks.pipeline("simple", start=(2000, 0))


def test_the_match_sieve_counts_afresh(monkeypatch):
    counted = WalkSeries.residues

    def changed_late(self, moduli, count):
        found = counted(self, moduli, count)
        found[0][-1] += moduli[0] < 2**30
        return found

    monkeypatch.setattr(WalkSeries, "residues", changed_late)
    result = gpuwalks.pipeline("kreweras", budget=0)
    assert result.verdict == "no-equation" and "rejected" in result.notes[0]


def test_json_round_trip(kreweras):
    for result in (kreweras, gpuwalks.pipeline("simple"), gpuwalks.guess([2, 3, 5, 7, 11, 13])):
        assert Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result
    assert "model" not in result.to_dict()
