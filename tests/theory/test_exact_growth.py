"""rho, alpha and kappa against published values, and formulas against their digits."""

from fractions import Fraction
from math import pi, sqrt

import pytest
import sympy
from flint import arb, arb_mat, ctx, fmpz_mpoly_ctx
from theory_cases import estimated_kappas
from walks import published, shared_entries

import gpuwalks
from gpuwalks.asymptotics.digits import last_place
from gpuwalks.budget import Deadline, NotFound
from gpuwalks.reports.fields import printed
from gpuwalks.stages.estimate import estimate_walks
from gpuwalks.stages.growth import growth_of
from gpuwalks.theory.exact import elimination
from gpuwalks.theory.triangle.eigenvalue import eigenvalues


def growth(steps, digits=20, **options):
    return printed(growth_of(gpuwalks.model(steps, **options), Deadline(), digits)[0])


def assert_formulas_give_the_digits(found):
    for name in ("rho", "alpha"):
        assert abs(sympy.sympify(found[name]).evalf(30) - sympy.Float(found[f"{name}_decimal"], 45)) < 1e-25


def test_the_excursions_of_the_quadrant():
    rows = [row for row in shared_entries("quadrant.jsonl") if row.get("excursion_alpha")]
    assert len(rows) >= 51
    for k, row in enumerate(rows):
        found = growth(row["steps"], end="origin")
        assert found["status"] == "theorem"
        for name in ("rho", "alpha"):
            assert abs(Fraction(found[f"{name}_decimal"]) - Fraction(row[f"excursion_{name}"])) < 1e-20
        if k % 12 == 0:
            assert_formulas_give_the_digits(found)


def test_table_1_of_the_paper():
    for row in (row for row in published().values() if row["table"] == 1):
        found, law = growth(row["steps"]), row["asymptotics"]
        assert Fraction(found["alpha"]) == Fraction(law["alpha"])
        assert abs(sympy.sympify(law["rho"]).evalf(30) - sympy.Float(found["rho_decimal"], 45)) < 1e-25


@pytest.mark.parametrize(
    ("steps", "options", "rho", "alpha", "status"),
    [
        ("E W N 4*S", {"region": "x>=0"}, "7", "-1/2", "theorem"),
        ("simple-3d", {"end": "origin"}, "6", "-9/2", "theorem"),
        ("simple", {"region": "x>=0, 0<=y<=3"}, "(sqrt(5) + 5)/2", "-1/2", "expected"),
        ("E N 4*W 4*S", {}, "8", "-3", "theorem"),
        ("4*E N W 4*S", {}, "9", "-3/2", "expected"),
        ("simple", {"region": "y>=0, y<=x"}, "4", "-2", "theorem"),
    ],
)
def test_known_growth(steps, options, rho, alpha, status):
    found = growth(steps, **options)
    assert (found["rho"], found["alpha"], found["status"]) == (rho, alpha, status)
    assert_formulas_give_the_digits(found)


@pytest.mark.parametrize(
    ("steps", "options"), [([0, 1, -3], {"region": "0<=x<=2"}), ("2*(1,1) (1,-1) (-1,1) (-1,-1)", {"end": (1, 0)})]
)
def test_no_growth_where_a_hypothesis_fails(steps, options):
    with pytest.raises(NotFound):
        growth(steps, **options)


def test_an_alpha_from_a_triangle():
    found = growth("(-1,1,0) 2*(-1,0,0) (-1,-1,0) (0,0,1) (0,1,1) (1,0,-1) (1,1,-1)", digits=8, end="origin")
    assert found["alpha_decimal"].startswith("-4.7409") and found["alpha"] is None


@pytest.mark.parametrize(
    ("angles", "eigenvalue"),
    [  # Dahne and Salvy, arXiv:2003.08095
        (("2/3", "2/3", "2/3"), "5.159145642466541711221675"),
        pytest.param(("3/4", "1/3", "1/2"), "12.400051652843377905286053", marks=pytest.mark.long),
        pytest.param(("2/3", "1/4", "1/2"), "20.571973537984730556625842", marks=pytest.mark.long),
        pytest.param(("1/2", "1/3", "1/5"), "240", marks=pytest.mark.long),  # 15 mirrors
    ],
)
def test_each_ball_holds_the_published_eigenvalue(angles, eigenvalue):
    with ctx.workprec(200):
        a, b, c = (-(arb.pi() * int(angle[0]) / int(angle[2])).cos() for angle in angles)
        for ball in eigenvalues(arb_mat([[1, a, b], [a, 1, c], [b, c, 1]]), Deadline()):
            assert ball.overlaps(arb(eigenvalue, 1e-24))
            if ball.rad() < 1e-17:
                return
    raise AssertionError("too few digits")


@pytest.mark.parametrize(
    ("steps", "end", "kappas"),
    [("SW,SE,N", "any", [24 * sqrt(2) / pi, 32 / pi]), ("simple", "origin", [32 / pi, 0])],
)
def test_kappa_by_residue_class(steps, end, kappas):
    estimated = estimated_kappas(gpuwalks.pipeline(steps, end=end))
    assert len(estimated) == len(kappas)
    for digits, truth in zip(estimated, kappas):
        assert digits == "0" if not truth else abs(float(digits) - truth) <= last_place(digits) / 2 < 1


def test_a_budget_of_zero_keeps_the_theory_and_skips_the_growth():
    result = gpuwalks.pipeline("kreweras", budget=0)
    assert result.theory["series"] == "algebraic" and result.growth is None and result.missing["growth"] == "skipped"


@pytest.mark.parametrize(
    ("steps", "end"),
    [("(1,0) (-1,0) 9*(0,1) (0,-1) (1,11)", (1, 0)), ("(2,0) (-2,0) 9*(0,1) (0,-1) (0,0) (1,9)", (0, 0))],
)
def test_no_kappa_while_the_walks_keep_near_a_sublattice(steps, end):
    """The last step is so rare that a fit would give the kappa of the others."""
    walks = gpuwalks.model(steps, end=end)
    found = estimate_walks(walks, lambda n: gpuwalks.count(walks, n, threads=1), 300, Deadline(60), growth(walks))
    assert (found["terms"], found["kappa"]) == (300, None)


@pytest.mark.long
def test_the_last_digit_of_a_thin_triangle():
    """The last step is so rare that two angles are right ones, to 40 digits."""
    steps = "218*(1,-1,0) 218*(-1,1,0) (1,0,0) (-1,0,0) (0,1,0) (0,-1,0) 2500*(0,0,1) (0,0,-1) (1,0,22)"
    digits = growth(steps, end="origin")["alpha_decimal"]
    truth = (-sympy.Rational(5, 2) - sympy.pi / sympy.acos(sympy.Rational(218, 219))).evalf(40)
    assert abs(Fraction(digits) - Fraction(str(truth))) <= last_place(digits) / 2 < 1e-15


def test_an_interpolated_resultant_is_that_of_flint(monkeypatch):
    monkeypatch.setattr(elimination, "_MOST_AT_ONCE", 0)
    x, y, z = fmpz_mpoly_ctx.get(("x", 3)).gens()
    first, second = (y - 1) * y * x**3 + z * x + y * z - 7, (z + 2) * x**2 + y**2 * x + 10**20
    assert elimination._resultant(first, second, 0, lambda: None) == first.resultant(second, 0)
