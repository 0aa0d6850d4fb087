"""The pictures of a model: its steps, and where its walks end."""

from collections import Counter
from dataclasses import replace
from math import atan2, ceil, degrees, hypot, log

from gpuwalks.counting.count import count_endpoints
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model, Weight
from gpuwalks.models.point_sets import EVERYWHERE
from gpuwalks.models.space import Point, axis_names
from gpuwalks.reports.html.svg import Figure, Plot

# The steps are drawn in panels, in the units of the view box.
_PANEL_WIDTH, _PANEL_HEIGHT = 110, 125  # the height has room for a label
_PANELS_IN_A_ROW = 3
_LONGEST_MOVE = 40
_LONE_PANEL_MARGIN = 30  # or it would be scaled up to fill the figure
_LONG_LABEL = 18  # characters; it would run into the next panel
_LONG_WEIGHT = 7
_MANY_STEPS = 30  # too many to list in a caption

# The heat map costs an exact count with end points. Longer walks would give a finer picture, and a slower page.
_HEAT_LENGTH = {1: 60, 2: 48, 3: 30, 4: 14, 5: 10, 6: 8}  # by dimension, for steps over -1, 0, 1
_MOST_SHORTENING = 6  # long steps divide the length, by up to this
_LEAST_HEAT_LENGTH = 4
_HEAT_BINS = 50  # on each axis, at most
_DECADES = 8  # of the heat map's scale
_FAINTEST = 0.06  # so that every point that is reached shows
_SHARE_BITS = 64  # shares of a total are kept as integers, over 2^64


def steps_figure(model: Model) -> Figure:
    """One panel for each layer, which is a value of the coordinates after the second."""
    steps = model.weighted_steps
    if model.dimension == 1:
        steps = {(x, 0): weight for (x,), weight in steps.items()}
    layers = {step[2:] for step in steps}
    if model.dimension == 3:
        layers |= {(-1,), (0,), (1,)}
    reach = max(1, *(abs(move) for step in steps for move in step[:2]))
    unit, moves = _LONGEST_MOVE / reach, range(-reach, reach + 1, ceil(reach / 4))  # at most 9 by 9 points are shown
    grid = [f'<circle class="faint" cx="{unit * a}" cy="{-unit * b}" r="1.6"/>' for a in moves for b in moves]
    marks = []
    for k, layer in enumerate(sorted(layers)):
        row, column = divmod(k, _PANELS_IN_A_ROW)
        x, y = _PANEL_WIDTH // 2 + _PANEL_WIDTH * column, _PANEL_WIDTH // 2 + _PANEL_HEIGHT * row
        arrows = [
            _arrow(unit * step[0], -unit * step[1], weight) for step, weight in steps.items() if step[2:] == layer
        ]
        label = f'<text y="60" text-anchor="middle">{_layer_text(layer, model.dimension)}</text>'
        marks += [f'<g transform="translate({x} {y})">', *grid, *arrows, label, "</g>"]
    caption = model.steps_text if len(model.steps) < _MANY_STEPS else f"{len(model.steps)} of them."
    return Figure("Steps", caption, _view_box(len(layers)), marks)


def _arrow(x: float, y: float, weight: Weight) -> str:
    """It is drawn to the right and then turned. A step that stays put in this plane is a small circle."""
    shape = f"M0 0H{hypot(x, y) - 5:.1f}m-3 -3l7 3l-7 3z" if x or y else "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0"
    mark = f'<path class="arrow" transform="rotate({degrees(atan2(y, x)):.1f})" d="{shape}"/>'
    if weight == 1:
        return mark
    text = str(weight) if len(str(weight)) <= _LONG_WEIGHT else f"~{float(weight):.1e}"  # the caption has it in full
    return f'{mark}<text x="{x + 4}" y="{y - 4}">×{text}</text>'


def _layer_text(layer: Point, dimension: int) -> str:
    text = ", ".join(f"{name} = {value}" for name, value in zip(axis_names(dimension)[2:], layer))
    return text if len(text) < _LONG_LABEL else str(layer)


def _view_box(panels: int) -> str:
    columns, rows = min(panels, _PANELS_IN_A_ROW), ceil(panels / _PANELS_IN_A_ROW)
    margin = _LONE_PANEL_MARGIN if panels == 1 else 0
    return f"{-margin} {-margin} {_PANEL_WIDTH * columns + 2 * margin} {_PANEL_HEIGHT * rows + margin}"


def endpoints_figure(model: Model) -> Figure | None:
    """A heat map of the walks with a free end. None if they cannot be counted, or if there are none."""
    length = _heat_length(model)
    whole = tuple(model.whole_weights.items())  # they give the same shares
    free_end = replace(model, weights=whole, end=EVERYWHERE, length=None, every=1)
    try:
        counted = count_endpoints(free_end, length + 1, None, CpuBackend(1))
        polynomials = [{point: int(count) for point, count in counts.items()} for counts in counted]
    except InputError:
        return None
    weights: Counter[tuple[int, int]] = Counter()
    if model.dimension == 1:
        names, where = ("n", "x"), "for each number n of steps"
        for n, counts in enumerate(polynomials):
            total = sum(counts.values())
            weights.update({(n, x): (count << _SHARE_BITS) // total for (x,), count in counts.items()})
    else:
        first, second, *others = axis_names(model.dimension)
        names, where = (first, second), f"after {length} steps" + f", summed over {', '.join(others)}" * bool(others)
        for (x, y, *_), count in polynomials[length].items():
            weights[x, y] += count
    if not any(weights.values()):
        return None
    plot = _heat_map(weights, names, same_scale=model.dimension > 1)
    return plot.figure("End points", f"Of all walks {where}. The shade is logarithmic, over {_DECADES} decades.")


def _heat_length(model: Model) -> int:
    if model.dimension == 1:
        return _HEAT_LENGTH[1]
    reach = max(1, *(abs(move) for step in model.steps for move in step))
    return max(_LEAST_HEAT_LENGTH, _HEAT_LENGTH[model.dimension] // min(reach, _MOST_SHORTENING))


def _heat_map(weights: Counter[tuple[int, int]], names: tuple[str, str], same_scale: bool) -> Plot:
    """An integer takes up half a unit on each side, and the last bin may start at the last integer."""
    xs, ys = zip(*weights)
    left, bottom = min(xs), min(ys)
    width, height = max(xs) - left + 1, max(ys) - bottom + 1
    if same_scale:
        width = height = max(width, height)
    across, up = ceil(width / _HEAT_BINS), ceil(height / _HEAT_BINS)  # the size of a bin
    cells: Counter[tuple[int, int]] = Counter()
    for (x, y), weight in weights.items():
        cells[x - (x - left) % across, y - (y - bottom) % up] += weight
    plot = Plot(
        (left - 0.5, left + width + across - 1.5), (bottom - 0.5, bottom + height + up - 1.5), names, whole=True
    )
    most = max(cells.values())
    for (x, y), weight in cells.items():
        if weight:
            decades_down = (log(most) - log(weight)) / log(10)
            plot.cell(x - 0.5, y - 0.5, across, up, max(_FAINTEST, 1 - decades_down / _DECADES))
    return plot
