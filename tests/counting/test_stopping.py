"""A stop saves the running grids, and the same count goes on from them."""

import os
import random
import signal
import threading

import numpy as np
import psutil
import pytest
from commands import background, wait_until
from gpu_shim.stand_in import Machine
from symmetric_models import symmetric_model
from walks import PRIME, boxed_model, forced_plan

import gpuwalks
from gpuwalks.counting import cpu, crew, growing
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.cuda import running

PLANE_SPLIT = "(-1,0,0) (0,-1,0) (1,1,1) (1,1,-1)"
LINE_SPLIT = "(1,0,0) (-1,1,1) (-1,-1,0) (-1,0,-1)"


def saved_lengths(folder):
    return {path.name: len(np.load(path)["totals"]) - 1 for path in folder.rglob("grid-*.npz")}


def interrupt(stopped):
    """From a counting thread: Ctrl-C, and a wait until its crew has heard of it."""
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    wait_until(lambda: stopped.stopping)


@pytest.fixture
def legs(monkeypatch):
    """Lists the length from which each walker goes on. Once a walker is past `stop_after`, Ctrl-C comes."""

    class Legs(list):
        stop_after = None

    found, advance = Legs(), crew.Crew.advance

    def watched(self, walker, length, threads):
        found.append(walker.length)
        if found.stop_after and walker.length <= found.stop_after < length and self.saves:
            advance(self, walker, found.stop_after, threads)
            found.stop_after = None
            interrupt(self)
        advance(self, walker, length, threads)

    monkeypatch.setattr(crew.Crew, "advance", watched)
    monkeypatch.setattr(cpu, "_BRIEF", 0)
    monkeypatch.setattr(growing, "_FEWEST_CELLS", 0)
    return found


@pytest.mark.parametrize(
    ("model", "modulus", "length", "folder"),
    [
        ("kreweras-3d", PRIME, 70, "."),
        ("kreweras-3d", None, 70, "."),
        ("gessel", None, 70, "."),
        ("gessel", None, 138, "."),
        ("E 1/3*N SW", None, 70, "."),
        (LINE_SPLIT, PRIME, 70, "inner"),
        (PLANE_SPLIT, None, 70, "outer"),
    ],
    ids=["one-prime", "mirrored", "growing", "last-leg", "prime-by-prime", "line-split", "plane-split"],
)
def test_ctrl_c_saves_and_the_count_goes_on_from_there(legs, monkeypatch, tmp_path, model, modulus, length, folder):
    monkeypatch.setattr("gpuwalks.counting.hadamard.splits.combining_cost", lambda split, exact: 0)
    options = {"modulus": modulus, "device": "cpu", "threads": 1}
    right, legs.stop_after = gpuwalks.count(model, 140, **options), length
    with pytest.raises(KeyboardInterrupt):
        gpuwalks.count(model, 140, **options, checkpoint=tmp_path)
    assert length in saved_lengths(tmp_path / folder).values() and not list(tmp_path.rglob(".*"))
    legs.clear()
    assert gpuwalks.count(model, 140, **options, checkpoint=tmp_path) == right
    assert length in legs and not saved_lengths(tmp_path)
    assert right[:40] == gpuwalks.count(model, 40, modulus=modulus, device="numpy")


def test_a_second_ctrl_c_waits_for_the_save(legs, monkeypatch, tmp_path):
    save = Checkpoint.save_grid

    def interrupted(self, *parts):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        save(self, *parts)

    monkeypatch.setattr(Checkpoint, "save_grid", interrupted)
    legs.stop_after = 50
    with pytest.raises(KeyboardInterrupt):
        gpuwalks.count("king", 140, modulus=PRIME, device="cpu", checkpoint=tmp_path)
    assert list(saved_lengths(tmp_path).values()) == [50] and not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("region", [None, "0<=x<=9, y>=0"], ids=["box", "packed"])
def test_a_card_saves_too(monkeypatch, tmp_path, region):
    run, crews, start = running._run, [], crew.Crew.run

    def interrupted(card, begun, jobs, checkpoint, carry_on):
        def then_carry_on(share):
            interrupt(crews[-1])
            return carry_on(share)

        return run(card, begun, jobs, checkpoint, then_carry_on)

    with Machine().installed():
        right = gpuwalks.count("king", 90, region=region, device="numpy")
        gpuwalks.count("king", 3, device=0)  # the self-check
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(crew.Crew, "run", lambda self, *given: crews.append(self) or start(self, *given))
            patch.setattr(running, "_run", interrupted)
            gpuwalks.count("king", 90, region=region, device=0, checkpoint=tmp_path)
        [length], begun_at = set(saved_lengths(tmp_path).values()), []
        monkeypatch.setattr(running, "_run", lambda *given: begun_at.append(given[1].kernels.length) or run(*given))
        assert gpuwalks.count("king", 90, region=region, device=0, checkpoint=tmp_path) == right
    assert 0 < length == begun_at[0] and not saved_lengths(tmp_path)


def test_a_walker_that_is_paused_at_any_moment_has_a_whole_grid():
    for seed in range(60):
        rng = random.Random(seed)
        model, terms = symmetric_model(seed) if seed % 3 == 0 else boxed_model(seed)
        plan = forced_plan(model, terms, seed)
        first, second, pause_at = plan.walker(PRIME), plan.walker(PRIME), rng.randrange(plan.terms // 2 + 1)
        runner = threading.Thread(target=first.advance, args=(plan.terms, rng.choice([1, 2]), rng.choice([1, 3, 8])))
        runner.start()
        while first.length < pause_at:
            pass
        first.pause()
        runner.join()
        second.restore(first.totals()[: first.length + 1], *first.snapshot(), first.tallies())
        second.advance(plan.terms, 1, 8)
        plain = gpuwalks.count(model, terms, modulus=PRIME, device="numpy")
        assert second.totals()[:: model.every].tolist() == plain, model


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_that_comes_twice_saves_the_grid(tmp_path, stop):
    """This count takes minutes."""
    arguments = ("count", "kreweras-3d", "-n", 1500, "--mod", PRIME, "--device", "cpu", "--threads", 1)
    process = background(*arguments, "--checkpoint", tmp_path, "-o", tmp_path / "terms")
    wait_until((tmp_path / "count.npz").exists)
    counting = psutil.Process(process.pid)
    begun = counting.cpu_times().user
    wait_until(lambda: counting.cpu_times().user > begun + 0.3)
    process.send_signal(stop)
    os.killpg(process.pid, stop)
    assert process.communicate(timeout=60) == ("", "gpuwalks: interrupted\n") and process.returncode == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["count.npz", f"grid-{PRIME}.npz"]
