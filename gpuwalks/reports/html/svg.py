"""A small plot in SVG: a frame with ticks, and marks in the data's own coordinates."""

from collections.abc import Iterable
from html import escape
from math import ceil, floor, log10
from typing import NamedTuple

Range = tuple[float, float]  # the least and the greatest value on an axis

# In the units of the view box: a square frame, and margins that hold the labels.
_SIDE = 260
_LEFT, _RIGHT, _TOP, _BOTTOM = 52, 14, 12, 38

_MOST_TICK_GAPS = 5.5  # more would crowd the labels


class Figure(NamedTuple):
    name: str
    caption: str
    view: str  # the view box
    marks: list[str]  # elements of SVG


def _ticks(low: float, high: float, whole: bool) -> list[float]:
    """The multiples in the range of a round step: 1, 2 or 5 times a power of ten.

    >>> _ticks(0, 70, whole=True)
    [0.0, 20.0, 40.0, 60.0]
    """
    unit = 10.0 ** floor(log10((high - low) / 4))
    step = next(unit * k for k in (1, 2, 5, 10) if (high - low) / (unit * k) <= _MOST_TICK_GAPS)
    if whole:
        step = max(step, 1)
    return [k * step for k in range(ceil(low / step), floor(high / step) + 1)]


class Plot:
    """A style is a class of page.css. Dots are drawn on top; paths and cells go just above the frame."""

    def __init__(self, x: Range, y: Range, names: tuple[str, str], whole: bool = False) -> None:
        """`names` label the axes. With `whole`, ticks fall on integers only."""
        self._x, self._y = x, y
        self._marks = [f'<rect class="frame" x="{_LEFT}" y="{_TOP}" width="{_SIDE}" height="{_SIDE}"/>']
        for value in _ticks(*x, whole):
            self._text(self._at(value, 0)[0], _TOP + _SIDE + 15, f"{value:.6g}", "middle")
        for value in _ticks(*y, whole):
            self._text(_LEFT - 5, self._at(0, value)[1] + 4, f"{value:.4g}", "end")
        self._text(_LEFT + _SIDE / 2, _TOP + _SIDE + 32, names[0], "middle")
        self._text(_LEFT + 5, _TOP + 14, names[1], "start")

    def _at(self, x: float, y: float) -> tuple[float, float]:
        """A point in the units of the view box, whose y runs downwards."""
        across, up = ((value - low) / (high - low) for value, (low, high) in ((x, self._x), (y, self._y)))
        return round(_LEFT + _SIDE * across, 1), round(_TOP + _SIDE * (1 - up), 1)

    def contains(self, x: float, y: float) -> bool:
        return self._x[0] <= x <= self._x[1] and self._y[0] <= y <= self._y[1]

    def _text(self, x: float, y: float, text: str, anchor: str) -> None:
        self._marks.append(f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>')

    def dot(self, x: float, y: float, style: str, radius: float = 3.5, title: str = "") -> None:
        """One outside the frame is left out."""
        if self.contains(x, y):
            across, down = self._at(x, y)
            tip = f"<title>{escape(title)}</title>" if title else ""
            self._marks.append(f'<circle class="{style}" cx="{across}" cy="{down}" r="{radius}">{tip}</circle>')

    def path(self, points: Iterable[tuple[float, float]], style: str) -> None:
        """A point outside the frame is moved onto it."""
        (left, right), (bottom, top) = self._x, self._y
        inside = (self._at(min(max(x, left), right), min(max(y, bottom), top)) for x, y in points)
        corners = " ".join(f"{across},{down}" for across, down in inside)
        self._marks.insert(1, f'<polyline class="{style}" points="{corners}"/>')

    def cell(self, x: float, y: float, width: float, height: float, shade: float) -> None:
        (left, bottom), (right, top) = self._at(x, y), self._at(x + width, y + height)
        size = f'width="{right - left:.1f}" height="{bottom - top:.1f}"'
        self._marks.insert(1, f'<rect class="cell" x="{left}" y="{top}" {size} opacity="{shade:.2f}"/>')

    def figure(self, name: str, caption: str) -> Figure:
        return Figure(name, caption, f"0 0 {_LEFT + _SIDE + _RIGHT} {_TOP + _SIDE + _BOTTOM}", self._marks)
