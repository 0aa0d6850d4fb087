import os
import random
import time

import pytest
from commands import background, wait_until
from walks import PRIME

from gpuwalks import InputError, count
from gpuwalks.counting import checkpoint, cpu

MODEL, TERMS = "kreweras-3d", 230


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.long
@pytest.mark.parametrize(
    ("model", "terms", "stages"),
    [("kreweras-3d", 330, (1, 7, 12)), ("(-1,0,0) (0,-1,0) (0,0,-1) 500*(1,1,1)", TERMS, (1, 3, 6))],
    ids=["growing", "prime-by-prime"],
)
def test_killed_at_any_moment_it_resumes(tmp_path, model, terms, stages):
    rng, settings = random.Random(0), os.environ | {"GPUWALKS_CHECKPOINT_SECONDS": "0"}
    arguments = ("count", model, "-n", terms, "--device", "cpu", "--format", "list", "--checkpoint", tmp_path)
    cut_short = 0
    for begun in stages:
        process = background(*arguments, env=settings)
        wait_until(lambda: len(list(tmp_path.glob("[pg]*.npz"))) >= begun)  # noqa: B023
        time.sleep(rng.random() / 100)
        process.kill()
        process.communicate()
        cut_short += any(tmp_path.glob("grid-*"))
    printed, errors = background(*arguments).communicate()
    assert cut_short and (list(map(int, printed.split(","))), errors) == (count(model, terms, device="cpu"), "")
    assert all(name.startswith(("count.", "prime-")) for name in contents(tmp_path))
    assert count(model, terms, device="numpy", checkpoint=tmp_path) == count(model, terms)  # nothing left to count


def test_a_running_prime_resumes_from_its_grid(tmp_path, monkeypatch):
    save, lengths = checkpoint.Checkpoint.save_grid, []

    def save_then_fail(self, modulus, plan, totals, *grid):
        save(self, modulus, plan, totals, *grid)
        lengths.append(len(totals))
        raise KeyboardInterrupt

    monkeypatch.setenv("GPUWALKS_CHECKPOINT_SECONDS", "0")
    monkeypatch.setattr(checkpoint.Checkpoint, "save_grid", save_then_fail)
    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            count(MODEL, TERMS, modulus=PRIME, device="cpu", threads=1, checkpoint=tmp_path)
    assert lengths == [1 + k * 4 * cpu.DEPTH for k in (1, 2, 3)]
    monkeypatch.undo()
    assert count(MODEL, TERMS, modulus=PRIME, device="cpu", checkpoint=tmp_path) == count(MODEL, TERMS, modulus=PRIME)


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-30], lambda data: data[:200] + b"\xff" + data[201:], lambda data: b""]
)
def test_damage_is_set_aside(tmp_path, caplog, damage):
    right = count("king", 60, checkpoint=tmp_path)
    victim = tmp_path / f"prime-{PRIME}.npz"
    victim.write_bytes(damage(victim.read_bytes()))
    assert count("king", 60, checkpoint=tmp_path) == right
    assert "set aside" in caplog.text and f"{victim.name}.damaged" in contents(tmp_path)


def test_another_count_is_refused_and_left_untouched(tmp_path, monkeypatch):
    count("king", 40, checkpoint=tmp_path)
    (tmp_path / "count.npz").write_bytes(b"damaged")
    before = contents(tmp_path)
    for options, cause in (
        ({"model": "gessel"}, "another model"),
        ({"end": "x=0"}, "another model"),
        ({"terms": 50}, "-n 40"),
    ):
        with pytest.raises(InputError, match=cause):
            count(**{"model": "king", "terms": 40, **options}, checkpoint=tmp_path)
    monkeypatch.setattr(checkpoint, "FORMAT", 0)
    with pytest.raises(InputError, match="upgrade"):
        count("king", 40, checkpoint=tmp_path)
    assert contents(tmp_path) == before
