"""A function of two variables, as filled contours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.arrays import BoolArray, FloatArray
from gamstats.errors import GamstatsError
from gamstats.plots.canvas import style
from gamstats.plots.canvas.text import PLAIN, wrapped
from gamstats.plots.layers.points import thinned
from gamstats.plots.panel import Layer

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Surface(Layer):
    """`z`, `lwr` and `upr` run over the grid of `x` and `y`, with x fastest; NaN is left blank.

    Colours diverge from `centre` if there is one. They cover `span`, by default the range of z.
    """

    x: FloatArray
    y: FloatArray
    z: FloatArray
    lwr: FloatArray | None = None
    upr: FloatArray | None = None
    label: str = ""
    centre: float | None = None
    span: tuple[float, float] | None = None

    def columns(self) -> dict[str, Any]:
        band = {} if self.lwr is None else {"lwr": self.lwr, "upr": self.upr}
        x, y = np.meshgrid(self.x, self.y)
        return {"x": x.ravel(), "y": y.ravel(), "z": self.z, **band}

    def levels(self) -> FloatArray:
        from matplotlib.ticker import MaxNLocator

        if not np.isfinite(self.z).any():
            raise GamstatsError("too_far leaves none of the surface. Make it larger, or 0.")
        known = self.z[np.isfinite(self.z)]
        low, high = self.span or (known.min(), known.max())
        return np.asarray(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))

    def draw(self, ax: Axes) -> None:
        levels, z = self.levels(), np.ma.masked_invalid(self.z.reshape(len(self.y), len(self.x)))
        colors: dict[str, Any] = {"cmap": style.setting("image.cmap")}
        if self.centre is not None:
            # The darkest ends of the map are spared, so that points show on them.
            reach = 1.25 * np.abs(levels - self.centre).max()
            colors = {"cmap": "RdBu_r", "vmin": self.centre - reach, "vmax": self.centre + reach}
        filled = ax.contourf(self.x, self.y, z, levels, zorder=0.6, **colors)
        lines: dict[str, Any] = {"colors": "black", "linewidths": 0.4, "linestyles": "-"}
        ax.contour(self.x, self.y, z, levels, alpha=0.35, zorder=0.7, **lines)
        ax.grid(False)
        self._add_key(ax, filled)

    def _add_key(self, ax: Axes, filled: Any) -> None:
        from gamstats.plots.canvas.artists import WholeTicks

        key = ax.figure.colorbar(filled, cax=ax.inset_axes((1.03, 0, 0.04, 1)))
        key.formatter = WholeTicks()
        room = ax.bbox.height * 65 / ax.figure.dpi
        key.set_label(wrapped(self.label, room, style.points_of("medium"), 2), **PLAIN)


def far_from(
    x: FloatArray, y: FloatArray, data_x: FloatArray, data_y: FloatArray, distance: float
) -> BoolArray:
    """Which points of the grid of x and y have no data within `distance`, in the unit square."""
    from scipy.spatial import KDTree

    if not distance:
        return np.zeros(len(x) * len(y), dtype=bool)
    if len(data_x) > 100_000:
        kept = thinned(data_x, data_y, 400)[0]
        data_x, data_y = data_x[kept], data_y[kept]
    spans = np.array([np.ptp(x) or 1.0, np.ptp(y) or 1.0])
    grid = np.column_stack([along.ravel() for along in np.meshgrid(x, y)])
    nearest = KDTree(np.column_stack([data_x, data_y]) / spans).query(grid / spans)[0]
    return np.asarray(nearest > distance)
