"""A point for each row, however many rows there are."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from gamstats.arrays import FloatArray, IntArray
from gamstats.plots.canvas import style
from gamstats.plots.canvas.text import PLAIN, told_apart
from gamstats.plots.panel import Layer

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

#: Up to here every point is drawn.
MOST_POINTS = 5_000


@dataclass(frozen=True, eq=False)
class Points(Layer):
    """Beyond `MOST_POINTS`, one point stands for each occupied cell of a grid of `cells` a side,
    and is darker the more it stands for. So the bulk shows its density and no outlier is lost.

    The points' areas grow with `sizes`, if given. A `rug` only marks where the data lie on a map.
    """

    x: FloatArray
    y: FloatArray
    rows: pd.Index[Any] | None = None
    sizes: FloatArray | None = None
    cells: int = 130
    faint: bool = False
    rug: bool = False

    def columns(self) -> dict[str, Any]:
        rows = {} if self.rows is None else {"row": self.rows.to_flat_index()}
        sizes = {} if self.sizes is None else {"size": self.sizes}
        return {**rows, "x": self.x, "y": self.y, **sizes}

    def draw(self, ax: Axes) -> Artist:
        from matplotlib.colors import to_rgba_array

        shown = np.flatnonzero(np.isfinite(self.x) & np.isfinite(self.y))
        crowding = float(np.clip(np.log10(max(len(shown), 1) / 50) / 2, 0, 1))
        area = style.setting("lines.markersize") ** 2 * (0.62 - 0.45 * crowding)
        width = ax.bbox.width * 72 / ax.figure.dpi
        area *= min(1.0, width / 250)
        colors = to_rgba_array(style.color(self.color), 0.6 - 0.35 * crowding)
        if many := len(shown) > MOST_POINTS:
            kept, counts = thinned(self.x[shown], self.y[shown], self.cells)
            shown = shown[kept]
        if many and self.sizes is None:
            # Points as wide as two cells close the gaps in the bulk.
            colors, area = _shades(ax, colors[0], counts), (2 * width / self.cells) ** 2
        if self.sizes is not None:
            colors[:, 3] = 0.45
        if self.rug:
            area, colors = area / 4, to_rgba_array("black", 0.5)
        if self.faint and not many:
            colors[:, 3] *= 0.6
        return ax.scatter(
            self.x[shown],
            self.y[shown],
            area if self.sizes is None else area / 2 + _bubbles(self.sizes)[shown],
            facecolors=colors,
            marker=style.marker(self.color if self.group else None),
            linewidths=0,
            rasterized=many,
        )


def _bubbles(sizes: FloatArray) -> FloatArray:
    sizes = np.nan_to_num(sizes, posinf=0)
    return np.asarray(400 * sizes / (sizes.max(initial=0) or 1))


def jittered(codes: IntArray | FloatArray, root: int = 5) -> FloatArray:
    """Spread evenly over each level's slot, in the same way at every call.

    The offsets are multiples of an irrational number; those of another `root` are unrelated.
    """
    return np.asarray(codes + 0.5 * (np.arange(len(codes)) * (np.sqrt(root) - 1) / 2 % 1 - 0.5))


def thinned(x: FloatArray, y: FloatArray, cells: int) -> tuple[IntArray, IntArray]:
    """A row from each occupied cell and how many rows the cell has, the fullest cells last."""
    cell = cell_numbers(x, cells) * cells + cell_numbers(y, cells)
    counts = np.bincount(cell)
    rows = np.empty(len(counts), dtype=np.intp)
    rows[cell] = np.arange(len(cell))
    extremes = [x.argmin(), x.argmax(), y.argmin(), y.argmax()]
    rows[cell[extremes]] = extremes
    kept = np.union1d(rows[counts > 0], extremes)
    kept = kept[np.argsort(counts[cell[kept]], kind="stable")]
    return kept, counts[cell[kept]]


def cell_numbers(values: FloatArray, cells: int) -> IntArray:
    low, span = values.min(), np.ptp(values) or 1.0
    return np.asarray(np.minimum(((values - low) * (cells / span)).astype(np.intp), cells - 1))


def _shades(ax: Axes, ink: FloatArray, counts: IntArray) -> FloatArray:
    """Opaque, so that the shade tells the count and not how the markers happen to overlap."""
    from matplotlib.colors import to_rgba_array

    paper = to_rgba_array(ax.get_facecolor())[0]
    depth = 0.24 + 0.32 * np.log(counts) / np.log(max(counts.max(), 2))
    shades = paper + depth[:, None] * (ink - paper)
    shades[:, 3] = 1
    return np.asarray(shades)


@dataclass(frozen=True, eq=False)
class Labels(Layer):
    """Names beside points, kept clear of each other and of the points' `bubbles` of extra area."""

    x: FloatArray
    y: FloatArray
    rows: pd.Index[Any]
    bubbles: FloatArray | None = None

    @classmethod
    def of_largest(cls, points: Points, sizes: FloatArray, count: int) -> Labels:
        """Name the `count` points of largest size."""
        return cls.of(points, largest(np.where(np.isfinite(points.y), sizes, np.nan), count))

    @classmethod
    def of(cls, points: Points, chosen: IntArray) -> Labels:
        assert points.rows is not None
        bubbles = None if points.sizes is None else _bubbles(points.sizes)[chosen]
        return cls("labels", points.x[chosen], points.y[chosen], points.rows[chosen], bubbles)

    def columns(self) -> dict[str, Any]:
        return {"row": self.rows.to_flat_index(), "x": self.x, "y": self.y}

    def draw(self, ax: Axes) -> None:
        from matplotlib.patheffects import withStroke

        from gamstats.plots.canvas.artists import LabelPlacer

        looks: dict[str, Any] = {
            "textcoords": "offset points",
            "size": "small",
            "va": "center",
            "in_layout": False,
            "path_effects": [withStroke(linewidth=2, foreground=ax.get_facecolor())],
            "arrowprops": {"arrowstyle": "-", "lw": 0.5, "color": style.color(None), "shrinkA": 0},
        }
        names = told_apart([_name(row) for row in self.rows], 22)
        labels = [
            ax.annotate(name, (x, y), (5, 0), **looks, **PLAIN)
            for name, x, y in zip(names, self.x, self.y, strict=True)
        ]
        if labels:
            areas = 25 + (np.zeros(len(labels)) if self.bubbles is None else self.bubbles)
            ax.add_artist(LabelPlacer(ax, labels, (np.sqrt(areas) / 2).tolist()))


def largest(sizes: FloatArray, count: int) -> IntArray:
    """The positions of the `count` largest, in falling order; of equals the first, and no NaN."""
    known = np.flatnonzero(~np.isnan(sizes))
    if 0 < count < len(known):
        known = known[sizes[known] >= np.partition(sizes[known], -count)[-count]]
    return known[np.argsort(-sizes[known], kind="stable")[:count]] if count else known[:0]


def _name(row: object) -> str:
    if isinstance(row, tuple):
        return ", ".join(map(_name, row))
    return str(row).removesuffix(" 00:00:00")
