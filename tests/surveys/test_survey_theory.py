"""Nature and growth in a survey: how they get there, and how reports filter by them."""

import csv
import io

import pytest
from commands import gpuwalks, output

from gpuwalks.errors import InputError
from gpuwalks.surveys.filters import Filters, read_range
from gpuwalks.surveys.store import due, reading

MODELS = "N,E # free\nkreweras # kreweras\nsimple # simple\nW,S,SW,NE # irrational\nW,S,NE,N # open\n"


def stored(db, **filters):
    with reading(db) as store:
        return {entry["labels"][0]: entry for entry in store.entries(Filters(**filters))}


def survey(folder, budget):
    (folder / "models").write_text(MODELS)
    output("survey", "--models", folder / "models", "-n", 120, "--budget", budget, "--db", folder / "db")
    return folder / "db"


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    return survey(tmp_path_factory.mktemp("theory"), 60)


@pytest.mark.parametrize(
    ("filters", "labels"),
    [
        ({"nature": "rational"}, "free"),
        ({"nature": "d-finite"}, "free kreweras simple"),
        ({"nature": "not-d-finite"}, "irrational"),
        ({"nature": "unknown"}, "open"),
        ({"full_series": "algebraic"}, "free kreweras"),
        ({"full_series": "d-algebraic"}, "open"),
        ({"status": "expected"}, "open"),
        ({"rho": read_range("4", "")}, "simple open"),
        ({"rho": read_range("3.799", "")}, "irrational"),
        ({"rho": read_range("2.9", "")}, ""),
        ({"alpha": read_range("-3/4", "")}, "kreweras"),
        ({"alpha": read_range("..-1", ""), "nature": "d-finite"}, "simple"),
    ],
)
def test_filters(db, filters, labels):
    assert set(stored(db, **filters)) == set(labels.split())


@pytest.mark.parametrize("text", ["", "..", "abc", "4..3", "1/0", "1..2..3", "1e999999999", "1' OR 1"])
def test_bad_ranges(text):
    with pytest.raises(InputError, match="--rho takes"):
        read_range(text, "--rho")


def test_the_columns_of_a_report(db):
    rows = csv.DictReader(io.StringIO(output("report", db, "--format", "csv", "--alpha", "-3..-1")))
    shown = {row["label"]: (row["nature"], row["equation"], row["growth_rho_decimal"][:5]) for row in rows}
    assert shown == {"simple": ("d-finite", "proved", "4.000"), "irrational": ("not-d-finite", "none exists", "3.799")}
    assert gpuwalks("report", db, "--rho", "four").returncode == 2


@pytest.mark.long
def test_a_larger_budget_fills_in_the_growth(tmp_path, db):
    for budget in (0, 1e-9):
        entries = stored(survey(tmp_path, budget)).values()
        assert all(entry["theory"] and not entry["growth"] for entry in entries)
        with reading(tmp_path / "db") as store:
            assert [store.count(due("growth", later)) for later in (budget, 1)] == [0, 5]
    assert stored(survey(tmp_path, 60)) == stored(db)
