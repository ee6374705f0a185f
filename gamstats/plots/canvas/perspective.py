"""A surface in perspective."""

from __future__ import annotations

from typing import Any

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.plots.canvas import style
from gamstats.plots.canvas.axes import mark_dates
from gamstats.plots.canvas.figure import new_figure, remember
from gamstats.plots.canvas.fonts import borrow_glyphs
from gamstats.plots.canvas.text import PLAIN, shortened, unquoted, wrapped
from gamstats.plots.layers.surface import Surface
from gamstats.plots.panel import Axis, Panel


def draw_perspective(panel: Panel, surface: Surface, theta: float, phi: float, ax: Any) -> Any:
    """`theta` and `phi` are the angles of R's `persp`."""
    if ax is None:
        ax = new_figure(1, 1.1).add_subplot(projection="3d")
    elif getattr(ax, "name", None) != "3d":
        raise GamstatsError(
            "A perspective plot needs an Axes made with projection='3d'. "
            "For a flat one, give plot_type='contour'."
        )
    x, y = np.meshgrid(surface.x, surface.y)
    low, high = surface.levels()[[0, -1]]
    colors = {"cmap": style.setting("image.cmap"), "vmin": low, "vmax": high}
    edges = {"edgecolor": (0, 0, 0, 0.25), "linewidth": 0.2}
    ax.plot_surface(x, y, surface.z.reshape(x.shape), rcount=60, ccount=60, **colors, **edges)
    for end in (surface.lwr, surface.upr):
        if end is not None:
            mesh = {"color": style.color(None), "alpha": 0.4, "linewidth": 0.4}
            ax.plot_wireframe(x, y, end.reshape(x.shape), rcount=10, ccount=10, **mesh)
    for drawn, axis in ((ax.xaxis, panel.x), (ax.yaxis, panel.y), (ax.zaxis, Axis(surface.label))):
        _scale(drawn, axis)
    if surface.span is not None:
        ax.set_zlim(*surface.span)
    ax.view_init(elev=phi, azim=theta - 90)
    ax.set_box_aspect(None, zoom=0.88)
    ax.set_title(wrapped(panel.note, 330, style.points_of("small")), size="small", **PLAIN)
    borrow_glyphs(ax)
    remember(ax, panel)
    return ax


def _scale(drawn: Any, axis: Axis) -> None:
    from matplotlib import ticker

    from gamstats.plots.canvas.artists import WholeTicks

    drawn.set_label_text(shortened(unquoted(axis.label), 34), **PLAIN)
    drawn.labelpad = 10
    drawn.set_major_formatter(WholeTicks())
    drawn.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    if axis.dates:
        mark_dates(drawn, 5)
    elif axis.levels is not None:
        places = range(0, len(axis.levels), (len(axis.levels) + 5) // 6)
        drawn.set_ticks(places, [shortened(axis.levels[k], 8) for k in places], **PLAIN)
