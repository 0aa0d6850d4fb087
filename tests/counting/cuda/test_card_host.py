"""How the host treats a card: streams, launches, batches, memory, and what it says when something is wrong."""

import inspect
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from gpu_shim.stand_in import Machine
from walks import PRIME

import gpuwalks
from gpuwalks.cli import run
from gpuwalks.counting.backend import Job
from gpuwalks.counting.cuda import cards
from gpuwalks.counting.cuda.card import Card
from gpuwalks.counting.cuda.dense.batch import DenseBatch
from gpuwalks.counting.cuda.dense.box import Box
from gpuwalks.counting.cuda.dense.choice import dense_plan
from gpuwalks.counting.devices import pick_backend
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.planning.unpacking import unpack
from gpuwalks.models.space import unit_steps
from gpuwalks.modular import primes

A151053 = gpuwalks.model([(-1, -1, 0), (0, 0, -1), (0, 0, 1), (0, 1, 0), (1, 0, 0)])
STRIP = gpuwalks.model("king", region="0<=x<=30, y>=0")


def counted(machine, model, terms, lanes):
    """What the stand-in sees of one count on a card that is open."""
    backend = pick_backend(0)
    machine.counts.clear()
    list(backend.residues([Job(model, terms, p) for p in islice(primes(), lanes)]))
    return machine.counts


def test_cards_share_the_work():
    with Machine(cards=2).installed() as machine:
        pick_backend("0,1")
        machine.counts.clear()
        assert gpuwalks.count("king", 120, device="0,1") == gpuwalks.count("king", 120, device="cpu")
        assert machine.counts["card 0"] and machine.counts["card 1"]


def test_one_stream_keeps_the_pool_small_and_gives_it_back():
    with Machine().installed() as machine:
        counted(machine, gpuwalks.model("king"), 120, 32)
        one_batch = machine.pool.peak
        assert not counted(machine, gpuwalks.model("king"), 120, 4 * 32)["streams"]
        assert machine.pool.peak == one_batch and machine.pool.held(0) == 0


@pytest.mark.parametrize("job", ["terms", "end points", "abandoned end points", "self-check", "bandwidth"])
def test_no_memory_is_kept_on_the_card_or_pinned(job):
    with Machine().installed() as machine:
        backend = pick_backend(0)
        if job == "abandoned end points":
            next(backend.grids(STRIP, 20, [PRIME]))
        elif job == "bandwidth":
            assert backend.cards[0].bandwidth == pytest.approx(machine.bandwidth)
        elif job != "self-check":
            gpuwalks.count(STRIP, 20, endpoints=job == "end points", device=0)
        assert (machine.pool.held(0), machine.pinned_pool.used, machine.pinned_pool.spare) == (0, 0, 0)


def test_the_self_check_runs_every_kernel():
    with Machine().installed() as machine:
        pick_backend(0)
    assert len(cards.kernel_names()) == cards.kernel_source().count("__global__")
    assert [name for name in cards.kernel_names() if not machine.counts[name]] == []


def test_devices_check_passes_with_each_card_checked(capsys):
    with Machine(cards=2).installed() as machine:
        assert run(["devices", "--check"]) == 0
    assert capsys.readouterr().out.count("kernels agree with the CPU") == 2
    assert machine.counts["card 0"] == machine.counts["card 1"] > 0


@pytest.mark.parametrize(
    ("machine", "cause"), [({"error": 35}, "driver"), ({"cards": 0}, "no card"), ({"capability": 70}, "Turing")]
)
def test_devices_check_fails_without_a_card_that_works(capsys, machine, cause):
    with Machine(**machine).installed():
        assert (run(["devices"]), run(["devices", "--check"])) == (0, 1)
    error = capsys.readouterr().err
    assert cause in error and error.count("\n") == 1


def test_the_stand_in_hoards_as_cupy_does():
    machine = Machine()
    for _ in range(3):
        with machine.cupy.cuda.Stream(non_blocking=True):
            machine.cupy.empty(1000, "u4")
    assert machine.pool.held(0) == 3 * 4000


def test_threads_take_turns_at_a_card():
    names = ["king", "gessel", "kreweras", "simple"] * 2
    with Machine().installed(), ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda name: gpuwalks.count(name, 70, device=0), names))
    assert found == [gpuwalks.count(name, 70, device="cpu") for name in names]


@pytest.mark.parametrize(
    ("model", "kernel", "most"), [(gpuwalks.model("king"), "add_chunks", 46), (STRIP, "add_rows", 115)]
)
def test_27_primes_are_one_batch_with_few_launches_and_waits(model, kernel, most):
    with Machine(shuffle=False).installed() as machine:
        counts = counted(machine, model, 400, 27)
    assert 400 <= counts[kernel] <= 401
    assert counts["launches"] <= most and counts["waits"] <= 400 // 32 + 3


def test_full_warps_and_few_more_cells_than_the_cpu():
    with Machine(shuffle=False).installed() as machine:
        counts = counted(machine, A151053, 130, 16)
    assert counts["stores"] >= 0.8 * counts["lane slots"]
    assert counts["stores"] <= 1.6 * 16 * make_plan(A151053, 130).work().cells


@pytest.mark.parametrize("claimed", [None, 2**30], ids=["known", "after-an-error"])
def test_batches_shrink_to_fit(claimed):
    with Machine(memory=400_000, claimed_memory=claimed).installed() as machine:
        assert gpuwalks.count("king", 170, device=0) == gpuwalks.count("king", 170, device="cpu")
        assert machine.counts["out of memory"] or not claimed
        with pytest.raises(gpuwalks.InputError, match="GPU 0"):
            gpuwalks.count("kreweras-3d", 250, device=0)


def test_packed_rows_take_over_where_a_box_does_not_fit():
    box = Box(unpack(dense_plan(A151053, 100).packed), 1)
    with Machine(memory=box.bytes * 2 // 3).installed() as machine:
        counts = counted(machine, A151053, 100, 1)
        assert counts["add_rows"] and not counts["add_chunks"]
        assert gpuwalks.count(A151053, 100, modulus=PRIME, device=0) == gpuwalks.count(A151053, 100, modulus=PRIME)


@pytest.mark.parametrize("end", ["any", "origin"])
def test_the_largest_box_with_small_steps_has_room_for_32_primes_in_8_gb(end):
    """No axis is longer than with all 26 steps, which also leave no sublattice."""
    assert Box(unpack(dense_plan(gpuwalks.model(unit_steps(3), end=end), 400).packed), 32).bytes < 3e9


def test_the_segments_of_many_steps_count_towards_a_refusal():
    with Machine(memory=4 * 10**6).installed() as machine, pytest.raises(gpuwalks.InputError, match="memory on GPU 0"):
        counted(machine, gpuwalks.model(unit_steps(4)), 40, 8)
    assert not machine.counts["launches"]


def test_what_cannot_fit_is_refused_before_any_launch():
    with Machine(memory=8 * 10**9).installed() as machine, pytest.raises(gpuwalks.InputError, match="memory on GPU 0"):
        counted(machine, A151053, 20_000, 32)
    assert not machine.counts["launches"] and machine.pool.peak < 10**7


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("i >= segment.lo &&", "i > segment.lo &&"),
        ("after[k] = __ldg(words + 4)", "after[k] = __ldg(words + 3)"),
        ("low.w, __ldg(word + 4)", "low.w, __ldg(word + 3)"),
        ("high = __ldg(pair + 2)", "high = __ldg(pair)"),
        ("uint4{__ldg(word + 3)", "uint4{__ldg(word + 2)"),
        ("r * TEAM * sizeof(uint4)", "r % 3 * TEAM * sizeof(uint4)"),
        ("shares = 1 << 15", "shares = 0"),
        ("i < lanes ? to[i] = from[i]", "i < lanes ? to[i] = from[i % 8]"),
        ("lo + row[plan.axes]}", "lo + row[plan.axes] - 1}"),
        ("to[k] = from[k]", "to[k] = from[0]"),
        ("mine[i64(i) * lanes] = 0", "mine[i64(i) * lanes] += 0"),
    ],
    ids=[
        "packed",
        "window",
        "shift-1",
        "shift-2",
        "shift-3",
        "long-chunk",
        "widen",
        "widen-twice",
        "place",
        "mirror",
        "holes",
    ],
)
@pytest.mark.long
def test_a_planted_fault_in_a_kernel_is_caught(monkeypatch, right, wrong):
    source = cards.kernel_source()
    assert right in source
    monkeypatch.setattr(cards, "kernel_source", lambda: source.replace(right, wrong))
    with Machine().installed(), pytest.raises(gpuwalks.GpuwalksError, match="miscounts"):
        gpuwalks.count(device=0)
    with Machine().installed():
        assert run(["devices", "--check"]) == 1


@pytest.mark.parametrize(
    ("owner", "method", "right", "wrong", "cause"),
    [
        (DenseBatch, "_add_chunks", "map(np.int32, (*counts, last))", "(*counts, last)", "takes int"),
        (Card, "fetch", "self.mark().synchronize()", "array.shape[-1] == 3 and self.mark().synchronize()", "miscounts"),
    ],
    ids=["argument-type", "missing-wait"],
)
def test_a_planted_fault_in_the_host_is_caught(monkeypatch, owner, method, right, wrong, cause):
    source = textwrap.dedent(inspect.getsource(getattr(owner, method)))
    assert right in source
    scope = dict(vars(sys.modules[owner.__module__]))
    exec(source.replace(right, wrong), scope)
    monkeypatch.setattr(owner, method, scope[method])
    with Machine().installed(), pytest.raises(gpuwalks.GpuwalksError, match=cause):
        gpuwalks.count(device=0)


@pytest.mark.parametrize(
    ("machine", "device", "cause"),
    [
        ({"error": 35}, "0", "driver is missing"),
        ({"error": 100}, "0", "sees no card"),
        ({}, "3", "no GPU 3"),
        ({"capability": 70}, "0", 'pip install ".[cuda12]"'),
    ],
)
def test_a_missing_card_is_one_line(capsys, machine, device, cause):
    with Machine(**machine).installed():
        assert run(["count", "gessel", "--device", device]) == 2
    error = capsys.readouterr().err
    assert cause in error and error.count("\n") == 1


def test_an_old_card_works_with_cuda_12():
    with Machine(capability=70, cuda=12).installed():
        assert gpuwalks.count("kreweras", 5, device=0) == [1, 1, 3, 7, 17]


def test_without_cupy(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    assert run(["count", "gessel", "--device", "0"]) == 2
    assert "CuPy is not installed" in capsys.readouterr().err
    assert run(["devices"]) == 0
    listing = capsys.readouterr().out
    assert "cpu    works" in listing and "cuda13" in listing
