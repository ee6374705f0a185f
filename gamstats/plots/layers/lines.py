"""Curves, bands and reference lines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import FloatArray
from gamstats.inference.lowess import lowess_curve
from gamstats.plots.canvas import style
from gamstats.plots.panel import Layer

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

#: Estimates, and the lower and upper ends of their band if there is one.
Estimates = tuple[FloatArray, FloatArray | None, FloatArray | None]


@dataclass(frozen=True, eq=False)
class Curve(Layer):
    """A line through points, with a band around it if `lwr` and `upr` are given."""

    x: FloatArray
    y: FloatArray
    lwr: FloatArray | None = None
    upr: FloatArray | None = None
    dashes: str | None = None
    weight: float = 1.2
    marked: bool = False
    shaded: bool = True

    def columns(self) -> dict[str, Any]:
        band = {} if self.lwr is None else {"lwr": self.lwr, "upr": self.upr}
        return {"x": self.x, "y": self.y, **band}

    def draw(self, ax: Axes) -> Artist:
        if self.lwr is not None and self.upr is not None:
            Band(self.name, self.x, self.lwr, self.upr, self.shaded, color=self.color).draw(ax)
        return ax.plot(
            self.x,
            self.y,
            color=style.color(self.color),
            linestyle=self.dashes or style.dashes(self.color),
            linewidth=self.weight * style.setting("lines.linewidth"),
            marker="o" if len(self.x) <= (60 if self.marked else 1) else "",
            markersize=0.6 * style.setting("lines.markersize"),
        )[0]


@dataclass(frozen=True, eq=False)
class Band(Layer):
    x: FloatArray
    lwr: FloatArray
    upr: FloatArray
    shaded: bool = True

    def columns(self) -> dict[str, Any]:
        return {"x": self.x, "lwr": self.lwr, "upr": self.upr}

    def draw(self, ax: Axes) -> Artist:
        color = style.color(self.color)
        if not self.shaded:
            ends = np.column_stack([self.lwr, self.upr])
            return ax.plot(self.x, ends, color=color, linestyle="--", linewidth=1, marker="")[0]
        return ax.fill_between(self.x, self.lwr, self.upr, color=color, alpha=0.2, linewidth=0)


@dataclass(frozen=True, eq=False)
class Guide(Layer):
    """A line to judge the points by. It has no say in the axes' limits."""

    x: FloatArray
    y: FloatArray
    dashes: Any = "--"

    @classmethod
    def straight(
        cls, name: str, over: FloatArray, intercept: float, slope: float, **looks: Any
    ) -> Guide:
        """A line across the range of `over`."""
        x = np.array([np.nanmin(over), np.nanmax(over)])
        return cls(name, x, intercept + slope * x, **looks)

    def columns(self) -> dict[str, Any]:
        return {"x": self.x, "y": self.y}

    def draw(self, ax: Axes) -> Artist:
        from matplotlib.lines import Line2D

        neutral = self.color is None
        line = Line2D(
            self.x,
            self.y,
            color=style.color(self.color),
            linestyle=self.dashes,
            linewidth=style.setting("lines.linewidth") * (0.7 if neutral else 1.1),
            alpha=0.6 if neutral else 1,
            marker="",
        )
        return ax.add_artist(line)


@dataclass(frozen=True, eq=False)
class Rule(Layer):
    """A faint line right across the panel, at a value on `axis`."""

    at: float = 0.0
    axis: str = "y"
    kept_in_view: bool = False

    def columns(self) -> dict[str, Any]:
        return {self.axis: [self.at]}

    def draw(self, ax: Axes) -> Artist:
        from matplotlib.lines import Line2D

        x, y, transform = (0.0, 1.0), (self.at, self.at), ax.get_yaxis_transform()
        if self.axis == "x":
            x, y, transform = y, x, ax.get_xaxis_transform()
        if self.kept_in_view:
            ax.update_datalim([(self.at, self.at)], self.axis == "x", self.axis == "y")
        looks: Any = {"linestyle": ":", "linewidth": 1, "alpha": 0.6, "marker": "", "zorder": 0.9}
        return ax.add_artist(Line2D(x, y, color=style.color(None), transform=transform, **looks))


def lowess_layer(
    x: FloatArray, y: FloatArray, iterations: int, f: float = 2 / 3, **looks: Any
) -> Curve:
    known = np.isfinite(x) & np.isfinite(y)
    curve = lowess_curve(x[known], y[known], f, iterations) if known.any() else (x[:0], y[:0])
    return Curve("lowess", *curve, color=style.DATA, **looks)
