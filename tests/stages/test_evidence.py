"""What terms can and cannot confirm: runs, leading zeros, far walls, and constants that hide."""

import random
from fractions import Fraction
from itertools import accumulate
from math import comb, factorial

import mpmath
import pytest
import sympy
from commands import output
from commands import report as survey_report
from known_nature import count_on_a_line
from symbolic import to_sympy

import gpuwalks
from gpuwalks import Recurrence
from gpuwalks.budget import Deadline
from gpuwalks.closed_forms.radicals import in_radicals
from gpuwalks.guessing.outcomes import Obstacle
from gpuwalks.reports.phrases import headline
from gpuwalks.reports.terminal import report
from gpuwalks.result import solution_of

CHANGE = [value for value in (1, 2, 4, 6, 9, 13, 18, 24, 31) for _ in range(5)]


@pytest.mark.parametrize(
    ("start", "end", "width", "degree"), [(12, None, None, 2), (16, None, None, 2), (0, 40, None, 2), (0, None, 64, 1)]
)
def test_a_polynomial_that_fits_the_first_terms_spoils_nothing(start, end, width, degree):
    options = {"start": start, "end": end and f"x={end}", "region": width and f"0<=x<={width}"}
    result = gpuwalks.pipeline("dyck", budget=0.5, **options)
    assert result.algebraic.order == degree and not result.notes
    assert result.predict(300) == count_on_a_line((-1, 1), start, end, width, 300)


def test_a_long_period_is_rational():
    result = gpuwalks.guess([n % 60 for n in range(400)], budget=0)
    assert result.algebraic.order == 1 and result.predict(700) == [n % 60 for n in range(700)]


@pytest.mark.long
def test_leading_zeros_beyond_the_first_exact_terms():
    catalan = [comb(2 * n, n) // (n + 1) for n in range(30)]
    result = gpuwalks.guess([0] * 2500 + catalan, budget=5)
    assert result.algebraic.order == 2 and result.curve["genus"] == 0 and result.asymptotics["rho"] == "4"


def test_runs_give_the_equation_that_they_test():
    for terms in (CHANGE[:43], CHANGE):
        result = gpuwalks.guess(terms, budget=0)
        assert result.algebraic.order == 1 and result.predict(46)[-1] == 39
        assert result.sieves["match"].evidence["conditions"] == 2 and "thin" in result.notes[0]


@pytest.mark.parametrize("seed", range(24))
def test_runs_of_random_values_give_no_equation(seed):
    """Also where the runs are not constant, but rise evenly, alternate or double."""
    rng = random.Random(seed)
    length = rng.choice([3, 4, 5, 6, 8])
    values = accumulate(rng.randint(1, 50) for _ in range(rng.randint(8, 14)))
    terms = [value for value in values for _ in range(length)]
    terms = [
        terms,
        list(accumulate(terms)),
        [a * (-1) ** n for n, a in enumerate(terms)],
        [a << n for n, a in enumerate(terms)],
    ][seed % 4]
    for cut in range(length):
        assert gpuwalks.guess(terms[: len(terms) - cut], budget=0).verdict == "no-equation"


def test_an_exclusion_says_from_which_index_it_holds():
    terms = [0, 1, 4, 9, 18, 30, 46, 65, 88, 114, 144, 177, 214]
    few, found = gpuwalks.guess(terms[:-1]), gpuwalks.guess(terms).recurrence
    assert (found.order, found.degree) in few.excluded.recurrence and found.valid_from > few.excluded_from == 1
    assert "n >= 1" in report(few, 200)


def test_an_exclusion_with_gaps_allows_for_the_first_term():
    """This recurrence holds from n = 0 on, without ever using a(0)."""
    recurrence = Recurrence([[0], [-7, -5], [0], [1]])
    terms = recurrence.terms([3, 0, 1], 11)
    result = gpuwalks.guess(terms)
    assert result.verdict == "no-equation" and result.excluded_from == 0
    assert not any(recurrence.order <= r and recurrence.degree <= d for r, d in result.excluded.recurrence)


def test_an_end_that_only_the_short_steps_reach():
    result = gpuwalks.pipeline("(1,0) (10,2) (10,-2)", region="0<=y<=1", end="x=1100", budget=0)
    assert result.predict(1102)[1099:] == [0, 1, 0]


def test_multiples_of_the_first_prime():
    prime = 2**31 - 1
    assert (
        gpuwalks.guess([prime * comb(2 * n, n) for n in range(30)], budget=0).algebraic.coefficients[0][0] == prime**2
    )
    assert "hyper" in gpuwalks.guess([prime * comb(2 * n, n) ** 2 for n in range(30)]).closed_form


@pytest.mark.parametrize(("steps", "options"), [("-1,5", {"region": "0<=x<=900"}), ("1,-4", {"region": "x>=-900"})])
def test_an_equation_that_ignores_a_far_wall_is_never_given(steps, options):
    result = gpuwalks.pipeline(steps, 1000, end="origin", budget=0, **options)
    assert result.verdict == "no-equation" and "rejected" in result.notes[0] and "whole model" in result.notes[1]


@pytest.mark.long
def test_the_search_goes_as_far_as_the_wall_needs():
    result = gpuwalks.pipeline("-1,3", region="0<=x<=780", end="origin", budget=0)
    assert result.algebraic.order == 1 and result.searched_terms > 2 * 1044
    assert result.predict(1100) == count_on_a_line((-1, 3), 0, 0, 780, 1100)


def test_an_equation_is_withheld_where_the_count_cannot_reach_the_wall():
    result = gpuwalks.pipeline("(1,0) (-1,0) (0,1) (0,-1) (-9000,0) (0,-9000)", 200, budget=0)
    assert result.verdict == "no-equation" and "withheld" in result.notes[0]
    assert headline(result).endswith(Obstacle.WITHHELD.value)


@pytest.mark.long
def test_the_growth_in_wide_strips():
    with mpmath.workdps(50):
        found = gpuwalks.pipeline("dyck", region="0<=x<=150", end="origin", budget=30).asymptotics
        assert abs(mpmath.mpf(found["rho_decimal"]) - 2 * mpmath.cos(mpmath.pi / 152)) < 1e-38
        assert found["alpha"] == "0"
        assert abs(mpmath.mpf(found["kappa"][0]) - 4 * mpmath.sin(mpmath.pi / 152) ** 2 / 152) < 1e-43
        estimate = gpuwalks.pipeline("simple", region="x>=0,0<=y<=240").estimate
        assert estimate["rho"] == f"{float(2 + 2 * mpmath.cos(mpmath.pi / 242)):.12f}"
        assert float(estimate["alpha"]) == -0.5


@pytest.mark.parametrize(
    ("term", "rho", "alpha"),
    [
        (lambda n: 10**70 * 140**n + 141**n, "141", "0"),
        (lambda n: 10**110 * comb(2 * n, n) * 35**n + 141**n, "141", "0"),
        (lambda n: Fraction(1000**n, factorial(n)) + 1, "1", "0"),
        (lambda n: 10**120 * comb(2 * n, n) + 4**n, "4", "0"),
    ],
)
@pytest.mark.long
def test_a_small_constant_does_not_change_the_growth(term, rho, alpha):
    found = gpuwalks.guess([term(n) for n in range(80)]).asymptotics
    assert (found["rho"], found["alpha"], found["kappa_exact"]) == (rho, alpha, ["1"])


def test_a_constant_that_is_almost_simple_gets_no_formula():
    """These walks survive with probability 1 - 1000^-35."""
    result = gpuwalks.pipeline({-1: 1, 1: 1000}, 300, start=34)
    assert result.algebraic.order == 2 and result.asymptotics["rho"] == "1001"
    assert result.asymptotics["kappa_exact"] != ["1"]


def test_a_polynomial_is_lifted_from_terms_that_decide_it():
    """On the fewest terms that could give it, multiples of a polynomial that ignores the wall fit as well."""
    assert gpuwalks.pipeline("-1,1,1,1,1", start=60, budget=0).algebraic.order == 2


def test_only_a_lone_wrong_term_is_called_a_typing_error():
    squares = [n * n for n in range(200)]
    assert "typing" in gpuwalks.guess([*squares[:150], 5, *squares[151:]]).notes[0]
    rng = random.Random(0)
    assert "typing" not in gpuwalks.guess(squares + [rng.getrandbits(30) for _ in range(40)]).notes[0]
    assert "typing" not in report(gpuwalks.pipeline("W,N,E,S,SW", 400, start=(30, 30), budget=0))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("delay", "weight"), [(110, 1), (0, 10**320)], ids=["late", "small"])
def test_radicals_take_the_right_one_of_two_close_branches(sign, delay, weight):
    """Powers of the polynomial of the rational part fit all the given terms, too."""
    root = [0] * delay + [sign * comb(2 * n, n) for n in range(170)]
    result = gpuwalks.guess([weight * 5**n + a for n, a in enumerate(root)], budget=0)
    formula = to_sympy(in_radicals(result.algebraic, solution_of(result), Deadline()))
    t = sympy.Rational(9, 100)  # where sqrt(1 - 4t) is 4/5
    assert formula.subs("t", t) == weight / (1 - 5 * t) + sign * t**delay * sympy.Rational(5, 4)


def test_a_survey_keeps_models_apart_that_differ_only_late(tmp_path):
    (tmp_path / "models").write_text("-1,1\n-1,1,-600\n-1,1,-700\n")
    output("survey", "--models", tmp_path / "models", "--db", tmp_path / "db", "-n", 200, "--budget", 0, "--workers", 1)
    found = {len(entry["model"]["steps"]): entry["verdict"] for entry in survey_report(tmp_path / "db")["sequences"]}
    assert survey_report(tmp_path / "db")["summary"]["sequences"] == 3 and found == {2: "algebraic", 3: "no-equation"}


@pytest.mark.parametrize(
    ("steps", "options", "verdict"),
    [("simple", {"start": (70, 70)}, "transcendental"), ("gessel", {"end": "x=0,y=20"}, "algebraic")],
)
@pytest.mark.long
def test_far_starts_and_ends_in_the_quadrant(steps, options, verdict):
    result = gpuwalks.pipeline(steps, budget=0, **options)
    assert (result.verdict, result.minimal) == (verdict, True)
    assert result.predict(300) == gpuwalks.count(steps, 300, **options)


def test_a_few_reflections_in_a_wide_strip_give_no_equation():
    """An operator fits each number of them, and so the first 1,000 terms."""
    result = gpuwalks.pipeline("simple", region="x>=0,0<=y<=165", budget=10)
    assert result.verdict == "no-equation"
    assert result.estimate["rho"] == f"{float(2 + 2 * mpmath.cos(mpmath.pi / 167)):.12f}"


def test_the_headline_says_what_stopped_an_equation(monkeypatch):
    monkeypatch.setattr("gpuwalks.stages.equations.first_failure", lambda *_: 70)
    assert headline(gpuwalks.pipeline("simple", 60, budget=0)).endswith(Obstacle.REJECTED.value)
    monkeypatch.setattr("gpuwalks.guessing.shapes.ShapeSearch.low_order", lambda *_: None)
    stored = gpuwalks.Result.from_dict(gpuwalks.pipeline("simple", 60, budget=0).to_dict())
    assert headline(stored) == f"no equation found in 60 terms: {Obstacle.TOO_LARGE.value}"
