"""The numbers in "Counting" of docs/algorithms.md, against the planner, the kernels and brute force."""

from dataclasses import replace
from itertools import product
from xml.etree import ElementTree

from walks import PRIME, ROOT, brute_force

import gpuwalks
from gpuwalks.counting.planning.axes import Axis, orthant_axes
from gpuwalks.counting.planning.bundles import Bundle, additions
from gpuwalks.counting.planning.cuts import Cut, find_cuts
from gpuwalks.counting.planning.packing import pack
from gpuwalks.counting.planning.plan import make_plan
from gpuwalks.models.space import unit_steps

SQUARE = tuple(product((-1, 0, 1), repeat=2))


def walk_to(plan, length):
    walker = plan.walker(PRIME)
    walker.advance(length, 1, 1)
    return walker


def live_cells(plan, length):
    """The kernels' grid, as signed values by the heights on the last two axes. A sink has negative heights."""
    rows, values = walk_to(plan, length).snapshot()
    points = [
        (y + plan.origins[-2], z + plan.origins[-1] + k * plan.strides[-1])
        for *_, y, z, size in rows.reshape(-1, len(plan.axes) + 1).tolist()
        for k in range(size)
    ]
    signed = [value - PRIME if 2 * value > PRIME else value for value in values.tolist()]
    return dict(zip(points, signed, strict=True))


def totals(model, terms):
    return [sum(ends.values()) for ends in brute_force(model, terms)]


def pictured_columns():
    """For each length in docs/sinks.svg, the values by height. The sink is at -1."""
    groups = ElementTree.parse(ROOT / "docs" / "sinks.svg").find(".//*[@id='values']")
    heights = {"275": -1, "205": 0, "163": 1, "121": 2, "79": 3}
    return [{heights[text.get("y")]: int(text.text.replace("\N{MINUS SIGN}", "-")) for text in g} for g in groups]


def test_the_picture_of_a_sink_shows_the_kernels_grid():
    still = Axis((0, 0))  # the last axis gets no sink, so the walk must not be on it
    plan = pack([Axis((1, -1)), still], step_count=2, terms=7, shortcuts=True, sinks=True)
    grids = [{max(height, -1): value for (height, _), value in live_cells(plan, n).items()} for n in range(7)]
    assert grids == pictured_columns()


def test_the_picture_of_a_sink_agrees_with_brute_force():
    model, columns = gpuwalks.model([(1,), (-1,)]), pictured_columns()
    assert [column.pop(-1) for column in columns] == totals(model, 7) == [1, 1, 2, 3, 6, 10, 20]
    for n, ends in enumerate(brute_force(model, 7)):
        assert columns[n] == {height: -walks for (height,), walks in ends.items() if height < 6 - n}


def test_two_sinks_start_from_four_signed_cells():
    model = gpuwalks.model("simple")
    axes, step_count = orthant_axes(model, 12)
    plan = pack([*axes, Axis((0,) * step_count)], step_count, 12, shortcuts=True, sinks=True)
    rows, values = walk_to(plan, 0).snapshot()
    in_sinks = [(x + plan.origins[0] < 0, y + plan.origins[1] < 0) for x, y, _, _ in rows.reshape(-1, 4).tolist()]
    assert dict(zip(in_sinks, values.tolist(), strict=True)) == {
        (False, False): 1,
        (False, True): PRIME - 1,
        (True, False): PRIME - 1,
        (True, True): 1,
    }
    assert walk_to(plan, 11).totals().tolist() == totals(model, 12)


def test_a_cut_keeps_the_cells_that_can_return():
    model = gpuwalks.model("simple", end="origin")
    axes, step_count = orthant_axes(model, 21)
    plan = pack(axes, step_count, 21, shortcuts=True)
    box, kept = live_cells(pack(axes, step_count, 21), 14), live_cells(plan, 14)
    assert (len(box), len(kept)) == (25, 16)

    ends = brute_force(gpuwalks.model("simple"), 15)
    # The steps are symmetric, so a cell can return in 6 steps just if it can be reached in 6.
    assert kept == {point: ends[14][point] for point in ends[6]}
    assert walk_to(plan, 20).totals().tolist() == [total % PRIME for total in totals(model, 21)]

    marks = dict.fromkeys(box, "x") | dict.fromkeys(kept, "o")
    page = (ROOT / "docs" / "algorithms.md").read_text()
    for y in range(7):
        assert f"{y}   {' '.join(marks.get((x, y), '.') for x in range(7))}\n" in page


def test_which_steps_get_a_cut():
    assert find_cuts(gpuwalks.model("simple").steps, [0, 1]) == [Cut(axes=0b11, rate=1)]
    assert find_cuts([(-1, 0), (0, -1), (1, 1)], [0, 1]) == [Cut(axes=0b11, rate=1)]
    assert find_cuts([(1, 0), (0, 1), (-1, -1)], [0, 1]) == []
    assert find_cuts(gpuwalks.model("simple-3d").steps, [0, 1, 2]) == [Cut(axes=0b111, rate=1)]


def test_sinks_and_cuts_save_cells_in_the_octant():
    model = gpuwalks.model("simple-3d")
    plan = make_plan(model, 400)
    plans = plan, replace(plan, mirrored=False), pack(*orthant_axes(model, 400), 400)
    assert [round(plan.work().cells / 10**6) for plan in plans] == [38, 78, 140]


def test_a_bundle_gives_the_next_counts():
    bundle = Bundle(corners=((-1, 1), (0, 1), (1, 1)), pattern=((0, 0), (0, -1), (0, -2)))
    assert sorted(bundle.steps()) == list(SQUARE)

    model = gpuwalks.model(SQUARE)
    *_, old, new = brute_force(model, 4)
    assert [[old[x, y] for x in range(3)] for y in range(3)] == [[4, 4, 2], [4, 4, 2], [2, 2, 1]]

    def shared_sum(x, y):
        return sum(old.get((x - a, y - b), 0) for a, b in bundle.corners)

    assert [shared_sum(1, y) for y in (1, 2, 3)] == [10, 10, 5] and new[1, 1] == 25
    assert new == {(x, y): sum(shared_sum(x - a, y - b) for a, b in bundle.pattern) for x, y in new}


def test_what_pairs_and_bundles_save():
    assert make_plan(gpuwalks.model(SQUARE), 400).additions == 8
    steps = tuple(unit_steps(3))
    assert (additions([Bundle(steps)], 1), make_plan(gpuwalks.model(steps), 400).additions) == (31, 17)
