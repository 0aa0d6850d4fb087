import random
from fractions import Fraction
from itertools import islice
from math import comb, factorial, isqrt, prod

import pytest
from flint import fmpz
from planted import fixed_point, ordinary_solution, random_operator
from walks import PRIME

import gpuwalks
from gpuwalks import DifferentialOperator, InputError, Recurrence
from gpuwalks.guessing.equations import find_equations
from gpuwalks.guessing.extended import ExtendedSeries, Unlucky
from gpuwalks.guessing.outcomes import Obstacle
from gpuwalks.guessing.series import GivenSeries
from gpuwalks.guessing.shapes import ShapeSearch
from gpuwalks.modular import primes

CATALAN = [comb(2 * n, n) // (n + 1) for n in range(200)]


def guess(terms, offset=0):
    """The result, after checking whatever equations it has on all the terms."""
    result = gpuwalks.guess(terms, offset, budget=0)
    if result.differential:
        padded = [0] * offset + list(terms)
        assert offset < 0 or not any(result.differential.apply(padded))
        assert offset < 0 or not (result.algebraic and any(result.algebraic.apply(padded)))
        assert not any(result.recurrence.apply(terms, offset)[result.recurrence.valid_from - offset :])
        assert result.predict(len(terms)) == list(terms)
        assert result.sieves["match"].evidence["confirmed"] > 0
    return result


@pytest.mark.parametrize("seed", range(8))
def test_planted_equations_come_back(seed):
    rng = random.Random(seed)
    operator = random_operator(rng, 1 + seed % 3, rng.randint(1, 4))
    terms = ordinary_solution(operator, [rng.randint(1, 9) for _ in range(operator.order)], 70)
    assert guess(terms).differential == operator.normalized()
    recurrence = Recurrence([[rng.randint(1, 30) for _ in range(3)] for _ in range(2 + seed % 3)])
    assert (
        guess(recurrence.terms([rng.randint(1, 9) for _ in range(recurrence.order)], 80)).recurrence
        == recurrence.normalized()
    )
    equation, terms = fixed_point(rng, 2 + seed % 3, 1 + seed % 2, 40)
    assert guess(terms).algebraic == equation


def test_random_terms_give_no_equation():
    for seed in range(240):
        rng = random.Random(seed)
        size, gap = rng.choice([3, 100, 10**20]), rng.choice([1, 1, 2, 3, 5])
        terms = [
            rng.randint(-size, size) * (n % gap == 0 or n == seed % 4)
            for n in range(rng.randint(30 if size == 3 else 1, 130))
        ]
        assert guess([0] * rng.choice([0, 0, 7, 40]) + terms).verdict == "no-equation", seed


@pytest.mark.parametrize("length", [70, 100, 127, 200])
def test_sparse_and_stepped_sequences_give_no_equation(length):
    for term in (
        lambda n: int(n & (n + 1) == 0),
        lambda n: int(isqrt(n) ** 2 == n),
        isqrt,
        int.bit_length,
        int.bit_count,
    ):
        assert guess([term(n) for n in range(length)]).verdict == "no-equation"


def test_what_is_ruled_out_is_true():
    """Too few terms of a series whose equations are known: none of those may lie in the excluded region."""
    full = gpuwalks.count("kreweras", 200)
    for spread, shift in ((1, 0), (1, 3), (2, 1)):
        terms = [0] * shift + [term * (k == 0) for term in full for k in range(spread)]
        known, few = guess(terms), guess(terms[: 30 * spread])
        assert few.verdict == "no-equation" and "too few" in few.notes[0] and few.excluded.differential
        for kind in ("differential", "recurrence", "algebraic"):
            equation = getattr(known, kind)
            assert not any(equation.order <= r and equation.degree <= d for r, d in getattr(few.excluded, kind))


@pytest.mark.parametrize("zeros", [1, 5, 60])
def test_leading_zeros_and_offsets(zeros):
    padded, shifted = guess([0] * zeros + CATALAN[:20]), guess(CATALAN[:20], zeros)
    assert padded.algebraic == shifted.algebraic and padded.differential == shifted.differential
    assert (shifted.recurrence.order, shifted.recurrence.degree, shifted.recurrence.valid_from) == (1, 1, zeros)
    assert str(guess(CATALAN[:20], -1).algebraic) == "t^3*F^2 - t*F + 1 = 0"


@pytest.mark.parametrize("gap", [2, 3, 7])
def test_regular_gaps_cut_anywhere(gap):
    terms = [term * (k == 1) for term in CATALAN for k in range(gap)]
    found = {guess(terms[:length]).recurrence for length in range(14 * gap, 16 * gap + 1)}
    assert [(recurrence.order, recurrence.degree) for recurrence in found] == [(gap, 1)]


def test_irregular_first_terms():
    result = guess([7, -3, 11, *CATALAN[3:40]])
    assert result.recurrence == Recurrence([[-2, -4], [2, 1]], valid_from=3) and result.verdict == "algebraic"
    aerated = [5, 1, *(term * (k == 0) for term in CATALAN[1:30] for k in range(2))]
    assert guess(aerated).recurrence.order == 2


def test_finite_sequences():
    assert guess([0] * 10).differential == DifferentialOperator([[1]])
    for head in ([1], [3, 1, 4, 1, 5, 9, 2, 6], [0, 0, Fraction(1, 2), 0, 2], [comb(20, k) for k in range(21)]):
        result = guess(head + [0] * 30)
        assert (result.verdict, result.differential.order, result.algebraic.order) == ("algebraic", 1, 1)
        assert result.recurrence.coefficients != ((1,),)
    assert guess([comb(20, k) for k in range(15)]).predict(23)[19:] == [20, 1, 0, 0]


def test_terms_that_are_awkward_modulo_the_primes():
    many = prod(islice(primes(), 12))
    plain = guess(CATALAN[:30]).recurrence
    for factor in (-1, PRIME, many, Fraction(1, PRIME), Fraction(1, many)):
        assert guess([factor * term for term in CATALAN[:30]]).recurrence == plain
    assert guess([PRIME**n * term for n, term in enumerate(CATALAN[:30])]).algebraic.order == 2
    assert guess([2**n + many * 3**n for n in range(30)]).recurrence == Recurrence([[6], [-5], [1]])
    rng = random.Random(0)
    assert guess([term + many * rng.randint(1, 99) for term in CATALAN[:60]]).verdict == "no-equation"


def test_terms_of_ten_thousand_digits():
    huge = 7**12000
    assert guess([huge * term for term in CATALAN[:30]]).algebraic.coefficients[0][0] == huge**2
    result = guess([10 ** (400 * n) + 1 for n in range(26)])
    assert result.recurrence == Recurrence([[10**400], [-(10**400) - 1], [1]])
    assert len(result.to_dict()["terms"][-1]) > 4300


@pytest.mark.long
def test_a_long_easy_sequence_is_checked_to_its_end():
    terms = [n * n for n in range(100_000)]
    assert gpuwalks.guess(terms, budget=0).sieves["match"].evidence["confirmed"] > 99_900
    for place in (70, 99_000):
        result = gpuwalks.guess([*terms[:place], 5, *terms[place + 1 : place + 20]], budget=0)
        assert result.verdict == "no-equation" and f"a({place})" in result.notes[0]


def test_series_that_are_no_g_series():
    derangements = [sum((-1) ** k * factorial(n) // factorial(k) for k in range(n + 1)) for n in range(40)]
    exp_arctan = ordinary_solution(DifferentialOperator([[-1], [1, 0, 1]]), [1], 40)
    for terms in (derangements, [Fraction(1, factorial(n)) for n in range(40)], exp_arctan):
        result = guess(terms)
        assert result.verdict == "transcendental" and "no G-series" in result.notes[0]
        assert [found.passed for found in result.sieves.values()] == [True, True, False, False]


@pytest.mark.long
def test_algebraic_on_the_p_curvature_alone():
    """Chebyshev's ratio is algebraic of degree 483,840."""
    terms = [
        factorial(30 * n) * factorial(n) // (factorial(15 * n) * factorial(10 * n) * factorial(6 * n))
        for n in range(60)
    ]
    result = guess(terms)
    assert (result.verdict, result.verdict_basis, result.algebraic) == ("algebraic", "p-curvature", None)
    assert "p-curvature alone" in result.notes[0]


def test_a_scale_with_many_small_primes_does_not_look_algebraic():
    assert guess([comb(2 * n, n) ** 2 * factorial(300) ** n for n in range(25)]).verdict == "transcendental"


@pytest.mark.parametrize("terms", [[], [1.0, 2.0], "1,2,3", ["1"], range(10**9), 5])
def test_bad_terms(terms):
    with pytest.raises(InputError):
        gpuwalks.guess(terms)


def test_a_costly_recurrence_gives_way_to_that_of_the_operator(monkeypatch):
    usual = gpuwalks.pipeline("kreweras", budget=0)
    monkeypatch.setattr("gpuwalks.guessing.recurrence._PRODUCTS_A_SECOND", 0)
    result = gpuwalks.pipeline("kreweras", budget=0)
    assert result.recurrence.order >= usual.recurrence.order and result.predict(90) == gpuwalks.count("kreweras", 90)
    assert "lower order shows" in result.notes[-1] and not usual.notes


def test_further_primes_come_from_the_operator(monkeypatch):
    steps = "N,S,NE,SE,NW,SW"
    counted = gpuwalks.pipeline(steps, 400, budget=0)
    monkeypatch.setattr("gpuwalks.guessing.extended._MANY_TERMS", 24)
    rely_on, needed = ExtendedSeries.rely_on, []
    monkeypatch.setattr(ExtendedSeries, "rely_on", lambda self, op: (rely_on(self, op), needed.append(self._needed)))
    unrolled = gpuwalks.pipeline(steps, 400, budget=0)
    assert needed == [6] and (unrolled.differential, unrolled.recurrence) == (counted.differential, counted.recurrence)


def test_the_obstacle_is_named(monkeypatch):
    series = GivenSeries([fmpz(comb(2 * n, n)) for n in range(40)])
    monkeypatch.setattr(ShapeSearch, "low_order", lambda *_: None)
    assert find_equations(series).obstacle is Obstacle.TOO_LARGE
    assert find_equations(GivenSeries([fmpz(2 ** (n * n)) for n in range(40)])).obstacle is None
    monkeypatch.setattr("gpuwalks.guessing.equations.seconds_for_equations", lambda _: 1e-9)
    assert find_equations(series).obstacle is Obstacle.OUT_OF_TIME


def test_all_primes_and_witnesses_share_one_budget(monkeypatch):
    deadlines = []

    def unlucky(series, deadline):
        deadlines.append(deadline)
        raise Unlucky

    monkeypatch.setattr("gpuwalks.guessing.equations.find_operator", unlucky)
    find_equations(GivenSeries([fmpz(comb(2 * n, n)) for n in range(40)]))
    assert len(deadlines) > 1 and all(deadline is deadlines[0] for deadline in deadlines)
