"""Rugs, spikes, bars and intervals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray
from gamstats.plots.canvas import style
from gamstats.plots.layers.points import cell_numbers
from gamstats.plots.panel import Layer

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

#: Marks closer together than this share of the axis cannot be told apart.
_SLOTS = 600


@dataclass(frozen=True, eq=False)
class Rug(Layer):
    """Ticks along the foot of the panel where the data lie, darker where more of them do."""

    x: FloatArray

    def columns(self) -> dict[str, Any]:
        return {"x": self.x}

    def draw(self, ax: Axes) -> None:
        from matplotlib.collections import LineCollection
        from matplotlib.colors import to_rgba

        if not len(self.x):
            return
        slots = cell_numbers(self.x, _SLOTS if len(self.x) < 5 * _SLOTS else _SLOTS // 3)
        counts = np.bincount(slots)
        x, counts = np.bincount(slots, self.x)[counts > 0] / counts[counts > 0], counts[counts > 0]
        colors = np.tile(to_rgba(style.color(self.color)), (len(x), 1))
        colors[:, 3] = 0.25 + 0.55 * counts / counts.max()
        ticks: Any = np.stack(np.broadcast_arrays(x[:, None], np.array([0, 0.025])), axis=-1)
        rug = LineCollection(ticks, colors=colors, linewidths=0.8)
        rug.set_transform(ax.get_xaxis_transform())
        ax.add_collection(rug, autolim=False)


@dataclass(frozen=True, eq=False)
class Spikes(Layer):
    """A line up from zero for each row; of many close together, the tallest."""

    x: FloatArray
    y: FloatArray
    rows: pd.Index[Any]

    def columns(self) -> dict[str, Any]:
        return {"row": self.rows.to_flat_index(), "x": self.x, "y": self.y}

    def draw(self, ax: Axes) -> Artist:
        x, y = self.x, self.y
        if len(x) > _SLOTS:
            starts = np.arange(_SLOTS) * len(x) // _SLOTS
            x, y = x[starts], np.fmax.reduceat(y, starts)
        width = 1.5 if len(x) < 100 else 0.7
        return ax.vlines(x, 0, y, color=style.color(self.color), linewidth=width)


@dataclass(frozen=True, eq=False)
class Bars(Layer):
    """Bars centred on `x`, from `lwr` to `upr`. `y` is their length."""

    x: FloatArray
    lwr: FloatArray
    upr: FloatArray
    width: float | FloatArray = 0.85

    def columns(self) -> dict[str, Any]:
        return {"x": self.x, "y": self.upr - self.lwr, "lwr": self.lwr, "upr": self.upr}

    def draw(self, ax: Axes) -> Artist:
        from matplotlib.collections import PolyCollection

        left, right = self.x - self.width / 2, self.x + self.width / 2
        corners = [(left, self.lwr), (left, self.upr), (right, self.upr), (right, self.lwr)]
        outlines: Any = np.transpose(corners, (2, 0, 1))
        bars = PolyCollection(
            outlines, facecolors=style.color(self.color), linewidths=0, alpha=0.35
        )
        if not self.lwr.any():
            bars.sticky_edges.y[:] = [0]
        return ax.add_collection(bars)


@dataclass(frozen=True, eq=False)
class Intervals(Layer):
    """An estimate and its interval for each of some `levels`, at `places` on the other axis."""

    levels: tuple[str, ...]
    places: FloatArray
    estimates: FloatArray
    lwr: FloatArray | None = None
    upr: FloatArray | None = None
    horizontal: bool = False

    def columns(self) -> dict[str, Any]:
        x, y = (self.estimates, self.places) if self.horizontal else (self.places, self.estimates)
        ends = {} if self.lwr is None else {"lwr": self.lwr, "upr": self.upr}
        return {"level": list(self.levels), "x": x, "y": y, **ends}

    def draw(self, ax: Axes) -> Artist:
        color, columns = style.color(self.color), self.columns()
        size = style.setting("lines.markersize") * (1 if len(self.levels) < 30 else 0.5)
        if self.lwr is not None and self.upr is not None:
            lines = ax.hlines if self.horizontal else ax.vlines
            lines(
                self.places,
                *self._finite_ends(self.lwr, self.upr),
                color=color,
                linewidth=size / 3.5,
            )
        marker = style.marker(self.color if self.group else None)
        return ax.plot(columns["x"], columns["y"], marker, color=color, markersize=size)[0]

    def _finite_ends(self, lower: FloatArray, upper: FloatArray) -> FloatArray:
        """An endless interval runs as far as anything else does."""
        values = np.r_[self.estimates, lower, upper]
        values = values[np.isfinite(values)]
        return np.clip([lower, upper], values.min(initial=np.inf), values.max(initial=-np.inf))


def histogram(values: FloatArray) -> Bars:
    values = values[np.isfinite(values)]
    bins: Any = int(np.clip(2 * np.cbrt(len(values)), 5, 60))
    if len(values) and (values == np.rint(values)).all() and np.abs(values).max() < 1e15:
        # Each bar gets equally many whole numbers.
        step = np.ceil((np.ptp(values) + 1) / bins)
        bins = values.min() - 0.5 + step * np.arange(np.ptp(values) // step + 2)
    counts, edges = np.histogram(values, bins)
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    return Bars("histogram", middles, 0.0 * counts, 1.0 * counts, 0.92 * width)
