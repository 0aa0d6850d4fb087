"""scripts/benchmark-gpu gets only minutes on a card, so it is rehearsed on the stand-in."""

import json
import os
import runpy

import pytest
from gpu_shim.stand_in import Machine
from walks import ROOT

from gpuwalks.counting.cuda.gpu import CudaBackend


@pytest.fixture
def verdict(monkeypatch, capsys):
    helpers = ROOT / "tests" / "helpers"
    monkeypatch.syspath_prepend(ROOT / "scripts")
    monkeypatch.setenv("PYTHONPATH", f"{helpers / 'gpu_shim' / 'as_cupy'}{os.pathsep}{helpers}")
    script = runpy.run_path(ROOT / "scripts" / "benchmark-gpu")

    def of_case(name):
        with Machine(shuffle=False).installed():
            script["measure"](script["all_cases"](terms=20, surveyed=2)[name])
        return json.loads(capsys.readouterr().out.splitlines()[-1])["verdict"]

    return of_case


@pytest.mark.parametrize("case", ["dense, 20 exact terms", "five steps with a hole, one prime"])
def test_the_card_and_the_cpu_agree(verdict, case):
    assert verdict(case) == "same"


@pytest.mark.parametrize("case", ["dense, one prime", pytest.param("survey of 2 dense models", marks=pytest.mark.long)])
def test_a_card_that_miscounts_is_noticed(verdict, monkeypatch, case):
    right = CudaBackend.residues
    monkeypatch.setattr(CudaBackend, "residues", lambda *given: ((job, terms ^ 1) for job, terms in right(*given)))
    assert verdict(case) == "DIFFERENT from entry 0 on"
