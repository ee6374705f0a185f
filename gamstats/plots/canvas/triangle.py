"""Panels in a lower triangle, with scales only on its outer edges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from gamstats.plots.canvas.figure import draw_panel, new_figure
from gamstats.plots.panel import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LONGEST_UPRIGHT_TICK = 4


def draw_triangle(rows: Sequence[Sequence[Panel]]) -> Figure:
    # The margins are measured here: a layout engine takes seconds over so many Axes.
    side = float(np.clip(0.3 * len(rows), 1, 2.6))
    figure = new_figure(side * 0.9, side * 1.1, None)
    grid = figure.add_gridspec(len(rows), len(rows), right=0.98, top=0.98, wspace=0.08, hspace=0.08)
    for i, row in enumerate(rows):
        for j, panel in enumerate(row):
            _trim(draw_panel(panel, figure.add_subplot(grid[i, j])), panel, i == j)
    figure.align_labels()
    boxes: list[Any] = [axis.get_tightbbox() for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)]
    reach = np.min([box.min for box in boxes if box is not None], axis=0)
    left, bottom = (figure.axes[-len(rows)].bbox.min - reach + 0.1 * figure.dpi) / figure.bbox.size
    grid.update(left=left, bottom=bottom)
    return figure


def _trim(ax: Axes, panel: Panel, diagonal: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    for drawn, axis in ((ax.xaxis, panel.x), (ax.yaxis, panel.y)):
        if axis.levels is None and not axis.dates:
            drawn.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], prune="both"))
    ax.label_outer(remove_inner_ticks=True)
    if diagonal:
        ax.set_yticks([])
        ax.spines[["top", "right"]].set_visible(False)
    labels = ax.get_xticklabels() if ax.get_xlabel() else []
    if any(
        len(label.get_text()) > _LONGEST_UPRIGHT_TICK or label.get_rotation() for label in labels
    ):
        ax.tick_params("x", labelrotation=90)
        for label in labels:
            label.set(horizontalalignment="center", rotation_mode="default")
