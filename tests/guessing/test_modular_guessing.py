"""Equations modulo a prime, against those over Q and against terms that the guesser never saw."""

import json
import random
from fractions import Fraction
from math import comb, factorial, isqrt

import pytest
import sympy

import gpuwalks
from gpuwalks import InputError
from gpuwalks.cli import run
from gpuwalks.reports import exports, terminal
from gpuwalks.reports.html.page import result_page

LARGE = 2**31 - 1
CATALAN = [comb(2 * n, n) // (n + 1) for n in range(900)]
SQUARES = [comb(2 * n, n) ** 2 for n in range(900)]


def holds(result, terms):
    """By the equations' own arithmetic over Q, on exact terms."""
    left_sides = [equation.apply(terms) for equation in (result.differential, result.algebraic) if equation]
    if result.recurrence:
        left_sides.append(result.recurrence.apply(terms)[result.recurrence.valid_from :])
    return all(value % result.modulus == 0 for values in left_sides for value in values)


@pytest.mark.parametrize(("model", "end"), [("kreweras", "any"), ("gessel", "origin"), ("simple", "any")])
def test_a_large_prime_gives_the_equations_over_q(model, end):
    terms = gpuwalks.count(model, 150, end=end)
    exact, modular = gpuwalks.guess(terms, budget=0), gpuwalks.guess(terms, modulus=LARGE)
    for name in ("differential", "recurrence", "algebraic"):
        ours, theirs = getattr(modular, name), getattr(exact, name)
        assert (ours and (ours.order, ours.degree)) == (theirs and (theirs.order, theirs.degree))
    assert holds(modular, terms) and (exact.modulus, modular.modulus) == (None, LARGE)
    assert modular.predict(200) == gpuwalks.count(model, 200, end=end, modulus=LARGE)


@pytest.mark.parametrize("prime", [2, 3, 5, 7, 101])
def test_more_terms_than_the_prime(prime):
    result = gpuwalks.guess([term % prime for term in CATALAN[:300]], modulus=prime)
    assert result.algebraic.order == 2 and holds(result, CATALAN)
    assert result.predict(900) == [term % prime for term in CATALAN]


@pytest.mark.parametrize("prime", [2, 3, 5, 11, 101, LARGE])
def test_noise_has_no_equation(prime):
    """Though every series satisfies D^p F = 0."""
    chance = random.Random(prime)
    for count in (1, 10, 30, 100, 300):
        result = gpuwalks.guess([chance.randrange(prime) for _ in range(count)], modulus=prime)
        assert (result.verdict, result.estimate) == ("no-equation", None)
    assert result.excluded.algebraic and all(order < prime for order, _ in result.excluded.differential)


@pytest.mark.parametrize(("prime", "count"), [(7, 250), (11, 50), (11, 100), (13, 150), (31, 30), (257, 400)])
def test_what_holds_only_up_to_a_power_of_the_prime_is_withheld(prime, count):
    lucas = [factorial(6 * n) // (factorial(3 * n) * factorial(2 * n) * factorial(n)) + 1 for n in range(700)]
    for terms in (lucas, [isqrt(n) for n in range(700)]):
        terms = [term % prime for term in terms]
        assert holds(gpuwalks.guess(terms[:count], modulus=prime), terms)


def test_what_is_ruled_out_spares_the_true_equation():
    excluded = gpuwalks.guess(gpuwalks.count("kreweras", 35), modulus=101).excluded
    assert excluded.differential and not any(order >= 4 and degree >= 9 for order, degree in excluded.differential)


@pytest.mark.parametrize("offset", [-2, 0, 3])
def test_fractions_gaps_and_offsets(offset):
    terms = [Fraction(CATALAN[n // 3], 2**n) if n % 3 == 1 else 0 for n in range(300)]
    residues = [term.numerator * pow(term.denominator, -1, 1009) % 1009 for term in terms]
    assert gpuwalks.guess(terms[:120], offset, modulus=1009).predict(300) == residues


def test_predict_stops_at_an_open_term():
    result = gpuwalks.guess(SQUARES[:40], modulus=101)
    assert result.predict(101) == [term % 101 for term in SQUARES[:101]]
    with pytest.raises(InputError, match=r"a\(101\) open"):
        result.predict(102)


@pytest.mark.parametrize("modulus", [0, 1, -7, 91, 2**31 + 11, 10**5000, 7.0, "7", True], ids=lambda _: "")
def test_a_bad_modulus(modulus):
    with pytest.raises(InputError, match="modulus"):
        gpuwalks.guess(CATALAN[:30], modulus=modulus)


def test_terms_with_no_residue_or_nothing_but_zeros():
    with pytest.raises(InputError, match=r"a\(2\) has no residue"):
        gpuwalks.guess([1, Fraction(1, 7)], 1, modulus=7)
    assert gpuwalks.guess([7] * 50, modulus=7).verdict == "no-equation"


@pytest.mark.parametrize(("terms", "prime"), [(CATALAN, 101), (SQUARES, LARGE), (SQUARES, 5), (CATALAN[:4], 7)])
def test_no_output_names_a_nature(terms, prime):
    result = gpuwalks.guess(terms[:200], modulus=prime)
    assert gpuwalks.Result.from_dict(json.loads(json.dumps(result.to_dict()))) == result
    assert not (result.asymptotics or result.closed_form or result.factors or result.minimal)
    texts = [repr(result), terminal.report(result), result_page(result, "title").partition("</style>")[2]]
    texts += [exports.export(result, system) for system in ("sympy", "sage", "maple", "mathematica", "latex")]
    for text in texts:
        assert f"modulo {prime}" in text
        assert not any(word in text.lower() for word in ("algebraic", "transcendental", "d-finite"))


def test_the_sympy_export_runs():
    names = {}
    exec(exports.export(gpuwalks.guess(CATALAN[:60], modulus=1009), "sympy"), names)
    t, unknown = sympy.symbols("t T")
    assert (names["modulus"], names["polynomial"]) == (1009, t * unknown**2 - unknown + 1)


@pytest.mark.parametrize("endpoints", [[], ["--endpoints"]])
@pytest.mark.parametrize("style", ["bfile", "list", "json", "csv"])
def test_all_that_count_writes(style, endpoints, tmp_path, capsys):
    file = str(tmp_path / "terms")
    assert run(["count", "simple", "-n", "40", "--mod", "1009", "--format", style, "-o", file, *endpoints]) == 0
    assert run(["guess", file, "--mod", "1009", "--json"]) == 0
    (tmp_path / "result").write_text(printed := capsys.readouterr().out)
    assert gpuwalks.Result.from_dict(json.loads(printed)).predict(90) == gpuwalks.count("simple", 90, modulus=1009)
    assert run(["verify", str(tmp_path / "result")]) == 1
    capsys.readouterr()
    states_it = style in ("bfile", "json")
    if states_it or not endpoints:
        assert bool(run(["guess", file])) == states_it and "--mod" in "".join(capsys.readouterr())
    if states_it:
        assert run(["guess", file, "--mod", "7"]) and "modulo 1009, not 7" in capsys.readouterr().err


def test_the_hint_is_for_residues_only():
    def hinted(terms, **options):
        return any("like residues" in note for note in gpuwalks.guess(terms, budget=0, **options).notes)

    assert all(hinted(gpuwalks.count("kreweras", 80, modulus=modulus)) for modulus in (101, 1000, 32749, LARGE))
    assert hinted(gpuwalks.count("kreweras", 80, modulus=32749), modulus=LARGE)
    assert not hinted(gpuwalks.count("kreweras", 30, modulus=32749), modulus=32749)
    chance = random.Random(1)
    assert not hinted([chance.randrange(1000) for _ in range(80)])
    for function in (sympy.prime, sympy.totient, sympy.divisor_sigma, sympy.divisor_count, sympy.partition):
        assert not hinted([int(function(n)) for n in range(1, 100)])
