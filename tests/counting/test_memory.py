"""A count that passes the memory check does not run out of memory."""

import random
import subprocess
import sys

import pytest
from mixed_models import finite_model
from walks import brute_force, random_model

import gpuwalks
from gpuwalks.counting import footprint, growing
from gpuwalks.counting.checkpoint import Checkpoint
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.counting.threads import DEPTH, useful_threads
from gpuwalks.models.space import unit_steps

# Raises `ulimit -v` in steps of 3 MB until the count is no longer refused. Prints the room that it then had.
AT_THE_LIMIT = """
import resource, sys, psutil
import gpuwalks.cli.commands, gpuwalks.counting.count
from gpuwalks.cli import run

for room in range(30, 400, 3):
    limit = psutil.Process().memory_info().vms + room * 10**6
    resource.setrlimit(resource.RLIMIT_AS, (limit, resource.getrlimit(resource.RLIMIT_AS)[1]))
    if (status := run(["count", *sys.argv[1:]])) != 2:
        print(room)
        sys.exit(status)
"""


def last_term_at_the_limit(folder, *arguments):
    command = [sys.executable, "-c", AT_THE_LIMIT, *map(str, arguments), "-o", "terms"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr[-500:]
    return int((folder / "terms").read_text().rsplit(maxsplit=1)[-1]), int(done.stdout)


def test_a_strip_takes_few_bytes_a_term(tmp_path):
    """Its terms are Fibonacci's numbers."""
    last, room = last_term_at_the_limit(tmp_path, "dyck", "--region", "0<=x<=3", "-n", 500_000, "--mod", 1000003)
    term, following = 1, 1
    for _ in range(499_999):
        term, following = following, (term + following) % 1000003
    assert last == term and room < 100


def test_many_threads_and_a_checkpoint_keep_to_the_limit(tmp_path):
    last, _ = last_term_at_the_limit(tmp_path, "kreweras-3d", "-n", 200, "--threads", 64, "--checkpoint", "kept")
    assert last == gpuwalks.count("kreweras-3d", 200, threads=1)[-1]


def drawn(seed):
    rng = random.Random(seed)
    if seed % 3 == 0:
        return finite_model(seed, 20, (2, 3)).model(), 20
    if seed % 3 == 1:
        model = random_model(seed, (2, 3, 4))
        return model, {2: 150, 3: 70, 4: 20}[model.dimension]
    steps, start = rng.sample(unit_steps(4), rng.randint(5, 12)), [rng.choice([0, 0, 9]) for _ in range(4)]
    return gpuwalks.model(steps, start=start, end=rng.choice([None, "origin"])), 40


def test_no_walker_makes_more_planes_than_its_bounds_allow():
    for seed in range(90):
        plan = make_plan(*drawn(seed))
        walker, threads = plan.walker(0), useful_threads(plan, 2)
        walker.advance(plan.terms, threads, DEPTH)
        for planes in (footprint.planes_in_box(plan), footprint.planes_reached(plan)):
            assert walker.work()[3] <= planes.in_grid + threads * footprint.planes_of_thread(plan, planes), seed


def test_grids_that_outgrow_their_room_end_the_growth_of_the_base(monkeypatch, tmp_path):
    right, begin, stuck = gpuwalks.count("gessel", 400, modulus=1009), growing.GrowingCount.__init__, []

    def with_little_room(self, jobs, room, watch):
        begin(self, jobs, room._replace(spare=100_000), watch)
        stuck.append(self)

    monkeypatch.setattr(growing, "_PEAK", 0.01)
    monkeypatch.setattr(growing.GrowingCount, "__init__", with_little_room)
    for folder in (None, tmp_path):
        assert [term % 1009 for term in gpuwalks.count("gessel", 400, device="cpu", checkpoint=folder)] == right
        assert stuck.pop().is_stuck


def test_a_sound_file_that_does_not_fit_is_not_set_aside(monkeypatch, tmp_path):
    def too_large(stream):
        raise MemoryError

    gpuwalks.count("king", 20, checkpoint=tmp_path)
    monkeypatch.setattr("numpy.lib.format.read_array", too_large)
    with pytest.raises(MemoryError):
        Checkpoint(tmp_path, gpuwalks.model("king"), 20)
    assert not list(tmp_path.glob("*.damaged"))


def test_a_table_of_holes_that_does_not_fit_is_refused_before_it_is_made(free_memory):
    free_memory(10**9)
    with pytest.raises(gpuwalks.InputError, match="of memory"):
        gpuwalks.count("simple-3d", 5000, region="none", avoid=(1, 1, 1), modulus=101)


def test_the_end_points_of_short_walks_on_many_axes_fit(free_memory):
    free_memory(10**9)
    model = random_model(219, (4, 5, 6))  # twelve steps in 6D, on nine axes with 41 million slots
    assert gpuwalks.count(model, 5, endpoints=True, device="cpu") == brute_force(model, 5)
