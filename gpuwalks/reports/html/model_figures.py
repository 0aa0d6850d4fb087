"""The pictures of a model: its steps, and where its walks end."""

from collections import Counter
from dataclasses import dataclass, replace
from math import atan2, ceil, hypot, log, pi

from gpuwalks.counting.count import count_endpoints
from gpuwalks.counting.cpu import CpuBackend
from gpuwalks.errors import InputError
from gpuwalks.models.model import Model, Weight
from gpuwalks.models.point_sets import EVERYWHERE
from gpuwalks.models.space import Point, axis_names
from gpuwalks.reports.html.svg import Figure, Plot, Range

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
    marks = []
    for k, layer in enumerate(sorted(layers)):
        row, column = divmod(k, _PANELS_IN_A_ROW)
        panel = _Panel(_PANEL_WIDTH // 2 + _PANEL_WIDTH * column, _PANEL_WIDTH // 2 + _PANEL_HEIGHT * row, reach)
        marks += panel.grid()
        marks += [panel.arrow(step[0], step[1], weight) for step, weight in steps.items() if step[2:] == layer]
        marks.append(panel.label(_layer_text(layer, model.dimension)))
    caption = model.steps_text if len(model.steps) < _MANY_STEPS else f"{len(model.steps)} of them."
    return Figure("Steps", caption, _view_box(len(layers)), marks)


@dataclass(frozen=True)
class _Panel:
    """The plane around (x, y) of the view box, out to moves of `reach`."""

    x: int
    y: int
    reach: int

    @property
    def unit(self) -> float:
        return _LONGEST_MOVE / self.reach

    def grid(self) -> list[str]:
        """Lattice points, thinned out to at most 9 by 9."""
        moves = range(-self.reach, self.reach + 1, ceil(self.reach / 4))
        return [
            f'<circle class="faint" cx="{self.x + self.unit * a}" cy="{self.y - self.unit * b}" r="1.6"/>'
            for a in moves
            for b in moves
        ]

    def arrow(self, a: int, b: int, weight: Weight) -> str:
        """It is drawn to the right and then turned. A step that stays put in this plane is a small circle."""
        turn, length = -atan2(b, a) * 180 / pi, self.unit * hypot(a, b)
        shape = f"M0 0H{length - 5:.1f}m-3 -3l7 3l-7 3z" if length else "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0"
        mark = f'<path class="arrow" transform="translate({self.x} {self.y}) rotate({turn:.1f})" d="{shape}"/>'
        if weight != 1:
            place = f'x="{self.x + self.unit * a + 4}" y="{self.y - self.unit * b - 4}"'
            mark += f"<text {place}>×{_weight_text(weight)}</text>"
        return mark

    def label(self, text: str) -> str:
        return f'<text x="{self.x}" y="{self.y + 60}" text-anchor="middle">{text}</text>'


def _weight_text(weight: Weight) -> str:
    """The caption has it in full."""
    return str(weight) if len(str(weight)) <= _LONG_WEIGHT else f"~{float(weight):.1e}"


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
    if model.dimension == 1:
        weights, names, where = _shares_by_length(polynomials), ("n", "x"), "for each number n of steps"
    else:
        first, second, *others = axis_names(model.dimension)
        weights, names, where = _projected(polynomials[length]), (first, second), f"after {length} steps"
        if others:
            where += f", summed over {', '.join(others)}"
    if not any(weights.values()):
        return None
    plot = _heat_map(weights, names, same_scale=model.dimension > 1)
    return plot.figure("End points", f"Of all walks {where}. The shade is logarithmic, over {_DECADES} decades.")


def _heat_length(model: Model) -> int:
    if model.dimension == 1:
        return _HEAT_LENGTH[1]
    reach = max(1, *(abs(move) for step in model.steps for move in step))
    return max(_LEAST_HEAT_LENGTH, _HEAT_LENGTH[model.dimension] // min(reach, _MOST_SHORTENING))


def _shares_by_length(polynomials: list[dict[Point, int]]) -> Counter[tuple[int, int]]:
    """For each (n, x), the share of the walks of length n that end at x."""
    shares: Counter[tuple[int, int]] = Counter()
    for n, counts in enumerate(polynomials):
        total = sum(counts.values())
        for (x,), count in counts.items():
            shares[n, x] = (count << _SHARE_BITS) // total
    return shares


def _projected(counts: dict[Point, int]) -> Counter[tuple[int, int]]:
    """Summed over all coordinates but the first two."""
    sums: Counter[tuple[int, int]] = Counter()
    for point, count in counts.items():
        sums[point[0], point[1]] += count
    return sums


@dataclass(frozen=True)
class _Bins:
    """The `span` integers from `low` on, in at most _HEAT_BINS runs of one size.

    >>> bins = _Bins(low=10, span=120)
    >>> bins.size, bins.start_of(17)
    (3, 16)
    """

    low: int
    span: int

    @property
    def size(self) -> int:
        return ceil(self.span / _HEAT_BINS)

    @property
    def limits(self) -> Range:
        """An integer takes up half a unit on each side, and the last bin may start at the last integer."""
        return self.low - 0.5, self.low + self.span + self.size - 1.5

    def start_of(self, value: int) -> int:
        return value - (value - self.low) % self.size


def _heat_map(weights: Counter[tuple[int, int]], names: tuple[str, str], same_scale: bool) -> Plot:
    xs, ys = zip(*weights)
    width, height = max(xs) - min(xs) + 1, max(ys) - min(ys) + 1
    if same_scale:
        width = height = max(width, height)
    across, up = _Bins(min(xs), width), _Bins(min(ys), height)
    cells: Counter[tuple[int, int]] = Counter()
    for (x, y), weight in weights.items():
        cells[across.start_of(x), up.start_of(y)] += weight
    plot, most = Plot(across.limits, up.limits, names, whole=True), max(cells.values())
    for (x, y), weight in cells.items():
        if weight:
            decades_down = (log(most) - log(weight)) / log(10)
            plot.cell(x - 0.5, y - 0.5, across.size, up.size, max(_FAINTEST, 1 - decades_down / _DECADES))
    return plot
