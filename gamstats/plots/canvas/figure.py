"""Lay panels out in a figure, and remember what each Axes shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from gamstats.errors import GamstatsError
from gamstats.plots.canvas.axes import fill
from gamstats.plots.canvas.fonts import lend_glyphs
from gamstats.plots.canvas.notebook import show_axes_as_figure, show_figure_once
from gamstats.plots.canvas.style import points_of, setting
from gamstats.plots.canvas.text import PLAIN, wrapped
from gamstats.plots.panel import Panel

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The panels drawn on each Axes, for as long as it lives.
SHOWN: WeakKeyDictionary[Any, list[Panel]] = WeakKeyDictionary()

_MOST_PANELS = 64


def draw_panel(panel: Panel, ax: Axes | None = None) -> Axes:
    """Draw on `ax`, or in a new figure of the user's usual size."""
    from matplotlib.axes import Axes

    if ax is None:
        ax = new_figure(1, 1).add_subplot()
    elif not isinstance(ax, Axes):
        raise GamstatsError(
            f"ax must be one matplotlib Axes, not a {type(ax).__name__}. "
            "From plt.subplots(1, 2), pass axes[0]."
        )
    fill(ax, panel)
    remember(ax, panel)
    return ax


def remember(ax: Axes, panel: Panel) -> None:
    SHOWN.setdefault(ax, []).append(panel)
    show_axes_as_figure(ax)


def draw_panels(panels: Sequence[Panel], caption: str = "") -> Figure:
    """Draw a grid of panels in a new figure, under a caption."""
    if len(panels) > _MOST_PANELS:
        raise GamstatsError(
            f"This plot would have {len(panels)} panels, too many to read. "
            f"Choose at most {_MOST_PANELS} of the terms."
        )
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    rows = math.ceil(len(panels) / columns)
    shrink = 1.0 if len(panels) == 1 else 0.72 if columns < 3 else 0.62
    slanted = {place // columns for place, panel in enumerate(panels) if _has_long_levels(panel)}
    height = rows * max(shrink, 0.7) + 0.2 * len(slanted) + 0.05 * bool(caption)
    figure = new_figure(columns * shrink, height)
    grid = figure.add_gridspec(rows, columns)
    for place, panel in enumerate(panels):
        draw_panel(panel, figure.add_subplot(grid[place]))
    add_caption(figure, caption)
    return figure


def _has_long_levels(panel: Panel) -> bool:
    """Whether the names under it are likely to be slanted, and so to need height."""
    levels = panel.x.levels or ("",)
    return len(levels) * max(map(len, levels)) > 40


def draw_chosen(panels: Sequence[Panel], ax: Axes | None, one: bool, caption: str = "") -> Any:
    """An Axes if the call gave one or asked for `one` panel, and otherwise a Figure."""
    if len(panels) == 1 and (one or ax is not None):
        return draw_panel(panels[0], ax)
    if ax is not None:
        raise GamstatsError(
            f"ax= takes one panel, and this plot has {len(panels)}. Choose one, or leave ax out."
        )
    return draw_panels(panels, caption)


def new_figure(width: float, height: float, layout: str | None = "constrained") -> Figure:
    """A figure known to pyplot, sized in units of the user's usual figure."""
    from matplotlib import pyplot

    size = np.multiply(setting("figure.figsize"), (width, height))
    figure = pyplot.figure(figsize=tuple(size), layout=layout or "none")
    show_figure_once(figure)
    return figure


def add_caption(figure: Figure, caption: str) -> None:
    if caption:
        size = points_of("medium")
        figure.suptitle(wrapped(caption, figure.get_figwidth() * 68, size, 2), size=size, **PLAIN)
        lend_glyphs(figure.texts[-1])


def add_footnote(drawn: Any, note: str) -> None:
    """Write under a Figure, an Axes, or each of several."""
    from matplotlib.figure import Figure

    if isinstance(drawn, list | tuple):
        for each in drawn:
            add_footnote(each, note)
    elif note and isinstance(drawn, Figure):
        drawn.supxlabel(note, size=points_of("small"), **PLAIN)
    elif note:
        drawn.set_xlabel(f"{drawn.get_xlabel()}\n{note}")
