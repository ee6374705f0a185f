"""Subclasses of matplotlib's own, for what can only be settled once the layout is known.

Importing this module imports matplotlib.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation, Text
from matplotlib.ticker import Formatter, Locator, LogLocator, MaxNLocator
from matplotlib.transforms import Bbox

from gamstats.plots.canvas.style import points_of, setting
from gamstats.plots.canvas.text import CHARACTER_WIDTH


class LabelPlacer(Artist):
    """Draws nothing, but first moves the labels of points clear of each other."""

    zorder = -1

    def __init__(self, ax: Axes, labels: Sequence[Annotation], radii: Sequence[float]) -> None:
        super().__init__()
        self.ax, self.labels, self.radii = ax, labels, radii
        self.set_in_layout(False)

    def draw(self, renderer: RendererBase) -> None:
        spots = self.ax.transData.transform([label.xy for label in self.labels])
        marks = list(zip(spots, self.radii, strict=True))
        taken = [Bbox([at, at]).padded(0.8 * r * self.ax.figure.dpi / 72) for at, r in marks]
        for label, (spot, radius) in zip(self.labels, marks, strict=True):
            label.set_visible(True)
            box = self._place(label, spot[0], radius, taken, renderer)
            label.set_visible(box is not None)
            taken += [] if box is None else [box.padded(1)]

    def _place(
        self, label: Annotation, x: float, radius: float, taken: list[Bbox], renderer: RendererBase
    ) -> Bbox | None:
        frame = self.ax.bbox
        for across, up in _offsets(1 if x < frame.x0 + frame.width / 2 else -1, label):
            label.xyann = (across + math.copysign(radius, across), up)
            label.set_horizontalalignment("left" if across > 0 else "right")
            label.update_positions(renderer)
            box = Text.get_window_extent(label, renderer)
            inside = frame.contains(*box.min) and frame.contains(*box.max)
            if inside and not box.count_overlaps(taken):
                if label.arrow_patch is not None:
                    label.arrow_patch.set_visible(abs(across) > 5)
                return box
        return None


def _offsets(side: int, label: Annotation) -> Iterator[tuple[float, float]]:
    """Places to try, in points: beside the point, then ever farther above and below."""
    line = points_of(label.get_fontsize())
    for distance in (0, 0.5, 1.2, 1.8, 2.4, 3, 3.6, 4.8, 6):
        for sign in (side, -side):
            for up in dict.fromkeys((distance, -distance)):
                yield sign * (2.5 if distance < 1 else 10), up * line


class WholeTicks(Formatter):
    """Each label is the whole number, so that no multiplier hides in a corner under the title."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.fix_minus(f"{x:.6g}")

    def format_ticks(self, values: Any) -> list[str]:
        if len(values) < 2 or not (step := float(np.abs(np.diff(values)).min())):
            return [self(value) for value in values]
        labels = [self.fix_minus(label) for label in _numbers(values, step)]
        every = self._stride(labels, step)
        return [
            label if round(value / step) % every == 0 else ""
            for label, value in zip(labels, values, strict=True)
        ]

    def _stride(self, labels: list[str], step: float) -> int:
        """Every how many ticks there is room for a label."""
        axis: Any = self.axis
        if (
            axis.axis_name != "x"
            or axis.axes.name == "3d"
            or axis.get_tick_params().get("rotation")
        ):
            return 1
        room = axis.axes.bbox.width * 72 / axis.figure.dpi * step / np.ptp(axis.get_view_interval())
        size = points_of(setting("xtick.labelsize"))
        return max(math.ceil((max(map(len, labels)) + 1) * CHARACTER_WIDTH * 1.1 * size / room), 1)


def _numbers(values: Sequence[float], step: float) -> list[str]:
    """With the digits that tell them apart, and an exponent where that saves room."""
    last = math.floor(math.log10(step) + 1e-6)
    if np.abs((scaled := np.divide(values, 10.0**last)) - np.rint(scaled)).max() > 1e-3:
        last -= 1
    first = math.floor(math.log10(np.abs(values).max()))
    if -4 < first < 6 or first - last > 3:
        return [f"{round(value, -last) + 0.0:.{max(-last, 0)}f}" for value in values]
    texts = [f"{round(value, -last):.{max(first - last, 0)}e}".split("e") for value in values]
    return [f"{float(digits):g}e{int(power)}" if float(digits) else "0" for digits, power in texts]


class RatioTicks(Locator):
    """Round numbers on a log axis, even if it spans less than a power of ten."""

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Any:
        decades = math.log10(vmax) - math.log10(vmin)
        if decades < 0.8:
            return MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        multiples = (1, 2, 5) if decades < 2.2 else (1,)
        return LogLocator(subs=multiples, numticks=7).tick_values(vmin, vmax)

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        logarithmic = LogLocator()
        logarithmic.set_axis(self.axis)
        return logarithmic.nonsingular(v0, v1)
